"""The parts of a plan's report that are asked for: optimisation, route, comparison, simulation."""

import json
import math
from collections.abc import Sequence

from geounc.planning.design import Design
from geounc.planning.outcome import PlanOutcome
from geounc.report.document import Block, Facts, Paragraph, Section, Table, cut_table
from geounc.report.numbers import Style
from geounc.report.plan_verdict import counted
from geounc.report.review import percent


def study_sections(outcome: PlanOutcome, limit: int | None) -> list[Section]:
    style = Style(outcome.design.presentation)
    found = (
        _route(outcome, style, limit),
        _optimisation(outcome, limit),
        _comparison(outcome, style),
        _simulation(outcome),
    )
    return [section for section in found if section]


def _route(outcome: PlanOutcome, style: Style, limit: int | None) -> Section | None:
    if not (names := outcome.route):
        return None
    places = outcome.design.positions(names).tolist()
    rows = [
        [
            name,
            *map(style.coordinate, style.plane(*places[row])),
            style.length(math.dist(places[row - 1], places[row])) if row else "",
        ]
        for row, name in enumerate(names)
    ]
    titles = (*style.plane("East", "North"), "Leg")
    headers = ["Point", *(f"{title}\n{style.length_unit}" for title in titles)]
    keep: list[Block] = [
        Paragraph("To keep it, add the new stations to the point list, and replace route:", "note"),
        Paragraph(f"traverse = {_quoted(names)}\nsets = {outcome.design.setups[-1].sets}"),
    ]
    if outcome.optimisation and outcome.optimisation.changes:
        keep = [Paragraph("To keep it, add the new stations to the point list.", "note")]
    table = cut_table(headers, rows, 1, limit)
    return Section("Proposed route", [table, *keep])


def _optimisation(outcome: PlanOutcome, limit: int | None) -> Section | None:
    if (found := outcome.optimisation) is None:
        return None
    minutes = f"{found.stated_minutes:g} min as stated, {outcome.design.minutes:g} min now."
    if not found.changes:
        minutes = "The design stays as stated."
    claim = "This is as near as the allowed sets and the visible sights come."
    if outcome.succeeded:
        claim = "No design is quicker." if found.proven else "The search found none quicker."
    blocks: list[Block] = [Paragraph(f"{minutes} {claim}")]
    if found.changes:
        rows = [
            [c.text, f"{c.minutes:+g}", *(percent(u) or "no result" for u in (c.before, c.after))]
            for c in found.changes[:limit]
        ]
        note = "Each change in turn, and how much of its limit the tightest check then uses."
        headers = ["Change", "Minutes", "Before", "After"]
        blocks += [
            Paragraph(note, "note"),
            Table(headers, rows, omitted=len(found.changes) - len(rows)),
        ]
    site, steps = outcome.site, {each.kind for each in found.changes}
    if "sight" in steps and not len(site.obstacles):
        advice = "List the obstacles, or set extra_sights = false, if some are not."
        blocks.append(Paragraph(f"The extra sights are taken to be clear. {advice}", "note"))
    if steps and outcome.succeeded and (limit is None or len(outcome.design.setups) <= limit):
        advice = "To keep this design, put this under [plan] in place of its traverses and setups:"
        blocks += [Paragraph(advice, "note"), Paragraph(_setups_toml(outcome.design))]
    return Section("Optimisation", blocks)


def _quoted(names: str | Sequence[str]) -> str:
    return json.dumps(names, ensure_ascii=False)


def _setups_toml(design: Design) -> str:
    """The targets come last, as TOML lets a long line wrap there."""
    lines = ["setups = ["]
    for each in design.setups:
        measure = "" if each.measure == "all" else f' measure = "{each.measure}",'
        start = f"station = {_quoted(each.station)}, sets = {each.sets},{measure}"
        lines.append(f"  {{{start} targets = {_quoted(each.targets)}}},")
    return "\n".join([*lines, "]"])


def _comparison(outcome: PlanOutcome, style: Style) -> Section | None:
    if not outcome.comparison:
        return None
    verdicts = {True: "ok", False: "FAILS", None: ""}
    rows = [
        [
            each.name,
            f"{each.source} {percent(each.share)}" if each.source else "",
            each.worst or "",
            style.small(each.major),
            style.small(each.height),
            percent(each.usage),
            verdicts[each.meets_tolerance],
        ]
        for each in outcome.comparison
    ]
    unit = style.small_unit
    headers = [
        "With",
        "Largest source",
        "Worst\npoint",
        f"Major\n{unit}",
        f"Height ±\n{unit}",
        "Limit\nused",
        "",
    ]
    kept = [column for column in range(len(headers)) if any(row[column] for row in rows)]
    marked = frozenset(
        n for n, each in enumerate(outcome.comparison) if each.meets_tolerance is False
    )
    table = Table([headers[c] for c in kept], [[row[c] for c in kept] for row in rows], 3, marked)
    return Section("Comparison", [Paragraph("The same design each time, at 95 %.", "note"), table])


def _simulation(outcome: PlanOutcome) -> Section | None:
    if (run := outcome.simulation) is None:
        return None

    def share(value: float | None) -> str:
        return "" if value is None else f"{100 * value:.1f} %"

    # The points of one run err together, so only the runs count as independent.
    chance = 2 * math.sqrt(run.confidence * (1 - run.confidence) / run.runs)
    worst = min(run.by_point, key=run.by_point.__getitem__, default=None)
    rows = [
        ("Observed and adjusted", f"{counted(run.runs, 'time')}, seed {run.seed}"),
        ("Points inside their ellipses", share(run.inside)),
        ("Heights inside their intervals", share(run.heights_inside)),
        ("Least often inside", f"{worst}: {share(run.by_point[worst])}" if worst else ""),
        ("Expected", f"{share(run.confidence)}, give or take {100 * chance:.1f}"),
        ("Not converged", counted(run.unconverged, "run") if run.unconverged else ""),
    ]
    return Section("Simulation", [Facts([row for row in rows if row[1]])])
