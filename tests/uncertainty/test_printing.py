"""Rounded results and budgets as text, HTML and CSV."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import geounc as gu
from tests.uncertainty.helpers import close, u, value


@pytest.mark.parametrize(
    ("stated", "specification", "expected"),
    [
        ("249.22934 ± 0.00724 m", "", "249.229(7) m"),
        ("249.22934 ± 0.00724 m", ".2u", "249.2293(72) m"),
        ("249.22934 ± 0.00724 m", ".2f", "249.23(1) m"),
        ("249.22934 ± 0.00724 m", "±", "(249.229 ± 0.007) m"),
        ("249.22934 ± 0.00724 m", ">14", "  249.229(7) m"),
        ("1.23456 ± 0.0123", "", "1.235(12)"),
        ("1.23456 ± 0.0996", "", "1.23(10)"),
        ("9.9996 ± 0.005", "", "10.000(5)"),
        ("-0.0001 ± 0.05", "", "0.00(5)"),
        ("116.573 ± 1.93 degC", "", "116.6(1.9) °C"),
        ("5012 ± 121 Pa", "", "5010(120) Pa"),
        ("1.72662e-5 ± 1.755e-6 1/K", "", "1.73(18)e-5 1/K"),
        ("5432109.1234 ± 0.002 m", "", "5432109.1234(20) m"),
        ("2.5 ± 0 m", "", "2.5(0) m"),
        ("95 gon ± 1 mgon", "", "95.0000(10) gon"),
        ("95 gon ± 1 mgon", "dms", "85°30′00.0(3.2)″"),
        ("29-59-59.97 ± 0.5 arcsec", "dms±", "30°00′00.0″ ± 0.5″"),
        ("-0-00-12 ± 5 arcsec", "dms", "-0°00′12(5)″"),
    ],
)
def test_rounding(stated, specification, expected):
    assert format(gu.measured(stated), specification) == expected


@given(st.floats(-1e4, 1e4), st.floats(0.01, 100), st.integers(-12, 12), st.sampled_from(["", "±"]))
def test_what_is_printed_can_be_read_again(estimate, spread, exponent, style):
    x = gu.measured(estimate * 10.0**exponent, spread * 10.0**exponent, unit="m")
    again = gu.measured(format(x, f".2u{style}"))
    assert value(again, "m") == approx(value(x), rel=0, abs=0.051 * u(x))
    assert u(again, "m") == close(u(x), 0.051)


def test_arrays_print_briefly():
    assert repr(gu.measured([1, 2], [0.1, 0.05], unit="m")) == "[1.00(10), 2.00(5)] m"
    assert len(repr(gu.measured(np.ones(10_000), 0.1))) < 100


@pytest.mark.parametrize("specification", ["d", ".0u", "dms"])
def test_a_format_that_does_not_fit(specification):
    with pytest.raises(gu.InputError):
        format(gu.measured("1 ± 0.1 m"), specification)


@pytest.fixture
def budget():
    a, b = gu.correlated([2, 3], [0.1, 0.2], -0.5, unit="m", label=["a", "b<"])
    return (a * b + gu.measured("0 ± 0.1 m**2", dof=3, label="=edge")).budget()


def test_a_budget_shows_cross_terms(budget):
    assert [row.label for row in budget] == ["b<", "a", "=edge", "a × b<"]
    assert [row.variance for row in budget] == close([0.16, 0.09, 0.01, -0.12])
    assert [budget.variance, sum(row.share for row in budget)] == close([0.14, 1])
    row = budget["a"]
    figures = (row.value, row.uncertainty, row.sensitivity)
    assert [*(each.m_as("m") for each in figures), row.contribution.m_as("m**2")] == close(
        [2, 0.1, 3, 0.3]
    )
    assert budget[-1].is_cross_term and budget[-1].contribution is None
    with pytest.raises(gu.InputError, match='no input "c"'):
        budget["c"]


def test_a_budget_in_a_terminal_in_jupyter_and_as_csv(budget, tmp_path):
    head, first, *_, total = str(budget).splitlines()
    assert head.split() == ["input", "value", "uncertainty", "sensitivity", "contribution", "share"]
    assert "114.3 %" in first and "6.0(4) m²" in total
    assert budget._repr_html_().count("<tr>") == 6 and "<td>b&lt;</td>" in budget._repr_html_()
    budget.to_csv(tmp_path / "budget.csv")
    rows = list(csv.DictReader((tmp_path / "budget.csv").read_text("utf-8").splitlines()))
    assert sum(float(row["variance"]) for row in rows) == close(0.14)
    assert (rows[2]["input"], rows[2]["dof"], rows[2]["value_unit"]) == ("'=edge", "3.0", "m²")
    with pytest.raises(gu.InputError, match="cannot be written"):
        budget.to_csv(tmp_path / "absent" / "budget.csv")


def test_a_long_array_is_one_row():
    sights = gu.measured(np.ones(100), 0.1, label="distance") * gu.measured(1, 0.02, label="air")
    assert [(row.label, row.share) for row in sights.sum().budget()] == [
        ("air", close(0.8)),
        ("distance (100 values)", close(0.2)),
    ]
    with pytest.raises(gu.InputError, match="Pick an element"):
        sights.budget()
