"""What a plan warns of, and what it takes for granted."""

import math

from geounc.network.selection import listed
from geounc.network.solution import Solution
from geounc.planning.design import Design
from geounc.planning.outcome import PlanOutcome
from geounc.planning.site import Site
from geounc.report.accuracy import describe_accuracy
from geounc.report.numbers import Style
from geounc.report.points import confidence_note

_OF_HEIGHTS = ("zenith", "instrument height", "target height", "refraction")


def plan_warnings(outcome: PlanOutcome) -> list[str]:
    found = [*outcome.site.cautions(outcome.design), *outcome.solution.warnings]
    if blocked := outcome.blocked:
        sights = listed(f"{each.station}-{each.target}" for each in blocked)
        found.append(f"{sights}: blocked, so left out of the prediction.")
    found += [
        f"{each.points[0]} to {each.points[-1]}: sound work may exceed the job's closure limit."
        for each in outcome.closures
        if each.may_exceed_tolerance
    ]
    return found


def plan_assumptions(design: Design, site: Site, solution: Solution) -> list[tuple[str, str]]:
    style, effort = Style(design.presentation), design.effort
    unstated = [
        name
        for name in design.accuracy.unstated()
        if design.dimension == 3 or name not in _OF_HEIGHTS
    ]
    is_weighted = any(any(design.points[name].sigmas) for name in design.observed)
    datum = "weighted control" if is_weighted else "fixed control, taken as free of error"
    if solution.defect:
        datum = f"free, defect {solution.defect}: least corrections to the datum points"
    measured = "directions and horizontal distances"
    if design.dimension == 3:
        measured = "directions, zenith angles and slope distances"
    rows = [
        ("Instrument", describe_accuracy(design.accuracy, style)),
        ("Not stated, so zero", ", ".join(unstated)),
        ("Observed", f"{design.dimension}D: {measured}, each set in both faces"),
        ("Datum", datum),
        ("Site", _site(site, style)),
        (
            "Field time",
            f"{effort.setup_minutes:g} min for a setup, {effort.pointing_minutes:g} min for each "
            "target in each set",
        ),
        ("Uncertainties", confidence_note(solution)),
    ]
    return [row for row in rows if row[1]]


def _site(site: Site, style: Style) -> str:
    count = len(site.obstacles)
    parts = [
        f"{count} obstacle{'s' * (count > 1)}, blocking at any height" if count else "no obstacles"
    ]
    sizes = {
        "clearance": site.clearance,
        "shortest sight": site.min_sight,
        "longest sight": site.max_sight,
    }
    parts += [
        f"{what} {float(style.length(size)):g} {style.length_unit}"
        for what, size in sizes.items()
        if 0 < size < math.inf
    ]
    return "; ".join(parts)
