import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from geounc.errors import InputError
from geounc.units.angles import format_dms, parse_dms, parse_packed, wrap


@pytest.mark.parametrize(
    "text",
    ["123-45-06.7", "123 45 06.7", "123:45:06.7", "123°45'06.7\"", "123°45′06.7″", "123d45m06.7s"],
)
def test_spellings_of_degrees_minutes_and_seconds(text):
    expected = math.radians(123 + 45 / 60 + 6.7 / 3600)
    assert [parse_dms(text), parse_dms(f"-{text}")] == approx([expected, -expected], rel=1e-15)


def test_the_sign_survives_zero_degrees():
    assert parse_dms("-0-30-00") == parse_packed("-0.3000") == math.radians(-0.5)
    assert format_dms(math.radians(-0.5)) == "-0-30-00.0"


@pytest.mark.parametrize("text", ["12-60-00", "12-30-60", "12.30", "12-30.5-10", "north", ""])
def test_what_is_no_angle(text):
    with pytest.raises(InputError, match="not an angle"):
        parse_dms(text)


def test_packed_digits_are_split_as_text():
    assert parse_packed("20.2") == math.radians(20 + 20 / 60)
    with pytest.raises(InputError):
        parse_packed("20.60")


def test_rounding_carries_into_minutes_and_degrees():
    assert format_dms(math.radians(30 - 0.04 / 3600)) == "30-00-00.0"


@given(st.floats(-7, 7))
def test_an_angle_is_read_as_it_was_written(angle):
    assert parse_dms(format_dms(angle, 4)) == approx(angle, abs=math.radians(0.51e-4 / 3600))


def test_wrap_at_the_half_turn():
    assert [wrap(math.pi), wrap(-math.pi), wrap(1e-300)] == [math.pi, math.pi, 1e-300]
    assert wrap(np.array([4.0, -4, 13])) == approx([4 - math.tau, math.tau - 4, 13 - 2 * math.tau])
