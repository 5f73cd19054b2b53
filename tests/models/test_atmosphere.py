import pytest
from pytest import approx

import geounc as gu
from geounc import models
from geounc.errors import InputError
from geounc.models import refractivity


def group(nanometres, t, p, percent, formula="iag-1999"):
    index = models.group_index(t, p, nanometres * 1e-9, humidity=percent / 100, formula=formula)
    return (index - 1) * 1e6


def ppm(*arguments, **keywords):
    return models.atmospheric_correction(*arguments, **keywords) * 1e6


@pytest.mark.parametrize(
    ("nanometres", "standard"),
    [
        (658, 299.2646),
        (660, 299.1920),
        (690, 298.1793),
        (850, 294.5092),
        (905, 293.6832),
        (1550, 289.6612),
    ],
)
def test_iag_standard_air(nanometres, standard):
    assert group(nanometres, 0, 1013.25, 0) == approx(standard, abs=5e-5)


def test_iag_published_distance():
    correction = models.atmospheric_correction(
        "6.8 degC", "960.8 hPa", humidity="58.6 %", wavelength="850 nm", reference_index=1.000281783
    )
    corrected = models.horizontal_distance("1117.8517 m", "100 gon", correction)
    assert corrected.m_as("m") == approx(1117.8624, abs=5e-5)


def test_iag_gives_the_reference_index_of_leica():
    assert group(658, 12, 1013.25, 60) == approx(286.338, abs=3e-3)


def test_iag_sensitivities():
    inputs = gu.measured(20, 1), gu.measured(1013.25, 1), gu.measured(0.6, 0.01)
    correction = ppm(*inputs[:2], humidity=inputs[2], wavelength=658e-9, reference_index=1.000286)
    per_kelvin, per_hpa, per_percent = gu.covariance(correction, *inputs)[0, 1:] / [1, 1, 0.01]
    assert per_kelvin == approx(0.98, abs=5e-3)
    assert (per_hpa, per_percent) == approx((-0.275, 0.009), abs=5e-4)


def test_barrell_and_sears():
    assert group(658, 0, 1013.25, 0, "barrell-sears") == approx(299.2527, abs=5e-5)
    assert group(658, 20, 1013.25, 50, "barrell-sears") == approx(278.396, abs=0.02)


@pytest.mark.parametrize(
    ("air", "ciddor", "closed"),
    [
        ((633, 20, 1013.25, 50), 279.256, 279.300),
        ((658, 20, 1013.25, 50), 278.351, 278.396),
        ((658, 30, 900, 50), 238.692, 238.719),
        ((905, 20, 1013.25, 60), 273.070, 273.105),
    ],
)
def test_ciddor_gives_the_group_index(air, ciddor, closed):
    assert group(*air, "ciddor") == approx(ciddor, abs=6e-4)
    assert group(*air) == approx(closed, abs=6e-4)


@pytest.mark.parametrize(
    ("formula", "mild", "hot"),
    [
        ("leica", 8.03, 47.62),
        ("leica-tps1200-infrared", 7.94, 47.08),
        ("leica-tps1200-red", 8.02, 47.55),
        ("trimble-dr-plus", 0.02, 38.88),
        ("trimble-hp", 0.01, 39.59),
        ("trimble-sx", -0.01, 38.31),
        ("trimble-c3", 0.05, 38.84),
        ("topcon-gm", 5.03, 44.47),
        ("sokkia", 4.95, 44.40),
        ("topcon-gpt", 4.77, 43.58),
    ],
)
def test_makers_formulas(formula, mild, hot):
    assert ppm(20, 1013.25, formula, humidity=0.6) == approx(mild, abs=5e-3)
    assert ppm(30, 900, formula, humidity=0.5) == approx(hot, abs=5e-3)


@pytest.mark.parametrize(("formula", "t"), [("leica", 12), ("trimble-hp", 20), ("topcon-gm", 15)])
def test_the_reference_air_needs_no_correction(formula, t):
    assert ppm(t, 1013.25, formula) == approx(0, abs=0.02)


def test_topcon_published_value():
    assert ppm(20, 847, "topcon-gpt") == approx(49.9, abs=0.05)


def test_textbook_formula():
    t, p = gu.measured("15 degC", "1 K"), gu.measured("1013 mbar", "10 mbar")
    correction = models.atmospheric_correction(t, p, "textbook")
    assert correction.value.m_as("ppm") == approx(0.098480, abs=5e-7)
    assert correction.uncertainty.m_as("mm/km") == approx(2.91799, abs=5e-6)
    per_kelvin, per_mbar = gu.covariance(correction, t, p)[0, 1:] / [1, 100]
    assert (per_kelvin, per_mbar) == approx((0.967767, -0.275283), abs=5e-7)


def test_vapour_pressure():
    assert models.vapour_pressure(20, 1013.25, humidity=0.6) == approx(14.0848, abs=5e-5)
    assert models.vapour_pressure(20, 1013.25, wet_bulb=15) == approx(13.7656, abs=5e-5)
    assert models.vapour_pressure(20, 1013.25, humidity=0) == 0
    assert refractivity.magnus_vapour(20, 1013.25, 60) == approx(14.0226, abs=5e-5)


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ((20, 1013), {}, "not known"),
        ((20, 1013, "ciddor"), {"wavelength": 658e-9}, "not known"),
        ((20, 1013, "lieca"), {}, "Choose from"),
        ((20, 101325, "leica"), {}, "pressure"),
        ((293.15, 1013, "leica"), {}, "temperature"),
        ((20, 1013, "leica"), {"humidity": 60}, "humidity"),
        ((20, 1013, "leica"), {"humidity": 0.6, "wet_bulb": 15}, "either"),
        ((20, 1013, "leica"), {"wet_bulb": 21}, "above the dry"),
        ((1, 1013, "leica"), {"wet_bulb": -1}, "iced"),
        ((40, 1013, "leica"), {"wet_bulb": 5}, "dry air"),
        ((20, 1013, "leica"), {"wavelength": 658e-9}, "its own"),
        ((20, 1013), {"wavelength": 658, "reference_index": 1.00028}, "wavelength"),
    ],
)
def test_bad_air_is_refused(arguments, keywords, message):
    with pytest.raises(InputError, match=message):
        models.atmospheric_correction(*arguments, **keywords)
