"""The words of a data line: names, values, standard errors, and HI/HT."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from geounc.errors import InputError
from geounc.formats import values
from geounc.formats.starnet.records import Record
from geounc.formats.starnet.state import State
from geounc.formats.values import FULL_TURN, is_number, number, quoted
from geounc.units.angles import parse_dms
from geounc.units.text import ANGLE_UNITS

_SYMBOLS = {"!": 0.0, "*": math.inf, "&": None}
_BEARING = re.compile(r"([NS])(\d[\d.-]*)([EW])", re.ASCII | re.IGNORECASE)
_DMS = re.compile(r"[+-]?\d{1,3}-\d{1,2}(-\d{1,2}(\.\d*)?)?", re.ASCII)
# With fewer decimals it may as well be a standard error or a height in the wrong place.
_PACKED = re.compile(r"[+-]?\d{1,3}\.\d{4,12}", re.ASCII)
_GLUED = re.compile(r"([^!*&]*)([!*&]*)")
_NAME_COUNTS = dict.fromkeys(("A", "M", "SS"), 3)
_NAME_COUNTS |= dict.fromkeys(("B", "BM", "D", "V", "DV", "L", "G1"), 2)


class Quantity(Enum):
    ANGLE = auto()
    BEARING = auto()
    DISTANCE = auto()
    COORDINATE = auto()  # or any other signed length
    GEODETIC = auto()  # a latitude or longitude, whose standard error is a length


@dataclass(frozen=True, slots=True)
class Reading:
    """A value in metres or radians, and its typed standard error: 0 if fixed, infinite if free."""

    value: float
    sigma: float | None = None
    is_final: bool = True  # whether centring is not to be added to the typed error


@dataclass(frozen=True, slots=True)
class Fields:
    readings: list[Reading | None]  # None where the line has "?"
    heights: tuple[float, float] | None


def with_joined_names(state: State, record: Record) -> Record:
    """Names may also be parted by blanks. A word with decimals is a value, and never a name."""
    count = _NAME_COUNTS.get(record.code, 0)
    parts = record.words[:count]
    is_parted = count and not any(state.separator in part or "." in part for part in parts)
    if not is_parted or len(record.words) <= count:
        return record
    return replace(record, words=[state.separator.join(parts), *record.words[count:]])


def names(state: State, record: Record, count: int) -> list[str]:
    """The joined names of the first word; of three, the station comes first."""
    word = record.words[0] if record.words else ""
    parts = word.split(state.separator) if count > 1 else [word]
    if len(parts) != count or not all(parts):
        shape = ("a name", "from-to", "at-from-to")[count - 1].replace("-", state.separator)
        raise InputError(f"{record.code} needs {shape}, but has {quoted(word)}.")
    if count == 3 and not state.at_first:
        parts[:2] = parts[1::-1]
    found = [state.name(part) for part in parts]
    if len(set(found)) < count:
        raise InputError(f"{quoted(word)} names the same point twice.")
    return found


def split_symbols(words: Sequence[str]) -> list[str]:
    """Symbols for standard errors may be run together, and on to the last value."""
    parts: list[str] = []
    for word in words:
        match = _GLUED.fullmatch(word)
        parts += filter(None, (match[1], *match[2])) if match else [word]
    return parts


def read_fields(state: State, record: Record, shape: Sequence[Quantity]) -> Fields:
    """The values that follow the names, in the shape that the code and the mode call for."""
    words = split_symbols(record.words[1:])
    heights = None
    if words and "/" in words[-1]:
        instrument, _, target = words.pop().partition("/")
        heights = number(instrument, "HI") * state.metres, number(target, "HT") * state.metres
    given, errors = words[: len(shape)], words[len(shape) :]
    if len(given) < len(shape) or len(errors) > len(shape):
        raise InputError(
            f"{record.code} takes {len(shape)} value{'s' * (len(shape) > 1)} in "
            f"{'3D' if state.spatial else '2D'} data, and as many standard errors at most, but "
            f"the line has {len(words)} entries. Is .2D or .3D missing, or ' before a description?"
        )
    readings: list[Reading | None] = []
    for at, (word, quantity) in enumerate(zip(given, shape, strict=True)):
        sigma = _sigma(state, errors[at], quantity) if at < len(errors) else None
        is_final = not (state.adds_centring and sigma)
        reading = None if word == "?" else Reading(value_of(state, word, quantity), sigma, is_final)
        readings.append(reading)
    return Fields(readings, heights)


def value_of(state: State, word: str, quantity: Quantity) -> float:
    if quantity == Quantity.BEARING and (match := _BEARING.fullmatch(word)):
        angle = _angle(state, match[2])
        if angle > FULL_TURN / 4:
            raise InputError(f"the bearing {quoted(word)} is more than a right angle.")
        angle = angle if match[1].upper() == "N" else math.pi - angle
        return angle if match[3].upper() == "E" else math.tau - angle
    if quantity in (Quantity.ANGLE, Quantity.BEARING):
        return _angle(state, word)
    if quantity == Quantity.GEODETIC:
        return (
            parse_dms(word)
            if _DMS.fullmatch(word)
            else values.angle(word, "dms", "the angle") or 0.0
        )
    length = number(word, "the length") * state.metres
    if quantity == Quantity.DISTANCE and length <= 0:
        raise InputError(f"the distance {quoted(word)} must be above zero.")
    return length


def is_bearing(state: State, word: str) -> bool:
    """Whether a word that could also be a point's name is a bearing or an azimuth."""
    if state.in_gon:
        return "." in word and (is_number(word) or bool(_BEARING.fullmatch(word)))
    if match := _BEARING.fullmatch(word):
        return "-" in match[2]
    return word.count("-") == 2 and bool(_DMS.fullmatch(word))


