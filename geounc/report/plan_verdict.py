"""The first thing that a report of a plan says: whether it will do, why, and what to change."""

import numpy as np

from geounc.network.selection import listed
from geounc.planning.outcome import PlanOutcome
from geounc.report.document import Facts, Paragraph, Section
from geounc.report.numbers import Style
from geounc.report.review import describe_check, percent
from geounc.report.verdict import worst_point

_AVERAGED = ("direction", "zenith")
_REMEDIES = {
    "direction": "Use a finer instrument, fewer and longer legs, or an azimuth along the way.",
    "zenith": "Use a finer instrument or shorter sights.",
    "distance": "Use a finer distance meter, or measure more lines.",
    "instrument centring": "Centre the instrument better, or try --compare forced.",
    "target centring": "Centre the targets better, or try --compare forced.",
    "centring": "Centre the tripods better.",
    "instrument height": "Measure the instrument's height better.",
    "target height": "Measure the targets' heights better.",
    "atmosphere": "Measure temperature and pressure better.",
    "refraction": "Shorten the sights.",
    "control": "Tie to better control.",
    "azimuth": "Measure the azimuths better, or more of them.",
}


def plan_verdict(outcome: PlanOutcome) -> Section:
    checks, style = outcome.verdict.checks, Style(outcome.design.presentation)
    blocked = listed((f"{each.station}-{each.target}" for each in outcome.blocked), 4)
    facts = [
        ("Tightest check", describe_check(checks[0], style) if checks else ""),
        ("Limited by", _limited_by(outcome)),
        ("Worst point", worst_point(outcome.solution)),
        ("Undetermined", listed(outcome.undetermined)),
        ("Blocked sights", blocked),
        ("Reliability", _reliability(outcome)),
        ("Field time", _field_time(outcome)),
        ("Next", _next_step(outcome)),
    ]
    return Section("Verdict", [_headline(outcome), Facts([row for row in facts if row[1]])])


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def _headline(outcome: PlanOutcome) -> Paragraph:
    met, found = outcome.verdict.met, outcome.optimisation
    if met is None and outcome.undetermined:
        return Paragraph("INCOMPLETE: the design does not determine every point.", "bad")
    if met is None:
        return Paragraph("PREDICTED: the job sets no tolerance to judge the design by.")
    if met:
        which = "optimised design" if found else "design"
        return Paragraph(f"PASSED: the {which} meets the tolerances.", "good")
    if found is None:
        return Paragraph("FAILED: the design does not meet the tolerances.", "bad")
    claim = "no design can meet" if found.proven else "no design was found that meets"
    return Paragraph(f"FAILED: {claim} the tolerances. This is the best achievable.", "bad")


def _limited_by(outcome: PlanOutcome) -> str:
    if not (shares := outcome.limiting_sources):
        return ""
    source, share = next(iter(shares.items()))
    text = f"{source} is {percent(share)} of the variance"
    if outcome.succeeded or outcome.sets_can_help:
        return text
    return f"{text}; more sets will not {'be enough' if source in _AVERAGED else 'help'}"


def _reliability(outcome: PlanOutcome) -> str:
    solution, unchecked = outcome.solution, outcome.unchecked
    if solution.dof <= 0:
        return "no redundancy, so no blunder would show"
    freedom = f"{counted(solution.dof, 'degree')} of freedom"
    if len(unchecked):
        which = listed(map(solution.tables.describe, unchecked), 2)
        return f"{freedom}; nothing checks {which}"
    shift = Style(outcome.design.presentation).error(
        float(np.nanmax(solution.statistics.mdb_shift)), is_angle=False
    )
    return f"{freedom}; an undetected blunder can move a point by {shift}"


def _field_time(outcome: PlanOutcome) -> str:
    design, found = outcome.design, outcome.optimisation
    pointings = sum(each.pointings for each in design.setups)
    work = f"{counted(len(design.setups), 'setup')}, {counted(pointings, 'pointing')}"
    before = f"; {found.stated_minutes:g} min as stated" if found else ""
    return f"{design.minutes:g} min ({work}){before}"


def _next_step(outcome: PlanOutcome) -> str:
    verdict, found = outcome.verdict, outcome.optimisation
    if outcome.undetermined:
        fix = "Move a station past the obstacle, or add" if outcome.blocked else "Add"
        return f"{fix} sights that reach {listed(outcome.undetermined, 3)}."
    if verdict.met is None:
        return 'For a verdict, add a [tolerance] such as point = "8 mm".'
    if verdict.met:
        return "" if found else "--optimise looks for less work that passes too."
    if verdict.checks[0].requirement is None:
        more = "Add stations or control that give" if found else "Run with --optimise, or add"
        return f"{more} sights to check the others."
    if not found and outcome.sets_can_help:
        return "More sets will do; --optimise finds the least work."
    remedy = _REMEDIES.get(next(iter(outcome.limiting_sources), ""), "")
    if source := next(iter(outcome.limiting_sources), None):
        forced = "centring" in source and outcome.design.accuracy.centring == "forced"
        remedy = _REMEDIES["centring"] if forced else remedy
    return remedy if found else f"{remedy} --optimise tries extra sights.".strip()
