import math

import pytest
from pytest import approx

from geounc import models
from geounc.errors import InputError
from tests.models.oracles import GON


@pytest.mark.parametrize(
    ("sets", "faces", "direction", "angle"),
    [(1, 2, 1, math.sqrt(2)), (1, 1, math.sqrt(2), 2), (4, 2, 0.5, math.sqrt(0.5))],
)
def test_a_one_second_instrument(sets, faces, direction, angle):
    mean = models.from_sets("10 deg", '1"', sets, faces=faces)
    assert mean.uncertainty.m_as("arcsec") == approx(direction)
    between = models.angle_from_sets("350 deg", "40 deg", '1"', sets, faces=faces)
    assert between.value.m_as("deg") == approx(50)
    assert between.uncertainty.m_as("arcsec") == approx(angle)


def test_directions_in_an_array_are_independent():
    total = models.from_sets([0.1, 0.2, 0.3, 0.4], 1e-5).sum()
    assert total.uncertainty.magnitude == approx(2e-5)


def test_allowed_difference_between_sets():
    assert models.allowed_set_difference("1 mgon").m_as("mgon") == approx(6)
    assert models.allowed_set_difference("1 mgon", 0.999).m_as("mgon") == approx(6.58, abs=2e-3)


@pytest.mark.parametrize(
    ("one", "two", "mean"), [(399.999, 200.001, 0), (10, 210.002, 10.001), (300.002, 100, 300.001)]
)
def test_faces_are_averaged_on_the_circle(one, two, mean):
    found = models.mean_direction(one * GON, two * GON)
    assert 0 <= found < math.tau
    assert math.remainder(found - mean * GON, math.tau) == approx(0, abs=1e-14)


def test_the_mean_zenith_is_free_of_index_error():
    assert models.mean_zenith("95.003 gon", "305.003 gon").m_as("gon") == approx(95)


@pytest.mark.parametrize("mean", [models.mean_direction, models.mean_zenith])
def test_two_readings_in_one_face_are_refused(mean):
    with pytest.raises(InputError, match="two faces"):
        mean("95 gon", "95.001 gon")


def test_an_angle_stays_within_one_turn():
    assert models.included_angle(1e-20, 0) == approx(0)
    assert models.included_angle("399 gon", "1 gon").m_as("gon") == approx(2)


@pytest.mark.parametrize("keywords", [{"sets": 0}, {"sets": 1.5}, {"faces": 3}])
def test_bad_counts(keywords):
    with pytest.raises(InputError, match=next(iter(keywords))):
        models.from_sets(1.0, 1e-5, **keywords)
