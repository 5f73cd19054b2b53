"""The geometry that a budget is asked for."""

import math
from dataclasses import dataclass

from geounc.errors import InputError
from geounc.models.angles import check_sets, limit_factor

_LONGEST = 200_000.0  # metres, beyond which the curvature terms fail
_SHORTEST = 0.001


@dataclass(frozen=True)
class Sights:
    """A sight to a point, an angle, or both, in metres and radians.

    With ``slope`` and ``backsight`` but no ``foresight``, the sight to the point is the foresight,
    and the point's azimuth comes from the backsight.
    """

    slope: float | None = None
    zenith: float = math.pi / 2
    azimuth: float = 0.0
    instrument_height: float = 0.0
    target_height: float = 0.0
    backsight: float | None = None
    foresight: float | None = None
    angle: float | None = None
    sets: int = 1
    faces: int = 2
    confidence: float | None = None  # of the allowed difference between sets

    def __post_init__(self) -> None:
        check_sets(self.sets, self.faces)
        limit_factor(self.confidence)
        if self.slope is None and self.backsight is None and self.foresight is None:
            raise InputError(
                "There is nothing to budget. Give slope and zenith for a point, or backsight, "
                "foresight and angle for an angle."
            )
        if self.backsight is None and (self.foresight is not None or self.angle is not None):
            raise InputError("backsight: an angle needs the length of its backsight.")
        if self.slope is None and self.foresight is None:
            raise InputError("foresight: an angle needs the length of its foresight.")
        for name in ("slope", "backsight", "foresight"):
            length = getattr(self, name)
            if length is not None and not _SHORTEST <= length <= _LONGEST:
                raise InputError(f"{name}: {length:g} m is not between 1 mm and 200 km.")
        if not 0 <= self.zenith <= math.tau:
            raise InputError("zenith: it is not within one turn, counted from straight up.")
        if self.slope and self.slope * abs(math.sin(self.zenith)) < _SHORTEST:
            raise InputError(
                "zenith: a vertical sight has no direction. A level sight is 100 gon or 90 deg."
            )

    @property
    def is_oriented(self) -> bool:
        """Whether the backsight's errors reach the point."""
        return self.slope is not None and self.backsight is not None and self.foresight is None
