"""From a path to the readings that it holds."""

import os
from dataclasses import replace
from pathlib import Path

from geounc.errors import InputError
from geounc.fieldwork.book import FieldBook
from geounc.formats.field.detect import no_observations, read_field_file, read_point_list
from geounc.formats.options import ReadOptions
from geounc.report.readings import Readings, readings_of

_LIST_FORMATS = ("CSV", "xlsx")


def read(
    path: str | os.PathLike[str],
    *,
    angle_unit: str | None = None,
    length_unit: str | None = None,
    foot: str | None = None,
    axis_order: str | None = None,
    columns: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    station: str | None = None,
    sheet: str | None = None,
) -> Readings:
    """Read a field file, a table, or every file of a job. The content tells the format.

    Units are converted to metres and gon, and nothing else is changed. The keywords settle what
    a file leaves open, and a message names the one that is needed:

    - ``angle_unit``: "gon", "deg" (decimal) or "dms" (also packed as DDD.MMSS)
    - ``length_unit``: "m", "ft" or "us-ft"; ``foot``: the one meant by a file that says "feet"
    - ``axis_order``: "EN" if X is east, "NE" if X is north
    - ``columns``: of a table with no header, such as "PNEZD" or "station,target,hz"
    - ``decimal``: "." or ","; ``encoding``: a code page such as "cp1250"
    - ``station``: for setups that the file leaves unnamed, several joined by commas
    - ``sheet``: one sheet of a workbook

    Raises ``InputError`` with the file and line of a bad value. Records that were left out are
    listed in the result's ``warnings``.
    """
    options = ReadOptions(
        angle_unit, length_unit, foot, axis_order, columns, decimal, encoding, station, sheet
    )
    return readings_of(read_books(Path(path), options))


def read_books(path: Path, options: ReadOptions) -> list[FieldBook]:
    """One book for a file, or one for each file of a job, whose keys yield to ``options``."""
    if path.suffix.lower() != ".toml":
        return [_read_observations(path, options)]
    from geounc.formats.job.load import load_job

    job = load_job(path)
    books = [
        reader(job.resolve(entry.file), replace(job.read_options(entry), **options.stated))
        for reader, entries in (
            (read_point_list, job.point_files),
            (_read_observations, job.observation_files),
        )
        for entry in entries
    ]
    if not books:
        raise InputError(f"{path}: the job names no files. Add observations or points.")
    return books


def _read_observations(path: Path, options: ReadOptions) -> FieldBook:
    book = read_field_file(path, options)
    if not (book.setups or book.levellings or book.format in _LIST_FORMATS):
        raise no_observations(book)
    return book
