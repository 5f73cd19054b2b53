"""The written network gives our result: read back by us, and by gama-local where it is there."""

import math
import shutil
import subprocess
import xml.etree.ElementTree as ET
from dataclasses import replace

import numpy as np
import pytest

from geounc.formats.gama import cartesian
from geounc.formats.gama.reader import read_gama
from geounc.formats.gama.writer import write_gama
from geounc.network.adjustment import Options, adjust_tables, predict_tables
from geounc.network.tables import Kind, Presentation, Role, Settings
from geounc.workflow.load import load_survey
from tests.network.simulate import simulate, with_column, with_roles
from tests.support import ROOT


def with_reset_circles():
    """Each setup has two sets, with other zeros, and the second repeats its first target."""
    tables, _ = simulate(5, centring="per-setup")
    table = tables.observations
    again = np.flatnonzero(table.kind == Kind.DIRECTION)
    again = np.concatenate([again, again[::4]])
    longer = table.take(np.append(np.arange(len(table)), again))
    longer.orientation[len(table) :] += 100
    longer.value[len(table) :] += 1 + np.random.default_rng(1).normal(0, 1e-5, len(again))
    return replace(tables, observations=longer)


def free_network():
    tables, _ = simulate(6, centring="per-setup", absolute=False)
    roles = [Role.DATUM] * 4 + [Role.NEW] * 2
    return with_roles(tables, roles, roles)


def with_blunder():
    tables, _ = simulate(7, centring="per-setup")
    return with_column(tables, "value", {3: tables.observations.value[3] + 0.01})


CASES = {
    "own errors only": lambda: simulate(1)[0],
    "per-setup": lambda: simulate(2, centring="per-setup")[0],
    "forced": lambda: simulate(3, centring="forced")[0],
    "independent": lambda: simulate(4, centring="independent")[0],
    "plane": lambda: simulate(4, centring="per-setup", spatial=False)[0],
    "reset circles": with_reset_circles,
    "free": free_network,
    "a posteriori": lambda: replace(simulate(8)[0], settings=Settings("aposteriori")),
    "snooped": with_blunder,
    "example": lambda: load_survey([ROOT / "examples/traverse/job.toml"]).tables,
}


@pytest.fixture(scope="module", params=CASES)
def written(request):
    solution = adjust_tables(CASES[request.param](), Options(snoop=request.param == "snooped"))
    data, warnings = write_gama(solution)
    assert len(warnings) == (not solution.used.all()), warnings
    return solution, data


def again(solution):
    data, warnings = write_gama(solution)
    return adjust_tables(read_gama(data, "out.gkf")), " ".join(warnings)


def test_our_reader_gets_the_same_result(written):
    solution, data = written
    back = adjust_tables(read_gama(data, "out.gkf"))
    order = [back.index(name) for name in solution.tables.points.names]
    assert (back.dof, back.defect) == (solution.dof, solution.defect)
    assert back.sigma0 == pytest.approx(solution.sigma0, rel=1e-4)
    np.testing.assert_allclose(back.coordinates[order], solution.coordinates, rtol=0, atol=1e-6)
    ours = solution.precision.covariances
    np.testing.assert_allclose(back.precision.covariances[order], ours, atol=1e-4 * ours.max())


def test_gama_gets_the_same_result(written, tmp_path):
    if not shutil.which("gama-local"):
        pytest.skip("gama-local is not on PATH")
    solution, data = written
    (tmp_path / "in.gkf").write_bytes(data)
    subprocess.run(["gama-local", "in.gkf", "--xml", "out.xml"], cwd=tmp_path, check=True)
    result = ET.parse(tmp_path / "out.xml")

    def figure(element, name):
        return float(element.find(f".//{{*}}{name}").text)

    assert figure(result, "degrees-of-freedom") == solution.dof
    assert figure(result, "aposteriori") / 10 == pytest.approx(solution.sigma0, rel=1e-4)
    points = result.findall(".//{*}coordinates/{*}adjusted/{*}point")
    assert len(points) == solution.adjusted.any(axis=1).sum()
    for point in points:
        ours = solution.coordinates[solution.index(point[0].text)]
        for value in point[1:]:
            axis = "yxz".index(value.tag[-1].lower())
            assert float(value.text) == pytest.approx(ours[axis], abs=2e-6)
    ellipses = result.findall(".//{*}ellipse")
    assert len(ellipses) == solution.adjusted[:, 0].sum()
    for ellipse in ellipses:
        ours = solution.precision.covariances[solution.index(ellipse[0].text), :2, :2]
        theirs = [figure(ellipse, axis) / 1000 for axis in ("minor", "major")]
        assert theirs == pytest.approx(np.sqrt(np.linalg.eigvalsh(ours)), rel=1e-3)


