"""The reduction that ``latitude`` or ``ellipsoid`` asks for: from plumb lines to one vertical."""

import math
from dataclasses import replace

import numpy as np

from geounc.network.start.search import find_start
from geounc.network.tables import Kind, NetworkTables

# WGS 84. Other ellipsoids change the reduction by less than two parts in 10,000.
_SEMI_MAJOR = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def reduce_to_parallel_verticals(tables: NetworkTables, latitude: float) -> NetworkTables:
    """Refer zenith angles and directions to the vertical at the network's centroid."""
    table = tables.observations
    zeniths = np.flatnonzero(table.kind == Kind.ZENITH)
    if not len(zeniths):
        return tables
    plane = find_start(tables)[:, :2]
    known = np.isfinite(plane[:, 0])
    if not known.any():
        return tables
    radius = _SEMI_MAJOR * math.sqrt(1 - _ECCENTRICITY_SQUARED)
    radius /= 1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
    position = plane[:, 1] + 1j * plane[:, 0]  # the argument is the azimuth
    to_target = position[table.target] - position[table.station]
    to_centroid = position[known].mean() - position[table.station]
    turn = np.angle(to_target) - np.angle(to_centroid)
    tilt = np.abs(to_centroid) / radius

    value = table.value.copy()
    value[zeniths] -= np.nan_to_num(tilt * np.cos(turn))[zeniths]
    lines = list(zip(table.station.tolist(), table.target.tolist(), strict=True))
    steepness = {lines[row]: math.tan(math.pi / 2 - table.value[row]) for row in zeniths}
    directions = np.flatnonzero(table.kind == Kind.DIRECTION)
    cotangents = np.array([steepness.get(lines[row], 0.0) for row in directions])
    value[directions] += np.nan_to_num(tilt * np.sin(turn))[directions] * cotangents
    return replace(tables, observations=replace(table, value=value))
