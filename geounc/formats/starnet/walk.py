"""Goes through a job's data files, with its project file if there is one, following the options."""

from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from geounc.errors import InputError
from geounc.formats.source import read_lines
from geounc.formats.starnet.detect import is_project
from geounc.formats.starnet.fields import looks_spatial, with_joined_names
from geounc.formats.starnet.options import StarnetOptions
from geounc.formats.starnet.project import Project
from geounc.formats.starnet.records import Record, RecordSource, blame
from geounc.formats.starnet.state import State
from geounc.network.tables import Presentation
from geounc.units.text import LENGTH_UNITS


class Walk:
    """A project file alone stands for the files that it lists."""

    def __init__(self, paths: Sequence[Path], options: StarnetOptions, warnings: list[str]) -> None:
        self.project, self._data_files = _find_project(paths, options.encoding)
        self.state = State(options, self.project)
        self.source = RecordSource(options.encoding, warnings)
        self._presentation: Presentation | None = None

    def records(self, end_of_file: Callable[[], None]) -> Iterator[Record]:
        """The data lines, each while ``state`` holds the settings for it."""
        state = self.state
        for path in self._data_files:
            records = list(self.source.read(path))
            guessed = state.spatial is None
            if guessed:
                unstated = takewhile(lambda record: record.code not in (".2D", ".3D"), records)
                state.spatial = any(looks_spatial(with_joined_names(state, r)) for r in unstated)
            for record in records:
                if record.code.startswith(".") and record.code != ".GPS":
                    with blame(record):
                        state.apply(record)
                    continue
                self._presentation = self.presentation
                yield with_joined_names(state, record)
            end_of_file()
            if guessed and not state.spatial and not any(each.code == ".2D" for each in records):
                state.spatial = None

    @property
    def presentation(self) -> Presentation:
        """Reports follow the units of the first data."""
        state = self.state
        named = (name for name, size in LENGTH_UNITS.items() if size == state.length_unit)
        return self._presentation or Presentation(
            angle_unit="gon" if state.in_gon else "dms",
            length_unit=next(named, "m"),
            axis_order="EN" if state.order == "EN" else "NE",
        )


def _find_project(paths: Sequence[Path], encoding: str | None) -> tuple[Project | None, list[Path]]:
    projects = [path for path in paths if is_project("\n".join(read_lines(path, encoding)[:9]))]
    data_files = [path for path in paths if path not in projects]
    if len(projects) > 1:
        raise InputError(f"{projects[1]}: this is a second project file. Give one.")
    if not projects:
        return Project.beside(data_files[0], encoding), data_files
    project = Project.read(projects[0], encoding)
    return project, data_files or project.ticked_files()
