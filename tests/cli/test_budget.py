import math

import pytest
from pytest import approx

from tests.support import ROOT, geounc

EXAMPLE = ROOT / "examples/budget/job.toml"
SECONDS = 3240  # in a gon
CLASSROOM = {
    "direction": "0.001 gon",
    "distance": "5 mm + 5 mm/km",
    "instrument_centring": "1 mm",
    "target_centring": "5 mm",
}
WEATHER = {"temperature": "15 degC +- 1 K", "pressure": "1013 mbar +- 10 mbar"}
LISTING = {
    "direction": "1 arcsec",
    "distance": "1 mm + 1.5 ppm",
    "instrument_centring": "0.75 mm",
    "target_centring": "0.75 mm",
}


@pytest.fixture
def job(tmp_path):
    def write(instrument, weather=None, top=""):
        lines = [top]
        for name, table in (("instrument", instrument), ("weather", weather or {})):
            lines += [f"[{name}]", *(f"{key} = {value!r}" for key, value in table.items())]
        path = tmp_path / "job.toml"
        path.write_text("\n".join(lines), "utf-8")
        return path

    return write


def results(*arguments):
    run = geounc("budget", *arguments, "--json")
    assert run.status == 0, run.stderr
    for result in run.json["results"].values():
        assert sum(result["budget"].values()) == approx(result["uncertainty"] ** 2)
    return run.json["results"]


def sight(slope, gon):
    return "--slope", f"{slope} m", "--zenith", f"{gon} gon"


def sights(back, fore, degrees):
    return "--backsight", f"{back} m", "--foresight", f"{fore} m", "--angle", f"{degrees} deg"


def millimetres(*arguments):
    return results(*arguments)["horizontal_distance"]["uncertainty"] * 1000


@pytest.mark.parametrize(
    ("back", "fore", "gon"),
    [(10, 10, 0.0450380), (50, 10, 0.0324922), (100, 100, 0.00471850), (100, 320, 0.00362237)],
)
def test_the_textbook_angle(job, back, fore, gon):
    path = job({"direction": "0.001 gon", "instrument_centring": "3 mm", "target_centring": "4 mm"})
    found = results(path, *sights(back, fore, 180), "--textbook")
    assert found["angle"]["value"] == approx(200)
    assert found["angle"]["uncertainty"] == approx(gon, rel=2e-6)
    assert found["set_difference"]["allowed"] == approx(0.006)


def test_the_allowed_difference_is_that_of_single_sets(job):
    found = results(job(CLASSROOM), *sights(50, 50, 90), "--sets", 4, "--confidence", 0.999)
    assert found["set_difference"]["allowed"] == approx(3.29 * 0.002, rel=2e-4)


@pytest.mark.parametrize(
    ("slope", "gon", "textbook", "with_air", "default"),
    [
        (50, 95, 7.12404, 7.12553, 7.13527),
        (250, 100, 7.25000, 7.28661, 7.25000),
        (250, 95, 7.23421, 7.27068, 7.24527),
        (250, 90, 7.18704, 7.22307, 7.23117),
        (250, 50, 5.83026, 5.85303, 6.85506),
    ],
)
def test_the_textbook_distance(job, slope, gon, textbook, with_air, default):
    line = sight(slope, gon)
    assert millimetres(job(CLASSROOM), *line, "--textbook") == approx(textbook, abs=6e-6)
    assert millimetres(job(CLASSROOM, WEATHER), *line, "--textbook") == approx(with_air, abs=6e-6)
    quadrature = job(CLASSROOM | {"distance_rule": "quadrature"})
    assert millimetres(quadrature, *line) == approx(default, abs=6e-6)


def test_the_textbook_kilometre(job):
    assert millimetres(job(CLASSROOM), *sight(1000, 95), "--textbook") == approx(8.778, abs=5e-4)
    found = results(job(CLASSROOM, WEATHER), *sight(1000, 95), "--textbook")
    level, air = found["horizontal_distance"], found["atmospheric_ppm"]
    assert level["uncertainty"] == approx(9.247e-3, abs=5e-7)
    assert level["value"] == approx(1000.00009848 * math.sin(0.475 * math.pi), abs=1e-8)
    assert (air["value"], air["uncertainty"]) == approx((0.098480, 2.91799), abs=5e-6)
    assert air["budget"] == approx({"temperature": 0.967767**2, "pressure": 2.75283**2}, rel=4e-6)


