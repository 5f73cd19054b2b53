"""A budget as a chart against the length of the sight, and as a sheet."""

import math
from typing import TYPE_CHECKING

import numpy as np

from geounc.models.budget import BudgetOutcome
from geounc.report.budget import TITLES, budget_style
from geounc.report.document import Chart
from geounc.report.exports.sheets import Cell, Sheet
from geounc.units.text import LENGTH_UNITS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED = ("horizontal_distance", "height_difference", "polar_point", "direction", "angle")
_LONGEST = 200_000.0  # metres, where the models end


def budget_chart(budget: BudgetOutcome) -> Chart:
    def draw(figure: "Figure") -> None:
        from geounc.report.plots.charts import Curves, draw_curves

        style, sights = budget_style(budget), budget.sights
        asked = sights.slope or sights.foresight or 1.0
        stated = [each for each in (sights.slope, sights.backsight, sights.foresight) if each]
        level = [asked * abs(math.sin(sights.zenith))] if sights.slope else []
        least = max(0.2, 0.00101 / min(stated + level))
        lengths = asked * np.geomspace(least, min(3, 0.999 * _LONGEST / max(stated)), 25)
        found, results = budget.against_length(lengths), []
        for name in filter(found.__contains__, _PLOTTED):
            label, size = style.small_of(budget.results[name].unit)
            sources = {key: np.sqrt(each) / size for key, each in found[name].items() if each.any()}
            results.append(Curves(TITLES[name], label, sources))
        unit = LENGTH_UNITS[style.length_unit]
        draw_curves(figure, lengths / unit, asked / unit, style.length_unit, results)

    note = "The sources add in quadrature to the total."
    if budget.sights.backsight is not None:
        note += " The backsight grows in proportion to the sight."
    return Chart(note, draw)


def budget_sheet(budget: BudgetOutcome) -> Sheet:
    style = budget_style(budget)
    rows: list[list[Cell]] = []
    for name, result in budget.results.items():
        label, size = style.small_of(result.unit)
        total = result.uncertainty**2
        for source, variance in (result.variances | {"total": total}).items():
            amount = float(f"{math.sqrt(variance) / size:.6g}")
            share = round(variance / total, 6) if total else None
            rows.append([name, source, amount, "arcsec" if label == "″" else label, share])
    return Sheet("Budget", ["result", "source", "uncertainty", "unit", "share"], rows)
