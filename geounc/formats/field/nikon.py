"""Nikon RAW, as also written by Spectra, Ruide and the Trimble M3: fields by position."""

import math
import re

from geounc.errors import UnitError
from geounc.fieldwork.book import Sighting
from geounc.formats.field.recorder import LineRecorder, could_be_packed, fields, from_horizon
from geounc.formats.values import is_number, quoted
from geounc.units.angles import wrap

_ANGLE_UNITS = {
    r"d+\.?m+\.?s+": "dms",
    r"gon.*|grad.*": "gon",
    r"mils?(6400)?": "mil",
    r"dec.*": "deg",
}
_LENGTH_UNITS = {
    r"met.*|m": "m",
    r"us.*|.*us": "us-ft",
    r"int.*|i-?f.*|.*int.*": "ft",
    r"feet|ft": "feet",
}
_FACES = {"F1": 1, "F2": 2}
_WEATHER = re.compile(
    r"Temp: ?(\S{1,9}? ?[CF]) {1,3}Press: ?(\S{1,9} ?[A-Za-z]{2,4}) {1,3}"
    r"Prism: ?(-?\d{1,3}(?:\.\d{1,3})?)",
    re.ASCII,
)
_M3_VALUE = re.compile(r"\b(th|ih) {1,20}(\S+)")
_TIME = re.compile(r"\d\d?:\d\d(:\d\d)?")
# A backsight this close to the station record's reading is on the oriented circle.
_SAME_CIRCLE = math.radians(1 / 60)


