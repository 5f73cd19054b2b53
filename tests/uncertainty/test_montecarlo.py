"""Monte Carlo and the second-order estimate, against distributions known in closed form."""

import math
import pickle

import numpy as np
import pytest
from pint import Quantity
from pytest import approx
from scipy import stats

import geounc as gu
from tests.uncertainty.helpers import close, u, value

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def itself(x):
    return x


def samples(model, *arguments, draws=20_000):
    return gu.monte_carlo(model, *arguments, draws=draws, seed=1).samples.magnitude


@pytest.mark.parametrize(
    ("x", "distribution"),
    [
        (gu.measured(1, 2), stats.norm(1, 2)),
        (gu.rectangular(1, 2), stats.uniform(-1, 4)),
        (gu.triangular(1, 2), stats.triang(0.5, -1, 4)),
        (gu.arcsine(1, 2), stats.arcsine(-1, 4)),
        (gu.student(1, 2, 4), stats.t(4, 1, 2 / 2**0.5)),
        (gu.from_summary(1, 4, 4), stats.t(3, 1, 2)),
        (sum(gu.correlated([1, 0], 1, 1, dof=3)), stats.t(3, 1, 2)),
        (sum(gu.correlated([1, 0], 2, -0.5, dof=3)), stats.t(3, 1, 2)),
        (gu.rectangular(gu.rectangular(1, 1), 1), stats.triang(0.5, -1, 4)),
        (gu.measured(0, 10) ** 2, stats.chi2(1, scale=100)),
        (np.exp(gu.measured([0, 0], 0.5**0.5)).prod(), stats.lognorm(1)),
    ],
)
def test_inputs_and_results_are_drawn_from_their_distributions(x, distribution):
    assert stats.kstest(samples(itself, x), distribution.cdf).pvalue > 1e-3


def test_a_result_stays_tied_to_its_inputs():
    x = gu.measured("1 ± 1 m")
    assert samples(lambda a, b: a - b**2, (x * x).to("mm**2"), x) == approx(0, abs=1e-8)
    assert not gu.monte_carlo(itself, x * x, draws=10_000, seed=1).validate()


def test_an_angle_computed_beforehand_stays_on_the_turn_of_its_estimate():
    east = gu.measured("0 ± 0.01 m")
    south, north = (np.arctan2(east, Quantity(y, "m")).to("gon") for y in (-100, 100))
    for angle in (south, north % Quantity(400, "gon"), (north - south) % Quantity(360, "deg")):
        run = gu.monte_carlo(itself, angle, draws=10_000, seed=1)
        assert [value(run), u(run)] == approx([value(angle), u(angle)], abs=0.04 * u(angle))


def long_chain(x):
    for _ in range(6000):
        x = abs(x)
    return x


@pytest.mark.parametrize(
    "make",
    [
        lambda x: pickle.loads(pickle.dumps(x**2)),
        lambda x: 2 * gu.solve(lambda y: y**2 - x, 1.0),
        gu.wrap(math.exp),
        long_chain,
    ],
)
def test_a_result_whose_steps_are_lost_is_linearised_with_a_warning(make):
    result = make(gu.measured(2, 0.1))
    with pytest.warns(UserWarning, match="linear function of its inputs"):
        assert samples(itself, result).std() == close(u(result), 0.02)


def test_a_seed_repeats_a_run():
    x = gu.measured(1, 0.1)
    first, again, other = (value(gu.monte_carlo(np.exp, x, draws=100, seed=s)) for s in (1, 1, 2))
    assert first == again != other


def test_adaptive_stopping_reaches_the_digits_asked_for():
    x = gu.rectangular(0, 3**0.5)
    rough, fine = (gu.monte_carlo(np.exp, x, digits=digits, seed=1) for digits in (2, 3))
    assert rough.draws < fine.draws
    expected = [math.exp(0.95 * 3**0.5 * sign) for sign in (-1, 1)]
    assert [end.magnitude for end in fine.interval()] == approx(expected, abs=0.01)
    with pytest.raises(gu.ConvergenceError, match="not stable"):
        gu.monte_carlo(lambda y: 1 / y, x, seed=1, max_draws=200_000)


