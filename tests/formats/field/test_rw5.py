import math

import pytest
from pytest import approx

from geounc.errors import InputError
from tests.formats.field.reading import sightings
from tests.formats.field.samples import (
    GON,
    HZ,
    SAMPLES,
)

METRIC = "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0\nOC,OP1\n"


def test_the_two_feet_part_state_plane_coordinates(read):
    ft, us = (read(f"--MO,AD0,UN{n}\nSP,PN1,N 2000000,E 6000000").points[0] for n in "02")
    assert (us.north - ft.north, us.east - ft.east) == approx((1.22, 3.66), abs=0.005)


@pytest.mark.parametrize(
    ("field", "degrees"),
    [
        ("AR133.4800", 133.8),
        ("AR20.2", 20 + 1 / 3),
        ("AR-0.0330", -3.5 / 60),
        ("AL10", 350),
        ("DR10", 190),
        ("DL10", 170),
        ("AZ10", 10),
        ("BRS10.3000W", 190.5),
    ],
)
def test_horizontal_angles(read, field, degrees):
    (shot,) = sightings(read(f"{METRIC}SS,OP1,FP2,{field},VA-9,HD10"))
    assert (math.degrees(shot.hz), shot.zenith / GON, shot.horizontal) == approx((degrees, 110, 10))


def test_azimuths_do_not_share_the_circle_of_turned_angles(read):
    first, second = sightings(read(f"{METRIC}SS,OP1,FP2,AR10\nSS,OP1,FP3,AZ10"))
    assert first.circle != second.circle


def test_means_are_not_counted_again(read):
    rows = (
        "RB,OP1,BP2,AR0,HR2\nRF,OP1,FP3,AR5,HR1\nSS,OP1,FP3,AR5\n--SS,OP1,FP3,AR5\nSS,OP1,FP3,AR6"
    )
    found = [
        (each.line, each.target, each.target_height) for each in sightings(read(METRIC + rows))
    ]
    assert found == [(3, "2", 2), (4, "3", 1), (7, "3", None)]


def test_a_garbled_row_is_left_out_and_reported(read):
    book = read(f"{METRIC}FD,OP1,FPX.,AR12.0000,ZE-45.1010,SD90.1,--5.0,--\nSS,OP1,FP2,AR1")
    assert [each.target for each in sightings(book)] == ["2"]
    assert book.warnings[0].startswith("f:3: ")


def test_a_resection_joins_the_station_that_follows_it(read):
    book = read(f"{METRIC}SS,OP1,FP2,AR1\nRS,PN1,CR0\nRS,PN2,CR50\nOC,OP9\nSS,OP9,FP4,AR1")
    assert [(each.target, each.circle) for each in book.setups[1].sightings] == [
        ("1", 1),
        ("2", 1),
        ("4", 0),
    ]


def test_degrees_declared_as_gon_must_be_settled(read):
    text = "MO,AD0,UN1,AU1\n" + "SS,OP1,FP2,AR45.3000,ZE90.0010,SD5\n" * 3
    with pytest.raises(InputError, match="angle_unit"):
        read(text)
    assert sightings(read(text, angle_unit="dms"))[0].hz / GON == approx(HZ)
    assert sightings(read(text.replace("ZE90", "ZE99")))[0].hz / GON == approx(45.3)


def test_a_description_keeps_its_commas(read):
    assert sightings(read(SAMPLES["Carlson RW5"]))[1].description == "FENCE,OLD"
