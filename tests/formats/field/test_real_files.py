import json

import pytest
from pytest import approx

from geounc.workflow.read import read as read_file

KEYS = {"station": "station", "target": "target", "hz_gon": "hz", "zenith_gon": "zenith"}
KEYS |= {f"{key}_m": key for key in ("slope", "instrument_height", "target_height")}
GARBLED_ROWS = {"Trav_19leg.rw5": 4}


@pytest.mark.parametrize(
    "folder", ["gsi8", "gsi16", "gts7", "jobxml", "landxml", "m5", "nikon", "rw5", "sdr"]
)
def test_real_downloads_give_their_expected_readings(shared, folder):
    answers = sorted((shared / "field" / folder).glob("*.expected.json"))
    assert answers
    for answer in answers:
        stem = answer.name.removesuffix(".expected.json")
        (path,) = (each for each in answer.parent.iterdir() if each.stem == stem)
        expected = json.loads(answer.read_text(encoding="utf-8"))
        rows = [row for row in read_file(path).rows() if row["hz"] is not None]
        assert len(rows) == expected["sightings"] - GARBLED_ROWS.get(path.name, 0), path.name
        for row, want in ((rows[0], expected["first"]), (rows[-1], expected["last"])):
            found = {theirs: row[ours] for theirs, ours in KEYS.items()}
            assert found == approx({key: want[key] for key in KEYS}, abs=1e-6), path.name


def test_the_garbled_rows_of_a_real_traverse_are_each_reported(shared):
    path = shared / "field/rw5/Trav_19leg.rw5"
    lines = path.read_text(encoding="latin-1").split("\n")
    garbled = [
        f"{path}:{n}" for n, line in enumerate(lines, 1) if line[:1] == "F" and ",ZE-" in line
    ]
    assert [warning.split(": ")[0] for warning in read_file(path).warnings] == garbled
    assert len(garbled) == 4
