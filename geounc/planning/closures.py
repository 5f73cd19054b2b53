"""The misclosures to expect, found as the reduction will find them from the real readings."""

from dataclasses import dataclass, replace

import numpy as np

from geounc.errors import InputError
from geounc.fieldwork.closure import Closer, Closure, Limits, Misclosure
from geounc.fieldwork.traverse import Traverse
from geounc.network.equations import evaluate
from geounc.network.solution import Solution
from geounc.network.tables import NetworkTables
from geounc.planning.design import Design

_MOST_FOUND = 20  # a network has hundreds of loops, which nobody takes into the field


@dataclass(frozen=True)
class ExpectedClosure:
    """Three standard deviations of each misclosure, in metres and radians.

    ``along`` and ``across`` hold after the angular misclosure is shared among the angles. They
    refer to the line from first to last point, or in a loop to its first leg. The two
    tolerances are the job's own limits.
    """

    kind: str
    points: list[str]
    length: float | None
    angular: float | None
    along: float | None
    across: float | None
    height: float | None
    angular_tolerance: float | None
    linear_tolerance: float | None

    @property
    def may_exceed_tolerance(self) -> bool:
        linear = max(self.along or 0.0, self.across or 0.0)
        pairs = ((self.angular or 0.0, self.angular_tolerance), (linear, self.linear_tolerance))
        return any(allowed is not None and expected > allowed for expected, allowed in pairs)


def perfectly_observed(solution: Solution) -> NetworkTables:
    """The design's tables with exact values, and NaN in the rows that it cannot use."""
    tables = solution.tables
    exact = evaluate(tables.observations, tables.points.coordinates).value
    table = replace(tables.observations, value=np.where(solution.used, exact, np.nan))
    return replace(tables, observations=table)


def expected_closures(
    design: Design, solution: Solution, limits: Limits
) -> tuple[list[ExpectedClosure], int]:
    """Of the traverses that the job names, or else of some that its sights form.

    Also returns how many more of those there are.
    """
    closer = Closer(perfectly_observed(solution), limits, {})
    named = [t for names in design.closing or design.traverses if (t := _closing(closer, names))]
    closures = [_expected(each) for each in closer.close(named or closer.found(most=_MOST_FOUND))]
    return closures, closer.unchecked


def _closing(closer: Closer, names: tuple[str, ...]) -> Traverse | None:
    try:
        return closer.named(names)
    except InputError:  # it is open, or a blocked leg cuts it
        return None


def _expected(closure: Closure) -> ExpectedClosure:
    def limit(part: Misclosure | None) -> float | None:
        return part.limit if part else None

    return ExpectedClosure(
        closure.kind,
        closure.points,
        closure.length,
        angular=limit(closure.angular),
        along=limit(closure.along),
        across=limit(closure.across),
        height=limit(closure.height),
        angular_tolerance=closure.angular.tolerance if closure.angular else None,
        linear_tolerance=closure.linear.tolerance if closure.linear else None,
    )
