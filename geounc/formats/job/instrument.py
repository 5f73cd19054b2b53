"""The ``[instrument]`` and ``[weather]`` sections of a job file."""

import contextlib
from warnings import catch_warnings

import msgspec

from geounc.models.accuracy import Accuracy, Centring, DistanceRule
from geounc.models.instrument import CatalogueWarning, Instrument
from geounc.models.stated import blame
from geounc.models.weather import Weather

# A bare number is let through, so that the message can ask for its unit.
_Figure = str | float | None


class InstrumentSection(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The keys are the arguments of ``Instrument``."""

    model: str | None = None
    direction: _Figure = None
    zenith: _Figure = None
    angle: _Figure = None
    distance: _Figure = None
    distance_rule: DistanceRule | None = None
    instrument_centring: _Figure = None
    target_centring: _Figure = None
    centring: Centring | None = None
    height: _Figure = None
    levelling: _Figure = None
    atmosphere: str | None = None
    wavelength: _Figure = None
    reference_index: float | None = None


class WeatherSection(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The keys are the arguments of ``Weather``."""

    temperature: _Figure = None
    pressure: _Figure = None
    humidity: _Figure = None
    wet_bulb: _Figure = None
    refraction: _Figure = None


def to_instrument(
    section: InstrumentSection | None,
    *,
    where: str = "",
    warnings: list[str] | None = None,
    centring: Centring = "per-setup",
) -> Instrument:
    """``where`` starts each message, and ``centring`` serves if the section states no mode."""
    keys = msgspec.structs.asdict(section or InstrumentSection())
    stated = {key: figure for key, figure in keys.items() if figure is not None}
    stated.setdefault("centring", centring)
    with _at(where), catch_warnings(action="ignore", category=CatalogueWarning):
        instrument = Instrument(**stated)
    if warnings is not None:
        placed = [f"{where}: {text}" if where else text for text in instrument.warnings]
        warnings.extend([text for text in placed if text not in warnings])
    return instrument


def to_weather(section: WeatherSection | None, *, where: str = "") -> Weather:
    with _at(where):
        return Weather(**msgspec.structs.asdict(section or WeatherSection()))


def to_accuracy(
    instrument: InstrumentSection | None,
    weather: WeatherSection | None = None,
    *,
    where: str = "",
    warnings: list[str] | None = None,
    centring: Centring = "per-setup",
) -> Accuracy:
    """The error model of an instrument in this weather."""
    station = to_instrument(instrument, where=where, warnings=warnings, centring=centring)
    return station.accuracy_in(to_weather(weather, where=where))


def correction_ppm(
    instrument: InstrumentSection | None,
    weather: WeatherSection | None,
    *,
    where: str = "",
    temperature: float | None = None,
    pressure: float | None = None,
) -> float:
    """The parts per million to add to an uncorrected distance.

    A setup's own ``temperature`` (°C) and ``pressure`` (hPa) replace those of the job.
    """
    weather = weather or WeatherSection()
    if temperature is not None:
        # A wet bulb reading only has a meaning beside the dry reading taken with it.
        humidity = to_weather(weather, where=where).humidity
        weather = msgspec.structs.replace(
            weather,
            temperature=f"{temperature} degC",
            humidity=None if humidity is None else f"{humidity} %",
            wet_bulb=None,
        )
    if pressure is not None:
        weather = msgspec.structs.replace(weather, pressure=f"{pressure} hPa")
    with _at(where):
        return to_weather(weather).ppm(to_instrument(instrument).carrier)


def _at(where: str) -> contextlib.AbstractContextManager[None]:
    return blame(where) if where else contextlib.nullcontext()
