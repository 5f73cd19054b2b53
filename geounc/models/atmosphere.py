"""The atmospheric (first velocity) correction of an electronic distance."""

from dataclasses import replace

from geounc.errors import InputError
from geounc.models import refractivity
from geounc.models.operands import (
    CORRECTION,
    HUMIDITY,
    INDEX,
    PRESSURE,
    TEMPERATURE,
    WAVELENGTH,
    Length,
    Pressure,
    Ratio,
    Temperature,
    with_units,
)
from geounc.models.stated import blame
from geounc.models.weather import check_wet_bulb
from geounc.uncertainty.coerce import nominal

_AIR = {
    "temperature": TEMPERATURE,
    "pressure": PRESSURE,
    "humidity": HUMIDITY,
    "wet_bulb": TEMPERATURE,
}


@with_units(PRESSURE, **_AIR)
def vapour_pressure(
    temperature: Temperature,
    pressure: Pressure,
    *,
    humidity: Ratio | None = None,
    wet_bulb: Temperature | None = None,
) -> Pressure:
    """The partial pressure of water vapour, from the relative humidity or from a wet bulb.

    Source: Rüeger's equations 5.27 and 5.29, as GeodePy gives them.
    """
    return _vapour(refractivity.Carrier(), temperature, pressure, humidity, wet_bulb)


@with_units(INDEX, **_AIR, wavelength=WAVELENGTH)
def group_index(
    temperature: Temperature,
    pressure: Pressure,
    wavelength: Length,
    *,
    humidity: Ratio | None = None,
    wet_bulb: Temperature | None = None,
    formula: str = "iag-1999",
) -> Ratio:
    """The group refractive index of air, by ``iag-1999``, ``ciddor`` or ``barrell-sears``.

    It needs the humidity or the wet bulb. Ciddor's air holds 450 ppm of carbon dioxide.
    """
    if formula not in refractivity.GROUP_FORMULAS:
        names = ", ".join(refractivity.GROUP_FORMULAS)
        raise InputError(f'formula: "{formula}" is not one of {names}.')
    vapour = _vapour(refractivity.Carrier(formula), temperature, pressure, humidity, wet_bulb)
    group = refractivity.GROUP_FORMULAS[formula]
    return 1 + 1e-6 * group(temperature, pressure, vapour, wavelength * 1e9)


@with_units(CORRECTION, **_AIR, wavelength=WAVELENGTH, reference_index=INDEX)
def atmospheric_correction(
    temperature: Temperature,
    pressure: Pressure,
    formula: str | None = None,
    *,
    humidity: Ratio | None = None,
    wet_bulb: Temperature | None = None,
    wavelength: Length | None = None,
    reference_index: Ratio | None = None,
) -> Ratio:
    """The ratio to add to a measured distance, as ``horizontal_distance`` takes it.

    ``formula`` is ``textbook`` or a maker's, such as ``leica``. Or give the ``wavelength`` and
    the ``reference_index`` that the instrument assumes, and a formula of ``group_index``.
    The humidity defaults to that of the maker's reference air, or 60 %.
    """
    with blame("formula"):
        carrier = refractivity.Carrier(formula, None, reference_index)
    if wavelength is not None:
        if carrier.is_known:
            raise InputError(f'wavelength: the formula "{formula}" has its own. Leave it out.')
        carrier = replace(carrier, wavelength=wavelength * 1e9)
    if humidity is None and wet_bulb is None:
        humidity = carrier.usual_humidity / 100
    vapour = _vapour(carrier, temperature, pressure, humidity, wet_bulb)
    return 1e-6 * carrier.ppm(temperature, pressure, vapour)


def _vapour(
    carrier: refractivity.Carrier,
    t: Temperature,
    p: Pressure,
    humidity: Ratio | None,
    wet_bulb: Temperature | None,
) -> Pressure:
    if (humidity is None) == (wet_bulb is None):
        raise InputError("Give either humidity or wet_bulb.")
    if humidity is not None:
        return carrier.vapour(t, p, 100 * humidity)
    with blame("wet_bulb"):
        check_wet_bulb(nominal(t), nominal(p), nominal(wet_bulb))
    return refractivity.vapour_from_wet_bulb(t, p, wet_bulb)
