"""Rows under a header, with each cell read in its column's unit."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from geounc.errors import InputError, UnitError
from geounc.fieldwork.book import FieldBook
from geounc.formats import values
from geounc.formats.options import ReadOptions
from geounc.formats.tabular.cells import BLANKS, Notation, Row, find_notation, name_in
from geounc.formats.tabular.columns import ANGULAR_UNITS, TEXT_COLUMNS, UNIT_WORDS, Header
from geounc.formats.values import located, quoted
from geounc.units.angles import looks_like_dms, parse_dms
from geounc.units.text import LENGTH_UNITS

_METRES = {**LENGTH_UNITS, "km": 1e3, "cm": 1e-2, "mm": 1e-3}
_WITH_UNIT = re.compile(r"(.*\d)\s*([A-Za-z°º][A-Za-z -]*)")
# The degree sign of the DOS and Macintosh code pages, as a Windows one shows it.
_DEGREE_SIGNS = str.maketrans("ø¡ш", "°°°")


class Table:
    """One table of a file. Its values come out in metres and radians."""

    def __init__(
        self, book: FieldBook, options: ReadOptions, header: Header, line: int, delimiter: str
    ) -> None:
        self.book = book
        self.options = options
        self.header = header
        self.line = line
        self.delimiter = delimiter
        self.rows: list[Row] = []
        self.angle_unit: str | None = None  # as met in the cells
        self.length_unit: str | None = None

    def __contains__(self, key: str) -> bool:
        return key in self.header.columns

    def error(self, message: str) -> InputError:
        """A fault of the header."""
        return located(InputError(message), self.book.file, self.line)

    def read_rows(self, read_row: Callable[[int, list[str]], None]) -> None:
        """Give every row to ``read_row``, adding the place to any error."""
        self._check_header()
        for line, cells in self.rows:
            try:
                read_row(line, cells)
            except InputError as error:
                raise located(error, self.book.file, line) from None
        shown = self.book.presentation
        self.book.presentation = replace(
            shown,
            angle_unit=self.angle_unit or shown.angle_unit,
            length_unit=self.length_unit or shown.length_unit,
        )

    def cell(self, cells: list[str], key: str) -> str:
        column = self.header.columns.get(key)
        return cells[column.index] if column and column.index < len(cells) else ""

    def name(self, cells: list[str], key: str) -> str:
        return str(name_in(self.cell(cells, key)))

    def length(self, cells: list[str], key: str) -> float | None:
        cell = self.cell(cells, key)
        if cell in BLANKS:
            return None
        text, unit = self._split(cell, key)
        unit = unit or self._row_unit(cells) or self.options.length_unit or "m"
        if unit == "feet":
            unit = self._foot(key)
        if unit not in _METRES:
            raise UnitError(f"{key} is in {quoted(unit)}, which is no length. Use m, ft or us-ft.")
        if unit in LENGTH_UNITS and not self.length_unit:
            self.length_unit = unit
        return values.number(text if values.is_number(text) else cell, key) * _METRES[unit]

    def angle(self, cells: list[str], key: str) -> float | None:
        cell = self.cell(cells, key)
        if cell in BLANKS:
            return None
        text, unit = self._split(cell, key)
        stated = self.options.angle_unit
        if unit is not None and unit not in ANGULAR_UNITS:
            raise UnitError(f"{key} is in {quoted(unit)}, which is no angle. Use gon, deg or dms.")
        if not values.is_number(text):
            return self._spelled_angle(cell, key, unit or stated)
        if unit == "degrees":
            unit = stated if stated in ("deg", "dms") else None
        elif unit is None:
            unit = stated
        if unit is None:
            raise UnitError(
                f"{key} {quoted(cell)} may be in gon, decimal degrees or packed DDD.MMSS. "
                'State which: angle_unit = "gon", "deg" or "dms", or a header such as "hz [gon]".'
            )
        if unit in ("gon", "deg", "dms"):
            self.angle_unit = unit
        return values.angle(text, unit, key)

    @cached_property
    def _notation(self) -> Notation:
        keys = [key for key in self.header.columns if key not in TEXT_COLUMNS]
        cells = (self.cell(cells, key) for _, cells in self.rows for key in keys)
        return find_notation(cells, self.delimiter, self.options.decimal)

    def _split(self, cell: str, key: str) -> tuple[str, str | None]:
        """The plain number, and the unit that follows it or heads its column."""
        unit = self.header.columns[key].unit
        if not cell[-1].isdigit() and (match := _WITH_UNIT.fullmatch(cell[: values.LONGEST_VALUE])):
            own = UNIT_WORDS.get(re.sub("[ -]", "", match[2].lower()))
            if own and match[0] == cell:
                cell, unit = match[1], "deg" if own == "degrees" else own
        return self._notation.plain(cell, key), unit

    def _spelled_angle(self, cell: str, key: str, unit: str | None) -> float:
        text = cell.translate(_DEGREE_SIGNS).replace(",", ".").replace("\xa0", " ")
        text = text.replace("–", "-")
        if len(text) > values.LONGEST_VALUE or not looks_like_dms(text):
            raise InputError(
                f"{key} {quoted(cell)} is not an angle{f' in {unit}' if unit else ''}. "
                "Correct it or remove the row."
            )
        if unit in ("gon", "rad", "mil") and not re.search("[°º]", text):
            raise UnitError(
                f"{key} {quoted(cell)} is not an angle in {unit}. "
                'If it is degrees, minutes and seconds, state angle_unit = "dms".'
            )
        value = parse_dms(text)
        if abs(value) > values.FULL_TURN:
            raise InputError(f"{key} {quoted(cell)} is more than a full turn. Correct it.")
        self.angle_unit = "dms"
        return value

    def _row_unit(self, cells: list[str]) -> str | None:
        """A column of units names them as a job does, so its "ft" is the international foot."""
        word = self.cell(cells, "unit").casefold()
        if word in BLANKS or word in LENGTH_UNITS:
            return word if word in LENGTH_UNITS else None
        return UNIT_WORDS.get(re.sub("[ _-]", "", word), word)

    def _foot(self, key: str) -> str:
        if self.options.stated_foot is None:
            raise UnitError(
                f"{key} is in feet, which may be international or US survey feet (2 ppm longer). "
                'State which: foot = "ft" or foot = "us-ft".'
            )
        return self.options.stated_foot

    def _check_header(self) -> None:
        if self.header.clash:
            first, second = map(quoted, self.header.clash)
            raise self.error(f"columns {first} and {second} mean the same. Rename or remove one.")
        titles = [
            quoted(column.title) if column.title else f"number {column.index + 1}"
            for column in self.header.unread
            if any(any(cells[column.index : column.index + 1]) for _, cells in self.rows)
        ]
        if titles:
            self.book.warn(
                self.line,
                f"not read: column {', '.join(titles)}. If that is a mistake, check the spelling.",
            )
