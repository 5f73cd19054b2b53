import math

import numpy as np
import pint
import pytest
from pytest import approx

import geounc as gu
from geounc.errors import InputError
from geounc.models import Instrument, Weather
from geounc.network.adjustment import predict_tables
from geounc.network.builder import TableBuilder
from geounc.network.tables import Kind, Role
from geounc.workflow.budget import budget
from tests.models.oracles import ARCSEC, GON
from tests.support import ROOT

EXAMPLE = ROOT / "examples/budget/job.toml"


def test_results_are_uncertain_values_that_keep_their_correlation():
    slope = pint.get_application_registry().Quantity(0.25, "km")
    found = budget(Instrument(distance="4 mm"), slope=slope, zenith="50 gon").results
    level, rise = found["horizontal_distance"], found["height_difference"]
    assert level.uncertain.uncertainty.m_as("m") == approx(level.uncertainty)
    assert gu.correlation(level.uncertain, rise.uncertain)[0, 1] == approx(1)


def test_a_backsight_orients_the_point():
    # The point is the backsight's own mark, so the instrument's offset across the line cancels.
    instrument = Instrument(direction="1 mgon", instrument_centring="3 mm")
    found = budget(instrument, slope="100 m", backsight="100 m", angle="0 gon")
    assert found.results["polar_point"].variances["instrument centring"] == approx(9e-6)
    assert found.ellipse.minor == approx(math.sqrt(2) * 100 * 0.001 * GON)
    assert found.ellipse.major == approx(0.003)


@pytest.mark.parametrize("centring", ["per-setup", "forced", "independent"])
def test_the_adjustment_of_the_same_sight_gives_the_same_budget(centring):
    instrument = Instrument(
        direction="1 mgon",
        distance="2 mm + 2 ppm",
        instrument_centring="3 mm",
        target_centring="1 mm",
        centring=centring,
    )
    weather = Weather("20 degC +- 3 K", "990 hPa +- 5 hPa")
    found = budget(instrument, weather=weather, slope="500 m", backsight="80 m", angle="60 gon")
    accuracy, network = found._outcome.accuracy, TableBuilder()
    back = -80 * math.sin(60 * GON), 80 * math.cos(60 * GON)
    network.point("P", 0, 500, plane_role=Role.NEW)
    network.point("S", 0, 0, plane_role=Role.FIXED)
    network.point("B", *back, plane_role=Role.FIXED)
    setup, circle = network.new_setup("S", accuracy), network.new_orientation()
    for target in "BP":
        network.observe(
            Kind.DIRECTION,
            "S",
            target,
            math.nan,
            accuracy.direction,
            setup=setup,
            orientation=circle,
        )
    network.observe(Kind.DISTANCE, "S", "P", math.nan, accuracy.distance(500), setup=setup)
    precision = predict_tables(network.build()).precision

    point = found.results["polar_point"]
    adjusted = {source: parts[0] for source, parts in precision.point_budgets().items()}
    assert adjusted == approx({source: part for source, part in point.variances.items() if part})
    assert precision.covariances[0, :2, :2] == approx(gu.covariance(*point.uncertain))


def test_an_angle_may_have_its_own_accuracy_and_no_size():
    found = budget(Instrument(direction='1"', angle='3"'), backsight="9 m", foresight="9 m", sets=4)
    assert found.results["angle"].value is None
    assert found.results["angle"].uncertainty == approx(1.5 * ARCSEC)


def test_another_instrument_keeps_the_jobs_centring_and_weather():
    found = budget(EXAMPLE, instrument="Leica TS60", slope="1 km")
    parts = found.results["horizontal_distance"].variances
    assert parts["distance"] == approx(0.0016**2)
    assert parts["target centring"] == approx(0.005**2)
    assert parts["atmosphere"] == approx(0.00297**2, rel=0.01)


def test_named_instruments(tmp_path):
    path = tmp_path / "job.toml"
    path.write_text('[instruments.old]\ndistance = "5 mm"\n[instruments.new]\ndistance = "1 mm"')
    assert budget(path, instrument="new", slope="9 m")._outcome.accuracy.distance_constant == 0.001
    with pytest.raises(InputError, match="old, new"):
        budget(path, slope="9 m")


def test_against_length():
    instrument = Instrument(direction="1 mgon", distance="2 mm + 2 ppm", target_centring="1 mm")
    weather, lengths = Weather(refraction="0.13 +- 0.5"), np.array([10.0, 100.0, 1000.0])
    curves = budget(instrument, weather=weather, slope="5 m").against_length(lengths)
    assert curves["horizontal_distance"]["distance"] == approx((0.002 + 2e-6 * lengths) ** 2)
    assert curves["height_difference"]["refraction"] == approx(
        (lengths**2 / 4 / 6378e3) ** 2, abs=0
    )
    curves = budget(instrument, backsight="2 m", foresight="1 m").against_length(lengths)
    assert curves["angle"]["target centring"] == approx(1.25e-6 / lengths**2, rel=1e-9, abs=0)


def test_a_missing_accuracy_warns():
    assert "distance" in budget(Instrument(direction="1 mgon"), slope="9 m").warnings[0]
