"""A classroom exercise: four linear elements, each with an error band on its output."""

from pint import Quantity

import geounc as gu

TRUE = Quantity(5000, "Pa")
RIGHT_GAIN, WRONG_GAIN = Quantity(250, "Pa/mV"), Quantity(225, "Pa/mV")


def model(sensor, bridge, amplifier, recorder, recorder_gain=RIGHT_GAIN):
    resistance = Quantity(1e-4, "ohm/Pa") * TRUE + sensor
    voltage = Quantity(4e-2, "mV/ohm") * resistance + bridge
    amplified = 1e3 * voltage + amplifier
    return recorder_gain * amplified + recorder


inputs = (
    gu.error_band("0.005 ohm", label="sensor"),
    gu.error_band("5e-4 mV", label="bridge"),
    gu.error_band("0.5 mV", label="amplifier"),
    gu.error_band("100 Pa", label="recorder"),
)
reading = model(*inputs)
misadjusted = model(*inputs, WRONG_GAIN)

print(reading.budget())
print(f"\nWith the wrong gain it reads {misadjusted}, an error of {misadjusted - TRUE}.")
