import hashlib
import re

import matplotlib
import numpy as np
import pytest

import geounc as gu
from tests.report.networks import AWKWARD, braced, grid
from tests.report.readers import Page
from tests.support import ROOT

EXAMPLE = ROOT / "examples/traverse"
matplotlib.use("agg")


@pytest.fixture(scope="module")
def example():
    return gu.adjust(EXAMPLE / "job.toml")


@pytest.fixture(scope="module")
def html(example, tmp_path_factory):
    path = tmp_path_factory.mktemp("html") / "report.html"
    example.save(path)
    return path.read_text(encoding="utf-8")


def test_the_report_has_every_part_and_the_verdict_first(html):
    titles = re.findall(r"<h2>(.*?)</h2>", html)
    assert titles[:2] == ["Verdict", "Map"]
    assert {"Coordinates", "Closures", "Sets", "Residuals", "Assumptions"} <= set(titles)
    page = Page(html)
    assert {"control", "sight", "ellipses", "north-arrow", "scale-bar", "bars"} <= page.classes
    assert "Standardised residual w" in page.texts


def test_the_report_states_what_it_rests_on(html):
    text = " ".join(Page(html).texts)
    for name in ("job.toml", "book.csv", "points.csv"):
        assert hashlib.sha256((EXAMPLE / name).read_bytes()).hexdigest() in text
    for assumption in (gu.__version__, "per-setup", "95 % confidence", "a priori", "Datum"):
        assert assumption in text


def test_the_report_loads_nothing(html):
    page = Page(html)
    links = [v for _, each in page.tags for k, v in each.items() if k.endswith(("href", "src"))]
    assert all(link.startswith("#") for link in links)
    assert not {"link", "img", "iframe"} & {tag for tag, _ in page.tags}
    assert "default-src 'none'" in html


def test_the_hash_is_that_of_the_file_that_was_adjusted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "net.gkf"
    path.write_text(braced(), encoding="utf-8")
    digest, result = hashlib.sha256(path.read_bytes()).hexdigest(), gu.adjust("net.gkf")
    path.write_text("changed")
    monkeypatch.chdir(tmp_path.parent)
    assert digest in str(result)
    with pytest.raises(gu.InputError, match="an input"):
        result.save(path)


def test_a_notebook_gets_a_map_and_no_script_or_markup(tmp_path):
    (tmp_path / "net.xml").write_text(braced(description="&lt;i>"), encoding="utf-8")
    page = Page(gu.adjust(tmp_path / "net.xml")._repr_html_())
    assert not {"script", "b", "i", "html"} & {tag for tag, _ in page.tags}
    assert set(AWKWARD) <= set(page.texts)
    assert "ellipses" in page.classes


@pytest.mark.parametrize(
    "make",
    [
        lambda: gu.plan(ROOT / "examples/tunnel/job.toml"),
        lambda: gu.budget(instrument='Leica TS16 2"', slope="300 m"),
    ],
)
def test_plans_and_budgets_render_in_a_notebook(make):
    assert "svg" in {tag for tag, _ in Page(make()._repr_html_()).tags}


def test_plot_gives_axes_in_the_jobs_coordinates(example):
    from matplotlib import pyplot

    axes = example.plot()
    marks = np.vstack([line.get_xydata() for line in axes.lines if line.get_marker() in "^o"])
    expected = [(each["east"], each["north"]) for each in example.to_dict()["points"].values()]
    assert sorted(map(tuple, marks)) == sorted(expected)
    (left, bottom), (right, top) = axes.transData.transform([(0, 0), (100, 100)])
    assert right - left == pytest.approx(top - bottom)
    pyplot.close(axes.figure)


@pytest.mark.parametrize("side", [4, 12, 20])
def test_names_on_the_map_do_not_collide(tmp_path, side):
    from matplotlib import pyplot

    (tmp_path / "net.xml").write_text(grid(side))
    axes = gu.adjust(tmp_path / "net.xml").plot()
    boxes = [each.get_window_extent() for each in axes.texts if each.get_text().startswith("P")]
    assert len(boxes) >= (side**2 if side < 20 else 5)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    pyplot.close(axes.figure)
