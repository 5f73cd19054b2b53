import json

import numpy as np
import pytest
import shapely

import geounc as gu
from tests.planning import jobs
from tests.planning.jobs import SIX
from tests.support import geounc

SETUPS = [*jobs.along(list(SIX), 1), ("B", ["1", "2"], 1)]
SHED = shapely.box(1330, 2180, 1340, 2190)  # on the line from B to 2


def feature(geometry, **properties):
    shape = getattr(geometry, "__geo_interface__", geometry)
    return {"type": "Feature", "properties": properties, "geometry": shape}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def with_site(folder, text, name="site.geojson", points=SIX, top=None, **plan):
    (folder / name).write_text(text)
    return jobs.write(folder, points, SETUPS, top=top, plan={"obstacles": name} | plan)


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("a.geojson", collection(feature(SHED, name="Shed")), '"Shed"'),
        ("a.json", collection(feature(shapely.MultiPolygon([SHED]))), "feature 1"),
        ("a.geojson", json.dumps(shapely.force_3d(SHED).__geo_interface__), "the geometry"),
        ("a.wkt", f"# a shed\n\n{SHED.wkt}".replace(", ", ",\n"), "the Polygon on line 3"),
        ("a.txt", "SRID=25832;LINESTRING (1335 2160, 1335 2200)", "the LineString on line 1"),
    ],
)
def test_a_blocked_sight_is_named_and_left_out(tmp_path, name, text, reason):
    run = geounc("plan", with_site(tmp_path, text, name), "--json")
    assert (run.status, run.json["blocked"]) == (0, [["B", "2"]])
    assert run.json["blocked_reasons"] == [f"meets {reason}"]
    assert "B-2: blocked" in run.stderr
    without = gu.plan(jobs.write(tmp_path, SIX, [*SETUPS[:-1], ("B", ["1"], 1)])).to_dict()
    assert (run.json["points"], run.json["minutes"]) == (without["points"], without["minutes"])


def test_sights_within_a_courtyard_are_clear(tmp_path):
    building = shapely.box(900, 1900, 2000, 2500).difference(shapely.box(950, 1950, 1950, 2450))
    assert gu.plan(with_site(tmp_path, collection(feature(building)))).blocked == []


@pytest.mark.parametrize("clearance", [0, 3])
def test_blocked_sights_match_testing_every_obstacle(tmp_path, clearance):
    rng = np.random.default_rng(5)
    points = {f"P{n}": (*rng.uniform(1000, 1400, 2), True) for n in range(14)}
    places = shapely.MultiPoint([each[:2] for each in points.values()])
    shapes = [shapely.box(x, y, x + 8, y + 5) for x, y in rng.uniform(1000, 1400, (40, 2))]
    shapes = [
        each
        for each in [*shapes[:25], *(s.centroid for s in shapes[25:])]
        if each.distance(places) > 1
    ]
    (tmp_path / "site.geojson").write_text(collection(*map(feature, shapes)))
    plan = {
        "obstacles": "site.geojson",
        "clearance": clearance,
        "min_sight": 60,
        "max_sight": "0.35 km",
    }
    setups = [(name, [t for t in points if t != name], 1) for name in points]
    result = gu.plan(jobs.write(tmp_path, points, setups, plan=plan))
    lines = {
        (s, t): shapely.LineString([points[s][:2], points[t][:2]])
        for s, ts, _ in setups
        for t in ts
    }
    blocked = [
        sight
        for sight, line in lines.items()
        if not 60 <= line.length <= 350 or any(line.distance(each) <= clearance for each in shapes)
    ]
    assert 20 < len(blocked) < len(lines) - 20
    assert result.blocked == list(result.sights(blocked=True)) == blocked


@pytest.mark.parametrize("clearance", [0, 1])
def test_a_mark_on_a_wall_is_seen_from_the_front_only(tmp_path, clearance):
    house = shapely.box(1490, 2225, 1520, 2260)  # 2 is on its west wall
    result = gu.plan(with_site(tmp_path, collection(feature(house)), clearance=clearance))
    assert result.blocked == [("2", "C"), ("C", "2")]


def test_a_point_inside_a_building_is_undetermined_and_fails(tmp_path):
    plan = {"traverse": list(SIX), "obstacles": shapely.box(1480, 2220, 1500, 2240).wkt}
    run = geounc("plan", jobs.write(tmp_path, plan=plan, tolerance={"point": "1 m"}), "--json")
    assert (run.status, list(run.json["undetermined"])) == (1, ["2"])
    assert "2: within an obstacle" in run.stderr


