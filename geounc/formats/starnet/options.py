"""What a job says about STAR*NET files, and what reading them has to tell."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from geounc.models.accuracy import Accuracy


@dataclass(frozen=True)
class StarnetOptions:
    """None leaves a setting to the project file, or else to a default that is then stated."""

    accuracy: Accuracy | None = None
    instruments: Mapping[str, Accuracy] = field(default_factory=dict)  # for .INST
    length_unit: str | None = None
    angle_unit: str | None = None
    axis_order: str | None = None
    encoding: str | None = None
    dimension: int | None = None
    refraction: float | None = None  # k, which is twice STAR*NET's coefficient
    aliases: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None  # needed here for GNSS vectors, latitudes and longitudes
    geoid_height: float | None = None


@dataclass
class StarnetSummary:
    """The grid or the scale factor of the project, which are yet to be applied."""

    assumptions: list[tuple[str, str]] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    scale_factor: float | None = None
    crs: str | None = None
    geoid_height: float | None = None