@pytest.mark.parametrize(("formula", "ppm"), [("leica", 47.62), ("trimble-dr-plus", 38.88)])
def test_a_makers_correction_is_shown_and_not_applied(job, formula, ppm):
    air = {"temperature": "30 degC", "pressure": "900 hPa", "humidity": "50 %"}
    found = results(job(LISTING | {"atmosphere": formula}, air), *sight(1000, 100))
    assert found["atmospheric_ppm"]["value"] == approx(ppm, abs=5e-3)
    assert found["horizontal_distance"]["value"] == approx(1000)


@pytest.mark.parametrize(("formula", "group"), [("iag-1999", 278.396), ("ciddor", 278.351)])
def test_a_group_index(job, formula, group):
    meter = LISTING | {"atmosphere": formula, "wavelength": "658 nm", "reference_index": 1.0003}
    air = {"temperature": "20 degC", "pressure": "1013.25 hPa", "humidity": "50 %"}
    found = results(job(meter, air), *sight(1000, 100))
    assert found["atmospheric_ppm"]["value"] == approx(300 - group, abs=5e-4)


def test_the_correction_is_applied_if_the_job_says_so(job):
    meter = LISTING | {"wavelength": "850 nm", "reference_index": 1.000281783}
    air = {"temperature": "6.8 degC", "pressure": "960.8 hPa", "humidity": "58.6 %"}
    found = results(job(meter, air, "apply_weather = true"), *sight(1117.8517, 100))
    assert found["horizontal_distance"]["value"] == approx(1117.8624, abs=5e-5)
    unknown = geounc("budget", job(LISTING, air, "apply_weather = true"), *sight(100, 100))
    assert "job.toml:1: apply_weather: " in unknown.stderr


def test_curvature_refraction_and_heights(job):
    path = job({"height": "2 mm"}, {"refraction": "0.13 +- 0.1"})
    heights = "--instrument-height", "1.5 m", "--target-height", "2 m"
    found = results(path, "--slope", "1 km", "--zenith", "85 deg", *heights)
    assert found["horizontal_distance"]["value"] == approx(996.18197, abs=5e-6)
    rise = found["height_difference"]
    assert rise["value"] == approx(87.22343 - 0.5, abs=5e-6)
    assert rise["budget"]["refraction"] == approx((0.1 * 996.1947**2 / (2 * 6378e3)) ** 2)
    assert rise["budget"]["instrument height"] == rise["budget"]["target height"] == approx(4e-6)


@pytest.mark.parametrize(
    ("degrees", "seconds"), [(0, 0.688), (60, 1.819), (90, 2.479), (180, 3.438)]
)
def test_centring_modes(job, degrees, seconds):
    for mode, expected in (("per-setup", seconds), ("forced", seconds), ("independent", 2.479)):
        path = job({"instrument_centring": "1 mm", "target_centring": "1 mm", "centring": mode})
        budget = results(path, *sights(100, 150, degrees))["angle"]["budget"]
        assert math.sqrt(budget["instrument centring"]) * SECONDS == approx(expected, abs=5e-4)
        assert math.sqrt(budget["target centring"]) * SECONDS == approx(2.479, abs=5e-4)


def test_the_published_listing(job):
    direction = results(job(LISTING), *sight(174.918, 100))["direction"]
    assert direction["uncertainty"] * SECONDS == approx(1.60, abs=5e-3)
    assert millimetres(job(LISTING), *sight(292.227, 100)) == approx(1.79, abs=5e-3)
    quadrature = job(LISTING | {"distance_rule": "quadrature"})
    assert millimetres(quadrature, *sight(292.227, 100)) == approx(1.52, abs=5e-3)


def test_a_published_distance_in_feet_meets_its_tolerance(job):
    centring = {"instrument_centring": "0.004 ft", "target_centring": "0.0216 ft"}
    found = millimetres(job({"distance": "4 mm + 3 ppm"} | centring), "--slope", "1400 ft")
    assert found / 304.8 == approx(1400 / 50_000, abs=5e-5)


@pytest.mark.parametrize(("sets", "faces", "seconds"), [(1, 2, 2**0.5), (1, 1, 2), (8, 2, 0.5)])
def test_sets_and_faces(job, sets, faces, seconds):
    path = job({"direction": "1 arcsec"})
    angle = results(path, *sights(80, 90, 70), "--sets", sets, "--faces", faces)["angle"]
    assert angle["uncertainty"] * SECONDS == approx(seconds)


