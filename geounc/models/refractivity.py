"""The refractivity of air, N = (n − 1)·10⁶, and the makers' formulas built on it.

These are the bare formulas: t in °C, pressure p and vapour pressure e in hPa, wavelength in nm.
``atmosphere`` offers them with units.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geounc.errors import InputError
from geounc.models.stated import Number

ZERO_CELSIUS = 273.15
STANDARD_PRESSURE = 1013.25
CARBON_DIOXIDE = 450.0  # parts per million, in Ciddor's standard air


def saturation_pressure(t: Number, p: Number) -> Number:
    """Over water, in hPa: Rüeger's equation 5.27, as GeodePy gives it."""
    return (1.0007 + 3.46e-6 * p) * 6.1121 * np.exp(17.502 * t / (240.94 + t))


def vapour_from_humidity(t: Number, p: Number, percent: Number) -> Number:
    return saturation_pressure(t, p) * percent / 100


def magnus_vapour(t: Number, p: Number, percent: Number) -> Number:
    """The vapour pressure as the makers' manuals compute it, without regard to p."""
    return np.exp(np.log(10) * (7.5 * t / (237.3 + t) + 0.7857)) * percent / 100


def ciddor_vapour(t: Number, p: Number, percent: Number) -> Number:
    kelvin = t + ZERO_CELSIUS
    pascal = np.exp(
        1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6343.1645 / kelvin
    )
    return (1.00062 + 3.14e-6 * p + 5.6e-7 * t**2) * pascal * percent / 1e4


def vapour_from_wet_bulb(t: Number, p: Number, wet_bulb: Number) -> Number:
    """The psychrometer equation, for a bulb that is not iced."""
    return saturation_pressure(wet_bulb, p) - 0.000662 * p * (t - wet_bulb)


def iag_1999(t: Number, p: Number, e: Number, wavelength: Number) -> Number:
    """Group refractivity by the closed formula of the IAG's resolution of 1999."""
    s = (1000 / wavelength) ** 2
    standard = 287.6155 + 4.88660 * s + 0.06800 * s**2
    return (standard * ZERO_CELSIUS / STANDARD_PRESSURE * p - 11.27 * e) / (t + ZERO_CELSIUS)


def barrell_sears(t: Number, p: Number, e: Number, wavelength: Number) -> Number:
    """Group refractivity after Barrell and Sears, which the IUGG recommended in 1963."""
    s = (1000 / wavelength) ** 2
    standard = 287.604 + 4.8864 * s + 0.0680 * s**2
    return (standard * p / STANDARD_PRESSURE - 0.04125 * e) / (1 + 0.003661 * t)


def ciddor(
    t: Number, p: Number, e: Number, wavelength: Number, carbon_dioxide: Number = CARBON_DIOXIDE
) -> Number:
    """Group refractivity after Ciddor (1996). The phase index is 7 ppm smaller for red light."""
    s = (1000 / wavelength) ** 2
    dry = (
        5792105 * (238.0185 + s) / (238.0185 - s) ** 2 + 167917 * (57.362 + s) / (57.362 - s) ** 2
    ) * (1 + 0.534e-6 * (carbon_dioxide - 450))
    vapour = 1.022 * (295.235 + 3 * 2.6422 * s - 5 * 0.032380 * s**2 + 7 * 0.004028 * s**3)
    water = e / p  # the mole fraction, as e includes the enhancement factor
    return (
        _molar_density(t, p, water)
        * (
            dry * (1 - water) / _molar_density(15, STANDARD_PRESSURE, 0)
            + vapour * water / _molar_density(20, 13.33, 1)
        )
        / 100
    )


def _molar_density(t: Number, p: Number, water: Number) -> Number:
    """P/(Z·T), with the compressibility Z of moist air."""
    ratio = 100 * p / (t + ZERO_CELSIUS)
    first = (
        1.58123e-6
        - 2.9331e-8 * t
        + 1.1043e-10 * t**2
        + (5.707e-6 - 2.051e-8 * t) * water
        + (1.9898e-4 - 2.376e-6 * t) * water**2
    )
    return ratio / (1 - ratio * first + ratio**2 * (1.83e-11 - 0.765e-8 * water**2))


