"""Least squares on a frame's newest points, now and then.

Intersections, resections and free stations extrapolate from points that were themselves
extrapolated, so their errors would otherwise multiply from row to row.
"""

import math

import numpy as np

from geounc.network.start.consensus import AGREEMENT
from geounc.network.start.frame import Frame
from geounc.network.start.locate import Fix
from geounc.network.start.sights import Bundle
from geounc.network.tables import Floats, Indices

_STRAINED = 0.05  # the cost of a fix that misses by about 1 in 4000
_LEAST_BATCH = 20
_OVERLAP = 4
_DAMPING = 1e-8
_STEPS = 2


class Relaxation:
    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._found: list[int] = []
        self._done = 0
        self._strained = 0

    def note(self, point: int, fix: Fix) -> None:
        self._found.append(point)
        self._strained += fix.cost > _STRAINED

    def is_due(self) -> bool:
        new = len(self._found) - self._done
        return self._strained > 2 + new / 20 and new >= self._batch()

    def run(self) -> bool:
        new = len(self._found) - self._done
        self._done, self._strained = len(self._found), 0
        _Patch(self._frame, self._found[-new - _OVERLAP * self._batch() :]).adjust()
        return True

    def _batch(self) -> int:
        """About one row of a network that spreads over an area."""
        return max(_LEAST_BATCH, 2 * math.isqrt(len(self._found)))


class _Patch:
    """The observations at some movable points, as arrays."""

    def __init__(self, frame: Frame, movable: list[int]) -> None:
        self._frame, self._movable = frame, movable
        positions, sights = frame.positions, frame.sights
        index = {point: column for column, point in enumerate(movable)}
        stations = dict.fromkeys(movable)
        for point in movable:
            stations.update((o, None) for o in sights.neighbours[point] if o in positions)
        self._bundles: list[Bundle] = [
            bundle
            for station in stations
            for bundle in sights.bundles.get(station, ())
            if bundle in frame.orientations
        ]
        rows = [
            (bundle.station, target, number, direction)
            for number, bundle in enumerate(self._bundles)
            for target, direction in bundle.directions.items()
            if target in positions
        ]
        rows += [
            (point, other, -1, length)
            for point in (movable if frame.scaled else ())
            for other, length in sights.lengths[point].items()
            if other in positions
        ]
        ends = [[index.setdefault(end, len(index)) for end in row[:2]] for row in rows]
        self._ends: Indices = np.array(ends, dtype=np.intp).reshape(-1, 2)
        self._bundle: Indices = np.array([row[2] for row in rows], dtype=np.intp)
        self._value: Floats = np.array([row[3] for row in rows])
        self._places = np.array([positions[point] for point in index])
        self._turns = np.array([*(frame.orientations[b] for b in self._bundles), 0.0])

    def adjust(self) -> None:
        count = len(self._movable)
        for _ in range(_STEPS):
            step = self._step()
            self._places[:count] += step[:count] + 1j * step[count : 2 * count]
            self._turns[:-1] += step[2 * count :]
        frame = self._frame
        frame.positions.update(zip(self._movable, self._places[:count].tolist(), strict=True))
        for bundle, turn in zip(self._bundles, self._turns.tolist(), strict=False):
            frame.orientations[bundle] = turn
            for target, direction in bundle.directions.items():
                frame.azimuths[target][bundle.station] = direction + turn

    def _step(self) -> Floats:
        from scipy import sparse
        from scipy.sparse.linalg import spsolve

        count, (station, target) = len(self._movable), self._ends.T
        sight = self._places[target] - self._places[station]
        length = np.maximum(np.abs(sight), 1e-9)
        angular = self._bundle >= 0
        turned = np.angle(sight * np.exp(-1j * (self._value + self._turns[self._bundle])))
        misfit = np.where(angular, turned * length, length - self._value)
        relative = np.abs(misfit) / length
        usual = min(10 * float(np.median(relative)) + 1e-4, AGREEMENT)
        weight = 1 / np.hypot(1, relative / usual) * (relative < 5 * AGREEMENT)
        gradient = np.where(angular, 1j, 1) * sight / length
        entries = [(angular, 2 * count + self._bundle, -length)]
        for end, slope in ((target, gradient), (station, -gradient)):
            entries += [(end < count, end, slope.real), (end < count, count + end, slope.imag)]
        size = 2 * count + len(self._bundles)
        design = sparse.csr_array(
            (
                np.concatenate([(value * weight)[used] for used, _, value in entries]),
                (
                    np.concatenate([np.flatnonzero(used) for used, _, _ in entries]),
                    np.concatenate([column[used] for used, column, _ in entries]),
                ),
            ),
            shape=(len(sight), size),
        )
        normal = sparse.csc_array(design.T @ design + _DAMPING * sparse.eye_array(size))
        return np.asarray(spsolve(normal, -(design.T @ (misfit * weight))), dtype=float)
