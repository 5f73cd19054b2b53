"""A classroom exercise: a thermocouple, a converter to current and a recorder, at 117 °C."""

from pint import Quantity

import geounc as gu

TRUE = Quantity(117, "degC")
ICE = Quantity(0, "degC")


def thermocouple(offset):
    rise = TRUE - ICE
    return offset + Quantity(4.017e-2, "mV/K") * rise + Quantity(4.66e-6, "mV/K**2") * rise**2


def converter(emf, ambient, zero):
    """A change of the ambient temperature modifies the gain, and also interferes on its own."""
    gain = Quantity(3.893, "mA/mV") + Quantity(1.95e-4, "mA/mV/K") * ambient
    return gain * emf + Quantity(2.00e-3, "mA/K") * ambient + zero


def recorder(current, zero):
    return zero + Quantity(6.25, "K/mA") * current


def model(offset, ambient, converter_zero, recorder_zero):
    return recorder(converter(thermocouple(offset), ambient, converter_zero), recorder_zero)


inputs = offset, ambient, converter_zero, recorder_zero = (
    gu.measured("0 ± 0.0693 mV", label="thermocouple offset"),
    gu.measured("-10 ± 10 K", label="ambient change"),
    gu.measured("-3.864 ± 0.14 mA", label="converter zero"),
    gu.measured("25.0 ± 0.30 degC", label="recorder zero"),
)
emf = thermocouple(offset).to("mV")
current = converter(emf, ambient, converter_zero)
reading = recorder(current, recorder_zero)
error = reading - TRUE

print(f"EMF      {emf}\nCurrent  {current}\nReading  {reading}\nError    {error}\n")
print(reading.budget())
