import datetime
import io
import zipfile

import pytest
from pytest import approx

from geounc.errors import InputError
from geounc.formats import source
from tests.formats.field.reading import sightings
from tests.formats.field.samples import GON, HZ, workbook

HEADER = ["Station", "Target", "Hz"]
POINTS = [["point", "east", "north"], ["A", 1.234, "2,5"]]


def test_numbers_text_and_times_as_angles(read):
    time = datetime.timedelta(hours=45, minutes=30)
    rows = [[101, 1.0, 45.3], [101, 2, 45.299999999999994], [101, 3, "45-30-00"], [101, 4, time]]
    book = read(workbook(book=[["Day 1"], [], HEADER, *rows]), angle_unit="dms")
    assert [(each.target, each.line) for each in sightings(book)] == [
        ("1", 4),
        ("2", 5),
        ("3", 6),
        ("4", 7),
    ]
    assert [each.hz / GON for each in sightings(book)] == approx([HZ] * 4, abs=1e-12)
    assert book.setups[0].station == "101"


def test_every_sheet_is_read_unless_one_is_named(read):
    data = workbook(Notes=[["Sunny"]], Control=POINTS, Book=[HEADER, ["A", "B", 1]])
    book = read(data, angle_unit="gon")
    assert (book.points[0].east, book.points[0].north) == (1.234, 2.5)
    assert (book.setups[0].file, book.warnings[0][:9]) == ("f[Book]", "f[Notes]:")
    assert not read(data, sheet="control").setups
    with pytest.raises(InputError, match=r'no sheet "Day".*"Control"'):
        read(data, sheet="Day")


@pytest.mark.parametrize(
    ("cell", "cause"), [("=1+1", "C2 has a formula"), (datetime.date(2024, 3, 12), "f:2: .*date")]
)
def test_cells_that_would_be_misread_are_refused(read, cell, cause):
    with pytest.raises(InputError, match=cause):
        read(workbook(book=[HEADER, ["A", "B", cell]]), angle_unit="dms")


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        (" " * 200_000, "unpacked workbook is over the limit"),
        ("<a>" * 101, "100 deep"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "entity"),
    ],
    ids=["size", "depth", "entities"],
)
def test_limits_hold_inside_a_workbook(read, monkeypatch, part, cause):
    monkeypatch.setattr(source, "MAX_BYTES", 100_000)
    stream = io.BytesIO(workbook(points=POINTS))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", part)
    with pytest.raises(InputError, match=cause):
        read(stream.getvalue())


def test_the_result_sheets_of_our_own_workbook_are_no_field_book(read):
    book = read(workbook(Points=POINTS, Residuals=[HEADER, ["A", "B", 1]], Report=[["Passed"]]))
    assert (len(book.points), book.setups, book.warnings) == (1, [], [])
