"""The scripts in examples/metrology, against values that were computed without geounc."""

import numpy as np
import pytest
from pytest import approx

import geounc as gu
from tests.uncertainty.helpers import close, example, printed, u, value


def test_thermocouple_chain():
    chain = example("thermocouple_chain")
    assert [value(chain.emf, "mV"), u(chain.emf, "mV") ** 2] == printed("4.763681 4.80249e-3")
    assert [value(chain.current, "mA"), u(chain.current, "mA") ** 2] == printed(
        "14.651720 0.0931689"
    )
    assert [value(chain.reading, "degC"), u(chain.reading, "K")] == printed("116.57325 1.931168")
    assert value(chain.error, "K") == printed("-0.42675")
    assert "116.6(1.9) °C" in chain.output


def test_pressure_chain():
    chain = example("pressure_chain")
    assert [value(chain.reading, "Pa"), u(chain.reading, "Pa")] == printed("5000.0000 120.7615")
    assert [value(chain.misadjusted, "Pa"), u(chain.misadjusted, "Pa")] == printed(
        "4500.0000 111.5609"
    )
    assert "-500(110) Pa" in chain.output


def test_thermistor_bridge():
    chain = example("thermistor_bridge")
    assert value(chain.resistance, "kohm") == printed("5.894959")
    assert [value(chain.voltage, "V"), u(chain.voltage, "V") ** 2] == printed("0.386677 5.67962e-3")
    assert [value(chain.reading, "K"), u(chain.reading, "K")] == printed("319.33385 4.816540")
    # Four standard errors of a million draws.
    assert [value(chain.run, "K"), u(chain.run, "K")] == approx([319.557, 4.859], abs=0.02)
    assert [chain.low.m_as("K"), chain.high.m_as("K")] == approx([310.36, 329.43], abs=0.06)
    assert "not valid" in chain.output


def test_gauge_blocks():
    blocks = example("gauge_blocks")
    assert list(value(blocks.lengths, "mm")) == printed("99.99959000 99.99975000")
    covariance = printed("1.4999998e-8 1.5000021e-9 1.5000021e-9 1.3399996e-8")
    assert list(gu.covariance(blocks.lengths).flat) == covariance
    assert [u(blocks.total, "mm"), u(blocks.difference, "mm")] == printed("1.772004e-4 1.593737e-4")
    first, second = blocks.exact_model(*blocks.inputs)
    assert [u(first + second, "mm"), u(first - second, "mm")] == printed("1.771992e-4 1.593727e-4")


def test_gauge_blocks_show_sensitivities_and_shares():
    blocks = example("gauge_blocks")
    y1, y2, c = 100.000090, 100.000050, 1e-5
    by_hand = [[1 - 0.5 * c, 0, -y1 * c, 0, -0.5 * y1], [0, 1 - 0.3 * c, 0, -y2 * c, -0.3 * y2]]
    assert gu.sensitivity(blocks.lengths, blocks.inputs) == close(by_hand)
    shares = {row.label: row.share for row in blocks.lengths[0].budget()}
    assert shares == approx({"t1": 4 / 6, "y1": 1 / 6, "expansion": 1 / 6}, rel=1e-4)
    assert blocks.output.count("share") == 4


@pytest.mark.parametrize(
    ("exponent", "masses", "covariance", "sum_and_difference"),
    [
        (
            3,
            "0.99802680 0.99931221",
            "6.669278e-9 4.254899e-11 6.682276e-9",
            "1.159166e-4 1.151801e-4",
        ),
        (
            -3,
            "0.99799686 0.99926425",
            "6.668878e-9 4.254567e-11 6.681635e-9",
            "1.159121e-4 1.151756e-4",
        ),
    ],
)
def test_cylinder_masses(exponent, masses, covariance, sum_and_difference):
    pair = example("cylinder_masses").masses[exponent]
    assert list(value(pair, "kg")) == printed(masses)
    assert list(gu.covariance(pair)[np.triu_indices(2)]) == printed(covariance)
    assert [u(pair.sum(), "kg"), u(pair[0] - pair[1], "kg")] == printed(sum_and_difference)


def test_type_a_with_type_b():
    case = example("resistance_from_temperatures")
    expected = {"T1": "0.827345 0.411362 0.923969", "T0": "0.00812587 0.346508 0.346604"}
    for (name, figures), temperature in zip(expected.items(), case.inputs, strict=True):
        rows = (temperature.budget()[f"{name} {kind}"] for kind in ("scatter", "thermometer"))
        found = [*(row.contribution.m_as("K") for row in rows), u(temperature, "K")]
        assert found == printed(figures)
    rise = case.rise
    assert [u(rise, "K"), rise.dof, rise.coverage_factor()] == printed("0.986840 8.0965 2.3012")
    assert gu.coverage_factor(0.95, int(rise.dof)) == printed("2.3060")
    assert [value(case.resistance, "ohm"), u(case.resistance, "ohm")] == printed(
        "108.64941 0.379933"
    )


def test_the_classroom_resistance_is_in_square_ohms():
    case = example("resistance_from_temperatures")
    figures = (case.mistaken.value, case.mistaken.uncertainty, case.mistaken.expanded(k=2))
    assert [each.m_as("ohm**2") for each in figures] == printed("864.941 37.9933 75.9867")
    assert "Cannot convert Ω² to Ω" in case.output


def test_platinum_thermometer_in_the_baths():
    lab = example("platinum_thermometer")
    assert value(gu.solve(lab.callendar, 30.0, 10.9087 / 0.95381 / 10.0923)) == printed("33.707053")
    assert value(lab.temperatures[0, 0], "degC") == printed("33.704136")
    assert list(value(lab.baths, "degC")) == printed("33.677489 37.429224 40.541905 42.660438")
    assert list(u(lab.baths, "K")) == printed("0.010975 0.0086160 0.0021559 0.0066137")
    assert list(u(lab.baths, "K") * 5**0.5) == printed("0.024541 0.019266 0.0048208 0.014789")
    assert lab.baths[0].coverage_factor() == printed("2.776")
    assert [value(each, "K") for each in lab.rms.values()] == printed("0.20066 0.09578")


@pytest.mark.parametrize(
    ("r", "percent", "expected"),
    [
        (0, "0.0289359", "0.083370 0.083519 0.097342"),
        (1, "0.00601735", "0.017337 0.018044 0.053156"),
    ],
)
def test_platinum_thermometer_with_instrument_errors(r, percent, expected):
    lab = example("platinum_thermometer")
    assert list(100 * lab.relative) == printed("0.0184094 0.0217573")
    top, bottom = gu.correlated(lab.first, lab.first * lab.relative, r, unit="mV")
    resistance = top * lab.standard / bottom
    assert 100 * u(resistance) / value(resistance) == printed(percent)
    alone = lab.first_reading[r]
    stages = (alone, alone + lab.curve_error, alone + lab.curve_error + lab.random_error)
    assert [u(each, "K") for each in stages] == printed(expected)


def test_thermocouple_calibration_curve():
    lab = example("platinum_thermometer")
    linear, square = lab.curve
    assert [value(linear, "K/mV"), value(square, "K/mV**2")] == printed("25.42104 -0.224831")
    assert (lab.curve.deviation.m_as("K"), lab.curve.dof) == (printed("0.073187"), 18)
    covariance = printed("0.0160108 -0.0101752 -0.0101752 0.00651216")
    assert list(gu.covariance(linear, square).flat) == covariance
    assert list(value(lab.off_table, "K")) == printed("0.14495 0.44775 0.60897 0.64991")
