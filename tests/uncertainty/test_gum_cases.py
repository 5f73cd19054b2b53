"""Examples of JCGM 100, 101 and 102 and of NIST TN 1900, against independent recomputations.

Monte Carlo figures are allowed about four standard errors.
"""

import numpy as np
import pytest
from pint import Quantity
from pytest import approx

import geounc as gu
from tests.uncertainty.helpers import close, printed, u, value

UPPER = np.triu_indices(3, 1)


def ends(result, unit="", *arguments, **options):
    return [end.m_as(unit) for end in result.interval(*arguments, **options)]


def end_gauge(standard, difference, expansion, offset, expansion_gap, offset_gap):
    return standard + difference - standard * (expansion_gap * offset + expansion * offset_gap)


def test_h1_end_gauge():
    parts = {"d0": (215, 5.8, 24), "d1": (0, 3.9, 5), "d2": (0, 6.7, 8)}
    difference = sum(
        gu.measured(x, spread, unit="nm", dof=dof, label=name)
        for name, (x, spread, dof) in parts.items()
    )
    inputs = (
        gu.measured("50000623 nm", "25 nm", dof=18, label="standard"),
        difference,
        gu.rectangular(11.5e-6, 2e-6, unit="1/K", label="expansion"),
        gu.arcsine(gu.measured("-0.1 ± 0.2 K", label="offset"), "0.5 K", label="cycle"),
        gu.error_band(1e-6, unit="1/K", dof=50, label="expansion gap"),
        gu.error_band("0.05 K", dof=2, label="offset gap"),
    )
    length = end_gauge(*inputs)
    assert [u(difference, "nm"), difference.dof] == printed("9.68194 25.4473")
    assert [value(length, "nm"), u(length, "nm"), length.dof] == printed("50000838 31.6639 16.7519")
    contributions = {row.label: row.contribution.m_as("nm") for row in length.budget()}
    stated = {
        "standard": 25,
        "d0": 5.8,
        "d1": 3.9,
        "d2": 6.7,
        "expansion": 0,
        "offset": 0,
        "cycle": 0,
    }
    assert contributions == approx(
        stated | {"expansion gap": 2.88679, "offset gap": 16.5990}, rel=3e-6
    )
    assert [length.coverage_factor(0.99), length.expanded(0.99).m_as("nm")] == printed(
        "2.90355 91.9376"
    )
    k = gu.coverage_factor(0.99, int(length.dof))
    assert [k, length.expanded(k=k).m_as("nm")] == printed("2.92078 92.4833")
    assert u(gu.second_order(end_gauge, *inputs), "nm") == printed("33.8065")
    assert f"{length.to('mm')}" == "50.000838(32) mm"


def test_h1_from_the_rounded_inputs():
    inputs = (
        gu.measured("50000623 ± 25 nm", dof=18),
        gu.measured("215 ± 9.7 nm", dof=25.6),
        gu.measured(11.5e-6, 1.2e-6, unit="1/K"),
        gu.measured("-0.1 ± 0.41 K"),
        gu.measured(0, 0.58e-6, unit="1/K", dof=50),
        gu.measured("0 ± 0.029 K", dof=2),
    )
    length = end_gauge(*inputs)
    assert [u(length, "nm"), length.dof] == printed("31.7106 16.6561")
    assert u(gu.second_order(end_gauge, *inputs), "nm") == printed("33.9112")


H2_READINGS = (
    Quantity([5.007, 4.994, 5.005, 4.990, 4.999], "V"),
    Quantity([19.663, 19.639, 19.640, 19.685, 19.678], "mA"),
    Quantity([1.0456, 1.0438, 1.0468, 1.0428, 1.0433], "rad"),
)


def impedance(voltage, current, phase):
    size = (voltage / current).to("ohm")
    return size * np.cos(phase), size * np.sin(phase), size


def test_h2_resistance_and_reactance():
    means = gu.simultaneous(*H2_READINGS)
    assert [u(each) for each in means] == printed("0.00320936 0.00947101 0.000752064")
    assert list(gu.correlation(*means)[UPPER]) == printed("-0.355311 0.857624 -0.645111")
    results = impedance(*means)
    assert [value(each, "ohm") for each in results] == printed("127.732 219.847 254.260")
    assert [u(each, "ohm") for each in results] == printed("0.0710714 0.295582 0.236336")
    assert list(gu.correlation(*results)[UPPER]) == printed("-0.588430 -0.485259 0.992512")
    assert [each.dof for each in results] == [4, 4, 4]
    assert np.linalg.matrix_rank(gu.covariance(*results), 1e-12) == 2


