"""A project file (.snproj or .prj): the settings that data files leave out, and their list."""

import contextlib
import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from geounc.errors import InputError
from geounc.formats.source import read_lines
from geounc.formats.starnet.instrument import Instrument
from geounc.formats.starnet.records import find_file
from geounc.formats.values import located, number
from geounc.models.accuracy import Accuracy
from geounc.units.text import ANGLE_UNITS

SUFFIXES = (".snproj", ".prj")

_LISTED_FILE = re.compile(r'(\d)\s+"(.+)"')
_UTM = re.compile(r"UTM(83/CSRS|83|84)-(\d{1,2})([NS]?)", re.ASCII)
_DATUMS = {"83/CSRS": "NAD83(CSRS)", "83": "NAD83", "84": "WGS 84"}


@dataclass
class Keys:
    """Named values, each with its line."""

    file: str
    entries: dict[str, tuple[str, int]] = field(default_factory=dict)

    def text(self, key: str) -> str:
        return self.entries.get(key, ("", 0))[0]

    def number(self, key: str, default: float = 0.0) -> float:
        if key not in self.entries:
            return default
        text, line = self.entries[key]
        try:
            return number(text, key)
        except InputError as error:
            raise located(error, self.file, line) from None


@dataclass
class Project:
    path: Path
    settings: Keys
    library: dict[str, Keys] = field(default_factory=dict)
    data_files: list[tuple[str, bool]] = field(default_factory=list)  # and whether each is ticked

    @classmethod
    def read(cls, path: Path, encoding: str | None) -> "Project":
        project = cls(path, Keys(str(path)))
        keys = project.settings
        for line, text in enumerate(map(str.strip, read_lines(path, encoding)), 1):
            key, value = [*text.split(None, 1), "", ""][:2]
            if listed := _LISTED_FILE.fullmatch(text):
                project.data_files.append((listed[2], int(listed[1]) % 2 == 1))
            elif key.startswith("["):
                keys = project.settings
            elif key == "instrument_name":
                keys = project.library[value] = Keys(str(path))
            else:
                keys.entries.setdefault(key.lower(), (value, line))
        return project

    @classmethod
    def beside(cls, data_file: Path, encoding: str | None) -> "Project | None":
        """The one project in the same folder that lists this file."""
        found = []
        with contextlib.suppress(OSError):
            for path in sorted(data_file.parent.iterdir()):
                if path.suffix.lower() in SUFFIXES and path.is_file():
                    with contextlib.suppress(InputError):
                        found.append(cls.read(path, encoding))
        listing = [project for project in found if project.lists(data_file)]
        return listing[0] if len(listing) == 1 else None

    def lists(self, path: Path) -> bool:
        names = (re.split(r"[\\/]", name)[-1] for name, _ in self.data_files)
        return path.name.lower() in map(str.lower, names)

    def ticked_files(self) -> list[Path]:
        return [find_file(name, self.path.parent) for name, ticked in self.data_files if ticked]

    @property
    def in_gon(self) -> bool:
        return self.settings.text("angle_output_units").upper().startswith("GON")

    @property
    def on_grid(self) -> bool:
        return self.settings.number("local_or_grid_adjustment") == 1

    def crs(self) -> str | None:
        """The grid by a name that PROJ knows, where STAR*NET's name tells it."""
        match = _UTM.fullmatch(self.settings.text("coordinate_system_name"))
        return match and f"{_DATUMS[match[1]]} / UTM zone {int(match[2])}{match[3] or 'N'}"

    def instrument(self, keys: Keys, name: str) -> Instrument:
        """Lengths are stored in metres, and angles in seconds or milligon."""
        angular = ANGLE_UNITS["mgon" if self.in_gon else "arcsec"]

        def size(key: str, unit: float = 1.0) -> float:
            return abs(keys.number(key)) * unit

        in_turns = self.settings.text("level_section_type").upper().startswith("TURN")
        level = size("level_std_err") or abs(self.settings.number("level_std_err"))
        accuracy = Accuracy(
            direction=size("direction_std_err", angular),
            zenith=size("zenith_std_err", angular),
            angle=size("angle_std_err", angular),
            distance_constant=size("distance_std_err"),
            distance_ratio=size("edm_ppm", 1e-6),
            instrument_centring=size("instrument_centering_error"),
            target_centring=size("target_centering_error"),
            height=size("vertical_centering_error"),
            levelling=0.0 if in_turns else level * math.sqrt(1000),
            centring="independent",
            name=name,
        )
        rise = size("delta_elev_std_err"), size("delta_elev_ppm", 1e-6)
        azimuth = size("azimuth_std_err", angular)
        return Instrument(accuracy, azimuth, rise, level if in_turns else None)
