"""A classroom exercise: a thermistor in a bridge at 320 K, linearly and by Monte Carlo."""

import numpy as np
from pint import Quantity

import geounc as gu

TRUE = Quantity(320, "K")


def thermistor(constant):
    return constant * np.exp(Quantity(3000, "K") / TRUE)


def bridge(resistance, supply, balance):
    return supply * (1 / (1 + Quantity(3.3, "kohm") / resistance) - balance)


def model(constant, supply, balance, zero):
    return Quantity(50, "K/V") * bridge(thermistor(constant), supply, balance) + zero


inputs = constant, supply, balance, zero = (
    gu.measured("5e-4 ± 0.5e-4 kohm", label="thermistor constant"),
    gu.measured("-3.00 ± 0.03 V", label="supply"),
    gu.measured(0.77, 0.01, label="bridge balance"),
    gu.measured("300 ± 3 K", label="recorder zero"),
)
resistance = thermistor(constant)
voltage = bridge(resistance, supply, balance)
reading = model(*inputs)
run = gu.monte_carlo(model, *inputs, draws=10**6, seed=1)
low, high = run.interval(0.95)

print(f"Resistance  {resistance}\nVoltage     {voltage}\nError       {reading - TRUE}\n")
print(reading.budget())
print(f"\nMonte Carlo: {run}, 95 % between {low:.1f~P} and {high:.1f~P}.")
print(run.validate())
