"""Coordinates and elevations: fixed, weighted, or only starting values."""

import math
from dataclasses import replace

from geounc.errors import InputError
from geounc.formats.starnet.fields import Quantity, Reading, names, read_fields, split_symbols
from geounc.formats.starnet.records import Record
from geounc.formats.starnet.state import State
from geounc.network.builder import TableBuilder
from geounc.network.equations import COORDINATES
from geounc.network.tables import Role

CODES = ("C", "CH", "P", "PH", "E", "EH")
Given = dict[int, Reading]

_SAME = 5e-5


def read_point(state: State, record: Record) -> tuple[str, Given]:
    """The name on a line with one of the ``CODES``, and its coordinates by axis."""
    shape, axes = [Quantity.COORDINATE], [2]
    if record.code[0] != "E":
        is_geodetic = record.code[0] == "P"
        axes = ([1, 0] if is_geodetic or state.north_first else [0, 1]) + axes * bool(state.spatial)
        shape = [Quantity.GEODETIC if is_geodetic else shape[0]] * 2 + shape * bool(state.spatial)
    (name,) = names(state, record, 1)
    fields = read_fields(state, record, shape)
    if len(split_symbols(record.words[1:])) == len(axes) + 1 > 2:
        raise InputError(f"{name} has one standard error or symbol. Give one to each coordinate.")
    given = {axis: each for axis, each in zip(axes, fields.readings, strict=True) if each}
    if (0 in given) != (1 in given):
        raise InputError(f"{name} needs both plane coordinates, or neither.")
    if record.code[0] == "P" and 0 in given:
        longitude = -given[0].value if state.west_positive else given[0].value
        for axis, value in enumerate(state.earth.on_grid(given[1].value, longitude)):
            given[axis] = replace(given[axis], value=value)
    if 2 in given and (record.code[1:] == "H" or state.ellipsoidal):
        if state.geoid_height is None:
            state.assumed["Geoid height"] = "zero. To state it, add geoid_height and crs to a job."
        given[2] = replace(given[2], value=given[2].value - (state.geoid_height or 0.0))
    return name, given


def declare(builder: TableBuilder, state: State, record: Record) -> None:
    name, given = read_point(state, record)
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
            if binds(reading):
                sigma = reading.sigma or 0.0
                builder.observe(
                    COORDINATES[axis], name, None, reading.value, sigma, line=record.line
                )


def binds(reading: Reading) -> bool:
    return reading.sigma is not None and math.isfinite(reading.sigma)


def _check_agreement(name: str, fixed: list[float], readings: Given) -> None:
    for axis, reading in readings.items():
        if reading.sigma == 0 and abs(reading.value - fixed[axis]) > _SAME:
            raise InputError(f"{name} is already fixed at other coordinates. Keep one of the two.")
