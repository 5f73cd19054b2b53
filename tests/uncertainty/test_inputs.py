"""Stated, Type A and Type B inputs, and what is refused."""

import math
import statistics

import numpy as np
import pytest
from pint import Quantity
from pytest import approx

import geounc as gu
from tests.uncertainty.helpers import close, printed, u, value

READINGS = [10.1, 10.4, 9.8, 10.0, 10.3]
INDEFINITE = [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gu.measured(1, -0.1, label="slope"), "slope: The uncertainty -0.1 is negative"),
        (lambda: gu.measured([1, 2], [0.1, -0.1]), "negative"),
        (lambda: gu.measured("1 m", "-1 mm"), "negative"),
        (lambda: gu.measured(math.nan, 0.1), "value is nan"),
        (lambda: gu.measured(1, math.nan), "uncertainty is nan"),
        (lambda: gu.measured([1, math.nan], 0.1), r"value at \[1\] is nan"),
        (lambda: gu.measured("nan m", "1 mm"), "number"),
        (lambda: gu.measured(1, math.inf), "finite"),
        (lambda: gu.measured(10**400, 1), "finite"),
        (lambda: gu.measured(1, 0.1) * math.nan, "nan"),
        (lambda: gu.measured(1j, 0.1), "real number"),
        (lambda: gu.measured(None, 0.1), "real number"),
        (lambda: gu.measured(np.ma.array([1, 2], mask=[0, 1]), 0.1), "masked"),
        (lambda: gu.measured([1, 2], [1, 2, 3]), "broadcast"),
        (lambda: gu.measured("1 m"), "no uncertainty"),
        (lambda: gu.measured("1 m", 5), "has no unit"),
        (lambda: gu.measured("1 m", "1 gon"), "gon to m"),
        (lambda: gu.measured("250 m", "1 %"), "from_specification"),
        (lambda: gu.measured(250, "1 %"), "relative or absolute"),
        (lambda: gu.measured(["1 m", 2], "1 mm"), "Only some"),
        (lambda: gu.measured(1, 0.1, unit="metrs"), "not a known unit"),
        (lambda: gu.measured(1, 0.1, unit="dB"), "logarithmic"),
        (lambda: gu.measured(1, 0.1, dof=0), "degrees of freedom"),
        (lambda: gu.measured([1, 2], 0.1, label=["a"]), "labels"),
        (lambda: gu.measured(gu.measured(1, 0.1), 0.1), "already uncertain"),
        (lambda: gu.correlated([1, 2], [1, 1], 1.01), "semi-definite"),
        (lambda: gu.correlated([1, 2, 3], 1, INDEFINITE), "semi-definite"),
        (lambda: gu.correlated([1, 2], covariance=[[1e-20, 2e-10], [2e-10, 1]]), "semi-definite"),
        (lambda: gu.correlated([1, 2], covariance=[[-1, 0], [0, 1]]), "semi-definite"),
        (lambda: gu.correlated([1, 2], 1, [[1, 0.5], [0.4, 1]]), "symmetric"),
        (lambda: gu.correlated([1, 2], 1, [[4, 0], [0, 4]]), "ones on its diagonal"),
        (lambda: gu.correlated([1, 2], 1, np.eye(3)), "shape"),
        (lambda: gu.correlated([1, 2], 1, math.nan), "nan"),
        (lambda: gu.correlated([1, 2], [1, -1], 0), "negative"),
        (lambda: gu.correlated([1, 2], [1, 1]), "correlation"),
        (lambda: gu.mean_of([1.0]), "two readings"),
        (lambda: gu.mean_of([399.999, 0.001], unit="gon"), "half a turn"),
        (lambda: gu.from_summary(1, 0.1, 1), "from 2 up"),
        (lambda: gu.simultaneous([1, 2, 3], [1, 2]), "one length"),
        (lambda: gu.rectangular(0, -1), "half-width -1 is negative"),
        (lambda: gu.student(0, 1, 2), "no standard deviation"),
        (lambda: gu.from_certificate(1, 0.1), "coverage factor"),
        (lambda: gu.from_certificate(1, 0.1, 0), "above zero"),
        (lambda: gu.error_band(2, 1), "upside down"),
        (lambda: gu.from_specification("1 V", "1 % of range"), "Write a specification"),
        (lambda: gu.from_specification("1 V", "1 % + 2"), "no unit"),
        (lambda: gu.from_specification("50 %", "2 ppm"), "relative or absolute"),
        (lambda: gu.measured(1, 0.1).expanded(95), "Write 95 % as 0.95"),
        (lambda: gu.measured(1, 0.1).expanded(0.95, k=2), "not both"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(gu.InputError, match=message):
        make()


def test_a_table_is_interpolated_in_its_units():
    table = Quantity([0, 10, 30], "degC"), Quantity([1, 2, 6], "mV")
    found = np.interp(gu.measured("68 degF", "0.5 K"), *table)
    assert [value(found, "mV"), u(found, "mV")] == close([4, 0.1])
    with pytest.raises(gu.InputError, match="no derivative"):
        np.interp(gu.measured("10 ± 1 degC"), *table)


def test_a_ratio_is_an_absolute_uncertainty_where_that_is_clear():
    clear = (
        gu.measured(0, "5 ppm"),
        gu.measured(0.9996, "5 ppm"),
        gu.measured(7, "5 ppm", unit=""),
    )
    assert [u(each) for each in clear] == close([5e-6] * 3)


def test_perfect_correlation_is_valid():
    a, b = gu.correlated([1, 2], [0.1, 0.3], 1)
    assert u(a + b) == close(0.4)
    assert u(3 * a - b) == approx(0, abs=1e-15)


def test_correlated_inputs_of_very_different_sizes():
    a, b = gu.correlated(["1 km", "1 nA"], ["1e9 m", "1e-9 nA"], -0.5)
    assert gu.covariance(a, b) == close([[1e12, -5e-4], [-5e-4, 1e-18]])
    assert u(a.in_units_of("km") * 1e-6 + b.in_units_of("nA") * 1e9) == close(1)


def test_the_mean_of_readings():
    s = statistics.stdev(READINGS)
    for mean in (gu.mean_of(READINGS, unit="mm"), gu.from_summary(10.12, s, 5, unit="mm")):
        assert [value(mean, "mm"), u(mean, "mm"), mean.dof] == close([10.12, s / 5**0.5, 4])
    table = np.outer([1, 2], READINGS)
    for means in (gu.mean_of(table), gu.mean_of(table.T, axis=0)):
        assert u(means) == close([s / 5**0.5, 2 * s / 5**0.5])


def test_a_shared_error_of_the_readings_does_not_average_out():
    mean = gu.mean_of(READINGS + gu.measured(0, 0.2))
    assert u(mean) ** 2 == close(0.04 + statistics.variance(READINGS) / 5)


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda x: gu.rectangular(x, "6 mV"), 6 / 3**0.5),
        (lambda x: gu.triangular(x, "6 mV"), 6 / 6**0.5),
        (lambda x: gu.arcsine(x, "6 mV"), 6 / 2**0.5),
        (lambda x: gu.student(x, "6 mV", 5), 6),
        (lambda x: gu.from_certificate(x, "6 mV", 2), 3),
        (lambda x: gu.from_certificate(x, "6 mV", probability=0.95), 6 / 1.959963984540054),
        (lambda x: gu.from_certificate(x, "6 mV", probability=0.95, dof=4), 6 / 2.776445105),
        (lambda x: gu.from_specification(x, "0.05 % of reading + 1 mV"), 6 / 3**0.5),
        (lambda x: gu.from_specification(x, "±(500 ppm + 1 mV)", distribution="normal"), 6),
        (lambda x: x + gu.error_band("6 mV"), 6 / 3**0.5),
    ],
)
def test_type_b_alone_and_on_top_of_type_a(make, expected):
    alone = make(Quantity(-10, "V"))
    assert [value(alone, "V"), u(alone, "mV")] == close([-10, expected], 1e-9)
    both = make(gu.from_summary("-10 V", "8 mV", 4))
    assert [value(both, "V"), u(both, "mV")] == close([-10, math.hypot(4, expected)], 1e-9)


