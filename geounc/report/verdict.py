"""The first thing that a report of an adjustment says: whether to trust it, and what to do."""

import numpy as np

from geounc.network.ellipse import ellipses
from geounc.network.equations import ANGULAR
from geounc.network.solution import Solution
from geounc.network.statistics import SIGNIFICANCE
from geounc.report.document import Facts, Paragraph, Section
from geounc.report.numbers import Style
from geounc.report.observations import most_suspect_first
from geounc.report.outcome import AdjustmentOutcome
from geounc.report.points import worst_first

NOT_RIGID = Paragraph(
    "NOT RIGID: parts of this free network can move against each other, which its uncertainties "
    "leave out.",
    "bad",
)
FIND_THE_LOOSE = "Fix two points to see which others can move, and add sights that tie them."


def verdict_section(outcome: AdjustmentOutcome) -> Section:
    solution = outcome.solution
    facts = [
        ("Global test", _global_test(solution)),
        ("Worst point", worst_point(solution)),
        ("Most suspect", _most_suspect(solution)),
        ("Closure", _failed_closure(outcome)),
        ("Failing", _failing(solution)),
        ("Not used", _not_used(solution)),
        ("Next", _next_step(outcome)),
    ]
    return Section("Verdict", [_headline(outcome), Facts([row for row in facts if row[1]])])


def _has_outliers(solution: Solution) -> bool:
    """Whether more observations fail their test, or fail it worse, than chance explains."""
    failing = np.abs(solution.suspicion[solution.suspect])
    expected = SIGNIFICANCE * solution.used.sum()
    if expected < 0.2:
        return bool(len(failing))
    return bool(len(failing) > expected + 3 * np.sqrt(expected) or failing.max(initial=0) > 5.5)


def _headline(outcome: AdjustmentOutcome) -> Paragraph:
    solution, test = outcome.solution, outcome.solution.global_test
    if not solution.converged:
        return Paragraph("NOT CONVERGED. Do not use these results.", "bad")
    if solution.internal_defect:
        return NOT_RIGID
    if outcome.meets_tolerance is False:
        return Paragraph("FAILED: a tolerance of the job is not met.", "bad")
    if test is None or solution.sigma0 is None:
        return Paragraph("UNCHECKED: there is no redundancy, so a blunder would not show.", "bad")
    if solution.sigma0 > test.upper:
        return Paragraph(
            "FAILED: the residuals are larger than the stated accuracies allow.", "bad"
        )
    if _has_outliers(solution):
        return Paragraph("SUSPECT: the fit is good overall, but not of every observation.", "bad")
    if not test.passed:
        return Paragraph("BETTER THAN STATED: the residuals are unexpectedly small.", "plain")
    also = ", and the tolerances are met" if outcome.meets_tolerance else ""
    passed = f"PASSED: the observations agree with their stated accuracies{also}."
    if solution.undetermined:
        return Paragraph(f"{passed} But not every point is determined.", "plain")
    return Paragraph(passed, "good")


def _global_test(solution: Solution) -> str:
    if (test := solution.global_test) is None:
        return ""
    level = 100 * solution.tables.settings.confidence
    relation = "within" if test.passed else "outside"
    digits = 2 if test.upper - test.lower > 0.2 else 3 if test.upper - test.lower > 0.02 else 4
    return (
        f"sigma0 = {solution.sigma0:.{max(digits, 3)}f} with {solution.dof} degrees of freedom, "
        f"{relation} {test.lower:.{digits}f} to {test.upper:.{digits}f} ({level:g} %)"
    )


def worst_point(solution: Solution) -> str:
    if not len(points := worst_first(solution)):
        return ""
    point, style = points[0], Style(solution.tables.presentation)
    covariance = solution.precision.covariances[point]
    parts = []
    if solution.adjusted[point, 0]:
        major = solution.confidence_factor(2) * float(ellipses(covariance)[0])
        parts.append(f"{style.error(major, is_angle=False)} in plan")
    if solution.adjusted[point, 2]:
        height = solution.confidence_factor(1) * float(np.sqrt(covariance[2, 2]))
        parts.append(f"{style.error(height, is_angle=False)} in height")
    level = 100 * solution.tables.settings.confidence
    return f"{solution.tables.points.names[point]}: {', '.join(parts)} ({level:g} %)"


def _most_suspect(solution: Solution) -> str:
    rows = most_suspect_first(solution)
    if not len(rows) or np.isnan(size := abs(solution.suspicion[row := rows[0]])):
        return ""
    tables = solution.tables
    is_angle = tables.observations.kind[row] in ANGULAR
    residual = Style(tables.presentation).error(solution.statistics.residual[row], is_angle)
    where = tables.place(row) and f" ({tables.place(row)})"
    test = f"|{'τ' if solution.tests_with_tau else 'w'}| = {size:.1f}"
    relation = "above" if solution.suspect[row] else "within"
    limit = f"{relation} the limit {solution.suspicion_limit:.2f}"
    return f"{tables.describe(row)}{where}: residual {residual}, {test}, {limit}"


def _failed_closure(outcome: AdjustmentOutcome) -> str:
    closures = outcome.fieldwork.closures if outcome.fieldwork else []
    failed = [each for each in closures if not (each.is_within_limits and each.meets_tolerance)]
    if not failed:
        return ""
    from geounc.report.fieldwork_warnings import describe_failure

    first = max(failed, key=lambda each: (not each.meets_tolerance, bool(each.suspects)))
    others = f" {len(failed) - 1} more of {len(closures)} fail." * (len(failed) > 1)
    return describe_failure(first, Style(outcome.solution.tables.presentation)) + others


def _failing(solution: Solution) -> str:
    count, used = int(solution.suspect.sum()), int(solution.used.sum())
    if not count:
        return ""
    by_chance = round(SIGNIFICANCE * used)
    return f"{count} of {used} observations" + f"; chance alone fails about {by_chance}" * bool(
        by_chance
    )


def _not_used(solution: Solution) -> str:
    counts = (
        (len(solution.rejected), "rejected observations"),
        (len(solution.left_out), "unusable observations"),
        (len(solution.undetermined), "undetermined points"),
    )
    return ", ".join(f"{n} {what.removesuffix('s') if n == 1 else what}" for n, what in counts if n)


def _next_step(outcome: AdjustmentOutcome) -> str:
    solution, test = outcome.solution, outcome.solution.global_test
    if not solution.converged:
        return "Check point names and starting coordinates, or run with --snoop."
    if solution.internal_defect:
        return FIND_THE_LOOSE
    if outcome.hints:
        return outcome.hints[0]
    if test is None or solution.sigma0 is None:
        return "Add observations that check the others."
    if _has_outliers(solution):
        return "Check the most suspect observation, or run with --snoop."
    if solution.sigma0 > test.upper:
        return "Check the stated accuracies and the control; see the variance components."
    if outcome.meets_tolerance is False:
        return "See which tolerance fails below; --budget POINT shows what limits a point."
    if not test.passed:
        return "The stated accuracies may be pessimistic; the uncertainties err on the safe side."
    return ""
