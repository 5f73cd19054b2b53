"""Numerical derivatives of a function that may be noisy, coarsely rounded or close to a kink."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.graph import Floats

_EPSILON = float(np.finfo(float).eps)
# With a simple ratio, the two differences of a rounded function would often agree by chance.
_RATIO = (5**0.5 - 1) / 2
_SETTLED, _USABLE = 1e-6, 1e-2
_NARROWER, _WIDER = (16.0**-1, 16.0**-2, 16.0**-3), tuple(16.0**power for power in range(1, 9))


class _Estimate(NamedTuple):
    """``error`` is infinite where a step left the result unchanged, and ``flat`` where all did."""

    slope: Floats
    error: Floats
    rounding: Floats
    flat: Any


def _estimate(moved: Callable[[Any], Floats], x: Any, centre: Floats, step: Any) -> _Estimate:
    """Richardson's slope from two central differences."""
    slopes, bends, unchanged = [], [], []
    for size in (step, step * _RATIO):
        above, below = x + size, x - size
        try:
            ahead, behind = moved(above) - centre, moved(below) - centre
        except (ArithmeticError, ValueError):  # The step left the function's domain.
            zeros = np.zeros(centre.shape)
            return _Estimate(zeros, zeros + np.inf, zeros, False)
        slopes.append((ahead - behind) / (above - below))
        bends.append(ahead / (above - x) + behind / (x - below))
        unchanged += [ahead == 0, behind == 0]
    rounding = 8 * _EPSILON * (np.abs(centre) + np.abs(ahead)) / step
    # The two one-sided slopes meet as the step shrinks, unless there is a kink.
    kink = np.abs(bends[1] - _RATIO * bends[0])
    error = np.abs(slopes[1] - slopes[0]) + kink + rounding
    slope = (slopes[1] - _RATIO**2 * slopes[0]) / (1 - _RATIO**2)
    still = np.any(unchanged, axis=0)
    return _Estimate(slope, np.where(still, np.inf, error), rounding, np.all(unchanged, axis=0))


def numerical_slope(
    moved: Callable[[Any], Floats], x: Any, uncertainty: Any, centre: Floats, name: str
) -> Floats:
    """The derivatives of ``moved``, whose results lie along the first axis and are ``centre`` at x.

    The first step follows the uncertainty, which is the scale on which the slope has to hold.
    Other steps are tried until one gives slopes that agree.
    """
    first = np.maximum(uncertainty / 32, 1e-11 * np.abs(x))
    first = np.where(uncertainty > 0, first, 1e-6 * np.where(x == 0, 1, np.abs(x)))
    widest = np.maximum(8 * uncertainty, 1e-2 * np.maximum(np.abs(x), 1))
    with np.errstate(all="ignore"):
        slope, error, rounding, flat = _estimate(moved, x, centre, first)
        # A result that ignores this argument is believed if another one responds to it.
        ignored = flat & ~np.all(flat, axis=0) if np.ndim(flat) else flat
        vanishing = np.where(np.isfinite(error), 1e-3 * error, 0)
        allowed = _USABLE * np.abs(slope) + 10 * rounding
        for factor in (*_NARROWER, *_WIDER):
            if (ignored | (error <= _SETTLED * np.abs(slope))).all():
                break
            step = np.clip(first * factor, 1e-14 * np.abs(x), widest)
            trial = _estimate(moved, x, centre, step)
            better = (trial.error < error) & ~np.asarray(ignored)
            # Where the slope is zero, a right estimate only shows in an error that keeps falling.
            limit = _USABLE * np.abs(trial.slope) + 10 * trial.rounding + vanishing * (factor < 1)
            slope, error = (
                np.where(better, trial.slope, slope),
                np.where(better, trial.error, error),
            )
            allowed, flat = np.where(better, limit, allowed), flat | trial.flat
            if np.all(step >= widest):
                break
    constant = flat & np.isinf(error)
    if np.any((error > allowed) & ~constant & (uncertainty > 0)):
        raise InputError(
            f"{name} has no derivative at the estimate: it jumps, has a kink, ends there, or "
            "rounds its result too coarsely. Use geounc.monte_carlo."
        )
    return np.where(np.isinf(error), 0.0, slope)
