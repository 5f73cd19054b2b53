"""What a file may leave open, and only its owner can settle."""

from dataclasses import asdict, dataclass
from typing import Any

from geounc.errors import InputError

CHOICES = {
    "angle_unit": ("gon", "deg", "dms"),
    "length_unit": ("m", "ft", "us-ft"),
    "foot": ("ft", "us-ft"),
    "axis_order": ("EN", "NE"),
    "decimal": (".", ","),
}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is also a key of the job file. None means that the user has not said.

    A unit that the file itself states always wins over these.
    """

    angle_unit: str | None = None  # gon, deg (decimal) or dms (D-M-S, also packed as DDD.MMSS)
    length_unit: str | None = None  # m, ft (0.3048 m) or us-ft (1200/3937 m)
    foot: str | None = None  # for files that say only "feet"; default: a length_unit in feet
    axis_order: str | None = None  # EN if X, or the first coordinate, is east; NE if it is north
    columns: str | None = None  # of a table with no header: "PNEZD", or names joined by commas
    decimal: str | None = None  # the decimal mark, where 1,234 could be either
    encoding: str | None = None
    station: str | None = None  # for setups that the file leaves unnamed; several joined by commas
    sheet: str | None = None  # of a workbook; default: every sheet that holds a table

    def __post_init__(self) -> None:
        for key, choices in CHOICES.items():
            value = getattr(self, key)
            if value is not None and value not in choices:
                listed = ", ".join(f'"{each}"' for each in choices)
                raise InputError(f'{key} "{value}" is unknown. Use one of {listed}.')

    @property
    def stated(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}

    @property
    def stated_foot(self) -> str | None:
        """The foot that a file means by "feet", if the user has said."""
        return self.foot or (self.length_unit if self.length_unit != "m" else None)
