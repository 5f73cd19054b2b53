"""Makes a network free where it has no control."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geounc.fieldwork.book import ListedPoint
from geounc.fieldwork.notes import Notes
from geounc.network.equations import COORDINATES
from geounc.network.selection import listed, needed_coordinates
from geounc.network.tables import Mask, NetworkTables, Role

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
    points = tables.points
    keyed = [f'"{name}"' for name in points.names if name in stored and stored[name].keyed_in]
    advice = 'To tie it down, give a point list with the role "fixed".'
    if np.isfinite(points.coordinates[:, PLANE if "position" in parts else HEIGHT]).any():
        advice = 'To hold listed points, give them the role "fixed".'
    elif keyed:
        also = " and an azimuth" if len(keyed) == 1 and "position" in parts else ""
        advice = (
            f"To hold what was keyed into the instrument, add fixed = [{', '.join(keyed[:6])}]"
            f"{also} to a job; geounc init drafts it."
        )
    notes.warn(f"No point is fixed in {parts}, so the network is free in that respect. {advice}")
    notes.assume("Control", f"none for {parts}: a free network, with all points as its datum")
