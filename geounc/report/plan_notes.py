"""What a plan warns of, and what it takes for granted."""

import math
from dataclasses import replace

from geounc.network.selection import listed
from geounc.network.solution import Solution
from geounc.planning.design import Design
from geounc.planning.outcome import PlanOutcome
from geounc.planning.site import Site
from geounc.report.accuracy import describe_accuracy
from geounc.report.numbers import Style
from geounc.report.plan_verdict import limited_by, out_of_reach
from geounc.report.points import confidence_note

_OF_HEIGHTS = ("zenith", "instrument height", "target height", "refraction")


def for_a_plan(text: str) -> str:
    """A message of the adjustment, without the flag that only ``adjust`` has."""
    return text.replace(", or use --free", "")


def plan_warnings(outcome: PlanOutcome) -> list[str]:
    found = outcome.site.cautions(outcome.design, outcome.blocked)
    if blocked := outcome.blocked:
        sights = listed(f"{each.station}-{each.target}" for each in blocked)
        found.append(f"{sights}: blocked, so left out of the prediction.")
    found += map(for_a_plan, outcome.solution.warnings)
    if outcome.verdict.stated and not outcome.verdict.checks:
        found.append("The tolerances apply to no point or observation of this design.")
    if lost := list(outcome.undetermined):
        found.append(f"{listed(lost)}: not determined by this design.")
    if strict := [each.points for each in outcome.closures if each.may_exceed_tolerance]:
        found.append(
            f"{listed(f'{names[0]} to {names[-1]}' for names in strict)}: the job's closure limit "
            "is within three standard deviations, so sound work may exceed it."
        )
    if outcome.optimisation and not outcome.succeeded:
        cause = limited_by(outcome)
        found.append(f"{out_of_reach(outcome).capitalize()}{cause and ': '}{cause}.")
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
    accuracy = replace(design.accuracy, zenith=0.0, height=0.0, refraction=0.0)
    if design.dimension == 3:
        accuracy = design.accuracy
        measured = "directions, zenith angles and slope distances"
    rows = [
        ("Instrument", describe_accuracy(accuracy, style)),
        ("Taken as zero", f"{', '.join(unstated)} (not stated)" if unstated else ""),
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
