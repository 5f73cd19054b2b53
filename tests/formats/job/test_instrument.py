import inspect
import subprocess
import sys

import pytest
from pytest import approx

from geounc.errors import InputError
from geounc.formats.job.instrument import (
    InstrumentSection,
    WeatherSection,
    correction_ppm,
    to_accuracy,
)
from geounc.models import Instrument, Weather

LEICA = InstrumentSection(model='Leica TS16 1"')


@pytest.mark.parametrize(
    ("section", "model"), [(InstrumentSection, Instrument), (WeatherSection, Weather)]
)
def test_a_job_has_every_key_that_the_library_has(section, model):
    assert set(section.__struct_fields__) == set(inspect.signature(model).parameters)


def test_weather_becomes_accuracy():
    weather = WeatherSection("15 degC +- 1 K", "1013 mbar +- 10 mbar", refraction="0.13 +- 0.2")
    accuracy = to_accuracy(InstrumentSection(direction="1 mgon"), weather)
    assert accuracy.atmosphere == approx(2.91799e-6, abs=5e-12)
    assert accuracy.refraction == 0.2


def test_a_stated_centring_mode_beats_the_default():
    assert to_accuracy(LEICA, centring="independent").centring == "independent"
    forced = InstrumentSection(centring="forced")
    assert to_accuracy(forced, centring="independent").centring == "forced"


def test_warnings_and_errors_name_the_place():
    warnings = []
    for _ in range(2):
        to_accuracy(InstrumentSection(model="Leica TS16"), where="job.toml", warnings=warnings)
    assert [text[:23] for text in warnings] == ["job.toml: The Leica TS1"]
    with pytest.raises(InputError, match=r"job\.toml: direction: "):
        to_accuracy(InstrumentSection(direction="1 mm"), where="job.toml")


def test_a_setups_own_weather_replaces_the_jobs():
    weather = WeatherSection("20 degC", "1013.25 hPa", humidity="50 %")
    assert correction_ppm(LEICA, weather, temperature=30, pressure=900) == approx(47.62, abs=5e-3)
    # Half saturated, and above the setup's dry temperature, where it would make no sense.
    wet = WeatherSection("28.6 degC", "1013.25 hPa", wet_bulb="20.9 degC")
    expected = correction_ppm(LEICA, weather, temperature=10)
    assert correction_ppm(LEICA, wet, temperature=10) == approx(expected, abs=5e-3)


def test_the_correction_is_never_guessed():
    with pytest.raises(InputError, match="not known"):
        correction_ppm(InstrumentSection(), WeatherSection("20 degC", "1013 hPa"))
    with pytest.raises(InputError, match="both temperature and pressure"):
        correction_ppm(LEICA, WeatherSection("20 degC"))


def test_no_units_library_is_loaded():
    script = (
        "import sys; from geounc.formats.job.instrument import *;"
        "to_accuracy(InstrumentSection('TS60'), WeatherSection('5 degC +- 1 K', '990 hPa'));"
        "print('pint' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
