"""Puts the map and the charts into a report. matplotlib is loaded only when one is drawn."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from geounc.report.document import Chart, Section
from geounc.report.scene import Scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_RESIDUALS = 2  # that make a histogram


def main_picture(scene: Scene, title: str = "") -> Chart:
    """The map; for a network without plane coordinates, its heights' uncertainties."""

    def draw(figure: "Figure") -> None:
        from geounc.report.plots.charts import draw_heights
        from geounc.report.plots.map import draw_map

        if scene.drawn.any():
            draw_map(figure, scene, title)
        else:
            draw_heights(figure, scene.solution)

    if not scene.drawn.any():
        return Chart("No point has plane coordinates, so there is no map.", draw)
    notes = [
        "A point's true position lies in its ellipse with the stated probability."
        * bool(len(scene.ellipses[0])),
        f"{scene.undrawn} points have a height only, and are not shown." * bool(scene.undrawn),
    ]
    return Chart(" ".join(filter(None, notes)), draw, is_map=True)


def illustrated(sections: list[Section], scene: Scene) -> list[Section]:
    """The picture follows the verdict, and the histogram opens the residuals."""

    def draw(figure: "Figure") -> None:
        from geounc.report.plots.charts import draw_histogram

        draw_histogram(figure, scene.solution)

    note = "Each residual over its own standard deviation. The dashed lines are the test's limits."
    has_histogram = np.isfinite(scene.solution.suspicion).sum() >= _FEWEST_RESIDUALS
    verdict, *rest = (
        replace(each, blocks=[Chart(note, draw), *each.blocks])
        if each.title == "Residuals" and has_histogram
        else each
        for each in sections
    )
    picture = main_picture(scene)
    return [verdict, Section("Map" if picture.is_map else "Heights", [picture]), *rest]
