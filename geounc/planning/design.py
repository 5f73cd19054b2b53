"""What is to be observed: the points, the setups and their sights, in metres and radians."""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from geounc.models.accuracy import EARTH_RADIUS, REFRACTION, Accuracy
from geounc.network.builder import TableBuilder
from geounc.network.tables import Floats, Presentation, Role, Settings

Measure = Literal["all", "angles", "distances"]
Pair = tuple[str, str]


@dataclass(frozen=True)
class PlannedSetup:
    """One placing of the instrument. Each set points at every target in both faces."""

    station: str
    targets: tuple[str, ...]
    sets: int
    measure: Measure = "all"

    @property
    def pointings(self) -> int:
        return self.sets * len(self.targets)


@dataclass(frozen=True)
class PlannedAzimuth:
    """An azimuth from outside the network, such as a gyro's. ``sigma`` is its whole error."""

    station: str
    target: str
    sigma: float
    is_given: bool = False  # known already, so it needs no line of sight


@dataclass(frozen=True)
class PlannedPoint:
    """Where a point is to be. ``sigmas`` are those of weighted control, and otherwise zero."""

    east: float
    north: float
    height: float = np.nan
    plane_role: Role = Role.AUTO
    height_role: Role = Role.AUTO
    sigmas: tuple[float, float, float] = (0.0, 0.0, 0.0)
    description: str = ""

    @property
    def is_known(self) -> bool:
        """Whether its position is given by control, rather than sought."""
        return self.plane_role == Role.FIXED or self.sigmas[0] > 0

    @property
    def is_new(self) -> bool:
        return (self.plane_role, self.height_role) == (Role.AUTO,) * 2 and not any(self.sigmas)

    def flattened(self) -> Self:
        return replace(self, height=np.nan, height_role=Role.AUTO, sigmas=(*self.sigmas[:2], 0.0))

    def declare(self, builder: TableBuilder, name: str) -> None:
        builder.point(
            name,
            self.east,
            self.north,
            self.height,
            plane_role=self.plane_role,
            height_role=self.height_role,
            description=self.description,
        )


@dataclass(frozen=True)
class Effort:
    """What fieldwork costs, and what the optimiser may choose from."""

    setup_minutes: float = 10.0
    pointing_minutes: float = 1.0
    min_sets: int = 1
    max_sets: int = 6
    extra_sights: bool = True

    def minutes(self, setup: PlannedSetup) -> float:
        return self.setup_minutes + self.pointing_minutes * setup.pointings


@dataclass(frozen=True)
class Design:
    points: Mapping[str, PlannedPoint]
    setups: tuple[PlannedSetup, ...]
    accuracy: Accuracy
    dimension: int = 2
    traverses: tuple[tuple[str, ...], ...] = ()
    closing: tuple[tuple[str, ...], ...] = ()  # the traverses that the adjustment is to close
    azimuths: tuple[PlannedAzimuth, ...] = ()
    no_prism: frozenset[str] = frozenset()  # targets that give angles only
    optional: tuple[str, ...] = ()
    effort: Effort = field(default_factory=Effort)
    curvature: float = (1 - REFRACTION) / (2 * EARTH_RADIUS)
    settings: Settings = field(default_factory=Settings)
    presentation: Presentation = field(default_factory=Presentation)

    @property
    def minutes(self) -> float:
        return round(math.fsum(map(self.effort.minutes, self.setups)), 9)

    @cached_property
    def sights(self) -> list[Pair]:
        """Every line from a station to a target, once."""
        lines = [(setup.station, target) for setup in self.setups for target in setup.targets]
        lines += [(each.station, each.target) for each in self.azimuths if not each.is_given]
        return list(dict.fromkeys(lines))

    @cached_property
    def observed(self) -> frozenset[str]:
        lines = [*self.sights, *((each.station, each.target) for each in self.azimuths)]
        return frozenset(name for line in lines for name in line)

    @property
    def sought(self) -> list[str]:
        """The points that the design has to determine."""
        spare = set(self.optional) - self.observed
        return [
            name
            for name, point in self.points.items()
            if not point.is_known and name not in spare
            if point.is_new or name in self.observed
        ]

    def positions(self, names: Iterable[str]) -> Floats:
        """East and north, one row for each name."""
        points = [self.points[name] for name in names]
        return np.array([(point.east, point.north) for point in points]).reshape(-1, 2)

    def measures_angles(self, setup: PlannedSetup) -> bool:
        return setup.measure != "distances"

    def measures_distance(self, setup: PlannedSetup, target: str) -> bool:
        return setup.measure != "angles" and target not in self.no_prism

    def without_sights(self, lines: Container[Pair]) -> Self:
        """A setup that is left with no target goes too."""
        setups = [
            replace(each, targets=tuple(t for t in each.targets if (each.station, t) not in lines))
            for each in self.setups
        ]
        return replace(
            self,
            setups=tuple(each for each in setups if each.targets),
            azimuths=tuple(
                a for a in self.azimuths if a.is_given or (a.station, a.target) not in lines
            ),
        )


def traverse_setups(names: tuple[str, ...], sets: int) -> list[PlannedSetup]:
    """A setup at each inner point, sighting both neighbours."""
    return [
        PlannedSetup(station, tuple(dict.fromkeys((back, ahead))), sets)
        for back, station, ahead in zip(names, names[1:], names[2:], strict=False)
    ]