def test_a_design_that_obstacles_leave_unsolvable_names_them(tmp_path):
    plan = {"traverse": ["A", "B", "1", "2"], "obstacles": "LINESTRING (1100 2000, 1100 2200)"}
    run = geounc("plan", jobs.write(tmp_path, plan=plan))
    assert run.status == 2
    assert "rotate about B" in run.stderr
    assert "B-A meets obstacle 1" in run.stderr
    assert "--free" not in run.stderr


def test_a_distant_spire_without_a_prism_is_beyond_no_range(tmp_path):
    points = SIX | {"A": (-3000.0, 0.0, True)}
    plan = {"traverse": list(SIX), "max_sight": 300, "no_prism": ["A"]}
    document = gu.plan(jobs.write(tmp_path, points, plan=plan)).to_dict()
    assert document["blocked"] == []
    assert [row["kind"] for row in document["observations"] if row["target"] == "A"] == [
        "direction"
    ]


def test_geometry_is_in_the_jobs_length_unit(tmp_path):
    result = gu.plan(with_site(tmp_path, SHED.wkt, top={"length_unit": "ft"}, max_sight=330))
    assert result.blocked == [("B", "2")]
    assert result.sights()["1", "2"].length == pytest.approx(0.3048 * np.hypot(150, 120))


def test_invalid_geometry_is_repaired_by_name(tmp_path):
    bow_tie = shapely.Polygon([(1320, 2170), (1350, 2200), (1350, 2170), (1320, 2200)])
    result = gu.plan(with_site(tmp_path, collection(feature(bow_tie, name="Kiosk"), feature(None))))
    assert result.blocked == [("B", "2")]
    assert any('"Kiosk" is not valid' in each and "repaired" in each for each in result.warnings)
    assert any("feature 2: no geometry" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (collection(feature(shapely.box(12.5681, 55.6761, 12.5684, 55.6763))), "longitude"),
        (shapely.box(-122.42, 37.77, -122.1, 37.9).wkt, "longitude"),
        (collection(feature({"type": "Polygon", "coordinates": [[[0, 0], [1, 1]]]}, id=7)), '"7"'),
        (collection(feature({"type": "LineString", "coordinates": [[0, 0], [1, "x"]]})), "[x, y]"),
        (collection(feature({"type": "Circle"}, name="Pond")), '"Pond" is not'),
        ('{"type": "FeatureCollection",\n"features": [}', "site.geojson:2: "),
        (f"{SHED.wkt}\nPOLYGON ((0 0, 1 1))", "site.geojson:2: "),
        ("LINESTRING (1000 2000, nan 1)", "not a number"),
        ("LINESTRING (1000 2000, 1e300 1)", "no place on a map"),
    ],
)
def test_unusable_geometry_is_refused(tmp_path, text, message):
    run = geounc("plan", with_site(tmp_path, text))
    assert run.status == 2
    assert "site.geojson" in run.stderr
    assert message in run.stderr


def test_degrees_are_caught_beside_local_coordinates_and_in_the_points(tmp_path):
    local = {name: (east - 1200, north - 2100, fixed) for name, (east, north, fixed) in SIX.items()}
    with pytest.raises(gu.InputError, match="longitude"):
        gu.plan(
            with_site(tmp_path, shapely.box(12.5681, 55.6761, 12.5684, 55.6763).wkt, points=local)
        )
    assert gu.plan(with_site(tmp_path, shapely.box(130, 80, 140, 90).wkt, points=local)).blocked
    degrees = {name: (12 + e / 1e5, 55 + n / 1e5, fixed) for name, (e, n, fixed) in SIX.items()}
    with pytest.raises(gu.InputError, match="longitude"):
        gu.plan(jobs.write(tmp_path, degrees))


def test_a_site_far_from_the_points_and_a_station_outside_the_area_are_warned_of(tmp_path):
    job = with_site(
        tmp_path,
        shapely.box(5e5, 6e6, 5e5 + 9, 6e6 + 9).wkt,
        area=shapely.box(900, 1900, 1400, 2500).wkt,
    )
    far, outside = gu.plan(job).warnings
    assert "far from the points" in far
    assert outside == "2: a station outside the allowed area."
