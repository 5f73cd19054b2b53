"""Fits one frame to another on the points that both hold."""

from cmath import rect
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from geounc.network.start.frame import Frame

Places = NDArray[np.complex128]

_MOST_TRIED = 10
_SCALE_SLACK = 0.01  # lets a grid scale factor through, but not a blunder


@dataclass(frozen=True)
class Transform:
    """A mirroring if asked for, then a turn and scaling by ``factor``, then a shift."""

    factor: complex = 1
    shift: complex = 0
    mirrored: bool = False

    def __call__(self, position: complex) -> complex:
        return self.factor * (position.conjugate() if self.mirrored else position) + self.shift


def common_points(frame: Frame, base: Frame) -> list[int]:
    smaller, larger = sorted((frame.positions, base.positions), key=len)
    return [point for point in smaller if point in larger]


def fit_on_points(frame: Frame, base: Frame, mirrored: bool = False) -> Transform | None:
    """The transform that most common points agree on. It takes two that lie apart."""
    common = common_points(frame, base)
    source = np.array([frame.positions[point] for point in common], dtype=complex)
    source = source.conjugate() if mirrored else source
    target = np.array([base.positions[point] for point in common], dtype=complex)
    rigid = frame.scaled and base.scaled
    tried = range(0, len(common), len(common) // _MOST_TRIED + 1)
    best, least = None, np.inf
    for pair in map(list, combinations(tried, 2)):
        if fit := _similarity(source[pair], target[pair], rigid):
            gaps = np.abs(fit[0] * source + fit[1] - target)
            typical = np.sort(gaps)[max(len(gaps) // 2, 1)]
            if typical < least:
                best, least = gaps <= 5 * typical + 1e-6, typical
    fit = None if best is None else _similarity(source[best], target[best], rigid)
    return None if fit is None else Transform(*fit, mirrored)


def hinged(frame: Frame, base: Frame, turn: float, spare: complex = 0j) -> Transform:
    """Turn a frame, and hang it on a common point, or else shift it by ``spare``."""
    factor = rect(1, turn)
    for point in common_points(frame, base):
        return Transform(factor, base.positions[point] - factor * frame.positions[point])
    return Transform(factor, spare)


def _similarity(source: Places, target: Places, rigid: bool) -> tuple[complex, complex] | None:
    arms = source - source.mean()
    product = complex(np.vdot(arms, target - target.mean()))
    if abs(product) < 1e-12:
        return None
    factor = product / float(np.vdot(arms, arms).real)
    if rigid and abs(abs(factor) - 1) > _SCALE_SLACK:
        factor /= abs(factor)
    return factor, complex(target.mean() - factor * source.mean())
