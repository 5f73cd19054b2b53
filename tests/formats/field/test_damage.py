import contextlib
import io
import math
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geounc.errors import GeouncError
from geounc.formats.options import ReadOptions
from geounc.report.readings import readings_of, readings_sections
from geounc.workflow.read import read_books
from tests.formats.field.samples import (
    SAMPLES,
    workbook,
)

FILES = {name: text.encode() for name, text in SAMPLES.items()} | {
    "points": b"point;east;north;height;role;u_east [mm]\nA;1,5;2.000,5;3;fixed;2\nB;4;5;;;\n",
    "headerless": b"1 100.5 200.5 3 iron pin\n2 101 201 4 nail\n",
    "levelling": b"from,to,dh,length [km],sigma\nA,B,1.25,0.5,0.001\nB,C,-2,1,\n",
    "level book": b"point\tbs\tis\tfs\nA\t1.5\t\t\nB\t\t1.2\t\n\t1.1\t\t0.5\nC\t\t\t2\n",
    "angles": "station,backsight,target,angle\nA,B,C,45°30'15\"\n".encode(),
    "xlsx": workbook(book=[["station", "target", "hz"], ["A", "B", 1.5], ["A", 7, "2,5"]]),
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


def damaged(data, edits):
    for position, length, token in edits:
        start = position % (len(data) + 1)
        data = data[:start] + token + data[start + length :]
    return data


def assert_result_or_own_error(path, data):
    path.write_bytes(data)
    with contextlib.suppress(GeouncError):
        (book,) = read_books(path, ReadOptions(angle_unit="gon", columns="PNEZD"))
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
@given(edits=EDITS)
def test_a_mutated_file_gives_a_result_or_a_geounc_error(path, name, edits):
    assert_result_or_own_error(path, damaged(FILES[name], edits))


@pytest.mark.parametrize("name", FILES)
@given(length=POSITIONS)
def test_a_truncated_file_gives_a_result_or_a_geounc_error(path, name, length):
    assert_result_or_own_error(path, FILES[name][: length % len(FILES[name])])


@given(edits=EDITS)
def test_a_mutated_sheet_gives_a_result_or_a_geounc_error(path, edits):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(FILES["xlsx"])) as old, zipfile.ZipFile(stream, "w") as new:
        for part in old.namelist():
            new.writestr(part, damaged(old.read(part), edits if "sheet1" in part else []))
    assert_result_or_own_error(path, stream.getvalue())
