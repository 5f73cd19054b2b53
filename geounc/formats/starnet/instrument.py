"""The default standard errors of one instrument, as STAR*NET has them."""

import math
from dataclasses import dataclass, replace

from geounc.errors import InputError
from geounc.fieldwork.sources import DEFAULT_INSTRUMENT
from geounc.models.accuracy import Accuracy
from geounc.network.tables import Kind

_USUAL_SIGHT = 100.0  # metres, for a height difference that comes with no distance


@dataclass(frozen=True)
class Instrument:
    """An accuracy, and what a project file states besides. Metres and radians."""

    accuracy: Accuracy
    azimuth: float | None = None
    rise: tuple[float, float] | None = None  # constant and ratio, for height differences
    per_turn: float | None = None  # if levelling lines are counted in turns
    is_assumed: bool = False

    def sigma(self, kind: Kind, length: float | None) -> float:
        """The error of one row without centring. ``length`` is the line's, where it is known."""
        accuracy = self.accuracy
        angle = accuracy.angle or math.sqrt(2) * accuracy.direction
        direction = accuracy.direction or angle / math.sqrt(2)
        zenith = accuracy.zenith or direction
        if kind in (Kind.DISTANCE, Kind.SLOPE):
            sigma = accuracy.distance(length or 0.0)
        elif kind == Kind.HEIGHT_DIFFERENCE and self.rise is not None:
            sigma = self.rise[0] + self.rise[1] * (length or 0.0)
        elif kind == Kind.HEIGHT_DIFFERENCE:
            sigma = zenith * (length or _USUAL_SIGHT)
        else:
            angular = {Kind.DIRECTION: direction, Kind.ANGLE: angle, Kind.ZENITH: zenith}
            sigma = angular.get(kind, self.azimuth or angle)
        if sigma <= 0:
            raise InputError(
                f"the instrument has no accuracy for this {kind.label.replace('_', ' ')}. "
                "State it in the job, or type a standard error on the line."
            )
        return sigma


FALLBACK = Instrument(replace(DEFAULT_INSTRUMENT, centring="independent"), is_assumed=True)
