"""The first thing that a report of a plan says: whether it will do, why, and what to change."""

import math

from geounc.network.selection import listed
from geounc.planning.outcome import PlanOutcome
from geounc.planning.verdict import judged_rows
from geounc.report.document import Facts, Paragraph, Section
from geounc.report.numbers import Style
from geounc.report.review import describe_check, percent
from geounc.report.verdict import FIND_THE_LOOSE, NOT_RIGID, worst_point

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
        ("Limited by", limited_by(outcome)),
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
    if outcome.solution.internal_defect:
        return NOT_RIGID
    if met is None and outcome.undetermined:
        return Paragraph("INCOMPLETE: the design does not determine every point.", "bad")
    if met is None:
        return Paragraph("PREDICTED: the job sets no tolerance to judge the design by.")
    if met:
        which = "optimised design" if found else "design"
        return Paragraph(f"PASSED: the {which} meets the tolerances.", "good")
    if found is None:
        return Paragraph("FAILED: the design does not meet the tolerances.", "bad")
    best = "best achievable" if found.proven else "nearest"
    return Paragraph(f"FAILED: {out_of_reach(outcome)}. This is the {best}.", "bad")


def out_of_reach(outcome: PlanOutcome) -> str:
    proven = outcome.optimisation and outcome.optimisation.proven
    return f"no design {'can meet' if proven else 'was found that meets'} the tolerances"


def limited_by(outcome: PlanOutcome) -> str:
    if not (shares := outcome.limiting_sources):
        return ""
    source, share = next(iter(shares.items()))
    text = f"{source} is {percent(share)} of the variance"
    if outcome.succeeded or outcome.sufficient_sets:
        return text
    return f"{text}; more sets will not {'be enough' if source in _AVERAGED else 'help'}"


def _reliability(outcome: PlanOutcome) -> str:
    solution, unchecked = outcome.solution, outcome.unchecked
    if solution.dof <= 0:
        return "no redundancy, so no blunder would show"
    freedom = f"{counted(solution.dof, 'degree')} of freedom"
    if len(unchecked):
        which = listed(map(solution.tables.describe, unchecked), 1 if len(unchecked) > 2 else 2)
        return f"{freedom}; nothing checks {which}"
    largest = solution.statistics.mdb_shift[judged_rows(solution)].max(initial=0)
    shift = Style(outcome.design.presentation).error(largest, is_angle=False)
    return f"{freedom}; an undetected blunder can move a point by {shift}"


def _field_time(outcome: PlanOutcome) -> str:
    design, found = outcome.design, outcome.optimisation
    pointings = sum(each.pointings for each in design.setups)
    work = f"{counted(len(design.setups), 'setup')}, {counted(pointings, 'pointing')}"
    before = f"; {found.stated_minutes:g} min as stated" if found else ""
    return f"{design.minutes:g} min ({work}){before}"


def _next_step(outcome: PlanOutcome) -> str:
    if outcome.solution.internal_defect:
        return FIND_THE_LOOSE
    verdict, found = outcome.verdict, outcome.optimisation
    if outcome.undetermined:
        lost, cut = listed(outcome.undetermined, 3), {each.target for each in outcome.blocked}
        if cut & outcome.undetermined.keys():
            return f"Move or add a station, so that clear sights reach {lost}."
        return f"Add sights that determine {lost}. List a point that is not needed under optional."
    if verdict.met is None:
        return 'For a verdict, add a [tolerance] such as point = "8 mm".'
    if verdict.met:
        return "" if found else "--optimise looks for less work that passes too."
    if not math.isfinite(verdict.checks[0].value) and verdict.checks[0].kind != "blunder shift":
        return f"Add sights that determine {verdict.checks[0].subject}."
    if verdict.checks[0].requirement is None:
        more = (
            "Add stations or control, so that" if found else "Use --optimise or add sights, so that"
        )
        return f"{more} the weakest observations are checked better."
    if sets := outcome.sufficient_sets:
        if sets > outcome.design.effort.max_sets:
            return (
                f"It takes more sets than max_sets allows. Try max_sets = {sets} with --optimise."
            )
        if not found:
            return "More sets will help; --optimise finds the least work."
    source = next(iter(outcome.limiting_sources), "")
    if "centring" in source and outcome.design.accuracy.centring == "forced":
        source = "centring"
    remedy = _REMEDIES.get(source, "")
    if found or not outcome.design.effort.extra_sights:
        return remedy
    return f"--optimise may find extra sights that do it. {remedy and 'If not: '}{remedy}".strip()
