"""Real STAR*NET jobs, against the listings that STAR*NET printed for them."""

import json
import re

import numpy as np
import pytest

from tests.support import geounc

_KEYS = {
    "angle": "Angles",
    "direction": "Directions",
    "zenith": "Zeniths",
    "instrument_centring": "Centering Error Instrument",
    "target_centring": "Centering Error Target",
    "height": "Centering Error Vertical",
}


def instruments_of(listing):
    """The listing's instruments, as sections of a job."""
    lines = []
    for name, body in re.findall(
        r"Project (?:Default|Library) Instrument *(\w*)\n((?:.*:.*\n)+)", listing
    ):
        stated = dict(re.findall(r"(\S.*\S) *: +([\d.]+ ?\w*)", body))
        lines.append(f"[instruments.{name}]" if name else "[instrument]")
        lines += [f'{key} = "{stated[label]}"' for key, label in _KEYS.items() if label in stated]
        constant, ratio = stated["Distances (Constant)"], stated["Distances (PPM)"]
        lines.append(f'distance = "{constant} + {ratio} ppm"')
    return "\n".join(lines).replace("Seconds", "arcsec").replace("Meters", "m")


def compare(shared, tmp_path, name, keys=""):
    """Our result, and our coordinates less the listed ones."""
    data = shared / f"field/starnet/{name}.dat"
    listing = data.with_suffix(".lst").read_text(encoding="latin-1")
    job = tmp_path / "job.toml"
    job.write_text(f"observations = [{json.dumps(str(data))}]\n{keys}\n{instruments_of(listing)}")
    run = geounc("adjust", job, "--json")
    assert run.status == 0, run.stderr
    table = re.search(r"Adjusted Coordinates.*?Description\n(.*?)\n\s*\n", listing, re.S)[1]
    points, gaps = run.json["points"], {}
    for point, *figures in map(str.split, table.splitlines()):
        pairs = zip(("north", "east", "height"), figures, strict=False)
        if point in points and points[point]["east"] is not None:
            gaps[point] = [points[point][key] - float(figure) for key, figure in pairs]
    return run.json, gaps


def sum_of_squares(result):
    return result["sigma0"] ** 2 * result["dof"]


def test_underground(shared, tmp_path):
    result, gaps = compare(shared, tmp_path, "underground")
    assert result["dof"] == 134
    assert sum_of_squares(result) == pytest.approx(149.2, abs=0.5)
    assert len(gaps) == 16
    assert np.abs(list(gaps.values())).max() < 1e-4


def test_traverse_on_a_grid_with_several_instruments(shared, tmp_path):
    result, gaps = compare(shared, tmp_path, "traverse", 'crs = "EPSG:2953"')
    assert (result["dof"], len(gaps)) == (1064, 42)
    assert sum_of_squares(result) == pytest.approx(1153.554, abs=0.5)
    assert np.abs(list(gaps.values())).max() < 1e-4


def test_two_data_files_with_their_project_file(shared):
    folder = shared / "field/starnet"
    run = geounc("adjust", *sorted(folder.glob("coldstream*.[ds][an]*")), "--json")
    assert run.status == 0, run.stderr
    assert run.json["converged"]
    assert 0.3 < run.json["sigma0"] < 3


@pytest.mark.parametrize("name", ["underground", "traverse", "coldstream_a", "coldstream_b"])
def test_readings_as_recorded(shared, name):
    data = shared / f"field/starnet/{name}.dat"
    expected = json.loads(data.with_suffix(".expected.json").read_text(encoding="utf-8"))
    setups = geounc("read", data, "--json").json["setups"]
    rows = [each | row for each in setups for row in each["sightings"] if row["hz"] is not None]
    assert len(rows) == expected["sightings"]
    for row, end in ((rows[0], "first"), (rows[-1], "last")):
        wanted = {re.sub("_(gon|m)$", "", key): value for key, value in expected[end].items()}
        assert {key: row[key] for key in wanted} == pytest.approx(wanted, abs=1e-6)
