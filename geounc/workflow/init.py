"""From field files to a job file that adjusts them as they stand."""

import math
import os
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from geounc.errors import InputError
from geounc.fieldwork.book import FieldBook
from geounc.fieldwork.control import lacks_roles, stored_points
from geounc.fieldwork.names import look_alikes, names_in
from geounc.fieldwork.sources import DEFAULT_INSTRUMENT, Source
from geounc.formats.field.detect import no_observations, read_field_file
from geounc.formats.job.draft import Draft, Value, write_draft
from geounc.formats.options import ReadOptions
from geounc.formats.output import write_output
from geounc.report.numbers import GON
from geounc.units.angles import format_dms
from geounc.workflow.load_files import file_format, refuse_repeats

_EVERYDAY = "Standard deviations of an everyday instrument. Replace them with your own."
_MOST_OFFERED = 12


def create_job(path: Path, files: Sequence[Path], options: ReadOptions) -> list[str]:
    """Write a new job file, and return the warnings from reading ``files``."""
    if os.path.lexists(path):
        raise InputError(f"{path} exists, and is left as it is. Choose another name with --out.")
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: the name of a job file ends in .toml.")
    refuse_repeats(files)
    draft = Draft(accuracy=DEFAULT_INSTRUMENT, accuracy_note=_EVERYDAY)
    if not files:
        draft.stated = {"observations": ["book.csv"], "points": "points.csv", "angle_unit": "gon"}
    draft.stated |= {key: value for key, value in asdict(options).items() if value is not None}
    books = _fill_in(draft, files, options, path.parent) if files else []
    write_output(path, write_draft(draft).encode(errors="replace"), files)
    return [warning for book in books for warning in book.warnings]


def _fill_in(
    draft: Draft, files: Sequence[Path], options: ReadOptions, folder: Path
) -> list[FieldBook]:
    formats = {file: file_format(file) for file in files}
    for file in (file for file in files if formats[file] == "job"):
        raise InputError(f"{file} is a job file already. Give field files, or none.")
    books = {file: read_field_file(file, options) for file in files if formats[file] == "field"}
    lists = {file: book for file, book in books.items() if not (book.setups or book.levellings)}
    if len(lists) == len(files):
        raise no_observations(lists[files[0]])
    observed = [book for file, book in books.items() if file not in lists]
    draft.stated["observations"] = [_relative(file, folder) for file in files if file not in lists]
    if lists:
        draft.stated["points"] = [
            {"file": _relative(file, folder), "role": "fixed"}
            if lacks_roles(book)
            else _relative(file, folder)
            for file, book in lists.items()
        ]
    if observed:
        _describe_books(draft, observed)
        _offer_control(draft, observed)
        names = [point.name for book in lists.values() for point in book.points]
        groups = look_alikes([*names, *(name for book in observed for name in names_in(book))])
        if groups:
            draft.offered["aliases"] = {each[1]: each[0] for each in groups[:_MOST_OFFERED]}
    else:
        draft.accuracy, draft.accuracy_note = None, "This would replace the project's instrument."
    draft.is_whole_network = "gama" in formats.values()
    return list(books.values())


def _relative(file: Path, folder: Path) -> str:
    file = file.parent.resolve() / file.name
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()


def _describe_books(draft: Draft, books: list[FieldBook]) -> None:
    shown = books[0].presentation
    draft.in_gon = shown.angle_unit == "gon"
    draft.offered |= {"angle_unit": shown.angle_unit, "length_unit": shown.length_unit}
    if shown.title:
        draft.stated["title"] = shown.title
    records = [(book, record) for book in books for record in book.setups]
    if unnamed := sum(record.station is None for _, record in records):
        draft.offered["station"] = ",".join(f"S{number + 1}" for number in range(unnamed))
    for _, record in records:
        if record.scale_factor not in (None, 1.0):
            draft.offered.setdefault("scale_factor", record.scale_factor or 1.0)
    accuracies = {Source(book).accuracy_of(record) for book, record in records}
    if len(accuracies) > 1:
        draft.accuracy = None
        draft.accuracy_note = "This would replace the several accuracies that the files state."
    elif accuracies - {DEFAULT_INSTRUMENT}:
        draft.accuracy = accuracies.pop()
        draft.accuracy_note = "Standard deviations as the field file states them."
    if not any(book.levellings for book in books) and draft.accuracy:
        draft.accuracy = replace(draft.accuracy, levelling=0.0)
    elif draft.accuracy:
        draft.accuracy = replace(draft.accuracy, levelling=DEFAULT_INSTRUMENT.levelling)


def _offer_control(draft: Draft, books: list[FieldBook]) -> None:
    """What was keyed into the instrument may be control, or mere placeholders."""
    observed = {name for book in books for name in names_in(book)}
    stored = stored_points(books)
    keyed = [name for name, point in stored.items() if point.keyed_in and name in observed]
    if keyed:
        draft.offered["fixed"] = keyed[:_MOST_OFFERED]
    if len(keyed) != 1:
        return
    for record in (record for book in books for record in book.setups):
        if not record.station or not record.backsight:
            continue
        if keyed[0] not in (record.station, record.backsight):
            continue
        azimuth = record.backsight_azimuth
        home, back = stored.get(record.station), stored.get(record.backsight)
        if azimuth is None and home and back and None not in (home.east, back.east):
            east, north = (getattr(back, key) - getattr(home, key) for key in ("east", "north"))
            azimuth = math.atan2(east, north) % math.tau
        if azimuth is not None:
            value = f"{azimuth * GON:.5f} gon" if draft.in_gon else format_dms(azimuth, 1)
            line: Value = {"station": record.station, "target": record.backsight, "value": value}
            draft.offered["azimuths"] = [line]
            return
