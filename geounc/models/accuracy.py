"""The error model of one instrument, as plain numbers."""

import math
from dataclasses import dataclass
from typing import Literal

Centring = Literal["per-setup", "forced", "independent"]
DistanceRule = Literal["linear", "quadrature"]


@dataclass(frozen=True, slots=True)
class Accuracy:
    """Standard deviations in metres and radians. A source that is not stated is zero.

    ``direction``, ``zenith`` and ``angle`` hold for one two-face set. Centring is per horizontal
    axis. ``height`` serves instrument and target heights alike. ``atmosphere`` is relative to the
    distance, and ``refraction`` is the uncertainty of the coefficient k.
    """

    direction: float = 0.0
    zenith: float = 0.0
    angle: float = 0.0
    distance_constant: float = 0.0
    distance_ratio: float = 0.0
    distance_rule: DistanceRule = "linear"
    instrument_centring: float = 0.0
    target_centring: float = 0.0
    height: float = 0.0
    atmosphere: float = 0.0
    refraction: float = 0.0
    centring: Centring = "per-setup"
    name: str = ""

    def distance(self, length: float) -> float:
        """The distance meter's own standard deviation over a line of this length."""
        if self.distance_rule == "quadrature":
            return math.hypot(self.distance_constant, self.distance_ratio * length)
        return self.distance_constant + self.distance_ratio * length
