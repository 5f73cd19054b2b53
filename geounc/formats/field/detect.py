"""Any field file or point list, recognised by its content."""

import os
import re
from itertools import islice
from pathlib import Path

from geounc.errors import InputError
from geounc.fieldwork.book import FieldBook
from geounc.formats.field import review
from geounc.formats.field.gsi import Gsi
from geounc.formats.field.gts7 import Gts7
from geounc.formats.field.jobxml import JobXml
from geounc.formats.field.landxml import LandXml
from geounc.formats.field.m5 import M5
from geounc.formats.field.nikon import Nikon
from geounc.formats.field.recorder import LineRecorder, Recorder
from geounc.formats.field.rw5 import Rw5
from geounc.formats.field.sdr import Sdr
from geounc.formats.options import ReadOptions
from geounc.formats.source import decode, read_bytes, split_lines
from geounc.formats.starnet.detect import is_starnet
from geounc.formats.tabular.delimited import header_delimiter, looks_like_table
from geounc.formats.tabular.reader import NO_HEADER, read_csv, read_xlsx
from geounc.formats.values import quoted
from geounc.formats.xml import read_tree, root_name

_LINE_FORMATS: tuple[type[LineRecorder], ...] = (M5, Gsi, Sdr, Rw5, Nikon, Gts7)
_XML_FORMATS: dict[str, type[JobXml | LandXml]] = {"JOBFile": JobXml, "LandXML": LandXml}
_FORMATS: tuple[type[Recorder], ...] = (*_LINE_FORMATS, *_XML_FORMATS.values())
_KNOWN = ", ".join(each.format for each in _FORMATS) + ", STAR*NET, CSV and xlsx"
_SAMPLE_LINES = 2000
_SAMPLE_WIDTH = 200
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
# Named, so that none is taken for a table, of which some hold one.
_NOT_READ = {
    "Leica IDEX": re.compile(r"END HEADER\s*$"),
    "Zeiss R4 or R5": re.compile(r"For R[45]\|"),
    "Topcon GTS-210": re.compile(r"_['+].*_ ?[?<R(]"),
    "Geodimeter": re.compile(r"3[78]=[-+ ]?\d|[789]=\d+\.\d+\s*$"),
}


def read_field_file(path: str | os.PathLike[str], options: ReadOptions | None = None) -> FieldBook:
    """The observations and points of a file. One that has neither is an error."""
    options = options or ReadOptions()
    book = _read(read_bytes(path), str(path), options)
    if not (book.setups or book.levellings or book.points):
        raise no_observations(book)
    review.name_stations(book, options.station)
    review.warn_of_steep_sights(book)
    return book


def read_point_list(path: str | os.PathLike[str], options: ReadOptions | None = None) -> FieldBook:
    """Like ``read_field_file``, for a file that must hold points."""
    book = read_field_file(path, options)
    if not book.points:
        raise InputError(
            f"{book.file}: the file holds observations but no points. "
            "A point list has the columns point,east,north,height,role."
        )
    return book


def no_observations(book: FieldBook) -> InputError:
    """The error for a book with nothing to adjust, with the first thing that was left out."""
    stored = f", only {len(book.points)} stored points" if book.points else ""
    cause = book.warnings[0] if book.warnings else "Check that the raw readings were exported."
    return InputError(
        f"{book.file}: this {book.format} file holds no observations{stored}. {cause}"
    )


def _read(data: bytes, file: str, options: ReadOptions) -> FieldBook:
    if data.startswith(b"PK\x03\x04"):
        return read_xlsx(data, file, options)
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"{file}: this is an xls or a protected workbook. Save it as plain xlsx.")
    root = root_name(data)
    if root in ("gama-local", "gama-xml"):
        raise InputError(f"{file}: a gama-local file is a whole network. Give it to geounc adjust.")
    if root is not None and root not in ("STX", *_XML_FORMATS):
        raise InputError(f"{file}: XML with the root {quoted(root)} is not JobXML or LandXML.")
    guesses: list[str] = []
    if root in _XML_FORMATS:
        book = _XML_FORMATS[root](file, options).read(read_tree(data, file, guesses))
    else:
        book = _read_text(split_lines(decode(data, file, options.encoding, guesses)), file, options)
    if guesses and not review.is_ascii(book):
        book.warnings += guesses
    return book


def _read_text(lines: list[str], file: str, options: ReadOptions) -> FieldBook:
    filled = (line[:_SAMPLE_WIDTH] for line in lines if line.strip())
    sample = list(islice(filled, _SAMPLE_LINES))
    if not sample:
        raise InputError(f"{file}: the file is empty, so it holds no observations.")
    if recorder := _line_format(sample, options):
        return recorder(file, options).read(lines)
    if not options.columns and is_starnet("\n".join(sample)):
        from geounc.formats.starnet.book import read_starnet_book

        return read_starnet_book([Path(file)], options)
    for name, signature in _NOT_READ.items():
        if any(map(signature.match, sample)):
            raise InputError(f"{file}: {name} files are not read. Export one of {_KNOWN}.")
    if book := read_csv(lines, file, options):
        return book
    if looks_like_table(lines):
        raise InputError(f"{file}: {NO_HEADER} The formats read are {_KNOWN}.")
    raise InputError(f"{file}: the format is not recognised. Those read are {_KNOWN}.")


def _line_format(sample: list[str], options: ReadOptions) -> type[LineRecorder] | None:
    """The format that most lines look like. A table's rows may do so by chance."""
    hits = {
        each: [index for index, line in enumerate(sample) if each.signature.match(line)]
        for each in _LINE_FORMATS
    }
    best = max(_LINE_FORMATS, key=lambda each: len(hits[each]))
    count = len(hits[best])
    needed = len(sample) / 2 if options.columns and best is not Rw5 else min(3, len(sample) / 10)
    if count < needed or not count or header_delimiter(sample[: hits[best][0]]):
        return None
    return best
