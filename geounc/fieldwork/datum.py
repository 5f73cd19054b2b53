"""Makes a network free where it has no control, and places it where the instrument had it."""

import cmath
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geounc.fieldwork.book import ListedPoint, StationRecord
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.setups import ReducedSetup
from geounc.network.equations import COORDINATES
from geounc.network.selection import listed, needed_coordinates
from geounc.network.tables import Floats, Kind, Mask, NetworkTables, Role

PLANE, HEIGHT = 0, 2


def surveyed(tables: NetworkTables) -> Mask:
    """The coordinates (points, 3) that measurements between points involve."""
    return needed_coordinates(tables, ~tables.observations.of_kind(*COORDINATES))


def known(tables: NetworkTables) -> Mask:
    """The coordinates (points, 3) that are fixed, or observed as weighted control."""
    points = tables.points
    roles = np.column_stack([points.plane_role, points.plane_role, points.height_role])
    weighted = needed_coordinates(tables, tables.observations.of_kind(*COORDINATES))
    held: Mask = ((roles == Role.FIXED) & np.isfinite(points.coordinates)) | weighted
    return held


def free_where_uncontrolled(
    tables: NetworkTables, stored: Mapping[str, ListedPoint], notes: Notes
) -> NetworkTables:
    """Give the role DATUM to all positions, or all heights, if none of them has a role."""
    points, needed, held = tables.points, surveyed(tables), known(tables)
    roles = {PLANE: points.plane_role.copy(), HEIGHT: points.height_role.copy()}
    parts = []
    for axis, part in ((PLANE, "position"), (HEIGHT, "height")):
        wanted, given = needed[:, axis], held[:, axis] | (roles[axis] == Role.DATUM)
        if not wanted.any() or (wanted & given).any():
            continue
        roles[axis][wanted] = Role.DATUM
        parts.append(part)
        if given.any():
            unseen = listed(points.names[point] for point in np.flatnonzero(given))
            notes.warn(
                f"No observation reaches the control for {part} ({unseen}). Check the names, and "
                "add aliases where they differ."
            )
    if parts:
        _say_free(" or ".join(parts), tables, stored, notes)
    return replace(
        tables, points=replace(points, plane_role=roles[PLANE], height_role=roles[HEIGHT])
    )


def _say_free(
    parts: str, tables: NetworkTables, stored: Mapping[str, ListedPoint], notes: Notes
) -> None:
    keyed = [name for name in tables.points.names if name in stored and stored[name].keyed_in]
    advice = 'To tie it down, give a point list with the role "fixed".'
    if keyed:
        names = ", ".join(f'"{name}"' for name in keyed[:6])
        advice = f"To hold the points keyed into the instrument, add fixed = [{names}] to a job."
    notes.warn(f"No point is fixed in {parts}, so the network is free in that respect. {advice}")
    notes.assume("Control", f"none for {parts}: a free network, with all points as its datum")


def place_like_instrument(
    tables: NetworkTables,
    start: Floats,
    first: ReducedSetup,
    record: StationRecord,
    stored: Mapping[str, ListedPoint],
    notes: Notes,
) -> Floats:
    """Shift and turn the starting values of a network that was given no coordinates at all."""
    given = np.isfinite(tables.points.coordinates) & surveyed(tables)
    index = {name: row for row, name in enumerate(tables.points.names)}
    station = first.occupation.station
    origin, home, start = start[index[station]].copy(), stored.get(station), start.copy()
    if not given[:, HEIGHT].any() and np.isfinite(origin[HEIGHT]):
        start[:, HEIGHT] += ((home and home.height) or 0.0) - origin[HEIGHT]
    if given[:, PLANE].any() or not np.isfinite(origin[PLANE]):
        return start
    plane = (start[:, 1] - origin[1]) + 1j * (start[:, 0] - origin[0])
    azimuths = _azimuths(first, record, stored)
    target = next((name for name in azimuths if abs(plane[index[name]]) > 0), None)
    if target is not None and not tables.observations.of_kind(Kind.AZIMUTH).any():
        plane *= cmath.rect(1, azimuths[target] - cmath.phase(plane[index[target]]))
    plane += _position(home) or 0
    start[:, 0], start[:, 1] = plane.imag, plane.real
    where = "where the instrument had it" if _position(home) is not None else "at 0, 0"
    notes.assume("Placing", f"{station} starts {where}, oriented as in the field")
    return start


def _position(point: ListedPoint | None) -> complex | None:
    if point is None or point.east is None or point.north is None:
        return None
    return complex(point.north, point.east)


def _azimuths(
    first: ReducedSetup, record: StationRecord, stored: Mapping[str, ListedPoint]
) -> dict[str, float]:
    """From stored coordinates, or else from the circle as the backsight oriented it."""
    means = [mean for bundle in first.directions.bundles[:1] for mean in bundle]
    home = _position(stored.get(first.occupation.station))
    ends = {mean.target: _position(stored.get(mean.target)) for mean in means}
    if home is not None:
        found = {name: cmath.phase(end - home) for name, end in ends.items() if end and end != home}
        if found:
            return found
    turn = 0.0
    if record.backsight_azimuth is not None and record.backsight_circle is not None:
        turn = record.backsight_azimuth - record.backsight_circle
    return {mean.target: mean.value + turn for mean in means}
