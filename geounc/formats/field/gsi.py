"""Leica GSI-8 and GSI-16: words of an index, a unit digit, a sign and 8 or 16 characters."""

import re

from geounc.errors import InputError, UnitError
from geounc.formats import values
from geounc.formats.field.recorder import LineRecorder, unpadded
from geounc.formats.values import quoted

# By unit digit: the unit, and the number of decimals.
_ANGLES = {"2": ("gon", 5), "3": ("deg", 5), "4": ("dms", 5), "5": ("mil", 4)}
_LENGTHS = {"0": ("m", 3), "6": ("m", 4), "8": ("m", 5), "1": ("feet", 3), "7": ("feet", 4)}
_WORD_START = re.compile(r"(?:^\*?|(?<=[ \t]))(?=\d\d[\d.]{4}[+-])", re.ASCII)
_DIGITS = re.compile(r"\d+", re.ASCII)
_PPM_AND_PRISM = re.compile(r"([+-]\d{1,16})([+-]\d{1,16})", re.ASCII)
_CODE_BLOCK = re.compile(r"\s*\*?41[\d.]{4}[+-]")
_DISTANCE_IN_FEET = re.compile(r" 3[12][\d.]{3}[17][+-]")
_STATION_CODES = frozenset({"1", "2", "21", "ST", "STN", "STAT", "STATION"})
_STAFF_READINGS = frozenset(str(index) for index in range(330, 337))
_TRIPOD_MM = range(1000, 2001)

Words = dict[str, str]


