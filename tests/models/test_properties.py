"""What must hold for every model, whatever its inputs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import geounc as gu
from geounc import models

Quantity = pint.get_application_registry().Quantity
few = settings(max_examples=8)


class Input(NamedTuple):
    low: float
    high: float
    sigma: float
    unit: str  # that of a bare number
    other_unit: str


SLOPE = Input(5, 3000, 0.003, "m", "survey_foot")
HEIGHT = Input(0, 3, 0.002, "m", "inch")
OFFSET = Input(-0.01, 0.01, 0.001, "m", "mm")
ZENITH = Input(0.3, 2.8, 2e-5, "rad", "degree")
FACE_TWO = Input(3.5, 6, 2e-5, "rad", "grade")
AZIMUTH = Input(0.1, 6.1, 2e-5, "rad", "arcsec")
EARLY = Input(0.1, 1, 2e-5, "rad", "grade")
LATE = Input(3.2, 4.2, 2e-5, "rad", "degree")
PPM = Input(-5e-5, 1e-4, 3e-6, "", "mm/km")
PROPORTION = Input(1e-6, 5e-6, 1e-8, "", "ppm")
CONSTANT = Input(0.001, 0.005, 1e-5, "m", "ft")
K = Input(-1, 1, 0.1, "", "percent")
AIR = Input(-20, 40, 0.2, "degC", "degF")
WARM = Input(20, 30, 0.2, "degC", "K")
WET = Input(14, 18, 0.2, "degC", "degF")
PRESSURE = Input(600, 1080, 2, "hPa", "inHg")
HUMIDITY = Input(0.1, 0.9, 0.01, "", "percent")
LIGHT = Input(6e-7, 1.55e-6, 1e-9, "m", "nm")


class Model(NamedTuple):
    function: Callable
    inputs: tuple[Input, ...]
    unit: str


def near(angle):
    return EARLY._replace(low=angle - 0.02, high=angle + 0.02)


def rise(slope, zenith, ppm, hi, ht, k):
    return models.height_difference(
        slope, zenith, ppm, instrument_height=hi, target_height=ht, refraction=k
    )


def index_by(formula):
    return Model(
        lambda t, p, light, h: models.group_index(t, p, light, humidity=h, formula=formula),
        (AIR, PRESSURE, LIGHT, HUMIDITY),
        "",
    )


def correction_by(formula):
    return Model(
        lambda t, p, h: models.atmospheric_correction(t, p, formula, humidity=h),
        (AIR, PRESSURE, HUMIDITY),
        "",
    )


def eccentric(function, unit):
    return Model(
        lambda d, a, *offsets: function(d, a, offsets[:2], offsets[2:]),
        (SLOPE, AZIMUTH, *[OFFSET] * 4),
        unit,
    )


def polar(axis):
    return Model(
        lambda d, a, *station: models.polar_point(d, a, station)[axis],
        (SLOPE, AZIMUTH, HEIGHT, HEIGHT),
        "m",
    )


MODELS = {
    "flat distance": Model(models.horizontal_distance, (SLOPE, FACE_TWO, PPM), "m"),
    "curved distance": Model(
        lambda s, z, k: models.horizontal_distance(s, z, refraction=k), (SLOPE, ZENITH, K), "m"
    ),
    "height difference": Model(rise, (SLOPE, ZENITH, PPM, HEIGHT, HEIGHT, K), "m"),
    "linear accuracy": Model(models.distance_accuracy, (CONSTANT, PROPORTION, SLOPE), "m"),
    "quadrature accuracy": Model(
        lambda *figures: models.distance_accuracy(*figures, "quadrature"),
        (CONSTANT, PROPORTION, SLOPE),
        "m",
    ),
    "vapour": Model(
        lambda t, p, h: models.vapour_pressure(t, p, humidity=h), (AIR, PRESSURE, HUMIDITY), "hPa"
    ),
    "wet bulb": Model(
        lambda t, p, wet, light: models.atmospheric_correction(
            t, p, wet_bulb=wet, wavelength=light, reference_index=1.00028
        ),
        (WARM, PRESSURE, WET, LIGHT),
        "",
    ),
    **{formula: index_by(formula) for formula in ("iag-1999", "ciddor", "barrell-sears")},
    **{formula: correction_by(formula) for formula in ("textbook", "leica")},
    "mean direction": Model(models.mean_direction, (near(4), near(4 - np.pi)), "rad"),
    "mean zenith": Model(models.mean_zenith, (near(1.4), near(2 * np.pi - 1.4)), "rad"),
    "included angle": Model(models.included_angle, (LATE, EARLY), "rad"),
    "eccentric distance": eccentric(models.eccentric_distance, "m"),
    "eccentric direction": eccentric(models.eccentric_direction, "rad"),
    "eccentric angle": Model(
        lambda b, f, a, *o: models.eccentric_angle(b, f, a, o[:2], o[2:], o[:1:-1]),
        (SLOPE, SLOPE, AZIMUTH, *[OFFSET] * 4),
        "rad",
    ),
    "east": polar(0),
    "north": polar(1),
}
every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


def draw(data, model):
    return data.draw(st.tuples(*(st.floats(each.low, each.high) for each in model.inputs)))


def uncertain(model, values):
    return [
        gu.measured(value, each.sigma, label=f"x{number}")
        for number, (each, value) in enumerate(zip(model.inputs, values, strict=True))
    ]


def in_other_unit(each, value):
    here, further = (Quantity(x, each.unit).m_as(each.other_unit) for x in (value, value + 1))
    return gu.measured(here, each.sigma * (further - here), unit=each.other_unit)


@every_model
@few
@given(data=st.data())
def test_derivatives_equal_central_differences(model, data):
    values = draw(data, model)
    inputs = uncertain(model, values)
    result = model.function(*inputs)
    sigmas = np.array([each.sigma for each in model.inputs])
    contributions = gu.covariance(result, *inputs)[0, 1:] / sigmas
    steps = np.diag(sigmas / 10)
    differences = [
        (model.function(*(values + step)) - model.function(*(values - step))) * sigma / step.sum()
        for step, sigma in zip(steps, sigmas, strict=True)
    ]
    rounding = 1e-14 * max(abs(result.value.magnitude), *contributions, 1e-3) + 1e-7 * max(
        abs(contributions)
    )
    assert contributions == approx(np.array(differences) / 2, rel=1e-6, abs=rounding)


@every_model
@few
@given(data=st.data())
def test_units_of_the_inputs_do_not_matter(model, data):
    values = draw(data, model)
    bare = model.function(*uncertain(model, values))
    inputs = [in_other_unit(*pair) for pair in zip(model.inputs, values, strict=True)]
    converted = model.function(*inputs)
    expected = approx(model.function(*values), rel=1e-12, abs=1e-12)
    assert bare.value.magnitude == expected
    assert converted.value.m_as(model.unit) == expected
    assert model.function(*(each.value for each in inputs)).m_as(model.unit) == expected
    spread = converted.uncertainty.m_as(model.unit)
    assert spread == approx(bare.uncertainty.magnitude, rel=1e-8, abs=0)


@every_model
@few
@given(data=st.data())
def test_an_array_equals_its_elements_and_has_a_sound_covariance(model, data):
    """The last input is shared, as one thermometer is by many sights."""
    *columns, last = zip(*(draw(data, model) for _ in range(3)), strict=True)
    *arrays, shared = uncertain(model, [*map(np.array, columns), last[0]])
    together = model.function(*arrays, shared)
    apart = [model.function(*(each[row] for each in arrays), shared) for row in range(3)]
    assert together.value.magnitude == approx([each.value.magnitude for each in apart])
    matrix = gu.covariance(together)
    assert matrix == approx(gu.covariance(*apart), rel=1e-10, abs=1e-14 * matrix.max())
    assert matrix == approx(matrix.T, rel=1e-14, abs=0)
    assert np.linalg.eigvalsh(matrix).min() >= -1e-12 * matrix.max()


@every_model
@few
@given(data=st.data())
def test_the_budget_sums_to_the_variance_and_a_result_cancels_itself(model, data):
    inputs = uncertain(model, draw(data, model))
    result = model.function(*inputs)
    parts = [row.variance for row in result.budget()]
    assert sum(parts) == approx(result.uncertainty.magnitude**2, rel=1e-12, abs=0)
    assert (result - model.function(*inputs)).uncertainty.magnitude == 0


@every_model
@settings(max_examples=3)
@given(data=st.data())
def test_monte_carlo_agrees(model, data):
    inputs = uncertain(model, draw(data, model))
    linear = model.function(*inputs)
    run = gu.monte_carlo(model.function, *inputs, draws=20_000, seed=1)
    sigma = linear.uncertainty.magnitude
    # Five standard errors of the mean and of the standard deviation.
    assert run.value.magnitude == approx(linear.value.magnitude, abs=0.036 * sigma)
    assert run.uncertainty.magnitude == approx(sigma, rel=0.025, abs=0)


CHAIN = Model(None, (AIR, PRESSURE, SLOPE, ZENITH, AZIMUTH), "m")


@given(data=st.data())
def test_a_chain_in_stages_equals_the_chain_at_once(data):
    """Each stage starts afresh, from values and a covariance matrix alone."""

    def reduce(t, p, slope, zenith):
        correction = models.atmospheric_correction(t, p, "leica")
        level = models.horizontal_distance(slope, zenith, correction, refraction=0.13)
        return level, models.height_difference(slope, zenith, correction)

    *sight, azimuth = uncertain(CHAIN, draw(data, CHAIN))
    first = reduce(*sight)
    handed_over = gu.correlated(
        [each.value.magnitude for each in first],
        [each.uncertainty.magnitude for each in first],
        gu.correlation(*first),
    )
    staged, at_once = (
        gu.covariance(*models.polar_point(level, azimuth), height)
        for level, height in (handed_over, first)
    )
    assert staged == approx(at_once, rel=1e-9, abs=1e-12 * at_once.max())
