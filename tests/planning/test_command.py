"""The verdict, the job's keys, and the way from plan to book to adjustment."""

import math

import numpy as np
import pytest

import geounc as gu
from tests.planning import jobs
from tests.planning.dense import MODEL, Dense
from tests.planning.jobs import K95, SIX
from tests.support import geounc

TRAVERSE = {"traverse": list(SIX)}
DENSE = Dense(SIX, jobs.along(list(SIX), 1))
HILLY = {name: (*each[:2], 100 + 3.0 * n, each[2]) for n, (name, each) in enumerate(SIX.items())}


def test_the_json_has_the_promised_keys_and_setups_extend_a_traverse(tmp_path):
    plan = TRAVERSE | {"sets": 2, "setup_minutes": 8, "pointing_minutes": 1.5}
    setups = [("1", ["B", "2", "C"], 3), ("D", ["C", "2"], 1)]
    job = jobs.write(tmp_path, SIX, setups, plan=plan, top={"observations": ["to-come.csv"]})
    run = geounc("plan", job, "--json")
    assert [(each["station"], each["targets"], each["sets"]) for each in run.json["setups"]] == [
        ("B", ["A", "1"], 2),
        setups[0],
        ("2", ["1", "C"], 2),
        ("C", ["2", "D"], 2),
        setups[1],
    ]
    assert run.json["minutes"] == 5 * 8 + 1.5 * (4 + 9 + 4 + 4 + 2)
    assert (run.status, run.json["meets_tolerance"], run.json["blocked"]) == (0, None, [])
    assert run.json == gu.plan(job).to_dict()


@pytest.mark.parametrize(("share", "status"), [(1.001, 0), (0.999, 1)])
@pytest.mark.parametrize("key", ["point", "height", "relative", "redundancy", "blunder_shift"])
def test_each_tolerance_is_judged_at_its_limit(tmp_path, key, share, status):
    dense = Dense(HILLY, jobs.along(list(SIX), 1))
    redundancy, mdb = dense.reliability()
    shifts = [
        mdb[row]
        * np.linalg.norm((dense.pick(end) @ dense.gain)[: 2 if kind == "direction" else 3, row])
        for row, (kind, *ends) in enumerate(dense.labels)
        for end in ends
    ]
    size = {
        "point": K95 * max(dense.ellipse(name)[0] for name in "12"),
        "height": 1.959964 * max(math.sqrt(dense.covariance(name)[2, 2]) for name in "12"),
        "relative": K95 * max(dense.ellipse(*pair)[0] for pair in ("1B", "12", "2C")),
        "blunder_shift": max(shifts),
    }
    limit = redundancy.min() / share if key == "redundancy" else f"{share * size[key]} m"
    run = geounc("plan", jobs.write(tmp_path, HILLY, tolerance={key: limit}))
    assert run.status == status
    assert ("FAILED" if status else "PASSED") in run.stdout.split("Tightest")[0]


@pytest.mark.parametrize(
    ("unit", "constant", "size"), [("m", 0.02, 1), ("ft", 0.07 * 0.3048, 0.3048)]
)
def test_the_alta_preset_holds_between_adjacent_corners(tmp_path, unit, constant, size):
    tolerance = {"relative": "ALTA/NSPS", "corners": ["B", "1", "C", "2"]}
    checks = gu.plan(jobs.write(tmp_path, top={"length_unit": unit}, tolerance=tolerance)).checks
    expected = {
        f"{a}-{b}": constant + 50e-6 * size * math.dist(SIX[a][:2], SIX[b][:2])
        for a, b in ("B1", "1C", "C2", "2B")
    }
    assert {check.subject: check.limit for check in checks} == pytest.approx(expected)


def test_a_listed_point_that_nothing_reaches_fails_unless_it_does_not_matter(tmp_path):
    points = SIX | {"X": (1500.0, 2500.0, False)}
    for plan, tolerance, met in (
        ({}, {}, False),
        ({"optional": ["X"]}, {}, True),
        ({}, {"points": ["1"]}, True),
    ):
        job = jobs.write(
            tmp_path, points, plan=TRAVERSE | plan, tolerance={"point": "1 m"} | tolerance
        )
        assert gu.plan(job).meets_tolerance is met


def test_a_height_tolerance_is_not_passed_in_silence_by_a_plane_design(tmp_path):
    result = gu.plan(
        jobs.write(tmp_path, HILLY, top={"dimension": 2}, tolerance={"height": "1 mm"})
    )
    assert result.meets_tolerance is None
    assert "heights are not checked" in result.warnings[0]


