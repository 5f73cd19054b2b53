import json
import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geounc as gu
from tests.planning import jobs

seeds = st.integers(0, 2**32)
centrings = st.sampled_from(["per-setup", "forced", "independent"])


def covariances(job):
    result = gu.plan(job)
    return {name: gu.covariance(result.point(name)) for name in result.names if name[0] == "N"}


def assert_no_worse(before, after):
    """In any direction."""
    for name, covariance in before.items():
        assert np.linalg.eigvalsh(covariance - after[name])[0] > -1e-9 * covariance.trace()
    assert sum(map(np.trace, after.values())) <= sum(map(np.trace, before.values())) * (1 + 1e-9)


def random_design(rng):
    points, names = jobs.traverse(
        rng.integers(2, 6), rng, closing=rng.random() < 0.6, heights=rng.random() < 0.4
    )
    return points, [(s, targets, rng.integers(1, 4)) for s, targets, _ in jobs.along(names, 1)]


def sheds(points, rng, count):
    """Small squares about the points."""
    near = rng.choice([each[:2] for each in points.values()], count)
    return [shapely.box(x, y, x + 14, y + 14) for x, y in near + rng.uniform(-120, 120, (count, 2))]


@settings(max_examples=15)
@given(seeds, centrings)
def test_more_sets_or_more_sights_never_worsen_a_point(tmp_path_factory, seed, centring):
    folder, rng = tmp_path_factory.mktemp("more"), np.random.default_rng(seed)
    points, setups = random_design(rng)
    instrument = {"centring": centring, "height": "2 mm"}
    before = covariances(jobs.write(folder, points, setups, instrument=instrument))
    row = rng.integers(len(setups))
    station, targets, sets = setups[row]
    extra = str(rng.choice([name for name in points if name not in (station, *targets)]))
    for changed in ((station, targets, sets + 1), (station, [*targets, extra], sets)):
        more = [*setups[:row], changed, *setups[row + 1 :]]
        assert_no_worse(
            before, covariances(jobs.write(folder, points, more, instrument=instrument))
        )


@settings(max_examples=15)
@given(seeds, st.floats(0, 2 * math.pi), st.sampled_from([0, 4e5, 6e6]))
def test_rotating_or_shifting_the_site_changes_nothing(tmp_path_factory, seed, turn, shift):
    folder, rng = tmp_path_factory.mktemp("moved"), np.random.default_rng(seed)
    points, setups = random_design(rng)
    setups += [("B", [name for name in points if name != "B"], 1)]
    legs = shapely.LineString([each[:2] for each in points.values()]).buffer(1)
    obstacles = [each for each in sheds(points, rng, 25) if not each.intersects(legs)]
    clockwise = np.array([[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]])

    def planned(move):
        placed = {name: (*move(np.array(each[:2])), *each[2:]) for name, each in points.items()}
        (folder / "site.wkt").write_text(
            "\n".join(shapely.transform(o, move).wkt for o in obstacles)
        )
        plan, tolerance = {"obstacles": "site.wkt", "clearance": 0.5}, {"point": "10 mm"}
        return gu.plan(jobs.write(folder, placed, setups, plan=plan, tolerance=tolerance)).to_dict()

    here, there = planned(lambda at: at), planned(lambda at: at @ clockwise + [shift / 10, shift])
    for key in ("blocked", "setups", "minutes", "meets_tolerance", "dof"):
        assert here[key] == there[key]
    for name, budget in here["budgets"].items():
        first, second = (each["points"][name]["ellipse"] for each in (here, there))
        assert [second["major"], second["minor"]] == pytest.approx(
            [first["major"], first["minor"]], rel=1e-6
        )
        gap = second["azimuth"] - first["azimuth"] - turn * jobs.GON
        assert math.remainder(gap, 200) == pytest.approx(0, abs=0.01)
        assert there["budgets"][name] == pytest.approx(budget, abs=1e-6 * sum(budget.values()))
    redundancies = [[row["redundancy"] for row in each["observations"]] for each in (here, there)]
    assert redundancies[1] == pytest.approx(redundancies[0], abs=1e-6)


@settings(max_examples=12)
@given(seeds, centrings, st.floats(0.6, 1.1))
def test_an_optimised_design_passes_afresh_and_crosses_no_obstacle(
    tmp_path_factory, seed, centring, share
):
    folder, rng = tmp_path_factory.mktemp("optimised"), np.random.default_rng(seed)
    points, names = jobs.traverse(rng.integers(2, 6), rng, heights=rng.random() < 0.3)
    legs = shapely.LineString([each[:2] for each in points.values()]).buffer(1.5)
    obstacles = [each for each in sheds(points, rng, 30) if not each.intersects(legs)]
    site = {"obstacles": "site.geojson", "clearance": 1, "max_sight": 450, "optional": ["N2"]}
    (folder / "site.geojson").write_text(
        json.dumps(shapely.GeometryCollection(obstacles).__geo_interface__)
    )
    common = {"instrument": {"centring": centring, "direction": "3 mgon"}}
    plan = site | {"traverse": names}
    limit = share * jobs.worst_major(
        gu.plan(jobs.write(folder, points, plan=plan, **common)).to_dict()
    )
    common["tolerance"] = {"point": f"{limit} m"}
    found = gu.plan(jobs.write(folder, points, plan=plan, **common), optimise=True)

    setups = [(each.station, list(each.targets), each.sets) for each in found.setups]
    afresh = gu.plan(jobs.write(folder, points, setups, plan=site, **common))
    assert (afresh.meets_tolerance, afresh.minutes, afresh.blocked) == (
        found.meets_tolerance,
        found.minutes,
        [],
    )
    assert (jobs.worst_major(afresh.to_dict()) <= limit * (1 + 1e-8)) == found.meets_tolerance
    assert found.meets_tolerance or share < 1
    for station, targets, _ in setups:
        for target in targets:
            sight = shapely.LineString([points[station][:2], points[target][:2]])
            assert sight.length <= 450
            assert all(sight.distance(each) >= 1 for each in obstacles)
