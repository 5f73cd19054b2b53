"""The charts: residuals, heights, and a budget against the length of the sight."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from geounc.network.solution import Solution
from geounc.network.tables import Floats
from geounc.report.encoding import one_line
from geounc.report.numbers import Style
from geounc.report.plots.canvas import BLUE, GREY, INK, RED, WIDTH
from geounc.report.points import uncertainties, worst_first
from geounc.units.text import LENGTH_UNITS

_EDGE = 5.0  # of the histogram, whose last bars gather all that lies beyond
_HEIGHTS_SHOWN = 30
_COLOURS = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#8c6d31",
    "#7f7f7f",
    "#6a3d9a",
    "#b2b200",
)
_DASHES = ("-", "--", "-.", ":")  # so that the sources differ in black and white too


class Curves(NamedTuple):
    """One result's standard uncertainty by source, in ``unit``."""

    title: str
    unit: str
    sources: Mapping[str, Floats]


def _open_axes(figure: Figure, rows: int, columns: int, height: float) -> list[Axes]:
    figure.set_size_inches(WIDTH, height)
    figure.set_layout_engine("constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return panels


def draw_histogram(figure: Figure, solution: Solution) -> None:
    (axes,) = _open_axes(figure, 1, 1, 2.3)
    values, limit = solution.suspicion, solution.suspicion_limit
    values = values[np.isfinite(values) & solution.used]
    width = 0.5 if len(values) < 400 else 0.25
    edges = np.arange(-_EDGE, _EDGE + width / 2, width)
    failed = np.abs(values) > limit
    groups = [values[each].clip(-_EDGE, _EDGE) for each in (~failed, failed)]
    labels = ["Observations", f"Failing the test: {failed.sum()}"]
    axes.hist(groups, edges.tolist(), stacked=True, color=[BLUE, RED], label=labels, rwidth=0.92)
    along = np.linspace(-_EDGE, _EDGE, 101)
    normal = len(values) * width * np.exp(-(along**2) / 2) / math.sqrt(math.tau)
    axes.plot(along, normal, color=INK, linewidth=1, label="Expected")
    for side in (-limit, limit):
        axes.axvline(side, color=GREY, linewidth=0.8, linestyle="--")
    name = "τ" if solution.tests_with_tau else "w"
    beyond = f"; those beyond ±{_EDGE:g} are in the last bars" * bool(any(np.abs(values) > _EDGE))
    axes.set(xlabel=f"Standardised residual {name}{beyond}", ylabel="Count")
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    figure.legend(loc="outside upper center", ncols=3)


def draw_heights(figure: Figure, solution: Solution) -> None:
    """What stands in for the map of a levelling network."""
    points = worst_first(solution)[:_HEIGHTS_SHOWN][::-1]
    (axes,) = _open_axes(figure, 1, 1, 0.9 + 0.17 * len(points))
    style = Style(solution.tables.presentation)
    small = 0.001 if style.length_unit == "m" else LENGTH_UNITS[style.length_unit]
    sizes = solution.confidence_factor(1) * uncertainties(solution)[points, 2] / small
    names = [one_line(solution.tables.points.names[point])[:40] for point in points]
    axes.barh(range(len(points)), sizes, color=BLUE, tick_label=names)
    level = 100 * solution.tables.settings.confidence
    axes.set_xlabel(f"Height ± at {level:g} % ({style.small_unit})")
    if solution.converged:
        axes.set_title("The least certain heights")
    else:
        axes.set_title("NOT CONVERGED. Do not use these results.", color=RED)


def draw_curves(
    figure: Figure, lengths: Floats, asked: float, unit: str, results: Sequence[Curves]
) -> None:
    columns = min(len(results), 2)
    rows = math.ceil(len(results) / columns)
    panels = _open_axes(figure, rows, columns, 0.6 + 2.3 * rows)
    names = list(dict.fromkeys(source for each in results for source in each.sources))
    keys = {}
    for axes, result in zip(panels, results, strict=False):
        total = np.sqrt(sum((each**2 for each in result.sources.values()), 0 * lengths))
        (keys["total"],) = axes.plot(lengths, total, color=INK, linewidth=2)
        for source, sizes in result.sources.items():
            number = names.index(source)
            colour, dash = _COLOURS[number % len(_COLOURS)], _DASHES[number % len(_DASHES)]
            (keys[source],) = axes.plot(lengths, sizes, dash, color=colour, linewidth=1.3)
        marker = axes.axvline(asked, color=GREY, linewidth=0.8)
        axes.set(xlabel=f"Sight length ({unit})", ylabel=f"Standard uncertainty ({result.unit})")
        axes.set(title=result.title, xlim=(0, lengths[-1]), ylim=(0, None))
    for axes in panels[len(results) :]:
        axes.remove()
    keys["this sight"] = marker
    figure.legend(keys.values(), keys.keys(), loc="outside lower center", ncols=5)
