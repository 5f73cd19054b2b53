"""Forecasts what each single change would do to the tightest checks, by low-rank updates.

Taking or leaving a sight with rows A and covariance C changes Q by ∓ Q Aᵀ (C ± A Q Aᵀ)⁻¹ A Q.
A change of sets is forecast row by row, which neglects how the rows of a setup check each other.
"""

from dataclasses import dataclass

import numpy as np

from geounc.network.tables import NONE, Floats, Indices
from geounc.planning.optimise.problem import Assessment
from geounc.planning.optimise.sights import Choice

_WATCHED = 24


@dataclass(frozen=True)
class Moves:
    """Each move changes the sets of ``setup`` by ``step``, or else switches ``sight``."""

    step: int
    setup: Indices
    sight: Indices
    pointings: Indices  # that it costs or saves
    change: Floats  # (moves, watched, 3): in the two variances and their covariance

    def apply(self, choice: Choice, moves: list[int]) -> Choice:
        sets, active = choice.sets.copy(), choice.active.copy()
        for move in moves:
            if self.sight[move] == NONE:
                sets[self.setup[move]] += self.step
            else:
                active[self.sight[move]] = self.step > 0
        return Choice(sets, active)


def _products(left: Floats, right: Floats) -> Floats:
    """From two arrays (moves, rows, watched, 2) to the entries 00, 11 and 01 of leftᵀ right."""
    terms = (left[..., i] * right[..., j] for i, j in ((0, 0), (1, 1), (0, 1)))
    return np.stack([term.sum(axis=1) for term in terms], axis=-1)


def _tightest(usage: Floats) -> Indices:
    """The worst, and a sample of the other failures."""
    order = np.argsort(-usage, kind="stable")
    failing = int((usage > 1).sum())
    if failing <= _WATCHED:
        return order[: min(_WATCHED, np.count_nonzero(usage))]
    return order[(np.linspace(0, 1, _WATCHED) * (failing - 1)).astype(np.intp)]


class Forecast:
    """Watches a pair of linear functions for each check.

    For a requirement they are its axes. For an observation they are its own row and its weighted
    row, whose covariance is one minus the redundancy number.
    """

    def __init__(self, now: Assessment) -> None:
        assert now.covariance is not None
        self.now, self._covariance = now, now.covariance
        problem, model = now.problem, now.problem.model
        self._needs = _tightest(now.precision_usage)
        self._rows = np.divmod(_tightest(now.reliability_usage.ravel()), 3)
        sights, slots = now.sights[self._rows[0]], self._rows[1]
        columns = model.columns[sights]
        own = model.design[sights, slots] * model.is_parameter[columns]
        vectors = np.hstack(
            [
                problem.spread(problem.columns[self._needs], problem.axes[self._needs]),
                problem.spread(columns, np.stack([own, now.weighted[self._rows]], axis=1)),
            ]
        )
        self._watched = vectors.shape[1]
        self._images = now.covariance.apply(vectors.reshape(model.size, -1))

    def usage(self, change: Floats) -> Floats:
        """Of the watched checks (..., watched) after a change (..., watched, 3)."""
        now, count = self.now, len(self._needs)
        after = now.blocks[self._needs][:, (0, 1, 0), (0, 1, 1)] + change[..., :count, :]
        first, second, both = np.moveaxis(after, -1, 0)
        largest = (first + second) / 2 + np.sqrt((first - second) ** 2 / 4 + both**2)
        usage: Floats = np.sqrt(np.maximum(largest, 0))
        if count == self._watched:
            return usage
        return np.concatenate([usage, self._reliability(change[..., count:, :])], axis=-1)

    def _reliability(self, change: Floats) -> Floats:
        now, tolerance, rows = self.now, self.now.problem.tolerance, self._rows
        usage = np.zeros(change.shape[:-1])
        if tolerance.redundancy is not None:
            redundancy = now.testability.redundancy[rows] - change[..., 2]
            usage = tolerance.redundancy / np.maximum(redundancy, tolerance.redundancy / 100)
        if tolerance.blunder_shift is not None:
            floor = 1e-6 * now.weights[rows[0], rows[1], rows[1]]
            before = np.maximum(now.testability.test_variance[rows], floor)
            shift = np.minimum(now.testability.shift[rows] / tolerance.blunder_shift, 100)
            eased = shift * np.sqrt(before / np.maximum(before - change[..., 1], floor))
            usage = np.maximum(usage, eased)
        return usage

    def moves(self, step: int) -> Moves:
        """All that add work (``step`` 1) or save it (−1)."""
        problem, choice = self.now.problem, self.now.choice
        limit = problem.max_sets if step > 0 else problem.min_sets
        setups = np.flatnonzero(choice.sets != limit)
        sights = np.flatnonzero(problem.is_extra & (choice.active == (step < 0)))
        owners = problem.model.setup[sights]
        return Moves(
            step,
            np.concatenate([setups, owners]),
            np.concatenate([np.full(len(setups), NONE), sights]),
            np.concatenate([problem.targets(choice)[setups], choice.sets[owners]]),
            np.concatenate([self._of_sets(step)[setups], self._of_sights(sights, step)]),
        )

    def _responses(self, rows: Floats, sights: Indices) -> tuple[Floats, Floats]:
        """rows · Q · watched functions, and rows · Q · rowsᵀ."""
        columns = self.now.problem.model.columns[sights]
        return rows @ self._images[columns], rows @ self._covariance.among(columns) @ rows.mT

    def _of_sights(self, sights: Indices, step: int) -> Floats:
        model = self.now.problem.model
        response, known = self._responses(model.design[sights], sights)
        own = model.covariances(sights, model.sets_of(sights, self.now.choice))
        # A sight that nothing checks cannot be left, which shows as a huge change.
        gain = np.linalg.inv(own * (1 + 1e-9) + step * known) @ response
        shape = (len(sights), 3, self._watched, 2)
        return -step * _products(response.reshape(shape), gain.reshape(shape))

    def _of_sets(self, step: int) -> Floats:
        now, model = self.now, self.now.problem.model
        response, known = self._responses(now.weighted, now.sights)
        sets = model.sets_of(now.sights, now.choice)
        added = model.per_set[now.sights] * (1 / np.maximum(sets + step, 1) - 1 / sets)[:, None]
        tested = np.maximum((now.weights - known).diagonal(axis1=1, axis2=2), 0)
        response = response.reshape(len(sets), 3, self._watched, 2)
        by_sight = _products(response, response * (added / (1 + added * tested))[:, :, None, None])
        change = np.zeros((model.setup_count + 1, self._watched, 3))
        np.add.at(change, model.setup[now.sights], by_sight)
        return change[:-1]
