import csv
import math

import pint
import pytest
from pytest import approx

import geounc as gu
from geounc.errors import InputError
from geounc.models import Instrument, Weather, atmospheric_correction, datasheets
from geounc.models.catalogue import find_datasheet
from tests.models.oracles import ARCSEC, GON


def test_defaults_follow_from_direction():
    accuracy = Instrument(direction="±1 mgon", distance="5 mm + 5 ppm").accuracy
    assert accuracy.zenith == accuracy.direction == approx(0.001 * GON)
    assert accuracy.angle == approx(math.sqrt(2) * 0.001 * GON)
    assert accuracy.distance(1000) == approx(0.010)
    assert "target centring" in accuracy.unstated()
    assert "distance" not in accuracy.unstated()


def test_direction_follows_from_angle():
    assert Instrument(angle='2"').accuracy.direction == approx(math.sqrt(2) * ARCSEC)


def test_quantities_and_text_give_the_same():
    quantity = pint.get_application_registry().Quantity
    accuracy = Instrument(
        direction=quantity(2, "arcsec"),
        distance=(quantity(1, "mm"), quantity(1.5, "mm/km")),
        target_centring=quantity(0.01, "ft"),
    ).accuracy
    assert accuracy.direction == approx(2 * ARCSEC)
    assert accuracy.distance(1000) == approx(0.0025)
    assert accuracy.target_centring == approx(0.003048)
    with pytest.raises(InputError, match="direction"):
        Instrument(direction=quantity(2, "ppm"))


@pytest.mark.parametrize("text", ["0.7 mm", "0.7 mm/√km", "0.7 mm / sqrt(km)"])
def test_levelling(text):
    assert Instrument(levelling=text).accuracy.levelling == approx(0.0007)


def test_the_coarsest_class_is_taken_and_reported():
    with pytest.warns(UserWarning, match="coarsest"):
        instrument = Instrument("Leica TS16")
    assert instrument.accuracy.direction == approx(5 * ARCSEC)
    assert instrument.accuracy.distance(1000) == approx(0.0025)
    assert "coarsest" in instrument.warnings[0]
    assert instrument.datasheet.source.endswith(".pdf")


@pytest.mark.parametrize(
    "instrument",
    [
        {"model": 'Leica TS16 2"'},
        {"model": "ts 16 2″"},
        {"model": "Leica TS16 2 sec"},
        {"model": "Leica TS16", "direction": "2 arcsec"},
        {"model": "topcon gm52"},
    ],
)
def test_a_class_can_be_chosen(instrument):
    chosen = Instrument(**instrument)
    assert chosen.accuracy.zenith == approx(2 * ARCSEC)
    assert chosen.warnings == []


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_second_hand_figures_warn_only_if_they_are_used():
    assert "second hand" in Instrument('Trimble S7 1"').warnings[0]
    assert Instrument('Trimble S7 1"', distance="1 mm + 2 ppm").warnings == []
    assert "1000 m" in Instrument('Trimble C5 HP 1"').warnings[0]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_entry_can_be_used():
    for sheet in datasheets():
        assert Instrument(sheet.name).accuracy.name == sheet.name
        assert sheet.source.startswith("https://")


def test_the_catalogue_agrees_with_the_reference_table(shared):
    with (shared / "reference/instruments.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) == len(datasheets())
    for row in rows:
        sheet = find_datasheet(f"{row['maker']} {row['model']}")
        assert sheet.classes_arcsec == tuple(map(float, row["angle_arcsec_options"].split(";")))
        assert sheet.distance_mm == float(row["edm_a_mm"])
        assert sheet.distance_ppm == float(row["edm_b_ppm"])
        assert sheet.source == row["source_url"]
        assert bool(sheet.second_hand) == ("second-hand" in row["evidence"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": "Leica TS61"}, "model: .*Did you mean"),
        ({"model": 'Leica TS16 0.5"'}, 'no 0.5" class'),
        ({"direction": "-1 mgon"}, "direction: .*negative"),
        ({"direction": 0.001}, "direction: .*no unit"),
        ({"direction": math.nan}, "direction: .*finite"),
        ({"zenith": "1 mm"}, "zenith: .*length"),
        ({"distance": ("1 mm", 2)}, "distance: .*too large"),
        ({"centring": "fixed"}, "centring: .*per-setup"),
        ({"wavelength": "658 mm"}, "wavelength: "),
        ({"reference_index": 1.00028}, "needs the wavelength"),
        ({"reference_index": 286, "wavelength": "658 nm"}, "reference_index: "),
        ({"atmosphere": "leica", "reference_index": 1.00028}, "its own"),
    ],
)
def test_bad_instruments(keys, message):
    with pytest.raises(InputError, match=message):
        Instrument(**keys)


@pytest.mark.parametrize(
    "formula",
    [
        {"formula": "trimble-dr-plus"},
        {"formula": "ciddor", "wavelength": "850 nm", "reference_index": 1.00028},
    ],
)
@pytest.mark.parametrize("moisture", [("humidity", "50 %", "20 %"), ("wet_bulb", "20 degC", "1 K")])
def test_the_weathers_share_is_what_the_propagator_gives(formula, moisture):
    t, p = gu.measured("86 degF", "3 degF"), gu.measured("27 inHg", "2 hPa")
    moist = {moisture[0]: gu.measured(*moisture[1:])}
    expected = atmospheric_correction(t, p, **moist, **formula)
    keys = dict(formula)
    instrument = Instrument(atmosphere=keys.pop("formula"), **keys)
    weather = Weather(t, p, **moist)
    assert weather.ppm(instrument.carrier) == approx(expected.value.m_as("ppm"), abs=1e-9)
    found = instrument.accuracy_in(weather).atmosphere * 1e6
    assert found == approx(expected.uncertainty.m_as("ppm"), rel=1e-12)


def test_humidity_counts_for_an_unknown_instrument():
    weather = Weather("20 degC", "1013.25 hPa", humidity="60 % +- 10 %")
    assert Instrument().accuracy_in(weather).atmosphere == approx(0.09e-6, abs=5e-9)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"temperature": "15 K"}, "temperature: .*outside"),
        ({"temperature": "15 degC +- -1 K"}, "temperature: .*negative"),
        ({"pressure": "1013 Pa"}, "pressure: .*outside"),
        ({"humidity": 60}, 'humidity: .*"60 %"'),
        ({"wet_bulb": "10 degC"}, "wet_bulb: .*needs"),
        ({"wet_bulb": "10 degC", "humidity": "50 %"}, "one of the two"),
        ({"refraction": "1 m"}, "refraction: "),
    ],
)
def test_bad_weather(keys, message):
    with pytest.raises(InputError, match=message):
        Weather(**keys)
