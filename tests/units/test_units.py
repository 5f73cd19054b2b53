"""Units as surveyors write them, and the places where pint alone would misread them."""

import math
import subprocess
import sys

import numpy as np
import pint
import pytest
from pint import Quantity
from pytest import approx

import geounc as gu
from geounc.units.text import parse_distance_accuracy, parse_si, parse_si_with_uncertainty
from tests.uncertainty.helpers import close, u, value

SI = {"length": "m", "angle": "rad", "ratio": "dimensionless", "pressure": "Pa", "temperature": "K"}
DEFINITIONS = [
    ("100 gon", "angle", math.pi / 2),
    ("1 mgon", "angle", math.pi / 200e3),
    ("10 cc", "angle", math.pi / 200e3),
    ("90 deg", "angle", math.pi / 2),
    ("90°", "angle", math.pi / 2),
    ("3600 arcsec", "angle", math.pi / 180),
    ('3600"', "angle", math.pi / 180),
    ("22-30-00", "angle", math.pi / 8),
    ("-0°30'36\"", "angle", -0.51 * math.pi / 180),
    ("5 ppm", "ratio", 5e-6),
    ("5 mm/km", "ratio", 5e-6),
    ("250mm", "length", 0.25),
    ("1 ft", "length", 0.3048),
    ("3937 us-ft", "length", 1200),
    ("3937 usft", "length", 1200),
    ("1013 mbar", "pressure", 101300),
    ("1013 mb", "pressure", 101300),
    ("1013 hPa", "pressure", 101300),
    ("1 mmHg", "pressure", 13.5951 * 9.80665),
    ("1 inHg", "pressure", 13.5951 * 9.80665 * 25.4),
    ("20 degC", "temperature", 293.15),
    ("20 °C", "temperature", 293.15),
    ("68 degF", "temperature", 293.15),
    ("293.15 K", "temperature", 293.15),
]


@pytest.mark.parametrize(("text", "kind", "si"), DEFINITIONS)
def test_text_means_the_same_with_pint_and_without(text, kind, si):
    assert parse_si(text, kind) == close(si)
    assert value(gu.measured(text, 0), SI[kind]) == close(si)


def test_text_quantities_and_numbers_with_a_unit_agree():
    for x in (
        gu.measured("250 m", "5 mm"),
        gu.measured("250 m ± 5 mm"),
        gu.measured("250 +/- 0.005 m"),
        gu.measured("250 m +- 0.005", unit="mm"),
        gu.measured("250.000(5) m"),
        gu.measured(Quantity(250, "m"), Quantity(5, "mm")),
        gu.measured(250, 0.005, unit="m"),
        gu.measured(250, "5 mm", unit=Quantity(1, "m").units),
        gu.measured(["250 m", "0.25 km"], "5 mm")[1],
    ):
        assert [value(x, "m"), u(x, "m")] == close([250, 0.005])


def test_trap_cc_is_not_a_volume():
    assert u(gu.measured("95 gon", "3 cc"), "mgon") == close(0.3)
    assert value(gu.measured("1 mgon", 0).to("cc")) == close(10)
    assert str(gu.measured(Quantity(1, "cc"), 0)) == "1(0) cm³"


def test_trap_mb_is_not_millibarn():
    assert u(gu.measured(1013, 10, unit="mb"), "hPa") == close(10)


def test_trap_usft_is_not_a_micro_foot():
    assert value(gu.measured(3937, 1, unit="usft"), "m") == close(1200)
    assert value(gu.measured(3937**2, 1, unit="usft**2"), "m**2") == close(1200**2)


@pytest.mark.parametrize("text", ["12,5 m", "1,250.5 m", "1 250 m", "12.5.1 m", "12 m,m"])
def test_trap_a_comma_is_not_dropped(text):
    with pytest.raises(gu.InputError):
        gu.measured(text, "1 mm")
    with pytest.raises(gu.InputError):
        parse_si(text, "length")


def test_trap_a_temperature_can_be_text():
    assert value(gu.measured("20 degC", "0.5 K"), "degF") == close(68)


@pytest.mark.parametrize(
    "ratio", [gu.measured("5 ± 1 ppm"), gu.measured("5 ± 1 mm/km"), Quantity(5, "ppm"), 5]
)
def test_trap_an_angle_is_not_a_ratio(ratio):
    angle = gu.measured("95 gon", "1 mgon")
    for mix in (lambda: angle + ratio, lambda: ratio - angle, lambda: np.stack([angle, ratio])):
        with pytest.raises(gu.UnitError, match=r"gon.*angle and the other a ratio"):
            mix()
    with pytest.raises(gu.UnitError):
        gu.measured("95 gon", "5 ppm")


