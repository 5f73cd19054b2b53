import shutil

import pytest

import geounc as gu
from tests.support import ROOT, geounc


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples/traverse", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def refusal(*arguments):
    run = geounc("adjust", *arguments)
    assert (run.status, run.stdout) == (2, "")
    assert run.stderr.count("error: ") == 1
    return run.stderr


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"1 mgon"', '"-1 mgon"', "negative"),
        ('"1 mgon"', '"nan mgon"', "nan"),
        ('"1 mgon"', '"1 mm"', "angle"),
        ('"book.csv"', '"lost.csv"', "lost.csv"),
        ("direction =", "diretcion =", '"direction"'),
    ],
)
def test_bad_input_gives_one_message_and_no_output(folder, old, new, cause):
    edit(folder / "job.toml", old, new)
    assert cause in refusal("job.toml", "--out", "report.html", "--json")
    assert not (folder / "report.html").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["lost.toml"], "lost.toml"),
        (["job.toml", "--budget", "nowhere"], 'no point "nowhere"'),
        (["job.toml", "--pair", "1"], "two names"),
        (["job.toml", "--out", "report.doc"], ".html, .txt"),
        (["job.toml", "--out", "lost/report.html"], "does not exist"),
    ],
)
def test_bad_arguments(folder, arguments, cause):
    assert cause in refusal(*arguments)


@pytest.mark.parametrize("name", ["points.csv", "book.csv", "./book.csv"])
def test_no_input_is_overwritten(folder, name):
    before = {each.name: each.read_bytes() for each in folder.iterdir()}
    assert "it is an input" in refusal("job.toml", "--out", "first.txt", "--out", name)
    assert {each.name: each.read_bytes() for each in folder.iterdir()} == before


def test_a_tolerance_that_is_not_met_exits_1_and_still_reports(folder):
    edit(folder / "job.toml", "[tolerance]", '[tolerance]\npoint = "1 mm"')
    run = geounc("adjust", "job.toml", "--json", "--out", "report.txt")
    assert (run.status, run.json["meets_tolerance"]) == (1, False)
    assert "FAILED" in (folder / "report.txt").read_text(encoding="utf-8")


def test_reading_options_stand_in_for_a_job(folder):
    (folder / "bare.toml").write_text(
        'angle_unit = "gon"\nobservations = "book.csv"\npoints = "points.csv"\n'
    )
    (folder / "control.txt").write_text(
        "A,2000.000,1000.000,102.400\nB,2143.785,1186.412,105.210\n"
        "C,2274.129,1902.336,104.655\nD,2441.572,2088.951,111.300\n"
    )
    expected = geounc("adjust", "bare.toml", "--json").json["points"]
    flags = ["--angle-unit", "gon", "--columns", "PNEZ"]
    assert geounc("adjust", "book.csv", "control.txt", *flags, "--json").json["points"] == expected
    assert gu.adjust("book.csv", "points.csv", angle_unit="gon").to_dict()["points"] == expected


def test_reading_options_that_cannot_apply_are_refused(folder):
    assert "state angle_unit in it" in refusal("job.toml", "--angle-unit", "deg")
    geounc("adjust", "job.toml", "--out", "network.gkf")
    assert "sheet cannot apply" in refusal("network.gkf", "--sheet", "one")
    with pytest.raises(gu.InputError, match="foot is for reading files"):
        gu.adjust(gu.Network(), foot="ft")
