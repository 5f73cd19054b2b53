import pytest
from pytest import approx

from geounc.errors import InputError
from tests.formats.field.reading import sightings
from tests.formats.field.samples import GON, JOBXML_SETUP, SAMPLES, jobxml, jobxml_shot

SAMPLE = SAMPLES["Trimble JobXML"]


def test_distances_stay_raw_with_their_corrections_beside_them(read):
    shot = sightings(read(SAMPLE))[0]
    assert (shot.slope, shot.ppm, shot.prism_constant, shot.corrected) == (100, 12, -0.03, False)
    assert sightings(read(SAMPLE.replace("Distances>true", "Distances>false")))[0].ppm == 0


def test_the_instrument_record_gives_the_accuracy(read):
    accuracy = read(SAMPLE).setups[0].accuracy
    assert (accuracy.direction / GON, accuracy.zenith / GON) == approx((0.001, 0.001))
    assert accuracy.distance(1000) == approx(0.005)
    assert (accuracy.instrument_centring, accuracy.target_centring) == (0.001, 0.004)


def test_deleted_and_mean_records_are_no_sightings_and_links_may_point_ahead(read):
    shots = jobxml_shot("X", 1, 90, 5, "<Deleted>true</Deleted>") + jobxml_shot("Y", 1, 90, "")
    mean = jobxml_shot("Y", 1, 90, 5).replace("<Circle>", "<MTA>").replace("</Circle>", "</MTA>")
    book = read(jobxml(shots + mean + JOBXML_SETUP))
    assert [(each.target, each.slope) for each in sightings(book)] == [("Y", None)]


def test_the_same_backsight_on_another_reading_is_a_new_circle(read):
    again = (
        '<BackBearingRecord ID="6"><BackSight>B</BackSight>'
        "<Face1HorizontalCircle>60</Face1HorizontalCircle></BackBearingRecord>"
    )
    shots = jobxml_shot("B", 0, 90, 5) + jobxml_shot("B", 60, 90, 5, bearing="6")
    assert [each.circle for each in sightings(read(jobxml(JOBXML_SETUP + again + shots)))] == [0, 1]


def test_a_broken_link_is_refused(read):
    with pytest.raises(InputError, match=r"f:\d+: TargetID"):
        read(SAMPLE.replace('ID="5"', 'ID="9"'))
