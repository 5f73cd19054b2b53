"""Judges a prediction or an adjustment against the tolerances."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from geounc.network.ellipse import ellipses
from geounc.network.equations import COORDINATES
from geounc.network.solution import Solution
from geounc.network.tables import NONE, Floats, Indices
from geounc.planning.requirements import Requirement, ends, factors, list_requirements
from geounc.planning.tolerance import Tolerance

ROUNDING = 1e-9  # a result this near its limit is on it


@dataclass(frozen=True, slots=True)
class Check:
    """One result against its limit.

    ``kind`` is point, height, relative, across, along or relative height (metres at 95 %),
    blunder shift (metres), redundancy (the limit is the least allowed), or determined.
    ``value`` is infinite where the observations do not determine it.
    """

    kind: str
    subject: str
    value: float
    limit: float
    requirement: Requirement | None = field(default=None, repr=False, compare=False)

    @property
    def usage(self) -> float:
        """The share of the allowance that is used up. Above 1 the check fails."""
        if self.kind == "redundancy":
            return self.limit / self.value if self.value > 0 else math.inf
        return self.value / self.limit if self.limit > 0 else math.inf

    @property
    def passed(self) -> bool:
        return self.usage <= 1 + ROUNDING


@dataclass(frozen=True)
class Verdict:
    checks: list[Check]  # the tightest first
    stated: bool

    @cached_property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if not check.passed]

    @property
    def met(self) -> bool | None:
        """None if the job states no tolerance."""
        return not self.failures if self.stated else None

    @property
    def usage(self) -> float:
        return self.checks[0].usage if self.checks else 0.0


def judge(tolerance: Tolerance, solution: Solution, sought: Iterable[str]) -> Verdict:
    """Any of the ``sought`` points that is not determined fails, whatever the tolerance."""
    if not tolerance.is_stated:
        return Verdict([], stated=False)
    loose = undetermined(solution, sought)
    if solution.internal_defect:
        loose.append("the network's shape")
    checks = [
        *(Check("determined", name, math.inf, 0.0) for name in loose),
        *precision_checks(list_requirements(tolerance, solution), solution),
        *_reliability(tolerance, solution),
    ]
    return Verdict(sorted(checks, key=lambda check: -check.usage), stated=True)


def undetermined(solution: Solution, sought: Iterable[str]) -> list[str]:
    index = {name: row for row, name in enumerate(solution.tables.points.names)}
    absent = np.asarray(np.isnan(solution.coordinates).all(axis=1))
    absent[list(solution.undetermined)] = True
    return [name for name in sought if name not in index or absent[index[name]]]


def judged_rows(solution: Solution) -> Indices:
    """The observations that reliability is asked of: all in use but control."""
    table = solution.tables.observations
    return np.flatnonzero(solution.used & ~table.of_kind(*COORDINATES) & (table.sigma != 0))


def sources_of(check: Check, solution: Solution) -> dict[str, float]:
    """Each source's share of the variance along the axis that a check measures, largest first."""
    need = check.requirement
    if need is None or not 0 < check.value < math.inf:
        return {}
    gradient = np.zeros(solution.coordinates.shape)
    gradient[need.first] = np.linalg.eigh(_projected([need], solution)[0])[1][:, 1] @ need.axes
    if need.second != NONE:
        gradient[need.second] = -gradient[need.first]
    variances = solution.precision.shares(gradient.ravel())
    total = sum(variances.values())
    return {
        name: variances[name] / total for name in sorted(variances, key=lambda n: -variances[n])
    }


def _projected(requirements: list[Requirement], solution: Solution) -> Floats:
    first, second = ends(requirements)
    covariances, paired = solution.precision.covariances[first], second != NONE
    if paired.any():
        covariances[paired] = solution.precision.relative(first[paired], second[paired])
    axes = np.array([each.axes for each in requirements])
    projected: Floats = axes @ covariances @ axes.mT
    return projected


def precision_checks(requirements: list[Requirement], solution: Solution) -> Iterator[Check]:
    if not requirements:
        return
    names, (first, second) = solution.tables.points.names, ends(requirements)
    values = factors(requirements, solution) * ellipses(_projected(requirements, solution))[0]
    absent = np.vstack([np.isnan(solution.coordinates), [False] * 3])
    involved = np.array([each.axes for each in requirements]).any(axis=1)
    values[((absent[first] | absent[second]) & involved).any(axis=1)] = math.inf
    for need, value in zip(requirements, values.tolist(), strict=True):
        subject = "-".join(names[end] for end in (need.first, need.second) if end != NONE)
        yield Check(need.kind, subject, value, need.limit, need)


def _reliability(tolerance: Tolerance, solution: Solution) -> Iterator[Check]:
    statistics = solution.statistics
    for row in judged_rows(solution).tolist() if tolerance.on_reliability else ():
        subject = solution.tables.describe(row)
        if tolerance.redundancy is not None:
            yield Check(
                "redundancy", subject, float(statistics.redundancy[row]), tolerance.redundancy
            )
        if tolerance.blunder_shift is not None:
            shift = float(statistics.mdb_shift[row])
            shift = math.inf if math.isnan(shift) else shift
            yield Check("blunder shift", subject, shift, tolerance.blunder_shift)
