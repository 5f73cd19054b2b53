import math

import pytest
from pytest import approx

from geounc.errors import InputError
from tests.formats.field.reading import sightings, stations
from tests.formats.field.samples import (
    GON,
)

CLEAN = """\
station,target,hz,zenith,slope,hi
A,B,0.0000,100.0000,1234.500,1.500
A,C,50.1250,99.5000,80.250,1.500
"""


def readings(book):
    return [(s.target, s.hz, s.zenith, s.slope) for s in sightings(book)], stations(book)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " | "),
        CLEAN.replace("1234.500", '"1,234.500"'),
        CLEAN.replace("80.250", "80.250 m"),
        CLEAN.replace("\n", ",,\n,,,,,,,\n"),
        CLEAN.replace("A,C", ",C").replace("250,1.500", "250,"),
        CLEAN.replace("hi\n", "hi\n,,gon,gon,m,m\n"),
        CLEAN.replace("\nA,C", "\n# after lunch\nstation,target,hz,zenith,slope,hi\nA,C"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Station and target list, 1 Feb 2024\n\n" + CLEAN,
        " From , Point ID ,HZ (gon), V ,Slope Distance [m],IH" + CLEAN[CLEAN.index("\n") :],
        '"Station","To","Hz_gon","VA","SD","hi"' + CLEAN[CLEAN.index("\n") :],
    ],
)
def test_each_way_of_saving_gives_the_clean_result(read, text):
    book = read(text, angle_unit="gon")
    assert not book.warnings
    assert readings(book) == readings(read(CLEAN, angle_unit="gon"))


@pytest.mark.parametrize(
    "cell",
    ["45-30-15.5", "45 30 15.5", "45:30:15,5", "45°30'15.5\"", "45° 30′ 15.5″", "45d30m15.5s"],
)
def test_dms_speaks_for_itself(read, cell):
    book = read(f"station;target;hz\nA;B;{cell}")
    assert math.degrees(sightings(book)[0].hz) == approx(45 + 30 / 60 + 15.5 / 3600, abs=1e-12)


@pytest.mark.parametrize(("unit", "degrees"), [("gon", 18.18), ("deg", 20.2), ("dms", 61 / 3)])
def test_a_bare_angle_needs_its_unit(read, unit, degrees):
    for header in ("hz", "hz (°)"):
        with pytest.raises(InputError, match=r"f:2: .*angle_unit"):
            read(f"station,target,{header}\nA,B,20.2")
    book = read("station,target,hz\nA,B,20.2", angle_unit=unit)
    assert math.degrees(sightings(book)[0].hz) == approx(degrees)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ('A,B,1,"99,87x",5', 'zenith "99,87x" is not an angle in gon'),
        ("A,B,1,100,NaN", "not a number"),
        ("A,B,1,100,1_000", "not a number"),
        ("A,B,1,100,-5", "negative"),
        ("A,B,1,-2,5", "negative"),
        ("A,B,400.1,100,5", "full turn"),
        ("A,B,1-2-3,100,5", "angle_unit"),
        ("A,,1,100,5", "no target"),
        (",B,1,100,5", "no station"),
        ("A,B,1,5,100,0,5,2", "8 values for 5 columns"),
        ('A,B,1.5,100,"1,234"', "decimal ="),
        ('A,"B,1,100,5\nA,C,1,100,5', "quotation mark"),
    ],
)
def test_a_bad_row_names_its_line_and_cause(read, row, cause):
    with pytest.raises(InputError, match=f"^f:2: .*{cause}"):
        read(f"station,target,hz,zenith,slope\n{row}\n", angle_unit="gon")


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("hz,zenith,distance", "slope or horizontal"),
        ("horizontal,vertical,slope", "directions or distances"),
        ("hz,direction,slope", "mean the same"),
        ("hz,zenith,slope [ft]", "foot ="),
        ("hz,zenith,slope [yd]", "no length"),
    ],
)
def test_an_ambiguous_header_is_not_guessed(read, header, cause):
    with pytest.raises(InputError, match=cause):
        read(f"station,target,{header}\nA,B,1,100,5", angle_unit="gon")


def test_the_decimal_key_settles_a_comma(read):
    text = "station\ttarget\thd\nA\tB\t1,234"
    assert [sightings(read(text, decimal=mark))[0].horizontal for mark in ",."] == [1.234, 1234]


def test_setups_follow_station_and_height_and_sets_carry_down(read):
    rows = "A,1,I,1.5,0\n,2,,,1\n,1,II,,2\nB,1,1,,0\nA,1,,1.6,0\nA,2,,1.7,0"
    book = read(f"station,target,set,hi,hz\n{rows}", angle_unit="gon")
    assert stations(book) == [("A", 1.5), ("B", None), ("A", 1.6), ("A", 1.7)]
    assert [each.set for each in book.setups[0].sightings] == [1, 1, 2]


def test_a_turned_angle_is_two_directions_on_their_own_circle(read):
    book = read("at,backsight,to,angle,hd\nA,B,C,50,9\nA,C,D,70,", angle_unit="gon")
    found = [(each.target, round(each.hz / GON), each.circle) for each in sightings(book)]
    assert found == [("B", 0, 1), ("C", 50, 1), ("C", 0, 2), ("D", 70, 2)]


@pytest.mark.parametrize(
    ("text", "unit", "warning"),
    [
        (CLEAN.replace("slope", "slpoe"), "gon", 'f:1: not read: column "slpoe"'),
        (CLEAN + "A,D,,,,", "gon", "f:4: the row has no readings"),
        (CLEAN + "#A,D,1,100,5,1.5", "gon", "f:4: the row starts with"),
        (CLEAN + "A,D,1,100", "gon", "f:4: the row has fewer values"),
        (CLEAN + "A,D,1,100,5,1.5", "deg", "In gon they would be level"),
        ("at,to,hz\n" + "".join(f"A,{n},{n}.{n}{n}\n" for n in range(11, 30)), "deg", "packed"),
    ],
)
def test_nothing_doubtful_passes_in_silence(read, text, unit, warning):
    (found,) = read(text, angle_unit=unit).warnings
    assert warning in found
