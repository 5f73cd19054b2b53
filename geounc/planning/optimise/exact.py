"""Branch and bound over the options of each setup.

For any vector y, the variance of gᵀx is at least (gᵀy)² / yᵀNy (Cauchy-Schwarz). The normal
matrix N is a sum over setups, so a design can only pass if the energies yᵀNy of its setups add up
to (gᵀy)² / limit. Each design that fails gives such a bound, from y = Qg, that rules out itself
and most designs like it. What the bounds leave is tried in order of cost.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from geounc.network.tables import NONE, Floats, Indices, Mask
from geounc.planning.optimise.problem import Assessment, Problem
from geounc.planning.optimise.sights import Choice

_SAFETY = 1e-7  # keeps rounding from ruling out a design that is on its limit
_NEW_BOUNDS = 3  # from each failure
_KEPT_BOUNDS = 48
_WORK_PER_ROUND = 12_000_000
_ROUNDS = 40


class _Menu:
    """The options of one setup: a number of sets with a selection of its sights."""

    def __init__(self, problem: Problem, setup: int, free: Mask, taken: Mask, own: Mask) -> None:
        model = problem.model
        self.sights = sights = np.flatnonzero((model.setup == setup) & (free | taken))
        open_places = np.flatnonzero(free[sights]).tolist()
        picks = [p for n in range(len(open_places) + 1) for p in combinations(open_places, n)]
        self.masks = np.array([~free[sights] | np.isin(range(len(sights)), p) for p in picks])
        self.masks = self.masks.reshape(len(picks), len(sights))
        levels = np.arange(problem.min_sets, problem.max_sets + 1)
        self.sets = np.repeat(levels, len(picks))
        stated = len(problem.design.setups[setup].targets)
        targets = stated + (self.masks & problem.is_extra[sights]).sum(axis=1)
        self.pointings: Indices = np.outer(levels, targets).ravel()

        # The setup's own unknowns, such as its orientation, take whatever values suit it best.
        columns = model.columns[sights]
        local = np.unique(columns[own[columns]])
        self._columns, self._shared = columns, model.design[sights] * ~own[columns][:, None]
        self._local = model.design[sights] @ (columns[:, :, None] == local)
        self._weights = np.linalg.inv(
            [model.covariances(sights, np.full(len(sights), sets)) for sets in levels]
        )
        normals = np.einsum(
            "ps,nsij->npij", self.masks, self._local.mT @ self._weights @ self._local
        )
        self._inverses = np.linalg.inv(normals + np.diag(model.prior[local]))

    def energies(self, vectors: Floats) -> Floats:
        """(options, vectors)."""
        strain = self._shared @ vectors[self._columns]
        force = self._weights @ strain
        pull = np.einsum("ps,nsik->npik", self.masks, self._local.mT @ force)
        energy = self.masks @ (strain * force).sum(axis=2) - (pull * (self._inverses @ pull)).sum(2)
        return np.asarray(energy).reshape(-1, vectors.shape[1])


@dataclass(frozen=True)
class Outcome:
    best: Assessment | None  # a design cheaper than was asked for, if one was found
    proven: bool  # no cheaper one exists among the options


class Search:
    """Chooses the sets, and among the ``free`` sights. Those ``taken`` are always observed."""

    def __init__(self, problem: Problem, free: Mask, taken: Mask) -> None:
        self.problem, model = problem, problem.model
        self._taken = taken & ~free
        lowest, highest = np.full(model.size, model.setup_count), np.full(model.size, NONE)
        np.minimum.at(lowest, model.columns, model.setup[:, None])
        np.maximum.at(highest, model.columns, model.setup[:, None])
        self._own = (lowest == highest) & (lowest != NONE) & (model.point == NONE)
        self._own[-1] = False
        self._menus = [
            _Menu(problem, setup, free, taken, self._own) for setup in range(model.setup_count)
        ]
        self._least = sum(int(menu.pointings.min()) for menu in self._menus)
        self._costs = [menu.pointings - menu.pointings.min() for menu in self._menus]
        # For each setup (options, bounds): a design passes only if every column sums to 1.
        self._shares = [np.empty((len(costs), 0)) for costs in self._costs]
        self._failed: set[bytes] = set()

    def run(self, seeds: list[Assessment], below: float, evaluations: int) -> Outcome:
        """Look for the cheapest design of fewer pointings than ``below``."""
        stop = self.problem.evaluations + evaluations
        most = int(min(below - 1 - self._least, sum(costs.max() for costs in self._costs)))
        if most < 0:
            return Outcome(None, proven=True)
        for seed in seeds:
            self._add_bounds(seed)
        best, budget, step, cleared = None, 0, 1, -1
        for _ in range(_ROUNDS):
            reach = self._reach(most)
            possible = np.flatnonzero((reach[0] >= 1).all(axis=1))
            cleared = max(cleared, int(possible[0]) - 1 if len(possible) else most)
            if cleared >= most or self.problem.evaluations >= stop:
                break
            budget = min(max(budget, cleared + 1), most)
            candidates, complete = self._candidates(reach, budget)
            known = len(self._failed)
            found = self._first_passing(candidates, stop)
            if found:
                best, most = found, found.pointings - 1 - self._least
                if complete:
                    return Outcome(best, proven=True)
            elif complete and self.problem.evaluations < stop:
                cleared, budget, step = budget, budget + step, 2 * step
            elif len(self._failed) == known:
                if budget == most:
                    break
                budget, step = budget + step, 2 * step
            if cleared >= most:
                break
        return Outcome(best, proven=cleared >= most)

    def _add_bounds(self, design: Assessment) -> list[Floats]:
        """Derive bounds from a design's tightest requirements. Returns their shares."""
        problem, model = self.problem, self.problem.model
        usage = design.precision_usage * problem.always
        needs = np.argsort(-usage, kind="stable")[:_NEW_BOUNDS]
        needs = needs[usage[needs] > 0.95]
        if design.covariance is None or not len(needs):
            return []
        major = np.linalg.eigh(design.blocks[needs])[1][:, :, 1]
        gradients = (problem.spread(problem.columns[needs], problem.axes[needs]) * major).sum(
            axis=2
        )
        vectors = design.covariance.apply(gradients)
        needed = (gradients * vectors).sum(axis=0) ** 2 * (1 - _SAFETY)

        outside = np.flatnonzero(model.setup == NONE)
        strain = model.design[outside] @ vectors[model.columns[outside]]
        force = np.linalg.solve(model.covariances(outside, np.ones_like(outside)), strain)
        given = (strain * force).sum(axis=(0, 1)) + (model.prior * ~self._own) @ vectors**2
        shares = [menu.energies(vectors) / needed for menu in self._menus]
        shares[0] += given / needed
        self._shares = [
            np.hstack([old, new])[:, -_KEPT_BOUNDS:]
            for old, new in zip(self._shares, shares, strict=True)
        ]
        return shares

    def _reach(self, most: int) -> list[Floats]:
        """For each setup (budget, bounds): the most that it and those after it can add."""
        tables = [np.zeros((most + 1, self._shares[0].shape[1]))]
        for costs, shares in zip(self._costs[::-1], self._shares[::-1], strict=True):
            table = np.full_like(tables[-1], -np.inf)
            for cost in np.unique(costs[costs <= most]).tolist():
                gained = tables[-1][: most + 1 - cost] + shares[costs == cost].max(axis=0)
                np.maximum(table[cost:], gained, out=table[cost:])
            tables.append(table)
        return tables[::-1]

    def _candidates(self, reach: list[Floats], budget: int) -> tuple[Indices, bool]:
        """The designs within the budget that no bound rules out, and whether that is all."""
        bounds = reach[0].shape[1]
        room = max(64, _WORK_PER_ROUND // (sum(map(len, self._costs)) * (bounds + 4)))
        chosen = np.empty((1, 0), dtype=np.intp)
        left, sums = np.array([budget]), np.zeros((1, bounds))
        margin, complete = np.zeros(1), True
        for costs, shares, ahead in zip(self._costs, self._shares, reach[1:], strict=True):
            if len(left) > room:
                kept, complete = np.argsort(-margin, kind="stable")[:room], False
                chosen, left, sums = chosen[kept], left[kept], sums[kept]
            parent, option = np.nonzero(left[:, None] >= costs)
            left, sums = left[parent] - costs[option], sums[parent] + shares[option]
            margin = (sums + ahead[left]).min(axis=1, initial=np.inf)
            alive = margin >= 1
            chosen = np.column_stack([chosen[parent[alive]], option[alive]])
            left, sums, margin = left[alive], sums[alive], margin[alive]
        return chosen[np.lexsort((-margin, -left))], complete

    def _first_passing(self, candidates: Indices, stop: int) -> Assessment | None:
        while len(candidates) and self.problem.evaluations < stop:
            options, candidates = candidates[0], candidates[1:]
            if options.tobytes() in self._failed:
                continue
            trial = self.problem.assess(self._choice(options))
            if trial.passes:
                return trial
            self._failed.add(options.tobytes())
            if trial.precision_usage.max(initial=0) > 1 and (shares := self._add_bounds(trial)):
                sums = sum(each[at] for each, at in zip(shares, candidates.T, strict=True))
                candidates = candidates[np.min(sums, axis=1) >= 1]
        return None

    def _choice(self, options: Indices) -> Choice:
        active, sets = self._taken.copy(), []
        for menu, option in zip(self._menus, options.tolist(), strict=True):
            active[menu.sights] = menu.masks[option % len(menu.masks)]
            sets.append(menu.sets[option])
        return Choice(np.array(sets), active)
