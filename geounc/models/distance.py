"""From a slope distance to the horizontal distance and the height difference."""

import numpy as np

from geounc.errors import InputError
from geounc.models.accuracy import EARTH_RADIUS, REFRACTION, DistanceRule
from geounc.models.operands import (
    COEFFICIENT,
    CORRECTION,
    DISTANCE,
    LENGTH,
    PROPORTION,
    RADIUS,
    ZENITH,
    Angle,
    Length,
    Ratio,
    with_units,
)

_SIGHT = {"slope": DISTANCE, "zenith": ZENITH, "correction": CORRECTION}
_EARTH = {"refraction": COEFFICIENT, "earth_radius": RADIUS}


@with_units(LENGTH, **_SIGHT, **_EARTH)
def horizontal_distance(
    slope: Length,
    zenith: Angle,
    correction: Ratio = 0,
    *,
    refraction: Ratio | None = None,
    earth_radius: Length = EARTH_RADIUS,
) -> Length:
    """Reduce a slope distance to the horizontal: S = (1 + ppm)·S_d·sin V, in either face.

    Give ``refraction``, the coefficient k, to allow for the curved earth and the curved sight. The
    result then holds at the height of the instrument. Source: the GeoMax Zoom40 manual, §9.7.
    """
    level = (1 + correction) * slope * np.abs(np.sin(zenith))
    if refraction is None:
        return level
    rise = (1 + correction) * slope * np.cos(zenith)
    return level * (1 - (1 - refraction / 2) * rise / earth_radius)


@with_units(LENGTH, **_SIGHT, **_EARTH, instrument_height=LENGTH, target_height=LENGTH)
def height_difference(
    slope: Length,
    zenith: Angle,
    correction: Ratio = 0,
    *,
    instrument_height: Length = 0,
    target_height: Length = 0,
    refraction: Ratio | None = REFRACTION,
    earth_radius: Length = EARTH_RADIUS,
) -> Length:
    """From mark to mark: ΔH = S_d·cos V + (1 − k)·S²/(2R) + h_instrument − h_target.

    ``refraction`` is k. None stands for a flat earth, which is 68 mm wrong at one kilometre.
    Source: the GeoMax Zoom40 manual, §9.7.
    """
    rise = (1 + correction) * slope * np.cos(zenith) + instrument_height - target_height
    if refraction is None:
        return rise
    level = (1 + correction) * slope * np.sin(zenith)
    return rise + (1 - refraction) * level**2 / (2 * earth_radius)


@with_units(LENGTH, constant=DISTANCE, ratio=PROPORTION, distance=DISTANCE)
def distance_accuracy(
    constant: Length, ratio: Ratio, distance: Length, rule: DistanceRule = "linear"
) -> Length:
    """The standard deviation that "a mm + b ppm" states: a + b·D, or √(a² + (b·D)²)."""
    if rule == "linear":
        return constant + ratio * distance
    if rule == "quadrature":
        return np.hypot(constant, ratio * distance)
    raise InputError(f'rule: "{rule}" is not one of linear, quadrature.')
