"""Reduces a network's observations to a map grid, or by a plain scale factor."""

from dataclasses import dataclass, replace

import numpy as np

from geounc.errors import InputError
from geounc.fieldwork.notes import Notes
from geounc.network.selection import listed
from geounc.network.tables import Floats, Indices, Kind, NetworkTables
from geounc.units.text import LENGTH_UNITS

_SCALED = (Kind.DISTANCE, Kind.SLOPE, Kind.ZENITH)
_LARGEST_DISTORTION = 0.01


@dataclass(frozen=True)
class Grid:
    """Either a projected ``crs`` or a combined ``scale_factor``. Heights are in metres."""

    crs: str | None = None
    scale_factor: float | None = None
    geoid_height: float | None = None  # ellipsoidal height minus the job's heights
    mean_height: float | None = None  # for points that have no height
    where: str = ""  # opens messages
    control_unit: str | None = None  # that the point lists were read in


def reduce_to_grid(
    tables: NetworkTables, grid: Grid, notes: Notes, heights: Floats | None = None
) -> NetworkTables:
    """Set each line's scale, and turn directions and angles from the arc to the chord.

    The points need their starting values. ``heights`` replaces their heights, with NaN where there
    is no true one. Azimuths are taken to be grid azimuths already.
    """
    table = tables.observations
    if grid.crs is None:
        if grid.scale_factor is None:
            return tables
        notes.assume("Scale", f"grid distance = ground distance × {grid.scale_factor:.8f}")
        scale = np.where(table.of_kind(*_SCALED), table.scale * grid.scale_factor, table.scale)
        return replace(tables, observations=replace(table, scale=scale))
    try:
        return _project(tables, grid.crs, grid, notes, heights)
    except InputError as error:
        raise InputError(f"{grid.where}: {error}" if grid.where else str(error)) from None


def _project(
    tables: NetworkTables, crs: str, grid: Grid, notes: Notes, heights: Floats | None
) -> NetworkTables:
    from geounc.fieldwork.projection import Projection

    projection, table = Projection(crs), tables.observations
    plane = tables.points.coordinates[:, :2]
    placed = np.append(np.isfinite(plane[:, 0]), False)
    lined = table.of_kind(*_SCALED, Kind.DIRECTION, Kind.ANGLE)
    rows = np.flatnonzero(lined & placed[table.station] & placed[table.target])
    if not len(rows):
        return tables
    station, target = table.station[rows], table.target[rows]
    lines = projection.lines(plane[station], plane[target])
    astray = ~(np.abs(lines.scale - 1) < _LARGEST_DISTORTION)
    if astray.any():
        raise InputError(
            f"{listed(tables.points.names[point] for point in station[astray])}: the scale of "
            f"{projection.name} is over 1 % from true there. Check the crs, the order of east and "
            "north, and the length unit."
        )
    unit = grid.control_unit
    if unit and abs(LENGTH_UNITS[unit] / projection.metres - 1) > 1e-7:
        notes.warn(
            f"{grid.where}: {projection.name} counts in another unit than {unit}, in which the "
            "control was read. If that is not meant, correct length_unit."
        )
    if not projection.covers(plane[station]):
        notes.warn(
            f"The network lies outside the area of {projection.name}. Check the crs, the control, "
            "the order of east and north, and the length unit."
        )
    ground = _filled(tables, np.union1d(station, target), heights, grid, notes)
    above = ground[station] + table.instrument_height[rows] + ground[target]
    above = (above + table.target_height[rows]) / 2 + (grid.geoid_height or 0.0)
    combined = lines.scale * lines.radius / (lines.radius + above)

    scale, value = table.scale.copy(), table.value.copy()
    is_scaled = table.of_kind(*_SCALED)
    # A line that has no position yet gets the mean, should the adjustment find one.
    factors = np.full(len(table), combined.mean())
    factors[rows] = combined
    scale[is_scaled] *= factors[is_scaled]
    value[rows] += np.where(is_scaled[rows], 0.0, lines.arc_to_chord + lines.skew * ground[target])
    angles = rows[placed[table.backsight[rows]]]
    back = projection.lines(plane[table.station[angles]], plane[table.backsight[angles]])
    value[angles] -= back.arc_to_chord + back.skew * np.nan_to_num(ground[table.backsight[angles]])

    notes.assume(
        "Grid",
        f"{projection.name}; combined scale {combined.min():.7f} to {combined.max():.7f}; "
        "arc-to-chord applied",
    )
    notes.assume(
        "Geoid height",
        "not stated, so heights are taken as ellipsoidal (each 6.4 m is 1 ppm of scale)"
        if grid.geoid_height is None
        else f"{grid.geoid_height:g} m",
    )
    return replace(tables, observations=replace(table, scale=scale, value=value))


def _filled(
    tables: NetworkTables, wanted: Indices, heights: Floats | None, grid: Grid, notes: Notes
) -> Floats:
    heights = tables.points.coordinates[:, 2] if heights is None else heights
    missing = np.isnan(heights[wanted])
    if not missing.any():
        return heights
    usual = grid.mean_height
    if usual is None and not missing.all():
        usual = float(heights[wanted][~missing].mean())
    if usual is None:
        usual = 0.0
        notes.warn(
            "No point has a height, so distances are reduced as if measured at height 0. That is "
            "16 ppm wrong for each 100 m. Add mean_height to the job."
        )
    notes.assume("Height for the reduction", f"{usual:.1f} m for points without their own")
    return np.where(np.isnan(heights), usual, heights)
