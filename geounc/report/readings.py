"""What field files hold, as records for Python and JSON and as a report."""

from collections.abc import Iterator, Sequence
from typing import Any

import msgspec
from msgspec import Struct

from geounc.fieldwork.book import FieldBook, Sighting, StationRecord
from geounc.report.document import Block, Facts, Paragraph, Section, Table
from geounc.report.numbers import GON, Style

_PAGE_ROWS = 40
_MOST_ROWS = 2000


class RecordedSighting(Struct, frozen=True):
    """One pointing, in gon and metres. What was not recorded is None."""

    target: str | None
    hz: float | None
    zenith: float | None
    slope: float | None
    horizontal: float | None
    height_difference: float | None
    target_height: float | None
    set: int | None
    ppm: float | None
    prism_constant: float | None
    corrected: bool  # whether the distance already includes ppm and prism constant
    description: str
    line: int


class RecordedSetup(Struct, frozen=True):
    """One occupation. Temperature is in °C and pressure in hPa."""

    station: str | None
    instrument_height: float | None
    backsight: str | None
    temperature: float | None
    pressure: float | None
    file: str
    line: int
    sightings: list[RecordedSighting]


class RecordedLevelling(Struct, frozen=True):
    """A levelled height difference with its length and standard deviation, in metres."""

    station: str
    target: str
    height_difference: float
    length: float | None
    sigma: float | None
    file: str
    line: int


class RecordedPoint(Struct, frozen=True):
    """A point of a list, or one stored in the instrument, in metres."""

    name: str
    east: float | None
    north: float | None
    height: float | None
    role: str
    u_east: float | None
    u_north: float | None
    u_height: float | None
    description: str
    file: str
    line: int


class Readings(Struct, frozen=True):
    """What ``read`` found: plain numbers in metres and gon, with nothing reduced or corrected."""

    files: dict[str, str]  # the format of each
    setups: list[RecordedSetup]
    levellings: list[RecordedLevelling]
    points: list[RecordedPoint]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The same as nested lists and dicts, with the keys of ``geounc read --json``."""
        document: dict[str, Any] = msgspec.to_builtins(self)
        return document

    def rows(self) -> list[dict[str, Any]]:
        """One flat dict for each sighting, ready for ``csv.DictWriter`` or a data frame."""
        return [
            {"station": setup.station, "instrument_height": setup.instrument_height}
            | msgspec.structs.asdict(sighting)
            | {"file": setup.file}
            for setup in self.setups
            for sighting in setup.sightings
        ]

    def __repr__(self) -> str:
        sightings = sum(len(setup.sightings) for setup in self.setups)
        return (
            f"<Readings of {', '.join(self.files)}: {len(self.setups)} setups, {sightings} "
            f"sightings, {len(self.levellings)} levellings, {len(self.points)} points>"
        )


def readings_of(books: Sequence[FieldBook]) -> Readings:
    levellings = [each for book in books for each in book.levellings]
    points = [each for book in books for each in book.points]
    return Readings(
        {book.file: book.format for book in books},
        [_setup(setup) for book in books for setup in book.setups],
        msgspec.convert(levellings, list[RecordedLevelling], from_attributes=True),
        msgspec.convert(points, list[RecordedPoint], from_attributes=True),
        [warning for book in books for warning in book.warnings],
    )


def _gon(radians: float | None) -> float | None:
    # Rounding removes the noise of the way through radians, far below any instrument's digits.
    return None if radians is None else round(radians * GON, 11)


def _in_order(setup: StationRecord) -> list[Sighting]:
    return sorted(setup.sightings + setup.unnamed, key=lambda sighting: sighting.line)


def _setup(setup: StationRecord) -> RecordedSetup:
    sightings = [
        RecordedSighting(
            each.target or None,
            _gon(each.hz),
            _gon(each.zenith),
            each.slope,
            each.horizontal,
            each.height_difference,
            each.target_height,
            each.set,
            each.ppm,
            each.prism_constant,
            each.corrected,
            each.description,
            each.line,
        )
        for each in _in_order(setup)
    ]
    return RecordedSetup(
        setup.station,
        setup.instrument_height,
        setup.backsight,
        setup.temperature,
        setup.pressure,
        setup.file,
        setup.line,
        sightings,
    )


def readings_sections(book: FieldBook) -> list[Section]:
    """A summary, then the readings in the file's own units."""
    style = Style(book.presentation)
    sections = [_summary(book, style)]
    room = _MOST_ROWS
    for number, setup in enumerate(book.setups):
        if room <= 0:
            rest = f"{len(book.setups) - number} more setups; --json gives them all."
            sections[-1].blocks.append(Paragraph(rest, "note"))
            break
        sections.append(_setup_section(setup, style))
        room -= len(setup.sightings) + _PAGE_ROWS // 10
    if book.levellings:
        sections.append(_levelling_section(book, style))
    if book.points:
        sections.append(_point_section(book, style))
    return sections