def test_a_long_run_keeps_few_draws_and_the_same_answers(monkeypatch):
    def run():
        return gu.monte_carlo(np.exp, gu.measured([0, 1], 0.5), draws=300_000, seed=1)

    whole = run()
    monkeypatch.setattr("geounc.uncertainty.tally.KEPT_NUMBERS", 2**16)
    bounded = run()
    assert bounded.samples.shape[1] < 50_000
    assert u(bounded) == close(whole.samples.magnitude.std(axis=1, ddof=1))
    # A bin is a thousandth of the value wide. Of the shortest interval, only the width is sharp.
    assert np.array([x.m for x in bounded.interval()]) == close(
        [x.m for x in whole.interval()], 1e-3
    )
    (low, high), (true_low, true_high) = (each.interval(shortest=True) for each in (bounded, whole))
    assert (high - low).magnitude == close((true_high - true_low).magnitude, 1e-3)


def test_results_keep_their_units_and_arguments_may_be_nested():
    given = {"t": gu.measured("20 ± 1 degC"), "sides": [gu.measured("5e6 ± 1e-3 m"), 2]}
    run = gu.monte_carlo(
        lambda d: (d["t"], d["sides"][0] * d["sides"][1]), given, draws=10**4, seed=1
    )
    assert [run.value[0].m_as("degC"), run.value[1].m_as("m")] == approx([20, 1e7], abs=0.04)
    assert [run.uncertainty[0].m_as("K"), run.uncertainty[1].m_as("mm")] == close([1, 2], 0.03)
    assert pickle.loads(pickle.dumps(run)).validate(digits=1)


def test_a_model_may_branch_and_jump():
    x = gu.measured(0, 1)
    assert samples(lambda y: (y > -1) & ~(y > 1), x).mean() == approx(0.6827, abs=0.013)
    assert samples(lambda y: np.where(y > 0, y, 0), x).mean() == approx(0.3989, abs=0.017)
    for model in (abs, np.floor):
        verdict = gu.monte_carlo(model, x, draws=1000, seed=1).validate()
        assert not verdict and "no linear result" in str(verdict)


def test_a_verdict_from_few_draws_is_not_conclusive():
    few, many = (
        gu.monte_carlo(itself, gu.measured(0, 1), draws=n, seed=1) for n in (2000, 200_000)
    )
    assert not few.validate().conclusive
    assert many.validate().conclusive and many.validate().valid


OUTSIDE = gu.measured(1, 0.1)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (lambda x: x * OUTSIDE, {}, "not one of its arguments"),
        (lambda x: OUTSIDE, {}, "not one of its arguments"),
        (lambda x: x.value, {}, "many draws"),
        (lambda x: x if x > 0 else -x, {}, "np.where"),
        (np.sqrt, {}, "not finite"),
        (lambda x: None, {}, "must return"),
        (itself, {"draws": 1.5}, "whole number"),
        (itself, {"seed": -1}, "seed"),
        (itself, {"draws": 10}, "too few"),
    ],
)
def test_a_run_that_would_mislead_is_refused(model, options, message):
    with pytest.raises(gu.GeouncError, match=message):
        gu.monte_carlo(
            model, gu.measured(0.5, 1), **{"draws": 1000, "seed": 1} | options
        ).interval()


def test_a_mean_of_three_readings_has_no_variance_to_draw():
    with pytest.warns(UserWarning, match="no variance"):
        samples(itself, gu.mean_of([1, 2, 4]))


@pytest.mark.parametrize(
    ("model", "arguments", "mean", "variance"),
    [
        (np.square, [gu.measured(0, 10)], 100, 2e4),
        (itself, [gu.measured(0, 10) ** 2], 100, 2e4),
        (np.square, [gu.rectangular(0, 1)], 1 / 3, 4 / 45),
        (np.multiply, gu.correlated([0, 0], [2, 3], 0.5), 3, 36 * 1.25),
        (np.multiply, [gu.measured(1, 2), gu.measured(3, 4)], 3, 16 + 36 + 64),
        (np.exp, [gu.measured(0, 0.1)], 1.005, 0.01 + 1.5e-4),
    ],
)
def test_second_order(model, arguments, mean, variance):
    estimate = gu.second_order(model, *arguments)
    assert [value(estimate), u(estimate) ** 2] == close([mean, variance], 1e-7)


def test_second_order_needs_every_input_as_an_argument():
    with pytest.raises(gu.UnsupportedError, match="not one of its arguments"):
        gu.second_order(lambda x: x * OUTSIDE, gu.measured(0, 1))
