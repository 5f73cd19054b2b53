"""Text tables, whichever of comma, semicolon, tab, bar or blanks parts their cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

from geounc.errors import InputError
from geounc.fieldwork.book import FieldBook
from geounc.formats.options import ReadOptions
from geounc.formats.tabular.cells import Row, looks_numeric
from geounc.formats.tabular.columns import stated_header
from geounc.formats.tabular.layout import TITLE_ROWS, find_tables, header_in, holds_data
from geounc.formats.tabular.table import Table
from geounc.formats.values import located

if TYPE_CHECKING:
    from _csv import Reader

# On a tie the earlier wins, as the later ones also occur inside cells.
_DELIMITERS = "\t;|, "
_LONGEST_HEADER = 10_000
_UNIT_GAP = re.compile(r"(?<=[A-Za-z]) (?=[(\[][\w°-]{1,6}[)\]])")


def read_delimited(lines: list[str], book: FieldBook, options: ReadOptions) -> list[Table]:
    """The tables in these lines; none if there is no header and ``columns`` is not stated."""
    delimiter = header_delimiter(lines)
    if delimiter is None and options.columns:
        header = stated_header(options.columns)

        def fit(delimiter: str) -> tuple[int, int]:
            rows = [cells for cells in _sample(lines, delimiter) if holds_data(header, cells)]
            return len(rows), -sum(len(cells) < header.width - 1 for cells in rows)

        delimiter = max(_DELIMITERS, key=fit)
    if delimiter is None:
        return []
    return find_tables(_rows(lines, delimiter, book.file), book, options, delimiter)


def header_delimiter(lines: list[str]) -> str | None:
    """The delimiter that makes the fullest header of an early line."""
    best, most = None, 0
    for delimiter in _DELIMITERS:
        for cells in _sample(lines, delimiter):
            header = header_in(cells, delimiter)
            if header and len(header.columns) > most:
                best, most = delimiter, len(header.columns)
    return best


def looks_like_table(lines: list[str]) -> bool:
    """Whether most early lines hold several numbers, as a table without a header does."""
    for delimiter in _DELIMITERS:
        counts = [sum(map(looks_numeric, cells)) for cells in _sample(lines, delimiter)]
        if 2 * sum(count >= 2 for count in counts) > len(counts):
            return True
    return False


def _sample(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    filled = (line for line in lines if line.strip(_DELIMITERS + '"'))
    for line in islice(filled, TITLE_ROWS):
        yield _trimmed(next(_reader([line[:_LONGEST_HEADER]], delimiter)))


def _reader(lines: Iterable[str], delimiter: str) -> "Reader":
    if delimiter == " ":
        lines = (_UNIT_GAP.sub("", " ".join(line.split())) for line in lines)
    return csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)


def _trimmed(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells]


def _rows(lines: list[str], delimiter: str, file: str) -> Iterator[Row]:
    reader = _reader(lines, delimiter)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, delimiter):
                raise csv.Error
            if any(cells := _trimmed(cells)):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        message = "a quotation mark opens a cell that does not end. Close it or remove it."
        raise located(InputError(message), file, line) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """A remark may run over several lines, but lines with numbers in columns are lost rows."""
    return any(
        any(looks_numeric(part.strip()) for part in line.split(delimiter)[1:])
        for cell in cells
        for line in cell.split("\n")[1:]
    )
