"""Attribute values as gama-local spells them. Faults are raised without their place."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from geounc.network.tables import Role

Attributes = dict[str, str]

MILLIMETRE = 1e-3
GON = math.pi / 200
CC = GON * 1e-4
ARC_SECOND = math.pi / 648_000
NEARLY_ZERO = 1e-12  # of a deviation's unit; the weights of smaller ones overflow

_LARGEST = 1e30
_DMS = re.compile(r"\s*([+-]?)(\d{1,9})-(\d{1,9})-(\d{1,9}(?:\.\d*)?|\.\d+)\s*", re.ASCII)
_STATUS = re.compile(r"(xy|XY)?([zZ])?")
_COMPASS = {"e": (0, 1.0), "w": (0, -1.0), "n": (1, 1.0), "s": (1, -1.0)}


class ContentError(Exception):
    """Something is wrong with the element being read. The reader adds file and line."""


def number(text: str, key: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if -_LARGEST < value < _LARGEST and "_" not in text:
        return value
    hint = " Write a decimal point." if "," in text else ""
    raise ContentError(f'{key}="{text[:40]}" is not a number.{hint}')


def positive(text: str, key: str) -> float:
    value = number(text, key)
    if value <= 0:
        raise ContentError(f'{key}="{text}" must be greater than zero.')
    return value


def optional(attributes: Attributes, key: str) -> float | None:
    """A number that may be absent or blank."""
    text = attributes.get(key)
    return number(text, key) if text and not text.isspace() else None


def angle(text: str, key: str = "val") -> tuple[float, float]:
    """An angle in radians, and the unit of its standard deviation, which the spelling selects."""
    if "-" in text and (match := _DMS.fullmatch(text)):
        seconds = int(match[2]) * 3600 + int(match[3]) * 60 + float(match[4])
        return (-seconds if match[1] == "-" else seconds) * ARC_SECOND, ARC_SECOND
    try:
        return number(text, key) * GON, CC
    except ContentError:
        raise ContentError(
            f'{key}="{text[:40]}" is not an angle. Write gon as 63.9344, or degrees as 57-32-28.4.'
        ) from None


def point_name(text: str | None, key: str) -> str:
    name = " ".join(text.split()) if text else ""
    if not name:
        raise ContentError(f'"{key}" is missing or empty. It must name a point.')
    return name


def roles(attributes: Attributes) -> tuple[Role | None, Role | None]:
    """The plane and height roles that ``adj`` and ``fix`` give. ``fix`` wins."""
    return _roles(attributes.get("adj", "").strip(), attributes.get("fix", "").strip())


@lru_cache(64)
def _roles(adj: str, fix: str) -> tuple[Role | None, Role | None]:
    found: list[Role | None] = [None, None]
    for key, text in (("adj", adj), ("fix", fix)):
        match = _STATUS.fullmatch(text.lower() if key == "fix" else text)
        if match is None:
            raise ContentError(
                f'{key}="{text[:40]}" must be xy, z or xyz: x and y cannot be treated apart.'
            )
        for part, letters in enumerate(match.groups()):
            if letters:
                adjusted = Role.DATUM if letters.isupper() else Role.NEW
                found[part] = Role.FIXED if key == "fix" else adjusted
    return found[0], found[1]


@dataclass(frozen=True)
class Axes:
    """For the file's x, y and z: the axis (0 east, 1 north, 2 up) and the sign."""

    components: tuple[tuple[int, float], ...]

    @classmethod
    def parse(cls, text: str) -> "Axes":
        plane = [_COMPASS.get(letter) for letter in text.strip()]
        known = [each for each in plane if each is not None]
        if len(plane) != 2 or {axis for axis, _ in known} != {0, 1}:
            raise ContentError(f'axes-xy="{text}" must be ne, sw, es, wn, en, nw, se or ws.')
        return cls((*known, (2, 1.0)))


@dataclass(frozen=True, slots=True)
class DistanceDeviation:
    """The default a + b·D^c in millimetres, with D in kilometres."""

    constant: float
    factor: float = 0.0
    power: float = 1.0

    @classmethod
    def parse(cls, text: str) -> "DistanceDeviation":
        terms = [number(word, "distance-stdev") for word in text.split()]
        if len(terms) > 3 or (len(terms) == 3 and not 0 <= terms[2] <= 10):
            raise ContentError(f'distance-stdev="{text}" must be "a", "a b" or "a b c".')
        return cls(*terms)

    def at(self, length: float) -> float:
        return self.constant + self.factor * math.pow(length / 1000, self.power)
