"""STAR*NET data as a field book, to show its readings as they were typed."""

from collections.abc import Sequence
from pathlib import Path

from geounc.fieldwork.book import FieldBook, Levelling, ListedPoint, Sighting, StationRecord
from geounc.formats.options import ReadOptions
from geounc.formats.starnet import control
from geounc.formats.starnet.measurements import Measurements
from geounc.formats.starnet.options import StarnetOptions
from geounc.formats.starnet.records import Record, blame
from geounc.formats.starnet.rows import Row
from geounc.formats.starnet.walk import Walk
from geounc.network.tables import Kind

_NO_READINGS = ("B", "G0", "G1", "G2", "G3", ".GPS", "P", "PH")
_COLUMNS = {
    **dict.fromkeys((Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH), "hz"),
    Kind.ZENITH: "zenith",
    Kind.SLOPE: "slope",
    Kind.DISTANCE: "horizontal",
    Kind.HEIGHT_DIFFERENCE: "height_difference",
}


def read_starnet_book(paths: Sequence[Path], options: ReadOptions) -> FieldBook:
    """A turned angle is the reading on a circle whose zero is the setup's backsight."""
    book = FieldBook(str(paths[0]), "STAR*NET")
    stated = StarnetOptions(
        length_unit=options.length_unit,
        angle_unit=options.angle_unit,
        axis_order=options.axis_order,
        encoding=options.encoding,
    )
    walk = Walk(paths, stated, book.warnings)
    state, setups = walk.state, _Setups(book)
    state.plane_only = False
    measurements = Measurements(state)
    unshown: dict[str, Record] = {}
    for record in walk.records(measurements.finish):
        with blame(record):
            if record.code in _NO_READINGS:
                unshown.setdefault(record.code.lstrip(".")[0], record)
            elif record.code in control.CODES:
                book.points.append(_point(record, *control.read_point(state, record)))
            else:
                for source, rows in measurements.read(record):
                    setups.add(source, rows)
    book.warnings += [
        f"{record.place}: {code} lines are not shown here, but geounc adjust reads them."
        for code, record in unshown.items()
    ]
    book.warnings += state.warnings()
    book.presentation = walk.presentation
    return book


def _point(record: Record, name: str, given: control.Given) -> ListedPoint:
    point = ListedPoint(name, record.file, record.line, description=record.description)
    for axis, reading in given.items():
        key = ("east", "north", "height")[axis]
        setattr(point, key, reading.value)
        setattr(point, f"u_{key}", (control.binds(reading) and reading.sigma) or None)
    held = {axis for axis, reading in given.items() if reading.sigma == 0}
    if held == given.keys() != {2}:
        point.role = "fixed"
    elif held >= {0, 1} or 2 in held:
        point.role = "fixed-height" if 2 in held else "fixed-plane"
    return point


class _Setups:
    """A new setup starts with each set, and where station, backsight or height change."""

    def __init__(self, book: FieldBook) -> None:
        self._book = book
        self._key: tuple[object, ...] = ()

    def add(self, record: Record, rows: list[Row]) -> None:
        if not rows:
            return
        first = rows[0]
        if record.code == "L":
            ends, rise = (first.station, first.target), first.reading
            run = Levelling(*ends, rise.value, record.file, record.line, first.length, rise.sigma)
            self._book.levellings.append(run)
            return
        instrument_height, target_height = rows[-1].heights or (None, None)
        sighting = Sighting(first.target, record.line, target_height=target_height)
        sighting.description, sighting.is_azimuth = record.description, first.kind == Kind.AZIMUTH
        for row in rows:
            reading = row.reading
            setattr(sighting, _COLUMNS[row.kind], reading.value if row.typed is None else row.typed)
        key = record.file, first.station, instrument_height, first.backsight, first.orientation
        # A distance alone is on no circle, so it joins any setup on its station.
        compared = 3 if sighting.hz is None else len(key)
        if key[:compared] != self._key[:compared]:
            self._key = key
            setup = StationRecord(first.station, record.file, record.line, instrument_height)
            setup.backsight = first.backsight
            self._book.setups.append(setup)
        self._book.setups[-1].sightings.append(sighting)