def test_h2_set_by_set_and_without_correlations():
    averaged = gu.simultaneous(*impedance(*H2_READINGS))
    assert [u(each, "ohm") for each in averaged] == printed("0.0712735 0.295489 0.236248")
    assert list(gu.correlation(*averaged)[UPPER]) == printed("-0.588277 -0.485065 0.992508")
    apart = impedance(*map(gu.mean_of, H2_READINGS))
    assert [u(each, "ohm") for each in apart] == printed("0.1945445 0.200909 0.204076")
    assert list(gu.correlation(*apart)[UPPER]) == printed("0.0564813 0.526983 0.878284")


def test_h3_thermometer_calibration():
    shown = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    corrections = -np.array([171, 169, 166, 159, 164, 165, 156, 157, 159, 161, 160]) / 1000
    points = Quantity(shown, "degC"), Quantity(corrections, "K")
    line = gu.fit_line(*points, origin="20 degC")
    intercept, slope = line
    assert [value(intercept, "K"), u(intercept, "K")] == printed("-0.171204 0.00287760")
    assert [value(slope, "K/K"), u(slope, "K/K")] == printed("0.00218270 0.000667939")
    assert gu.correlation(intercept, slope)[0, 1] == printed("-0.930430")
    assert line.deviation.m_as("K") == printed("0.00349756")
    centred = gu.fit_line(*points, origin=points[0].mean())
    middle = centred.parameters[0]
    assert [value(middle, "K"), u(middle, "K")] == printed("-0.162455 0.00105456")
    assert gu.correlation(*centred)[0, 1] == approx(0, abs=1e-12)
    for at_30 in (line("30 degC"), centred("30 degC"), intercept + slope * Quantity(10, "K")):
        assert [value(at_30, "K"), u(at_30, "K")] == printed("-0.149377 0.00413860")
        assert at_30.dof == 9


@pytest.mark.parametrize(
    ("make", "sizes", "linear", "true", "noise", "verdict"),
    [
        (gu.measured, [1, 1, 1, 1], "3.91993", 3.91993, 0.022, (True, 0.05)),
        (gu.rectangular, np.sqrt([3, 3, 3, 3]), "3.91993", 3.87941, 0.02, None),
        (gu.rectangular, np.sqrt([3, 3, 3, 300]), "19.8915", 17.0158, 0.04, (False, 0.5)),
    ],
)
def test_101_additive_model(make, sizes, linear, true, noise, verdict):
    terms = make(0, sizes)
    assert terms.sum().expanded().magnitude == printed(linear)
    run = gu.monte_carlo(np.sum, terms, draws=10**6, seed=1)
    assert ends(run) == approx([-true, true], abs=noise)
    validation = run.validate()
    assert verdict is None or (validation.valid, validation.tolerance.magnitude) == verdict


def mass_deviation(reference, excess, air, weight_density, reference_density):
    buoyancy = (air - Quantity(1.2, "kg/m**3")) * (1 / weight_density - 1 / reference_density)
    return (reference + excess) * (1 + buoyancy) - Quantity(100_000, "mg")


def test_101_mass_calibration():
    inputs = (
        gu.measured("100000 ± 0.050 mg"),
        gu.measured("1.234 ± 0.020 mg"),
        *gu.rectangular([1.2, 8000, 8000], [0.1, 1000, 50], unit="kg/m**3"),
    )
    linear = mass_deviation(*inputs)
    assert [u(linear, "mg"), *ends(linear, "mg")] == printed("0.0538516 1.12845 1.33955")
    assert u(gu.second_order(mass_deviation, *inputs), "mg") == printed("0.0749635")
    run = gu.monte_carlo(mass_deviation, *inputs, draws=10**6, seed=1)
    assert [value(run, "mg"), u(run, "mg")] == approx([1.234, 0.0754797], abs=3e-4)
    assert ends(run, "mg") == approx([1.0844, 1.3834], abs=1e-3)
    validation = run.validate(digits=1)
    assert (validation.valid, validation.tolerance.m_as("mg")) == (False, close(0.005))
    assert u(gu.monte_carlo(mass_deviation, *inputs, seed=1), "mg") == approx(0.0754797, abs=5e-4)


