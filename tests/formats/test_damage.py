import contextlib
import io
import math
import re
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geounc.errors import GeouncError
from geounc.formats.options import ReadOptions
from geounc.network.adjustment import adjust_tables
from geounc.report.readings import readings_of, readings_sections
from geounc.workflow.load import load_survey
from geounc.workflow.read import read_books
from tests.formats.field.samples import SAMPLES, workbook
from tests.formats.gama.samples import WHOLE
from tests.formats.starnet.samples import PLANE, PROJECT, SPATIAL

FILES = {name: text.encode() for name, text in SAMPLES.items()} | {
    "points": b"point;east;north;height;role;u_east [mm]\nA;1,5;2.000,5;3;fixed;2\nB;4;5;;;\n",
    "headerless": b"1 100.5 200.5 3 iron pin\n2 101 201 4 nail\n",
    "levelling": b"from,to,dh,length [km],sigma\nA,B,1.25,0.5,0.001\nB,C,-2,1,\n",
    "level book": b"point\tbs\tis\tfs\nA\t1.5\t\t\nB\t\t1.2\t\n\t1.1\t\t0.5\nC\t\t\t2\n",
    "angles": "station,backsight,target,angle\nA,B,C,45°30'15\"\n".encode(),
    "xlsx": workbook(book=[["station", "target", "hz"], ["A", "B", 1.5], ["A", 7, "2,5"]]),
    "STAR*NET": SPATIAL.encode(),
}
NETWORKS = {
    "gama": WHOLE,
    "gama with plumb lines": WHOLE.replace("<parameters", '<parameters latitude="50"'),
    "STAR*NET 2D": PLANE,
    "STAR*NET 3D": SPATIAL,
    "STAR*NET project": PROJECT,
}
TOKENS = [
    *(bytes([byte]) for byte in b"\n\r\t\0 ,;|.-+*\"'<>&#:09\xff"),
    *(word.encode() for word in ("nan", "inf", "1e999", "9" * 400, "²", "٣", "--", "\n\n")),
]
POSITIONS = st.integers(0, 9999)
EDITS = st.lists(
    st.tuples(
        POSITIONS, st.sampled_from([0, 1, 1, 2, 7, 60, 10**6]), st.sampled_from([b"", *TOKENS])
    ),
    min_size=1,
    max_size=4,
)
# Most damage breaks the syntax. This replaces whole numbers, and so reaches what lies behind it.
VALUES = st.sampled_from([b"0", b"1", b"100", b"200", b"0.000000001", b"999999999", b"1e29"])
VALUE_EDITS = st.lists(st.tuples(POSITIONS, st.none(), VALUES), min_size=1, max_size=3)


def damaged(data, edits):
    for position, length, token in edits:
        start = position % (len(data) + 1)
        if length is None:
            numbers = list(re.finditer(rb"\d[\d.]*", data))
            number = numbers[position % len(numbers)]
            start, length = number.start(), len(number[0])
        data = data[:start] + token + data[start + length :]
    return data


def assert_result_or_own_error(path, data):
    path.write_bytes(data)
    columns = None if b"\nDM " in data else "PNEZD"
    with contextlib.suppress(GeouncError):
        (book,) = read_books(path, ReadOptions(angle_unit="gon", columns=columns))
        assert readings_sections(book)
        readings = readings_of([book]).to_dict()
        records = [row for setup in readings["setups"] for row in setup["sightings"]]
        records += readings["points"] + readings["levellings"]
        assert records
        assert all(math.isfinite(v) for row in records for v in row.values() if type(v) is float)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("damage") / "f"


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=2 * settings.default.max_examples)
@given(edits=EDITS | VALUE_EDITS)
def test_a_mutated_file_gives_a_result_or_a_geounc_error(path, name, edits):
    assert_result_or_own_error(path, damaged(FILES[name], edits))


@pytest.mark.parametrize("name", FILES)
@given(length=POSITIONS)
def test_a_truncated_file_gives_a_result_or_a_geounc_error(path, name, length):
    assert_result_or_own_error(path, FILES[name][: length % len(FILES[name])])


@pytest.mark.parametrize("name", NETWORKS)
@settings(max_examples=2 * settings.default.max_examples)
@given(edits=EDITS | VALUE_EDITS)
def test_a_damaged_network_adjusts_or_gives_a_geounc_error(path, name, edits):
    path.write_bytes(damaged(NETWORKS[name].encode(), edits))
    path.with_name("day.dat").write_text(PLANE)
    with contextlib.suppress(GeouncError):
        solution = adjust_tables(load_survey([path]).tables)
        assert not solution.converged or np.isfinite(solution.coordinates[solution.adjusted]).all()


@given(edits=EDITS | VALUE_EDITS)
def test_a_mutated_sheet_gives_a_result_or_a_geounc_error(path, edits):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(FILES["xlsx"])) as old, zipfile.ZipFile(stream, "w") as new:
        for part in old.namelist():
            new.writestr(part, damaged(old.read(part), edits if "sheet1" in part else []))
    assert_result_or_own_error(path, stream.getvalue())
