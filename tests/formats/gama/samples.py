"""Invented gama-local documents."""


def document(body, network="", parameters="", defaults=""):
    """The body starts on line 2."""
    return (
        f"<gama-local><network {network}><parameters {parameters}/>"
        f"<points-observations {defaults}>\n{body}\n</points-observations></network></gama-local>\n"
    )


# A is at the origin, B 100 m north of it, and P 100 m east of it and 10 m higher.
WHOLE = """\
<?xml version="1.0"?>
<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">
<network axes-xy="ne" angles="left-handed">
<description>A corner</description>
<parameters sigma-apr="1" conf-pr="0.9" sigma-act="apriori"/>
<points-observations direction-stdev="10" distance-stdev="2 2" zenith-angle-stdev="20">
<point id="A" x="0" y="0" z="0" fix="xyz"/>
<point id="B" x="100" y="0" z="0" adj="XYz"/>
<point id="P" adj="xyz"/>
<obs from="A" from_dh="1.5">
<direction to="B" val="0"/>
<direction to="P" val="90-00-00"/>
<s-distance to="P" val="100.4988" to_dh="1.5"/>
<z-angle to="P" val="93.6549" to_dh="1.5"/>
<distance from="B" to="P" val="141.4214"/>
<angle from="B" bs="P" fs="A" val="50" stdev="10"/>
<azimuth to="B" val="0" stdev="5"/>
</obs>
<height-differences><dh from="A" to="B" val="0.0001" dist="0.1"/></height-differences>
<vectors><vec from="A" to="P" dx="0" dy="100" dz="10"/>
<cov-mat dim="3" band="1">4 1 4 1 9</cov-mat></vectors>
<coordinates><point id="B" x="100" y="0"/><cov-mat dim="2" band="0">4 4</cov-mat></coordinates>
</points-observations>
</network>
</gama-local>
"""
