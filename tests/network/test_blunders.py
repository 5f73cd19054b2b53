import json
import subprocess
import sys

import numpy as np
import pytest

from geounc.network.adjustment import Options, adjust_tables
from geounc.network.tables import Kind
from tests.network.simulate import simulate, with_column
from tests.support import geounc


def spoiled(tables, errors):
    values = {row: tables.observations.value[row] + error for row, error in errors.items()}
    return with_column(tables, "value", values)


@pytest.mark.parametrize("centring", [None, "per-setup"])
@pytest.mark.parametrize("method", ["snoop", "robust"])
@pytest.mark.parametrize("errors", [{1: 0.08, 63: 5e-4, 100: -0.1}, {63: 2.0}, {100: 150.0}])
def test_blunders_are_found_and_do_no_harm(method, centring, errors):
    tables, truth = simulate(2, count=16, spatial=False, centring=centring, noise=0.7)
    solution = adjust_tables(spoiled(tables, errors), Options(**{method: True}))
    assert solution.converged
    assert set(solution.rejected) == set(errors)
    assert np.nanmax(np.abs(solution.coordinates - truth)) < 0.02
    assert solution.dof == adjust_tables(tables).dof - len(errors)
    for row, error in errors.items():
        assert solution.statistics.residual[row] == pytest.approx(-error, rel=0.15)


def test_snooping_equals_rejecting_and_adjusting_one_by_one():
    tables, _ = simulate(4, count=16, centring="per-setup", absolute=False, noise=1.9)
    found = list(adjust_tables(tables, Options(snoop=True)).rejected)
    kept, expected = np.arange(len(tables.observations)), []
    while True:
        remaining = type(tables)(tables.points, tables.observations.take(kept), tables.setups)
        sizes = np.nan_to_num(np.abs(adjust_tables(remaining).statistics.w))
        if sizes.max() < 3.2905:
            break
        expected.append(kept[sizes.argmax()])
        kept = np.delete(kept, sizes.argmax())
    assert len(expected) > 2
    assert found == expected


def test_variance_components_recover_misstated_accuracies():
    tables, _ = simulate(1, count=100, spatial=False, absolute=False)
    distances = np.flatnonzero(tables.observations.kind == Kind.DISTANCE)
    optimistic = with_column(tables, "sigma", dict.fromkeys(distances, 0.002 / 3))
    assert adjust_tables(optimistic).variance_components["distance"].factor > 2.5
    solution = adjust_tables(optimistic, Options(reweight=True))
    assert solution.reweighted["distance"] == pytest.approx(3, rel=0.12)
    assert solution.reweighted["direction"] == pytest.approx(1, rel=0.15)
    assert solution.sigma0 == pytest.approx(1, abs=1e-3)


def test_snooping_a_large_network_with_no_starting_values(shared, tmp_path):
    network, truth = tmp_path / "grid.gkf", tmp_path / "truth.json"
    options = ["900", "--no-approx", "--blunders", "12", "--truth", truth]
    made = [sys.executable, shared / "tools/make_network.py", *options]
    network.write_bytes(subprocess.run(made, capture_output=True, check=True).stdout)
    rows = geounc("adjust", network, "--snoop", "--json").json["observations"]
    rejected = [(row["kind"], row["station"], row["target"]) for row in rows if row["rejected"]]
    blunders = {("distance", *ends) for ends in json.loads(truth.read_text())["blunders"]}
    assert len(blunders) == 12
    assert blunders <= set(rejected)
    assert len(rejected) - 12 < 0.002 * (len(rows) - 12)
    assert all(row["reason"] and row["line"] and row["file"] for row in rows if row["rejected"])