GROUP_FORMULAS: dict[str, Callable[[Number, Number, Number, Number], Number]] = {
    "iag-1999": iag_1999,
    "barrell-sears": barrell_sears,
    "ciddor": ciddor,
}


@dataclass(frozen=True)
class MakerFormula:
    """ppm = reference − (dry·p − wet·e)/(1 + expansion·t)."""

    reference: float
    dry: float
    wet: float = 0.0
    expansion: float = 1 / ZERO_CELSIUS
    humidity: float = 60.0  # per cent, in the air that needs no correction

    def ppm(self, t: Number, p: Number, e: Number) -> Number:
        return self.reference - (self.dry * p - self.wet * e) / (1 + self.expansion * t)


def _per_kelvin(reference: float, dry: float, wet: float = 11.27) -> MakerFormula:
    """From the form ppm = reference − (dry·p − wet·e)/T."""
    return MakerFormula(reference, dry / ZERO_CELSIUS, wet / ZERO_CELSIUS)


# docs/error-model.md gives the source of each. Some take millimetres of mercury: 0.75 per hPa.
MAKER_FORMULAS = {
    "textbook": MakerFormula(278.96, 0.3872 * 0.75, expansion=0.003661),
    "leica": MakerFormula(286.338, 0.29535, 0.04126),
    "leica-tps1200-infrared": MakerFormula(283.05, 0.29196, 0.04126),
    "leica-tps1200-red": MakerFormula(285.93, 0.29493, 0.04126),
    "trimble-dr-plus": _per_kelvin(273.13, 79.17),
    "trimble-hp": _per_kelvin(278.27, 80.66),
    "trimble-sx": _per_kelvin(269.36, 78.09),
    "trimble-c3": MakerFormula(275, 106 * 0.75006 / 273, expansion=1 / 273),
    "topcon-gm": MakerFormula(282.324, 0.294280, 0.04126, 0.003661, humidity=50),
    "topcon-gpt": _per_kelvin(279.85, 79.585, wet=0),
    "sokkia": MakerFormula(282.324, 0.294362, 0.04127, 0.003661, humidity=50),
}


@dataclass(frozen=True)
class Carrier:
    """What a distance meter's atmospheric correction depends on, as far as it is known."""

    formula: str | None = None
    wavelength: Number | None = None  # nm
    reference_index: Number | None = None  # the group index that the instrument assumes

    def __post_init__(self) -> None:
        if self.formula not in (None, *MAKER_FORMULAS, *GROUP_FORMULAS):
            names = ", ".join([*MAKER_FORMULAS, *GROUP_FORMULAS])
            raise InputError(f'"{self.formula}" is not a known formula. Choose from: {names}.')
        if self.formula in MAKER_FORMULAS and self.reference_index is not None:
            raise InputError(
                f'the formula "{self.formula}" has its own reference index. Leave out one of them.'
            )

    @property
    def is_known(self) -> bool:
        """Whether the correction itself can be computed, and not only its uncertainty."""
        has_constants = self.wavelength is not None and self.reference_index is not None
        return self.formula in MAKER_FORMULAS or has_constants

    @property
    def usual_humidity(self) -> float:
        """The per cent to assume where none was measured."""
        maker = MAKER_FORMULAS.get(self.formula or "")
        return maker.humidity if maker else 60.0

    def vapour(self, t: Number, p: Number, percent: Number) -> Number:
        """The vapour pressure, in the way that belongs to this formula."""
        if self.formula in MAKER_FORMULAS:
            return magnus_vapour(t, p, percent)
        return (ciddor_vapour if self.formula == "ciddor" else vapour_from_humidity)(t, p, percent)

    def ppm(self, t: Number, p: Number, e: Number) -> Number:
        """The parts per million to add to a measured distance."""
        if self.formula in MAKER_FORMULAS:
            return MAKER_FORMULAS[self.formula].ppm(t, p, e)
        if self.wavelength is None or self.reference_index is None:
            raise InputError(
                "the atmospheric correction depends on the air that the instrument assumes, which "
                'is not known. Name the maker\'s formula, such as atmosphere = "leica", or give '
                "wavelength and reference_index."
            )
        refractivity = GROUP_FORMULAS[self.formula or "iag-1999"](t, p, e, self.wavelength)
        return (self.reference_index - 1) * 1e6 - refractivity