def test_sets_shrink_only_the_pointing():
    one, four = (
        results(EXAMPLE, *sight(250, 80), "--sets", sets)["polar_point"]["budget"]
        for sets in (1, 4)
    )
    for source, variance in one.items():
        assert four[source] == approx(variance / (4 if source in ("direction", "zenith") else 1))


def test_the_polar_point(job):
    path = job({"direction": "1 mgon", "distance": "2 mm", "target_centring": "1 mm"})
    point = results(path, *sight(500, 100), "--azimuth", "50 gon")["polar_point"]
    across = 500 * math.pi / 200e3
    assert point["value"] == approx([500 / math.sqrt(2)] * 2)
    assert point["ellipse"] == approx(
        {"major": math.hypot(across, 0.001), "minor": math.hypot(0.002, 0.001), "azimuth": 150}
    )
    assert point["largest_source"] == "direction"


def test_the_catalogue_in_place_of_a_job():
    run = geounc("budget", "--instrument", "Leica TS16", *sight(1000, 100), "--json")
    assert run.json["results"]["horizontal_distance"]["uncertainty"] == approx(0.0025)
    assert "coarsest" in run.stderr
    assert "coarsest" in run.json["warnings"][0]
    assert "target centring" in run.json["unstated"]


def test_the_report(job):
    text = " ".join(geounc("budget", job(CLASSROOM), *sight(250, 100), "--textbook").stdout.split())
    assert "Value 250.0000 m Uncertainty 7.25 mm distance 5.15 mm 50.5 % ███" in text
    assert "Attack first: distance. Halving it leaves 5.71 mm." in text
    assert "taken as zero: instrument height, target height, atmosphere, refraction." in text


def test_bare_numbers_and_the_report_are_in_the_units_of_the_job(job):
    path = job(LISTING, top='angle_unit = "dms"\nlength_unit = "us-ft"')
    line = "--slope", "3937", "--zenith", "90-00-00"
    assert results(path, *line)["horizontal_distance"]["value"] == approx(1200)
    assert "3937.0000 us-ft" in geounc("budget", path, *line).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "nothing to budget"),
        (("--slope", "-5 m"), "slope: "),
        (("--slope", "nan m"), "slope: "),
        (("--slope", "250"), "no unit"),
        (("--slope", "12,5 m"), "comma"),
        (("--slope", "250 gon"), "is an angle"),
        (("--slope", "250 m +- 1 mm"), "uncertainty"),
        (sight(250, 0), "vertical"),
        (sight(250, 450), "zenith: "),
        (("--zenith", "95 gon"), "slope: "),
        (("--backsight", "50 m"), "foresight: "),
        (("--slope", "50 m", "--angle", "1 gon"), "backsight: "),
        (sights(50, 50, 0)[:4], "angle: "),
        ((*sight(50, 100), "--sets", 0), "sets: "),
        ((*sights(50, 50, 9), "--confidence", 95), "confidence: "),
        ((*sight(50, 100), "--instrument", "TS99"), "not in the catalogue"),
    ],
)
def test_bad_arguments(arguments, message):
    run = geounc("budget", EXAMPLE, *arguments)
    assert (run.status, run.stdout, run.stderr.count("\n")) == (2, "", 1)
    assert message in run.stderr


@pytest.mark.parametrize(
    ("instrument", "weather", "message"),
    [
        ({"direction": "-1 mgon"}, {}, "job.toml:3: instrument.direction: "),
        ({"direction": math.nan}, {}, "job.toml:3: "),
        ({"target_centring": "1 gon"}, {}, "job.toml:3: instrument.target_centring: "),
        ({"directon": "1 mgon"}, {}, "direction"),
        (LISTING, {"pressure": "1013 m"}, "job.toml:8: weather.pressure: "),
        ({}, {}, "states no"),
    ],
)
def test_bad_jobs(job, instrument, weather, message):
    run = geounc("budget", job(instrument, weather), *sight(100, 100))
    assert run.status == 2
    assert message in run.stderr


def test_no_job(tmp_path):
    assert "absent.toml" in geounc("budget", tmp_path / "absent.toml", "--slope", "9 m").stderr
    assert "Give a job file" in geounc("budget", "--slope", "9 m").stderr
