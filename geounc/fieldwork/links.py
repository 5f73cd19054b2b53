"""The legs, angles and height differences between stations, each as a function of table rows."""

import cmath
import math
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from geounc.fieldwork.datum import known
from geounc.network.tables import NONE, Kind, NetworkTables
from geounc.units.angles import wrap

Pair = tuple[int, int]
_NORTH = -2  # the target of a circle that reads azimuths
_AIMS = (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH)


@dataclass(slots=True)
class Linear:
    """A value, with its derivative by each row that it comes from."""

    value: float
    terms: dict[int, float] = field(default_factory=dict)

    def __add__(self, other: "Linear") -> "Linear":
        return combine(((self, 1.0), (other, 1.0)))

    def __sub__(self, other: "Linear") -> "Linear":
        return combine(((self, 1.0), (other, -1.0)))

    def __mul__(self, factor: float) -> "Linear":
        return combine(((self, factor),))


def combine(parts: Iterable[tuple[Linear, float]]) -> Linear:
    total = Linear(0.0)
    for part, factor in parts:
        total.value += factor * part.value
        for row, derivative in part.terms.items():
            total.terms[row] = total.terms.get(row, 0.0) + factor * derivative
    return total


def pair(first: int, second: int) -> Pair:
    return (first, second) if first < second else (second, first)


