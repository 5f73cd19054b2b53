"""From files or a network to an adjustment."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from geounc.errors import InputError
from geounc.formats.options import ReadOptions
from geounc.network.adjustment import Options, adjust_tables
from geounc.network.solution import Solution
from geounc.report.outcome import AdjustmentOutcome, PointBudget
from geounc.workflow.adjustment import Adjustment
from geounc.workflow.load import Survey, load_survey

if TYPE_CHECKING:
    from geounc.network.network import Network


def adjust(
    *sources: "str | os.PathLike[str] | Network",
    free: bool = False,
    snoop: bool = False,
    robust: bool = False,
    reweight: bool = False,
    budget: str | Sequence[str] = (),
    pairs: Sequence[tuple[str, str]] = (),
    angle_unit: str | None = None,
    length_unit: str | None = None,
    foot: str | None = None,
    axis_order: str | None = None,
    columns: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    station: str | None = None,
    sheet: str | None = None,
) -> Adjustment:
    """Adjust a job file, a gama-local or STAR*NET file, field files, or a :class:`Network`.

    Args:
        free: take all points as datum, and no control as fixed.
        snoop: reject blunders one by one, by the w test at 0.1 %.
        robust: weight observations down by the size of their residuals.
        reweight: scale each kind's weights until its residuals agree with them.
        budget: points whose budgets the reports and the JSON are to hold.
        pairs: pairs of points whose relative ellipses they are to hold, beside the neighbours'.

    The others are those of :func:`read`, for files that come without a job.
    """
    reading = ReadOptions(
        angle_unit, length_unit, foot, axis_order, columns, decimal, encoding, station, sheet
    )
    options = Options(free=free, snoop=snoop, robust=robust, reweight=reweight)
    names = [budget] if isinstance(budget, str) else budget
    return Adjustment(adjust_survey(_survey(sources, reading), options, names, pairs))


def _survey(sources: Sequence["str | os.PathLike[str] | Network"], reading: ReadOptions) -> Survey:
    paths = [Path(each) for each in sources if isinstance(each, str | os.PathLike)]
    if paths and len(paths) == len(sources):
        return load_survey(paths, reading)
    from geounc.network.network import Network

    if len(sources) != 1 or not isinstance(sources[0], Network):
        raise InputError("adjust takes the paths of one or more files, or one Network.")
    for key in reading.stated:
        raise InputError(f"{key} is for reading files. A Network states its own units.")
    return Survey(sources[0]._tables())


def adjust_survey(
    survey: Survey, options: Options, budget: Sequence[str], pairs: Sequence[tuple[str, str]]
) -> AdjustmentOutcome:
    solution = adjust_tables(survey.tables, options)
    hints = _hints(solution)
    review, job = None, survey.job
    if job is not None and (job.plan is not None or job.tolerance is not None):
        from geounc.workflow.plan import review_adjustment

        review = review_adjustment(job, solution)
    return AdjustmentOutcome(
        solution=solution,
        warnings=[*solution.warnings, *hints, *(review.warnings if review else ())],
        fieldwork=survey.fieldwork,
        review=review,
        budgets=[point_budget(solution, name) for name in dict.fromkeys(budget)],
        pairs=[(solution.index(first), solution.index(second)) for first, second in pairs],
        hints=hints,
        inputs=[*survey.inputs, *(review.inputs if review else ())],
        assumptions=survey.assumptions,
    )


def _hints(solution: Solution) -> list[str]:
    from geounc.fieldwork.hints import find_hints

    return find_hints(solution) if solution.converged else []


def point_budget(solution: Solution, name: str) -> PointBudget:
    point, precision = solution.index(name), solution.precision
    return PointBudget(name, precision.point_shares(point), precision.setup_shares(point))
