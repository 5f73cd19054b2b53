"""How well any choice of sets and sights meets the tolerances."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geounc.network.ellipse import ellipses
from geounc.network.solution import Solution
from geounc.network.statistics import NONCENTRALITY
from geounc.network.tables import NONE, Floats, Indices, Mask
from geounc.planning.design import Design
from geounc.planning.optimise.covariance import Covariance, Inverter
from geounc.planning.optimise.sights import Choice, SightModel
from geounc.planning.requirements import PLANE, UP, Requirement, ends, factors, list_requirements
from geounc.planning.tolerance import Tolerance
from geounc.planning.verdict import ROUNDING

_DETERMINED = 20.0  # metres: far beyond any real result, and far within the model's wide prior
_UNCHECKED = 1e-6
_HOPELESS = 100.0  # usage at which an observation counts as wholly unchecked


class Problem:
    """A design with all the sights that it could have, and what is asked of it.

    ``widest`` has the setups of ``stated`` at one set, with the extra targets after their own.
    ``solution`` is its prediction. ``loose`` says that ``stated`` leaves points undetermined.
    """

    def __init__(
        self, stated: Design, widest: Design, solution: Solution, tolerance: Tolerance, loose: bool
    ) -> None:
        self.design, self.widest, self.tolerance = stated, widest, tolerance
        self.model = model = SightModel(solution, loose=loose)
        self.names = names = solution.tables.points.names
        self.is_extra = np.array(
            [
                setup != NONE and names[target] not in stated.setups[setup].targets
                for setup, target in zip(model.setup.tolist(), model.target.tolist(), strict=True)
            ]
        )
        # Stated sights that have no rows take their time all the same.
        modelled = model.targets(Choice(np.ones(0, dtype=np.intp), ~self.is_extra))
        self._idle = np.array([len(setup.targets) for setup in stated.setups]) - modelled
        self.min_sets, self.max_sets = stated.effort.min_sets, stated.effort.max_sets
        self.slack = ROUNDING / 2
        self.evaluations = 0
        self._set_requirements(solution, loose)
        self._inverter = Inverter(
            model.prior + model.springs, [model.columns, self.columns], model.groups, model.datum
        )

    def _set_requirements(self, solution: Solution, loose: bool) -> None:
        """Scale each so that its limit is a variance of 1."""
        model, needs = self.model, list_requirements(self.tolerance, solution)
        for axis, axes in ((0, PLANE), (2, UP)) if loose else ():
            points = np.flatnonzero(solution.adjusted[:, axis]).tolist()
            needs += [Requirement("determined", each, NONE, axes, _DETERMINED) for each in points]
        self.guards = np.array([each.kind == "determined" for each in needs], dtype=bool)
        first, second = ends(needs)
        column = np.vstack([model.column, [model.size - 1] * 3])
        self.columns = np.hstack([column[first], column[second]])
        scale = factors(needs, solution) / np.array([each.limit for each in needs])
        axes = np.array([each.axes for each in needs]).reshape(-1, 2, 3) * scale[:, None, None]
        self.axes = np.concatenate([axes, -axes], axis=2) * (self.columns < model.size - 1)[:, None]

        low, high = np.sort([model.station, model.target], axis=0).tolist()
        sighted = {(n.first, n.second): k for k, n in enumerate(needs) if n.while_sighted}
        self._imposes = np.array([sighted.get(pair, NONE) for pair in zip(low, high, strict=True)])
        self._unconditional = np.array([not each.while_sighted for each in needs], dtype=bool)
        self.always = self.applying(~self.is_extra)

    def applying(self, active: Mask) -> Mask:
        """The requirements that hold when these sights are taken."""
        applies = np.append(self._unconditional, False)
        applies[self._imposes[active]] = True
        return applies[:-1]

    def uniform(self, sets: int, *, extras: bool) -> Choice:
        return Choice(np.full(self.model.setup_count, sets), extras | ~self.is_extra)

    def targets(self, choice: Choice) -> Indices:
        counts: Indices = self.model.targets(choice) + self._idle
        return counts

    def pointings(self, choice: Choice) -> int:
        return int(choice.sets @ self.targets(choice))

    def assess(self, choice: Choice) -> "Assessment":
        self.evaluations += 1
        model, sights = self.model, np.flatnonzero(choice.active)
        weights = np.asarray(
            np.linalg.inv(model.covariances(sights, model.sets_of(sights, choice))), float
        )
        weighted = weights @ model.design[sights]
        covariance = self._inverter.invert(
            model.columns[sights], model.design[sights].mT @ weighted
        )
        return Assessment(self, choice, sights, weights, weighted, covariance)

    def to_design(self, choice: Choice) -> Design:
        extras: list[list[str]] = [[] for _ in self.design.setups]
        for sight in np.flatnonzero(choice.active & self.is_extra).tolist():
            extras[self.model.setup[sight]].append(self.names[self.model.target[sight]])
        setups = (
            replace(setup, targets=(*setup.targets, *more), sets=sets)
            for setup, more, sets in zip(
                self.design.setups, extras, choice.sets.tolist(), strict=True
            )
        )
        return replace(self.design, setups=tuple(setups))

    def spread(self, columns: Indices, values: Floats) -> Floats:
        """Functions of a few unknowns each (k, 2, w), as dense vectors (unknowns, k, 2)."""
        vectors = np.zeros((self.model.size, len(columns), 2))
        vectors[columns, np.arange(len(columns))[:, None]] = values.mT
        return vectors


@dataclass(frozen=True)
class Testability:
    """The reliability of every row (active sights, 3), as ``network.statistics`` defines it."""

    redundancy: Floats
    test_variance: Floats
    shift: Floats
    judged: Mask


@dataclass(frozen=True)
class Assessment:
    problem: Problem
    choice: Choice
    sights: Indices  # the active ones
    weights: Floats
    weighted: Floats
    covariance: Covariance | None  # None if the choice determines nothing

    @cached_property
    def blocks(self) -> Floats:
        """Each requirement's covariance (2, 2), in units of its limit."""
        problem = self.problem
        if self.covariance is None:
            return np.tile(_HOPELESS**4 * np.eye(2), (len(problem.axes), 1, 1))
        blocks: Floats = problem.axes @ self.covariance.among(problem.columns) @ problem.axes.mT
        return blocks

    @cached_property
    def precision_usage(self) -> Floats:
        usage: Floats = ellipses(self.blocks)[0] * self.problem.applying(self.choice.active)
        return usage

    @cached_property
    def testability(self) -> Testability:
        assert self.covariance is not None
        model, sights = self.problem.model, self.sights
        columns, design = model.columns[sights], model.design[sights]
        response = self.weighted @ self.covariance.among(columns)
        weights = self.weights.diagonal(axis1=1, axis2=2)
        test_variance = weights - (response * self.weighted).sum(axis=2)
        redundancy = 1 - (response * design * model.is_parameter[columns][:, None]).sum(axis=2)
        points, is_height = model.point[columns], model.is_height[columns][:, None]
        # A direction's effect is told in plan, as it involves no height.
        squares = response**2 * (~is_height | (design * is_height).any(axis=2, keepdims=True))
        moves = [
            (squares * ((points == end[:, None]) & (points != NONE))[:, None]).sum(axis=2)
            for end in (model.station[sights], model.target[sights])
        ]
        checked = test_variance > _UNCHECKED * weights
        variance = np.where(checked, test_variance, 1.0)
        shift = np.where(checked, NONCENTRALITY * np.sqrt(np.maximum(*moves) / variance), np.inf)
        judged = model.present[sights] & ~model.is_control[sights, None]
        judged[:, 0] &= np.append(self.problem.targets(self.choice), 0)[model.setup[sights]] > 1
        return Testability(redundancy, test_variance, shift, judged)

    @cached_property
    def reliability_usage(self) -> Floats:
        """By row (active sights, 3): the worse of redundancy and blunder shift."""
        tolerance, usage = self.problem.tolerance, np.zeros((len(self.sights), 3))
        if not tolerance.on_reliability or self.covariance is None:
            return usage
        rows = self.testability
        if tolerance.redundancy is not None:
            usage = tolerance.redundancy / np.maximum(rows.redundancy, 1e-12)
        if tolerance.blunder_shift is not None:
            usage = np.maximum(usage, rows.shift / tolerance.blunder_shift)
        return np.where(rows.judged, usage, 0.0)

    @cached_property
    def usage(self) -> float:
        if self.covariance is None:
            return np.inf
        return float(
            max(self.precision_usage.max(initial=0), self.reliability_usage.max(initial=0))
        )

    @property
    def true_usage(self) -> float:
        """Infinite where only the model's wide priors give a result."""
        loose = self.precision_usage[self.problem.guards].max(initial=0) > 1
        return np.inf if loose or self.usage > 1 / _UNCHECKED else self.usage

    @property
    def passes(self) -> bool:
        limit = 1 + self.problem.slack
        return bool(self.precision_usage.max(initial=0) <= limit and self.usage <= limit)

    @cached_property
    def shortfall(self) -> float:
        """Zero if it passes. Unlike the worst usage, it falls whenever any failure eases."""
        rows = np.minimum(self.reliability_usage, _HOPELESS)
        return float(excess(self.precision_usage).sum() + excess(rows).sum())

    @cached_property
    def pointings(self) -> int:
        return self.problem.pointings(self.choice)


def excess(usage: Floats) -> Floats:
    return np.log(np.maximum(usage, 1.0))
