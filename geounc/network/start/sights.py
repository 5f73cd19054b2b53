"""The plane observations, arranged by point: bundles of directions, and lengths.

A position is the complex number north + i·east, so that its argument is an azimuth.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from geounc.network.start.consensus import AGREEMENT, agreed_value, spread
from geounc.network.start.lines import Lines, plane_vectors
from geounc.network.tables import Kind, Observations

Directions = dict[int, float]

_SHORTEST = 1e-6  # metres; a vertical sight has no direction


@dataclass(slots=True, eq=False)
class Bundle:
    """Directions from one station that share one orientation."""

    station: int
    directions: Directions
    from_north: bool = False


class Sights:
    def __init__(self, table: Observations, lengths: Lines) -> None:
        self.bundles: defaultdict[int, list[Bundle]] = defaultdict(list)
        self.lengths: defaultdict[int, dict[int, float]] = defaultdict(dict)
        """From each point, its own measurement of a line, or else the one from the other end."""
        self.neighbours: defaultdict[int, dict[int, None]] = defaultdict(dict)
        for station, target, length in lengths.rows():
            length = max(length, _SHORTEST)
            self.lengths[station][target] = length
            self.lengths[target].setdefault(station, length)
        for station, sets in _sets_by_station(table).items():
            self.bundles[station] = [Bundle(station, each) for each in _merge(sets)]
        for station, azimuths in _azimuths(table).items():
            self.bundles[station].append(Bundle(station, azimuths, from_north=True))
        for station, others in self.lengths.items():
            self.neighbours[station] = dict.fromkeys(others)
        for station, bundles in self.bundles.items():
            own = self.neighbours[station]
            for bundle in bundles:
                for target in bundle.directions:
                    own[target] = self.neighbours[target][station] = None


def _sets_by_station(table: Observations) -> dict[int, list[Directions]]:
    """Each set of directions, and each angle as a set of two."""
    by_station: defaultdict[int, list[Directions]] = defaultdict(list)
    rows = table.kind == Kind.DIRECTION
    numbers, first = np.unique(table.orientation[rows], return_index=True)
    sets: dict[int, Directions] = {number: {} for number in numbers.tolist()}
    readings = Lines.medians(table.orientation[rows], table.target[rows], table.value[rows])
    for number, target, value in readings.rows():
        sets[number][target] = value
    for station, directions in zip(table.station[rows][first].tolist(), sets.values(), strict=True):
        if len(directions) > 1:
            by_station[station].append(directions)
    rows = table.kind == Kind.ANGLE
    columns = (table.station, table.backsight, table.target, table.value)
    for station, back, target, value in zip(*(c[rows].tolist() for c in columns), strict=True):
        by_station[station].append({back: 0.0, target: value})
    return by_station


def _merge(sets: list[Directions]) -> list[Directions]:
    """Join the sets of one station that have targets in common."""
    if len(sets) == 1:
        return sets
    links: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
    for number, directions in enumerate(sets):
        for target, value in directions.items():
            links[~number].append((target, value))
            links[target].append((~number, -value))
    merged: list[Directions] = []
    done: set[int] = set()
    for number in range(len(sets)):
        if ~number not in done:
            values = spread(links, {~number: 0.0}, AGREEMENT, math.tau)
            done.update(values)
            readings = {
                target: [values[each] - offset for each, offset in links[target]]
                for target in values
                if target >= 0
            }
            merged.append({t: agreed_value(v, AGREEMENT, math.tau)[0] for t, v in readings.items()})
    return merged


def _azimuths(table: Observations) -> dict[int, Directions]:
    azimuths: defaultdict[int, Directions] = defaultdict(dict)
    for lines in (Lines.of_kind(table, Kind.AZIMUTH), plane_vectors(table)[0]):
        for station, target, value in lines.rows():
            azimuths[station][target] = value
            azimuths[target].setdefault(station, value + math.pi)
    return azimuths
