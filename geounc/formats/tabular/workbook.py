"""The sheets of an xlsx workbook as rows of text."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from geounc.errors import InputError
from geounc.formats.source import check_size
from geounc.formats.tabular.cells import Row, Stored
from geounc.formats.tabular.layout import WIDEST_ROW
from geounc.formats.values import quoted
from geounc.formats.xml import XmlReader, root_name

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_LAST_ROW = 1_048_576


def read_sheets(data: bytes, file: str, wanted: str | None) -> dict[str, list[Row]]:
    """The rows that are not empty, by sheet: of the sheet named, or of all that are visible."""
    try:
        _check_parts(data, file)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would drop on saving.
            warnings.simplefilter("ignore")
            return _load(data, file, wanted)
    except InputError:
        raise
    except Exception as error:  # zipfile and openpyxl raise a dozen kinds on a damaged file
        raise InputError(
            f"{file}: this is not a readable xlsx workbook ({quoted(str(error))}). "
            "Save it again as xlsx or CSV."
        ) from None


def _check_parts(data: bytes, file: str) -> None:
    """Apply the limits on size and on XML before openpyxl sees the workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        check_size(sum(part.file_size for part in parts), file, "the unpacked workbook")
        for part in parts:
            with archive.open(part) as stream:
                content = stream.read(part.file_size)
            if part.filename.endswith((".xml", ".rels")) or root_name(content) == "worksheet":
                _PartCheck(file, part.filename).run(content)


class _PartCheck:
    """Refuses a formula without a stored result, which would read as an empty cell."""

    def __init__(self, file: str, part: str) -> None:
        self.file = file
        self.reader = XmlReader(f"{file} ({part})")
        self.cell: dict[str, str] = {}
        self.tag = ""
        self.awaits_result = False

    def run(self, content: bytes) -> None:
        self.reader.parse(content, self._start, self._end, self._text)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.tag = name.rpartition(":")[2]
        if self.tag == "c":
            self.cell, self.awaits_result = attributes, False
        elif self.tag == "f":
            self.awaits_result = self.cell.get("t") not in ("str", "inlineStr")

    def _text(self, _: str) -> None:
        if self.tag == "v":
            self.awaits_result = False

    def _end(self, name: str) -> None:
        if self.awaits_result and name.rpartition(":")[2] == "c":
            raise InputError(
                f"{self.file}: cell {self.cell.get('r', '')} has a formula but no result. "
                "Open the workbook in a spreadsheet program and save it."
            )


def _load(data: bytes, file: str, wanted: str | None) -> dict[str, list[Row]]:
    import openpyxl

    workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = workbook.worksheets
    if wanted is None:
        chosen = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    else:
        chosen = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
        if not chosen:
            titles = ", ".join(quoted(sheet.title) for sheet in sheets)
            raise InputError(f"{file}: there is no sheet {quoted(wanted)}. It has {titles}.")
    return {sheet.title: list(_rows(sheet)) for sheet in chosen}


def _rows(sheet: "Worksheet") -> Iterator[Row]:
    # Stated bounds also override the sheet's own, which some programs write too small.
    rows = sheet.iter_rows(1, _LAST_ROW, 1, WIDEST_ROW, values_only=True)
    for line, row in enumerate(rows, 1):
        width = len(row) - row.count(None)
        if not width:
            continue
        while row[width:].count(None) < len(row) - width:
            width += 1
        if any(cells := [_text(value) for value in row[:width]]):
            yield line, cells


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A spreadsheet shows 15 digits. The 17th would turn a packed 45.3 into 45°29'99.9".
        return Stored(format(Decimal(f"{value:.15g}"), "f"))
    # D-M-S typed with colons is stored as a time.
    if isinstance(value, datetime.time):
        return f"{value.hour}:{value.minute}:{value.second}.{value.microsecond:06d}"
    if isinstance(value, datetime.timedelta):
        hours, rest = divmod(abs(value), datetime.timedelta(hours=1))
        sign = "-" if value.days < 0 else ""
        return f"{sign}{hours}:{rest.seconds // 60}:{rest.seconds % 60}.{rest.microseconds:06d}"
    if isinstance(value, datetime.date):
        return f"date {value:%Y/%m/%d}"
    return str(value).strip()
