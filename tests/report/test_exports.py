import hashlib
import json
import math
import shutil
from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
import shapely
from PIL import Image

import geounc as gu
from tests.report.networks import AWKWARD, LEVELLING, braced
from tests.report.readers import Page, read_csv, read_dxf, read_xlsx, svg_texts
from tests.support import ROOT, geounc

SUFFIXES = ["html", "txt", "json", "csv", "xlsx", "geojson", "dxf", "svg", "png", "pdf", "gkf"]
BLUNDER = (AWKWARD[0], AWKWARD[5])
AT_95 = math.sqrt(5.9915)


def write_all(folder, *arguments, suffixes=SUFFIXES):
    outputs = [part for each in suffixes for part in ("--out", folder / f"out.{each}")]
    return geounc(*arguments, "--json", *outputs)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    (folder / "net.xml").write_text(braced(blunder=BLUNDER), encoding="utf-8")
    run = write_all(folder, "adjust", folder / "net.xml", "--snoop")
    assert run.status == 0
    assert (folder / "out.json").read_text(encoding="utf-8") == run.stdout
    return folder


@pytest.fixture(scope="module")
def points(folder):
    return json.loads((folder / "out.json").read_text(encoding="utf-8"))["points"]


def test_csv_keeps_names_as_text_and_negative_numbers_as_numbers(folder, points):
    rows = read_csv(folder / "out.csv")
    assert [row["point"] for row in rows] == [
        "'" + name if name in ("=1+1", "-12") else name for name in AWKWARD
    ]
    assert rows[0]["east"] == "-300"
    for row, point in zip(rows[4:], list(points.values())[4:], strict=True):
        for key in ("east", "north", "u_east", "u_north"):
            assert float(row[key]) == pytest.approx(point[key], abs=6e-6)


