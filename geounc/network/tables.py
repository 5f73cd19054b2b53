"""A network as columns of arrays: metres and radians, east, north and up, angles clockwise."""

from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from geounc.errors import place
from geounc.models.accuracy import Accuracy

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Scaling = Literal["apriori", "aposteriori"]

NONE = -1
"""Stands in an index column where there is nothing to refer to."""


class Role(IntEnum):
    """What the adjustment does with a point's plane position, or with its height."""

    AUTO = 0  # a new point if the observations call for it
    NEW = 1
    FIXED = 2
    DATUM = 3  # adjusted, and part of a free network's datum
    OUTSIDE = 4  # takes no part; observations that need it are left out and listed


class Kind(IntEnum):
    """What one row of the observation table measures."""

    DIRECTION = 0  # azimuth minus the orientation of its set
    ANGLE = 1  # azimuth to the target minus azimuth to the backsight
    AZIMUTH = 2
    DISTANCE = 3  # horizontal
    SLOPE = 4
    ZENITH = 5  # face one
    HEIGHT_DIFFERENCE = 6  # mark to mark
    VECTOR_EAST = 7  # target minus station
    VECTOR_NORTH = 8
    VECTOR_UP = 9
    EAST = 10  # an observed coordinate of the station; no target
    NORTH = 11
    HEIGHT = 12

    @property
    def label(self) -> str:
        """The name in reports and JSON."""
        return self.name.lower()

    @property
    def is_angular(self) -> bool:
        return self in (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH, Kind.ZENITH)


@dataclass(frozen=True)
class Points:
    """One row per point."""

    names: list[str]
    coordinates: Floats  # (n, 3), NaN where not given; starting values for new points
    plane_role: Indices
    height_role: Indices
    descriptions: list[str]


@dataclass(frozen=True)
class Observations:
    """One row per scalar observation. All kinds share a table, as covariance blocks mix them."""

    kind: Indices
    station: Indices
    target: Indices
    backsight: Indices  # angles only
    value: Floats  # NaN in a design
    sigma: Floats  # the error of this row alone; 0 holds it exact; NaN inside a covariance block
    instrument_height: Floats  # of slope distances and zenith angles, and for grid scales
    target_height: Floats
    orientation: Indices  # directions with the same number share one unknown orientation
    setup: Indices  # row of ``setups``, whose shared errors are added to ``sigma``
    scale: Floats  # coordinate distance over ground distance at the line's mean height
    curvature: Floats  # (1 - k) / 2R for zenith angles; 0 in a Cartesian space
    file: Indices  # row of ``files``
    line: Indices

    def __len__(self) -> int:
        return len(self.kind)

    @property
    def ends(self) -> tuple[Indices, Indices, Indices]:
        return self.station, self.target, self.backsight

    def take(self, rows: Indices | Mask) -> Self:
        return replace(self, **{each.name: getattr(self, each.name)[rows] for each in fields(self)})

    def of_kind(self, *kinds: Kind) -> Mask:
        wanted = np.zeros(len(Kind), dtype=bool)
        wanted[list(kinds)] = True
        return wanted[self.kind]


@dataclass(frozen=True, slots=True)
class Setup:
    """One placing of an instrument over a mark: the unit that shares centring and weather."""

    station: int
    accuracy: Accuracy


@dataclass(frozen=True, slots=True)
class CovarianceBlock:
    """The covariance of some rows of the observation table, in place of their ``sigma``."""

    rows: Indices
    matrix: Floats


@dataclass(frozen=True)
class Settings:
    """What a file or a job says about the adjustment as a whole."""

    scaled_by: Scaling = "apriori"
    confidence: float = 0.95
    estimate_scale: bool = False  # one unknown scale for all distances
    max_iterations: int = 50


@dataclass(frozen=True)
class Presentation:
    """How the user writes numbers, for reports. It never affects a result."""

    title: str = ""
    angle_unit: str = "gon"  # gon, deg, dms
    length_unit: str = "m"  # m, ft, us-ft
    axis_order: str = "EN"  # EN, NE
    crs: str | None = None
    extra_digits: int = 0  # of lengths, for work that is finer than a tenth of a millimetre shows


@dataclass(frozen=True)
class NetworkTables:
    """Everything that the adjustment needs."""

    points: Points
    observations: Observations
    setups: list[Setup] = field(default_factory=list)
    blocks: list[CovarianceBlock] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    settings: Settings = Settings()
    presentation: Presentation = Presentation()
    warnings: list[str] = field(default_factory=list)

    def place(self, row: int) -> str:
        """Where an observation was read, as ``file:line``; empty if it was built in code."""
        file = self.observations.file[row]
        return "" if file == NONE else place(self.files[file], int(self.observations.line[row]))

    def describe(self, row: int) -> str:
        """An observation in words, such as ``distance A-B``."""
        table = self.observations
        ends = (table.backsight[row], table.station[row], table.target[row])
        names = "-".join(self.points.names[end] for end in ends if end != NONE)
        return f"{Kind(table.kind[row]).label.replace('_', ' ')} {names}"

    def locate(self, row: int) -> str:
        """An observation with its place, to open a message."""
        return ": ".join(filter(None, (self.place(row), self.describe(row))))
