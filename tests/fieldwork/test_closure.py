"""Closures, the blunders that they point at, and the hints from residuals."""

import math
import re

import numpy as np
import pytest

from geounc.fieldwork import hints
from tests.fieldwork.simulation import (
    GON,
    TRAVERSE,
    Crew,
    adjusted,
    assert_true_points,
    refused,
    traverse_job,
    warning,
    write_job,
)
from tests.support import geounc

LEVEL = "station,target,hz,horizontal"
RING = {
    "P": (0, 0, 10),
    "Q": (180, -40, 12),
    "R": (330, 90, 15),
    "S": (240, 260, 11),
    "T": (20, 170, 9),
}
BRACED = {
    "A": (0, 0, 0),
    "B": (210, 10, 2),
    "C": (260, 190, 5),
    "D": (-30, 150, 1),
    "E": (90, 70, 3),
}


def straight(folder, keys=""):
    """Three legs of 100 m due north, each 10 mm long, with 4 mgon too much at P."""
    rows = ["B,A,0,", "B,P,200,100.01", "P,B,0,", "P,Q,200.004,100.01", "Q,P,0,"]
    rows += ["Q,C,200,100.01", "C,Q,0,", "C,D,200,"]
    control = {"A": (0, -100), "B": (0, 0), "C": (0, 300), "D": (0, 400)}
    instrument = '[instrument]\ndirection = "1 mgon"\ndistance = "10 mm"'
    return write_job(folder, rows, control, keys, instrument, LEVEL)


def ring(folder, keys="", **crew):
    return write_job(folder, Crew(RING, **crew).traverse("TPQRSTP"), keys=keys)


def braced(folder, control="AB", keys="", points=BRACED, **crew):
    crew = Crew(points, **crew)
    rows = [row for at in points for row in crew.setup(at, [t for t in points if t != at])]
    return write_job(folder, rows, {name: points[name] for name in control}, keys)


def test_a_straight_traverse_by_hand(tmp_path):
    (closure,) = adjusted(straight(tmp_path))["closures"]
    assert (closure["kind"], closure["points"], closure["angles"]) == ("connecting", [*"BPQC"], 4)
    assert closure["angular"]["value"] == pytest.approx(0.004)
    assert closure["angular"]["limit"] == pytest.approx(3 * 0.002 * math.sqrt(4))
    # With 1 mgon taken from each angle, the legs run at -1, 2 and 1 mgon.
    across = 100.01 * 0.002 / GON
    assert closure["across"]["value"] == pytest.approx(across, rel=1e-4)
    assert closure["along"]["value"] == pytest.approx(0.03, rel=1e-4)
    assert closure["along"]["limit"] == pytest.approx(3 * 0.01 * math.sqrt(3), rel=1e-4)
    levers = np.array([300, 200, 100, 0]) - 150
    assert closure["across"]["limit"] == pytest.approx(
        3 * np.linalg.norm(levers) * 0.002 / GON, rel=1e-3
    )
    assert closure["ratio"] == pytest.approx(300.03 / math.hypot(0.03, across), rel=1e-4)
    assert closure["unbalanced"] == pytest.approx(math.hypot(0.03, 4 * across), rel=1e-4)
    compass = closure["compass_rule"]["P"]
    assert (compass["east"], compass["north"]) == pytest.approx(
        (-across / 2 - across / 3, 100), abs=1e-6
    )


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ('angular_closure = "2.1 mgon"', 0),
        ('angular_closure = "1.9 mgon"', 1),
        ('closure_ratio = "1:9 900"', 0),
        ("closure_ratio = 10000", 1),
        ('linear_closure = "1 mm + 100 ppm"', 0),
        ('linear_closure = "30 mm"', 1),
    ],
)
def test_the_limits_of_the_job_set_the_exit_status(tmp_path, limit, status):
    result = adjusted(straight(tmp_path, f"[tolerance]\n{limit}"), status=status)
    assert result["closures"][0]["meets_tolerance"] == (status == 0)


def test_a_limit_with_nothing_to_check_warns(tmp_path):
    job = straight(tmp_path, '[tolerance]\nlevelling_closure = "3 mm"')
    warning(adjusted(job), "job.toml:5", "not checked")


@pytest.mark.parametrize("names", ["ABPQCD", "BPQC", "DCQPBA"])
def test_a_traverse_that_the_job_names(tmp_path, names):
    (closure,) = adjusted(straight(tmp_path, f"traverses = [{list(names)}]"))["closures"]
    assert abs(closure["angular"]["value"]) == pytest.approx(0.004)
    assert closure["along"]["value"] == pytest.approx(0.03, rel=1e-4)


@pytest.mark.parametrize(
    ("names", "cause"), [("BXC", '"X"'), ("BQC", "no distance"), ("BPQ", "neither control")]
)
def test_a_named_traverse_that_is_none(tmp_path, names, cause):
    message = refused(straight(tmp_path, f"traverses = [{list(names)}]"))
    assert "job.toml:4" in message
    assert cause in message


