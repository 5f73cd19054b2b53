import pytest
from pytest import approx

from geounc.errors import InputError
from tests.formats.field.reading import sightings
from tests.formats.field.samples import GON, SAMPLES

SAMPLE = SAMPLES["Topcon GTS-7"]


def test_angles_only_and_reduced_readings(read):
    *_, angles, reduced = sightings(read(SAMPLE + "FS 5,1\nHV 9,90\nSS 6,1\nHD 18,20.5,-1.25"))
    assert (angles.hz / GON, angles.zenith / GON, angles.slope) == approx((10, 100, None))
    assert (reduced.zenith, reduced.horizontal, reduced.height_difference) == (None, 20.5, -1.25)


def test_a_download_that_starts_in_mid_record(read):
    text = "SD      10.0,95.0,60.0\nSS      1,2.500,X\nSD      26.0,99.0,115.0\n"
    with pytest.raises(InputError, match=r"f:1: .*angle_unit"):
        read(text)
    book = read(text, angle_unit="gon", length_unit="m", station="A")
    assert [each.target for each in sightings(book)] == ["1"]
    assert book.warnings == ["f:1: the sighting names no target, so it cannot be adjusted."]


def test_readings_after_an_unknown_record_do_not_go_to_the_last_target(read):
    book = read(SAMPLE + "WHAT    7,1.5\nSD      1,90,5")
    assert len(sightings(book)) == 2
    assert book.warnings[0].startswith('f:10: record "WHAT"')


def test_north_first_on_request(read):
    assert read(SAMPLE, axis_order="NE").points[0].north == 1000
