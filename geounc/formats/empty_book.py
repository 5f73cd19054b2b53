"""Writes a design as a CSV field book with nothing filled in."""

import csv
import io
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from geounc.errors import InputError
from geounc.formats.output import check_output, write_output
from geounc.formats.source import read_bytes
from geounc.planning.design import Design

_KEYS = ("station", "target", "set", "face")
_READINGS = {2: ("hz", "horizontal"), 3: ("hz", "zenith", "slope", "hi", "ht")}


def book_rows(design: Design) -> Iterator[list[str]]:
    """The header, then each pointing in order: face one out, face two back."""
    blank = [""] * len(_READINGS[design.dimension])
    yield [*_KEYS, *_READINGS[design.dimension]]
    for station, visits in groupby(design.setups, lambda setup: setup.station):
        # A book reads successive setups on one station as one, so their sets count on.
        rounds = (setup.targets for setup in visits for _ in range(setup.sets))
        for number, targets in enumerate(rounds, 1):
            for face, order in (("1", targets), ("2", targets[::-1])):
                yield from ([station, each, str(number), face, *blank] for each in order)


def check_book_path(path: Path) -> None:
    """Nothing but an empty book is replaced: not an input, and never a book with readings."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: the field book is written as CSV. End its name in .csv.")
    check_output(path)
    if path.exists() and not _is_empty_book(path):
        raise InputError(f"{path}: the file exists, and is no empty book. Choose another name.")


def write_empty_book(design: Design, path: Path) -> None:
    check_book_path(path)
    text = io.StringIO()
    csv.writer(text).writerows(book_rows(design))
    # Spreadsheets need the byte order mark to read names beyond ASCII.
    write_output(
        path, text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
    )


def _is_empty_book(path: Path) -> bool:
    text = read_bytes(path).decode("utf-8-sig", errors="replace")
    try:
        rows = csv.reader(io.StringIO(text, newline=""))
        is_book = tuple(next(rows, ())[: len(_KEYS)]) == _KEYS
        return is_book and not any(any(row[len(_KEYS) :]) for row in rows)
    except csv.Error:
        return False
