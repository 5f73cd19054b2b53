import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import geounc as gu
from geounc import models
from tests.models import oracles

lengths, azimuths = st.floats(2, 2000), st.floats(0, 6.28)


@pytest.mark.parametrize(
    ("degrees", "per_axis", "radial"),
    [(0, 0.688, 0.486), (60, 1.819, 1.286), (90, 2.479, 1.753), (180, 3.438, 2.431)],
)
def test_instrument_centring_depends_on_the_angle(degrees, per_axis, radial):
    for millimetres, expected in ((1, per_axis), (1 / math.sqrt(2), radial)):
        offset = models.centring_offset(f"{millimetres} mm")
        angle = models.eccentric_angle("100 m", "150 m", f"{degrees} deg", offset)
        assert angle.uncertainty.m_as("arcsec") == approx(expected, abs=5e-4)


@given(lengths, lengths, azimuths)
def test_an_angle_agrees_with_the_closed_formulas(first, second, size):
    offsets = [models.centring_offset(sigma) for sigma in (0.001, 0.002, 0.002)]
    angle = models.eccentric_angle(first, second, size, *offsets)
    assert angle.value.magnitude == approx(size)
    assert angle.uncertainty.magnitude == approx(
        math.hypot(
            oracles.instrument_centring_in_angle(0.001, first, second, size),
            oracles.target_centring_in_angle(0.002, first, second),
        )
    )


@given(lengths, lengths, azimuths, azimuths)
def test_one_offset_correlates_everything_from_a_setup(first, second, one, other):
    offset = models.centring_offset(0.001)
    sights = (first, one, offset), (second, other, offset)
    matrix = gu.covariance(
        *(models.eccentric_direction(*sight) for sight in sights),
        *(models.eccentric_distance(*sight) for sight in sights),
    )
    assert matrix[0, 1] * first * second == approx(1e-6 * math.cos(one - other), abs=1e-15)
    assert matrix[2, 3] == approx(1e-6 * math.cos(one - other), abs=1e-15)
    assert matrix[0, 3] * first == approx(1e-6 * math.sin(other - one), abs=1e-15)


def test_a_known_offset():
    assert models.eccentric_distance(4, 0, (0, 0), (3, 0)) == approx(5)
    assert models.eccentric_direction(4, 0, (0, 0), (4, 0)) == approx(math.pi / 4)


@given(lengths, st.floats(0.01, 3.1))
def test_the_ellipse_of_a_polar_point_lies_along_or_across_the_sight(length, azimuth):
    across = 1e-5 * length
    for along, major_azimuth in ((2 * across, azimuth), (across / 2, azimuth + math.pi / 2)):
        point = models.polar_point(gu.measured(length, along), gu.measured(azimuth, 1e-5), (7, 9))
        assert [each.value.magnitude for each in point] == approx(
            [7 + length * np.sin(azimuth), 9 + length * np.cos(azimuth)]
        )
        ellipse = models.error_ellipse(*point)
        assert (ellipse.major, ellipse.minor) == approx((max(along, across), min(along, across)))
        assert math.remainder(ellipse.azimuth - major_azimuth, math.pi) == approx(0, abs=1e-9)


def test_an_ellipse_with_units():
    east, north = gu.measured("5 m", "3 mm"), gu.measured("20 ft", "1 mm")
    ellipse = models.error_ellipse(east, north)
    assert ellipse.major.m_as("mm") == approx(3)
    assert ellipse.minor.m_as("mm") == approx(1)
    assert ellipse.azimuth.m_as("gon") == approx(100)
