"""Tolerances on precision, each as a limit on a coordinate or a difference along two axes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geounc.network.ellipse import confidence_factor
from geounc.network.equations import COORDINATES
from geounc.network.solution import Solution
from geounc.network.tables import NONE, Floats, Indices
from geounc.planning.tolerance import CONFIDENCE, PairLimits, Tolerance

PLANE = np.array([[1.0, 0, 0], [0, 1, 0]])
UP = np.array([[0.0, 0, 1], [0, 0, 0]])


@dataclass(frozen=True)
class Requirement:
    """The 95 % semi-major axis of ``axes`` @ (first − second) may not exceed ``limit``."""

    kind: str
    first: int
    second: int  # NONE for a point on its own
    axes: Floats  # (2, 3); the second row is zero for a single quantity
    limit: float
    while_sighted: bool = False  # it holds only because an observation joins the two

    @property
    def is_ellipse(self) -> bool:
        return self.axes is PLANE


def factors(requirements: Sequence[Requirement], solution: Solution) -> Floats:
    """From standard uncertainties to 95 %."""
    dof = solution.variance_dof
    ellipse = np.array([each.is_ellipse for each in requirements], dtype=bool)
    line = 0.0 if ellipse.all() else confidence_factor(CONFIDENCE, 1, dof)
    return np.where(ellipse, confidence_factor(CONFIDENCE, 2, dof), line)


def ends(requirements: Sequence[Requirement]) -> tuple[Indices, Indices]:
    both = np.array([(each.first, each.second) for each in requirements], dtype=np.intp)
    return both.reshape(-1, 2)[:, 0], both.reshape(-1, 2)[:, 1]


def list_requirements(tolerance: Tolerance, solution: Solution) -> list[Requirement]:
    """Those whose points are in the solution's tables. Given coordinates are not judged."""
    index = {name: row for row, name in enumerate(solution.tables.points.names)}
    found = list(_of_points(tolerance, solution, index))
    own = set()
    for pair in tolerance.pairs:
        if all(name in index for name in pair.points):
            first, second = (index[name] for name in pair.points)
            found += _of_pair(pair, first, second, solution)
            own |= {(first, second), (second, first)} if pair.relative else set()
    if tolerance.neighbours:
        for first, second in solution.neighbours.tolist():
            distance = math.hypot(*_line(solution, first, second))
            if (first, second) not in own and math.isfinite(distance):
                limit = tolerance.neighbours.over(distance)
                found.append(Requirement("relative", first, second, PLANE, limit, True))
    return found


def _of_points(
    tolerance: Tolerance, solution: Solution, index: dict[str, int]
) -> Iterator[Requirement]:
    table = solution.tables.observations
    named = [index[name] for name in tolerance.points if name in index]
    for kind, axis, axes in (("point", 0, PLANE), ("height", 2, UP)):
        if (limit := getattr(tolerance, kind)) is None:
            continue
        new = solution.adjusted[:, axis].copy()
        new[table.station[table.kind == COORDINATES[axis]]] = False
        for point in named if tolerance.points else np.flatnonzero(new).tolist():
            yield Requirement(kind, point, NONE, axes, limit)


def _line(solution: Solution, first: int, second: int) -> tuple[float, float]:
    east, north = (solution.coordinates[second, :2] - solution.coordinates[first, :2]).tolist()
    return east, north


def _of_pair(pair: PairLimits, first: int, second: int, solution: Solution) -> list[Requirement]:
    east, north = np.nan_to_num(_line(solution, first, second)).tolist()
    azimuth = math.atan2(east, north) if pair.azimuth is None else pair.azimuth
    sine, cosine = math.sin(azimuth), math.cos(azimuth)
    limits = (
        ("relative", PLANE, pair.relative),
        ("across", np.array([[cosine, -sine, 0], [0, 0, 0]]), pair.across),
        ("along", np.array([[sine, cosine, 0], [0, 0, 0]]), pair.along),
        ("relative height", UP, pair.height),
    )
    return [
        Requirement(kind, first, second, axes, allowance.over(math.hypot(east, north)))
        for kind, axes, allowance in limits
        if allowance
    ]
