"""What must hold for the model of every metrology example, wherever its inputs lie."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import geounc as gu
from tests.uncertainty.helpers import central_differences, close, example, u, value

MODELS = [
    ("thermocouple_chain", "model"),
    ("pressure_chain", "model"),
    ("thermistor_bridge", "model"),
    ("gauge_blocks", "model"),
    ("gauge_blocks", "exact_model"),
    ("cylinder_masses", "model"),
    ("resistance_from_temperatures", "model"),
    ("platinum_thermometer", "model"),
]
OTHER_UNITS = {
    "millivolt": "V", "volt": "mV", "milliampere": "A", "ohm": "kohm", "kiloohm": "ohm",
    "pascal": "inHg", "millimeter": "us-ft", "degree_Celsius": "degF", "kelvin": "mK",
    "1 / kelvin": "ppm/K", "kilogram / meter ** 3": "g/cm**3", "dimensionless": "%",
}  # fmt: skip


def for_every_model(test):
    """Each input is moved by up to three of its uncertainties."""
    shifts = st.lists(st.floats(-3, 3), min_size=8, max_size=8)
    test = settings(max_examples=5)(given(shifts=shifts)(test))
    return pytest.mark.parametrize("case", MODELS, ids="-".join)(test)


class Case:
    """A model with fresh inputs. Those that are arrays in the example are so here."""

    def __init__(self, case, shifts):
        script = example(case[0])
        self.model, self.stated = getattr(script, case[1]), script.inputs
        self.spread = np.hstack([u(each) for each in self.stated])
        self.point = np.hstack([value(each) for each in self.stated])
        self.point += shifts[: len(self.point)] * self.spread
        self.inputs = self.make(self.point, self.spread)
        self.result = self.model(*self.inputs)

    def split(self, flat):
        pieces = np.split(flat, np.cumsum([each.size for each in self.stated])[:-1])
        return [x.reshape(like.shape) for x, like in zip(pieces, self.stated, strict=True)]

    def make(self, point, spread):
        triples = zip(self.split(point), self.split(spread), self.stated, strict=True)
        return [gu.measured(x, sigma, unit=like.unit) for x, sigma, like in triples]


@for_every_model
def test_derivatives_equal_central_differences(case, shifts):
    case = Case(case, shifts)
    expected = central_differences(
        lambda x: value(case.model(*case.make(x, 0 * x))), case.point, case.spread / 16
    )
    contributions = gu.sensitivity(case.result, case.inputs) * case.spread
    assert contributions == approx(expected * case.spread, abs=1e-6 * np.min(u(case.result)))


@for_every_model
def test_covariances_are_symmetric_and_positive_semi_definite(case, shifts):
    case = Case(case, shifts)
    matrix = gu.covariance(case.result, *case.inputs)
    assert np.array_equal(matrix, matrix.T)
    spread = np.hstack([u(case.result), case.spread])
    assert np.diag(matrix) == close(spread**2)
    assert np.linalg.eigvalsh(matrix / np.outer(spread, spread)).min() > -1e-12


@for_every_model
def test_the_budget_sums_to_the_variance_and_a_result_cancels_itself(case, shifts):
    case = Case(case, shifts)
    for element in case.result.ravel():
        assert sum(row.variance for row in element.budget()) == close(u(element) ** 2)
    nothing = case.result - case.model(*case.inputs)
    assert not np.any(value(nothing)) and not np.any(u(nothing))


@for_every_model
def test_the_units_of_the_inputs_do_not_matter(case, shifts):
    case = Case(case, shifts)
    others = [each.to(OTHER_UNITS[f"{each.unit:D}"]) for each in case.inputs]
    restated = [
        gu.measured(x.value, case_input.uncertainty)
        for x, case_input in zip(others, case.inputs, strict=True)
    ]
    result = case.model(*restated).to(case.result.unit)
    assert value(result) == close(value(case.result), 1e-11)
    assert u(result) == close(u(case.result), 1e-9)


@for_every_model
def test_an_array_equals_its_elements(case, shifts):
    """The last input is shared by all elements."""
    case = Case(case, shifts)
    moved = case.make(case.point + case.spread, 2 * case.spread)
    *arrays, _ = (np.hstack(pair) for pair in zip(case.inputs, moved, strict=True))
    arrays, shared = [each[[0, -1]] for each in arrays], case.inputs[-1]
    together = case.model(*arrays, shared)
    apart = [case.model(*(each[index] for each in arrays), shared) for index in range(2)]
    assert value(together) == close([value(each) for each in apart])
    assert gu.covariance(together, shared) == close(gu.covariance(*apart, shared), 1e-10)


@for_every_model
def test_monte_carlo_agrees_for_small_uncertainties(case, shifts):
    case = Case(case, shifts)
    inputs = case.make(case.point, case.spread / 100)
    linear, run = case.model(*inputs), gu.monte_carlo(case.model, *inputs, draws=10_000, seed=1)
    # Five standard errors of the mean and of the standard deviation.
    assert value(run) == approx(value(linear), rel=0, abs=0.05 * np.max(u(linear)))
    assert u(run) == close(u(linear), 0.036)


def afresh(*values):
    """New inputs that know only these values and their covariance."""
    flat = [element for each in values for element in each.ravel()]
    return gu.correlated([each.value for each in flat], covariance=gu.covariance(*values))


@for_every_model
def test_a_result_handed_on_with_its_covariance_equals_the_chain_at_once(case, shifts):
    def next_stage(*parts):
        return np.prod(np.stack([2 + np.sin(each.in_units_of(each.unit)) for each in parts]))

    case = Case(case, shifts)
    parts = [*case.result.ravel(), case.inputs[-1]]
    assert u(next_stage(*afresh(*parts))) == close(u(next_stage(*parts)), 1e-7)


@settings(max_examples=5)
@given(shifts=st.lists(st.floats(-3, 3), min_size=4, max_size=4))
def test_measuring_chains_stage_by_stage_equal_the_chains_at_once(shifts):
    chain, case = example("thermocouple_chain"), Case(MODELS[0], shifts)
    offset, ambient, converter_zero, recorder_zero = case.inputs
    (emf,) = afresh(chain.thermocouple(offset))
    (current,) = afresh(chain.converter(emf, ambient, converter_zero))
    assert u(chain.recorder(current, recorder_zero)) == close(u(case.result))
    chain, case = example("thermistor_bridge"), Case(MODELS[2], shifts)
    constant, supply, balance, zero = case.inputs
    (resistance,) = afresh(chain.thermistor(constant))
    (voltage,) = afresh(chain.bridge(resistance, supply, balance))
    assert np.hypot(50 * u(voltage, "V"), u(zero, "K")) == close(u(case.result, "K"))
