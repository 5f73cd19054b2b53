import math

import pytest
from pytest import approx

from geounc.errors import InputError
from geounc.formats.field.detect import read_point_list
from tests.formats.field.reading import sightings, stations
from tests.formats.field.samples import (
    GON,
    HZ,
    SAMPLES,
    ZENITH,
    jobxml,
)

SAVED_AS = {
    "clean": str.encode,
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "bare CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-16 big-endian": lambda text: text.encode("utf-16-be"),
    "empty lines": lambda text: text.replace("\n", "\n\n").encode(),
}
LINE_FORMATS = [name for name in SAMPLES if "XML" not in name]


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_gives_the_same_setup_however_it_is_saved(read, name):
    for how, save in SAVED_AS.items():
        book = read(save(SAMPLES[name]))
        assert (book.format, book.warnings, stations(book)) == (name, [], [("S1", 1.5)]), how
        assert [each.target for each in sightings(book)] == ["B", "P"]
        last = sightings(book)[-1]
        found = (last.hz / GON, last.zenith / GON, last.slope, last.target_height)
        assert found == approx((HZ, ZENITH, 123.456, 1.8), abs=1e-9), how


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"Leica GSI", "CSV"}))
def test_stored_coordinates_come_out_east_first(read, name):
    (point,) = read(SAMPLES[name]).points
    assert (point.name, point.east, point.north, point.height) == ("S1", 1000, 2000, 50)


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"Leica GSI", "CSV", "Trimble M5"}))
def test_the_backsight_is_kept(read, name):
    (setup,) = read(SAMPLES[name]).setups
    assert (setup.backsight, setup.backsight_circle) == ("B", 0)
    assert setup.backsight_azimuth == approx(math.pi / 2)


@pytest.mark.parametrize("name", LINE_FORMATS)
def test_terminal_chatter_and_framing_change_no_reading(read, name):
    book = read(f"Connecting at 9600 baud\n\x02{SAMPLES[name]}\x03\x1a")
    assert [each.slope for each in sightings(book)] == approx([100, 123.456])


@pytest.mark.parametrize("name", SAMPLES)
def test_a_bad_distance_is_refused_with_its_line(read, name):
    text = SAMPLES[name].replace("123.456", "123.4x6").replace("1234560", "1234x60")
    line = text[: text.index("4x6")].count("\n") + 1
    with pytest.raises(InputError, match=rf"^f:{line}: .*4x6"):
        read(text)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Dear reader,\nthis is a letter.\n", "not recognised"),
        (bytes(range(256)) * 4, "not recognised|no row names"),
        ("station,target,hz\n", "no observations"),
        ("CO,Nikon RAW data format V2.00\n", "no observations"),
        (jobxml("<PointRecord><Name>1</Name><ECEFDeltas/></PointRecord>"), "no observ.*GNSS"),
        ("<html></html>", "not JobXML or LandXML"),
        (b"\xd0\xcf\x11\xe0 old workbook", "plain xlsx"),
    ],
)
def test_a_file_with_no_observations_is_an_error(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_stations_named_like_record_codes_leave_a_table_a_table(read):
    book = read("station,target,hz,zenith,slope,hi\n" + "SS,1,0,100,5,1.5\n" * 9, angle_unit="gon")
    assert (book.format, stations(book)) == ("CSV", [("SS", 1.5)])


def test_a_guessed_code_page_is_reported_only_where_it_touches_a_name(read):
    assert not read(("CO,Client: Müller\n" + SAMPLES["Nikon RAW"]).encode("cp1252")).warnings
    data = SAMPLES["Nikon RAW"].replace("SS,P", "SS,Věž").encode("cp1250")
    assert "encoding" in read(data).warnings[0]
    book = read(data, encoding="cp1250")
    assert (sightings(book)[1].target, book.warnings) == ("Věž", [])


def test_a_guessed_code_page_is_reported_in_xml_too(read):
    assert (
        "Windows-1252"
        in read(SAMPLES["LandXML"].replace('"P"', '"Süd"').encode("cp1252")).warnings[0]
    )


def test_a_point_list_must_hold_points(read):
    read(SAMPLES["CSV"])
    with pytest.raises(InputError, match="no points"):
        read_point_list("f")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (jobxml("<a>" * 101 + "</a>" * 101), "100 deep"),
        ('<!DOCTYPE LandXML [<!ENTITY a "b">]><LandXML>&a;</LandXML>', "[Ee]ntit"),
    ],
)
def test_xml_limits(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("HEADER\nEND HEADER\nDATABASE\nPoint, East, North\n1, 2, 3\n", "Leica IDEX files are not"),
        ("For R5|Adr 0001|TR OR.COOR|\n", "Zeiss R4 or R5 files are not"),
        ("_'A_(_)1.500_+1_ ?+00010000m0900000+0000000d\n", "GTS-210 files are not"),
        ("2=A\n5=B\n7=12.3456\n", "Geodimeter files are not"),
        ("<gama-local/>", "geounc adjust"),
    ],
)
def test_formats_that_are_not_read_are_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_stations_named_like_starnet_codes_leave_a_table_a_table(read):
    assert read("station\ttarget\thz\n" + "C\tP\t12.5\n" * 9, angle_unit="gon").format == "CSV"
