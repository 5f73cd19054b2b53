import pytest
from pytest import approx

from geounc.errors import InputError
from tests.formats.field.reading import sightings, stations
from tests.formats.field.samples import GON, SAMPLES

HEAD = "CO,Dist Units: Metres\nCO,Angle Units: Gons\n"


def test_an_export_without_station_rows_warns_and_can_be_named(read):
    text = "CO,TI  INPUT  th 1.250 m  ih 1.500 m\nSS,1,2.000,12.000,104.4031,99.0992,11:50:34,"
    assert any('station = "S1"' in warning for warning in read(text).warnings)
    book = read(text, station="M")
    assert stations(book) == [("M", 1.5)]
    assert sightings(book)[0].hz / GON == approx(104.4031)


def test_packed_degrees_give_a_level_sight(read):
    (shot,) = sightings(read("CO,Angle Units: DDDMMSS\nSS,1,1.5,100.000,45.3000,90.0000,,"))
    assert (shot.hz / GON, shot.zenith / GON) == approx((50.555556, 100))


def test_angles_that_could_be_either_unit_are_not_guessed(read):
    with pytest.raises(InputError, match="angle_unit"):
        read("SS,1,1.5,100.000,45.3000,90.0000,,")


@pytest.mark.parametrize(
    ("setting", "value", "zenith"), [("Zero VA: Compass", -5, 105), ("VA: Horizon", 195, 305)]
)
def test_vertical_zero(read, setting, value, zenith):
    book = read(f"{HEAD}CO,{setting}\nSS,1,1.5,10,0,{value},,")
    assert sightings(book)[0].zenith / GON == approx(zenith)


def test_a_backsight_on_the_unoriented_circle_is_turned_by_its_two_face_mean(read):
    rows = "ST,A,,B,,1.5,120,120\nF1,B,1,,10.001,100,\nF2,B,1,,209.999,300,\nSS,C,1,5,130,100,,"
    assert [each.hz_offset / GON for each in sightings(read(HEAD + rows))] == approx([110, 110, 0])


def test_a_resection_does_not_join_the_station_before_it(read):
    rows = "ST,A,,,,1,0,0\nSS,B,1,5,0,100,,\nCO,Start of Resection\nF1,B,1,5,0,100,\nST,R,,B,,1,7,7"
    assert [(s.station, len(s.sightings)) for s in read(HEAD + rows).setups] == [("A", 1), ("R", 1)]


def test_deleted_rows_control_rows_and_circle_resets(read):
    rows = (
        "*SS,1,1,5,0,100,,\nCP,2,,1,6,1,100,10:00:00,X\nCO,TI  Hz=0  Hz 0.0 grd\nSS,3,1,7,2,100,Y"
    )
    found = [(s.target, s.slope, s.circle, s.description) for s in sightings(read(HEAD + rows))]
    assert found == [("2", 6, 0, "X"), ("3", 7, 1, "Y")]


def test_weather_and_prism(read):
    (setup,) = read(SAMPLES["Nikon RAW"]).setups
    found = (setup.temperature, setup.pressure, setup.sightings[0].prism_constant)
    assert found == approx((20, 1013.25, -0.03))
