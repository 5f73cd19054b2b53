"""The air along the sights, and what it does to distances."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geounc.errors import InputError
from geounc.models.accuracy import REFRACTION
from geounc.models.refractivity import (
    MAKER_FORMULAS,
    STANDARD_PRESSURE,
    ZERO_CELSIUS,
    Carrier,
    vapour_from_humidity,
    vapour_from_wet_bulb,
)
from geounc.models.stated import Figure, Number, Stated, blame, read_stated

_STANDARD_AIR = {"temperature": 15.0, "pressure": STANDARD_PRESSURE}
_USUAL_WAVELENGTH = 658.0  # nm; the uncertainty changes by 4 % between 650 and 1550 nm


class Weather:
    """The air during a survey. Each figure may carry a standard uncertainty.

    Figures are text such as ``"15 degC +- 1 K"``, pint quantities or uncertain values, and are
    taken as independent. ``refraction`` is the coefficient k, 0.13 unless stated.
    """

    def __init__(
        self,
        temperature: Figure | None = None,
        pressure: Figure | None = None,
        *,
        humidity: Figure | None = None,
        wet_bulb: Figure | None = None,
        refraction: Figure | None = None,
    ) -> None:
        self.air: dict[str, Stated] = {}
        """What was stated of temperature and wet bulb (°C), pressure (hPa) and humidity (%)."""
        for key, figure, read in (
            ("temperature", temperature, _read_temperature),
            ("pressure", pressure, _read_pressure),
            ("humidity", humidity, _read_humidity),
            ("wet_bulb", wet_bulb, _read_temperature),
        ):
            if figure is not None:
                with blame(key):
                    self.air[key] = read(figure)
        if wet_bulb is not None:
            with blame("wet_bulb"):
                self._check_wet_bulb()
        with blame("refraction"):
            self.refraction = _read_refraction(REFRACTION if refraction is None else refraction)

    def __repr__(self) -> str:
        figures = self.air | {"refraction": self.refraction}
        listed = ", ".join(f"{key} {value:g} ± {u:g}" for key, (value, u) in figures.items())
        return f"<Weather: {listed}>"

    @property
    def has_air(self) -> bool:
        """Whether enough is stated to compute an atmospheric correction."""
        return "temperature" in self.air and "pressure" in self.air

    @property
    def humidity(self) -> float | None:
        """The relative humidity in per cent, as stated or from the wet bulb."""
        values = self._values
        if "wet_bulb" not in values:
            return values.get("humidity")
        t, p = values["temperature"], values["pressure"]
        return float(vapour_from_wet_bulb(t, p, values["wet_bulb"]) / vapour_from_humidity(t, p, 1))

    @property
    def _values(self) -> dict[str, float]:
        return {key: stated.value for key, stated in self.air.items()}

    def ppm(self, carrier: Carrier) -> float:
        """The parts per million to add to a distance that was measured in this air."""
        if not self.has_air:
            raise InputError(
                "the atmospheric correction needs both temperature and pressure. State them."
            )
        return float(air_ppm(carrier, self._values))

    def ppm_uncertainty(self, carrier: Carrier) -> float:
        """The standard uncertainty of the correction, in parts per million."""
        if not any(stated.uncertainty for stated in self.air.values()):
            return 0.0
        from geounc.uncertainty.coerce import deviation, plain_input

        air = {key: plain_input(*stated, key) for key, stated in self.air.items()}
        return float(deviation(air_ppm(self.stand_in(carrier), air)))

    def stand_in(self, carrier: Carrier) -> Carrier:
        """The carrier itself, or if it is unknown, one that is as sensitive to the weather."""
        if carrier.is_known:
            return carrier
        is_dry = "humidity" not in self.air and "wet_bulb" not in self.air
        if is_dry and carrier.formula is None and carrier.wavelength is None:
            return Carrier("textbook")
        return replace(
            carrier,
            wavelength=carrier.wavelength or _USUAL_WAVELENGTH,
            reference_index=1 + MAKER_FORMULAS["leica"].reference * 1e-6,
        )

    def _check_wet_bulb(self) -> None:
        if "humidity" in self.air:
            raise InputError("the humidity is stated too. Give one of the two.")
        if not self.has_air:
            raise InputError("it needs the temperature and the pressure as well.")
        values = self._values
        check_wet_bulb(values["temperature"], values["pressure"], values["wet_bulb"])


def air_ppm(carrier: Carrier, air: Mapping[str, Number]) -> Number:
    """The correction for figures named as in ``Weather.air``, with standard air for the rest."""
    t, p = (air.get(key, usual) for key, usual in _STANDARD_AIR.items())
    if "wet_bulb" in air:
        return carrier.ppm(t, p, vapour_from_wet_bulb(t, p, air["wet_bulb"]))
    humidity = air.get("humidity", carrier.usual_humidity)
    return carrier.ppm(t, p, carrier.vapour(t, p, humidity))


def check_wet_bulb(t: Number, p: Number, wet_bulb: Number) -> None:
    if np.any(wet_bulb > t + 1e-9):
        raise InputError("it is above the dry temperature. Are the two swapped?")
    if np.any(wet_bulb < -1e-9):
        raise InputError("below 0 °C the bulb may be iced. Give the humidity instead.")
    if np.any(vapour_from_wet_bulb(t, p, wet_bulb) < 0):
        raise InputError("it is lower than even perfectly dry air allows. Check both readings.")


def _within(stated: Stated, low: float, high: float, unit: str) -> Stated:
    if not low <= stated.value <= high:
        raise InputError(
            f"{stated.value:g}{unit} is outside {low:g} to {high:g}{unit}. Check the value and "
            "its unit."
        )
    if stated.uncertainty > high - low:
        raise InputError(f"an uncertainty of {stated.uncertainty:g}{unit} is too large to be true.")
    return stated


def _read_temperature(figure: Figure) -> Stated:
    kelvin, uncertainty = read_stated(figure, "temperature")
    return _within(Stated(kelvin - ZERO_CELSIUS, uncertainty), -90, 100, " °C")


def _read_pressure(figure: Figure) -> Stated:
    pascal, uncertainty = read_stated(figure, "pressure")
    # From the highest summits to the deepest mines.
    return _within(Stated(pascal / 100, uncertainty / 100), 300, 1700, " hPa")


def _read_humidity(figure: Figure) -> Stated:
    ratio, uncertainty = read_stated(figure, "ratio")
    if ratio > 1 + 1e-12:
        raise InputError(f'"{figure}" is more than saturation. Write it like "60 %".')
    return _within(Stated(min(100 * ratio, 100), 100 * uncertainty), 0, 100, " %")


def _read_refraction(figure: Figure) -> Stated:
    # Sights that graze hot or frozen ground reach values far from 0.13.
    return _within(read_stated(figure, "ratio"), -20, 20, "")
