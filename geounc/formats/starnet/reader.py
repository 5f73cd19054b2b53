"""Reads STAR*NET data files, with their project file if there is one, into a table builder."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice, takewhile
from pathlib import Path

from geounc.errors import InputError
from geounc.formats.source import read_lines
from geounc.formats.starnet import control, extras
from geounc.formats.starnet.fields import looks_spatial
from geounc.formats.starnet.measurements import Measurements, Placed
from geounc.formats.starnet.options import StarnetOptions, StarnetSummary
from geounc.formats.starnet.project import Project, is_project
from geounc.formats.starnet.records import Record, RecordSource
from geounc.formats.starnet.rows import RowWriter
from geounc.formats.starnet.state import State
from geounc.formats.starnet.vectors import Vectors
from geounc.formats.values import located
from geounc.network.builder import TableBuilder
from geounc.units.text import LENGTH_UNITS

_LINES_SNIFFED = 200
_DATA_LINE = re.compile(
    r"\.(?:[23]D|[A-Z]+)(?:\s|$)"
    r"|(?:[CEP]H?|T|DN|DM)\s+[^\s,]+\s+[-+.?\d]"
    r"|(?:[ABDLMV]|DV|BM|SS|G1)\s+[^\s,]+[^\w\s,.][^\s,]+\s+[-+.?\dNS]"
    r"|(?:DB|TB|TE|G[23])\s+\S|DE$|G0$",
    re.IGNORECASE,
)
_VECTOR_CODES = (".GPS", "G0", "G1", "G2", "G3")


def is_starnet(text: str) -> bool:
    """Whether this is a project file, or most of its first lines are STAR*NET data."""
    lines = (match[0] for match in re.finditer(r"[^\r\n]+", text))
    live = filter(None, (line.partition("#")[0].partition("'")[0].strip() for line in lines))
    fits = [_DATA_LINE.match(line[:200]) is not None for line in islice(live, _LINES_SNIFFED)]
    return is_project(text) or 2 * sum(fits) > len(fits)


def read_starnet(
    paths: Sequence[Path], builder: TableBuilder, options: StarnetOptions | None = None
) -> StarnetSummary:
    """Read the files in order, as one job. A project file alone stands for the files it lists."""
    options = options or StarnetOptions()
    project, data_files = _find_project(paths, options.encoding)
    source = RecordSource(options.encoding, builder.warnings)
    reading = _Reading(State(options, project), builder)
    rows_before = len(builder)
    for path in data_files:
        reading.read(list(source.read(path)))
    summary = _summary(project, options, builder)
    summary.files += source.files
    reading.finish(options.crs or summary.crs, summary)
    if len(builder) == rows_before:
        raise InputError(f"{', '.join(map(str, paths))}: there are no observations.")
    return summary


def _find_project(paths: Sequence[Path], encoding: str | None) -> tuple[Project | None, list[Path]]:
    projects = [path for path in paths if is_project("".join(read_lines(path, encoding)[:5]))]
    data_files = [path for path in paths if path not in projects]
    if len(projects) > 1:
        raise InputError(f"{projects[1]}: this is a second project file. Give one.")
    if not projects:
        return Project.beside(data_files[0], encoding), data_files
    project = Project.read(projects[0], encoding)
    return project, data_files or project.ticked_files()


def _summary(
    project: Project | None, options: StarnetOptions, builder: TableBuilder
) -> StarnetSummary:
    if project is None:
        return StarnetSummary()
    keys = project.settings
    summary = StarnetSummary([("STAR*NET project", project.path.name)], [project.path])
    if project.on_grid:
        summary.crs, summary.geoid_height = project.crs(), keys.number("geoid_height")
        if summary.crs is None and options.crs is None:
            builder.warnings.append(
                f'{project.path}: the project is on the grid "{keys.text("coordinate_system_name")}'
                '". Distances are reduced to it only if a job gives its code as crs = "EPSG:…".'
            )
    elif (scale := keys.number("scale_factor", 1)) != 1:
        summary.scale_factor = scale
    for key in ("common_datum_reduction", "geoid_modeling", "vert_defl_modeling", "gps_factor"):
        if keys.number(key):
            builder.warnings.append(f"{project.path}: the setting {key} is not applied.")
    return summary


@contextmanager
def _blame(record: Record) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{record.file}:"):
            raise
        raise located(error, record.file, record.line) from None


class _Reading:
    def __init__(self, state: State, builder: TableBuilder) -> None:
        self._state, self._builder = state, builder
        self._writer = RowWriter(builder)
        self._measurements = Measurements(state, builder)
        self._vectors = Vectors(state)
        self._side_shots: list[Placed] = []
        self._is_presented = False

    def read(self, records: list[Record]) -> None:
        """One data file, with those that it includes."""
        state = self._state
        guessed = state.spatial is None
        if guessed:
            unstated = takewhile(lambda record: record.code not in (".2D", ".3D"), records)
            state.spatial = any(map(looks_spatial, unstated))
        for record in records:
            with _blame(record):
                self._read_line(record)
        self._measurements.finish()
        if guessed and not state.spatial and not any(each.code == ".2D" for each in records):
            state.spatial = None

    def finish(self, crs: str | None, summary: StarnetSummary) -> None:
        builder, assumed = self._builder, self._state.assumed
        self._writer.named.update(self._vectors.names())
        extras.add_side_shots(self._writer, self._side_shots)
        self._vectors.add_to(builder, crs, summary.geoid_height or 0.0)
        extras.range_azimuth_marks(builder)
        if self._writer.used_fallback:
            assumed["Instrument"] = (
                "geounc's default. To state yours, give the project file too, "
                "or [instrument] in a job."
            )
        summary.assumptions += [(key, text.partition(". ")[0]) for key, text in assumed.items()]
        builder.warnings += [f"{key} not stated: taken as {text}" for key, text in assumed.items()]

    def _read_line(self, record: Record) -> None:
        if record.code in _VECTOR_CODES:
            return self._vectors.read(record)
        if record.code.startswith("."):
            return self._state.apply(record)
        self._present()
        if record.code in ("C", "E"):
            self._builder.use_file(record.file)
            return control.declare(self._builder, self._state, record)
        for source, rows in self._measurements.read(record):
            if source.code == "SS" and rows:
                self._side_shots.append((source, rows))
                continue
            self._builder.use_file(source.file)
            for row in rows:
                with _blame(source):
                    self._writer.write(row, source.line)
            if rows:
                self._describe(rows[0].station if source.code[0] == "T" else rows[0].target, source)

    def _describe(self, name: str, record: Record) -> None:
        row = self._builder.point_index(name)
        self._builder.descriptions[row] = self._builder.descriptions[row] or record.description

    def _present(self) -> None:
        """Reports follow the units of the first data."""
        if self._is_presented:
            return
        state, self._is_presented = self._state, True
        named = (name for name, size in LENGTH_UNITS.items() if size == state.length_unit)
        self._builder.presentation = replace(
            self._builder.presentation,
            angle_unit="gon" if state.in_gon else "dms",
            length_unit=next(named, "m"),
            axis_order="EN" if state.order == "EN" else "NE",
        )
