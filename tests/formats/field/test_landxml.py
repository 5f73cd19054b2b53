import math

import pytest
from pytest import approx

from geounc.errors import InputError
from tests.formats.field.reading import sightings
from tests.formats.field.samples import (
    GON,
    landxml,
)

SETUP = '<InstrumentSetup id="a" stationName="A">{}</InstrumentSetup>\n'
SHOT = '<RawObservation {}><TargetPoint desc="T"/></RawObservation>\n'


def test_radians_by_default_and_us_feet(read):
    shot = SHOT.format('horizAngle="1.5" slopeDistance="3937"')
    (found,) = sightings(read(landxml(SETUP.format(shot), 'Imperial linearUnit="USSurveyFoot"')))
    assert (found.target, found.hz, found.slope) == ("T", 1.5, approx(1200, abs=1e-9))


def test_negative_packed_angles_and_deleted_observations(read):
    shots = SHOT.format('horizAngle="-359.3"') + SHOT.format('horizAngle="1" status="deleted"')
    (found,) = sightings(read(landxml(SETUP.format(shots))))
    assert math.degrees(found.hz) == approx(-359.5)


def test_each_backsight_starts_a_record(read):
    group = '<ObservationGroup><Backsight setupID="a" circle="{}"/>{}</ObservationGroup>'
    groups = "".join(group.format(circle, SHOT.format('horizAngle="1"')) for circle in (0, 90))
    book = read(landxml(SETUP.format("") + groups))
    assert [setup.backsight_circle / GON for setup in book.setups] == approx([0, 100])


def test_an_unknown_setup_is_refused(read):
    with pytest.raises(InputError, match=r'f:5: setupID "b"'):
        read(landxml(SETUP.format("") + SHOT.format('setupID="b" horizAngle="1"')))
