"""The text of one cell: names, and numbers with either decimal mark."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from geounc.errors import InputError
from geounc.formats.values import LONGEST_VALUE, is_number, quoted

Row = tuple[int, list[str]]
"""A line number and the trimmed cells on it."""

BLANKS = frozenset({"", "-", "--", "---", "–", "—", "NA", "N/A", "n/a", "NULL", "null", "None"})

_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([.,'’ ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?", re.ASCII
)
_FRACTION = re.compile(r"\d([.,])\d+$", re.ASCII)
_TYPOGRAPHY = str.maketrans("−–－\xa0\u202f\u2009．０１２３４５６７８９", "---   .0123456789")


class Stored(str):
    """A number that a workbook stored as such, so that its point is surely a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Notation:
    """How a table writes numbers. Only cells such as 1,234 need it: the others speak alone."""

    mark: str | None  # None if the table does not show which
    is_stated: bool = False

    def plain(self, cell: str, what: str) -> str:
        """The number with a decimal point and no grouping. Other text comes back as it is."""
        if isinstance(cell, Stored) or len(cell) > LONGEST_VALUE:
            return cell
        if self.mark == "." and is_number(cell):
            return cell
        text = cell.translate(_TYPOGRAPHY)
        if match := _EITHER_MARK.fullmatch(text):
            if match[1] == self.mark:
                return text.replace(",", ".")
            if self.is_stated:
                return text.replace(match[1], "")
            raise InputError(
                f'in {what} {quoted(cell)} the "{match[1]}" may mark decimals or thousands. '
                'State the decimal mark: decimal = "," or decimal = ".".'
            )
        if match := _GROUPED.fullmatch(text):
            return f"{match[1].replace(match[2], '')}.{match[3] or 0}"
        return text.replace(",", ".")


def find_notation(cells: Iterable[str], delimiter: str, stated: str | None) -> Notation:
    """Take the decimal mark from the cells that leave no doubt, else from the delimiter."""
    if stated:
        return Notation(stated, is_stated=True)
    texts = [cell for cell in cells if not isinstance(cell, Stored)]
    if not any("," in text for text in texts):
        return Notation(".")
    sure: set[str] = set()
    doubtful: set[str] = set()
    for text in texts:
        text = text[:LONGEST_VALUE].translate(_TYPOGRAPHY)
        if match := _EITHER_MARK.fullmatch(text):
            doubtful.add(match[1])
        elif (match := _FRACTION.search(text)) and text.count(match[1]) == 1:
            sure.add(match[1])
    if len(sure) == 1:
        return Notation(sure.pop())
    return Notation("," if not sure and doubtful == {","} and delimiter == ";" else None)


def name_in(cell: str) -> str:
    """A name without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return cell[1:] if re.match(r"'+[=+\-@\t\r]", cell) else cell


def looks_numeric(cell: str) -> bool:
    return re.match(r"[+\-−]?[.,]?\d", cell) is not None
