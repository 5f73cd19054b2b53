"""What directions measured at an unknown station say about its place."""

import math
from cmath import phase, rect
from collections.abc import Iterator

from geounc.network.start.consensus import AGREEMENT, agreed_value, wrap
from geounc.network.start.intersections import Circle, Locus, Ray

Fan = list[tuple[complex, float]]
"""Known targets, and the directions read to them in one bundle."""

_STRAIGHT = 1e-4


def arcs(fan: Fan) -> Iterator[Locus]:
    """For neighbouring targets, the circle from which they subtend the measured angle."""
    following = fan[1:] + fan[:1] if len(fan) > 2 else fan[1:]
    for (left, first), (right, second) in zip(fan, following, strict=False):
        chord, angle = right - left, second - first
        if not chord:
            continue
        if abs(math.sin(angle)) < _STRAIGHT:
            yield Ray(left, phase(chord))
        else:
            to_centre = chord / (1 - rect(1, 2 * angle))  # the central angle is twice as large
            yield Circle(left + to_centre, abs(to_centre))


def fan_misfits(fan: Fan, station: complex) -> list[float]:
    """Computed minus measured directions, under the orientation that most of them agree on."""
    votes = [phase(target - station) - direction for target, direction in fan]
    orientation = agreed_value(votes, AGREEMENT, math.tau)[0]
    return [wrap(vote - orientation) for vote in votes]
