"""Loads field books and point lists, and reduces them to a network."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from geounc.errors import InputError, place
from geounc.fieldwork.book import FieldBook, ListedPoint
from geounc.fieldwork.control import lacks_roles
from geounc.fieldwork.names import apply_aliases, is_point_list, names_in
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.reduction import Fieldwork, reduce_fieldwork
from geounc.fieldwork.sources import Source
from geounc.formats.field.detect import no_observations, read_field_file
from geounc.formats.job.schema import FileEntry, Job
from geounc.report.accuracy import describe_accuracy
from geounc.report.numbers import Style
from geounc.workflow.job_cautions import warn_of_degrees, warn_of_lists, warn_of_unused_keys
from geounc.workflow.job_figures import job_azimuths, job_grid, job_source
from geounc.workflow.job_inputs import (
    job_aliases,
    named_roles,
    read_point_files,
    with_default_role,
    with_named_roles,
)
from geounc.workflow.review_fieldwork import review_fieldwork
from geounc.workflow.survey import Survey

_SAME = 5e-4


def load_field(job: Job, entries: Sequence[FileEntry]) -> Survey:
    notes, met = Notes(), set[str]()
    lists = read_point_files(job, met)
    books = read_books(job, entries, met)
    notes.warnings += [text for book in (*lists, *books) for text in book.warnings]
    sources = [
        job_source(job, entry, book, notes.warnings)
        for entry, book in zip(entries, books, strict=True)
        if book.setups or book.levellings
    ]
    if not sources:
        raise no_observations(books[0])
    points = _with_named_points(job, listed_points(job, lists, books, notes), books, notes)
    warn_of_unused_keys(job, sources, met, notes)
    warn_of_lists(job, [*lists, *books], sources[0].book, notes)
    warn_of_degrees(books, notes)
    grid = job_grid(job)
    if grid.crs and lists:
        grid = replace(grid, control_unit=lists[0].presentation.length_unit)
    work = Fieldwork(
        sources,
        points,
        job_azimuths(job),
        job.dimension,
        job.stated_weather().refraction.value,
        grid,
    )
    reduction = reduce_fieldwork(work, notes)
    shown = sources[0].book.presentation
    for book in [each for each in (*lists, *books) if each.points and is_point_list(each)][:1]:
        shown = replace(shown, axis_order=book.presentation.axis_order)
    presentation = job.presentation(shown)
    tables = replace(reduction.tables, presentation=presentation, settings=job.settings())
    _state_instruments(sources, Style(presentation), notes)
    inputs = [job.resolve(entry.file) for entry in (*job.point_files, *entries)]
    return review_fieldwork(job, replace(reduction, tables=tables), inputs, notes)


def read_books(job: Job, entries: Sequence[FileEntry], met: set[str]) -> list[FieldBook]:
    books = []
    for entry in entries:
        book = read_field_file(job.resolve(entry.file), job.read_options(entry))
        met |= apply_aliases(book, job_aliases(job, entry))
        book.points = with_default_role(book.points, entry.role)
        books.append(book)
    return books


def listed_points(
    job: Job, lists: Sequence[FieldBook], books: Sequence[FieldBook], notes: Notes
) -> list[ListedPoint]:
    """The user's own points. Without a job, a list that gives no roles can only be control."""
    points = [point for book in lists for point in book.points]
    for book in books:
        if not is_point_list(book) and (book.setups or book.levellings):
            points += [point for point in book.points if point.role]
        elif job.lines or not lacks_roles(book):
            points += book.points
        else:
            notes.warn(
                f"{book.file}: the list gives no roles, so all its points are held fixed. To "
                'choose, add a column "role".'
            )
            placed = [each for each in book.points if (each.east, each.height) != (None, None)]
            points += with_default_role(placed, "fixed")
    return with_named_roles(points, named_roles(job))


def _with_named_points(
    job: Job, points: list[ListedPoint], books: Sequence[FieldBook], notes: Notes
) -> list[ListedPoint]:
    """Points that the job fixes by name, but does not list, come from the instrument's memory."""
    roles, present = named_roles(job), {point.name for point in points}
    observed = {name for book in books for name in names_in(book)}
    stored: dict[str, list[ListedPoint]] = {}
    for point in (point for book in books for point in book.points):
        stored.setdefault(point.name, []).append(point)
    added = []
    for name, role in ((name, role) for name, role in roles.items() if name not in present):
        if name in stored:
            added.append(replace(_last_stored(stored[name], notes), role=role))
        elif role == "datum" and name in observed:
            added.append(ListedPoint(name, str(job.path), 0, role=role))
        else:
            nearest = get_close_matches(name, [*present, *stored], n=1)
            advice = f'Did you mean "{nearest[0]}"?' if nearest else "Add it to a point list."
            raise InputError(f'{job.where(role)}: no file has coordinates for "{name}". {advice}')
    return [*points, *added]


def _last_stored(versions: list[ListedPoint], notes: Notes) -> ListedPoint:
    """A point is stored again when it is corrected."""
    last = versions[-1]
    for other in versions:
        pairs = [(getattr(other, key), getattr(last, key)) for key in ("east", "north", "height")]
        if any(a is not None and b is not None and abs(a - b) > _SAME for a, b in pairs):
            notes.warn(
                f'{place(last.file, last.line)}: "{last.name}" is also stored with other '
                f"coordinates, at line {other.line}. The last are used, unless you list it."
            )
            break
    notes.assume("Control", f"{last.name} as stored at {place(last.file, last.line)}")
    return last


def _state_instruments(sources: Sequence[Source], style: Style, notes: Notes) -> None:
    for source in sources:
        used = dict.fromkeys(map(source.accuracy_of, source.book.setups))
        for accuracy in used:
            notes.assume("Instrument", describe_accuracy(accuracy, style))
            if unstated := accuracy.unstated():
                whose = f" ({accuracy.name})" if accuracy.name else ""
                notes.assume("Not stated, so taken as zero", ", ".join(unstated) + whose)
        if source.default in used:
            notes.warn(
                f"{source.book.file}: no accuracy is stated, so the weights are those of the "
                f"{describe_accuracy(source.default, style)}. State yours under [instrument]."
            )
        if any(not line.sigma for line in source.book.levellings):
            per_km = style.error((source.accuracy or source.default).levelling, is_angle=False)
            notes.assume(
                "Levelling", f"{per_km} for 1 km{'' if source.accuracy else ', by default'}"
            )
