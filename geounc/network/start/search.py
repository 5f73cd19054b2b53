"""Finds starting values for the points that have none."""

import numpy as np

from geounc.network.tables import NONE, Floats, Kind, Mask, NetworkTables, Observations

_PLANE_KINDS = (
    Kind.DIRECTION,
    Kind.ANGLE,
    Kind.AZIMUTH,
    Kind.DISTANCE,
    Kind.SLOPE,
    Kind.VECTOR_EAST,
    Kind.VECTOR_NORTH,
)
_HEIGHT_KINDS = (Kind.SLOPE, Kind.ZENITH, Kind.HEIGHT_DIFFERENCE, Kind.VECTOR_UP)
_MOST_NAMED = 8


def find_start(
    tables: NetworkTables, usable: Mask | None = None, warnings: list[str] | None = None
) -> Floats:
    """Return (n, 3) coordinates: those given, those found, and NaN for the rest.

    ``usable`` masks the observations. A part that nothing ties to known coordinates gets a frame
    of its own. Wherever a value rests on a guess, a sentence is added to ``warnings``.
    """
    coordinates = tables.points.coordinates.copy()
    if not np.isnan(coordinates).any():
        return coordinates
    table = tables.observations
    rows = np.isfinite(table.value) if usable is None else usable & np.isfinite(table.value)
    for axis, kind in enumerate((Kind.EAST, Kind.NORTH, Kind.HEIGHT)):
        observed = rows & (table.kind == kind)
        observed[observed] = np.isnan(coordinates[table.station[observed], axis])
        coordinates[table.station[observed], axis] = table.value[observed]
    plane = _named(table, rows & table.of_kind(*_PLANE_KINDS), len(coordinates))
    height = _named(table, rows & table.of_kind(*_HEIGHT_KINDS), len(coordinates))
    missing = plane & np.isnan(coordinates[:, :2]).any(axis=1) | height & np.isnan(
        coordinates[:, 2]
    )
    if not missing.any():
        return coordinates

    from geounc.network.start.stages import fill_in

    doubts = fill_in(table.take(rows & _near(table, missing)), coordinates, plane, height)
    if warnings is not None and doubts.mirrored:
        warnings.append(
            f"The observations fit a mirror image of {_list(tables, doubts.mirrored)} equally "
            "well, and one side was guessed. Give rough coordinates to settle it."
        )
    if warnings is not None and doubts.rough:
        warnings.append(
            f"Only rough starting values were found for {_list(tables, doubts.rough)}. "
            "Check the result, or give approximate coordinates."
        )
    return coordinates


def _named(table: Observations, rows: Mask, count: int) -> Mask:
    """The points that these rows name."""
    named = np.zeros(count + 1, dtype=bool)  # the extra place takes NONE
    for column in (table.station, table.target, table.backsight):
        named[column[rows]] = True
    return named[:NONE]


def _near(table: Observations, points: Mask) -> Mask:
    """The rows measured at these points, or at a station that sights one of them."""
    flagged = np.append(points, False)
    stations = points.copy()
    stations[table.station[flagged[table.target] | flagged[table.backsight]]] = True
    near: Mask = stations[table.station] | table.of_kind(Kind.AZIMUTH, Kind.DISTANCE)
    return near


def _list(tables: NetworkTables, points: list[int]) -> str:
    unique = list(dict.fromkeys(points))
    names = ", ".join(tables.points.names[point] for point in unique[:_MOST_NAMED])
    return f"{names} and {len(unique) - _MOST_NAMED} more" if len(unique) > _MOST_NAMED else names
