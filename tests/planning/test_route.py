import itertools

import numpy as np
import pytest
import shapely

import geounc as gu
from tests.planning import jobs

CONTROL = {
    "A": (900.0, 1000.0, True),
    "B": (1000.0, 1000.0, True),
    "C": (1600.0, 1100.0, True),
    "D": (1700.0, 1100.0, True),
}
ROUTE = {"start": ["A", "B"], "end": ["C", "D"]}


def routed(folder, points=CONTROL, tolerance=None, **plan):
    tolerance = tolerance or {"point": "25 mm"}
    return jobs.write(folder, points, plan={"route": ROUTE} | plan, tolerance=tolerance)


def places(result):
    points = result.to_dict()["points"]
    return [(points[name]["east"], points[name]["north"]) for name in result.route]


@pytest.mark.parametrize("seed", range(4))
def test_a_route_is_visible_leg_by_leg_within_the_area_and_passes_afresh(tmp_path, seed):
    corners = np.random.default_rng(seed).uniform((1030, 850), (1540, 1250), (45, 2))
    houses = [shapely.box(x, y, x + 30, y + 40) for x, y in corners]
    area = shapely.box(950, 900, 1650, 1250).difference(shapely.box(1250, 950, 1330, 1150))
    site = {
        "obstacles": [each.wkt for each in houses],
        "clearance": 1,
        "min_sight": 20,
        "max_sight": 180,
    }
    result = gu.plan(routed(tmp_path, area=area.wkt, **site))
    chain = places(result)
    assert result.meets_tolerance
    assert result.route[:3] + result.route[-2:] == ["A", "B", "T1", "C", "D"]
    assert all(area.contains(shapely.Point(each)) for each in chain[2:-2])
    for leg in map(shapely.LineString, itertools.pairwise(chain)):
        assert 20 <= leg.length <= 180
        assert min(leg.distance(each) for each in houses) >= 1
    points = {name: (*at, name in CONTROL) for name, at in zip(result.route, chain, strict=True)}
    plan = site | {"traverse": result.route}
    afresh = gu.plan(jobs.write(tmp_path, points, plan=plan, tolerance={"point": "25 mm"}))
    assert afresh.checks[0].value == pytest.approx(result.checks[0].value)


def test_open_ground_takes_the_fewest_legs_and_heights_run_evenly(tmp_path):
    points = {n: (*each[:2], 50 + each[0] / 100, True) for n, each in CONTROL.items()}
    result = gu.plan(routed(tmp_path, points, max_sight=210, route=ROUTE | {"prefix": "S"}))
    assert result.route == ["A", "B", "S1", "S2", "C", "D"]
    assert 60 < result.to_dict()["points"]["S1"]["height"] < 63


def test_a_route_gets_the_sets_that_the_tolerance_needs(tmp_path):
    limit = 0.9 * gu.plan(routed(tmp_path, max_sight=160)).checks[0].value
    job = routed(tmp_path, tolerance={"point": f"{limit} m"}, max_sight=160, extra_sights=False)
    result, optimised = gu.plan(job), gu.plan(job, optimise=True)
    assert result.meets_tolerance and optimised.meets_tolerance
    assert result.setups[0].sets > 1
    assert optimised.minutes <= result.minutes


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"obstacles": shapely.box(1550, 1050, 1750, 1150).boundary.wkt}, "no chain of sights"),
        ({"obstacles": "LINESTRING (950 990, 950 1010)"}, "the sight B-A meets obstacle 1"),
        ({"area": "LINESTRING (950 990, 950 1010)"}, "encloses nothing"),
        ({"route": {"start": ["A", "B"], "end": ["B", "A"]}}, "two ends"),
    ],
)
def test_a_route_that_cannot_be_is_explained(tmp_path, plan, message):
    with pytest.raises(gu.InputError, match=message):
        gu.plan(routed(tmp_path, **plan))