class Gsi(LineRecorder):
    format = "Leica GSI"
    signature = re.compile(r"\s*\*?\d\d[\d.]{4}[+-]\S", re.ASCII)

    station_code: str | None = None
    last_word = ""
    default_digit = "0"

    def survey(self, lines: list[str]) -> None:
        """Which code opens a station is a house convention, so the first that fits is taken."""
        self.positions: dict[tuple[float | None, ...], str] = {}
        self.position: tuple[float | None, ...] | None = None
        if any(_DISTANCE_IN_FEET.search(line) for line in lines):
            self.default_digit = "1"
        blocks = [_split(line) for line in lines if _CODE_BLOCK.match(line)]
        named = [block for block in blocks if _text(block, "42")]
        usual = [block for block in named if _text(block, "41").upper() in _STATION_CODES]
        with_height = [block for block in usual if re.fullmatch(r"[\d.]{1,5}", _name(block, "43"))]
        fitting = with_height or usual
        if not fitting and not any(" 84." in line for line in lines):
            fitting = [block for block in named if _looks_like_station(block)]
        self.station_code = _text(fitting[0], "41") if fitting else None

    def record(self, text: str) -> None:
        if not self.signature.match(text):
            self.skip_line()
            return
        words = _split(text)
        self.last_word = next(reversed(words))
        if "41" in words and "21" not in words:
            self._code_block(words)
        elif words.keys() & _STAFF_READINGS:
            self.note("staff readings of a digital level are not read.")
        else:
            self._settings(words)
            self._point(words)

    def _code_block(self, words: Words) -> None:
        code = _text(words, "41")
        if not _text(words, "42"):
            return
        if code == self.station_code:
            self.open_setup(_text(words, "42"), self._typed_height(words))
            if code.upper() not in _STATION_CODES:
                self.note(f"code {quoted(code)} was taken to give a station and its height.")
        elif code.upper() in _STATION_CODES or code.isdigit():
            self.note(f"the information of code {quoted(code)} is not read.")

    def _typed_height(self, words: Words) -> float | None:
        typed = _name(words, "43")
        if not typed:
            return None
        self.length_unit, decimals = _LENGTHS.get(words["43"][5], _LENGTHS[self.default_digit])
        value = values.number(words["43"][6] + typed, "instrument height")
        return value / (1 if "." in typed else 10**decimals) * self.metres_per_unit()

    def _settings(self, words: Words) -> None:
        if match := _PPM_AND_PRISM.fullmatch(words.get("51", "")[6:]):
            self.ppm, self.prism_constant = float(match[1]), float(match[2]) / 1000
        if "58" in words:
            self.prism_constant = self._length(words, "58")
        if ppm := self._decimal(words, "59", 4):
            self.ppm = float(ppm)
        if (height := self._length(words, "87")) is not None:
            self.target_height = height
        self.instrument = _text(words, "13") or self.instrument

    def _point(self, words: Words) -> None:
        name, height = _name(words, "11"), self._length(words, "88")
        station = tuple(self._length(words, index) for index in ("84", "85", "86"))
        has_station = any(each is not None for each in station)
        description = " ".join(filter(None, (_text(words, str(i)) for i in range(71, 80))))
        if words.keys() & {"21", "22", "31", "32"}:
            self._follow_setup(_text(words, "16"), station if has_station else None, height)
            self._sighting(words, name, description)
        elif has_station or "16" in words:
            self.open_setup(_text(words, "16") or name, height)
            self.position = station
            self._store(words, self.setup.station or "", ("84", "85", "86"), description)
        else:
            self._follow_setup("", None, height)
            self._store(words, name, ("81", "82", "83"), description)

    def _follow_setup(
        self, name: str, position: tuple[float | None, ...] | None, height: float | None
    ) -> None:
        """Without station records, only a new position or height shows that the tripod moved."""
        self.ensure_station(name)
        if position and position != self.position:
            if self.position and not name:
                self.open_setup(None, height)
            self.setup.station = self.setup.station or self.positions.get(position[:2])
            self.position = position
        changed = height is not None and self.setup.instrument_height not in (None, height)
        if changed and self.setup.sightings and self.setup.station:
            self.note("the instrument height changes with no station record; the station is kept.")
        self.set_instrument_height(height)

    def _sighting(self, words: Words, name: str, description: str) -> None:
        sighting = self.sighting(name)
        sighting.hz, sighting.zenith = self._angle(words, "21"), self._angle(words, "22")
        sighting.slope = values.distance(self._length(words, "31"), "word 31")
        sighting.horizontal = values.distance(self._length(words, "32"), "word 32")
        if sighting.slope or sighting.horizontal:
            sighting.height_difference = self._length(words, "33")
        sighting.description = description or _text(words, "41")
        self.add(sighting)
        if "87" in words:  # a height on a sighting's own line holds for that sighting alone
            self.target_height = None

    def _store(self, words: Words, name: str, indexes: tuple[str, ...], description: str) -> None:
        east, north, height = (self._length(words, index) for index in indexes)
        keyed_in = words.get(indexes[0], "")[4:5] == "1"
        self.store(name, (east, north, height), description, keyed_in=keyed_in)
        if east is not None:
            self.positions[east, north] = name

    def _angle(self, words: Words, index: str) -> float | None:
        if index not in words:
            return None
        if words[index][5] not in _ANGLES:
            raise UnitError(f"word {quoted(words[index])} has no angle unit as its 6th character.")
        self.angle_unit, decimals = _ANGLES[words[index][5]]
        return self.angle(self._decimal(words, index, decimals), f"word {index}")

    def _length(self, words: Words, index: str) -> float | None:
        if index not in words:
            return None
        digit = words[index][5].replace(".", self.default_digit)
        if digit not in _LENGTHS:
            raise UnitError(f"word {quoted(words[index])} has no length unit as its 6th character.")
        self.length_unit, decimals = _LENGTHS[digit]
        return self.length(self._decimal(words, index, decimals), f"word {index}")

    def _decimal(self, words: Words, index: str, decimals: int) -> str:
        """The word's value with its decimal point put in; blank if it holds none."""
        word = words.get(index, "")
        data = word[7:]
        if not word or (data.endswith("--") and not data.strip("0-")):
            return ""
        # Some instruments drop a leading zero, but at the end of a line a digit may be cut off.
        may_be_short = index != self.last_word or not data.strip("0")
        if not _DIGITS.fullmatch(data) or len(data) not in (
            (7, 8, 15, 16) if may_be_short else (8, 16)
        ):
            raise InputError(
                f"word {quoted(word)} does not hold 8 or 16 digits. "
                "The line is damaged or cut short: correct it or remove it."
            )
        return f"{word[6]}{data[:-decimals].lstrip('0') or 0}.{data[-decimals:]}"


def _split(line: str) -> Words:
    words = (word.strip() for word in _WORD_START.split(line.strip().lstrip("*")))
    return {_index(word): word for word in words if word}


def _index(word: str) -> str:
    """In words 11 and 41 a running number follows the index. Elsewhere a third digit is its own."""
    return word[:3] if word[2].isdigit() and word[:2] not in ("11", "41", "21", "22") else word[:2]


def _name(words: Words, index: str) -> str:
    name = unpadded(words.get(index, "")[7:])
    return name if name.strip("-.") else ""


def _text(words: Words, index: str) -> str:
    """Like a name, except that all zeros mean nothing."""
    name = _name(words, index)
    return "" if name == "0" else name


def _looks_like_station(block: Words) -> bool:
    height = _text(block, "43")
    is_height = re.fullmatch(r"\d{4}", height, re.ASCII) and int(height) in _TRIPOD_MM
    return bool(is_height) and _text(block, "41").isdigit()
