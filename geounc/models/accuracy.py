"""The error model of one instrument, as plain numbers."""

import math
from dataclasses import dataclass
from typing import Literal

Centring = Literal["per-setup", "forced", "independent"]
DistanceRule = Literal["linear", "quadrature"]

EARTH_RADIUS = 6_378_000.0  # metres: the mean radius of curvature near 45° of latitude
REFRACTION = 0.13  # the coefficient k where none is stated
# For messages that ask for a missing figure.
EXAMPLE_FIGURES = {"direction": "1 mgon", "zenith": "1 mgon", "distance": "2 mm + 2 ppm"}


@dataclass(frozen=True, slots=True)
class Accuracy:
    """Standard deviations in metres and radians. A source that is not stated is zero.

    ``direction``, ``zenith`` and ``angle`` hold for one two-face set. Centring is per horizontal
    axis. ``height`` serves instrument and target heights alike. ``atmosphere`` is relative to the
    distance, and ``refraction`` is the uncertainty of the coefficient k. ``levelling`` holds
    for a line of one kilometre.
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
    levelling: float = 0.0

    def distance(self, length: float) -> float:
        """The distance meter's own standard deviation over a line of this length."""
        if self.distance_rule == "quadrature":
            return math.hypot(self.distance_constant, self.distance_ratio * length)
        return self.distance_constant + self.distance_ratio * length

    def unstated(self) -> list[str]:
        """The sources that are zero, as budgets name them."""
        sources = {
            "direction": self.direction,
            "zenith": self.zenith,
            "distance": self.distance_constant + self.distance_ratio,
            "instrument centring": self.instrument_centring,
            "target centring": self.target_centring,
            "instrument height": self.height,
            "target height": self.height,
            "atmosphere": self.atmosphere,
            "refraction": self.refraction,
        }
        return [name for name, size in sources.items() if size == 0]
