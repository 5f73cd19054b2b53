"""Sokkia SDR33 and SDR2x: fixed columns, decimal angles."""

import re

from geounc.errors import InputError
from geounc.formats import values
from geounc.formats.field.recorder import LineRecorder, from_horizon, prism_in, unpadded

_FLAGS = re.compile(r"([1-4])([1-3])(\d)(\d)([1-3])(\d)", re.ASCII)
_ANGLE_UNITS = {"1": "deg", "2": "gon", "3": "mil", "4": "mil"}
_LENGTH_UNITS = {"1": "m", "2": "feet", "3": "feet"}
_PRESSURE_UNITS = {"1": "mmHg", "2": "inHg", "3": "hPa"}
_VERTICAL_ZERO = 50
_DESCRIPTION_WIDTH = 16


class Sdr(LineRecorder):
    format = "Sokkia SDR"
    signature = re.compile(r"(?:<STX>)?00[A-Z]{2}SDR|(?:0[1-9]|1[0-3])(?:NM|KI|TP|CO|F1|F2|MD|MC)")

    widths: dict[str, int] | None = None
    zero_at_horizon = False
    weather_units = ("", "")

    def record(self, text: str) -> None:
        text = text.removeprefix("<STX>")
        kind = text[:2]
        if kind == "00" and "SDR" in text:
            self._header(text)
        elif not re.match(r"\d\d[A-Z][A-Z\d]", text):
            # What is left is a deleted record, the closing checksum, or foreign text.
            if not re.match(r"DD|(<ETX>)?\d*\s*$", text):
                self.skip_line()
        elif kind == "13":
            self._note(text[2:4], text[4:].strip())
        elif kind == "09":
            self._sighting(text)
        else:
            self._other(kind, text)

    def _header(self, text: str) -> None:
        flags = _FLAGS.fullmatch(text.rstrip()[-6:]) or _FLAGS.fullmatch(text[40:46])
        if not flags:
            raise InputError(
                "the header does not end in six unit flags, such as 113111. Download the job again."
            )
        angle, length, pressure, temperature, order, turning = flags.groups()
        self.angle_unit, self.length_unit = _ANGLE_UNITS[angle], _LENGTH_UNITS[length]
        self.weather_units = (
            "degF" if temperature == "2" else "degC",
            _PRESSURE_UNITS.get(pressure, ""),
        )
        self.axis_order = "NE" if order == "1" else "EN"
        name, number = (4, 10) if text[4:].startswith("SDR2") else (16, 16)
        self.widths = {"n": name, "v": number, "d": _DESCRIPTION_WIDTH}
        if turning == "2":
            self.note("the last flag may mean angles turned left, but they were read as clockwise.")

    def _fields(self, text: str, layout: str) -> list[str]:
        """Cut a record into names (n), values (v) and descriptions (d)."""
        if self.widths is None:
            raise InputError(
                "no 00 header comes before this record, so its units and columns are unknown. "
                "Put the header back or download the job again."
            )
        found, start = [], 4
        for letter in layout:
            field = text[start : start + self.widths[letter]].strip()
            found.append(unpadded(field) if letter == "n" and self.widths["n"] == 4 else field)
            start += self.widths[letter]
        return found

    def _other(self, kind: str, text: str) -> None:
        keyed_in = text[2:4] == "KI"
        match kind:
            case "01":
                self.instrument = text[5:21].strip()
                self.zero_at_horizon = text[_VERTICAL_ZERO : _VERTICAL_ZERO + 1] == "2"
            case "02":
                name, *position, height, description = self._fields(text, "nvvvvd")
                self.open_setup(name, self.length(height, "instrument height"))
                self.store(name, self.coordinates(position), description, keyed_in=keyed_in)
            case "03":
                self.target_height = self.length(self._fields(text, "v")[0], "target height")
            case "05":
                pressure, temperature = self._fields(text, "vv")
                degrees, unit = self.weather_units
                self.set_weather(
                    temperature and temperature + degrees, pressure and pressure + unit
                )
            case "06":
                self.scale_factor = values.optional_number(self._fields(text, "v")[0], "scale")
            case "07":
                station, name, azimuth, circle = self._fields(text, "nnvv")
                self.ensure_station(station)
                self.set_backsight(name, self.angle(azimuth, "azimuth"), self.angle(circle, "hz"))
            case "08":
                name, *position, description = self._fields(text, "nvvvd")
                self.store(name, self.coordinates(position), description, keyed_in=keyed_in)
            case "10":
                self.title = text[4:20].strip()
            case "11":
                if not keyed_in:
                    self.note("reduced observations (record 11) are not read. Send the raw ones.")
            case _:
                self.skip(kind)

    def _note(self, origin: str, note: str) -> None:
        if origin == "PC" and (constant := prism_in(note)) is not None:
            self.prism_constant = constant
        elif origin in ("F1", "F2"):
            self.note("a resection's pointings are stored only as notes and were left out.")
        elif re.match(r"Atmos crn: *Y", note):
            self.note("the logger corrects for weather itself: the distances may lack their ppm.")
        elif self.length_unit == "feet" and re.search(r"\bUS[- ]?(feet|ft)", note, re.IGNORECASE):
            self.length_unit = "us-ft"

    def _sighting(self, text: str) -> None:
        station, target, slope, vertical, hz, description = self._fields(text, "nnvvvd")
        self.ensure_station(station)
        sighting = self.sighting(target)
        sighting.hz, sighting.slope = self.angle(hz, "hz"), self.distance(slope, "slope")
        sighting.zenith = self.angle(vertical, "zenith")
        sighting.face = {"F1": 1, "F2": 2}.get(text[2:4])
        sighting.description = description
        if text[2:4] == "MC":
            sighting.is_azimuth, sighting.circle = True, self.circle("corrected")
            self.note(
                "an MC record may be a mean, and already reduced for the instrument and target "
                "heights. It was read as a raw pointing: check the heights, or send raw records."
            )
        elif self.zero_at_horizon:
            sighting.zenith = from_horizon(sighting.zenith)
        self.add(sighting)
