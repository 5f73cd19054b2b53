"""Lets the residuals change the weights: row by row (robust), or kind by kind."""

import numpy as np

from geounc.linalg.arrays import times
from geounc.network.iteration import Fit, Solver
from geounc.network.statistics import Reliability
from geounc.network.system import SOURCES
from geounc.network.tables import Floats, Mask

HUBER = 1.5
_FULL_WEIGHT = 2.5
_NO_WEIGHT = 6.0
_DISCARDED = 1e8  # the variance factor that stands for no weight
_ROUNDS = 60


def robust_fit(solver: Solver, fit: Fit, base: Floats) -> tuple[Fit, Floats]:
    """M-estimation on standardised residuals. Returns each row's factor on its variance.

    Huber's weights, which have one minimum, find the blunders. Weights that fall to zero
    (the IGG III scheme) then take away their pull and give the good rows their weight back.
    """
    limit, count = solver.model.tables.settings.max_iterations, len(base)
    if not fit.converged:
        fit = solver.iterate(solver.start(solver.reference), 1, base)
    reliability = Reliability(fit, fit.cofactor.selected())
    # The yardstick stays that of the stated weights, or a row would excuse itself.
    yardstick, weight = np.sqrt(reliability.test_variance)[:count], fit.system.weight
    factors = np.ones(count)
    for rule in (_huber, _redescending):
        for _ in range(_ROUNDS):
            wanted = rule(np.nan_to_num(np.abs(times(weight, fit.residual))[:count] / yardstick))
            steady = np.abs(1 / wanted - 1 / factors).max() < 2e-3
            if fit.converged and steady and np.abs(np.log(wanted / factors)).max() < 0.05:
                break
            factors = wanted
            fit = solver.iterate(fit.state, limit, base * factors)
    return fit, factors


def _huber(sizes: Floats) -> Floats:
    return np.maximum(sizes / HUBER, 1.0)


def _redescending(sizes: Floats) -> Floats:
    sizes = sizes.clip(_FULL_WEIGHT, _NO_WEIGHT)
    weights = _FULL_WEIGHT / sizes * ((_NO_WEIGHT - sizes) / (_NO_WEIGHT - _FULL_WEIGHT)) ** 2
    return 1 / np.maximum(weights, 1 / _DISCARDED)


def discarded(factors: Floats) -> Mask:
    return factors >= _DISCARDED / 2


def estimate_variances(solver: Solver, fit: Fit) -> tuple[Fit, Floats, dict[str, float]]:
    """Scale each kind's own errors until its residuals agree with them.

    Kinds with too little redundancy for an estimate keep their weights, as do the shared errors.
    """
    model = solver.model
    sources = model.sources[: len(model.rows)]
    factors = np.ones(len(SOURCES))
    components = Reliability(fit, fit.cofactor.selected()).variance_components()
    names = [SOURCES[each] for each in np.unique(sources)]
    names = [name for name in names if components[name].redundancy >= 3]
    for _ in range(_ROUNDS):
        steps = {name: components[name].factor or 1.0 for name in names}
        before = factors.copy()
        for name, step in steps.items():
            factors[SOURCES.index(name)] *= step
        # A kind that fits perfectly would otherwise end up with infinite weight.
        factors = factors.clip(min=0.01)
        if np.abs(factors / before - 1).max() < 1e-4:
            factors = before
            break
        fit = solver.iterate(fit.state, model.tables.settings.max_iterations, factors[sources] ** 2)
        components = Reliability(fit, fit.cofactor.selected()).variance_components()
    return fit, factors[sources] ** 2, {name: float(factors[SOURCES.index(name)]) for name in names}
