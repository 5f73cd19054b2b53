"""Predictions against dense algebra and the textbook."""

import math

import numpy as np
import pytest

import geounc as gu
from tests.planning import jobs
from tests.planning.dense import MGON, MODEL, Dense
from tests.planning.jobs import GON, K95, SIX, along

NO_CENTRING = {"instrument_centring": None, "target_centring": None}


def shaped(shape, heights):
    rng = np.random.default_rng(3)
    points, names = jobs.traverse(
        4, rng, closing=shape in ("connecting", "network"), heights=heights
    )
    if shape == "loop":
        points["N4"] = (points["B"][0] + 90, points["B"][1] - 260, *points["N4"][2:])
        names += ["B", "A"]
    setups = along(names, 2)
    if shape == "network":
        setups += [("N2", ["A", "N4", "C"], 3), ("D", ["N1"], 1)]
    return points, setups


def assert_same(document, dense):
    for name in dense.new:
        point, covariance = document["points"][name], dense.covariance(name)
        found = [point[f"u_{axis}"] for axis in ("east", "north", "height")[: dense.size]]
        assert found == pytest.approx(np.sqrt(covariance.diagonal()), rel=1e-5)
        assert list(point["ellipse"].values()) == pytest.approx(dense.ellipse(name), rel=1e-5)
        assert document["budgets"][name] == pytest.approx(
            dense.budget(name), abs=1e-5 * covariance.trace()
        )
    assert set(document["budgets"]) == set(dense.new)
    for pair in document["pairs"]:
        assert pair["ellipse"]["major"] == pytest.approx(
            dense.ellipse(pair["from"], pair["to"])[0], rel=1e-5
        )


@pytest.mark.parametrize("centring", ["per-setup", "forced", "independent"])
@pytest.mark.parametrize("heights", [False, True], ids=["2D", "3D"])
@pytest.mark.parametrize("shape", ["open", "connecting", "loop", "network"])
def test_ellipses_budgets_and_reliability_match_dense_algebra(tmp_path, shape, heights, centring):
    points, setups = shaped(shape, heights)
    job = jobs.write(
        tmp_path,
        points,
        setups,
        instrument={"centring": centring, "height": "2 mm"},
        weather={"refraction": "0.13 +- 0.5"},
    )
    document = gu.plan(job, pairs=[("N1", "N4")]).to_dict()
    dense = Dense(points, setups, MODEL | {"height": 0.002, "refraction": 0.5}, centring)
    assert document["dimension"] == dense.size
    assert_same(document, dense)
    for row, redundancy, mdb in zip(document["observations"], *dense.reliability(), strict=True):
        assert row["redundancy"] == pytest.approx(redundancy, abs=1e-5)
        if row["mdb"] is None:
            assert abs(redundancy) < 1e-6
        else:
            unit = GON if row["kind"] in ("direction", "zenith") else 1
            assert row["mdb"] == pytest.approx(unit * mdb, rel=1e-3)


def test_weighted_control_azimuths_and_the_atmosphere_match_dense_algebra(tmp_path):
    setups = along(list(SIX), 2)
    plan = {"azimuths": [{"station": "1", "target": "2", "uncertainty": "1.5 mgon"}]}
    job = jobs.write(tmp_path, SIX, setups, plan=plan, weather={"temperature": "15 degC +- 5 K"})
    rows = [
        f"{n},{e},{north}" + (",0.004,0.004" if fixed else ",,")
        for n, (e, north, fixed) in SIX.items()
    ]
    (tmp_path / "points.csv").write_text("\n".join(["point,east,north,u_east,u_north", *rows]))
    air = gu.Instrument().accuracy_in(gu.Weather(temperature="15 degC +- 5 K")).atmosphere
    assert air == pytest.approx(5e-6, rel=0.1)  # about 1 ppm for each kelvin
    dense = Dense(
        {name: (*each[:2], False) for name, each in SIX.items()},
        setups,
        MODEL | {"atmosphere": air},
        azimuths=[("1", "2", 1.5 * MGON)],
        control=dict.fromkeys("ABCD", 0.004),
    )
    assert_same(gu.plan(job).to_dict(), dense)


def straight(legs, length, closing):
    """Due east, with the control's own sights as long as a leg."""
    last = legs + 2 if closing else legs + 1
    return {f"P{n}": (length * n, 0.0, n < 2 or (closing and n > legs)) for n in range(last + 1)}


