"""Angles in degrees, minutes and seconds, read and written without rounding faults."""

import math
import re
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from geounc.errors import InputError

_Angles = TypeVar("_Angles", float, NDArray[np.float64])

_PART = r"(\d+(?:\.\d*)?)"
_SIGN = r"([+-]?)\s*"
_SEPARATED = re.compile(
    rf"{_SIGN}(\d+)(?:\s*[-:]\s*|\s+){_PART}(?:(?:\s*[-:]\s*|\s+){_PART})?", re.ASCII
)
_MARKED = re.compile(
    rf"{_SIGN}(?:{_PART}\s*(?:°|º|˚|deg|d)\s*)?"
    rf"(?:{_PART}\s*(?:['′’](?!['′’])|m)\s*)?"
    rf"(?:{_PART}\s*(\"|″|”|''|′′|’’|s)?)?",
    re.ASCII,
)
_PACKED = re.compile(r"([+-]?)(\d*)(?:\.(\d*))?", re.ASCII)


def _dms_parts(text: str) -> tuple[str, str | None, str | None, str | None] | None:
    """The sign, degrees, minutes and seconds as written, or None if the text is not D-M-S."""
    text = text.strip().replace("−", "-")
    if match := _SEPARATED.fullmatch(text):
        return match[1], match[2], match[3], match[4]
    match = _MARKED.fullmatch(text)
    if not match or not any(match.group(2, 3, 4)):
        return None
    # Without degrees before them, "m" and "s" are metres and seconds of time.
    if match[2] is None and re.search("[ms]", text):
        return None
    if match[4] and not match[5] and not match[3]:
        return None
    return match[1], match[2], match[3], match[4]


def looks_like_dms(text: str) -> bool:
    """Whether the text has the form of degrees, minutes and seconds, in or out of range."""
    return _dms_parts(text) is not None


def _radians(text: str, sign: str, degrees: float, minutes: float, seconds: float) -> float:
    if minutes >= 60 or seconds >= 60:
        raise InputError(f'"{text}" is not an angle: minutes and seconds must be below 60.')
    angle = math.radians(degrees + minutes / 60 + seconds / 3600)
    return -angle if sign == "-" else angle


def parse_dms(text: str) -> float:
    """Read ``123-45-06.7``, ``123 45 06.7``, ``123:45:06.7``, ``123°45'06.7"`` or ``123d45m06.7s``.

    Returns radians. A whole number is degrees. A bare decimal is refused, because ``12.30`` may
    be decimal degrees or packed.
    """
    if re.fullmatch(r"\s*[+-]?\d+(\.0*)?\s*", text, re.ASCII):
        return math.radians(float(text))
    parts = _dms_parts(text)
    if parts is None:
        raise InputError(
            f'"{text}" is not an angle in degrees, minutes and seconds. Write it like 123-45-06.7.'
        )
    sign, *fields = parts
    written = [field for field in fields if field is not None]
    if any(not float(field).is_integer() for field in written[:-1]):
        raise InputError(f'"{text}" is not an angle: only its last part may have decimals.')
    degrees, minutes, seconds = (float(field or 0) for field in fields)
    if fields[0] is None and len(written) == 1:
        # 90" on its own is an ordinary way to state a small angle.
        return _radians(text, sign, minutes / 60 + seconds / 3600, 0, 0)
    return _radians(text, sign, degrees, minutes, seconds)


def parse_packed(text: str) -> float:
    """Read DDD.MMSSs as radians. The digits are split as text, so ``20.2`` is exactly 20°20'."""
    match = _PACKED.fullmatch(text.strip())
    if not match or not (match[2] or match[3]):
        raise InputError(f'"{text}" is not a packed angle. Write 123°45\'06.7" as 123.45067.')
    digits = (match[3] or "").ljust(4, "0")
    seconds = float(f"{digits[2:4]}.{digits[4:]}")
    return _radians(text, match[1], float(match[2] or 0), int(digits[:2]), seconds)


def format_dms(radians: float, decimals: int = 1, *, symbols: bool = False) -> str:
    """Write an angle as ``123-45-06.7``, or with ``symbols`` as ``123°45′06.7″``."""
    if not math.isfinite(radians):
        return str(radians)
    # Rounding once, in the smallest unit, lets the carry run through seconds and minutes.
    ticks = round(abs(math.degrees(radians)) * 3600 * 10**decimals)
    whole_seconds, fraction = divmod(ticks, 10**decimals)
    whole_minutes, seconds = divmod(whole_seconds, 60)
    degrees, minutes = divmod(whole_minutes, 60)
    sign = "-" if radians < 0 and ticks else ""
    tail = f".{fraction:0{decimals}d}" if decimals else ""
    if symbols:
        return f"{sign}{degrees}°{minutes:02d}′{seconds:02d}{tail}″"
    return f"{sign}{degrees}-{minutes:02d}-{seconds:02d}{tail}"


def wrap(radians: _Angles) -> _Angles:
    """Reduce angles to (−π, π]. Those already inside are returned bit for bit."""
    turns = (math.pi - radians) // math.tau
    turns = turns * (abs(radians) >= math.pi)
    return radians + turns * math.tau
