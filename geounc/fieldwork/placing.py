"""Puts each part of a network that was given no coordinates where the instrument had it."""

import cmath
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geounc.fieldwork.book import ListedPoint
from geounc.fieldwork.datum import HEIGHT, PLANE, surveyed
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.setups import ReducedSetup
from geounc.network.equations import AXES
from geounc.network.selection import listed
from geounc.network.tables import NONE, Floats, Indices, Kind, NetworkTables


def place_like_instrument(
    tables: NetworkTables,
    start: Floats,
    setups: Sequence[ReducedSetup],
    stored: Mapping[str, ListedPoint],
    notes: Notes,
) -> Floats:
    """Shift and turn starting values, which are the datum of a free network."""
    index = {name: row for row, name in enumerate(tables.points.names)}
    # A station that the instrument had coordinates for places its part best.
    setups = sorted(setups, key=lambda each: each.occupation.station not in stored)
    start = start.copy()

    parts = _parts(tables, start, HEIGHT)
    lifts = np.zeros(len(start))
    for setup, row in _first_of_free_parts(tables, start, setups, parts, HEIGHT):
        home = stored.get(setup.occupation.station)
        lifts[parts[row]] = ((home and home.height) or 0.0) - start[row, HEIGHT]
    start[:, HEIGHT] += lifts[parts]

    parts = _parts(tables, start, PLANE)
    plane = start[:, 1] + 1j * start[:, 0]
    turns, shifts = np.ones(len(start), complex), np.zeros(len(start), complex)
    oriented = set(parts[tables.observations.station[tables.observations.kind == Kind.AZIMUTH]])
    places: dict[str, list[str]] = {}
    for setup, row in _first_of_free_parts(tables, start, setups, parts, PLANE):
        station, part = setup.occupation.station, parts[row]
        azimuths = {index[n]: way for n, way in _azimuths(setup, stored).items() if n in index}
        reached = [each for each in azimuths if abs(plane[each] - plane[row]) > 0]
        if reached and part not in oriented:
            far = max(reached, key=lambda each: abs(plane[each] - plane[row]))
            turns[part] = cmath.rect(1, azimuths[far] - cmath.phase(plane[far] - plane[row]))
        position = _position(stored.get(station))
        shifts[part] = (position or 0) - turns[part] * plane[row]
        where = "at 0, 0" if position is None else "where the instrument had it"
        places.setdefault(where, []).append(station)
    plane = turns[parts] * plane + shifts[parts]
    start[:, 0], start[:, 1] = plane.imag, plane.real
    for where, stations in places.items():
        notes.assume("Placing", f"{listed(stations)}: {where}, oriented as in the field")
    return start


def _parts(tables: NetworkTables, start: Floats, axis: int) -> Indices:
    table, placed = tables.observations, np.isfinite(start[:, axis])
    rows = AXES[table.kind, axis] & (table.target != NONE)
    rows &= placed[table.station] & placed[table.target]
    ends = (table.station[rows], table.target[rows])
    graph = coo_array((np.ones(rows.sum()), ends), shape=(len(start), len(start)))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)


def _first_of_free_parts(
    tables: NetworkTables, start: Floats, setups: Sequence[ReducedSetup], parts: Indices, axis: int
) -> Iterator[tuple[ReducedSetup, int]]:
    index = {name: row for row, name in enumerate(tables.points.names)}
    given = np.isfinite(tables.points.coordinates[:, axis])
    done = set(parts[given & surveyed(tables)[:, axis]].tolist())
    for setup in setups:
        row = index[setup.occupation.station]
        if parts[row] not in done and np.isfinite(start[row, axis]):
            done.add(parts[row])
            yield setup, row


def _position(point: ListedPoint | None) -> complex | None:
    if point is None or point.east is None or point.north is None:
        return None
    return complex(point.north, point.east)


def _azimuths(setup: ReducedSetup, stored: Mapping[str, ListedPoint]) -> dict[str, float]:
    """The first circle's directions, oriented by stored coordinates or else by the backsight."""
    means = [mean for bundle in setup.directions.bundles[:1] for mean in bundle]
    turn, home = setup.occupation.orientation, _position(stored.get(setup.occupation.station))
    if home is not None:
        ends = [(_position(stored.get(mean.target)), mean.value) for mean in means]
        lines = [(end - home, value) for end, value in ends if end and end != home]
        if lines:
            line, value = max(lines, key=lambda each: abs(each[0]))
            turn = cmath.phase(line) - value
    return {mean.target: mean.value + turn for mean in means}
