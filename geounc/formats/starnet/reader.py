"""Reads STAR*NET data files, with their project file if there is one, into a table builder."""

from collections.abc import Sequence
from pathlib import Path

from geounc.errors import InputError
from geounc.formats.starnet import control, extras
from geounc.formats.starnet.measurements import Measurements, Placed
from geounc.formats.starnet.options import StarnetOptions, StarnetSummary
from geounc.formats.starnet.records import Record, blame
from geounc.formats.starnet.rows import RowWriter
from geounc.formats.starnet.state import State
from geounc.formats.starnet.vectors import Vectors
from geounc.formats.starnet.walk import Walk
from geounc.network.builder import TableBuilder

_VECTOR_CODES = (".GPS", "G0", "G1", "G2", "G3")
_NOT_APPLIED = (
    *("common_datum_reduction", "geoid_modeling", "vert_defl_modeling", "vert_defl_north"),
    *("vert_defl_east", "gps_factor", "gps_centering", "gps_transformations"),
)


def read_starnet(
    paths: Sequence[Path], builder: TableBuilder, options: StarnetOptions | None = None
) -> StarnetSummary:
    """Read the files in order, as one job, into an empty builder."""
    walk = Walk(paths, options or StarnetOptions(), builder.warnings)
    reading = _Reading(walk.state, builder)
    for record in walk.records(reading.measurements.finish):
        with blame(record):
            reading.read(record)
    reading.finish()
    if not len(builder):
        raise InputError(f"{', '.join(map(str, paths))}: there are no observations.")
    builder.presentation = walk.presentation
    builder.warnings += walk.state.warnings()
    return _summary(walk, builder.warnings)


def _summary(walk: Walk, warnings: list[str]) -> StarnetSummary:
    project, state = walk.project, walk.state
    assumed = [(key, text.partition(". ")[0]) for key, text in state.assumed.items()]
    summary = StarnetSummary(assumed, walk.source.files, None, state.crs, state.geoid_height)
    if project is None:
        return summary
    keys = project.settings
    summary.assumptions.insert(0, ("STAR*NET project", project.path.name))
    summary.files.insert(0, project.path)
    if project.on_grid and state.crs is None:
        warnings.append(
            f'{project.path}: the project is on the grid "{keys.text("coordinate_system_name")}'
            '". Distances are reduced to it only if a job gives its code as crs = "EPSG:…".'
        )
    if state.project_scale != 1:
        summary.scale_factor = state.project_scale
    unapplied = (key for key in _NOT_APPLIED if keys.number(key))
    warnings += [f"{project.path}: the setting {key} is not applied." for key in unapplied]
    return summary


class _Reading:
    def __init__(self, state: State, builder: TableBuilder) -> None:
        self._state, self._builder = state, builder
        self._writer = RowWriter(builder)
        self.measurements = Measurements(state)
        self._vectors = Vectors(state)
        self._side_shots: list[Placed] = []

    def read(self, record: Record) -> None:
        if record.code in _VECTOR_CODES:
            return self._vectors.read(record)
        if record.code in control.CODES:
            self._builder.use_file(record.file)
            return control.declare(self._builder, self._state, record)
        for source, rows in self.measurements.read(record):
            if source.code == "SS" and rows:
                self._side_shots.append((source, rows))
                continue
            self._builder.use_file(source.file)
            with blame(source):
                for row in rows:
                    self._writer.write(row, source.line)
            if rows:
                self._describe(rows[0].station if source.code[0] == "T" else rows[0].target, source)

    def finish(self) -> None:
        self._writer.named.update(self._vectors.names())
        extras.add_side_shots(self._writer, self._side_shots)
        self._vectors.add_to(self._builder)
        extras.range_azimuth_marks(self._builder)
        if self._writer.used_fallback:
            self._state.assumed["Instrument"] = (
                "geounc's default. To state yours, give the project file too, "
                "or [instrument] in a job."
            )

    def _describe(self, name: str, record: Record) -> None:
        row = self._builder.point_index(name)
        self._builder.descriptions[row] = self._builder.descriptions[row] or record.description
