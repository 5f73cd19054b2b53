"""The keys of a job file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

from geounc.errors import InputError, place
from geounc.formats.job.instrument import InstrumentSection, WeatherSection, to_weather
from geounc.formats.job.lines import KeyPath, find_line
from geounc.formats.job.plan import PlanSection, ToleranceSection
from geounc.formats.options import ReadOptions
from geounc.models.weather import Weather
from geounc.network.tables import Presentation, Scaling, Settings

LengthUnit = Literal["m", "ft", "us-ft"]


class FileOptions(Struct, frozen=True, kw_only=True):
    """How to read files: at the top for all of them, or beside one file's name."""

    angle_unit: Literal["gon", "deg", "dms"] | None = None
    length_unit: LengthUnit | None = None
    foot: Literal["ft", "us-ft"] | None = None
    axis_order: Literal["EN", "NE"] | None = None
    columns: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    station: str | None = None
    sheet: str | None = None
    apply_weather: bool | None = None
    prism_constant: str | None = None
    prism_corrections: dict[str, str] | None = None
    mean_of_sets: Annotated[int, Meta(ge=1, le=1000)] | None = None


class FileEntry(FileOptions, frozen=True, kw_only=True):
    """One file of a job, with what holds for it alone."""

    file: str
    instrument: str | None = None
    role: Literal["fixed", "fixed-plane", "fixed-height", "datum"] | None = None
    aliases: dict[str, str] = field(default_factory=dict)


class AzimuthEntry(Struct, frozen=True, kw_only=True):
    """A known or measured grid azimuth. With no uncertainty it is held exact."""

    station: str
    target: str
    value: str | float
    uncertainty: str | None = None


class JobKeys(FileOptions, frozen=True, kw_only=True):
    """What may be written in a job file. docs/job-file.md explains each key."""

    format: int = 1
    title: str = ""
    dimension: Literal[1, 2, 3] | None = None
    points: str | FileEntry | list[str | FileEntry] = field(default_factory=list)
    observations: str | FileEntry | list[str | FileEntry] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    fixed: list[str] = field(default_factory=list)
    datum: list[str] = field(default_factory=list)
    azimuths: list[AzimuthEntry] = field(default_factory=list)
    traverses: list[list[str]] = field(default_factory=list)
    crs: str | int | None = None
    scale_factor: Annotated[float, Meta(gt=0.9, lt=1.1)] | None = None
    geoid_height: float | str | None = None
    mean_height: float | str | None = None
    scaled_by: Scaling | None = None
    confidence: Annotated[float, Meta(gt=0.0, lt=1.0)] | None = None
    estimate_scale: bool | None = None
    max_iterations: Annotated[int, Meta(ge=1, le=1000)] | None = None
    instrument: InstrumentSection | None = None
    instruments: dict[str, InstrumentSection] = field(default_factory=dict)
    weather: WeatherSection | None = None
    plan: PlanSection | None = None
    tolerance: ToleranceSection | None = None


class Job(JobKeys, frozen=True, kw_only=True):
    """A job file's keys, and where each one stands."""

    path: Path
    lines: dict[KeyPath, int] = field(default_factory=dict)  # empty if no file states the job

    @property
    def point_files(self) -> list[FileEntry]:
        return _entries(self.points)

    @property
    def observation_files(self) -> list[FileEntry]:
        return _entries(self.observations)

    @property
    def crs_name(self) -> str | None:
        return f"EPSG:{self.crs}" if isinstance(self.crs, int) else self.crs

    def resolve(self, name: str) -> Path:
        """A path of the job, which may have been written on Windows."""
        return self.path.parent / (name.replace("\\", "/") if self.lines else name)

    def where(self, key: str) -> str:
        """``file:line`` of a dotted key, or of the nearest table around it."""
        return place(str(self.path), find_line(self.lines, tuple(key.split("."))))

    @contextmanager
    def blame(self, key: str) -> Iterator[None]:
        """Put the place of a key in front of any input error."""
        try:
            yield
        except InputError as error:
            inner, name = re.match(r"\w+", str(error)), re.sub(r"\.\d+$", "", key)
            if inner and (*key.split("."), inner[0]) in self.lines:
                raise type(error)(f"{self.where(f'{key}.{inner[0]}')}: {name}.{error}") from None
            raise type(error)(f"{self.where(key)}: {name}: {error}") from None

    def option(self, entry: FileEntry, key: str) -> Any:
        """A file's own option, or else the job's."""
        own = getattr(entry, key, None)
        return getattr(self, key, None) if own is None else own

    def read_options(self, entry: FileEntry) -> ReadOptions:
        stated = {each.name: self.option(entry, each.name) for each in fields(ReadOptions)}
        try:
            return ReadOptions(**stated)
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None

    def stated_weather(self) -> Weather:
        with self.blame("weather"):
            return to_weather(self.weather)

    def presentation(self, base: Presentation | None = None) -> Presentation:
        """How reports write numbers. ``base`` fills in what the job leaves out."""
        base = base or Presentation()
        return Presentation(
            title=self.title or base.title,
            angle_unit=self.angle_unit or base.angle_unit,
            length_unit=self.length_unit or base.length_unit,
            axis_order=self.axis_order or base.axis_order,
            crs=self.crs_name or base.crs,
        )

    def settings(self, base: Settings | None = None) -> Settings:
        base = base or Settings()
        return Settings(
            scaled_by=self.scaled_by or base.scaled_by,
            confidence=self.confidence or base.confidence,
            estimate_scale=(
                base.estimate_scale if self.estimate_scale is None else self.estimate_scale
            ),
            max_iterations=self.max_iterations or base.max_iterations,
        )


def _entries(files: str | FileEntry | list[str | FileEntry]) -> list[FileEntry]:
    listed = files if isinstance(files, list) else [files]
    return [FileEntry(file=each) if isinstance(each, str) else each for each in listed]
