"""The sections of a plan's report."""

import math

import numpy as np

from geounc.network.equations import ANGULAR
from geounc.planning.outcome import PlanOutcome
from geounc.planning.verdict import judged_rows
from geounc.report.document import Facts, Paragraph, Section, Table, cut_table
from geounc.report.numbers import Style, fixed
from geounc.report.plan_json import plan_json
from geounc.report.plan_studies import study_sections
from geounc.report.plan_verdict import plan_verdict
from geounc.report.points import (
    confidence_note,
    ellipses_table,
    pairs_table,
    variance_bars,
    worst_first,
)
from geounc.report.review import BRIEF, percent, tolerance_section
from geounc.units.text import LENGTH_UNITS

__all__ = ["plan_json", "plan_sections"]

_WEAKEST = 10  # observations and neighbours shown in a brief report


def plan_sections(outcome: PlanOutcome, limit: int | None = None) -> list[Section]:
    """``limit`` is the most rows that a table gets; those that matter most are kept."""
    style = Style(outcome.design.presentation)
    few = min(limit, _WEAKEST) if limit is not None and limit <= BRIEF else limit
    sections = [plan_verdict(outcome), *_omissions(outcome, limit), *study_sections(outcome, limit)]
    if outcome.verdict.stated:
        sections.append(tolerance_section(outcome.verdict, style, limit))
    sections += _precision(outcome, limit, few)
    sections += _budgets(outcome, style)
    sections += [_reliability(outcome, style, few), *_closures(outcome, style, limit)]
    return [
        *sections,
        _setups(outcome, limit),
        Section("Assumptions", [Facts(outcome.assumptions)]),
    ]


def _omissions(outcome: PlanOutcome, limit: int | None) -> list[Section]:
    blocked = [[each.station, each.target, each.reason] for each in outcome.blocked]
    lost = [list(each) for each in outcome.undetermined.items()]
    tables = {
        "Blocked sights, left out": cut_table(
            ["Station", "Target", "The sight"], blocked, 3, limit
        ),
        "Undetermined points": cut_table(["Point", "Reason"], lost, 2, limit),
    }
    return [Section(title, [table]) for title, table in tables.items() if table.rows]


def _precision(outcome: PlanOutcome, limit: int | None, few: int | None) -> list[Section]:
    solution = outcome.solution
    points = ellipses_table(solution, limit)

    def largest(name: str) -> str:
        budget = outcome.budgets[name]
        source, total = max(budget, key=budget.__getitem__), sum(budget.values())
        return f"{source} {percent(budget[source] / total):>5}" if total > 0 else ""

    rows = [[*row, largest(row[0])] for row in points.rows]
    table = Table([*points.headers, "Largest source"], rows, omitted=points.omitted)
    sections = [Section("Ellipses", [Paragraph(confidence_note(solution), "note"), table])]
    level = f"Relative ellipses at {100 * solution.tables.settings.confidence:g} %, largest first."
    for title, pairs, most in (
        ("Chosen pairs", outcome.chosen_pairs, limit),
        ("Between neighbours", solution.neighbours, few),
    ):
        if len(pairs):
            blocks = Paragraph(level, "note"), pairs_table(solution, pairs, most)
            sections.append(Section(title, list(blocks)))
    return sections


def _budgets(outcome: PlanOutcome, style: Style) -> list[Section]:
    """Of the points that were asked for; or else of the tightest check, or the worst point."""
    solution, names = outcome.solution, outcome.budgeted
    if not names and (shares := outcome.limiting_sources):
        check = outcome.verdict.checks[0]
        parts = {name: check.value**2 * part for name, part in shares.items() if part > 5e-4}
        bars = variance_bars(parts, style)
        whole = style.error(check.value, is_angle=False)
        note = Paragraph(f"{check.kind.capitalize()} {check.subject}: {whole} at 95 %. By source:")
        return [Section("Budget of the tightest check", [note, bars])]
    sections = []
    for name in names or [solution.tables.points.names[p] for p in worst_first(solution)[:1]]:
        section = Section(f"Budget of {name}", [Paragraph("It is fixed.")])
        if budget := outcome.budgets.get(name):
            whole = style.error(math.sqrt(sum(budget.values())), is_angle=False)
            note = Paragraph(f"{whole} in all (1σ). Its variance by source:")
            section = Section(section.title, [note, variance_bars(budget, style)])
        sections.append(section)
    return sections


def _reliability(outcome: PlanOutcome, style: Style, limit: int | None) -> Section:
    solution = outcome.solution
    tables, found, every = solution.tables, solution.statistics, judged_rows(solution)
    rows = every[np.argsort(-np.nan_to_num(found.mdb_shift[every], nan=np.inf), kind="stable")]
    rows, angular = rows[:limit], tables.observations.of_kind(*ANGULAR)
    cells = [
        [
            tables.describe(row),
            style.error(found.sigma[row], angular[row]),
            fixed(found.redundancy[row], 2),
            style.error(found.mdb[row], angular[row]) or "unchecked",
            style.error(found.mdb_shift[row], is_angle=False),
        ]
        for row in rows
    ]
    note = (
        "Weakest first. r: redundancy. MDB: the smallest blunder that the adjustment finds with "
        "80 % power. Its effect: how far that blunder moves the station or the target."
    )
    marked = frozenset(np.flatnonzero(np.isnan(found.mdb[rows])).tolist())
    headers = ["Observation", "σ", "r", "MDB", "Its effect"]
    table = Table(headers, cells, marked=marked, omitted=len(every) - len(cells))
    return Section("Reliability", [Paragraph(note, "note"), table])


def _closures(outcome: PlanOutcome, style: Style, limit: int | None) -> list[Section]:
    if not outcome.closures:
        return []
    rows = []
    for each in outcome.closures:
        names = each.points if len(each.points) <= 6 else [*each.points[:3], "…", *each.points[-2:]]
        length = fixed(each.length and each.length / LENGTH_UNITS[style.length_unit], 0)
        sizes = map(style.small, (each.along, each.across, each.height))
        rows.append(["-".join(names), length, style.small_angle(each.angular), *sizes])
        if each.angular_tolerance or each.linear_tolerance:
            angular, linear = (
                style.small_angle(each.angular_tolerance),
                style.small(each.linear_tolerance),
            )
            rows.append(["  the job allows", "", angular, linear, linear, ""])
    headers = ["Traverse", f"Length\n{style.length_unit}", f"Angular\n{style.small_angle_unit}"]
    headers += [f"{title}\n{style.small_unit}" for title in ("Along", "Across", "Height")]
    kept = [column for column in range(len(headers)) if any(row[column] for row in rows)]
    table = cut_table(
        [headers[c] for c in kept], [[row[c] for c in kept] for row in rows], 1, limit
    )
    note = (
        "Limits to take into the field: three standard deviations. Along and across hold once "
        "the angular misclosure is shared out."
    )
    if more := outcome.closures_omitted:
        note += f" The network has {more} more loops and lines; name those you want in traverses."
    return [Section("Misclosures to expect", [Paragraph(note, "note"), table])]


def _setups(outcome: PlanOutcome, limit: int | None) -> Section:
    design = outcome.design
    rows = [
        [
            each.station,
            ", ".join(each.targets) + ("" if each.measure == "all" else f" ({each.measure} only)"),
            str(each.sets),
            f"{design.effort.minutes(each):g}",
        ]
        for each in design.setups
    ]
    return Section("Setups", [cut_table(["Station", "Targets", "Sets", "Minutes"], rows, 2, limit)])
