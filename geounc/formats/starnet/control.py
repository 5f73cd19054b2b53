"""Coordinates and elevations: fixed, weighted, or only starting values."""

import math

from geounc.errors import InputError
from geounc.formats.starnet.fields import Quantity, Reading, names, read_fields
from geounc.formats.starnet.records import Record
from geounc.formats.starnet.state import State
from geounc.network.builder import TableBuilder
from geounc.network.tables import Kind, Role

_KINDS = (Kind.EAST, Kind.NORTH, Kind.HEIGHT)
_SAME = 5e-5


def declare(builder: TableBuilder, state: State, record: Record) -> None:
    """Read a C or an E line."""
    axes = [2]
    if record.code == "C":
        axes = ([1, 0] if state.north_first else [0, 1]) + axes * bool(state.spatial)
    (name,) = names(state, record, 1)
    fields = read_fields(state, record, [Quantity.COORDINATE] * len(axes))
    given = {axis: each for axis, each in zip(axes, fields.readings, strict=True) if each}
    if (0 in given) != (1 in given):
        raise InputError(f"{name} needs both plane coordinates, or neither.")
    row = builder.point(name, description=record.description)
    for part, roles in (((0, 1), builder.plane_roles), ((2,), builder.height_roles)):
        readings = {axis: given[axis] for axis in part if axis in given}
        if roles[row] == Role.FIXED:
            _check_agreement(name, builder.coordinates[row], readings)
            continue
        for axis, reading in readings.items():
            builder.coordinates[row][axis] = reading.value
        if readings and all(reading.sigma == 0 for reading in readings.values()):
            roles[row] = Role.FIXED
            continue
        for axis, reading in readings.items():
            if _binds(reading):
                sigma = reading.sigma or 0.0
                builder.observe(_KINDS[axis], name, None, reading.value, sigma, line=record.line)


def _binds(reading: Reading) -> bool:
    return reading.sigma is not None and math.isfinite(reading.sigma)


def _check_agreement(name: str, fixed: list[float], readings: dict[int, Reading]) -> None:
    for axis, reading in readings.items():
        if reading.sigma == 0 and abs(reading.value - fixed[axis]) > _SAME:
            raise InputError(f"{name} is already fixed at other coordinates. Keep one of the two.")
