"""From field books and point lists to a network with starting values."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from geounc.errors import InputError
from geounc.fieldwork import datum
from geounc.fieldwork.azimuths import Azimuth, Transfers, add_azimuths, far_marks
from geounc.fieldwork.book import ListedPoint
from geounc.fieldwork.control import declare_points, stored_points
from geounc.fieldwork.grid import Grid, reduce_to_grid
from geounc.fieldwork.names import NameMaker, is_point_list, look_alike_warnings, names_in
from geounc.fieldwork.namesakes import separate_between, separate_within
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import find_occupations, loose_stations
from geounc.fieldwork.placing import place_like_instrument
from geounc.fieldwork.rows import RowWriter
from geounc.fieldwork.setups import ReducedSetup, reduce_setup
from geounc.fieldwork.sources import Source
from geounc.models.accuracy import EARTH_RADIUS, REFRACTION
from geounc.network.builder import TableBuilder
from geounc.network.start.search import find_start
from geounc.network.tables import Floats, NetworkTables


@dataclass(frozen=True)
class Fieldwork:
    """Everything that was read, with aliases already applied."""

    sources: Sequence[Source]
    points: Sequence[ListedPoint] = ()
    azimuths: Sequence[Azimuth] = ()
    dimension: int | None = None
    refraction: float = REFRACTION
    grid: Grid = field(default_factory=Grid)

    @property
    def curvature(self) -> float:
        return (1 - self.refraction) / (2 * EARTH_RADIUS)


@dataclass(frozen=True)
class Reduction:
    tables: NetworkTables
    setups: list[ReducedSetup]
    levelling_lengths: dict[int, float]  # by row
    keyed_in: Sequence[str] = ()  # the points that the crew started from


def reduce_fieldwork(work: Fieldwork, notes: Notes) -> Reduction:
    """Reduce faces and sets, settle the datum, find starting values and reduce to the grid."""
    return _Reducer(work, notes).run()


def with_start(tables: NetworkTables, start: Floats) -> NetworkTables:
    given = tables.points.coordinates
    coordinates = np.where(np.isnan(given), start, given)
    return replace(tables, points=replace(tables.points, coordinates=coordinates))


def true_heights(tables: NetworkTables, start: Floats) -> Floats:
    """The starting heights if a given height ties them down, and else only those given."""
    given = tables.points.coordinates[:, 2]
    return start[:, 2] if (np.isfinite(given) & datum.surveyed(tables)[:, 2]).any() else given


class _Reducer:
    def __init__(self, work: Fieldwork, notes: Notes) -> None:
        self.work, self.notes = work, notes
        books = [source.book for source in work.sources]
        self.listed = {point.name for point in work.points}
        real = dict.fromkeys(point.name for point in work.points)
        real |= dict.fromkeys(name for book in books for name in names_in(book))
        real |= dict.fromkeys(azimuth.target for azimuth in work.azimuths)
        notes.warnings += look_alike_warnings(real)
        self.stored = stored_points(books)
        self.typed = {each.file for book in books if is_point_list(book) for each in book.setups}
        self.names = NameMaker([*real, *self.stored])
        self.occupations = [
            occupation
            for source in work.sources
            for occupation in find_occupations(source, real, self.names, work.curvature, notes)
        ]
        for occupation in self.occupations:
            separate_within(occupation, self.names, notes)
        self.setups: list[ReducedSetup] = []
        self.lengths: dict[int, float] = {}

    def run(self) -> Reduction:
        tables, start, warnings = self._first_values()
        if self._separate_namesakes(tables, start):
            tables, start, warnings = self._first_values()
        self.notes.warnings += warnings
        heights = self._true_heights(tables, start) if self.work.grid.crs else None
        self._warn_of_loose_stations()
        self._check_grid_position(tables)
        start = place_like_instrument(tables, start, self.setups, self.stored, self.notes)
        tables = with_start(datum.free_where_uncontrolled(tables, self.stored, self.notes), start)
        tables = reduce_to_grid(tables, self.work.grid, self.notes, heights)
        self._state_assumptions(tables)
        keyed_in = [name for name, point in self.stored.items() if point.keyed_in]
        return Reduction(tables, self.setups, self.lengths, keyed_in)

    def _first_values(self) -> tuple[NetworkTables, Floats, list[str]]:
        work = self.work
        self.setups = [reduce_setup(each, work.curvature, self.notes) for each in self.occupations]
        tables, self.lengths = self._build(work.dimension, self.notes)
        if not datum.surveyed(tables).any():
            files = ", ".join(dict.fromkeys(source.book.file for source in work.sources))
            reasons = " ".join(self.notes.all_warnings()[-2:])
            raise InputError(f"{files}: no observation can be used. {reasons}".strip())
        warnings: list[str] = []
        return tables, find_start(tables, warnings=warnings), warnings

    def _build(self, dimension: int | None, notes: Notes) -> tuple[NetworkTables, dict[int, float]]:
        work, builder = self.work, TableBuilder()
        declare_points(builder, (_in_dimension(point, dimension) for point in work.points))
        placed = {point.name for point in work.points if point.east is not None}
        marks, transfers = far_marks(work.azimuths, self.occupations, placed), Transfers(builder)
        tied = self._tied_stations()
        writer = RowWriter(builder, dimension, work.curvature, tied, notes, marks, transfers)
        for setup in self.setups:
            writer.add_setup(setup)
        transfers.correlate()
        lengths = {}
        for source in work.sources:
            for line in source.book.levellings:
                row = writer.add_levelling(line, source.accuracy or source.default)
                if row is not None and line.length:
                    lengths[row] = line.length
        add_azimuths(builder, [a for a in work.azimuths if marks.get(a.target) is not a])
        for source in work.sources:
            for sighting in (s for record in source.book.setups for s in record.sightings):
                row = builder.index.get(sighting.target)
                if row is not None and not builder.descriptions[row]:
                    builder.descriptions[row] = sighting.description
        return builder.build(), lengths

    def _warn_of_loose_stations(self) -> None:
        held = self.listed | {end for a in self.work.azimuths for end in (a.station, a.target)}
        for each in loose_stations(self.occupations, held) if self.work.dimension != 1 else ():
            self.notes.remark(
                each.file,
                each.line,
                f"station {each.station}",
                "no other setup sights it, and it sights fewer than two common points, so nothing "
                "ties it to the rest. Add aliases if names differ, or give control.",
            )

    def _check_grid_position(self, tables: NetworkTables) -> None:
        grid, stations = self.work.grid, (each.station for each in self.occupations)
        given = np.isfinite(tables.points.coordinates) & datum.surveyed(tables)
        if grid.crs and self.occupations and not given[:, 0].any():
            stored = [self.stored[name] for name in stations if name in self.stored]
            if not any(each.east or each.north for each in stored):
                raise InputError(
                    f"{grid.where}: no observed point has coordinates, so the place on the grid "
                    "and its scale are unknown. List at least one point, or remove crs."
                )

    def _tied_stations(self) -> set[str]:
        visits = Counter(each.station for each in self.occupations)
        tied = {name for name, count in visits.items() if count > 1}
        tied |= {pointing.target for each in self.occupations for pointing in each.pointings}
        for source in self.work.sources:
            tied |= {end for each in source.book.levellings for end in (each.station, each.target)}
        return tied | {point.name for point in self.work.points if point.height is not None}

    def _separate_namesakes(self, tables: NetworkTables, start: Floats) -> bool:
        """Instruments number points by themselves. Names in a typed book are meant."""
        setups = [each for each in self.setups if each.occupation.file not in self.typed]
        if len(setups) < 2:
            return False
        positions = {
            name: complex(north, east)
            for name, (east, north, _) in zip(tables.points.names, start.tolist(), strict=True)
            if np.isfinite(east)
        }
        marks = self.listed | {each.station for each in self.occupations}
        return separate_between(setups, positions, marks, self.names, self.notes)

    def _true_heights(self, tables: NetworkTables, start: Floats) -> Floats:
        """Heights that come from listed ones. A plane job still has its zenith angles for this."""
        spatial = tables
        if self.work.dimension == 2 and any(each.height is not None for each in self.work.points):
            try:
                spatial, _ = self._build(None, Notes())
                start = find_start(spatial)
            except InputError:  # the job has no accuracy for heights, which it does not adjust
                start = tables.points.coordinates
        found = dict(zip(spatial.points.names, true_heights(spatial, start), strict=True))
        return np.array([found.get(name, np.nan) for name in tables.points.names])

    def _state_assumptions(self, tables: NetworkTables) -> None:
        work, notes = self.work, self.notes
        for source in work.sources:
            if corrections := source.describe_corrections():
                notes.assume("Distances", f"{source.book.file}: {corrections}")
            if source.mean_of_sets:
                text = f"each row of {source.book.file} is a mean of {source.mean_of_sets}"
                notes.assume("Sets", text)
            stated = [
                each for each in source.book.setups if abs((each.scale_factor or 1) - 1) > 1e-7
            ]
            if stated and work.grid == Grid():
                notes.warn(
                    f"{stated[0].file}:{stated[0].line}: the file states a scale factor, which is "
                    f"not applied. If wanted, add scale_factor = {stated[0].scale_factor} to a job."
                )
        if any(sight.zenith for each in self.setups for sight in each.sights.means):
            text = f"k = {work.refraction:g}, R = {EARTH_RADIUS / 1000:g} km, applied by geounc"
            notes.assume("Curvature and refraction", text)
        if work.dimension == 3 and not datum.surveyed(tables)[:, 2].any():
            notes.warn("dimension = 3, but no observation gives a height: the result is plane.")


def _in_dimension(point: ListedPoint, dimension: int | None) -> ListedPoint:
    """Weighted control is an observation, so it must not bring back an axis that is not wanted."""
    if dimension == 2:
        return replace(point, u_height=None)
    return replace(point, u_east=None, u_north=None) if dimension == 1 else point