def test_xlsx_holds_no_formula(folder, points):
    rows = read_xlsx(folder / "out.xlsx")
    assert [row["point"] for row in rows] == AWKWARD
    assert [row["north"] for row in rows] == pytest.approx(
        [each["north"] for each in points.values()], abs=6e-6
    )
    left_out = [row for row in read_xlsx(folder / "out.xlsx", 2) if row["left_out_because"]]
    assert [(row["station"], row["target"]) for row in left_out] == [BLUNDER]
    assert "PASSED" in read_xlsx(folder / "out.xlsx", 3)[0]["statement"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("unit", ["m", "us-ft"])
def test_coordinates_read_back_as_weighted_control(tmp_path, suffix, unit):
    """A side shot's variance is that of its station plus that of the sight."""
    source = tmp_path / "first"
    shutil.copytree(ROOT / "examples/traverse", source)
    job = source / "job.toml"
    job.write_text(f'length_unit = "{unit}"\n' + job.read_text())
    first = gu.adjust(job)
    first.save(tmp_path / f"control.{suffix}")
    (tmp_path / "book.csv").write_text("station,target,dh,sigma\n2,new,1.5,0.003\n")
    (tmp_path / "job.toml").write_text(
        f'length_unit = "m"\npoints = "control.{suffix}"\nobservations = ["book.csv"]\n'
    )
    station, second = first.to_dict()["points"]["2"], gu.adjust(tmp_path / "job.toml")
    new = second.to_dict()["points"]["new"]
    assert new["height"] == pytest.approx(station["height"] + 1.5, abs=1e-5)
    assert new["u_height"] == pytest.approx(math.hypot(station["u_height"], 0.003), abs=1e-6)
    assert not [each for each in second.warnings if "column" in each]


def test_awkward_names_read_back_from_csv(folder):
    assert [each["name"] for each in gu.read(folder / "out.csv").to_dict()["points"]] == AWKWARD


def test_geojson_without_a_crs_is_in_the_grid(folder, points):
    features = json.loads((folder / "out.geojson").read_text(encoding="utf-8"))["features"]
    layers = {}
    for each in features:
        shape = shapely.geometry.shape(each["geometry"])
        layers.setdefault(each["properties"]["layer"], []).append((each["properties"], shape))
    assert {name: len(each) for name, each in layers.items()} == {
        "point": 8,
        "sight": 21,
        "rejected": 1,
        "ellipse": 4,
    }
    for facts, shape in layers["point"]:
        point = points[facts["name"]]
        assert (shape.x, shape.y) == pytest.approx((point["east"], point["north"]), abs=1e-5)
    for facts, shape in layers["ellipse"]:
        ellipse, scale = points[facts["point"]]["ellipse"], AT_95 * facts["enlargement"]
        assert shape.exterior.is_ccw
        area = math.pi * ellipse["major"] * ellipse["minor"] * scale**2
        assert shape.area == pytest.approx(area, rel=0.01)
        offsets = shapely.get_coordinates(shape) - shapely.get_coordinates(shape.centroid)
        azimuth = math.atan2(*offsets[np.hypot(*offsets.T).argmax()]) * 200 / math.pi
        assert azimuth % 200 == pytest.approx(ellipse["azimuth"], abs=0.01)


def test_geojson_with_a_crs_is_in_longitude_and_latitude(tmp_path):
    """The meridian arc of WGS 84 to 45° is 4 984 944.378 m, which UTM scales by 0.9996."""
    (tmp_path / "points.csv").write_text(
        "point,east,north,height,role\nA,500000,4982950.400,0,fixed\nB,500000,4983050.4,0,fixed\n"
    )
    (tmp_path / "book.csv").write_text("station,target,hz,horizontal\nA,B,0,\nA,C,100,80\n")
    (tmp_path / "job.toml").write_text(
        'crs = "EPSG:32632"\nangle_unit = "gon"\npoints = "points.csv"\n'
        'observations = ["book.csv"]\n'
    )
    gu.adjust(tmp_path / "job.toml").save(tmp_path / "map.geojson")
    first = json.loads((tmp_path / "map.geojson").read_text())["features"][0]
    assert first["geometry"]["coordinates"] == pytest.approx([9, 45], abs=1e-7)


def test_dxf_has_layers_and_literal_names(folder, points):
    entities = read_dxf(folder / "out.dxf")

    def on(layer):
        return [each for each in entities if each[8] == layer]

    counts = {layer: len(on(layer)) for layer in ("CONTROL", "POINTS", "SIGHTS", "REJECTED")}
    assert counts == {"CONTROL": 4, "POINTS": 4, "SIGHTS": 21, "REJECTED": 1}
    assert [each[1] for each in on("LABELS")] == [*AWKWARD[:-1], "%%%%%%d^ J"]
    note = next(each[1] for each in on("NOTES") if "enlarged" in each[1])
    scale = AT_95 * float(note.split()[3])
    for entity, point in zip(on("ELLIPSES"), list(points.values())[4:], strict=True):
        east, north, across, up, ratio = (float(entity[code]) for code in (10, 20, 11, 21, 40))
        ellipse = point["ellipse"]
        assert (east, north) == pytest.approx((point["east"], point["north"]))
        assert math.hypot(across, up) == pytest.approx(scale * ellipse["major"], rel=1e-4)
        assert math.atan2(across, up) * 200 / math.pi == pytest.approx(ellipse["azimuth"])
        assert ratio == pytest.approx(ellipse["minor"] / ellipse["major"])


def test_pictures_show_every_name(folder):
    assert set(AWKWARD) <= set(svg_texts(folder / "out.svg"))
    (page,) = pypdf.PdfReader(folder / "out.pdf").pages
    text = page.extract_text().replace(" ", "")
    assert all(name in text for name in AWKWARD)
    with Image.open(folder / "out.png") as image:
        pixels = np.asarray(image.convert("RGB")).astype(int)
    assert pixels.shape[1] == 1400
    assert ((pixels[..., 0] > 180) & (pixels[..., 1] < 60)).sum() > 100  # the rejected line


def test_text_has_all_rows_and_the_inputs_hash(folder):
    text = (folder / "out.txt").read_text(encoding="utf-8")
    assert hashlib.sha256((folder / "net.xml").read_bytes()).hexdigest() in text
    assert text.partition("\nResiduals\n")[2].partition("Variance")[0].count("\ndistance ") == 22
    assert all(name in text for name in AWKWARD)


def test_gkf_is_xml_with_every_name(folder):
    names = [
        each.get("id") for each in ElementTree.parse(folder / "out.gkf").findall(".//{*}point")
    ]
    assert names == AWKWARD


def test_a_run_that_does_not_converge_says_so_in_every_output(tmp_path):
    (tmp_path / "net.xml").write_text(
        braced().replace('x="-60.0" y="-90.0"', 'x="-20" y="-50"'), encoding="utf-8"
    )
    (tmp_path / "job.toml").write_text('observations = ["net.xml"]\nmax_iterations = 1\n')
    suffixes = [each for each in SUFFIXES if each != "png"]
    run = write_all(tmp_path, "adjust", tmp_path / "job.toml", suffixes=suffixes)
    assert (run.status, "converge" in run.stderr) == (1, True)
    assert "NOT CONVERGED" in geounc("adjust", tmp_path / "job.toml").stdout
    for suffix in ("html", "txt", "geojson", "dxf", "svg", "gkf"):
        assert "NOT CONVERGED" in (tmp_path / f"out.{suffix}").read_text(encoding="utf-8")
    assert "NOTCONVERGED" in pypdf.PdfReader(tmp_path / "out.pdf").pages[0].extract_text().replace(
        " ", ""
    )
    assert json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))["converged"] is False
    assert read_csv(tmp_path / "out.csv")[-1]["role"] == "not-converged"
    assert read_xlsx(tmp_path / "out.xlsx")[-1]["role"] == "not-converged"
    with pytest.raises(gu.InputError, match="converge"):
        gu.read(tmp_path / "out.csv")


