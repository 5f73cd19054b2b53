"""Writes a design as a CSV field book with nothing filled in."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path

from geounc.errors import InputError
from geounc.formats.output import write_output
from geounc.formats.source import read_bytes
from geounc.planning.design import Design

_KEYS = ("station", "target", "set", "face")
_READINGS = {2: ("hz", "horizontal"), 3: ("hz", "zenith", "slope", "hi", "ht")}


def book_rows(design: Design) -> Iterator[list[str]]:
    """The header, then each pointing in order: face one out, face two back."""
    blank = [""] * len(_READINGS[design.dimension])
    yield [*_KEYS, *_READINGS[design.dimension]]
    for setup in design.setups:
        for number in range(1, setup.sets + 1):
            for face, targets in (("1", setup.targets), ("2", setup.targets[::-1])):
                yield from ([setup.station, each, str(number), face, *blank] for each in targets)


def write_empty_book(design: Design, path: Path, inputs: Sequence[Path]) -> None:
    """Refuses to replace anything but an empty book: a filled one cannot be made again."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: the field book is written as CSV. End its name in .csv.")
    if path.is_file():
        if not _is_empty_book(path):
            raise InputError(f"{path}: the file exists, and is no empty book. Choose another name.")
        inputs = ()  # the job may list it already, as the observations to come
    text = io.StringIO()
    csv.writer(text).writerows(book_rows(design))
    write_output(path, text.getvalue().encode(), inputs)


def _is_empty_book(path: Path) -> bool:
    text = read_bytes(path).decode("utf-8-sig", errors="replace")
    try:
        rows = csv.reader(io.StringIO(text, newline=""))
        is_book = tuple(next(rows, _KEYS)[: len(_KEYS)]) == _KEYS
        return is_book and not any(any(row[len(_KEYS) :]) for row in rows)
    except csv.Error:
        return False
