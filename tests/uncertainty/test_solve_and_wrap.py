"""Implicit equations and foreign functions, against the same results in closed form."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import geounc as gu
from tests.uncertainty.helpers import close, u, value


def assert_same(found, expected, tolerance=1e-9):
    """The same value with the same errors, and not merely with errors as large."""
    assert value(found) == close(value(expected), tolerance)
    assert np.all(u(found - expected) <= tolerance * u(expected))


@given(st.floats(0.1, 1e3), st.floats(0.1, 1e3))
def test_a_root_equals_its_formula(first, second):
    a, b = gu.measured([first, second], 0.01, unit="m"), gu.measured("2 ± 0.1 m", dof=5)
    root = gu.solve(lambda x, a, b: x**2 - a * b, "1 m", a, b)
    assert_same(root, np.sqrt(a * b))
    assert root.dof == close(np.sqrt(a * b).dof, 1e-9)


@pytest.mark.parametrize(
    ("equation", "start", "formula"),
    [
        (lambda x, a: np.arctan(x) - a, 10.0, np.tan),
        (lambda x, a: np.log(x) - 40 * a, 1.0, lambda a: np.exp(40 * a)),
        (lambda x, a: np.log(x) + 10 * a, 1.0, lambda a: np.exp(-10 * a)),
        (lambda x, a: x**2 - 1e-12 * a, 1.0, lambda a: 1e-6 * np.sqrt(a)),
        (lambda x, a: np.sinh(x) - a + 0.5, 0.0, lambda a: np.arcsinh(a - 0.5)),
        (lambda x, a: [x[0] * x[1] - a, x[0] - 4 * x[1]], [1, 1], lambda a: np.sqrt(a) * [2, 0.5]),
    ],
)
def test_roots_far_from_the_start_and_of_a_system(equation, start, formula):
    a = gu.measured(0.5, 0.01)
    assert_same(gu.solve(equation, start, a), formula(a))
    run = gu.monte_carlo(lambda a: (gu.solve(equation, start, a), formula(a)), a, draws=50, seed=1)
    assert run.samples[0].magnitude == close(run.samples[1].magnitude, 1e-8)


BANDED = np.eye(25) + 0.3 * np.eye(25, k=1)


@pytest.mark.parametrize(
    ("equation", "start", "stated", "draws"),
    [
        (lambda x, d: 1.1 * np.hypot(5e6 + x, 5e6) - 1.1 * d, 1.0, (7071068.1, 0.01), 20_000),
        (lambda x, d: np.exp(x) + x + 100 - 101 - d, 0.0, (0, 1e-7), 20_000),
        (
            lambda x, d: 1.1 * np.hypot(5e6 + x, 5e6) - 1.1 * d + 1e-3 * x,
            1.0,
            (7071068 + np.linspace(0, 1, 500), 0.01),
            2,
        ),
        (lambda x, d: BANDED @ x - d, np.ones(25), (np.ones(25), 0.1), 50),
    ],
)
def test_many_roots_at_once_end_at_the_rounding_of_the_equation(equation, start, stated, draws):
    def misfit(given):
        return equation(gu.solve(equation, start, given), given)

    given = gu.measured(*stated)
    assert np.all(np.abs(value(misfit(given))) < 1e-6 * u(given))
    run = gu.monte_carlo(misfit, given, draws=draws, seed=1)
    assert np.abs(run.samples.magnitude).max() < 1e-6 * stated[1]


@pytest.mark.parametrize(
    ("equation", "error"),
    [
        (lambda x, a: x**2 + a, gu.ConvergenceError),
        (lambda x, a: a * np.exp(-x), gu.ConvergenceError),
        (lambda x, a: x**2 - a + 2, gu.InputError),
        (lambda x, a: (x - 3) ** 3 - a + 2, gu.InputError),
        (lambda x, a: (x - 3) ** 2 - (a - 2), gu.InputError),
    ],
)
def test_no_root_or_a_multiple_one_is_refused(equation, error):
    with pytest.raises(error, match=r"root|flat"):
        gu.solve(equation, 1.0, gu.measured(2, 0.1))


@given(st.floats(0.2, 1.3), st.integers(-14, 1))
def test_a_wrapped_function_has_the_exact_derivative(estimate, exponent):
    x = gu.measured(estimate, 10.0**exponent)
    for plain, exact in ((math.sin, np.sin), (math.log, np.log), (math.exp, np.exp)):
        assert_same(gu.wrap(plain)(x), exact(x), 1e-6)


def test_units_keywords_arrays_and_several_results():
    def polar(length, *, angle):
        return length * np.sin(angle), length * np.cos(angle)

    length, angle = gu.measured([100, 200], 0.1, unit="ft"), gu.measured("50 gon ± 1 mgon")
    for elementwise in (False, True):
        wrapped = gu.wrap(polar, {0: "m", "angle": "rad"}, "m", elementwise=elementwise)
        for found, expected in zip(
            wrapped(length, angle=angle), polar(length.to("m"), angle=angle), strict=True
        ):
            assert_same(found, expected, 1e-6)
        run = gu.monte_carlo(
            lambda s, a, f=wrapped: (f(s, angle=a)[0], s.to("m") * np.sin(a)),
            length,
            angle,
            draws=20,
        )
        assert run.samples[0].magnitude == close(run.samples[1].magnitude)
    a, b = gu.measured([2, 3], 0.1)
    assert_same(gu.wrap(np.linalg.det)([[a, 1], [b, b]]), a * b - b, 1e-6)


def test_pyproj_on_the_central_meridian():
    from pyproj import Transformer

    transform = Transformer.from_crs(4326, 32632, always_xy=True).transform
    longitude, latitude = gu.measured([9, 48], 1e-8, unit="deg")
    east, north = gu.wrap(transform, "deg", "m", elementwise=True)(longitude, latitude)
    eccentricity, phi = 0.00669437999014, math.radians(48)
    across = 6378137 / math.sqrt(1 - eccentricity * math.sin(phi) ** 2)
    along = across**3 * (1 - eccentricity) / 6378137**2
    step = 0.9996 * math.radians(1e-8)
    assert [u(east, "m"), u(north, "m")] == close(
        [step * across * math.cos(phi), step * along], 1e-6
    )
    assert gu.correlation(east, north)[0, 1] == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("function", "estimate", "spread", "slope"),
    [
        (lambda x: float(np.float32(x) ** 2), 1000.1, 1e-4, 2000.2),
        (lambda x: round(2 * x, 4), 123.456, 1e-5, 2),
        (lambda x: x + 1e9, 0, 1e-9, 1),
        (math.sqrt, 1e-2, 1, 5),
        (abs, 1e-3, 1, 1),
        (lambda x: max(x, 0), -1e-3, 1, 0),
        (lambda x: max(x, 0), -5, 0.1, 0),
        (lambda x: 7.0, 1, 0.1, 0),
        (lambda x: x**3, 0, 1, 0),
        (math.cos, 0, 1e-9, 0),
        (math.cos, math.pi, 0.1, 0),
    ],
)
def test_rounding_kinks_and_flat_places_near_the_estimate(function, estimate, spread, slope):
    x = gu.measured(estimate, spread)
    assert gu.sensitivity(gu.wrap(function)(x), x)[0, 0] == approx(slope, rel=1e-3, abs=1e-9)


@pytest.mark.parametrize(
    "function",
    [abs, math.floor, math.sqrt, np.sign, lambda x: max(x, 0), lambda x: (x - 1e-17) % 400],
)
def test_a_foreign_function_without_a_derivative_is_refused(function):
    with pytest.raises(gu.InputError, match="no derivative"):
        gu.wrap(function)(gu.measured(0, 0.1))


def test_wrap_does_not_guess():
    with pytest.raises(gu.UnitError, match="which unit"):
        gu.wrap(math.sin)(gu.measured("1 ± 0.1 gon"))
    with pytest.raises(gu.InputError, match="element by element"):
        gu.wrap(np.cumsum, elementwise=True)(gu.measured([1, 2], 0.1))
