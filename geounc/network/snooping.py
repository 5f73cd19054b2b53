"""Iterative data snooping: reject the observation with the largest |w|, and test again."""

import numpy as np

from geounc.network.attempt import Attempt
from geounc.network.iteration import Fit
from geounc.network.statistics import W_LIMIT, Reliability
from geounc.network.tables import Floats

_BATCH = 40  # rejections between two full adjustments
_GROSS = 300.0  # a blunder with a larger |w| may have bent the linearisation itself
_INSEPARABLE = 0.999


def snoop(attempt: Attempt, fit: Fit) -> tuple[Fit, dict[int, str]]:
    selection = attempt.selection
    limit = selection.tables.settings.max_iterations
    rejected: dict[int, str] = {}
    while True:
        # A blunder that prevents convergence still stands out at the starting values.
        solver = attempt.solver
        tested = fit if fit.converged else solver.iterate(solver.start(selection.coordinates), 1)
        found = _worst_rows(tested, _BATCH if fit.converged else 1)
        if not found or (not fit.converged and len(rejected) >= _BATCH):
            return fit, rejected
        rejected |= found
        attempt.progress(f"{len(rejected)} observations rejected")
        selection.leave_out(np.isin(np.arange(len(selection.used)), list(found)), found.__getitem__)
        if fit.converged and fit.sum_of_squares**0.5 < _GROSS:
            selection.coordinates = fit.state.coordinates.copy()
        fit = attempt.fit(limit)


def _worst_rows(fit: Fit, most: int) -> dict[int, str]:
    """Dropping a row changes M = P Qvv P by rank one, so each rejection costs only one solve."""
    system = fit.system
    tables, count = system.model.tables, len(system.rows)
    reliability = Reliability(fit, fit.cofactor.selected())
    value, variance = reliability.test_value, reliability.test_variance
    removed: list[Floats] = []
    found: dict[int, str] = {}
    while len(found) < most:
        sizes = np.nan_to_num(np.abs(value / np.sqrt(variance))[:count])
        worst = int(sizes.argmax())
        if sizes[worst] <= W_LIMIT:
            break
        response = fit.cofactor.apply(system.weighted[[worst]].toarray()[0])
        column = system.weight[[worst]].toarray()[0] - system.weighted @ response
        for earlier in removed:
            column -= earlier * earlier[worst]
        removed.append(column / np.sqrt(variance[worst]))

        alike = np.flatnonzero(np.abs(removed[-1] / np.sqrt(variance))[:count] > _INSEPARABLE)
        others = [tables.describe(row) for row in system.rows[alike[alike != worst]][:3]]
        doubt = f"; the test cannot tell it from {', '.join(others)}" if others else ""
        found[int(system.rows[worst])] = f"|w| = {sizes[worst]:.1f} exceeds {W_LIMIT:.2f}{doubt}"

        value = value - column * value[worst] / variance[worst]
        variance = variance - removed[-1] ** 2
        variance[worst] = np.nan
        variance[variance < reliability.floor] = np.nan
        if sizes[worst] > _GROSS:
            break
    return found
