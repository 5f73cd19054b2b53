"""What an instrument or a target that stands off its mark does to the observations.

An offset is a pair (east, north). Use one offset for everything observed from a setup, and the
propagator keeps the correlation from which an angle's dependence on its size comes.
"""

import numpy as np

from geounc.models.angles import within_turn
from geounc.models.operands import (
    ANGLE,
    DISTANCE,
    LENGTH,
    OFFSET,
    SIGHT_LENGTH,
    Angle,
    Length,
    random_error,
    with_units,
)
from geounc.uncertainty.coerce import nominal

Offset = tuple[Length, Length]
_CENTRED: Offset = (0, 0)
_SIGHT = {"distance": SIGHT_LENGTH, "azimuth": ANGLE, "instrument": OFFSET, "target": OFFSET}


@with_units(LENGTH, accuracy=DISTANCE)
def centring_offset(accuracy: Length, label: str = "centring") -> Offset:
    """A new uncertain offset (east, north) of zero.

    ``accuracy`` is the standard deviation per axis. Divide a radial figure by √2 first.
    """
    return (
        random_error(nominal(accuracy), f"{label} east", "m"),
        random_error(nominal(accuracy), f"{label} north", "m"),
    )


@with_units(LENGTH, **_SIGHT)
def eccentric_distance(
    distance: Length, azimuth: Angle, instrument: Offset = _CENTRED, target: Offset = _CENTRED
) -> Length:
    """The horizontal distance from instrument to target, given that between their marks."""
    along, across = _along_and_across(azimuth, instrument, target)
    return np.hypot(distance + along, across)


@with_units(ANGLE, **_SIGHT)
def eccentric_direction(
    distance: Length, azimuth: Angle, instrument: Offset = _CENTRED, target: Offset = _CENTRED
) -> Angle:
    """The azimuth from instrument to target, given the distance and azimuth between their marks."""
    along, across = _along_and_across(azimuth, instrument, target)
    return azimuth + np.arctan2(across, distance + along)


@with_units(
    ANGLE,
    backsight=SIGHT_LENGTH,
    foresight=SIGHT_LENGTH,
    angle=ANGLE,
    instrument=OFFSET,
    back_target=OFFSET,
    fore_target=OFFSET,
)
def eccentric_angle(
    backsight: Length,
    foresight: Length,
    angle: Angle,
    instrument: Offset = _CENTRED,
    back_target: Offset = _CENTRED,
    fore_target: Offset = _CENTRED,
) -> Angle:
    """The angle that the instrument sees, given the clockwise one between the marks.

    ``backsight`` and ``foresight`` are horizontal distances, and the backsight points north.
    """
    back = eccentric_direction(backsight, 0, instrument, back_target)
    fore = eccentric_direction(foresight, within_turn(angle), instrument, fore_target)
    return fore - back


def _along_and_across(azimuth: Angle, instrument: Offset, target: Offset) -> Offset:
    east, north = target[0] - instrument[0], target[1] - instrument[1]
    sine, cosine = np.sin(azimuth), np.cos(azimuth)
    return east * sine + north * cosine, east * cosine - north * sine
