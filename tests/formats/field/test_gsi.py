import pytest
from pytest import approx

from geounc.errors import InputError
from tests.formats.field.reading import sightings, stations
from tests.formats.field.samples import GON

SHOT = "110002+00000007 21.322+05000000 22.322+10000000 31..00+00010000"


def test_two_sightings_joined_by_a_bare_carriage_return(read):
    assert len(sightings(read(f"{SHOT}\r{SHOT}"))) == 2


@pytest.mark.parametrize(
    "record",
    [
        "110001+000000S1 84..10+00001000 85..10+00002000 86..10+00000100 88..10+00001500",
        "410001+00000002 42....+000000S1 43....+00001500",
        "410001+00000021 42....+000000S1 43....+00001.50",
        "410001+00000001 42....+00JOBONE 43....+20240201\n"
        "410002+00000002 42....+000000S1 43....+00001500",
        "410001+00000001 42....+000000S1 43....+00001500\n"
        "410002+00000002 42....+000000BS 43....+00001800",
        "410001+00000030 42....+000000S1 43....+00001500",
    ],
)
def test_each_way_of_marking_a_station(read, record):
    assert stations(read(f"{record}\n{SHOT}")) == [("S1", 1.5)]


def test_feature_codes_open_no_station(read):
    codes = "410001+00000002 42....+00000000 43....+00000000\n410001+0000TREE 42....+00000OAK"
    assert stations(read(f"{SHOT}\n{codes}\n{SHOT}")) == [(None, None)]


@pytest.mark.parametrize(
    "word", ["21.322+10055556", "21.323+09050000", "21.324+09030000", "21.325+16088889"]
)
def test_angle_units(read, word):
    assert sightings(read(f"110001+00000001 {word}"))[0].hz / GON == approx(100.55556, abs=5e-6)


@pytest.mark.parametrize(
    ("digit", "metres"), [("0", 100), ("6", 10), ("8", 1), ("1", 30.48), ("7", 3.048)]
)
def test_length_units(read, digit, metres):
    assert sightings(read(f"110001+00000001 31..0{digit}+00100000"))[0].slope == approx(metres)


def test_an_unstated_foot_is_reported_until_settled(read):
    text = "110001+00000001 31..01+03937000"
    assert 'foot = "us-ft"' in read(text, station="A").warnings[0]
    book = read(text, station="A", foot="us-ft")
    assert (sightings(book)[0].slope, book.warnings) == (approx(1200, abs=1e-9), [])


@pytest.mark.parametrize(
    "words", ["51..1.+0012-034", "51....+000000000012-034", "58..16-00000340 59..16+00120000"]
)
def test_corrections_are_reported_as_applied(read, words):
    (shot,) = sightings(read(f"{SHOT} {words}"))
    assert (shot.ppm, shot.prism_constant, shot.corrected) == (12, approx(-0.034), True)
    assert shot.slope == 10


def test_a_change_of_height_parts_unnamed_setups_which_the_user_can_name(read):
    text = f"{SHOT} 88..10+00001500\n{SHOT} 88..10+00001500\n{SHOT} 88..10+00001620"
    assert "2 setups, from lines 1, 3" in read(text).warnings[0]
    assert stations(read(text, station="A, B")) == [("A", 1.5), ("B", 1.62)]
    with pytest.raises(InputError, match="2 setups"):
        read(text, station="A")


def test_station_coordinates_on_each_line_find_the_stored_point(read):
    text = (
        "110001+0000000A 81..10+00001000 82..10+00002000\n"
        f"{SHOT} 84..10+00001000 85..10+00002000\n{SHOT} 84..10+00005000 85..10+00002000"
    )
    book = read(text)
    assert [setup.station for setup in book.setups] == ["A", None]
    assert book.points[0].keyed_in


def test_a_zero_distance_is_none_and_a_cut_word_is_refused(read):
    assert sightings(read(SHOT.replace("00010000", "00000000")))[0].slope is None
    with pytest.raises(InputError, match=r"f:1: .*cut short"):
        read(SHOT[:-1])


def test_staff_readings_are_not_taken_for_distances(read):
    book = read(f"{SHOT}\n110003+00000008 32...8+02505000 331.08+00125972", station="A")
    assert len(sightings(book)) == 1
    assert book.warnings[0].startswith("f:2: staff readings")