def test_a_lopsided_error_band_shifts_the_reading():
    band = gu.error_band("-1 mm", "0.5 cm")
    assert [value(band, "mm"), u(band, "mm")] == close([2, 3**0.5])


def test_welch_satterthwaite():
    a, b = gu.measured(1, 0.3, dof=4), gu.measured(1, 0.2, dof=9)
    assert (a + 2 * b).dof == close(0.5**4 / (0.3**4 / 4 + 0.4**4 / 9))
    assert [(a + a).dof, (1e-100 * a).dof, (a - a + b).dof, gu.measured(1, 1).dof] == [
        4,
        4,
        9,
        math.inf,
    ]
    series = gu.measured([1, 2, 3], 0.1, dof=5)
    assert np.cumsum(series).dof.tolist() == [5, 10, 15]
    assert [a.coverage_factor(), a.expanded().magnitude] == printed("2.776 0.833")


def test_one_sample_is_one_component_among_others():
    a, b = gu.simultaneous(READINGS, READINGS[::-1])
    share = statistics.variance(np.add(READINGS, READINGS[::-1])) / 5
    total = a + b + gu.measured(0, 0.1, dof=7)
    assert total.dof == close((share + 0.01) ** 2 / (share**2 / 4 + 0.01**2 / 7))


def test_welch_satterthwaite_says_where_it_does_not_apply():
    a, b, c = gu.correlated([1, 2, 3], 0.1, [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], dof=[4, 9, 4])
    assert [b.dof, (a + c).dof] == [9, 8]
    with pytest.raises(gu.UnsupportedError, match="does not apply"):
        (a + b).expanded()
    assert (a + b).expanded(k=2).magnitude == close(0.2 * 3**0.5)


def test_the_standard_ellipse_has_the_eigenvalues_for_axes():
    x, y = gu.correlated(["1 m", "2000 mm"], "2 mm", -0.5)
    ellipse = gu.coverage_ellipse(x, y, None)
    assert [ellipse.major.m_as("mm"), ellipse.minor.m_as("mm")] == close([6**0.5, 2**0.5])
    assert ellipse.angle.m_as("deg") == close(135)


def test_ellipse_factors_where_the_covariance_is_estimated():
    from scipy.stats import f

    means = gu.simultaneous(READINGS, [1, 3, 2, 5, 4])
    assert gu.coverage_ellipse(*means).factor ** 2 == close(2 * 4 / 3 * f.ppf(0.95, 2, 3), 1e-9)
    line = gu.fit_line(range(5), READINGS)
    assert gu.coverage_ellipse(*line).factor ** 2 == close(2 * f.ppf(0.95, 2, 3), 1e-9)