@pytest.mark.parametrize(
    ("r", "x1", "deviation", "shortest", "noise"),
    [
        (0, 0, "50.0000", [0, 149.787], 1),
        (0, 0.010, "111.803", [0, 366.005], 2),
        (0, 0.050, "502.494", [1593.57, 3548.57], 30),
        (0.9, 0, "67.2681", [0, 185.056], 1.5),
        (0.9, 0.010, "120.520", [12.6516, 397.479], 3),
        (0.9, 0.050, "504.505", [1624.42, 3554.68], 30),
    ],
)
def test_101_comparison_loss(r, x1, deviation, shortest, noise):
    def loss(a, b):
        return 1e6 * (a**2 + b**2)

    inputs = gu.correlated([x1, 0], 0.005, r)
    assert [value(loss(*inputs)), u(loss(*inputs))] == close([1e6 * x1**2, 1e4 * x1])
    curved = gu.second_order(loss, *inputs)
    assert [value(curved), u(curved)] == [approx(1e6 * x1**2 + 50), printed(deviation)]
    run = gu.monte_carlo(loss, *inputs, draws=10**6, seed=1)
    assert value(run) == approx(1e6 * x1**2 + 50, abs=0.004 * float(deviation))
    assert u(run) == approx(float(deviation), rel=0.008)
    assert ends(run, shortest=True) == approx(shortest, abs=noise)


@pytest.mark.parametrize(
    ("shared", "deviation", "r", "factors"),
    [
        (gu.measured(0, 1), "1.41421", 0.5, [2.448, 2.212]),
        (gu.rectangular(0, 3**0.5), "1.41421", 0.5, [2.381, 2.152]),
        (gu.rectangular(0, 27**0.5), "3.16228", 0.9, [2.283, 1.869]),
    ],
)
def test_102_two_outputs_with_a_shared_effect(shared, deviation, r, factors):
    own = gu.measured([0, 0], 1)
    first, second = own + shared
    assert (u(first), gu.correlation(first, second)[0, 1]) == (printed(deviation), close(r))
    ellipse = gu.coverage_ellipse(first, second)
    assert [ellipse.factor, gu.coverage_factor(0.975)] == printed("2.44775 2.24140")
    run = gu.monte_carlo(lambda x, z: (x[0] + z, x[1] + z), own, shared, draws=10**6, seed=1)
    assert run.correlation()[0, 1] == approx(r, abs=0.003)
    assert run.region_factors() == approx(factors, abs=0.008)


def test_102_resistance_thermometer():
    r0, a, b = gu.correlated(
        [99.99610, 0.0039096, -6.0e-7],
        [0.00050, 0.0000027, 1.1e-7],
        [[1, -0.155, 0.092], [-0.155, 1, -0.959], [0.092, -0.959, 1]],
        unit=["ohm", "1/K", "1/K**2"],
    )
    resistance = gu.measured(1.0780057, 0.0000050) * gu.measured("99.99947 ± 0.00010 ohm")
    ice = Quantity(0, "degC")
    root = gu.solve(lambda t: r0 * (1 + a * (t - ice) + b * (t - ice) ** 2) - resistance, "20 degC")
    formula = ice + (np.sqrt(a**2 - 4 * b * (1 - resistance / r0)) - a) / (2 * b)
    for each in (root, formula):
        assert [value(each, "degC"), u(each, "K")] == printed("20.0232 0.00448243")


def expansion(short, long, cold, warm):
    return 1e5 * (long - short) / (short * (warm - cold))


@pytest.mark.parametrize(
    ("make", "intervals"),
    [(gu.measured, [1.382, 2.070, 1.275, 2.178]), (gu.student, [1.401, 2.052, 1.154, 2.299])],
)
def test_nist_e13_thermal_expansion(make, intervals):
    stated = [(1.4999, 1e-4, "m"), (1.5021, 2e-4, "m"), (288.15, 0.02, "K"), (373.10, 0.05, "K")]
    dof = 3 if make is gu.student else np.inf
    inputs = [make(x, spread, dof=dof, unit=unit) for x, spread, unit in stated]
    in_celsius = [*inputs[:2], *(each.to("degC") for each in inputs[2:])]
    for linear in (expansion(*inputs), expansion(*in_celsius)):
        assert [value(linear, "1/K"), u(linear, "1/K")] == printed("1.72662 0.175548")
        assert linear.dof == (printed("4.41576") if dof == 3 else np.inf)
    run = gu.monte_carlo(expansion, *in_celsius, draws=10**6, seed=1)
    assert ends(run, "1/K") == approx(intervals[:2], abs=0.004)
    assert ends(run, "1/K", 0.99) == approx(intervals[2:], abs=0.012)