def test_a_closure_limit_that_sound_work_may_exceed_is_warned_of(tmp_path):
    run = geounc("plan", jobs.write(tmp_path, tolerance={"angular_closure": "1 mgon"}))
    assert "B to C: the job's closure limit" in run.stderr
    assert "the job allows" in run.stdout


def test_compare_gives_what_each_job_would_give_alone(tmp_path):
    fine = {"direction": "0.3 mgon", "distance": "1 mm + 1 ppm"}
    job = jobs.write(tmp_path, tolerance={"point": "5 mm"}, **{"instruments.fine": fine})
    rows = gu.plan(job, compare=["forced", "fine", "Leica TS60"]).comparison
    assert [row.name for row in rows] == ["as stated", "forced", "fine", "Leica TS60"]
    setups = jobs.along(list(SIX), 1)
    bare = {"direction": 0.3 * MODEL["direction"], "distance": (0.001, 1e-6)}
    for row, dense in zip(
        rows, (DENSE, Dense(SIX, setups, MODEL, "forced"), Dense(SIX, setups, bare)), strict=False
    ):
        assert row.major == pytest.approx(K95 * max(dense.ellipse(n)[0] for n in "12"), rel=1e-5)
        assert row.meets_tolerance == (row.major <= 0.005)
    assert rows[3].source == "target centring"  # the catalogue leaves the job's centring alone
    assert "Leica TS60" in geounc("plan", job, "--compare", "Leica TS60").stdout


def test_simulated_surveys_fall_inside_the_ellipses_as_often_as_promised(tmp_path):
    job = jobs.write(tmp_path, HILLY, instrument={"height": "2 mm"})
    run = geounc("plan", job, "--simulate", 200, "--json").json["simulation"]
    margin = 3 * math.sqrt(0.95 * 0.05 / 200)
    assert [run["inside"], run["heights_inside"]] == pytest.approx([0.95, 0.95], abs=margin)
    assert (run["runs"], run["unconverged"], list(run["by_point"])) == (200, 0, ["1", "2"])
    assert (
        gu.plan(job, simulate=3, seed=4).simulation == gu.plan(job, simulate=3, seed=4).simulation
    )
    assert "Points inside their ellipses" in geounc("plan", job, "--simulate", 1).stdout


@pytest.mark.parametrize("centring", ["per-setup", "forced"])
@pytest.mark.parametrize("points", [SIX, HILLY], ids=["2D", "3D"])
def test_the_filled_book_achieves_what_was_planned(tmp_path, points, centring):
    book = tmp_path / "book.csv"
    job = jobs.write(
        tmp_path,
        points,
        [("1", ["C"], 3), ("D", ["2"], 1)],
        plan=TRAVERSE | {"sets": 2},
        top={"observations": ["book.csv"]},
        instrument={"centring": centring, "height": "1 mm"},
        weather={"temperature": "15 degC +- 3 K", "refraction": "0.13 +- 0.3"},
        tolerance={"point": "8 mm"},
    )
    planned = geounc("plan", job, "--book", book, "--json").json
    assert geounc("plan", job, "--book", book).status == 0  # an empty book may be replaced
    jobs.fill_book(book, points, np.random.default_rng(2))
    run = geounc("adjust", job, "--json")
    assert (run.status, run.json["meets_tolerance"], run.json["dof"]) == (0, True, planned["dof"])
    for name in "12":
        point, beside = run.json["points"][name], run.json["planned"][name]
        assert (point["east"], point["north"]) == pytest.approx(points[name][:2], abs=0.005)
        assert beside["planned_major"] == pytest.approx(
            K95 * planned["points"][name]["ellipse"]["major"]
        )
        assert beside["major"] == pytest.approx(beside["planned_major"], rel=1e-3)
        assert beside["height"] == (
            None if points is SIX else pytest.approx(beside["planned_height"], rel=1e-3)
        )
    assert "Achieved beside planned" in geounc("adjust", job).stdout

    filled = book.read_bytes()
    for path in (book, tmp_path / "points.csv"):
        assert "is no empty book" in geounc("plan", job, "--book", path).stderr
    assert book.read_bytes() == filled


