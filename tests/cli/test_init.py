"""``geounc init``."""

import re
import shutil
from pathlib import Path

import pytest

from geounc.formats.job.load import load_job
from tests.fieldwork.simulation import adjusted, assert_true_points
from tests.support import ROOT, geounc

DAY = """JB,NMBridge "north"
MO,AD0,UN1,SF1.0,EC0,EO0.0,AU1
SP,PNS,N 500,E 200,EL10
OC,OPS,N 500,E 200,EL10
LS,HI1.5,HR1.5
BK,OPS,BPSpire,BS100,BC0
SS,OPS,FPP,AR100,ZE100,SD30
SS,OPS,FPQ,AR200,ZE100,SD40
"""
GAMA = """<gama-local><network><points-observations>
<point id="A" z="1" fix="z"/><point id="B" adj="z"/>
<height-differences><dh from="A" to="B" val="2" stdev="1"/></height-differences>
</points-observations></network></gama-local>"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("book.csv", "points.csv"):
        shutil.copy(ROOT / "examples/traverse" / name, tmp_path)
    Path("day.rw5").write_text(DAY)


def switch_on(keys):
    job = Path("job.toml")
    job.write_text(re.sub(rf"(?m)^# (?=(?:{keys}) = |\[(?:{keys})\])", "", job.read_text()))


def test_a_blank_job_serves_the_usual_file_names():
    run = geounc("init")
    assert (run.status, run.stderr) == (0, "")
    assert "geounc adjust job.toml" in run.stdout
    assert adjusted("job.toml")["dof"] == 18


def test_a_blank_job_can_plan():
    geounc("init")
    switch_on("plan|traverse|sets")
    with Path("points.csv").open("a") as points:
        points.write("1,1400,2100,,\n2,1650,2250,,\n")
    setups = geounc("plan", "job.toml", "--json").json["setups"]
    assert [(each["station"], each["sets"]) for each in setups] == [(n, 2) for n in "B12C"]


def test_every_commented_line_is_a_valid_key():
    geounc("init")
    switch_on(r"(?!crs)\w+")
    job = load_job(Path("job.toml"))
    assert (job.tolerance.point, job.weather.refraction) == ("10 mm", "0.13 +- 0.5")
    assert job.azimuths[0].station == "A"


def test_nothing_is_overwritten():
    Path("job.toml").write_text("mine")
    run = geounc("init", "day.rw5")
    assert (run.status, Path("job.toml").read_text()) == (2, "mine")
    assert "--out" in run.stderr


def test_a_job_in_another_folder_adjusts_like_the_file_alone():
    Path("office").mkdir()
    assert geounc("init", "day.rw5", "--out", "office/a.toml").status == 0
    assert load_job(Path("office/a.toml")).title == 'Bridge "north"'
    ours, alone = (adjusted(each)["points"]["P"] for each in ("office/a.toml", "day.rw5"))
    assert ours["ellipse"] == pytest.approx(alone["ellipse"])


def test_the_control_that_it_offers_holds_the_survey():
    geounc("init", "day.rw5")
    switch_on("fixed|azimuths")
    result = adjusted("job.toml")
    assert_true_points(result, {"P": (200, 470, 10), "Q": (160, 500, 10)})
    assert (result["defect"], result["warnings"]) == (0, [])


def test_an_open_unit_is_asked_for_and_then_kept():
    run = geounc("init", "book.csv", "points.csv")
    assert (run.status, Path("job.toml").exists()) == (2, False)
    assert "angle_unit" in run.stderr
    Path("list.csv").write_text(
        "B,2143.785,1186.412,105.21,peg\nC,2274.129,1902.336,104.655,nail\n"
    )
    run = geounc("init", "book.csv", "list.csv", "--angle-unit", "gon", "--columns", "PNEZD")
    assert run.status == 0, run.stderr
    assert_true_points(adjusted("job.toml"), {"B": (1186.412, 2143.785, 105.21)}, within=1e-9)


def test_a_gama_file_gets_only_the_keys_that_apply():
    Path("net.gkf").write_text(GAMA)
    geounc("init", "net.gkf")
    assert adjusted("job.toml")["points"]["B"]["height"] == pytest.approx(3)


def test_the_accuracies_of_a_real_file_are_carried_over(shared):
    file = shared / "field/jobxml/APT_0321_V3.jxl"
    geounc("init", file)
    assert load_job(Path("job.toml")).instrument.target_centring == "3 mm"
    assert adjusted("job.toml")["sigma0"] == pytest.approx(adjusted(file)["sigma0"], rel=1e-4)


def test_help_has_an_example():
    assert "Example: geounc init" in geounc("init", "--help").stdout