@pytest.mark.parametrize("spread", ["0.5 degC", "0.9 degF", "0.5 K", Quantity(0.5, "degC")])
def test_trap_an_uncertainty_is_a_difference(spread):
    for stated in ("20 degC", "293.15 K", "68 degF"):
        t = gu.measured(stated, spread)
        assert [u(t, "K"), u(t.to("K"), "K"), t.expanded(k=2).m_as("K")] == close([0.5, 0.5, 1])
    assert parse_si_with_uncertainty("20 degC +- 0.5 degC", "temperature") == close([293.15, 0.5])


def test_trap_pints_mil_is_not_the_instruments():
    assert parse_si("1600 mil", "angle") == close(math.pi / 2)
    with pytest.raises(gu.UnitError, match="ambiguous"):
        gu.measured("1600 mil", "1 mil")


@pytest.mark.parametrize(("unit", "other"), [("Hz", "rad/s"), ("rpm", "1/s"), ("rpm", "Hz")])
def test_trap_cycles_are_not_radians(unit, other):
    with pytest.raises(gu.UnitError, match="cycles"):
        gu.measured(1, 0.1, unit=unit).to(other)


def test_a_dimension_error_names_both_units():
    length, pressure = gu.measured("2 ± 0.1 m"), gu.measured("3 ± 1 hPa")
    for mix in (
        lambda: length + pressure,
        lambda: length < pressure,
        lambda: length.to("hPa"),
        lambda: np.hypot(length, pressure),
        lambda: gu.measured("2 m", "1 hPa"),
    ):
        with pytest.raises(gu.UnitError, match=r"(?=.*\bm\b)(?=.*hPa)"):
            mix()
    with pytest.raises(gu.UnitError, match=r"hPa.*length"):
        parse_si("3 hPa", "length")


def test_temperatures_subtract_and_average_but_do_not_scale():
    t = gu.measured("20 ± 0.5 degC")
    assert value(t - Quantity(59, "degF"), "K") == close(5)
    assert value(t + Quantity(9, "delta_degF"), "degC") == close(25)
    assert value(t - Quantity(5, "K"), "degC") == close(15)
    assert value(np.stack([t, Quantity(86, "degF")]).mean(), "degC") == close(25)
    assert value(t.in_units_of("degF") - 32) == close(36)
    assert t > Quantity(290, "K")
    for wrong in (
        lambda: t + t,
        lambda: 2 * t,
        lambda: 1 / t,
        lambda: -t,
        lambda: t > 0,
        lambda: t**2,
        lambda: (t - t).to("degC"),
        lambda: np.stack([t, t]).sum(),
    ):
        with pytest.raises(gu.UnitError):
            wrong()


def test_functions_convert_their_arguments():
    angle, length = gu.measured("50 gon", "1 mgon"), gu.measured("2 ± 0.1 m")
    assert [value(np.tan(angle)), u(np.tan(angle))] == close([1, math.pi / 1e5])
    assert value(np.arctan2(length, Quantity(2000, "mm")), "gon") == close(50)
    assert value(np.log(length / Quantity(1, "mm"))) == close(math.log(2000))
    assert value(1 + gu.measured("5 ± 1 ppm")) == close(1.000005)
    assert value(length * angle + length) == close(math.pi / 2 + 2)
    assert value(np.degrees(angle), "deg") == close(45)
    assert np.cbrt(length**3).unit == np.sqrt(length * length).unit == length.unit
    for wrong in (
        np.sin,
        np.exp,
        lambda x: 2**x,
        lambda x: x ** gu.measured(2, 0.1),
        lambda x: x + 1,
    ):
        with pytest.raises(gu.UnitError):
            wrong(length)


def test_distance_accuracy():
    assert parse_distance_accuracy("±(1 mm + 1.5 ppm)") == approx((1e-3, 1.5e-6))
    assert parse_distance_accuracy("2 mm/km") == approx((0, 2e-6))
    for wrong in ("1 mm + 2 mm", "1 mm + 2 gon", "1 mm + -2 ppm", "mm"):
        with pytest.raises(gu.InputError):
            parse_distance_accuracy(wrong)


def test_the_application_registry_is_used_and_left_as_it_was():
    x = gu.measured("95 gon", "3 cc")
    assert (x.value + pint.get_application_registry().Quantity(5, "grade")).magnitude == 100
    assert Quantity(1, "cc").check("[volume]")
    assert Quantity(1, "mb").check("[area]")


def test_a_quantity_on_the_left_of_draws_in_a_fresh_process():
    """pint must be told of a type before it meets it, whatever was imported first."""
    script = (
        "import geounc as gu, pint\n"
        "k = pint.Quantity(2, 's')\n"
        "x = gu.measured('1 ± 0.1 m')\n"
        "print(f'{gu.monte_carlo(lambda x: k * x, x, draws=100).value.units:D}')"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "meter * second"
