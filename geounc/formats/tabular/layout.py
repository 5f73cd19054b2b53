"""Finding the tables among a sheet's rows: titles, headers, comments and data."""

from collections.abc import Iterable

from geounc.errors import InputError
from geounc.fieldwork.book import FieldBook
from geounc.formats.options import ReadOptions
from geounc.formats.tabular.cells import BLANKS, Row, looks_numeric
from geounc.formats.tabular.columns import TEXT_COLUMNS, Header, read_header, stated_header
from geounc.formats.tabular.table import Table
from geounc.formats.values import located

TITLE_ROWS = 100
"""A header is looked for in this many rows that are not empty."""

WIDEST_ROW = 256
_TOTALS = ("total", "totals", "sum", "summe", "mean", "average")


def header_in(cells: list[str], delimiter: str) -> Header | None:
    if not 2 <= len(cells) <= WIDEST_ROW or sum(map(looks_numeric, cells)) > len(cells) // 3:
        return None
    header = read_header(cells)
    # A sentence, too, is words between blanks, and may mention points and heights.
    if header and delimiter == " " and 3 * len(header.unread) >= len(cells):
        return None
    return header


def holds_data(header: Header, cells: list[str]) -> bool:
    """Whether a row has numbers where this header wants them, rather than being a title."""
    wanted = [
        cells[column.index] if column.index < len(cells) else ""
        for key, column in header.columns.items()
        if key not in TEXT_COLUMNS
    ]
    return any(map(looks_numeric, wanted))


def find_tables(
    rows: Iterable[Row], book: FieldBook, options: ReadOptions, delimiter: str = ""
) -> list[Table]:
    """Split rows, none of them empty, into tables. A further header starts a further table."""
    rows = list(rows)
    early = enumerate(rows[:TITLE_ROWS])
    start = next((i for i, (_, cells) in early if header_in(cells, delimiter)), None)
    tables: list[Table] = []
    if start is None and options.columns:
        header = stated_header(options.columns)
        start = next((i for i, row in enumerate(rows) if holds_data(header, row[1])), None)
        if start is not None:
            tables.append(Table(book, options, header, rows[start][0], delimiter))
    if start is None:
        return []
    for line, cells in rows[start:]:
        is_data = bool(tables) and holds_data(tables[-1].header, cells)
        found = None if is_data else header_in(cells, delimiter)
        # Among data, a row that only happens to name a point P or N is no header.
        if found and (not tables or len(found.columns) > sum(bool(c.title) for c in found.unread)):
            if not tables or found != tables[-1].header:  # else repeated on a new page
                tables.append(Table(book, options, found, line, delimiter))
        else:
            _add_row(tables[-1], line, cells, is_data)
    _warn_of_titles(tables[0], rows[:start])
    for table in tables:
        if table.rows and table.rows[-1][1][0].casefold().rstrip(":") in _TOTALS:
            table.book.warn(table.rows.pop()[0], "the row looks like a total and was left out.")
        _warn_of_short_rows(table)
    return tables


def _add_row(table: Table, line: int, cells: list[str], is_data: bool) -> None:
    if cells[0].startswith("#") and not cells[0].endswith(("!", "?", "N/A")):
        if is_data:
            table.book.warn(line, 'the row starts with "#" and was left out as a comment.')
    elif not table.rows and not is_data and (header := table.header.with_units(cells)):
        table.header = header
    elif not all(cell in BLANKS or not cell.strip("-=_`") for cell in cells):
        table.rows.append((line, _fitted(table, line, cells)))


def _fitted(table: Table, line: int, cells: list[str]) -> list[str]:
    """The cells of a row, once it is sure that none has slipped into the wrong column."""
    header = table.header
    description = header.columns.get("description")
    last = header.width - 1
    fault = ""
    if any(cells[header.width :]):
        joinable = table.delimiter == " " or (table.delimiter and not looks_numeric(cells[last]))
        if description and description.index == last and joinable:
            return [*cells[:last], table.delimiter.join(cells[last:])]
        fault = "Name every column, and put a value with a comma in quotes."
    elif table.delimiter == " " and _lacks_numbers(header, cells) and holds_data(header, cells):
        fault = 'Blanks cannot show which is missing: write "-" in its place.'
    if fault:
        message = f"the row has {len(cells)} values for {header.width} columns. {fault}"
        raise located(InputError(message), table.book.file, line)
    return cells


def _lacks_numbers(header: Header, cells: list[str]) -> bool:
    columns = header.columns.items()
    return any(column.index >= len(cells) for key, column in columns if key not in TEXT_COLUMNS)


def _warn_of_titles(table: Table, titles: list[Row]) -> None:
    for line, cells in titles:
        if sum(map(looks_numeric, cells)) > 1 and holds_data(table.header, cells):
            table.book.warn(line, "the row stands above the header and was left out as a title.")


def _warn_of_short_rows(table: Table) -> None:
    """A missing delimiter shifts the values after it, and a broken download cuts a row short."""
    if not table.delimiter:
        return
    header = table.header
    short = [
        line
        for line, cells in table.rows
        if _lacks_numbers(header, cells) and holds_data(header, cells)
    ]
    if short:
        more = f" (so do {len(short) - 1} more)" if short[1:] else ""
        table.book.warn(
            short[0],
            f"the row has fewer values than there are columns{more}. "
            "The last columns were taken as blank.",
        )
