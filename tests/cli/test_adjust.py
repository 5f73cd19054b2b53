import shutil

import pytest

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
