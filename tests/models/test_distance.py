import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import geounc as gu
from geounc import models
from geounc.errors import InputError, UnitError
from tests.models.oracles import GON, height_on_a_sphere


def test_curvature_and_refraction_check_values():
    sight = 1000, math.radians(85)
    assert models.horizontal_distance(*sight, refraction=0.13) == approx(996.18197, abs=5e-6)
    assert models.height_difference(*sight) == approx(87.22343, abs=5e-6)


def test_published_coefficients():
    level = rise = 1000 / math.sqrt(2)
    shortening = level - models.horizontal_distance(1000, 50 * GON, refraction=0.13)
    assert shortening / (level * rise) == approx(1.47e-7, abs=5e-10)
    assert models.height_difference(1000, 100 * GON) / 1000**2 == approx(6.82e-8, abs=5e-11)


@given(st.floats(10, 1000), st.floats(85, 115), st.floats(-0.5, 0.5))
def test_agrees_with_exact_geometry_on_a_sphere(slope, gon, k):
    level, rise = height_on_a_sphere(slope, gon * GON, k, 6_378_000)
    assert models.horizontal_distance(slope, gon * GON, refraction=k) == approx(level, abs=2e-5)
    assert models.height_difference(slope, gon * GON, refraction=k) == approx(rise, abs=2e-5)


def test_flat_earth_and_heights():
    assert models.horizontal_distance(100, 50 * GON, 100e-6) == approx(100.01 / math.sqrt(2))
    flat = models.height_difference(
        100, 100 * GON, instrument_height=1.6, target_height=1.3, refraction=None
    )
    assert flat == approx(0.3)


def test_face_two_gives_the_same():
    for model in (models.horizontal_distance, models.height_difference):
        assert model(500, 305 * GON, refraction=0.13) == approx(
            model(500, 95 * GON, refraction=0.13)
        )


def test_an_uncertain_k_grows_with_the_square_of_the_distance():
    rise = models.height_difference("1 km", "100 gon", refraction=gu.measured(0.13, 0.2))
    assert rise.uncertainty.m_as("m") == approx(0.2 * 1000**2 / (2 * 6_378_000))


def test_the_two_rules_for_a_plus_b():
    assert models.distance_accuracy("1 mm", "1.5 ppm", "667 m").m_as("mm") == approx(2.00, abs=5e-3)
    quadrature = models.distance_accuracy("1 mm", "1.5 ppm", "667 m", "quadrature")
    assert quadrature.m_as("mm") == approx(1.41, abs=5e-3)


@pytest.mark.parametrize(("rule", "left"), [("linear", 0.0216), ("quadrature", 0.0240)])
def test_what_a_tolerance_leaves_for_the_reflector(rule, left):
    meter = models.distance_accuracy("4 mm", "3 ppm", "1400 ft", rule).m_as("ft")
    assert math.sqrt((1400 / 50_000) ** 2 - meter**2 - 0.004**2) == approx(left, abs=5e-5)


def test_the_result_is_of_the_kind_and_unit_of_the_arguments():
    assert isinstance(models.horizontal_distance(100, 1.5), float)
    assert models.horizontal_distance([100, 200], math.pi / 2) == approx(np.array([100, 200]))
    assert str(models.horizontal_distance("100 ft", "90 deg").units) == "foot"
    level = models.horizontal_distance(gu.measured("250 m", "5 mm"), "100 gon")
    assert level.uncertainty.m_as("mm") == approx(5)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (("250 m", 1.5), UnitError, "zenith.*no unit"),
        ((250, 95), InputError, "zenith.*radians"),
        ((250, 1.5, 8), InputError, "correction"),
        ((-250, 1.5), InputError, "slope"),
        ((math.nan, 1.5), InputError, "slope"),
        (("250 m", "95 m"), UnitError, "zenith"),
        (("250 m", "5 ppm"), UnitError, "zenith"),
        (("250 m", "95 gon", "1 mgon"), UnitError, "correction"),
        ((None, 1.5), InputError, "slope"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        models.horizontal_distance(*arguments)