def test_fewer_sets_than_planned_show_and_can_fail_the_tolerance(tmp_path):
    gu.plan(jobs.write(tmp_path)).save_book(tmp_path / "book.csv")
    jobs.fill_book(tmp_path / "book.csv", SIX, np.random.default_rng(2))
    achieved = K95 * max(DENSE.ellipse(name)[0] for name in "12")
    common = {"top": {"observations": ["book.csv"]}, "tolerance": {"point": f"{0.99 * achieved} m"}}
    job = jobs.write(tmp_path, plan=TRAVERSE | {"sets": 6}, **common)
    assert (geounc("plan", job).status, geounc("adjust", job).status) == (0, 1)
    beside = gu.adjust(job).to_dict()["planned"].values()
    assert all(each["major"] > 1.01 * each["planned_major"] for each in beside)

    broken = gu.adjust(jobs.write(tmp_path, plan={"traverse": ["A", "B", "9"]}, **common))
    assert broken.meets_tolerance is False
    assert any("The plan is left out" in each and '"9"' in each for each in broken.warnings)


@pytest.mark.parametrize(
    ("tables", "flags", "message"),
    [
        (
            {"plan": {"traverse": ["A", "B", "12"]}},
            [],
            'job.toml:9: plan.traverse: the point list has no position for "12"',
        ),
        ({"plan": {"traverse": ["A", "B"]}}, [], "a backsight, a station and a foresight"),
        ({"plan": {"traverse": ["A", "B", "B"]}}, [], "sighted from itself"),
        ({"plan": {"sets": 2}}, [], "nothing to observe"),
        ({"plan": TRAVERSE | {"sets": 0}}, [], "plan.sets"),
        ({"plan": TRAVERSE | {"min_sets": 3, "max_sets": 2}}, [], "above max_sets"),
        ({"plan": TRAVERSE | {"min_sight": 90, "max_sight": 50}}, [], "not above min_sight"),
        ({"plan": TRAVERSE | {"max_sight": 5}}, [], "No sight is left"),
        (
            {"plan": TRAVERSE | {"obstacles": "gone.wkt"}},
            [],
            "job.toml:10: plan.obstacles: there is no file",
        ),
        ({"setups": None}, [], "has no [plan]"),
        ({"top": {"dimension": 3}}, [], "a rough height"),
        ({"instrument": {"distance": None}}, [], "no distance accuracy"),
        ({"points": {n: (*p[:2], False) for n, p in SIX.items()}}, [], "holds the network"),
        ({"tolerance": {"point": "8"}}, [], "tolerance.point"),
        ({"tolerance": {"point": "0 mm"}}, [], "not above zero"),
        ({"tolerance": {"pairs": [["1", "2"]]}}, [], "has no limit"),
        ({"tolerance": {"corners": ["1", "2"]}}, [], "needs a limit"),
        ({}, ["--optimise"], "no tolerance to optimise for"),
        ({}, ["--budget", "7"], 'no point "7"'),
        ({}, ["--compare", "forcd"], "forced"),
        ({}, ["--simulate", "0"], "from 1 up"),
        ({}, ["--book", "book.xlsx"], "written as CSV"),
        ({}, ["--book", "a.csv", "--out", "a.csv"], "both name it"),
    ],
)
def test_bad_input_is_explained(tmp_path, monkeypatch, tables, flags, message):
    monkeypatch.chdir(tmp_path)
    run = geounc("plan", jobs.write(tmp_path, **tables), *flags)
    assert (run.status, run.stdout) == (2, "")
    assert message in run.stderr


def test_a_free_design_with_a_hinge_meets_no_tolerance(tmp_path):
    """Two triangles share B, where no angle joins them."""
    places = {"A": (0, 0), "P": (0, 90), "B": (100, 50), "Q": (200, 0), "R": (200, 110)}
    points = {name: (*place, "datum") for name, place in places.items()}
    setups = [
        ("A", ["P", "B"], 1),
        ("P", ["A", "B"], 1),
        ("Q", ["R", "B"], 1),
        ("R", ["Q", "B"], 1),
    ]
    job = jobs.write(tmp_path, points, setups, tolerance={"point": "50 mm"})
    run = geounc("plan", job, "--book", tmp_path / "book.csv")
    assert run.status == 1
    assert "NOT RIGID" in run.stdout
    assert gu.plan(job, optimise=True).meets_tolerance

    jobs.fill_book(tmp_path / "book.csv", points, np.random.default_rng(1))
    top = {"observations": ["book.csv"]}
    run = geounc(
        "adjust", jobs.write(tmp_path, points, None, top=top, tolerance={"point": "50 mm"})
    )
    assert run.status == 1
    assert "NOT RIGID" in run.stdout
