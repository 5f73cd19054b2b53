"""Reduction to the ellipsoid and the grid."""

import math

import numpy as np
import pyproj
import pytest

from geounc.fieldwork.projection import Projection
from tests.fieldwork.simulation import (
    GON,
    TRAVERSE,
    Crew,
    adjusted,
    assert_true_points,
    refused,
    warning,
    write_job,
)

LEVEL = "station,target,hz,horizontal"
FLINDERS_PEAK, BUNINYONG = (273741.2966, 5796489.7769), (228854.0513, 5828259.0384)


def observed_in_space(crs, points, metres, geoid):
    """Straight sights between geocentric positions, in each station's own horizon."""
    crs = pyproj.CRS(crs)
    project, ellipsoid = pyproj.Proj(crs), crs.get_geod()

    def frame(name):
        east, north, height = points[name]
        lon, lat = np.radians(project(east / metres, north / metres, inverse=True))
        up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        eastward = np.array([-np.sin(lon), np.cos(lon), 0])
        normal = ellipsoid.a / np.sqrt(1 - ellipsoid.es * up[2] ** 2)
        position = (normal + height + geoid + 1.5) * up - [0, 0, ellipsoid.es * normal * up[2]]
        return position, np.array([eastward, np.cross(up, eastward), up])

    rows, names, lift = [], list(points), 1.5 / metres
    for back, station, fore in zip(names, names[1:], names[2:], strict=False):
        origin, axes = frame(station)
        for target in (back, fore):
            east, north, up = line = axes @ (frame(target)[0] - origin)
            hz, zenith = (
                math.atan2(east, north) * GON,
                math.atan2(math.hypot(east, north), up) * GON,
            )
            slope = np.linalg.norm(line)
            rows.append(f"{station},{target},1,{hz % 400},{zenith},{slope / metres},{lift},{lift}")
    return rows


def test_the_line_from_flinders_peak_to_buninyong():
    lines = Projection("EPSG:28355").lines(np.array([FLINDERS_PEAK]), np.array([BUNINYONG]))
    assert lines.scale[0] == pytest.approx(1.00036397, abs=5e-9)
    assert math.degrees(lines.arc_to_chord[0]) * 3600 == pytest.approx(19.459, abs=0.002)


def test_that_line_through_a_job(tmp_path):
    control = {"F": FLINDERS_PEAK, "B": BUNINYONG}
    keys = "crs = 28355\nmean_height = 0"
    result = adjusted(write_job(tmp_path, ["F,B,,54972.271"], control, keys, header=LEVEL))
    assert result["observations"][0]["residual"] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("keys", ["mean_height = 500", 'mean_height = 460\ngeoid_height = "40 m"'])
def test_a_kilometre_at_500_m(tmp_path, keys):
    crs = 'crs = "+proj=tmerc +R=6371000 +k=1"\n'
    control = {"A": (0, 0), "B": (0, -50)}
    job = write_job(tmp_path, ["A,B,0,", "A,P,200,1000"], control, crs + keys, header=LEVEL)
    assert adjusted(job)["points"]["P"]["north"] == pytest.approx(999.92153, abs=1e-5)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize(
    ("crs", "east", "north", "unit"),
    [
        ("EPSG:25832", 280_000, 5_600_000, "m"),  # transverse Mercator, at the zone's edge
        ("EPSG:31467", 3_580_000, 5_500_000, "m"),  # north is its first axis
        ("EPSG:2056", 2_700_000, 1_100_000, "m"),  # oblique Mercator
        ("EPSG:2232", 950_000, 500_000, "us-ft"),  # Lambert
        ("EPSG:5514", -740_000, -1_050_000, "m"),  # Krovak
    ],
)
def test_a_mountain_traverse_against_exact_geometry(tmp_path, crs, east, north, unit, dimension):
    metres = 1200 / 3937 if unit == "us-ft" else 1
    points = {n: (east + 5 * e, north + 5 * m, 15 * h) for n, (e, m, h) in TRAVERSE.items()}
    control = {name: [each / metres for each in points[name]] for name in "AB"}
    keys = f'crs = "{crs}"\nlength_unit = "{unit}"\ngeoid_height = "47 m"\ndimension = {dimension}'
    rows = observed_in_space(crs, points, metres, 47)
    result = adjusted(write_job(tmp_path, rows, control, keys + "\n[weather]\nrefraction = 0"))
    # The traverse is open and 5 km long. Heights feel the mean radius of the earth.
    assert_true_points(result, points, within=3e-4, axes=2)
    assert_true_points(result, points, within=2e-3, axes=dimension)
    assert result["warnings"] == []


def test_longitude_and_latitude():
    found = Projection("EPSG:32632").longitude_latitude(np.array([[500_000.0, 0.0]]))
    assert found.tolist() == [pytest.approx([9, 0])]


def job_at(folder, keys, east=500_000, north=5_500_000, has_control=True):
    points = {name: (east + e, north + n, h) for name, (e, n, h) in TRAVERSE.items()}
    control = {name: points[name][:2] for name in "ABCD"} if has_control else None
    return write_job(folder, Crew(points).traverse(list(points)), control, keys)


@pytest.mark.parametrize(
    ("keys", "options", "cause"),
    [
        ('crs = "EPSG:4326"', {}, "not a map projection"),
        ('crs = "UTM"', {}, "unknown"),
        ("crs = 25832", {"east": 5_500_000, "north": 500_000}, "order of east and north"),
        ("crs = 25832", {"has_control": False}, "no observed point has coordinates"),
    ],
)
def test_a_grid_that_cannot_be_right_is_refused(tmp_path, keys, options, cause):
    message = refused(job_at(tmp_path, keys, **options))
    assert "job.toml:" in message
    assert cause in message


def test_a_grid_without_heights_warns(tmp_path):
    warning(adjusted(job_at(tmp_path, "crs = 25832")), "mean_height")


def test_the_other_foot_warns(tmp_path):
    job = job_at(tmp_path, 'crs = 2232\nlength_unit = "ft"', 3_100_000, 1_650_000)
    warning(adjusted(job), "another unit than ft")
