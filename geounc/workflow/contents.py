"""Gathers what the outputs of an adjustment, a plan or a budget are made from."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from geounc.formats.fingerprint import InputFile
from geounc.report.content import Content
from geounc.report.document import Section
from geounc.report.exports.sheets import points_sheet, residuals_sheet
from geounc.report.illustrations import illustrated, main_picture
from geounc.report.scene import Scene

if TYPE_CHECKING:
    from geounc.models.budget import BudgetOutcome
    from geounc.planning.outcome import PlanOutcome
    from geounc.report.outcome import AdjustmentOutcome


def adjustment_content(outcome: "AdjustmentOutcome", inputs: Sequence[InputFile]) -> Content:
    from geounc.report.adjustment import adjustment_sections
    from geounc.report.adjustment_json import adjustment_json
    from geounc.report.points import worst_first
    from geounc.workflow.adjust import point_budget

    solution = outcome.solution
    scene = Scene(solution, outcome.review.site.obstacles if outcome.review else ())

    def sections(limit: int | None) -> list[Section]:
        worst = [solution.tables.points.names[point] for point in worst_first(solution)[:1]]
        budgets = outcome.budgets or [point_budget(solution, name) for name in worst]
        return illustrated(adjustment_sections(replace(outcome, budgets=budgets), limit), scene)

    title = _title(solution.tables.presentation.title, inputs)
    return Content(
        kind="Adjustment",
        title=title,
        warnings=outcome.warnings,
        inputs=inputs,
        document=lambda: adjustment_json(outcome),
        sections=sections,
        sheets=lambda: [points_sheet(solution, is_planned=False), residuals_sheet(solution)],
        picture=main_picture(scene, title),
        scene=scene,
    )


def plan_content(outcome: "PlanOutcome", inputs: Sequence[InputFile]) -> Content:
    from geounc.report.plan import plan_sections
    from geounc.report.plan_json import plan_json

    solution, site = outcome.solution, outcome.site
    blocked = [(each.station, each.target) for each in outcome.blocked]
    scene = Scene(solution, site.obstacles, site.area, blocked, is_planned=True)
    title = _title(solution.tables.presentation.title, inputs)
    return Content(
        kind="Plan",
        title=title,
        warnings=outcome.warnings,
        inputs=inputs,
        document=lambda: plan_json(outcome),
        sections=lambda limit: illustrated(plan_sections(outcome, limit), scene),
        sheets=lambda: [points_sheet(solution, is_planned=True)],
        picture=main_picture(scene, f"Plan: {title}"),
        scene=scene,
    )


def budget_content(outcome: "BudgetOutcome", inputs: Sequence[InputFile]) -> Content:
    from geounc.report.budget import budget_json, budget_sections
    from geounc.report.budget_outputs import budget_chart, budget_sheet

    chart = budget_chart(outcome)

    def sections(_: int | None) -> list[Section]:
        verdict, *rest = budget_sections(outcome)
        return [verdict, Section("Against the length of the sight", [chart]), *rest]

    return Content(
        kind="Error budget",
        title=_title(outcome.accuracy.name, inputs),
        warnings=outcome.warnings,
        inputs=inputs,
        document=lambda: budget_json(outcome),
        sections=sections,
        sheets=lambda: [budget_sheet(outcome)],
        picture=chart,
    )


def _title(stated: str, inputs: Sequence[InputFile]) -> str:
    """A long description is cut to its first line."""
    first_line = next(iter(stated.strip().splitlines()), "")
    return first_line.strip() or (Path(inputs[0].name).name if inputs else "")
