import pytest

from geounc.workflow.read import read
from tests.formats.field.samples import HZ, SAMPLES
from tests.support import geounc


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.rw5").write_text(SAMPLES["Carlson RW5"])
    (tmp_path / "book.csv").write_text("target,hz\nB,12.5\n")
    (tmp_path / "control.txt").write_text("A,2,1,3,pin\n")
    return tmp_path


def test_json_is_in_metres_and_gon_and_equals_the_library_result():
    document = geounc("read", "day.rw5", "--json").json
    (setup,) = document["setups"]
    assert (document["format"], setup["station"], setup["instrument_height"]) == (1, "S1", 1.5)
    assert setup["sightings"][1]["hz"] == pytest.approx(HZ, abs=1e-10)
    assert document == {"format": 1, **read("day.rw5").to_dict()}


def test_the_report_is_in_the_units_of_the_file():
    run = geounc("read", "day.rw5")
    assert (run.status, run.stderr) == (0, "")
    assert "45-30-00.0" in run.stdout


def test_a_long_setup_is_shown_whole(folder):
    (folder / "long.csv").write_text("at,to,hd\n" + "".join(f"A,P{n},9\n" for n in range(90)))
    assert geounc("read", "long.csv").stdout.count("9.0000") == 90


def test_flags_settle_what_the_file_leaves_open():
    run = geounc("read", "book.csv", "--json")
    assert (run.status, run.stdout) == (2, "")
    assert "book.csv:2" in run.stderr
    assert "station =" in geounc("read", "book.csv", "--angle-unit", "gon").stderr
    run = geounc("read", "book.csv", "--angle-unit", "gon", "--station", "A", "--json")
    assert (run.json["setups"][0]["station"], run.json["warnings"]) == ("A", [])
    assert 'Use one of "gon"' in geounc("read", "book.csv", "--angle-unit", "grad").stderr


def test_a_download_of_coordinates_alone_is_an_error(folder):
    (folder / "points.gsi").write_text("110001+0000000A 81..10+00001000 82..10+00002000")
    run = geounc("read", "points.gsi")
    assert run.status == 2
    assert "no observations" in run.stderr


def test_a_job_reads_all_its_files(folder):
    (folder / "job.toml").write_text(
        'angle_unit = "gon"\npoints = { file = "control.txt", columns = "PNEZD" }\n'
        'observations = ["day.rw5", { file = "book.csv", station = "A" }]\n'
    )
    readings = read("job.toml")
    assert [(row["station"], row["target"]) for row in readings.rows()] == [
        ("S1", "B"),
        ("S1", "P"),
        ("A", "B"),
    ]
    assert (readings.points[0].east, readings.points[0].north) == (1, 2)
