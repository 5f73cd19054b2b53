"""Fits a local frame to the control on sights between them, where common points do not suffice.

This covers a traverse that only sights its closing point, and Marek's problem of two stations
that each see two other known points.
"""

import math
from cmath import phase, rect
from itertools import product

import numpy as np

from geounc.network.start.consensus import AGREEMENT, penalty, wrap
from geounc.network.start.fitting import Transform, common_points
from geounc.network.start.frame import Frame
from geounc.network.start.locate import CLEAR_MARGIN
from geounc.network.tables import Floats

_MOST_OF_A_KIND = 30
_TURNS = 8


class Ties:
    """The observations whose misfit depends on how ``frame`` is laid on ``world``."""

    def __init__(self, frame: Frame, world: Frame) -> None:
        self._frame, self._world = frame, world
        self._common = common_points(frame, world)[:_MOST_OF_A_KIND]
        self._lengths: list[tuple[int, int, float]] = []
        self._angles: list[tuple[int, int | None, int, float]] = []  # no backsight: from north
        sights, local, known = frame.sights, frame.positions, world.positions
        stations = dict.fromkeys(local)
        for point in local.keys() - known.keys():
            outside = [o for o in sights.neighbours[point] if o in known and o not in local]
            stations.update(dict.fromkeys(outside))
            lengths = sights.lengths[point]
            self._lengths += [(point, o, lengths[o]) for o in outside if o in lengths]
        for station in stations:
            self._add_angles(station)
        del self._lengths[_MOST_OF_A_KIND:], self._angles[_MOST_OF_A_KIND:]
        self._size = max(abs(place - next(iter(local.values()))) for place in local.values()) or 1.0

    def __len__(self) -> int:
        return 2 * len(self._common) + len(self._lengths) + len(self._angles)

    @property
    def has_sights(self) -> bool:
        return bool(self._lengths) or any(back is not None for _, back, _, _ in self._angles)

    def cost(self, transform: Transform) -> float:
        return sum(map(penalty, self._misfits(transform)))

    def solutions(self) -> list[Transform]:
        """All distinct transforms that fit best, found by least squares from many starts."""
        unknowns = 3 if self._frame.scaled else 4
        if len(self) < unknowns or not self._anchors():
            return []
        mirrorings = (False,) if self._frame.handed else (False, True)
        starts = product(mirrorings, range(_TURNS), (0, 1, -0.5 + 0.9j, -0.5 - 0.9j))
        found = [self._descend(m, math.tau * turn / _TURNS, aside) for m, turn, aside in starts]
        ranked = sorted((each for each in found if each is not None), key=self.cost)
        distinct: list[Transform] = []
        for each in ranked:
            if self.cost(each) < self.cost(ranked[0]) + CLEAR_MARGIN and all(
                self.gap(each, other) > AGREEMENT for other in distinct
            ):
                distinct.append(each)
        return distinct

    def gap(self, first: Transform, second: Transform) -> float:
        """How far two transforms part a point at most, over the size of the frame."""
        moved = max(abs(first(place) - second(place)) for place in self._frame.positions.values())
        return moved / (self._size * abs(first.factor))

    def _add_angles(self, station: int) -> None:
        local, known = self._frame.positions, self._world.positions

        def is_tie(*points: int) -> bool:
            inside = self._frame.handed and all(point in local for point in points)
            return not inside and not all(point in known for point in points)

        for bundle in self._frame.sights.bundles.get(station, ()):
            seen = [(t, v) for t, v in bundle.directions.items() if t in local or t in known]
            if bundle.from_north:
                self._angles += [
                    (station, None, t, v) for t, v in seen if not (station in known and t in known)
                ]
            elif seen:
                own = local if station in local else known
                back, zero = next((each for each in seen if each[0] in own), seen[0])
                self._angles += [
                    (station, back, t, v - zero)
                    for t, v in seen
                    if t != back and is_tie(station, back, t)
                ]

    def _misfits(self, transform: Transform) -> list[float]:
        local, known = self._frame.positions, self._world.positions

        def at(point: int) -> complex:
            return known[point] if point in known else transform(local[point])

        size = self._size * abs(transform.factor)
        gaps = [(transform(local[point]) - known[point]) / size for point in self._common]
        misfits = [part for gap in gaps for part in (gap.real, gap.imag)]
        misfits += [abs(at(one) - at(other)) / value - 1 for one, other, value in self._lengths]
        for station, back, target, value in self._angles:
            zero = 0.0 if back is None else phase(at(back) - at(station))
            misfits.append(wrap(phase(at(target) - at(station)) - zero - value))
        return misfits

    def _anchors(self) -> list[complex]:
        known = self._world.positions
        named = [p for tie in (*self._lengths, *self._angles) for p in tie[:-1]] + self._common
        return [known[int(point)] for point in named if point in known]

    def _descend(self, mirrored: bool, turn: float, aside: complex) -> Transform | None:
        """The nearest minimum, unless it fits badly or leaves the frame free to move."""
        from scipy.optimize import least_squares

        anchors = self._anchors()
        centre = sum(anchors) / len(anchors)
        reach = max(abs(anchor - centre) for anchor in anchors)
        scale = 1.0 if self._frame.scaled else (reach or 1.0) / self._size
        reach = max(reach, self._size * scale)
        pivot = next(iter(self._frame.positions.values()))

        def transform(x: Floats) -> Transform:
            growth = math.exp(min(max(x[3], -20), 20)) if len(x) > 3 else 1.0
            factor = rect(scale * growth, x[2])
            shift = centre + reach * complex(x[0], x[1]) - Transform(factor, 0, mirrored)(pivot)
            return Transform(factor, shift, mirrored)

        def misfits(x: Floats) -> Floats:
            return np.array(self._misfits(transform(x)))

        start = [aside.real + 0.01, aside.imag + 0.02, turn, 0.0][: 3 if self._frame.scaled else 4]
        result = least_squares(misfits, start, method="lm", max_nfev=200)
        strengths = np.linalg.svd(np.asarray(result.jac), compute_uv=False)
        fits = np.abs(result.fun).max() < AGREEMENT and strengths[-1] > 1e-4 * strengths[0]
        return transform(result.x) if fits else None
