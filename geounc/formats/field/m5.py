"""Trimble and Zeiss M5: an information block and three labelled values to a line."""

import re

from geounc.errors import InputError, UnitError
from geounc.fieldwork.book import Sighting
from geounc.formats import values
from geounc.formats.field.recorder import LineRecorder, from_horizon
from geounc.formats.values import quoted

_ANGLE_UNITS = {"dms": "dms", "grd": "gon", "gon": "gon", "deg": "deg", "mil": "mil"}
_LENGTH_UNITS = {"m": "m", "ft": "feet", "mm": "mm"}
_READINGS = frozenset({"Hz", "V1", "V2", "V3", "V4", "SD", "D", "HD", "E"})
_STAFF_READINGS = frozenset({"R", "Rb", "Rf", "Rz", "Lr", "Lv", "Lz"})
_OFFSETS = ("Tv", "Th", "Tl", "Tr", "Ts")
_LABEL = re.compile(r"[A-Za-z][A-Za-z_\d]?(?=[\s\d+-]|$)")
# Where the 27 characters of a point's information hold its code and name, unless configured.
_CODE, _NAME = slice(10, 15), slice(15, None)

Blocks = dict[str, tuple[str, str]]


class M5(LineRecorder):
    format = "Trimble M5"
    signature = re.compile(r"\s*For[ _]M5\s*\|")

    is_starting_up = False
    follows_offset = False
    has_foresights = False
    last_target = ""
    orienting: list[Sighting] | None = None  # rows read before the circle is oriented

    def record(self, text: str) -> None:
        if not self.signature.match(text):
            if text.strip() != "END":
                self.skip_line()
            return
        parts = text.split("|")
        if len(parts) < 6:
            raise InputError("the line lacks some of its blocks. Complete it or remove it.")
        kind, information = parts[2][:2], parts[2][4:]
        blocks = dict(_block(part.strip()) for part in parts[3:6] if part.strip())
        if blocks.keys() & _STAFF_READINGS:
            self.note("staff readings of a digital level are not read.")
        elif kind in ("TI", "TO", "TG"):
            self._heading(parts[2][2:].strip().upper(), blocks)
            self._settings(blocks)
        elif kind in ("PI", "KD"):
            self._settings(blocks)
            self._point(information, blocks)
        else:
            self.skip(kind)

    def _heading(self, text: str, blocks: Blocks) -> None:
        if text.endswith(" STAT") and text[:2] in ("KN", "UN"):
            self._open(None)
            self.orienting = []
        elif text in ("START", "END"):
            self.is_starting_up = text == "START"
            # Switching off may lose the orientation.
            self.reset_circle()
        elif "Hz" in blocks or (text == "POLAR" and self.orienting):
            self.reset_circle()
        if text == "POLAR":
            self.orienting = None
        if text == "START" and "01" in blocks:
            self.instrument = " ".join(blocks["01"]).strip()

    def _open(self, station: str | None) -> None:
        self.open_setup(station, self.setup.instrument_height)
        self.has_foresights, self.last_target = False, ""

    def _settings(self, blocks: Blocks) -> None:
        if "th" in blocks:
            self.target_height = self._length(blocks, "th")
        if "ih" in blocks:
            # It is typed after the backsight, and repeated, perhaps stale, at each power-on.
            if not self.has_foresights:
                self.setup.instrument_height = self._length(blocks, "ih")
            elif not self.is_starting_up:
                self.set_instrument_height(self._length(blocks, "ih"))
        if "PC" in blocks:
            unit = self.length_unit
            self.prism_constant = self._length(blocks, "PC")
            self.length_unit = unit
        if "m" in blocks:
            self.scale_factor = values.optional_number(blocks["m"][0], "scale")
        self.set_weather(*(" ".join(blocks.get(label, ())) for label in ("T_", "P")))
        if "Om" in blocks:
            self._orient(self._angle(blocks, "Om") or 0.0)
        if any(self._length(blocks, label) for label in _OFFSETS):
            self.follows_offset = True
            self.note_offset()

    def _orient(self, turn: float) -> None:
        if self.orienting is None:
            self.reset_circle()
        for sighting in self.orienting or []:
            sighting.hz_offset = turn
        self.orienting = None

    def _point(self, information: str, blocks: Blocks) -> None:
        name, code = self._name_and_code(information)
        if blocks.keys() & _READINGS:
            self._sighting(name, code, blocks)
            return
        # A feature code S on the coordinates of the point just shot makes no station.
        is_station = code == "S" and (self.orienting is not None or name != self.last_target)
        if is_station:
            if self.has_foresights or self.setup.station:
                self._open(name)
            self.setup.station = name or None
        east, north = (self._length(blocks, label) for label in ("Y", "X"))
        if east is None and north is None:
            east, north = (self._length(blocks, label) for label in ("e", "n"))
        self.store(name, (east, north, self._length(blocks, "Z")), "" if is_station else code)

    def _name_and_code(self, information: str) -> tuple[str, str]:
        if not information[: _CODE.start].strip() and information[_NAME].strip():
            return information[_NAME].strip(), information[_CODE].strip()
        name, _, code = information.strip().partition(" ")
        if code:
            self.note("the information block has its own layout; its first word was taken as name.")
        return name, code.strip()

    def _sighting(self, name: str, code: str, blocks: Blocks) -> None:
        sighting = self.sighting(name)
        sighting.hz, sighting.zenith = self._angle(blocks, "Hz"), self._zenith(blocks)
        slope = self._length(blocks, "SD") or self._length(blocks, "D")
        horizontal = self._length(blocks, "HD") or self._length(blocks, "E")
        sighting.slope = values.distance(slope, "SD")
        sighting.horizontal = values.distance(horizontal, "HD")
        if sighting.horizontal and "h" in blocks:
            self.note("the height difference h is not read, as it may include the heights.")
        sighting.is_offset, self.follows_offset = self.follows_offset, False
        self.last_target = name
        if self.orienting is None:
            sighting.description, self.has_foresights = code, True
        else:
            sighting.is_backsight = True
            self.setup.backsight = self.setup.backsight or name
            self.orienting.append(sighting)
        self.add(sighting)

    def _zenith(self, blocks: Blocks) -> float | None:
        if "V4" in blocks:
            raise UnitError("V4 gradients are not read. Set the instrument to zenith angles (V1).")
        for label in ("V2", "V3"):
            if label in blocks:
                self.note(f"{label} was taken to count upwards from the horizon.")
                return from_horizon(self._angle(blocks, label))
        return self._angle(blocks, "V1")

    def _angle(self, blocks: Blocks, label: str) -> float | None:
        if not blocks.get(label, ("", ""))[0]:
            return None
        self.angle_unit = _unit(blocks, label, _ANGLE_UNITS)
        return self.angle(blocks[label][0], label)

    def _length(self, blocks: Blocks, label: str) -> float | None:
        if not blocks.get(label, ("", ""))[0]:
            return None
        self.length_unit = _unit(blocks, label, _LENGTH_UNITS)
        return self.length(blocks[label][0], label)


def _block(text: str) -> tuple[str, tuple[str, str]]:
    """The label, and its value and unit."""
    match = _LABEL.match(text)
    label = match[0] if match else text[:2]
    value, _, unit = text[len(label) :].strip().partition(" ")
    return label, (value, unit.strip())


def _unit(blocks: Blocks, label: str, units: dict[str, str]) -> str:
    unit = blocks[label][1]
    if unit.lower() not in units:
        raise UnitError(f"{label} has the unit {quoted(unit)}. Expected: {', '.join(units)}.")
    return units[unit.lower()]
