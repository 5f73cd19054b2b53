"""The job file."""

import re
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geounc.errors import InputError
from geounc.formats.job.load import load_job
from geounc.formats.job.schema import AzimuthEntry, FileEntry, JobKeys
from tests.fieldwork.simulation import TRAVERSE, Crew, adjusted, assert_true_points, refused
from tests.support import ROOT, geounc

BEFORE_AND_AFTER = """\
angle_unit = "gon"
length_unit = "m"
dimension = 2
points = "points.csv"
observations = ["book.csv"]
aliases = { "1087" = "103" }

[instrument]
direction = "1 mgon"
zenith = "1 mgon"
distance = "5 mm + 5 ppm"
distance_rule = "linear"
instrument_centring = "1 mm"
target_centring = "5 mm"
centring = "per-setup"

[weather]
temperature = "15 degC +- 1 K"
pressure = "1013 mbar +- 10 mbar"

[plan]
sets = 2
traverse = ["A", "B", "1", "2", "C", "D"]
setups = [{ station = "1", targets = ["B", "2", "C"], sets = 3 }]
obstacles = "site.geojson"
setup_minutes = 10
pointing_minutes = 1
max_sets = 6

[tolerance]
point = "8 mm"
"""


@pytest.fixture
def example(tmp_path):
    return shutil.copytree(ROOT / "examples/traverse", tmp_path / "job") / "job.toml"


def test_one_job_serves_before_and_after_fieldwork(tmp_path):
    points = {name: TRAVERSE[name] for name in "AB12CD"}
    listed = [f"{n},{e},{m},,{'fixed' * n.isalpha()}" for n, (e, m, _) in points.items()]
    (tmp_path / "points.csv").write_text("\n".join(["point,east,north,height,role", *listed]))
    (tmp_path / "site.geojson").write_text(
        '{"type": "Polygon", "coordinates": [[[1300, 2300], [1320, 2300], [1320, 2320], '
        "[1300, 2300]]]}"
    )
    job = tmp_path / "job.toml"
    job.write_text(BEFORE_AND_AFTER)
    planned = geounc("plan", job, "--json")
    assert (planned.status, planned.json["meets_tolerance"]) == (1, False)

    rows = Crew(points, sets=2).traverse("AB12CD") + Crew(points, sets=3).setup("1", "B2C")
    (tmp_path / "book.csv").write_text(
        "\n".join(["station,target,set,hz,zenith,slope,hi,ht", *rows])
    )
    assert_true_points(adjusted(job, status=1), points, axes=2)
    job.write_text(BEFORE_AND_AFTER.replace('"8 mm"', '"20 mm"'))
    assert adjusted(job)["meets_tolerance"]


def test_the_example_runs_cleanly(example):
    run = geounc("adjust", example)
    assert (run.status, run.stderr) == (0, "")
    assert "PASSED" in run.stdout
    assert max(map(len, run.stdout.splitlines())) <= 80 + len(str(example))
    assert_true_points(adjusted(example), TRAVERSE, within=0.005)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_job_saved_on_windows(example, encoding):
    expected = adjusted(example)["points"]
    text = example.read_text().replace('"book.csv"', r"'.\book.csv'") + "# Ærø\n"
    example.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert adjusted(example)["points"] == expected


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("scale_facter = 1", 3, 'Did you mean "scale_factor"?'),
        ('[instrument]\ncentering = "forced"', 4, 'Did you mean "centring"?'),
        ("[instrument]\n\ncrs = 25832", 5, "belongs at the top"),
        ('direction = "1 mgon"', 3, "belongs under [instrument]"),
        ('[instrument]\ndirection = "1 mm"', 4, "is a length"),
        ('[weather]\ntemperature = "15"', 4, "has no unit"),
        ('instrument = "Leica TS16"', 3, "under a line [instrument]"),
        ('points = [\n"a.csv",\n{ fil = "b.csv" }]', 5, 'Did you mean "file"?'),
        ('points = "none.csv"', 3, "does not exist"),
        ('azimuths = [{ station = "B", value = 3 }]', 3, '"target" is missing'),
        ('azimuths = [{ station = "B", target = "Z", value = 3 }]', 3, '"Z"'),
        ('length_unit = "feet"', 3, "m, ft, us-ft"),
        ("prism_constant = -30", 3, '"-30 mm"'),
        ('prism_constant = "-30 m"', 3, "too large"),
        ("prism_constant = -30 mm", 3, "go in quotes"),
        ("title = “Bridge”", 3, "straight quotes"),
        ("scale_factor = 0,9996", 3, "decimal point"),
        ("crs = 25832\nscale_factor = 0.9996", 4, "Keep one"),
        ('aliases = { A = "B", B = "A" }', 3, "circle"),
        ('fixed = ["B"]', 3, 'no file has coordinates for "B"'),
        ('angle_unit = "deg"', 3, "only once"),
        ("format = 2", 3, "newer geounc"),
        ('[tolerance]\nclosure_ratio = "1:20.000"', 4, "not a ratio"),
    ],
)
def test_a_mistake_is_named_with_its_line(example, text, line, message):
    example.write_text(f'angle_unit = "gon"\nobservations = "book.csv"\n{text}\n', encoding="utf-8")
    error = refused(example)
    assert f"job.toml:{line}: " in error
    assert message in error


def test_an_instrument_that_no_file_uses_warns(example):
    example.write_text(example.read_text() + '[instruments.old]\ndirection = "3 mgon"')
    assert "no file uses this instrument" in geounc("adjust", example).stderr


@given(st.data())
def test_a_damaged_job_loads_or_is_refused(tmp_path_factory, data):
    start = data.draw(st.integers(0, len(BEFORE_AND_AFTER)))
    end = start + data.draw(st.integers(0, 12))
    noise = data.draw(st.text("[]{}=,.\"'#\n\\ 1a", max_size=3))
    path = tmp_path_factory.mktemp("job") / "job.toml"
    path.write_text(BEFORE_AND_AFTER[:start] + noise + BEFORE_AND_AFTER[end:])
    try:
        assert load_job(path).path == path
    except InputError as error:
        assert re.match(rf"{re.escape(str(path))}:\d+: ", str(error))


def test_the_manual_has_every_key():
    page = (ROOT / "docs/job-file.md").read_text(encoding="utf-8")
    keys = {key for each in (JobKeys, FileEntry, AzimuthEntry) for key in each.__struct_fields__}
    assert [key for key in keys if not re.search(rf"`\[?{key}[`\].]", page)] == []
