"""A point from a distance and an azimuth."""

from typing import NamedTuple

import numpy as np

from geounc.models.angles import within_turn
from geounc.models.centring import Offset
from geounc.models.operands import ANGLE, DISTANCE, LENGTH, OFFSET, Angle, Length, with_units
from geounc.uncertainty.coerce import deviation


@with_units(LENGTH, distance=DISTANCE, azimuth=ANGLE, station=OFFSET)
def polar_point(distance: Length, azimuth: Angle, station: Offset = (0, 0)) -> Offset:
    """East and north of the point at a horizontal distance and an azimuth from a station."""
    return station[0] + distance * np.sin(azimuth), station[1] + distance * np.cos(azimuth)


class Ellipse(NamedTuple):
    """Standard semi-axes, and the major one's azimuth within half a turn."""

    major: Length
    minor: Length
    azimuth: Angle


def error_ellipse(east: Length, north: Length) -> Ellipse:
    """The standard ellipse of an uncertain point, or of each point of two arrays.

    It holds the point with a probability of 39 %. ``geounc.coverage_ellipse`` gives others.
    """
    major, minor = _principal_axes(east, north)
    return Ellipse(major, minor, _major_azimuth(east, north))


@with_units(ANGLE, east=LENGTH, north=LENGTH)
def _major_azimuth(east: Length, north: Length) -> Angle:
    # The variances along the two diagonals differ by four times the covariance.
    twice_covariance = (deviation(east + north) ** 2 - deviation(east - north) ** 2) / 2
    excess = deviation(north) ** 2 - deviation(east) ** 2
    return within_turn(np.arctan2(twice_covariance, excess)) / 2


@with_units(LENGTH, east=LENGTH, north=LENGTH)
def _principal_axes(east: Length, north: Length) -> tuple[Length, Length]:
    azimuth = _major_azimuth(east, north)
    sine, cosine = np.sin(azimuth), np.cos(azimuth)
    return deviation(east * sine + north * cosine), deviation(east * cosine - north * sine)
