"""Faults that users met in other programs, from the instrument's file through to coordinates."""

import math

import pytest

import geounc as gu
from geounc.units.angles import format_dms
from tests.fieldwork.simulation import adjusted, assert_true_points, refused, warning

NORTH = "110002+0000000A 21.322+00000000 22.322+10000000 31..00+00050000 87..10+00001500"
SHOT = "110003+0000000P {} 22.322+10000000 31..00+00100000 87..10+00001000"
STATION = "410001+00000002 42....+000000S1 43....+00001500"
DROP = 0.87 * 100**2 / 12_756_000


def saved(folder, *lines, end="\n"):
    (folder / "day").write_bytes(end.join(lines).encode())
    return folder / "day"


def at(degrees, height):
    return (
        100 * math.sin(math.radians(degrees)),
        100 * math.cos(math.radians(degrees)),
        height + DROP,
    )


@pytest.mark.parametrize("end", ["\n", "\r"])
@pytest.mark.parametrize("angle", ["21.323+09050000", "21.324+09030000", "21.325+16088889"])
def test_gsi_in_any_angle_unit_and_with_any_line_end(tmp_path, angle, end):
    result = adjusted(saved(tmp_path, STATION, NORTH, SHOT.format(angle), end=end))
    assert_true_points(result, {"S1": (0, 0, 0), "P": at(90.5, 0.5)})


def test_a_file_with_no_sightings_is_an_error(tmp_path):
    assert "no observations" in refused(saved(tmp_path, STATION))


def test_a_gsi_station_with_coordinates(tmp_path):
    station = "110001+000000S1 84..10+00001000 85..10+00002000 86..10+00000100 88..10+00001500"
    result = adjusted(saved(tmp_path, station, NORTH, SHOT.format("21.322+10000000")))
    assert_true_points(result, {"S1": (1, 2, 0.1), "P": (101, 2, 0.6 + DROP)})


def test_a_station_with_no_record_can_be_named(tmp_path):
    shots = ["SS,1,2.000,12.000,104.4031,99.0992,11:50:34,", "SS,2,2.0,10.0,4.4031,100.0,11:51:00,"]
    saved(tmp_path, "CO,TI  INPUT  th 1.250 m  ih 1.500 m", *shots)
    job = tmp_path / "job.toml"
    job.write_text('observations = "day"\nangle_unit = "gon"\n')
    warning(adjusted(job), 'station = "')
    job.write_text(job.read_text() + 'station = "S"')
    points = adjusted(job)["points"]
    assert points["2"]["height"] - points["S"]["height"] == pytest.approx(-0.5, abs=1e-4)


def test_level_sights_in_packed_degrees_stay_level(tmp_path):
    shots = ["SS,1,1.5,100.000,45.3000,90.0000,,", "SS,2,1.5,100.000,133.4800,90.0000,,"]
    shots += ["SS,3,1.5,100.000,20.2,90.0000,,"]
    result = adjusted(saved(tmp_path, "CO,Angle Units: DDDMMSS", "ST,S,,,,1.5,0,0", *shots))
    assert_true_points(result, {"1": at(45.5, 0), "2": at(133.8, 0), "3": at(20 + 1 / 3, 0)})


def test_rounding_never_prints_sixty_seconds():
    assert format_dms(math.radians(321 + 1 / 60 + 59.9 / 3600), 0) == "321-02-00"


def test_the_two_feet_differ_by_metres_on_a_state_plane(tmp_path):
    def station(unit):
        records = [f"MO,AD0,UN{unit},SF1.0,EC0,EO0.0,AU0", "OC,OPS,N 2000000,E 6000000,EL0"]
        records += [f"SS,OPS,FP{hz},AR{hz},ZE90.0000,SD100" for hz in (10, 90)]
        return adjusted(saved(tmp_path, *records))["points"]["S"]

    international, survey = station(0), station(2)
    gaps = [survey[key] - international[key] for key in ("north", "east")]
    assert gaps == pytest.approx([1.22, 3.66], abs=0.005)


@pytest.mark.parametrize("check", ["", "S,B,180,90,30,1.5,1.5\nB,S,0,90,30.001,1.5,1.5\n"])
def test_rounding_gives_a_very_short_side_shot_no_test(tmp_path, check):
    rows = "".join(f"S,P{n},{7 * n},88.4,{0.1 + n / 500},1.5,0\n" for n in range(40))
    book = tmp_path / "book.csv"
    book.write_text(f"station,target,hz,zenith,slope,hi,ht\nS,A,0,91,20,1.5,1.5\n{rows}{check}")
    observations = gu.adjust(book, angle_unit="deg").observations
    shots = [each for each in observations if each.target.startswith("P")]
    assert len(shots) == 120
    assert all(each.w is None and each.mdb is None for each in shots)
