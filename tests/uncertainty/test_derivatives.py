"""Every derivative rule and array function, against differences of plain numpy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import geounc as gu
from geounc.uncertainty import dispatch
from geounc.uncertainty.rules import RULES
from tests.uncertainty.helpers import central_differences, close, u, value

SIGNED, POSITIVE, INSIDE = [(-3, -0.2), (0.2, 3)], [(0.2, 5)], [(-0.9, 0.9)]
DOMAINS = {
    **dict.fromkeys((np.sqrt, np.log, np.log2, np.log10), (POSITIVE,)),
    **dict.fromkeys((np.arcsin, np.arccos, np.arctanh, np.log1p, np.tan), (INSIDE,)),
    **dict.fromkeys((np.power, np.float_power), (POSITIVE, [(-3, 3)])),
    **dict.fromkeys(
        (np.remainder, np.fmod), ([(-4.8, -4.5), (4.5, 4.8)], [(-2.1, -1.9), (1.9, 2.1)])
    ),
    **dict.fromkeys((np.maximum, np.minimum), (SIGNED, [(-0.1, 0.1)])),
    np.arccosh: ([(1.2, 5)],),
}


def within(ranges):
    return st.one_of([st.floats(low, high) for low, high in ranges])


@pytest.mark.parametrize("function", RULES, ids=lambda each: each.__name__)
@settings(max_examples=12)
@given(data=st.data())
def test_each_rule_for_scalars_and_for_arrays(function, data):
    domain = DOMAINS.get(function, (SIGNED,) * function.nin)
    point = np.array([data.draw(within(ranges)) for ranges in domain])
    expected = central_differences(lambda x: function(*x), point, 2e-4)
    for shape in ((), (1,)):
        inputs = [gu.measured(np.full(shape, x), 0.1) for x in point]
        result = function(*inputs)
        assert value(result) == approx(function(*point), rel=1e-14)
        assert gu.sensitivity(result, inputs) == approx(expected, rel=1e-8, abs=1e-9)


WEIGHTS = np.array([[1.0, -2, 0.5], [3, 0.25, -1], [0, 1, 2]])
ARRAY_FUNCTIONS = {
    "broadcast": lambda a: a * a[0] / a[:, :1] + a[1, 1],
    "index": lambda a: a[[0, 0, 2], ::-1][np.eye(3, dtype=bool)] * a[..., None][-1, :, 0],
    "iterate": lambda a: sum(x * x for row in a for x in row),
    "sum": lambda a: np.sum(a, 0) * a.sum() + np.sum(a, axis=1, keepdims=True),
    "mean": lambda a: a - np.mean(a, axis=0) * a.mean(),
    "average": lambda a: np.average(a, 1, a[0]) + np.average(a) + np.average(a, weights=WEIGHTS),
    "prod": lambda a: np.prod(a, axis=0) + a.prod(),
    "cumsum": lambda a: np.cumsum(a, 0) * np.cumsum(a**2, 1) + a.cumsum().reshape(3, 3),
    "diff": lambda a: np.diff(a, 2, 0) * np.diff(a, prepend=0) + np.diff(a, append=a[0, 0]),
    "trapezoid": lambda a: (
        np.trapezoid(a, a[0]) + np.trapezoid(a, dx=2, axis=0) + np.trapezoid(a, a**2, axis=0)
    ),
    "interp": lambda a: np.interp(a[1:] * 1.7 - 3.2, a[0].cumsum() / 3 + [0, 1, 2], a[1]),
    "stack": lambda a: np.stack([a[0], a[1] ** 2, [1, 2, 3]], axis=1),
    "concatenate": lambda a: np.concatenate([a, WEIGHTS, a.T], axis=1),
    "other joins": lambda a: (
        np.vstack([np.hstack([a[0], a[1]]), np.append(a[2], a[0])])
        @ np.column_stack([a.ravel()[:6]])
    ),
    "where": lambda a: np.where(WEIGHTS > 0.4, a**2, -a[0]),
    "order": lambda a: np.sort(a, 0) * np.median(a, 1) + np.min(a) * a.max(0) + np.median(a[:2]),
    "aliases": lambda a: np.amin(a, 0) - np.amax(a, 1) + np.size(a) + np.ndim(a) + np.shape(a)[0],
    "clip": lambda a: np.clip(a, 1.625, 2.375) + np.clip(a, -np.inf, 2.125),
    "polyval": lambda a: np.polyval(a[0], a[1:]),
    "matmul": lambda a: a @ a.T @ WEIGHTS + WEIGHTS @ a[0] + a[1] @ a + a[0] @ a[2],
    "stacked matmul": lambda a: np.stack([a, a.T]) @ a,
    "products": lambda a: np.outer(a[0], a[1]) * np.cross(a, a[2]) + np.dot(a, a) * np.trace(a),
    "norm": lambda a: np.linalg.norm(a, axis=1) * np.linalg.norm(a) + np.linalg.norm(a, 1, 0),
    "solve": lambda a: np.linalg.solve(a + 9 * np.eye(3), a[0]) + np.linalg.solve(WEIGHTS, a),
    "inv": lambda a: np.linalg.inv(a + 9 * np.eye(3)),
    "axes": lambda a: (
        np.swapaxes(np.expand_dims(a, 0), 0, 2) * np.moveaxis(a[None], 0, 1)
        + np.transpose(a) * a.transpose(1, 0)
    ),
    "moves": lambda a: np.flip(a, 0) * np.roll(a, 1) + np.take(a, [0, 4, 4]) * np.diagonal(a),
    "repeats": lambda a: (
        np.repeat(a[0], 3) * np.tile(a[1], 3) + np.ravel(np.broadcast_to(a[2], (3, 3)))
    ),
    "pieces": lambda a: np.split(a, 3)[1] * np.array_split(a, 2)[0] + np.delete(a, 1, 0),
    "shapes": lambda a: (
        np.atleast_2d(a[0]) * np.atleast_1d(a[0, 0])
        + np.squeeze(np.reshape(np.copy(a), (1, 3, 3))) * a.copy().flatten()[2]
    ),
}
every_function = pytest.mark.parametrize("function", ARRAY_FUNCTIONS.values(), ids=ARRAY_FUNCTIONS)
# Distinct values, away from each other and from the limits above, where derivatives end.
matrices = st.permutations(np.arange(1, 3.1, 0.25).tolist()).map(np.array)


@every_function
@settings(max_examples=4)
@given(point=matrices)
def test_array_functions(function, point):
    spread = np.linspace(0.01, 0.09, 9)
    inputs = gu.measured(point, spread)
    result = function(inputs.reshape(3, 3))
    expected = central_differences(lambda x: function(x.reshape(3, 3)), point, 1e-4)
    assert result.shape == np.shape(function(point.reshape(3, 3)))
    assert value(result) == approx(function(point.reshape(3, 3)), rel=1e-12)
    assert gu.sensitivity(result, inputs) == approx(expected, rel=1e-7, abs=1e-7)
    assert np.ravel(u(result)) == approx(np.linalg.norm(expected * spread, axis=1), abs=1e-7)


@every_function
def test_draws_go_through_array_functions_as_through_numpy(function):
    """Both inside the model, and as an argument that was computed beforehand."""
    inputs = gu.measured(np.roll(np.arange(1, 3.1, 0.25), 4).reshape(3, 3), 0.01)
    run = gu.monte_carlo(
        lambda a, b: (a.ravel()[None], function(a), b), inputs, function(inputs), draws=3, seed=1
    )
    drawn, inside, beforehand = (each.magnitude for each in run.samples)
    expected = np.stack([function(each.reshape(3, 3)) for each in drawn[0].T], axis=-1)
    assert inside == approx(expected, rel=1e-11)
    assert beforehand == approx(expected, rel=1e-11)


def test_no_array_function_is_left_out(monkeypatch):
    called, real = set(), dispatch.dispatch
    monkeypatch.setattr(dispatch, "dispatch", lambda f, *rest: called.add(f) or real(f, *rest))
    for function in ARRAY_FUNCTIONS.values():
        function(gu.measured(np.arange(1, 3.1, 0.25).reshape(3, 3), 0.1))
    assert called == set(dispatch.FUNCTIONS)


def test_powers_at_zero_and_of_negative_numbers():
    zero, negative = gu.measured(0, 0.1), gu.measured(-2, 0.1)
    assert [u(zero**power) for power in (0, 1, 2)] == [0, 0.1, 0]
    assert u(0.0 ** gu.measured(2, 0.1)) == 0
    assert (value(negative**3), u(negative**3)) == (-8, close(1.2))


@pytest.mark.parametrize(
    "function",
    [
        np.sqrt,
        abs,
        np.cbrt,
        lambda x: np.hypot(x, x),
        lambda x: np.arctan2(x, x),
        lambda x: np.maximum(x, 0),
        lambda x: np.arccos(1 + x),
        lambda x: np.sqrt(x**2),
    ],
)
@pytest.mark.parametrize("estimate", [0.0, [-0.0, 0.0]])
def test_a_point_without_a_derivative_is_refused(function, estimate):
    with pytest.raises(gu.InputError, match=r"no derivative.*monte_carlo"):
        function(gu.measured(estimate, 0.1))


def test_an_exact_element_needs_no_derivative():
    assert u(np.sqrt(gu.measured([0, 4], [0, 0.4]))) == close([0, 0.1])


@pytest.mark.parametrize(
    "function", [np.log, lambda x: 1 / (x + 1), lambda x: x**0.5, lambda x: np.exp(-1e3 * x)]
)
def test_a_result_that_is_not_finite_is_refused(function):
    with pytest.raises(gu.InputError, match="not a finite number"):
        function(gu.measured(-1, 0.1))
    with pytest.raises(gu.InputError, match=r"at element \[1\]"):
        function(gu.measured([0.5, -1], 0.1))
