"""Numbers in the user's units, rounded to the digits that a survey can carry."""

import math
from dataclasses import dataclass
from typing import TypeVar

from geounc.network.tables import Presentation
from geounc.units.angles import format_dms
from geounc.units.text import LENGTH_UNITS

GON = 200 / math.pi
_SECONDS = 180 * 3600 / math.pi

Item = TypeVar("Item")


def fixed(value: float | None, decimals: int) -> str:
    """A number with fixed decimals and no minus zero; nothing if it is absent."""
    return "" if value is None or not math.isfinite(value) else f"{value:z.{decimals}f}"


def _times(value: float | None, factor: float) -> float | None:
    return None if value is None else value * factor


@dataclass(frozen=True)
class Style:
    """Formats metres and radians as bare numbers; the units go in headers."""

    presentation: Presentation

    @property
    def length_unit(self) -> str:
        return self.presentation.length_unit

    @property
    def small_unit(self) -> str:
        return "mm" if self.length_unit == "m" else self.length_unit

    @property
    def angle_unit(self) -> str:
        return {"gon": "gon", "deg": "°", "dms": "D-M-S"}[self.presentation.angle_unit]

    @property
    def small_angle_unit(self) -> str:
        return "mgon" if self.presentation.angle_unit == "gon" else "″"

    def length(self, metres: float | None) -> str:
        return fixed(_times(metres, 1 / LENGTH_UNITS[self.length_unit]), 4 + self._extra)

    def coordinate(self, metres: float | None) -> str:
        return self.length(metres)

    def small(self, metres: float | None) -> str:
        if self.length_unit != "m":
            return self.length(metres)
        return fixed(_times(metres, 1000), 1 + self._extra)

    @property
    def _extra(self) -> int:
        return self.presentation.extra_digits

    def angle(self, radians: float | None) -> str:
        if radians is None or not math.isfinite(radians):
            return ""
        if self.presentation.angle_unit == "dms":
            return format_dms(radians, 1)
        if self.presentation.angle_unit == "gon":
            return fixed(radians * GON, 4)
        return fixed(math.degrees(radians), 5)

    def rough_angle(self, radians: float) -> str:
        """In whole gon or degrees, within half a turn, as suits the axis of an ellipse."""
        in_gon = self.presentation.angle_unit == "gon"
        half_turn = 200 if in_gon else 180
        return fixed(round(radians / math.pi * half_turn, 0) % half_turn, 0)

    @property
    def rough_angle_unit(self) -> str:
        return "gon" if self.presentation.angle_unit == "gon" else "°"

    def small_angle(self, radians: float | None) -> str:
        if self.presentation.angle_unit == "gon":
            return fixed(_times(radians, 1000 * GON), 2)
        return fixed(_times(radians, _SECONDS), 1)

    def error(self, value: float | None, is_angle: bool) -> str:
        """A residual or the like, with its unit, for columns that mix angles and lengths."""
        number = self.small_angle(value) if is_angle else self.small(value)
        unit = self.small_angle_unit if is_angle else self.small_unit
        return number and (number + unit if unit == "″" else f"{number} {unit}")

    def plane(self, east: Item, north: Item) -> tuple[Item, Item]:
        return (north, east) if self.presentation.axis_order == "NE" else (east, north)
