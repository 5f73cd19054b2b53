"""What all instrument formats share: settings that hold until changed, and the book they fill."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import ClassVar

from geounc.errors import InputError, UnitError
from geounc.fieldwork.book import FieldBook, ListedPoint, Sighting, StationRecord
from geounc.formats import values
from geounc.formats.options import ReadOptions
from geounc.network.tables import Presentation
from geounc.units.text import LENGTH_UNITS, parse_si

_LINES_LISTED = 8
_METRES = {**LENGTH_UNITS, "mm": 1e-3, "cm": 1e-2, "km": 1e3}


class Recorder:
    """Follows a file record by record. Errors raised inside ``reading`` get the current line."""

    format: ClassVar[str]

    def __init__(self, file: str, options: ReadOptions) -> None:
        self.book = FieldBook(file, self.format)
        self.options = options
        self.line = 0
        self.setup = StationRecord(None, file, 0)
        self.title = ""
        self.axis_order = "EN"
        self.angle_unit: str | None = None
        self.length_unit: str | None = None  # "feet" where the file does not say which
        self.target_height: float | None = None
        self.prism_constant: float | None = None
        self.ppm: float | None = None
        self.temperature: float | None = None
        self.pressure: float | None = None
        self.scale_factor: float | None = None
        self.instrument = ""
        self._circles: dict[tuple[int, str], int] = {}
        self._resets = 0
        self._notes: dict[str, list[int]] = {}

    @contextmanager
    def reading(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise values.located(error, self.book.file, self.line) from None

    def note(self, message: str) -> None:
        """Warn of the current line. Lines with the same message share one warning."""
        lines = self._notes.setdefault(message, [])
        if lines[-1:] != [self.line]:
            lines.append(self.line)

    def skip(self, code: str) -> None:
        self.note(f"record {values.quoted(code)} is not understood and was left out.")

    def skip_line(self) -> None:
        self.note(f"the line is no {self.format} record and was left out.")

    def note_offset(self) -> None:
        self.note(
            "an offset is recorded but not applied, so the point may come out where the prism "
            "stood. Check it against the instrument's coordinates."
        )

    def angle(self, text: str, what: str) -> float | None:
        if not text.strip():
            return None
        unit = self.angle_unit or self.options.angle_unit
        if unit is None:
            raise UnitError(
                "the file does not state its angle unit. "
                'State it: angle_unit = "gon", or "dms" for packed degrees.'
            )
        self.angle_unit = unit
        return values.angle(text, unit, what)

    def length(self, text: str, what: str) -> float | None:
        value = values.optional_number(text, what)
        return None if value is None else value * self.metres_per_unit()

    def distance(self, text: str, what: str) -> float | None:
        return values.distance(self.length(text, what), what)

    def metres_per_unit(self) -> float:
        if self.length_unit is None:
            if self.options.length_unit is None:
                self.note(
                    "the file does not state its length unit, so metres were taken. "
                    'For feet, state length_unit = "ft" or "us-ft".'
                )
            self.length_unit = self.options.length_unit or "m"
        if self.length_unit == "feet":
            if self.options.stated_foot is None:
                self._notes.setdefault(
                    "the file does not say which foot it uses, so the international foot was "
                    'taken. State foot = "ft", or foot = "us-ft" for the US survey foot, which is '
                    "2 ppm longer.",
                    [self.line],
                )
            self.length_unit = self.options.stated_foot or "ft"
        return _METRES[self.length_unit]

    def set_weather(self, temperature: str = "", pressure: str = "") -> None:
        """Take values with their units. They only inform, so a strange one is not an error."""
        try:
            if temperature:
                self.temperature = round(parse_si(temperature, "temperature") - 273.15, 9)
            if pressure:
                self.pressure = parse_si(pressure, "pressure") / 100
        except InputError:
            self.note("the weather is not understood and was left out.")

    def open_setup(self, station: str | None, height: float | None) -> None:
        self._begin(StationRecord(station or None, self.book.file, self.line, height))

    def continue_setup(self) -> None:
        """Start another record on the same mark, unless nothing was observed yet."""
        if self.setup.sightings:
            self._begin(replace(self.setup, line=self.line, sightings=[], unnamed=[]))

    def ensure_station(self, station: str) -> None:
        """Follow a record that names its own station."""
        if station and station != self.setup.station:
            is_first = self.setup.station is None
            self.open_setup(station, self.setup.instrument_height if is_first else None)

    def set_instrument_height(self, height: float | None) -> None:
        if height is None:
            return
        if self.setup.instrument_height not in (None, height):
            self.continue_setup()
        self.setup.instrument_height = height

    def set_backsight(self, name: str, azimuth: float | None, circle: float | None) -> None:
        self.continue_setup()
        self.setup.backsight = name or None
        self.setup.backsight_azimuth = azimuth
        self.setup.backsight_circle = circle

    def reset_circle(self) -> None:
        self._resets += 1

    def circle(self, family: str = "") -> int:
        """The circle in use. Each other ``family`` of readings gets an orientation of its own."""
        if not self._circles:
            self._circles[self._resets, ""] = 0
        return self._circles.setdefault((self._resets, family), len(self._circles))

    def sighting(self, target: str) -> Sighting:
        """A pointing under the settings in force, for the caller to fill in and ``add``."""
        return Sighting(
            target,
            self.line,
            target_height=self.target_height,
            circle=self.circle(),
            is_backsight=target == self.setup.backsight,
            ppm=self.ppm,
            prism_constant=self.prism_constant,
        )

    def add(self, sighting: Sighting) -> None:
        readings = (sighting.hz, sighting.zenith, sighting.slope, sighting.horizontal)
        if all(reading is None for reading in readings):
            self.note("the record has no readings and was left out.")
            return
        if (sighting.zenith or 0) < 0:
            self.book.warn(
                sighting.line,
                f"the sighting of {values.quoted(sighting.target)} has a negative zenith angle. "
                "The row is garbled, perhaps by a comma in a name, and was left out.",
            )
            return
        setup = self.setup
        if not setup.sightings and not setup.unnamed:
            setup.line = setup.line or sighting.line
            setup.temperature, setup.pressure = self.temperature, self.pressure
            setup.scale_factor, setup.instrument = self.scale_factor, self.instrument
            self.book.setups.append(setup)
        if not sighting.target and not sighting.is_backsight:
            self.note("the sighting names no target, so it cannot be adjusted.")
        (setup.sightings if sighting.target else setup.unnamed).append(sighting)

    def add_resection(self, sightings: list[Sighting]) -> None:
        """Add pointings that were stored ahead of their station, before it was oriented."""
        for sighting in sightings:
            sighting.circle = self.circle("resection")
            self.add(sighting)
        sightings.clear()

    def store(
        self,
        name: str,
        coordinates: tuple[float | None, float | None, float | None],
        description: str = "",
        *,
        keyed_in: bool = False,
    ) -> None:
        """Keep a point's east, north and height."""
        east, north, height = coordinates
        if east is None or north is None:
            east = north = None
        if name and (east is not None or height is not None):
            point = ListedPoint(name, self.book.file, self.line, east, north, height)
            point.keyed_in, point.description = keyed_in, description
            self.book.points.append(point)

    def coordinates(self, texts: list[str]) -> tuple[float | None, float | None, float | None]:
        """East, north and height from three fields in the file's axis order."""
        first, second, height = (self.length(text, "coordinate") for text in texts)
        return (first, second, height) if self.axis_order == "EN" else (second, first, height)

    def finish(self) -> FieldBook:
        for message, (first, *others) in self._notes.items():
            listed = ", ".join(map(str, others[:_LINES_LISTED]))
            if len(others) > _LINES_LISTED:
                listed += f" and {len(others) - _LINES_LISTED} more"
            also = f" The same on line{'s' if others[1:] else ''} {listed}." if others else ""
            self.book.warn(first, message + also)
        self.book.presentation = Presentation(
            title=self.title,
            # Decimal degrees are how files store what crews read as D-M-S.
            angle_unit="dms" if self.angle_unit in ("deg", "dms") else "gon",
            length_unit=self.length_unit if self.length_unit in ("ft", "us-ft") else "m",
            axis_order=self.axis_order,
        )
        return self.book

    def _begin(self, setup: StationRecord) -> None:
        self.setup = setup
        self._circles = {}


