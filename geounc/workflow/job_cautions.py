"""Warnings for a job that can be run, but is probably not what was meant."""

import math
from collections.abc import Sequence
from statistics import median

from geounc.fieldwork.book import FieldBook
from geounc.fieldwork.control import lacks_roles
from geounc.fieldwork.names import is_point_list, names_in
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.sources import EVERY_TARGET, Source
from geounc.formats.job.schema import Job
from geounc.network.selection import listed
from geounc.report.numbers import GON

_ENOUGH_TO_TELL = 4


def warn_of_lists(job: Job, books: Sequence[FieldBook], observed: FieldBook, notes: Notes) -> None:
    unit, entries = observed.presentation.length_unit, (*job.point_files, *job.observation_files)
    own = {str(job.resolve(each.file)): each for each in entries}
    for book in (each for each in books if each.points and is_point_list(each)):
        entry = own[book.file]
        if book.presentation.length_unit == "m" != unit and not job.option(entry, "length_unit"):
            notes.warn(
                f"{book.file} was read in metres, but {observed.file} is in {unit}. If the list is "
                f'too, state length_unit = "{unit}" in a job.'
            )
        if job.lines and lacks_roles(book) and not (job.fixed or job.datum):
            notes.warn(
                f"{book.file}: the list gives no roles, so its points are only starting values. "
                f'To hold them, write points = {{ file = "{entry.file}", role = "fixed" }}.'
            )


def warn_of_unused_keys(job: Job, sources: Sequence[Source], met: set[str], notes: Notes) -> None:
    entries = (*job.point_files, *job.observation_files)
    aliases = [*job.aliases, *(name for entry in entries for name in entry.aliases)]
    targets = {name for source in sources for name in names_in(source.book)}
    corrected = [name for source in sources for name in source.prism_corrections]
    for key, unused in (
        ("aliases", [name for name in aliases if name not in met | set(job.aliases.values())]),
        (
            "prism_corrections",
            [name for name in corrected if name not in targets and name != EVERY_TARGET],
        ),
    ):
        if unused:
            notes.warn(f"{job.where(key)}: {key}: no file has {listed(unused)}. Check the names.")
    chosen = {entry.instrument for entry in entries}
    chosen |= {record.instrument for source in sources for record in source.book.setups}
    for name in (name for name in job.instruments if name not in chosen):
        notes.warn(
            f"{job.where(f'instruments.{name}')}: no file uses this instrument. Assign it: "
            f'observations = [{{ file = "...", instrument = "{name}" }}].'
        )


def warn_of_degrees(books: Sequence[FieldBook], notes: Notes) -> None:
    """Without redundancy, nothing else would show a typed book in the wrong unit."""
    for book in books:
        if not is_point_list(book) or book.presentation.angle_unit != "gon":
            continue
        sightings = [sighting for record in book.setups for sighting in record.sightings]
        tilts = [abs(each.zenith * GON % 180 - 90) for each in sightings if each.zenith]
        widest = max(((each.hz or 0) % math.tau * GON for each in sightings), default=0)
        if len(tilts) >= _ENOUGH_TO_TELL and median(tilts) < 3 and widest <= 360:
            notes.warn(
                f"{book.file}: the angles were read in gon, but the zenith angles lie around 90. "
                'If they are degrees, state angle_unit = "deg" or "dms".'
            )