def test_names_and_title_stay_text():
    tables, _ = simulate(1)
    names = ["<b>", "=1+1", "\"&amp;'", "Ærø", "a  b\x01", "a b\ufffd"]
    title = "]]> --> </description>"
    tables = replace(
        tables, points=replace(tables.points, names=names), presentation=Presentation(title)
    )
    data, warnings = write_gama(adjust_tables(tables))
    root = ET.fromstring(data)
    found = [each.get("id") for each in root.findall(".//{*}points-observations/{*}point")]
    assert found == [*names[:4], "a b\ufffd_", names[5]]
    assert root.find(".//{*}description").text.strip().startswith(title)
    assert "cannot spell some names" in warnings[0]


def test_a_plan_is_written_with_computed_observations():
    plan = predict_tables(simulate(2, centring="per-setup")[0])
    back, warnings = again(plan)
    assert "This is a plan" in warnings
    assert back.sigma0 < 1e-3
    order = [back.index(name) for name in plan.tables.points.names]
    variances = back.precision.variances().reshape(-1, 3)[order].ravel()
    assert variances == pytest.approx(plan.precision.variances(), rel=1e-4)


def test_an_exact_observation_is_nearly_held():
    tables, _ = simulate(1)
    row = np.flatnonzero(tables.observations.kind == Kind.AZIMUTH)[0]
    solution = adjust_tables(with_column(tables, "sigma", {row: 0.0}))
    back, warnings = again(solution)
    assert "cannot hold an observation exact" in warnings
    assert back.sigma0 == pytest.approx(solution.sigma0, rel=1e-4)


def test_an_estimated_scale_is_applied():
    solution = adjust_tables(replace(simulate(1)[0], settings=Settings(estimate_scale=True)))
    back, warnings = again(solution)
    assert "no unknown scale" in warnings
    assert back.dof == solution.dof + 1
    assert back.sum_of_squares == pytest.approx(solution.sum_of_squares, rel=1e-4)


@pytest.mark.parametrize("kind", [Kind.VECTOR_UP, Kind.NORTH])
def test_a_missing_component_is_filled_in_without_weight(kind):
    tables, _ = simulate(1)
    row = np.flatnonzero(tables.observations.kind == kind)[0]
    solution = adjust_tables(with_column(tables, "sigma", {row: math.inf}))
    back, warnings = again(solution)
    assert "1 missing components" in warnings
    assert "not used are not written (1)" in warnings
    assert back.sum_of_squares == pytest.approx(solution.sum_of_squares, rel=1e-4)


def test_what_changes_the_result_is_named(monkeypatch):
    tables, _ = simulate(1, centring="forced")
    levelled = np.flatnonzero(tables.observations.kind == Kind.HEIGHT_DIFFERENCE)[0]
    assert (
        "cannot correlate" in again(adjust_tables(with_column(tables, "setup", {levelled: 0})))[1]
    )

    lone = with_column(with_column(tables, "sigma", {2: math.inf}), "target_height", {1: 2.5})
    assert "lack their partner" in again(adjust_tables(lone))[1]

    stopped = adjust_tables(replace(tables, settings=Settings(max_iterations=1)))
    assert b"NOT CONVERGED" in write_gama(stopped)[0]

    for most, unit, largest in ((20, "setup", 13), (5, "line of sight", 5)):
        monkeypatch.setattr(cartesian, "MOST_CORRELATED", most)
        back, warnings = again(adjust_tables(tables))
        assert f"only within each {unit}" in warnings
        assert largest <= max(len(block.rows) for block in back.tables.blocks) <= 13