def looks_spatial(record: Record) -> bool:
    """Whether a line makes sense only as 3D data."""
    words = split_symbols(record.words[1:])
    if record.code in ("CH", "PH"):
        return True
    if record.code in ("C", "P"):
        return len(words) in (3, 6) and is_number(words[2])
    if record.code in ("M", "BM", "SS", "T", "DM") and len(words) > 2:
        in_gon = is_number(words[0]) and is_number(words[2]) and 50 < float(words[2]) < 350
        return "/" in words[-1] or bool(_DMS.fullmatch(words[2])) or in_gon
    return record.code in ("V", "DV")


def _angle(state: State, word: str) -> float:
    if state.in_gon and _DMS.fullmatch(word):
        raise InputError(
            f"the angle {quoted(word)} is in D-M-S, but gon is stated. Add .UNITS DMS before it."
        )
    if state.in_gon:
        return values.angle(word, "gon", "the angle") or 0.0
    if _PACKED.fullmatch(word) and state.states_angles:
        return values.angle(word, "dms", "the angle") or 0.0
    if not _DMS.fullmatch(word) and word != "0":
        raise InputError(
            f"{quoted(word)} is not an angle like 123-45-06.7. For gon, add .UNITS GONS, and "
            "for DDD.MMSS, .UNITS DMS. If the line has no such value, check .2D, .3D and .DELTA."
        )
    angle = parse_dms(word)
    if abs(angle) > FULL_TURN:
        raise InputError(f"the angle {quoted(word)} is more than a full turn.")
    return angle


def _sigma(state: State, word: str, quantity: Quantity) -> float | None:
    if word in _SYMBOLS:
        return _SYMBOLS[word]
    sigma = number(word, "the standard error")
    if sigma < 1e-12:
        raise InputError(f"the standard error {quoted(word)} must be above zero. ! fixes a value.")
    if quantity in (Quantity.ANGLE, Quantity.BEARING):
        return sigma * ANGLE_UNITS["mgon" if state.in_gon else "arcsec"]
    return sigma * state.metres
