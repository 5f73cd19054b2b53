"""Direction and distance from known stations: the common case, which needs no search."""

from collections.abc import Sequence

from geounc.network.start.consensus import AGREEMENT, Trust
from geounc.network.start.locate import Fix


def polar_fix(legs: Sequence[tuple[complex, complex]]) -> Fix | None:
    """The mean end of some (station, offset) legs, or None unless they all agree."""
    ends = [station + offset for station, offset in legs]
    mean = sum(ends) / len(ends)
    for end, (_, offset) in zip(ends, legs, strict=True):
        if abs(end - mean) > AGREEMENT / 2 * abs(offset) + 1e-3:
            return None
    return Fix(mean, Trust.CONFIRMED if len(legs) > 1 else Trust.UNCHECKED)
