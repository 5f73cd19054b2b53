"""Turns the lines that hold measurements into rows: single ones, direction sets and traverses."""

import math
from dataclasses import dataclass, field, replace
from itertools import count

from geounc.errors import InputError
from geounc.formats.starnet.fields import (
    Fields,
    Quantity,
    Reading,
    is_bearing,
    names,
    read_fields,
    value_of,
)
from geounc.formats.starnet.instrument import FALLBACK
from geounc.formats.starnet.records import Record
from geounc.formats.starnet.rows import Row, range_rows
from geounc.formats.starnet.state import State
from geounc.formats.values import quoted
from geounc.network.tables import Kind

Placed = tuple[Record, list[Row]]
"""Rows, and the line that holds their values."""

_OTHER_FACE = math.radians(1)


@dataclass
class _DirectionSet:
    opening: Record
    station: str
    orientation: int
    first_readings: dict[str, float] = field(default_factory=dict)


@dataclass
class _Traverse:
    """A leg's far end is named only on the next line, so its rows wait under no name."""

    opening: Record
    behind: str | float  # the backsight, or the azimuth to it
    station: str | None = None
    waiting: Placed | None = None


class Measurements:
    def __init__(self, state: State) -> None:
        self._state = state
        self._orientations = count()
        self._set: _DirectionSet | None = None
        self._traverse: _Traverse | None = None

    def read(self, record: Record) -> list[Placed]:
        if record.code in ("TB", "T", "TE"):
            return self._traverse_line(record)
        if record.code in ("DB", "DN", "DM", "DE"):
            return [(record, self._set_line(record))]
        return [(record, self._single_line(record))]

    def finish(self) -> None:
        for part, end in ((self._set, "DE"), (self._traverse, "TE")):
            if part is not None:
                raise InputError(
                    f"{part.opening.place}: this {part.opening.code} has no {end}. "
                    "Is the file cut short?"
                )

    def _single_line(self, record: Record) -> list[Row]:
        state = self._state
        match record.code:
            case "A" | "M" | "SS":
                station, back, target = names(state, record, 3)
                angle, rows = self._sight(record, station, target, record.code != "A")
                return self._turned(station, back, target, angle) + rows
            case "B" | "BM":
                station, target = names(state, record, 2)
                ranged = record.code == "BM"
                bearing, rows = self._sight(record, station, target, ranged, Quantity.BEARING)
                return self._turned(station, 0.0, target, bearing) + rows
            case "D" | "V" | "DV":
                return self._range_line(record)
            case "L":
                return self._level_line(record)
        raise InputError(f"{quoted(record.code)} is no data code. Put # before a comment.")

    def _vertical(self) -> Quantity:
        return Quantity.COORDINATE if self._state.delta else Quantity.ANGLE

    def _fields(self, record: Record, ranged: bool, first: Quantity = Quantity.ANGLE) -> Fields:
        shape = [first, Quantity.DISTANCE, self._vertical()]
        size = (3 if self._state.spatial else 2) if ranged else 1
        fields = read_fields(self._state, record, shape[:size])
        return replace(fields, readings=[*fields.readings, None, None][:3])

    def _sight(
        self,
        record: Record,
        station: str,
        target: str,
        ranged: bool,
        first: Quantity = Quantity.ANGLE,
    ) -> tuple[Reading | None, list[Row]]:
        """The horizontal reading of a line, and the rows for the rest."""
        fields = self._fields(record, ranged, first)
        horizontal, distance, up = fields.readings
        return horizontal, range_rows(self._state, (station, target), fields, distance, up)

    def _turned(
        self, station: str, back: str | float, target: str, angle: Reading | None
    ) -> list[Row]:
        """An angle from a backsight; from a known azimuth it gives an azimuth."""
        if angle is None:
            return []
        if isinstance(back, str):
            return [Row(Kind.ANGLE, station, target, angle, self._state.instrument, back)]
        azimuth = replace(angle, value=back + angle.value)
        return [Row(Kind.AZIMUTH, station, target, azimuth, self._state.instrument)]

    def _range_line(self, record: Record) -> list[Row]:
        state = self._state
        if record.code != "D" and not state.spatial:
            raise InputError(f"{record.code} is 3D data. Put .3D before it.")
        station, target = names(state, record, 2)
        shape = [Quantity.DISTANCE if letter == "D" else self._vertical() for letter in record.code]
        fields = read_fields(state, record, shape)
        readings = dict(zip(record.code, fields.readings, strict=True))
        return range_rows(state, (station, target), fields, readings.get("D"), readings.get("V"))

    def _level_line(self, record: Record) -> list[Row]:
        """from-to, height difference, length or turns, and perhaps a standard error."""
        state, instrument = self._state, self._state.instrument
        station, target = names(state, record, 2)
        if len(record.words) == 3 and not record.words[2].strip("!*"):
            record = replace(record, words=[*record.words[:2], "1", record.words[2]])
        if len(record.words) not in (3, 4):
            raise InputError("L takes from-to, a height difference, a length and perhaps an error.")
        value = replace(record, words=record.words[:2] + record.words[3:])
        (rise,) = read_fields(state, value, [Quantity.COORDINATE]).readings
        if rise is None:
            return []
        length = None
        if rise.sigma is None:
            length = value_of(state, record.words[2], Quantity.DISTANCE)
            if instrument.per_turn:
                sigma = instrument.per_turn * math.sqrt(length / state.metres)
            else:
                sigma = self._levelling_accuracy() * math.sqrt(length / 1000)
            rise = Reading(rise.value, sigma)
        rise, length = replace(rise, is_final=True), None if instrument.per_turn else length
        return [Row(Kind.HEIGHT_DIFFERENCE, station, target, rise, instrument, length=length)]

    def _levelling_accuracy(self) -> float:
        instrument = self._state.instrument
        if instrument.accuracy.levelling and not instrument.is_assumed:
            return instrument.accuracy.levelling
        self._state.assumed["Levelling"] = (
            f"{FALLBACK.accuracy.levelling * 1e3:g} mm per √km, with L lines giving lengths and "
            "not turns. To change that, give levelling under [instrument] in a job."
        )
        return FALLBACK.accuracy.levelling

    def _set_line(self, record: Record) -> list[Row]:
        state, current = self._state, self._set
        if (record.code == "DB") != (current is None):
            raise InputError(f"{record.code} is out of place. A set runs from DB to DE.")
        if current is None:
            (station,) = names(state, record, 1)
            self._set = _DirectionSet(record, station, next(self._orientations))
            return []
        if record.code == "DE":
            self._set = None
            return []
        (target,) = names(state, record, 1)
        fields = self._fields(record, record.code == "DM")
        direction, distance, up = fields.readings
        rows = range_rows(state, (current.station, target), fields, distance, up)
        if direction is None:
            return rows
        zenith = None if up is None or state.delta else up.value
        value = direction.value - math.pi * _is_face_two(current, target, direction.value, zenith)
        current.first_readings.setdefault(target, value)
        reading = replace(direction, value=value)
        row = Row(Kind.DIRECTION, current.station, target, reading, state.instrument)
        return [replace(row, orientation=current.orientation, typed=direction.value), *rows]

    def _traverse_line(self, record: Record) -> list[Placed]:
        state, traverse = self._state, self._traverse
        if (record.code == "TB") != (traverse is None):
            raise InputError(f"{record.code} is out of place. A traverse runs from TB to TE.")
        if traverse is None:
            self._traverse = _Traverse(record, self._reference(record.words[:1]))
            return []
        (station,) = names(state, record, 1)
        placed: list[Placed] = []
        if traverse.waiting is not None and traverse.station is not None:
            line, rows = traverse.waiting
            placed.append((line, [replace(row, target=station) for row in rows]))
            traverse.behind = traverse.station
        if record.code == "TE":
            self._traverse = None
            return [*placed, (record, self._closing(record, station, traverse.behind))]
        angle, rows = self._sight(record, station, "", True)
        traverse.station = station
        traverse.waiting = record, self._turned(station, traverse.behind, "", angle) + rows
        return placed

    def _reference(self, words: list[str]) -> str | float:
        if not words:
            raise InputError("the point or bearing that the angle is turned to is missing.")
        if is_bearing(self._state, words[0]):
            return value_of(self._state, words[0], Quantity.BEARING)
        return self._state.name(words[0])

    def _closing(self, record: Record, station: str, behind: str | float) -> list[Row]:
        """TE station [angle point-or-bearing [standard error]]."""
        if len(record.words) == 1:
            return []
        if not isinstance(behind, str):
            raise InputError("the traverse has no leg to turn this angle from.")
        ahead = self._reference(record.words[2:3])
        value = replace(record, words=record.words[:2] + record.words[3:])
        angle = self._fields(value, ranged=False).readings[0]
        if isinstance(ahead, str):
            return self._turned(station, behind, ahead, angle)
        return self._turned(station, ahead, behind, angle and replace(angle, value=-angle.value))


def _is_face_two(current: _DirectionSet, target: str, reading: float, zenith: float | None) -> bool:
    """By the zenith angle, or else by an earlier reading to the same target."""
    if zenith is not None and zenith % math.tau > math.pi:
        return True
    earlier = current.first_readings.get(target, reading)
    return zenith is None and abs((reading - earlier) % math.tau - math.pi) < _OTHER_FACE