class LineRecorder(Recorder):
    """A format with one record to a line. ``signature`` matches the start of a typical one."""

    signature: ClassVar[re.Pattern[str]]

    def read(self, lines: list[str]) -> FieldBook:
        with self.reading():
            self.survey(lines)
            for self.line, text in enumerate(lines, 1):
                if text.strip() not in ("", "<STX>", "<ETX>"):
                    self.record(text)
            self.close()
        return self.finish()

    def survey(self, lines: list[str]) -> None:
        """Look through the file for what must be known before its first record."""

    def record(self, text: str) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """Deal with what the last records left open."""


def fields(text: str, count: int) -> list[str]:
    """Exactly ``count`` trimmed fields. The last keeps any further commas."""
    found = [field.strip() for field in text.split(",", count - 1)]
    return found + [""] * (count - len(found))


def unpadded(name: str) -> str:
    """A name without the zeros that fill its field."""
    name = name.strip()
    return name.lstrip("0").strip() or name[:1]


def from_horizon(elevation: float | None) -> float | None:
    """The zenith angle of an angle counted upwards from the horizon."""
    return None if elevation is None else (math.pi / 2 - elevation) % math.tau


def prism_in(note: str) -> float | None:
    """The constant, in metres, of a note such as ``P.C. mm Applied: -30.0``."""
    match = re.search(r": ?([+-]?\d{1,3}(?:\.\d{1,9})?)\b", note, re.ASCII)
    return float(match[1]) / 1000 if match else None


def could_be_packed(text: str) -> bool:
    match = re.fullmatch(r"[+-]?(\d{1,3})(?:\.(?:[0-5](?:\d(?:[0-5]\d*)?)?)?)?", text, re.ASCII)
    return match is not None and int(match[1]) <= 360