def test_a_levelling_network_has_heights_in_place_of_a_map(tmp_path):
    (tmp_path / "net.xml").write_text(LEVELLING)
    run = write_all(tmp_path, "adjust", tmp_path / "net.xml", suffixes=["html", "svg", "csv"])
    assert run.status == 0
    assert {"B", "C"} <= set(svg_texts(tmp_path / "out.svg"))
    assert read_csv(tmp_path / "out.csv")[1]["height"] == "11.00067"
    run = geounc(
        "adjust", tmp_path / "net.xml", "--out", tmp_path / "a.txt", "--out", tmp_path / "a.dxf"
    )
    assert run.status == 2
    assert "a.dxf: No point has plane coordinates" in run.stderr
    assert not (tmp_path / "a.txt").exists()


def test_a_plan_shows_obstacles_and_blocked_sights(tmp_path):
    run = write_all(tmp_path, "plan", ROOT / "examples/city-block/job.toml")
    assert run.json["blocked"]
    page = Page((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert {"obstacles", "blocked", "ellipses", "bars"} <= page.classes
    assert {"OBSTACLES", "BLOCKED"} <= {each[8] for each in read_dxf(tmp_path / "out.dxf")}
    assert {row["role"] for row in read_csv(tmp_path / "out.csv")} == {"fixed", "planned"}


def test_a_budget_is_plotted_against_the_sight_length(tmp_path):
    arguments = ["budget", ROOT / "examples/budget/job.toml", "--slope", "250 m"]
    run = write_all(tmp_path, *arguments, suffixes=["html", "csv", "xlsx", "svg", "txt", "json"])
    page = Page((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert {"Sight length (m)", "target centring", "Assumptions"} <= set(page.texts)
    row = read_csv(tmp_path / "out.csv")[0]
    assert (row["result"], row["source"], row["unit"]) == ("horizontal_distance", "distance", "mm")
    assert float(row["uncertainty"]) == pytest.approx(5 + 5 * 0.25, abs=1e-4)
    assert run.status == 0
    refused = geounc(*arguments, "--out", tmp_path / "a.dxf")
    assert (refused.status, "needs a network" in refused.stderr) == (2, True)
