"""Sheets as CSV and xlsx, in which text can never run as a formula."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from geounc.report.encoding import printable
from geounc.report.exports.sheets import Cell, Sheet

_RUNS = re.compile(r"'*[=+\-@\t\r]")
_MOST_ROWS = 1_048_575  # under the header of a worksheet


def csv_bytes(sheet: Sheet) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(sheet.headers)
    writer.writerows(map(_csv_text, row) for row in sheet.rows)
    text = stream.getvalue()
    # Without the byte-order mark Excel takes UTF-8 for a code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def _csv_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return "'" + cell if _RUNS.match(cell) else cell
    return "" if cell is None else np.format_float_positional(cell, trim="-")


def xlsx_bytes(sheets: Sequence[Sheet]) -> bytes:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    book.properties.creator = "geounc"
    for sheet in sheets:
        page = _start_page(book, sheet, sheet.name)
        for count, row in enumerate(sheet.rows):
            if count and not count % _MOST_ROWS:
                page = _start_page(book, sheet, f"{sheet.name} {count // _MOST_ROWS + 1}")
            page.append([_stored(page, cell) for cell in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _start_page(book: Any, sheet: Sheet, name: str) -> Any:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    page = book.create_sheet(name)
    page.freeze_panes = "A2"
    titles = [WriteOnlyCell(page, header) for header in sheet.headers]
    for column, title in enumerate(titles, 1):
        title.font = Font(bold=True)
        width = max(len(sheet.headers[column - 1]) + 3, 15 if len(titles) > 3 else 28)
        page.column_dimensions[get_column_letter(column)].width = width
    page.append(titles)
    return page


def _stored(page: Any, cell: Cell) -> Any:
    if not isinstance(cell, str):
        return cell
    text = printable(cell, "utf-8")
    if not text.startswith(("=", "#")):
        return text or None
    from openpyxl.cell import WriteOnlyCell

    # openpyxl would store these as a formula and as an error code.
    stored = WriteOnlyCell(page, text)
    stored.data_type = "s"
    stored.quotePrefix = True
    return stored
