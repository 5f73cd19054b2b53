"""Looks in an adjustment's residuals for a wrong prism constant, scale or refraction.

Each is tested as one more unknown. For a pattern c of errors over the rows, the estimate is
−cᵀPv / cᵀP·Qvv·Pc, and it would lower the sum of squares by (cᵀPv)² / cᵀP·Qvv·Pc.
"""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from geounc.fieldwork.sources import EVERY_TARGET
from geounc.linalg.threads import one_thread
from geounc.models.accuracy import EARTH_RADIUS
from geounc.network.equations import LENGTHS
from geounc.network.solution import Solution
from geounc.network.statistics import NONCENTRALITY
from geounc.network.tables import Floats

_SIGNIFICANT = 4.0**2  # stricter than the w test, since several patterns are tried
_AS_GOOD = 0.95  # of what the worst single observation explains
_TARGETS_TRIED = 5
_LARGEST_CONSTANT = 0.12
_LARGEST_SCALE = 5e-3
_LARGEST_REFRACTION = 6.0


@dataclass(frozen=True)
class _Bias:
    size: float  # observed minus true
    gain: float  # the drop in the sum of squares
    text: str


def find_hints(solution: Solution) -> list[str]:
    """Sentences for the user; none if nothing systematic explains the residuals."""
    hints = _rejected_together(solution)
    single = float(np.nan_to_num(solution.statistics.w**2).max())
    if _fits_well(solution, single):
        return hints
    biases = [each for each in _biases(solution) if each.gain >= _AS_GOOD * single]
    if biases:
        best = max(biases, key=lambda each: each.gain)
        rest = (solution.sum_of_squares - best.gain) / max(solution.dof - 1, 1)
        if best.gain > _SIGNIFICANT * max(rest, 1.0):
            hints.append(best.text)
    return hints


def _fits_well(solution: Solution, single: float) -> bool:
    """The largest w² of n good observations is near 2 ln n."""
    test = solution.global_test
    if test is None or solution.sigma0 is None:
        return True
    return solution.sigma0 <= test.upper and single < 2 * np.log(solution.used.sum()) + 4


def _biases(solution: Solution) -> list[_Bias]:
    table, rows = solution.tables.observations, solution.system.rows
    root = np.nan_to_num(NONCENTRALITY / solution.statistics.mdb[rows])
    weighted = np.nan_to_num(solution.statistics.w[rows]) * root
    lengths, targets = table.of_kind(*LENGTHS)[rows], table.target[rows]
    if not lengths.any():
        return []
    # Ignoring the correlation of residuals gives a cheap list of targets worth a true test.
    checked = lengths & (root > 0)
    sums, squares, counts = (
        np.bincount(targets[checked], each[checked]) for each in (weighted, root**2, checked)
    )
    rough = np.where(counts > 1, sums**2 / np.maximum(squares, 1e-300), 0)
    tried = [each for each in np.argsort(-rough)[:_TARGETS_TRIED].tolist() if rough[each] > 4]
    patterns = [np.where(lengths, table.value[rows], 0), _bending(solution), lengths]
    patterns += [lengths & (targets == each) for each in tried]
    (scale, scale_gain), (bend, bend_gain), *constants = _estimate(
        solution, np.column_stack(patterns), weighted
    )

    names = solution.tables.points.names
    found = [_Bias(scale, scale_gain, _scale_text(scale, solution))] * (abs(scale) < _LARGEST_SCALE)
    if bend and abs(bend) < _LARGEST_REFRACTION:
        found.append(_Bias(bend, bend_gain, _refraction_text(bend, solution)))
    for target, (size, gain) in zip([None, *tried], constants, strict=True):
        # Where lines are equally long, a constant in all of them cannot be told from a scale.
        if abs(size) < _LARGEST_CONSTANT and (target is not None or gain > scale_gain + 4):
            found.append(
                _Bias(size, gain, _prism_text(None if target is None else names[target], size))
            )
    return found


