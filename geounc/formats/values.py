"""Single values of a record. The errors raised here lack a place, which ``located`` adds."""

import math
import re

from geounc.errors import InputError, place
from geounc.units.angles import parse_packed
from geounc.units.text import ANGLE_UNITS

LONGEST_VALUE = 64
_LARGEST_NUMBER = 1e12
_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# Instruments round a reading just short of a full turn up to one.
FULL_TURN = math.tau * (1 + 1e-9)


def located(error: InputError, file: str, line: int) -> InputError:
    return type(error)(f"{place(file, line)}: {error}")


def quoted(text: str) -> str:
    """Text from a file, short enough for a message."""
    return f'"{text}"' if len(text) <= 40 else f'"{text[:40]}..."'


def is_number(text: str) -> bool:
    """Stricter than ``float``, which also takes nan, inf and 1_000."""
    return len(text) <= LONGEST_VALUE and _NUMBER.fullmatch(text) is not None


def number(text: str, what: str) -> float:
    if not is_number(text):
        raise InputError(f"{what} {quoted(text)} is not a number. Correct it or remove the row.")
    value = float(text)
    if abs(value) > _LARGEST_NUMBER:
        raise InputError(f"{what} {quoted(text)} is far too large. Correct it or remove the row.")
    return value


def optional_number(text: str, what: str, factor: float = 1.0) -> float | None:
    text = text.strip()
    return number(text, what) * factor if text else None


def angle(text: str, unit: str, what: str) -> float | None:
    """Radians from a bare number, or None from a blank. The unit ``dms`` means packed."""
    text = text.strip()
    if not text:
        return None
    if not is_number(text):
        raise InputError(
            f"{what} {quoted(text)} is not an angle in {unit}. Correct it or remove the row."
        )
    if unit == "dms":
        try:
            value = parse_packed(text)
        except InputError as error:
            raise InputError(f"{what} {error}") from None
    else:
        value = float(text) * ANGLE_UNITS[unit]
    if abs(value) > FULL_TURN:
        raise InputError(
            f"{what} {quoted(text)} is more than a full turn in {unit}. "
            "Check the value and the angle unit."
        )
    return value


def distance(value: float | None, what: str) -> float | None:
    """A measured distance. Instruments write zero where they measured none."""
    if value is not None and value < 0:
        raise InputError(f"{what} is negative. Correct it, or leave it out if none was measured.")
    return value or None
