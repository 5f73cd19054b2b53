"""What planning, budgets and adjustments all take from a job: its points and its instruments."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from geounc.errors import InputError
from geounc.fieldwork.book import FieldBook, ListedPoint
from geounc.fieldwork.names import apply_aliases, resolve_aliases
from geounc.formats.job.instrument import to_instrument
from geounc.formats.job.schema import FileEntry, Job
from geounc.models.accuracy import Accuracy, Centring


def job_accuracy(
    job: Job,
    name: str | None = None,
    warnings: list[str] | None = None,
    centring: Centring = "per-setup",
) -> Accuracy:
    """The error model of ``[instrument]``, or of one of ``[instruments]``, in the job's weather."""
    key = "instrument" if name is None else f"instruments.{name}"
    section = job.instrument if name is None else job.instruments.get(name)
    if section is None:
        raise InputError(
            f'{job.path}: the job has no [{key}]. Add it, with a model or direction = "1 mgon" '
            'and distance = "2 mm + 2 ppm".'
        )
    weather = job.stated_weather()
    with job.blame(key):
        instrument = to_instrument(section, centring=centring)
        accuracy = instrument.accuracy_in(weather)
    if warnings is not None:
        warnings += [f"{job.where(key)}: {text}" for text in instrument.warnings]
    return replace(accuracy, name=name or accuracy.name)


def job_aliases(job: Job, entry: FileEntry | None = None) -> dict[str, str]:
    with job.blame("aliases"):
        return resolve_aliases(job.aliases | (entry.aliases if entry else {}))


def existing(job: Job, entry: FileEntry, key: str) -> Path:
    """The path of a file that the job lists under ``key``."""
    path = job.resolve(entry.file)
    if job.lines and not path.exists():
        entries = job.point_files if key == "points" else job.observation_files
        raise InputError(
            f"{job.where(f'{key}.{entries.index(entry)}')}: {path} does not exist. "
            "Paths are relative to the job file."
        )
    return path


def read_point_files(job: Job, met: set[str] | None = None) -> list[FieldBook]:
    """The job's point lists, with aliases applied. Those that were met are added to ``met``."""
    from geounc.formats.field.detect import read_point_list

    books = []
    for entry in job.point_files:
        book = read_point_list(existing(job, entry, "points"), job.read_options(entry))
        renamed = apply_aliases(book, job_aliases(job, entry))
        if met is not None:
            met |= renamed
        book.points = with_default_role(book.points, entry.role)
        books.append(book)
    return books


def job_points(job: Job) -> list[FieldBook]:
    """The job's point lists, with aliases applied and the roles that the job gives by name."""
    books, roles = read_point_files(job), named_roles(job)
    for book in books:
        book.points = with_named_roles(book.points, roles)
    return books


def named_roles(job: Job) -> dict[str, str]:
    aliases = job_aliases(job)
    named = [(name, "fixed") for name in job.fixed] + [(name, "datum") for name in job.datum]
    return {aliases.get(name, name): role for name, role in named}


def with_default_role(points: Sequence[ListedPoint], role: str | None) -> list[ListedPoint]:
    return [replace(each, role=role) if role and not each.role else each for each in points]


def with_named_roles(points: Sequence[ListedPoint], roles: Mapping[str, str]) -> list[ListedPoint]:
    """A role given by name wins over the list's own, and over its uncertainties."""
    return [
        replace(each, role=roles[each.name], u_east=None, u_north=None, u_height=None)
        if each.name in roles
        else each
        for each in points
    ]
