"""From a CSV file or a workbook to a field book."""

from geounc.errors import InputError
from geounc.fieldwork.book import FieldBook
from geounc.formats.options import ReadOptions
from geounc.formats.tabular.delimited import read_delimited
from geounc.formats.tabular.layout import find_tables
from geounc.formats.tabular.levelling import LevelBook, read_runs
from geounc.formats.tabular.points import read_points
from geounc.formats.tabular.sightings import SightingRows
from geounc.formats.tabular.table import Table
from geounc.network.tables import Presentation

NO_HEADER = (
    "no row names the columns of a field book (station,target,hz,zenith,slope), of levelling "
    "(station,target,dh) or of a point list (point,east,north,height). Add or correct the header, "
    'or state the order, as in columns = "PNEZD" or columns = "PENZD".'
)
_RESULT_SHEETS = ("Residuals", "Report")  # what follows the points in a workbook that we wrote


def read_csv(lines: list[str], file: str, options: ReadOptions) -> FieldBook | None:
    """None if the lines hold no table whose columns are known."""
    book = _empty_book(file, "CSV", options)
    tables = read_delimited(lines, book, options)
    for table in tables:
        _read_table(table)
    return book if tables else None


def read_xlsx(data: bytes, file: str, options: ReadOptions) -> FieldBook:
    """Every sheet that holds a table. Where there are several, a place is ``file[sheet]:row``."""
    from geounc.formats.tabular.workbook import read_sheets

    book = _empty_book(file, "xlsx", options)
    sheets = {name: rows for name, rows in read_sheets(data, file, options.sheet).items() if rows}
    if list(sheets)[:1] == ["Points"]:
        sheets = {name: rows for name, rows in sheets.items() if name not in _RESULT_SHEETS}
    tables: list[Table] = []
    for name, rows in sheets.items():
        book.file = f"{file}[{name}]" if len(sheets) > 1 else file
        found = find_tables(rows, book, options)
        if not found:
            book.warn(0, "the sheet has no header that is understood, and was left out.")
        for table in found:
            _read_table(table)
        tables += found
    book.file = file
    if sheets and not tables:
        raise InputError(f"{file}: {NO_HEADER}")
    return book


def _empty_book(file: str, format_name: str, options: ReadOptions) -> FieldBook:
    shown = Presentation(
        angle_unit=options.angle_unit or "gon", length_unit=options.length_unit or "m"
    )
    return FieldBook(file, format_name, presentation=shown)


def _read_table(table: Table) -> None:
    match table.header.kind:
        case "book":
            SightingRows(table).read()
        case "levelling":
            read_runs(table)
        case "staff":
            LevelBook(table).read()
        case "points":
            read_points(table)
