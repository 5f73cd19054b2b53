import pytest
from pytest import approx

from tests.formats.field.reading import sightings, stations
from tests.formats.field.samples import GON, SAMPLES, m5, m5_point

SAMPLE = SAMPLES["Trimble M5"]


@pytest.mark.parametrize("unit", ["deg", "DEG"])
def test_units_in_any_letter_case(read, unit):
    book = read(m5_point("1", "", f"Hz 90.5000 {unit}"))
    assert sightings(book)[0].hz / GON == approx(100.555556)


def test_the_orientation_turns_the_backsight_alone(read):
    assert [each.hz_offset / GON for each in sightings(read(SAMPLE))] == approx([10, 0])


def test_a_power_on_keeps_the_height_but_not_the_orientation(read):
    restart = m5("TI  START") + m5("TI", "ih 0.000 m") + m5("TI  END")
    book = read(SAMPLE + restart + m5_point("Q", "", "Hz 1.0 gon"))
    assert stations(book) == [("S1", 1.5)]
    assert [each.circle for each in sightings(book)] == [0, 0, 1]


def test_a_feature_code_s_makes_no_station(read):
    rows = m5_point("Q", "S", "Hz 1.0 gon") + m5_point("Q", "S", "Y 1 m", "X 2 m")
    assert stations(read(SAMPLE + rows + m5_point("R", "", "Hz 2.0 gon"))) == [("S1", 1.5)]


def test_a_name_at_the_left_and_the_zeiss_distance_label(read):
    (shot,) = sightings(read(m5("PI1 77A", "Hz 34.5 gon", "V1 101 gon", "D 80.5 m")))
    assert (shot.target, shot.slope) == ("77A", 80.5)


def test_offsets_and_staff_readings_are_reported(read):
    rows = m5("TI", "Tl 0.5 m") + m5_point("Q", "", "Hz 1 gon") + m5("KD1 5", "Rb 1 m", "HD 9 m")
    book = read(SAMPLE + rows)
    assert [each.is_offset for each in sightings(book)] == [False, False, True]
    assert [warning.split()[0] for warning in book.warnings] == ["f:8:", "f:10:"]