def _bending(solution: Solution) -> Floats:
    """What one unit more of k does to each zenith angle that is corrected for refraction."""
    table, rows, plane = solution.tables.observations, solution.system.rows, solution.coordinates
    line = plane[table.target[rows], :2] - plane[table.station[rows], :2]
    level = np.nan_to_num(np.linalg.norm(line, axis=1))
    return np.where(table.curvature[rows] != 0, -level / (2 * EARTH_RADIUS), 0)


def _refraction_text(size: float, solution: Solution) -> str:
    curvature = solution.tables.observations.curvature
    applied = 1 - 2 * EARTH_RADIUS * float(curvature[curvature != 0].mean())
    return (
        f"The zenith angles fit a refraction coefficient of {applied + size:.2f} rather than "
        f"{applied:.2f}. State it with its uncertainty under [weather], as in refraction = "
        f'"{applied + size:.2f} +- 0.5". If only one face was read, check the index error first.'
    )


def _estimate(solution: Solution, patterns: Floats, weighted: Floats) -> list[tuple[float, float]]:
    system = solution.system
    padded: Floats = np.pad(patterns, ((0, system.design.shape[0] - len(patterns)), (0, 0)))
    whole = (padded * np.asarray(system.weight @ padded)).sum(axis=0)
    right = np.asarray(system.weighted.T @ padded, dtype=float)
    with one_thread():
        left = whole - (right * solution.precision._cofactor.apply(right)).sum(axis=0)
    seen = left > 1e-7 * whole  # a free network absorbs a scale, and a side shot a constant
    sizes = np.where(seen, -(weighted @ patterns) / np.where(seen, left, 1), 0)
    return list(zip(sizes.tolist(), (sizes**2 * left).tolist(), strict=True))


def _rejected_together(solution: Solution) -> list[str]:
    """Of a line measured both ways, the test may have rejected the sound way."""
    if not solution.rejected:
        return []
    table, names = solution.tables.observations, solution.tables.points.names
    kept = solution.used & table.of_kind(*LENGTHS)
    lines = set(zip(table.station[kept].tolist(), table.target[kept].tolist(), strict=True))
    errors: defaultdict[int, list[float]] = defaultdict(list)
    for row in (row for row in solution.rejected if table.kind[row] in LENGTHS):
        station, target = int(table.station[row]), int(table.target[row])
        residual = float(solution.statistics.residual[row])
        errors[target].append(-residual)
        if (target, station) in lines:
            errors[station].append(residual)
    hints = []
    for target, sizes in errors.items():
        usual = median(sizes)
        alike = [size for size in sizes if abs(size - usual) < abs(usual) / 3]
        if len(alike) > max(1, len(sizes) / 2) and abs(usual) < _LARGEST_CONSTANT:
            hints.append(_prism_text(names[target], fmean(alike)))
    return hints[:_TARGETS_TRIED]


def _prism_text(target: str | None, size: float) -> str:
    amount = f"{1e3 * abs(size):.1f} mm too {'long' if size > 0 else 'short'}"
    fix = f'"{-1e3 * size:.1f} mm"'
    if target is None:
        return (
            f"All distances seem {amount}. Check the prism constant; "
            f'prism_corrections = {{ "{EVERY_TARGET}" = {fix} }} in a job corrects them.'
        )
    return (
        f"The distances to {target} seem {amount}. Check the prism constant on that target; "
        f'prism_corrections = {{ "{target}" = {fix} }} in a job corrects them.'
    )


def _scale_text(size: float, solution: Solution) -> str:
    table = solution.tables.observations
    applied = float(table.scale[solution.used & table.of_kind(*LENGTHS)].mean())
    advice = "If the control is on a map grid, add crs or scale_factor to the job."
    if applied != 1:
        advice = "Check the crs, the heights or the scale_factor, and the atmospheric correction."
    return (
        f"The distances seem {1e6 * abs(size):.0f} ppm too {'long' if size > 0 else 'short'} for "
        f"the control: a scale factor of {applied * (1 - size):.6f} would fit. {advice}"
    )
