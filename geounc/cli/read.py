"""``geounc read``."""

from pathlib import Path
from typing import Annotated

import typer

from geounc.cli import read_flags
from geounc.cli.output import JsonFlag, emit


def read(
    file: Annotated[Path, typer.Argument(help="A field file, a CSV or xlsx table, or a job.")],
    json_output: JsonFlag = False,
    angle_unit: read_flags.AngleUnit = None,
    length_unit: read_flags.LengthUnit = None,
    foot: read_flags.Foot = None,
    axis_order: read_flags.AxisOrder = None,
    columns: read_flags.Columns = None,
    decimal: read_flags.Decimal = None,
    encoding: read_flags.Encoding = None,
    station: read_flags.Station = None,
    sheet: read_flags.Sheet = None,
) -> None:
    """Show a field file's readings as recorded.

    The content tells the format: Leica GSI, Sokkia SDR, Carlson or TDS RW5, Trimble JobXML and
    M5, Nikon RAW, Topcon GTS-7, LandXML, STAR*NET, CSV or xlsx. Where a message names a key such
    as angle_unit, give it here as --angle-unit, or in a job file.

    Example: geounc read book.csv --angle-unit gon
    """
    from geounc.formats.options import ReadOptions
    from geounc.report.readings import readings_of, readings_sections
    from geounc.workflow.read import read_books

    options = ReadOptions(
        angle_unit, length_unit, foot, axis_order, columns, decimal, encoding, station, sheet
    )
    books = read_books(file, options)
    emit(
        json_output,
        lambda: readings_of(books).to_dict(),
        lambda: [section for book in books for section in readings_sections(book)],
        [warning for book in books for warning in book.warnings],
    )