def test_a_loop_is_found_and_runs_as_it_was_walked(tmp_path):
    (closure,) = adjusted(ring(tmp_path))["closures"]
    assert (closure["kind"], closure["points"]) == ("loop", [*"PQRSTP"])
    assert closure["linear"]["value"] == pytest.approx(0, abs=2e-4)
    assert max(each["shift"] for each in closure["compass_rule"].values()) < 2e-4


def test_a_metre_too_much_is_shown_and_then_traced_to_its_leg(tmp_path):
    job = ring(tmp_path, seed=3, slope_errors={("R", "S"): 1, ("S", "R"): 1})
    (closure,) = adjusted(job)["closures"]
    assert closure["linear"]["value"] == pytest.approx(1, abs=0.02)
    assert closure["suspects"] == [
        {"kind": "leg", "points": ["R", "S"], "size": pytest.approx(1, abs=0.02)}
    ]
    report = geounc("adjust", job).stdout
    assert report.index("misclosure") < report.index("R-S is")


@pytest.mark.parametrize("size", [0.1, -10, 100])
@pytest.mark.parametrize(("station", "fore"), ["B1", "23", "CD"])
def test_a_wrong_angle_is_traced_to_its_station(tmp_path, station, fore, size):
    run = geounc("adjust", traverse_job(tmp_path, seed=4, hz_errors={(station, fore): size}))
    way = "large" if size > 0 else "small"
    assert re.search(rf"Likely cause: the angle at {station} is \S+ \S+ too {way}\.", run.stderr)


def test_a_wrong_distance_from_one_end_is_traced(tmp_path):
    result = adjusted(traverse_job(tmp_path, seed=5, slope_errors={("3", "4"): 0.3}))
    warning(result, "leg 3-4, whose distances differ")


def test_levelling_closes_against_the_root_of_its_length(tmp_path):
    rows = ["A,1,1.000,1000", "1,2,2.000,2000", "2,B,-0.488,1000"]
    job = write_job(
        tmp_path,
        rows,
        {"A": ("", "", 10), "B": ("", "", 12.5)},
        '[tolerance]\nlevelling_closure = "5 mm"',
        '[instrument]\nlevelling = "3 mm"',
        "from,to,dh,length",
    )
    result = adjusted(job, status=1)
    expected = {"value": 0.012, "limit": 0.018, "tolerance": 0.010}
    assert result["closures"][0]["height"] == pytest.approx(expected)
    assert result["points"]["1"]["height"] == pytest.approx(10.997)


@pytest.mark.parametrize("flags", [(), ("--snoop",)])
def test_a_wrong_prism_on_one_target(tmp_path, flags):
    errors = {(station, "C"): 0.0231 for station in BRACED}
    hint = warning(adjusted(braced(tmp_path, seed=6, slope_errors=errors), *flags), "prism")
    assert float(re.search(r"to C seem ([\d.]+) mm too long", hint)[1]) == pytest.approx(
        23.1, abs=4
    )


@pytest.mark.parametrize("targets", ["C", "ABCDE"])
def test_the_key_in_a_prism_hint_mends_the_job(tmp_path, targets):
    errors = {(station, target): -0.03 for station in BRACED for target in targets}
    hint = warning(adjusted(braced(tmp_path, slope_errors=errors)), "seem 30.0 mm too short")
    keys = re.search(r"prism_corrections = \{.*\}", hint)[0]
    result = adjusted(braced(tmp_path, keys=keys, slope_errors=errors))
    assert_true_points(result, BRACED)
    assert result["warnings"] == []


def test_ground_distances_against_grid_control(tmp_path):
    def job(keys):
        rows, control = ["A,B,0,400.000", "A,P,100,100"], {"A": (0, 0), "B": (0, 399.84)}
        return write_job(tmp_path, rows, control, keys, header=LEVEL)

    warning(adjusted(job("")), "400 ppm too long", "0.999600", "scale_factor")
    result = adjusted(job("scale_factor = 0.9996"))
    assert result["sigma0"] == pytest.approx(0, abs=1e-6)
    assert result["points"]["P"]["east"] == pytest.approx(99.96)


def test_a_traverse_that_lacks_its_scale_factor(tmp_path):
    result = adjusted(traverse_job(tmp_path, seed=7, scale=0.9996))
    assert "scale" in [each["kind"] for each in result["closures"][0]["suspects"]]
    assert re.search(r"factor of 0\.999(59|60)", warning(result, "would fit"))
    assert_true_points(
        adjusted(traverse_job(tmp_path, "scale_factor = 0.9996", scale=0.9996)), TRAVERSE
    )


def test_a_wrong_refraction_coefficient(tmp_path):
    wide = {name: (4 * east, 4 * north, up) for name, (east, north, up) in BRACED.items()}
    warning(adjusted(braced(tmp_path, points=wide, refraction=-1.5)), 'refraction = "-1.50 +-')


def test_one_blunder_gives_no_hint(tmp_path):
    result = adjusted(braced(tmp_path, seed=8, slope_errors={("A", "C"): 0.05}))
    assert not [each for each in result["warnings"] if "seem" in each]


def test_a_good_fit_costs_no_search_for_hints(tmp_path, monkeypatch):
    monkeypatch.setattr(hints, "_estimate", lambda *_: pytest.fail("solved again"))
    assert adjusted(braced(tmp_path, seed=9))["global_test"]["passed"]