class Nikon(LineRecorder):
    format = "Nikon RAW"
    signature = re.compile(
        r"CO,[^\d+-]|CO,\d[^,]*$|\*?(?:SS|ST|F1|F2|CP|SO),(?!OP)(?:[^,]*,){4}|(?:UP|MP|MC),[^,]*,,"
    )

    vertical_zero = "zenith"
    counts_from_south = False
    reads_azimuths = False
    is_resecting = False

    def survey(self, lines: list[str]) -> None:
        self.axis_order = "NE"
        self.orienting: list[Sighting] | None = None  # the face rows right after a station
        self.resection: list[Sighting] = []
        self.is_turned = False
        if self.options.angle_unit or any(line.startswith("CO,Angle Units") for line in lines):
            return
        angles = [each for line in lines if line[:3] == "SS," for each in fields(line, 7)[4:6]]
        angles = list(filter(is_number, angles))
        if 4 * sum(not could_be_packed(each) for each in angles) > len(angles):
            self.angle_unit = "gon"
            self.note(
                "no angle unit is stated. The angles cannot be packed degrees, so they were read "
                "as gon; angle_unit states another."
            )

    def record(self, text: str) -> None:
        code, _, rest = text.strip().partition(",")
        if code == "CO":
            self._comment(rest.strip())
        elif code == "ST":
            self._station(rest)
        elif code in ("SS", "CP", "SO", *_FACES):
            self._shot(code, rest)
        elif code in ("UP", "MP", "MC", "CC", "RE"):
            name, _, *position, description = fields(rest, 6)
            self.store(name, self.coordinates(position), description, keyed_in=code in ("UP", "MP"))
        elif re.fullmatch(r"[A-Z][A-Z\d]", code):
            self.skip(code)
        elif not re.fullmatch(r"\*[A-Z][A-Z\d]", code):  # a star marks a deleted record
            self.skip_line()

    def close(self) -> None:
        self._end_orientation()
        self._drop_resection()

    def _comment(self, text: str) -> None:
        key, _, value = (part.strip() for part in text.partition(":"))
        setting = value.lower()
        match key:
            case "Dist Units":
                self.length_unit = _unit(value, _LENGTH_UNITS)
            case "Angle Units":
                self.angle_unit = _unit(value, _ANGLE_UNITS)
            case "Zero VA" | "VA":
                self.vertical_zero = _unit(
                    value, {"zen.*": "zenith", "hor.*": "horizon", "comp.*": "compass"}
                )
            case "Zero azimuth":
                self.counts_from_south = setting == "south"
            case "Coord Order":
                self.axis_order = "EN" if setting.startswith("en") else "NE"
            case "HA Raw data":
                self.reads_azimuths = setting == "azimuth"
            case "Instrument":
                self.instrument = value
            case "O/S MSR" if self.setup.sightings:
                self.setup.sightings[-1].is_offset = True
            case _:
                self._remark(text)

    def _remark(self, text: str) -> None:
        if weather := _WEATHER.match(text):
            self.set_weather(weather[1], weather[2])
            self.prism_constant = float(weather[3]) / 1000
        elif "<JOB>" in text:
            self.title = text.partition("<JOB>")[0].strip()
        elif text.startswith("Start of Resection"):
            self._drop_resection()
            self.is_resecting = True
        elif text.startswith("TI "):
            # The M3 writes no station records: only these show a new height or circle.
            if height := dict(_M3_VALUE.findall(text)).get("ih"):
                self.set_instrument_height(self.length(height, "ih"))
            if " Hz" in text:
                self.reset_circle()
        elif re.match(r"BS (Check|Reset)|HA (set|reset)", text, re.IGNORECASE):
            self._end_orientation()
            if "check" not in text.lower() or "reset" in text.lower():
                self.reset_circle()

    def _drop_resection(self) -> None:
        if self.resection:
            self.book.warn(self.resection[0].line, "this resection was not finished: left out.")
            self.resection.clear()

    def _station(self, rest: str) -> None:
        self._end_orientation()
        name, _, backsight, _, height, bearing, circle, _ = fields(rest, 8)
        self.open_setup(name, self.length(height, "instrument height"))
        azimuth = self.angle(bearing, "azimuth")
        if azimuth is not None and self.counts_from_south:
            azimuth = (azimuth + math.pi) % math.tau
        self.set_backsight(backsight, azimuth, self.angle(circle, "hz"))
        self.add_resection(self.resection)
        self.orienting, self.is_turned, self.is_resecting = [], False, False

    def _shot(self, code: str, rest: str) -> None:
        parts = fields(rest, 8 if code in ("CP", "SO") else 7)
        height, slope, hz, vertical, time, description = parts[-6:]
        sighting = self.sighting(parts[0])
        if height:
            sighting.target_height = self.length(height, "target height")
        sighting.hz, sighting.slope = self.angle(hz, "hz"), self.distance(slope, "slope")
        sighting.zenith = self._zenith(self.angle(vertical, "zenith"), code)
        sighting.face = _FACES.get(code)
        sighting.description = description or ("" if _TIME.fullmatch(time) else time)
        if code in _FACES:
            self._face_row(sighting)
            return
        self._end_orientation()
        self.is_resecting = False
        self.add_resection(self.resection)
        sighting.is_azimuth = self.reads_azimuths
        self.add(sighting)

    def _zenith(self, vertical: float | None, code: str) -> float | None:
        if self.vertical_zero == "zenith" or vertical is None:
            return vertical
        if self.vertical_zero == "compass" and code == "F2":
            return 1.5 * math.pi + vertical
        return from_horizon(vertical)

    def _face_row(self, sighting: Sighting) -> None:
        if self.is_resecting:
            self.resection.append(sighting)
            return
        if self.orienting is not None:
            sighting.is_backsight |= not sighting.target
            self.orienting.append(sighting)
        elif self.is_turned:
            sighting.circle = self.circle("faces")
        self.add(sighting)

    def _end_orientation(self) -> None:
        """Backsight rows may hold the circle as it was before the station record set it."""
        rows, self.orienting = self.orienting or [], None
        circle = self.setup.backsight_circle
        turns = [
            circle - row.hz - (math.pi if row.face == 2 else 0)
            for row in rows
            if row.is_backsight and row.hz is not None and circle is not None
        ]
        if turns and abs(wrap(turns[0])) > _SAME_CIRCLE:
            mean = turns[0] + sum(wrap(turn - turns[0]) for turn in turns) / len(turns)
            self.is_turned = True
            for row in rows:
                row.hz_offset = mean % math.tau


def _unit(setting: str, meanings: dict[str, str]) -> str:
    for pattern, meaning in meanings.items():
        if re.fullmatch(pattern, setting[:40].lower().replace(" ", "")):
            return meaning
    raise UnitError(
        f"the setting {quoted(setting)} is not supported. Change it in the instrument and "
        "download again, or remove the line and state angle_unit and length_unit."
    )
