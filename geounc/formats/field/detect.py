"""Any field file or point list, recognised by its content."""

import os

from geounc.errors import InputError
from geounc.fieldwork.book import FieldBook
from geounc.formats.options import ReadOptions
from geounc.formats.source import decode, read_bytes, split_lines
from geounc.formats.tabular.reader import NO_HEADER, read_csv, read_xlsx


def read_field_file(path: str | os.PathLike[str], options: ReadOptions | None = None) -> FieldBook:
    options = options or ReadOptions()
    data, file = read_bytes(path), str(path)
    if data.startswith(b"PK"):
        return read_xlsx(data, file, options)
    book = read_csv(split_lines(decode(data, file, options.encoding)), file, options)
    if book is None:
        raise InputError(f"{file}: {NO_HEADER}")
    return book


def read_point_list(path: str | os.PathLike[str], options: ReadOptions | None = None) -> FieldBook:
    return read_field_file(path, options)
