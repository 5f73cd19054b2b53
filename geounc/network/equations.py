"""What each kind of observation measures, and its derivatives. Knows nothing of the solver."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geounc.network.tables import Floats, Kind, Mask, Observations

_EAST, _NORTH, _UP = np.eye(3, dtype=bool)
_PLANE = _EAST | _NORTH

Equation = Callable[[Floats, Observations], tuple[Floats, Floats]]
"""From the lines (target minus station) to the values and their derivatives by the target."""


def _azimuth(line: Floats, _: Observations) -> tuple[Floats, Floats]:
    east, north, _up = line.T
    gradient = np.stack([north, -east, np.zeros(len(line))], axis=1)
    return np.arctan2(east, north), gradient / (east**2 + north**2)[:, None]


def _distance(line: Floats, rows: Observations) -> tuple[Floats, Floats]:
    flat = np.where(_PLANE, line, 0)
    length = np.hypot(line[:, 0], line[:, 1])
    return length / rows.scale, flat / (length * rows.scale)[:, None]


def _rise(line: Floats, rows: Observations) -> Floats:
    return line[:, 2] + rows.target_height - rows.instrument_height


def _slope(line: Floats, rows: Observations) -> tuple[Floats, Floats]:
    level, rise = line[:, :2] / rows.scale[:, None], _rise(line, rows)
    length = np.sqrt((level**2).sum(axis=1) + rise**2)
    return length, np.column_stack([level / rows.scale[:, None], rise]) / length[:, None]


def _zenith(line: Floats, rows: Observations) -> tuple[Floats, Floats]:
    level, gradient = _distance(line, rows)
    rise = _rise(line, rows)
    square = level**2 + rise**2
    gradient *= (rise / square + rows.curvature)[:, None]
    gradient[:, 2] = -level / square
    return np.arctan2(level, rise) + rows.curvature * level, gradient


def _component(axis: int) -> Equation:
    return lambda line, _: (line[:, axis], np.tile(np.eye(3)[axis], (len(line), 1)))


# Each kind's equation, and the coordinates that it involves.
_KINDS: dict[Kind, tuple[Equation, Mask]] = {
    Kind.DIRECTION: (_azimuth, _PLANE),
    Kind.ANGLE: (_azimuth, _PLANE),
    Kind.AZIMUTH: (_azimuth, _PLANE),
    Kind.DISTANCE: (_distance, _PLANE),
    Kind.SLOPE: (_slope, _PLANE | _UP),
    Kind.ZENITH: (_zenith, _PLANE | _UP),
    Kind.HEIGHT_DIFFERENCE: (_component(2), _UP),
    Kind.VECTOR_EAST: (_component(0), _EAST),
    Kind.VECTOR_NORTH: (_component(1), _NORTH),
    Kind.VECTOR_UP: (_component(2), _UP),
    Kind.EAST: (_component(0), _EAST),
    Kind.NORTH: (_component(1), _NORTH),
    Kind.HEIGHT: (_component(2), _UP),
}
AXES: Mask = np.array([_KINDS[kind][1] for kind in Kind])
ANGULAR = tuple(kind for kind in Kind if kind.is_angular)
COORDINATES = (Kind.EAST, Kind.NORTH, Kind.HEIGHT)
VECTOR = (Kind.VECTOR_EAST, Kind.VECTOR_NORTH, Kind.VECTOR_UP)
LENGTHS = (Kind.DISTANCE, Kind.SLOPE)


@dataclass(frozen=True)
class Linearised:
    """Computed values, and their derivatives (rows, 3) by the coordinates of each end."""

    value: Floats
    station: Floats
    target: Floats
    backsight: Floats

    @property
    def ends(self) -> tuple[Floats, Floats, Floats]:
        return self.station, self.target, self.backsight


def evaluate(observations: Observations, coordinates: Floats) -> Linearised:
    """Compute observations from coordinates; directions as if their orientation were zero.

    Rows whose points are missing or coincide give NaN.
    """
    value = np.empty(len(observations))
    station, target, backsight = (np.zeros((len(observations), 3)) for _ in range(3))
    with np.errstate(divide="ignore", invalid="ignore"):
        for kind in map(Kind, np.flatnonzero(np.bincount(observations.kind)).tolist()):
            at = np.flatnonzero(observations.kind == kind)
            rows = observations.take(at)
            equation, start = _KINDS[kind][0], coordinates[rows.station]
            if kind in COORDINATES:
                value[at], station[at] = equation(start, rows)
                continue
            ahead, gradient = equation(coordinates[rows.target] - start, rows)
            value[at], target[at], station[at] = ahead, gradient, -gradient
            if kind == Kind.ANGLE:
                behind, gradient = equation(coordinates[rows.backsight] - start, rows)
                value[at] -= behind
                backsight[at] = -gradient
                station[at] += gradient
    return Linearised(value, station, target, backsight)


def difference(observations: Observations, first: Floats, second: Floats) -> Floats:
    """First minus second; for angles, the short way round."""
    gap = first - second
    turns = np.where(observations.of_kind(*ANGULAR), np.round(gap / (2 * np.pi)), 0)
    return gap - 2 * np.pi * turns
