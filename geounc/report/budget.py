"""The error budget of a sight or an angle, as a report and as JSON."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from geounc.models.angles import limit_factor
from geounc.models.budget import BudgetOutcome, Result, Unit
from geounc.network.ellipse import confidence_factor
from geounc.network.tables import Presentation
from geounc.report.accuracy import describe_accuracy
from geounc.report.document import Bars, Block, Facts, Paragraph, Section
from geounc.report.numbers import GON, Style, fixed
from geounc.units.text import ANGLE_UNITS, LENGTH_UNITS

TITLES = {
    "horizontal_distance": "Horizontal distance",
    "height_difference": "Height difference",
    "direction": "Direction",
    "polar_point": "Polar point",
    "angle": "Angle",
    "atmospheric_ppm": "Atmospheric correction",
}
_MORE_SETS = "Observe more sets, or use a finer instrument."
_REMEDIES = {
    "direction": _MORE_SETS,
    "zenith": _MORE_SETS,
    "angle": _MORE_SETS,
    "distance": "Only a better distance meter helps; more sets do not.",
    "instrument centring": "Centre the instrument better; more sets do not help.",
    "target centring": "Centre the target better, as on a tripod; more sets do not help.",
    "instrument height": "Measure it better, or level from the middle so that it cancels.",
    "target height": "Measure it better, or keep one pole at one height so that it cancels.",
    "atmosphere": "Measure the temperature and pressure better, at both ends of the line.",
    "refraction": "Shorten the sight, or observe from both ends at the same time.",
}
_JSON_UNITS = {"m": ("m", 1.0), "rad": ("gon", GON), "ppm": ("ppm", 1.0)}


def budget_json(budget: BudgetOutcome) -> dict[str, Any]:
    """Metres, gon and ppm, with variances in their squares."""
    results = {name: _result_json(result) for name, result in budget.results.items()}
    if ellipse := budget.ellipse:
        results["polar_point"]["ellipse"] = {
            "major": ellipse.major,
            "minor": ellipse.minor,
            "azimuth": ellipse.azimuth * GON,
        }
    if (allowed := budget.allowed_set_difference) is not None:
        factor = limit_factor(budget.sights.confidence)
        results["set_difference"] |= {"allowed": allowed * GON, "factor": factor}
    return {
        "results": results,
        "instrument": budget.accuracy.name or None,
        "textbook": budget.conditions.textbook,
        "centring": budget.accuracy.centring,
        "sets": budget.sights.sets,
        "applied_ppm": budget.applied_ppm,
        "unstated": budget.unstated,
    }


def _result_json(result: Result) -> dict[str, Any]:
    unit, factor = _JSON_UNITS[result.unit]
    return {
        "value": result.value * factor if isinstance(result.value, float) else result.value,
        "uncertainty": result.uncertainty * factor,
        "unit": unit,
        "budget": {source: part * factor**2 for source, part in result.variances.items()},
        "largest_source": result.largest_source,
    }


@dataclass(frozen=True)
class BudgetStyle(Style):
    """Values with their units, and uncertainties to three digits whatever their size."""

    def value(self, value: float, unit: Unit) -> str:
        if unit == "ppm":
            return f"{fixed(value, 2)} ppm"
        if unit == "m":
            return f"{self.length(value)} {self.length_unit}"
        return self.angle(value) + {"gon": " gon", "°": "°"}.get(self.angle_unit, "")

    def small_of(self, unit: Unit) -> tuple[str, float]:
        """The unit of an uncertainty, and its size."""
        label = {"m": self.small_unit, "rad": self.small_angle_unit, "ppm": "ppm"}[unit]
        sizes = {"mm": 1e-3, "″": ANGLE_UNITS["arcsec"], "ppm": 1.0, **LENGTH_UNITS, **ANGLE_UNITS}
        return label, sizes[label]

    def deviation(self, value: float, unit: Unit, beside: float | None = None) -> str:
        """``beside`` is a larger figure whose decimals this one shares."""
        label, size = self.small_of(unit)
        leading = (beside or value) / size
        decimals = min(max(2 - math.floor(math.log10(leading)), 0), 6) if leading > 0 else 0
        return fixed(value / size, decimals) + (label if label == "″" else f" {label}")


def budget_style(budget: BudgetOutcome) -> BudgetStyle:
    return BudgetStyle(Presentation(angle_unit=budget.angle_unit, length_unit=budget.length_unit))


def budget_sections(budget: BudgetOutcome) -> list[Section]:
    style = budget_style(budget)
    results = {name: result for name, result in budget.results.items() if name in TITLES}
    summary = [(TITLES[name], _summary(result, style)) for name, result in results.items()]
    note = "Uncertainties are standard (1σ). Shares are of the variance."
    if budget.unstated:
        note += f" Not stated, so taken as zero: {', '.join(budget.unstated)}."
    sections = [Section("Summary", [Facts(summary), Paragraph(note)])]
    for name, result in results.items():
        facts = Facts([*_headline(result, style), *_further_facts(name, budget, style)])
        sections.append(Section(TITLES[name], [facts, *_shares(result, style)]))
    assumed = Facts(list(_inputs(budget, style)))
    return [*sections, Section("Assumptions", [assumed, *_notes(budget)])]


def _summary(result: Result, style: BudgetStyle) -> str:
    size = f"± {style.deviation(result.uncertainty, result.unit)}"
    if (source := result.largest_source) is None:
        return size
    return f"{size}, {100 * result.variances[source] / result.uncertainty**2:.0f} % from {source}"


def _inputs(budget: BudgetOutcome, style: BudgetStyle) -> Iterator[tuple[str, str]]:
    accuracy, sights = budget.accuracy, budget.sights
    yield "Instrument", describe_accuracy(accuracy, style)
    yield "Centring", accuracy.centring
    yield "Sets", f"{sights.sets}, in {'both faces' if sights.faces == 2 else 'one face'}"
    if sights.slope is not None:
        zenith = style.value(sights.zenith, "rad")
        yield "Sight", f"{style.value(sights.slope, 'm')} at a zenith angle of {zenith}"
        yield "Refraction", f"k = {budget.conditions.weather.refraction.value:g}"
    for label, length in (("Backsight", sights.backsight), ("Foresight", sights.foresight)):
        if length is not None:
            yield label, style.value(length, "m")


def _notes(budget: BudgetOutcome) -> Iterator[Block]:
    if budget.conditions.textbook:
        yield Paragraph(
            "Textbook formulas: centring lies along the slope and counts for each direction on "
            "its own, and the earth is flat for the horizontal distance.",
            "note",
        )
    sheet = budget.conditions.instrument.datasheet
    if sheet and sheet.remark:
        yield Paragraph(f"From the catalogue: {sheet.remark}", "note")


def _headline(result: Result, style: BudgetStyle) -> Iterator[tuple[str, str]]:
    if isinstance(result.value, tuple):
        east, north = (style.value(each, "m") for each in result.value)
        yield "From the station", f"east {east}, north {north}"
    elif result.value is not None:
        yield "Value", style.value(result.value, result.unit)
    yield "Uncertainty", style.deviation(result.uncertainty, result.unit)


def _further_facts(
    name: str, budget: BudgetOutcome, style: BudgetStyle
) -> Iterator[tuple[str, str]]:
    if name == "polar_point" and (ellipse := budget.ellipse):
        for label, factor in (
            ("Standard ellipse", 1.0),
            ("95 % ellipse", confidence_factor(0.95, 2)),
        ):
            major, minor = (style.deviation(factor * axis, "m") for axis in ellipse[:2])
            yield label, f"{major} by {minor}"
        azimuth = f"{style.rough_angle(ellipse.azimuth)} {style.rough_angle_unit}"
        yield "Major axis", f"azimuth {azimuth.replace(' °', '°')}"
        yield "Orientation", "from the backsight" if budget.sights.is_oriented else "taken as exact"
    if name == "angle" and (allowed := budget.allowed_set_difference) is not None:
        factor = limit_factor(budget.sights.confidence)
        yield "Two sets may differ by", f"{style.deviation(allowed, 'rad')} ({factor:.3g}σ)"
    if name == "atmospheric_ppm":
        applied = budget.applied_ppm is not None
        yield "Applied", "yes" if applied else "no: the slope distance is taken to include it"


def _shares(result: Result, style: BudgetStyle) -> Iterator[Block]:
    source, total = result.largest_source, result.uncertainty
    if source is None:
        return
    yield Bars(
        [
            (name, style.deviation(math.sqrt(part), result.unit, total), part / total**2)
            for name, part in result.variances.items()
            if part > 0
        ]
    )
    halved = style.deviation(result.uncertainty_if_halved(source), result.unit)
    advice = f"Attack first: {source}. Halving it leaves {halved}. {_REMEDIES.get(source, '')}"
    yield Paragraph(advice.strip(), "good")
