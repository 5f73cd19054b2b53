"""Fits, against numpy's and scipy's and against closed formulas."""

import numpy as np
import pytest
from pint import Quantity
from pytest import approx
from scipy.optimize import curve_fit

import geounc as gu
from tests.uncertainty.helpers import close, u, value

X = np.arange(8.0)
Y = np.array([5.1, 3.9, 3.2, 2.3, 1.9, 1.4, 1.2, 0.8])
SPREAD = np.linspace(0.2, 0.5, 8)


def estimates(fit):
    return np.array([value(each) for each in fit])


@pytest.mark.parametrize("degree", [0, 1, 3])
def test_a_polynomial_equals_numpys(degree):
    expected, covariance = np.polyfit(X, Y, degree, cov=True)
    fit = gu.fit_polynomial(X, Y, degree)
    assert estimates(fit) == close(expected[::-1], 1e-9)
    assert gu.covariance(*fit) == close(covariance[::-1, ::-1], 1e-9)
    assert fit.dof == fit(9).dof == 7 - degree
    assert fit.residuals.magnitude == approx(Y - np.polyval(expected, X))


def test_uncertain_points_are_weighted():
    expected, covariance = np.polyfit(X, Y, 1, w=1 / SPREAD, cov="unscaled")
    fit = gu.fit_line(X, gu.measured(Y, SPREAD))
    assert estimates(fit) == close(expected[::-1], 1e-9)
    assert gu.covariance(*fit) == close(covariance[::-1, ::-1], 1e-9)
    assert fit.chi_square == close(np.sum(((Y - np.polyval(expected, X)) / SPREAD) ** 2), 1e-9)


def test_a_shared_error_goes_into_the_intercept_alone():
    offset = gu.measured(0, 0.7)
    for points, weighted in ((gu.measured(Y, SPREAD), True), (Y, False)):
        alone, shared = (gu.fit_line(X, y, weighted=weighted) for y in (points, points + offset))
        added = gu.covariance(*shared) - gu.covariance(*alone)
        assert added == approx(np.diag([0.49, 0]), abs=1e-12)
        assert gu.sensitivity(shared(3), offset) == approx(1)


def test_errors_in_x_and_y_give_demings_line():
    (xx, xy), (_, yy) = np.cov(X, Y)
    ratio = (0.3 / 0.5) ** 2
    slope = (yy - ratio * xx + np.hypot(yy - ratio * xx, 2 * ratio**0.5 * xy)) / (2 * xy)
    x, y = gu.measured(X, 0.5), gu.measured(Y, 0.3)
    fit, swapped = gu.fit_line(x, y), gu.fit_line(y, x)
    assert estimates(fit) == close([Y.mean() - slope * X.mean(), slope], 1e-8)
    assert u(fit.parameters[1]) == close(u(1 / swapped.parameters[1]), 1e-6)


def test_any_model_with_units_equals_curve_fit():
    def decay(t, start, rate):
        return start * np.exp(-rate * t)

    expected, covariance = curve_fit(decay, X, Y, [1, 1], xtol=1e-14, ftol=1e-14)
    fit = gu.fit(decay, Quantity(1000 * X, "ms"), Quantity(Y, "V"), ["1 V", "1 /s"])
    assert [value(fit.parameters[0], "V"), value(fit.parameters[1], "1/s")] == close(expected, 1e-7)
    assert gu.covariance(*fit) == close(covariance, 1e-5)
    assert value(fit("2 s"), "V") == close(decay(2, *expected), 1e-7)


def test_grid_coordinates_cost_no_digits():
    near, far = gu.fit_polynomial(X, Y, 3)(2.5), gu.fit_polynomial(X + 5e6, Y, 3)(5e6 + 2.5)
    assert [value(far), u(far)] == close([value(near), u(near)], 1e-9)


def test_a_curve_can_be_inverted_and_drawn():
    line, reading = gu.fit_line(X, Y), gu.measured(3, 0.1)
    intercept, slope = line
    inverse = gu.solve(lambda x: line(x) - reading, 1.0)
    assert u(inverse - (reading - intercept) / slope) == approx(0, abs=1e-12)
    run = gu.monte_carlo(lambda curve: curve(9), line, draws=100_000, seed=1)
    assert [end.m for end in run.interval()] == approx(
        [end.m for end in line(9).interval()], abs=0.03
    )


def test_points_that_scatter_beyond_their_uncertainty_are_pointed_out():
    with pytest.warns(UserWarning, match="scatter"):
        gu.fit_line(X, gu.measured(Y, 0.01))


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        (lambda: gu.fit_line([1, 2], [1, 2]), "too few"),
        (lambda: gu.fit_line([1, 1, 1], [1, 2, 3]), "do not determine"),
        (lambda: gu.fit_line(X, Y[1:]), "one x for each y"),
        (lambda: gu.fit_line(X, Y, weighted=True), "no uncertainty"),
        (lambda: gu.fit_line(X, Y + gu.measured(0, 1)), "share all"),
        (lambda: gu.fit_line(X, np.where(X == 2, np.nan, Y)), "nan"),
        (lambda: gu.fit(lambda x, a, b: a * b * x, X, Y, [1, 1]), "do not determine"),
    ],
)
def test_what_cannot_be_fitted(fit, message):
    with pytest.raises(gu.InputError, match=message):
        fit()
