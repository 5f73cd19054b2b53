import pytest
from pytest import approx

from geounc.errors import InputError
from tests.formats.field.reading import sightings
from tests.formats.field.samples import GON, SAMPLES, sdr, sdr_header

SHOT = sdr("09F1", ["A", "0004"], ["10", "90", "90.5"])


def test_flags_are_found_after_a_longer_date(read):
    (shot,) = sightings(read(sdr_header("113111", "01-Febr-24 10:00 ") + SHOT))
    assert (shot.target, shot.hz / GON) == ("0004", approx(100.555556))


@pytest.mark.parametrize(("flag", "gon"), [("2", 90.5), ("4", 90.5 / 16)])
def test_angle_flag(read, flag, gon):
    assert sightings(read(sdr_header(f"{flag}13111") + SHOT))[0].hz / GON == approx(gon)


def test_east_first_feet_and_weather(read):
    text = sdr_header("121221") + "13DU3:US Feet:\n" + sdr("05NM", [], ["760", "68"])
    book = read(text + sdr("08KI", ["K"], ["3937", "0", ""]) + SHOT)
    assert (book.points[0].east, book.points[0].north) == approx((1200, 0), abs=1e-9)
    assert (book.setups[0].temperature, book.setups[0].pressure) == approx((20, 1013.25))


def test_sdr2x_has_narrow_columns_and_padded_names(read):
    shot = sdr("09F2", ["0001", "0020"], ["10.0000000", "270.000000", "180.000000"], (4, 10))
    book = read("00NMSDR20     V03-05    01-Feb-24 10:00 113111\n" + shot)
    (shot,) = sightings(book)
    assert (book.setups[0].station, shot.target, shot.face) == ("1", "20", 2)
    assert (shot.slope, shot.zenith / GON, shot.hz / GON) == approx((10, 300, 200))


def test_vertical_angles_from_the_horizon(read):
    text = sdr_header("113111") + "01NM:".ljust(49) + "32\n"
    book = read(text + sdr("09F1", ["A", "B"], ["10", "9", "0"]))
    assert sightings(book)[0].zenith / GON == approx(90)


def test_a_new_backsight_starts_a_new_record(read):
    text = SAMPLES["Sokkia SDR"] + sdr("07TP", ["S1", "P"], ["", "0"])
    book = read(text + sdr("09F1", ["S1", "Q"], ["5", "90", "1"]))
    assert [(s.backsight, s.instrument_height) for s in book.setups] == [("B", 1.5), ("P", 1.5)]


def test_notes_and_unknown_records_are_no_sightings_but_are_reported(read):
    book = read(sdr_header("113111") + SHOT + "13" + SHOT[2:] + "57NMsomething\n")
    assert len(sightings(book)) == 1
    assert [warning[:4] for warning in book.warnings] == ["f:3:", "f:4:"]


def test_no_header(read):
    with pytest.raises(InputError, match="f:1: no 00 header"):
        read(SHOT)