class Links:
    """Distances are on the grid. Only stations and control take part; side shots cost nothing."""

    def __init__(self, tables: NetworkTables) -> None:
        table = tables.observations
        self.tables, self.known = tables, known(tables)
        aims = np.flatnonzero(table.of_kind(*_AIMS))
        stations, firsts = np.unique(table.station[aims], return_index=True)
        self.first_aim = np.full(len(tables.points.names), NONE)  # each station's first row
        self.first_aim[stations] = aims[firsts]
        self.is_station = self.first_aim != NONE
        matters = np.append(self.is_station | self.known[:, 0], True)
        # An angle may be turned from a far mark, and an azimuth then orients that mark.
        matters[table.target[table.kind == Kind.AZIMUTH]] = True
        matters[table.backsight] = True
        usable = np.isfinite(table.sigma) & np.isfinite(table.value)
        between = matters[table.station] & matters[table.target]
        self.used = usable & (between | table.of_kind(Kind.HEIGHT_DIFFERENCE, Kind.HEIGHT))
        self.legs: defaultdict[Pair, list[Linear]] = defaultdict(list)
        self.rises: defaultdict[Pair, list[Linear]] = defaultdict(list)  # from zenith angles
        self.levelled: defaultdict[Pair, list[Linear]] = defaultdict(list)
        self._circles: defaultdict[int, defaultdict[int, list[dict[int, list[Linear]]]]]
        self._circles = defaultdict(lambda: defaultdict(list))
        self._control: dict[Pair, Linear] = {}
        self._variance: list[float] = np.maximum(
            np.where(usable, table.sigma, 0) ** 2, 1e-24
        ).tolist()
        self._read_angles()
        self._read_lengths()

    def mean(self, repeats: Sequence[Linear], *, angular: bool = False) -> Linear:
        if len(repeats) == 1:
            return repeats[0]
        weights = [
            1 / (sum(self._variance[row] * d * d for row, d in each.terms.items()) or 1e-24)
            for each in repeats
        ]
        total, first = sum(weights), repeats[0].value
        if angular:
            repeats = [Linear(first + wrap(each.value - first), each.terms) for each in repeats]
        return combine(
            (each, weight / total) for each, weight in zip(repeats, weights, strict=True)
        )

    def rise(self, source: dict[Pair, list[Linear]], first: int, second: int) -> Linear | None:
        repeats = source.get(pair(first, second))
        return self.mean(repeats) * (1 if first < second else -1) if repeats else None

    def coordinate(self, point: int, axis: int) -> Linear:
        given = Linear(float(self.tables.points.coordinates[point, axis]))
        return self._control.get((point, axis), given)

    def sights(self, station: int, target: int) -> bool:
        return bool(self._circles[station].get(target))

    def angle(self, station: int, back: int, fore: int) -> Linear | None:
        """Clockwise from one target to the other, by way of further targets if need be."""
        circles = self._circles[station]
        reached, queue = {back: Linear(0.0)}, deque([back])
        while queue:
            via = queue.popleft()
            if direct := [each for each in circles.get(via, ()) if fore in each]:
                repeats = [self._turn(circle, via, fore) for circle in direct]
                return reached[via] + self.mean(repeats, angular=True)
            for circle in circles.get(via, ()):
                for target in (each for each in circle if each not in reached):
                    reached[target] = reached[via] + self._turn(circle, via, target)
                    queue.append(target)
        return None

    def azimuth(self, station: int, target: int, reference: int | None = None) -> Linear | None:
        """From an observed azimuth, or else turned from the furthest control that was sighted."""
        if reference is None and (observed := self.angle(station, _NORTH, target)):
            return observed
        if not self.known[station, 0]:
            return None
        sighted = [each for each in self._circles[station] if each >= 0 and self.known[each, 0]]
        sighted.sort(key=lambda each: -abs(self._line(station, each)))
        for mark in sighted if reference is None else [reference]:
            turn = Linear(0.0) if mark == target else self.angle(station, mark, target)
            if turn and self._line(station, mark):
                return self._bearing(station, mark) + turn
        return None

    def _line(self, first: int, second: int) -> complex:
        east, north = (
            self.coordinate(second, a).value - self.coordinate(first, a).value for a in (0, 1)
        )
        return complex(north, east)

    def _bearing(self, first: int, second: int) -> Linear:
        line = self._line(first, second)
        east, north = (self.coordinate(second, a) - self.coordinate(first, a) for a in (0, 1))
        slope = (east * line.real - north * line.imag) * abs(line) ** -2
        return Linear(cmath.phase(line), slope.terms)

    def _turn(self, circle: dict[int, list[Linear]], back: int, fore: int) -> Linear:
        return self.mean(circle[fore], angular=True) - self.mean(circle[back], angular=True)

    def _rows(self, *kinds: Kind) -> Iterable[tuple[int, int, int, int, Linear]]:
        table = self.tables.observations
        rows = np.flatnonzero(self.used & table.of_kind(*kinds))
        columns = (
            rows,
            table.kind[rows],
            table.station[rows],
            table.target[rows],
            table.value[rows],
        )
        for row, kind, station, target, value in zip(*(c.tolist() for c in columns), strict=True):
            yield row, kind, station, target, Linear(value, {row: 1.0})

    def _read_angles(self) -> None:
        table = self.tables.observations
        sets: defaultdict[Pair, dict[int, list[Linear]]] = defaultdict(dict)
        for row, kind, station, target, reading in self._rows(*_AIMS):
            if kind == Kind.DIRECTION:
                sets[station, int(table.orientation[row])].setdefault(target, []).append(reading)
                continue
            back = _NORTH if kind == Kind.AZIMUTH else int(table.backsight[row])
            sets[station, NONE - row] = {back: [Linear(0.0)], target: [reading]}
            if kind == Kind.AZIMUTH:
                sets[target, NONE - row] = {back: [Linear(-math.pi)], station: [reading]}
        for (station, _), circle in sets.items():
            for target in circle:
                self._circles[station][target].append(circle)

    def _read_lengths(self) -> None:
        table = self.tables.observations
        for _, kind, station, _, value in self._rows(Kind.EAST, Kind.NORTH, Kind.HEIGHT):
            self._control[station, kind - Kind.EAST] = value
        for _, _, station, target, rise in self._rows(Kind.HEIGHT_DIFFERENCE):
            self.levelled[pair(station, target)].append(rise * (1 if station < target else -1))
        for row, _, station, target, length in self._rows(Kind.DISTANCE):
            self.legs[pair(station, target)].append(length * float(table.scale[row]))
        sights: defaultdict[tuple[float, ...], dict[int, list[Linear]]] = defaultdict(dict)
        for row, kind, station, target, value in self._rows(Kind.SLOPE, Kind.ZENITH):
            heights = table.instrument_height[row], table.target_height[row]
            key = (station, target, table.setup[row], *heights)
            sights[key].setdefault(kind, []).append(value)
        for repeats in (each for each in sights.values() if len(each) == 2):
            self._add_sight(self.mean(repeats[Kind.SLOPE]), self.mean(repeats[Kind.ZENITH]))

    def _add_sight(self, slope: Linear, zenith: Linear) -> None:
        table, row = self.tables.observations, next(iter(zenith.terms))
        station, target = int(table.station[row]), int(table.target[row])
        angle = zenith.value - table.curvature[row] * slope.value * math.sin(zenith.value)
        sine, cosine, length = math.sin(angle), math.cos(angle), slope.value
        level = Linear(length * sine, (slope * sine + zenith * (length * cosine)).terms)
        lift = float(table.instrument_height[row] - table.target_height[row])
        rise = Linear(length * cosine + lift, (slope * cosine - zenith * (length * sine)).terms)
        self.legs[pair(station, target)].append(level * float(table.scale[row]))
        self.rises[pair(station, target)].append(rise * (1 if station < target else -1))