@pytest.mark.parametrize(("legs", "length", "sets"), [(1, 300, 1), (5, 100, 2), (20, 250, 4)])
def test_a_straight_open_traverse_follows_the_textbook(tmp_path, legs, length, sets):
    points = straight(legs, length, closing=False)
    plan = {"traverse": list(points), "sets": sets}
    result = gu.plan(jobs.write(tmp_path, points, plan=plan, instrument=NO_CENTRING))
    end = result.to_dict()["points"][f"P{legs + 1}"]
    angle, distance = MGON * math.sqrt(2 / sets), 0.002 + 2e-6 * length
    across = angle * length * math.sqrt(legs * (legs + 1) * (2 * legs + 1) / 6)
    # Every leg but the last is measured from both ends.
    lengthwise = distance * math.sqrt((legs - 1) / 2 + 1)
    assert (end["u_east"], end["u_north"]) == pytest.approx((lengthwise, across), rel=1e-8)
    expected = {"direction": across**2, "distance": lengthwise**2}
    assert result.budget(f"P{legs + 1}") == pytest.approx(expected, rel=1e-8)
    assert result.closures == []
    assert len([each for each in result.unchecked if each.startswith("direction")]) == 2 * legs


def test_the_misclosures_of_a_straight_connecting_traverse_follow_the_textbook(tmp_path):
    legs, length = 8, 150
    job = jobs.write(tmp_path, straight(legs, length, closing=True), instrument=NO_CENTRING)
    (closure,) = gu.plan(job).to_dict()["closures"]
    angle, distance = MGON * math.sqrt(2), 0.002 + 2e-6 * length
    across = angle * length * math.sqrt(legs * (legs + 1) * (legs + 2) / 12)
    assert closure["length"] == pytest.approx(legs * length)
    assert closure["angular"] == pytest.approx(3 * GON * angle * math.sqrt(legs + 1))
    assert closure["along"] == pytest.approx(3 * distance * math.sqrt(legs / 2))
    assert closure["across"] == pytest.approx(3 * across)


def test_a_breakthrough_adds_the_errors_of_both_headings(tmp_path):
    west = {f"W{n}": (200.0 * n, 0.0, n < 2) for n in range(6)}
    east = {f"E{n}": (1800 - 200.0 * n, 0.0, n < 2) for n in range(5)}
    pair = {"points": ["W5", "E4"], "azimuth": "100 gon", "across": "50 mm", "along": "5 mm"}
    plan, tolerance = {"traverses": [list(west), list(east)]}, {"pairs": [pair]}
    job = jobs.write(tmp_path, west | east, plan=plan, tolerance=tolerance, instrument=NO_CENTRING)
    checks = {check.kind: check for check in gu.plan(job).checks}
    across = MGON * math.sqrt(2) * 200 * math.sqrt(30 + 14)  # Σ k² for four legs, and for three
    assert checks["across"].value == pytest.approx(1.959964 * across, rel=1e-6)
    assert checks["along"].value == pytest.approx(1.959964 * 0.0024 * math.sqrt(2.5 + 2), rel=1e-6)
    assert not checks["along"].passed


def test_a_free_network_has_the_pseudoinverse_as_its_covariance(tmp_path):
    corners = {"a": (0, 0), "b": (200, 10), "c": (190, 160), "d": (-20, 140)}
    setups = [(name, [t for t in corners if t != name], 1) for name in corners]
    job = jobs.write(tmp_path, {name: (*at, "datum") for name, at in corners.items()}, setups)
    document = gu.plan(job).to_dict()
    # Very loose control tends to the same, once the motions of the whole are projected out.
    dense = Dense(
        {n: (*at, False) for n, at in corners.items()}, setups, control=dict.fromkeys(corners, 10.0)
    )
    motions = np.array([row for e, n in corners.values() for row in ((1, 0, n), (0, 1, -e))], float)
    keep = np.eye(8) - motions @ np.linalg.pinv(motions)
    expected = np.sqrt((keep @ dense.inverse[:8, :8] @ keep).diagonal())
    found = [point[key] for point in document["points"].values() for key in ("u_east", "u_north")]
    assert (document["defect"], found) == (3, pytest.approx(expected, rel=1e-4))


def test_the_plan_offers_correlated_points_and_shapely_outlines(tmp_path):
    result, dense = gu.plan(jobs.write(tmp_path)), Dense(SIX, along(list(SIX), 1))
    gap = result.point("2") - result.point("1")
    assert gu.covariance(gap) == pytest.approx(dense.covariance("2", "1"), rel=1e-5)
    outline = result.ellipses(scale=1000)["1"]
    rim = (np.array(outline.exterior.coords) - SIX["1"][:2]) / 1000
    squares = np.einsum("pi,ij,pj->p", rim, np.linalg.inv(dense.covariance("1")), rim)
    assert squares == pytest.approx(K95**2, rel=1e-5)
    assert result.sights()["1", "2"].length == pytest.approx(math.hypot(150, 120))
    with pytest.raises(gu.InputError, match="between 0 and 1"):
        result.ellipses(95)
