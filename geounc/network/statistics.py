"""Tests and reliability of the observations, in the forms that hold under correlation.

With P the weight matrix and M = P Qvv P: w = (Pv)ᵢ/√Mᵢᵢ, MDB = δ₀/√Mᵢᵢ and r = (Qvv P)ᵢᵢ.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from geounc.linalg.arrays import Sparse, product_on_own_pattern, row_of_entries, times
from geounc.network.equations import LENGTHS, difference, evaluate
from geounc.network.iteration import Fit
from geounc.network.system import SOURCES
from geounc.network.tables import NONE, Floats

SIGNIFICANCE = 0.001
POWER = 0.8
W_LIMIT = NormalDist().inv_cdf(1 - SIGNIFICANCE / 2)
NONCENTRALITY = W_LIMIT + NormalDist().inv_cdf(POWER)
_UNCHECKED = 1e-6  # below this share of an error showing in the test, there is no test


@dataclass(frozen=True)
class Statistics:
    """One entry for each row of the observation table; NaN where there is none."""

    residual: Floats  # adjusted minus observed
    sigma: Floats  # a priori, with the shared errors
    redundancy: Floats
    w: Floats
    tau: Floats
    mdb: Floats
    mdb_shift: Floats  # how far a bias of that size moves the observation's own points


@dataclass(frozen=True)
class GlobalTest:
    """The two-sided interval in which sigma0 is expected."""

    lower: float
    upper: float
    passed: bool


@dataclass(frozen=True)
class VarianceComponent:
    """How one source's errors compare with what was stated, after Förstner."""

    count: int
    redundancy: float
    factor: float | None  # multiplies the standard deviation


class Reliability:
    """The diagonals behind every statistic, over the rows of the system."""

    def __init__(self, fit: Fit, inverse: Sparse) -> None:
        system = fit.system
        self.fit = fit
        # Row i holds the change in its own unknowns for a unit bias in observation i.
        self.response = product_on_own_pattern(system.weighted, inverse)
        absorbed = system.design.multiply(self.response).tocsr()
        is_parameter = np.arange(system.unknowns.count) < system.unknowns.parameter_count
        self.redundancy = 1 - absorbed @ is_parameter.astype(float)
        self.own_redundancy: Floats = 1 - absorbed.sum(axis=1)
        weights = system.weight.diagonal()
        if system.model.own.correlated:
            self.test_variance = weights - system.weighted.multiply(self.response).sum(axis=1)
        else:
            self.test_variance = weights * self.own_redundancy
        self.test_value = times(system.weight, fit.residual)
        for each in (self.redundancy, self.own_redundancy, self.test_variance):
            each[system.exact] = 0
        shared = system.design.multiply(system.design) @ (~is_parameter).astype(float)
        self.total_variance = system.variance + shared
        rounding = self._rounding(weights) * weights
        self.floor = np.maximum(_UNCHECKED / np.maximum(self.total_variance, 1e-300), rounding)
        self.test_variance[(self.test_variance < self.floor) | (fit.dof == 0)] = np.nan

    def _rounding(self, weights: Floats) -> Floats:
        """Its share of each weight. It grows where shared errors dwarf a setup's own ones."""
        setup, dwarfing = self.fit.system.model.table.setup, self.total_variance * weights
        worst = np.zeros(setup.max(initial=NONE) + 2)
        np.maximum.at(worst, setup, dwarfing[: len(setup)])
        dwarfing[: len(setup)] = np.where(setup == NONE, dwarfing[: len(setup)], worst[setup])
        return np.asarray(np.maximum(1e-11, 2e-15 * dwarfing))

    def statistics(self, sigma0: float | None) -> Statistics:
        fit, system = self.fit, self.fit.system
        table = system.model.tables.observations

        def spread(values: Floats) -> Floats:
            whole = np.full(len(table), np.nan)
            whole[system.rows] = values[: len(system.rows)]
            return whole

        computed = evaluate(table, fit.state.coordinates).value
        computed -= np.append(fit.state.orientations, 0.0)[table.orientation]
        computed[table.of_kind(*LENGTHS)] /= fit.state.scale
        root = np.sqrt(self.test_variance)
        w = spread(self.test_value / root)
        w[np.isnan(table.value)] = np.nan
        unchecked = np.isnan(root) & (np.abs(self.redundancy) < _UNCHECKED)
        return Statistics(
            residual=difference(table, computed, table.value),
            sigma=spread(np.sqrt(self.total_variance)),
            redundancy=spread(np.where(unchecked, 0.0, self.redundancy)),
            w=w,
            tau=w / sigma0 if sigma0 and fit.dof > 1 else w * np.nan,
            mdb=spread(NONCENTRALITY / root),
            mdb_shift=spread(NONCENTRALITY / root * self._largest_shifts()),
        )

    def _largest_shifts(self) -> Floats:
        unknowns, response = self.fit.system.unknowns, self.response
        kept = response.indices < unknowns.coordinate_count
        rows, points = row_of_entries(response)[kept], unknowns.point[response.indices[kept]]
        largest = np.zeros(response.shape[0])
        if len(rows):
            starts = np.flatnonzero(np.diff(rows, prepend=-1) | np.diff(points, prepend=-1))
            np.maximum.at(largest, rows[starts], np.add.reduceat(response.data[kept] ** 2, starts))
        return np.sqrt(largest)

    def variance_components(self) -> dict[str, VarianceComponent]:
        sources = self.fit.system.model.sources
        squares = np.bincount(sources, self.fit.residual * self.test_value)
        shares = np.bincount(sources, self.own_redundancy)
        found = {}
        for number, count in enumerate(np.bincount(sources).tolist()):
            if count:
                square, share = float(squares[number]), max(float(shares[number]), 0.0)
                factor = math.sqrt(square / share) if share > 0.01 and square >= 0 else None
                found[SOURCES[number]] = VarianceComponent(count, share, factor)
        return found


def global_test(sigma0: float, dof: int, confidence: float) -> GlobalTest:
    from scipy.special import chdtri

    tail = (1 - confidence) / 2
    lower, upper = (math.sqrt(chdtri(dof, above) / dof) for above in (1 - tail, tail))
    return GlobalTest(lower, upper, lower <= sigma0 <= upper)


def tau_limit(dof: int, significance: float = SIGNIFICANCE) -> float:
    """Pope's critical value, for more than one degree of freedom."""
    from scipy.special import stdtrit

    t = float(stdtrit(dof - 1, 1 - significance / 2))
    return t * math.sqrt(dof / (dof - 1 + t**2))
