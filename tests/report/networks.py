"""Small simulated networks for the tests of the outputs."""

import math
import random
from xml.sax.saxutils import quoteattr

AWKWARD = ["<b>", "=1+1", r"$\frac{$", "[red]", "Ærø", "-12", "</script>", "%%d^J"]
CORNERS = [(-300.0, -200.0), (100.0, -220.0), (140.0, 90.0), (-280.0, 130.0)]
INNER = [(-90.0, -60.0), (10.0, 20.0), (-190.0, 40.0), (-20.0, -150.0)]


def gama_file(points, fixed, lines, blunder=None, description="Simulated"):
    """Distances of 2 mm between named points, which map to east and north."""
    noise = random.Random(1)
    rows = []
    for name, (east, north) in points.items():
        role = "fix" if name in fixed else "adj"
        rows.append(f'<point id={quoteattr(name)} x="{north}" y="{east}" {role}="xy"/>')
    for start, end in lines:
        length = math.dist(points[start], points[end]) + noise.gauss(0, 0.002)
        length += 0.05 * ((start, end) == blunder)
        rows.append(
            f"<obs><distance from={quoteattr(start)} to={quoteattr(end)} "
            f'val="{length:.5f}" stdev="2"/></obs>'
        )
    return (
        '<?xml version="1.0"?><gama-local><network>'
        f'<description>{description}</description><parameters sigma-act="apriori"/>\n'
        "<points-observations>\n" + "\n".join(rows) + "\n</points-observations></network>"
        "</gama-local>"
    )


def braced(names=AWKWARD, **more):
    """Four fixed corners and four new points, with every line measured."""
    points = dict(zip(names, CORNERS + INNER, strict=True))
    lines = [(a, b) for n, a in enumerate(names) for b in names[max(n + 1, 4) :]]
    return gama_file(points, names[:4], lines, **more)


def grid(side):
    jitter = random.Random(2)
    points = {
        f"P{row}_{column}": (100 * column + jitter.uniform(-20, 20), 100 * row + jitter.random())
        for row in range(side)
        for column in range(side)
    }
    lines = [
        (f"P{row}_{column}", other)
        for row in range(side)
        for column in range(side)
        for up, right in ((0, 1), (1, 0), (1, 1), (1, -1))
        if (other := f"P{row + up}_{column + right}") in points
    ]
    last = side - 1
    return gama_file(points, {"P0_0", f"P0_{last}", f"P{last}_0", f"P{last}_{last}"}, lines)


LEVELLING = """<?xml version="1.0"?><gama-local><network><points-observations>
<point id="A" z="10" fix="z"/><point id="B" adj="z"/><point id="C" adj="z"/>
<height-differences><dh from="A" to="B" val="1.001" stdev="1"/>
<dh from="B" to="C" val="2" stdev="1"/>
<dh from="C" to="A" val="-3" stdev="1"/></height-differences>
</points-observations></network></gama-local>"""
