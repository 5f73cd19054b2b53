"""The sections of an adjustment's report."""

import math

import numpy as np

from geounc.network.solution import Solution
from geounc.report.document import Facts, Paragraph, Section, Table
from geounc.report.numbers import Style
from geounc.report.observations import (
    components_table,
    residuals_note,
    residuals_table,
    unused_table,
)
from geounc.report.outcome import AdjustmentOutcome, PointBudget
from geounc.report.points import (
    confidence_note,
    ellipses_table,
    pairs_table,
    points_table,
    variance_bars,
)
from geounc.report.verdict import verdict_section

_SETUPS_SHOWN = 5


def adjustment_sections(outcome: AdjustmentOutcome, limit: int | None = None) -> list[Section]:
    """``limit`` is the most rows that a table gets; those that matter most are kept."""
    solution = outcome.solution
    presentation = solution.tables.presentation
    sections = [verdict_section(outcome)]
    if outcome.review is not None:
        from geounc.report.review import review_sections

        sections += review_sections(outcome.review, presentation, limit)
    sections += _point_sections(outcome, limit)
    sections += [_budget_section(each, Style(presentation)) for each in outcome.budgets]
    if outcome.fieldwork is not None:
        from geounc.report.fieldwork import fieldwork_sections

        sections += fieldwork_sections(outcome.fieldwork, presentation, solution, limit)
    sections += _observation_sections(solution, limit)
    return [*sections, Section("Assumptions", [Facts(outcome.assumptions + _method(solution))])]


def _point_sections(outcome: AdjustmentOutcome, limit: int | None) -> list[Section]:
    solution = outcome.solution
    scaling = "a priori" if solution.scaled_by == "apriori" else "by sigma0"
    points = points_table(solution, limit)
    order = " The least certain points first." * bool(points.omitted)
    standard = Paragraph(f"Standard uncertainties (1σ), scaled {scaling}.{order}", "note")
    sections = [Section("Coordinates", [standard, points])]
    note = Paragraph(confidence_note(solution), "note")
    if solution.adjusted.any():
        title = "Ellipses" if solution.adjusted[:, 0].any() else "Height intervals"
        sections.append(Section(title, [note, ellipses_table(solution, limit)]))
    if outcome.pairs:
        table = pairs_table(solution, np.array(outcome.pairs, dtype=np.intp))
        sections.append(Section("Chosen pairs", [note, table]))
    if len(solution.neighbours):
        table = pairs_table(solution, solution.neighbours, limit)
        sections.append(Section("Between neighbours", [note, table]))
    if solution.undetermined:
        names = solution.tables.points.names
        rows = [[names[point], why] for point, why in solution.undetermined.items()]
        sections.append(Section("Undetermined points", [Table(["Point", "Reason"], rows, 2)]))
    return sections


def _budget_section(budget: PointBudget, style: Style) -> Section:
    total = sum(budget.by_source.values())
    if total <= 0:
        return Section(f"Budget of {budget.name}", [Paragraph("It is fixed.")])
    setups = dict(budget.by_setup[:_SETUPS_SHOWN])
    if others := budget.by_setup[_SETUPS_SHOWN:]:
        setups[f"{len(others)} others"] = sum(variance for _, variance in others)
    whole = style.error(math.sqrt(total), is_angle=False)
    return Section(
        f"Budget of {budget.name}",
        [
            Paragraph(f"{whole} in all (1σ). Its variance by source:"),
            variance_bars(budget.by_source, style),
            Paragraph("By setup:"),
            variance_bars(setups, style),
        ],
    )


def _observation_sections(solution: Solution, limit: int | None) -> list[Section]:
    note = Paragraph(residuals_note(solution), "note")
    sections = [Section("Residuals", [note, residuals_table(solution, limit)])]
    if (unused := unused_table(solution, limit)).rows:
        sections.append(Section("Observations not used in full", [unused]))
    if solution.dof > 0:
        sections.append(Section("Variance components", [components_table(solution)]))
    return sections


def _method(solution: Solution) -> list[tuple[str, str]]:
    datum = "fixed or weighted control"
    if solution.defect:
        datum = f"free, defect {solution.defect}: least corrections to the datum points"
    rows = [
        ("Datum", datum),
        ("Uncertainties", confidence_note(solution)),
        (
            "Size",
            f"{solution.used.sum()} observations, {solution.adjusted.any(axis=1).sum()} adjusted "
            f"points, {solution.iterations} iterations",
        ),
    ]
    if solution.scale is not None:
        rows.append(("Estimated scale", f"{solution.scale:.7f} ± {solution.u_scale:.7f}"))
    return rows
