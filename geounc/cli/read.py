"""``geounc read``."""

from pathlib import Path
from typing import Annotated

import typer

from geounc.cli.output import JsonFlag, emit

Text = str | None


def read(
    file: Annotated[Path, typer.Argument(help="A field file, a CSV or xlsx table, or a job.")],
    json_output: JsonFlag = False,
    angle_unit: Annotated[
        Text, typer.Option(help="gon, deg or dms, where the file states none.")
    ] = None,
    length_unit: Annotated[
        Text, typer.Option(help="m, ft or us-ft, where the file states none.")
    ] = None,
    foot: Annotated[Text, typer.Option(help='ft or us-ft, where the file says "feet".')] = None,
    axis_order: Annotated[Text, typer.Option(help="EN if X is east, NE if X is north.")] = None,
    columns: Annotated[
        Text, typer.Option(help="Of a table with no header: PNEZD, or station,target,hz.")
    ] = None,
    decimal: Annotated[Text, typer.Option(help="The decimal mark: . or ,")] = None,
    encoding: Annotated[Text, typer.Option(help="A code page, such as cp1250.")] = None,
    station: Annotated[
        Text, typer.Option(help="For setups that the file leaves unnamed: S1 or S1,S2.")
    ] = None,
    sheet: Annotated[Text, typer.Option(help="One sheet of a workbook.")] = None,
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
