"""Looks in an adjustment's residuals for a wrong prism constant or a missing scale factor.

Each is tested as one more unknown. For a pattern c of errors over the rows, the estimate is
−cᵀPv / cᵀP·Qvv·Pc, and it would lower the sum of squares by (cᵀPv)² / cᵀP·Qvv·Pc.
"""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from geounc.linalg.threads import one_thread
from geounc.network.equations import LENGTHS
from geounc.network.solution import Solution
from geounc.network.statistics import NONCENTRALITY
from geounc.network.tables import Floats

_SIGNIFICANT = 4.0**2  # stricter than the w test, since several patterns are tried
_AS_GOOD = 0.95  # of what the worst single observation explains
_TARGETS_TRIED = 5
_LARGEST_CONSTANT = 0.12
_LARGEST_SCALE = 5e-3


@dataclass(frozen=True)
class _Bias:
    size: float  # observed minus true
    gain: float  # the drop in the sum of squares
    text: str


def find_hints(solution: Solution) -> list[str]:
    """Sentences for the user; none if nothing systematic explains the residuals."""
    hints = _rejected_together(solution)
    if solution.dof < 1:
        return hints
    single = float(np.nan_to_num(solution.statistics.w**2).max())
    biases = [each for each in _biases(solution) if each.gain >= _AS_GOOD * single]
    if biases:
        best = max(biases, key=lambda each: each.gain)
        rest = (solution.sum_of_squares - best.gain) / max(solution.dof - 1, 1)
        if best.gain > _SIGNIFICANT * max(rest, 1.0):
            hints.append(best.text)
    return hints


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
    patterns = [np.where(lengths, table.value[rows], 0), lengths]
    patterns += [lengths & (targets == each) for each in tried]
    (scale, scale_gain), *constants = _estimate(solution, np.column_stack(patterns), weighted)

    names = solution.tables.points.names
    found = [_Bias(scale, scale_gain, _scale_text(scale, solution))] * (abs(scale) < _LARGEST_SCALE)
    for target, (size, gain) in zip([None, *tried], constants, strict=True):
        # Where lines are equally long, a constant in all of them cannot be told from a scale.
        if abs(size) < _LARGEST_CONSTANT and (target is not None or gain > scale_gain + 4):
            found.append(
                _Bias(size, gain, _prism_text(None if target is None else names[target], size))
            )
    return found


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
    table, names = solution.tables.observations, solution.tables.points.names
    errors: defaultdict[int, list[float]] = defaultdict(list)
    for row in solution.rejected:
        if table.kind[row] in LENGTHS:
            errors[int(table.target[row])].append(-float(solution.statistics.residual[row]))
    return [
        _prism_text(names[target], fmean(sizes))
        for target, sizes in errors.items()
        if len(sizes) > 1
        and max(sizes) - min(sizes) < abs(fmean(sizes)) / 2 < _LARGEST_CONSTANT / 2
    ]


def _prism_text(target: str | None, size: float) -> str:
    amount = f"{1e3 * abs(size):.1f} mm too {'long' if size > 0 else 'short'}"
    fix = f'"{-1e3 * size:.1f} mm"'
    if target is None:
        return (
            f"All distances seem {amount}. Check the prism constant; "
            f"prism_constant = {fix} in a job corrects them."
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
