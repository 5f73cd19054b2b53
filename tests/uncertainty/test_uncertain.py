"""An uncertainty is never lost: not to numpy, to pint, to a copy or to another process."""

import copy
import math
import operator
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from pint import Quantity
from pytest import approx

import geounc as gu
from geounc.uncertainty.operator import from_operator
from tests.support import ROOT
from tests.uncertainty.helpers import close, u, value


@pytest.mark.parametrize(
    "lose",
    [
        *(float, int, complex, round, bool, math.sin, np.array, np.asarray, np.floor, np.round),
        *(np.std, np.fft.fft, np.add.reduce, np.zeros_like),
        lambda x: x // 2,
        lambda x: np.array([x, x]),
        lambda x: np.mean([x, x]),
        lambda x: np.sin(x, out=np.zeros(x.shape)),
        lambda x: np.sum(x, out=np.zeros(())),
        lambda x: np.sum(x, dtype=int),
        lambda x: np.sum(x, where=True),
        lambda x: np.stack([x], 0, np.zeros((1, *x.shape), int)),
        lambda x: operator.iadd(np.zeros(2), x),
        lambda x: operator.setitem(x, 0, 1.0),
        lambda x: Quantity([x], "m"),
    ],
)
@pytest.mark.parametrize("estimate", [1.5, [1.5, 2.5]])
def test_what_would_drop_the_uncertainty_raises(lose, estimate):
    with pytest.raises(gu.UnsupportedError):
        lose(gu.measured(estimate, 0.1))


def test_a_plain_array_does_not_take_an_uncertain_element():
    for place in (0, slice(None)):
        with pytest.raises((TypeError, ValueError)):
            np.zeros(2)[place] = gu.measured(1, 0.1)


@pytest.mark.parametrize(
    "combine",
    [
        operator.add,
        operator.sub,
        operator.mul,
        operator.truediv,
        operator.mod,
        operator.matmul,
        operator.iadd,
        operator.imul,
        np.hypot,
        np.maximum,
        lambda a, b: np.concatenate([a, b]),
    ],
)
def test_a_quantity_on_the_left_is_an_exact_value(combine):
    x = gu.measured([2, 3], 0.1, unit="m")
    result = combine(Quantity([700.0, 100.0], "cm"), x)
    expected = combine(gu.measured([700, 100], 0, unit="cm"), x)
    assert result.unit == expected.unit
    assert np.all(result == expected) and np.any(u(result) > 0)


def test_nothing_changes_a_value_afterwards():
    numbers, spread, factor, mask = np.ones(2), np.full(2, 0.1), np.ones(2), np.ones(2, bool)
    x = kept = np.where(mask, gu.measured(numbers, spread, unit="m") ** 2 * factor, 0)
    numbers[:] = spread[:] = factor[:] = x.value.magnitude[:] = x.uncertainty.magnitude[:] = 7
    mask[:] = False
    x *= 3
    assert [*value(kept), *u(kept), *u(x)] == close([1, 1, 0.2, 0.2, 0.6, 0.6])
    assert value(gu.monte_carlo(lambda y: y, kept, draws=1000, seed=1)) == approx([1, 1], abs=0.05)


def test_order_goes_by_estimates_and_equality_by_errors_too():
    x, twin = gu.measured("2 ± 1 m"), gu.measured("2 ± 1 m")
    assert Quantity(1999, "mm") < x <= twin < math.inf
    assert x == 2 * x - x and x != twin and x != x.value and x != Quantity(2, "s") and x != "2 m"
    assert (gu.measured([1, 2, 3], [0, 0, 1]) == [1, 0, 3]).tolist() == [True, False, False]
    with pytest.raises(gu.InputError, match="same estimate"):
        np.max(np.stack([x, twin]))


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_an_uncertainty_whose_square_is_no_float(size):
    x = gu.measured([1, 1], 0.1)
    assert [u(x.sum() * size), *u(x * [size, 1])] == close([0.02**0.5 * size, 0.1 * size, 0.1])


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_duplicate_stays_correlated_with_living_values(duplicate):
    a, b = gu.correlated([1, 2], [0.1, 0.2], 0.5, unit="m", dof=4)
    result = np.cumsum(gu.measured([1, 2, 3], 0.1) * a)
    again = duplicate(result)
    assert gu.covariance(again, b, result) == close(gu.covariance(result, b, result))
    assert (again.unit, again.dof.tolist()) == (result.unit, result.dof.tolist())
    assert not u(again - result).any()


def test_values_pickled_apart_meet_again_after_the_originals_are_gone():
    x = gu.measured(1, 0.1)
    stored = pickle.dumps(2 * x), pickle.dumps(3 * x)
    del x
    assert u(sum(map(pickle.loads, stored))) == close(0.5)


def test_a_value_returns_from_another_process_with_its_correlations():
    script = (
        "import pickle, sys, geounc as gu\n"
        "x = pickle.load(sys.stdin.buffer)\n"
        "pickle.dump(2 * x + gu.measured('0 ± 0.3 m'), sys.stdout.buffer)"
    )
    x = gu.measured("1 ± 0.1 m")
    done = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(x), capture_output=True, check=True
    )
    back, new = pickle.loads(done.stdout), gu.measured("0 ± 0.4 m")
    assert u(back - 2 * x + new) == close(0.5)


def test_long_chains_need_no_recursion():
    total = gu.measured(0, 0.1)
    for _ in range(9999):
        total = 0.5 * total + 0.5 * total + gu.measured(1, 0.1)
    assert u(total) == u(pickle.loads(pickle.dumps(total))) == close(10)