def _summary(book: FieldBook, style: Style) -> Section:
    counts = {
        "Setups": len(book.setups),
        "Sightings": sum(len(setup.sightings) + len(setup.unnamed) for setup in book.setups),
        "Levelled differences": len(book.levellings),
        "Points": len(book.points),
    }
    facts = {
        "Format": book.format,
        "Job": book.presentation.title,
        "Instrument": ", ".join(sorted({setup.instrument for setup in book.setups} - {""})),
        "Units": style.length_unit + (f", {style.angle_unit}" if book.setups else ""),
        **{label: str(count) for label, count in counts.items() if count},
    }
    return Section(book.file, [Facts([row for row in facts.items() if row[1]])])


def _setup_section(setup: StationRecord, style: Style) -> Section:
    title = f"Station {setup.station}" if setup.station else "Unnamed station"
    if setup.instrument_height is not None:
        title += f", instrument height {style.length(setup.instrument_height)}"
    sightings = _in_order(setup)
    headers = ["Target", "Code", "Set", "Hz", "Zenith", "Slope", "Horizontal", "ht", "Line"]
    rows = [
        [
            each.target,
            each.description,
            "" if each.set is None else str(each.set),
            style.angle(each.hz),
            style.angle(each.zenith),
            style.length(each.slope),
            style.length(None if each.slope else each.horizontal),
            style.length(each.target_height),
            str(each.line),
        ]
        for each in sightings[:_MOST_ROWS]
    ]
    pages = _pages(headers, rows, 2, len(sightings))
    return Section(f"{title} (line {setup.line})", list(pages))


def _levelling_section(book: FieldBook, style: Style) -> Section:
    headers = ["From", "To", "Height difference", "Length", f"σ [{style.small_unit}]", "Line"]
    rows = [
        [
            run.station,
            run.target,
            style.length(run.height_difference),
            style.length(run.length),
            style.small(run.sigma),
            str(run.line),
        ]
        for run in book.levellings[:_MOST_ROWS]
    ]
    return Section("Levelling", list(_pages(headers, rows, 2, len(book.levellings))))


def _point_section(book: FieldBook, style: Style) -> Section:
    headers = ["Point", "Role", "Code", *style.plane("East", "North"), "Height", "Line"]
    rows = [
        [
            point.name,
            point.role,
            point.description,
            *map(style.coordinate, (*style.plane(point.east, point.north), point.height)),
            str(point.line),
        ]
        for point in book.points[:_MOST_ROWS]
    ]
    return Section("Points", list(_pages(headers, rows, 3, len(book.points))))


def _pages(
    headers: list[str], rows: list[list[str]], text_columns: int, total: int
) -> Iterator[Block]:
    """Tables short enough to be shown whole, without the columns that are empty."""
    kept = [column for column in range(len(headers)) if any(row[column] for row in rows)]
    for start in range(0, len(rows), _PAGE_ROWS):
        yield Table(
            [headers[column] for column in kept],
            [[row[column] for column in kept] for row in rows[start : start + _PAGE_ROWS]],
            text_columns=sum(column < text_columns for column in kept),
        )
    if total > len(rows):
        yield Paragraph(f"{total - len(rows)} more rows; --json gives them all.", "note")