def test_a_reused_intermediate_keeps_its_correlation_with_its_inputs():
    parts = [gu.measured(1, 0.1) for _ in range(16)]
    total = sum(parts)
    results = (total, 2 * total + gu.measured(0, 0.6), total - parts[0], total - parts[-1], total)
    assert [u(each) for each in results] == close([0.4, 1, 0.15**0.5, 0.15**0.5, 0.4])


def test_many_sights_with_a_shared_error_stay_small_in_memory():
    count = 100_000
    tracemalloc.start()
    sights = gu.measured(np.full(count, 100.0), 0.005) * gu.measured(1, 3e-6)
    found = [u(sights)[7], u(sights.sum()), u(np.cumsum(sights))[-1], u(sights - sights.mean())[7]]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    total = math.hypot(0.005 * count**0.5, 3e-4 * count)
    assert found == close(
        [math.hypot(0.005, 3e-4), total, total, 0.005 * (1 - 1 / count) ** 0.5], 1e-9
    )
    assert peak < 100e6


class Dense:
    """A covariance operator with two equal sources."""

    def __init__(self, matrix):
        self.matrix, self.size = matrix, len(matrix)

    def apply(self, vectors):
        return self.matrix @ vectors

    def variances(self):
        return np.diag(self.matrix)

    def shares(self, gradient):
        return dict.fromkeys(("angles", "distances"), gradient @ self.matrix @ gradient / 2)


COUNT = 40
FACTOR = np.random.default_rng(1).normal(size=(COUNT, COUNT)) / 50
KINDS = {
    "independent": (lambda: gu.measured(np.ones(COUNT), 0.1), 0.01 * np.eye(COUNT)),
    "shared": (
        lambda: gu.measured(np.ones(COUNT), 0.1) + gu.measured(0, 0.2),
        0.01 * np.eye(COUNT) + 0.04,
    ),
    "correlated": (
        lambda: np.stack(gu.correlated(np.ones(COUNT), covariance=FACTOR @ FACTOR.T)),
        FACTOR @ FACTOR.T,
    ),
    "operator": (
        lambda: from_operator(np.ones(COUNT), "m", Dense(FACTOR @ FACTOR.T), label="net"),
        FACTOR @ FACTOR.T,
    ),
}
LINEAR = {
    "centred": lambda x: x - x.mean(),
    "cumsum": lambda x: np.cumsum(x * np.arange(COUNT)),
    "cumsum and elements": lambda x: 3 * np.cumsum(x) - x[::-1],
    "closed traverse": lambda x: np.cumsum(x) - np.linspace(0, 1, COUNT) * x.sum(),
    "rows": lambda x: np.cumsum(x.reshape(2, -1) + x[0], axis=1) - x.reshape(2, -1),
    "row means": lambda x: x.reshape(2, -1) - x.reshape(2, -1).mean(axis=1, keepdims=True),
    "twice": lambda x: np.cumsum(np.cumsum(x)),
    "product": lambda x: FACTOR @ x + x,
    "few inputs": lambda x: x[0] + np.arange(COUNT) * x[1],
}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
@pytest.mark.parametrize("function", LINEAR.values(), ids=LINEAR)
@pytest.mark.parametrize("working_size", [2**21, 128])
def test_every_way_to_the_variances_equals_dense_algebra(kind, function, working_size, monkeypatch):
    """A tiny working size sends these small arrays down the paths meant for large ones."""
    for name in ("inputs", "jacobian", "variance"):
        monkeypatch.setattr(f"geounc.uncertainty.{name}.WORKING_SIZE", working_size)
    make, covariance = kind
    jacobian = np.transpose([np.ravel(function(each)) for each in np.eye(COUNT)])
    expected, result = jacobian @ covariance @ jacobian.T, function(make())
    assert np.ravel(u(result)) ** 2 == approx(np.diag(expected), rel=1e-10)
    assert gu.covariance(result) == approx(expected, rel=1e-10)


def test_an_operator_takes_part_in_budgets_and_in_monte_carlo():
    points = KINDS["operator"][0]()
    length = np.hypot(points[0], points[1] + points[2]) + gu.measured("0 ± 0.1 m", label="tape")
    own = u(length) ** 2 - 0.01
    assert length.budget().by_label() == approx(
        {"tape": 0.01, "angles": own / 2, "distances": own / 2}
    )
    for chosen in (points[:3], np.stack([points.sum(), points[0]])):
        run = gu.monte_carlo(lambda x: x, chosen, draws=50_000, seed=1)
        assert u(run) == close(u(chosen), 0.015)
        assert run.correlation() == approx(gu.correlation(chosen), abs=0.02)


def test_monte_carlo_of_an_adjusted_distance():
    distance = gu.adjust(ROOT / "examples/traverse/job.toml").distance("1", "4")
    assert gu.monte_carlo(lambda x: x, distance, draws=200_000, seed=1).validate(digits=1)
    assert u(pickle.loads(pickle.dumps(distance)) - distance) == 0


def test_sensitivities_are_in_the_units_given():
    x, y = gu.measured("2 ± 0.1 m"), gu.measured("3 ± 0 s")
    assert gu.sensitivity([x / y, y], [x.to("mm"), y]) == close([[1 / 3000, -2 / 9], [0, 1]])
    with pytest.raises(gu.InputError, match="several inputs"):
        gu.sensitivity(x, [x / y])


def test_a_matrix_too_large_to_hold_is_refused():
    x = gu.measured(np.ones(15_000), 0.1)
    for values in ((x, x), (x - x.mean(),)):
        with pytest.raises(gu.InputError, match="Pick the elements"):
            gu.covariance(*values)
