"""A laboratory exercise: calibrate a thermocouple against a platinum thermometer in four baths."""

import numpy as np
from pint import Quantity

import geounc as gu

R0, ALPHA, DELTA = Quantity(10.0923, "ohm"), 3.9141e-3, 1.49187
STANDARD = Quantity(10.000, "ohm")

# In mV, five readings for each bath: across the thermometer, across the standard resistor in
# series with it, and of the thermocouple.
ACROSS_PLATINUM = [
    [10.9087, 10.9089, 10.9086, 10.9077, 10.9073],
    [11.0753, 11.0752, 11.0764, 11.0764, 11.0773],
    [11.2068, 11.2067, 11.2070, 11.2072, 11.2075],
    [11.3056, 11.3057, 11.3060, 11.3058, 11.3062],
]
ACROSS_STANDARD = [
    [9.5381, 9.5384, 9.5390, 9.5391, 9.5383],
    [9.5608, 9.5609, 9.5607, 9.5610, 9.5613],
    [9.5717, 9.5718, 9.5719, 9.5724, 9.5723],
    [9.5876, 9.5878, 9.5870, 9.5880, 9.5882],
]
EMF = [
    [1.3382, 1.3380, 1.3378, 1.3381, 1.3380],
    [1.4951, 1.4959, 1.4953, 1.4956, 1.4954],
    [1.6200, 1.6201, 1.6199, 1.6198, 1.6197],
    [1.7010, 1.7012, 1.7013, 1.7011, 1.7009],
]


def callendar(t, ratio):
    """Zero where t, a plain number of °C, belongs to this ratio R/R0."""
    return (ratio - 1) / ALPHA + DELTA * (t / 100) * (t / 100 - 1) - t


def model(across_platinum, across_standard, standard=STANDARD):
    t = gu.solve(callendar, 30.0, across_platinum * standard / across_standard / R0)
    correction = 0.015 * (t / 100) * (t / 100 - 1) * (t / 419.58 - 1) * (t / 630.74 - 1)
    return (t + correction).with_unit("degC")


temperatures = model(Quantity(ACROSS_PLATINUM, "mV"), Quantity(ACROSS_STANDARD, "mV"))
baths = gu.mean_of(temperatures, label="scatter")
print(f"Baths {baths}, k = {baths[0].coverage_factor():.3f} for 95 %\n")

# One voltmeter reads both voltages, so its errors may cancel in their ratio. As in the exercise,
# its class is evaluated at 10.8640 and 9.1923 mV.
first = np.array([ACROSS_PLATINUM[0][0], ACROSS_STANDARD[0][0]])
relative = 2e-4 + 2e-4 * (10 / np.array([10.8640, 9.1923]) - 1)
standard = gu.from_specification(STANDARD, "0.005 %", distribution="normal", label="standard")
curve_error = gu.measured("0 ± 0.005 K", label="reference curve")
random_error = gu.measured("0 ± 0.05 K", label="random")
first_reading = {}
for r in (0, 1):
    voltages = gu.correlated(first, first * relative, r, unit="mV", label=["U_t", "U_k"])
    inputs = (*voltages, standard)
    first_reading[r] = model(*inputs)
    complete = first_reading[r] + curve_error + random_error
    print(f"Voltages with r = {r}: {first_reading[r]}, with all errors {complete}")

curve = gu.fit_polynomial(Quantity(EMF, "mV").ravel(), temperatures.ravel(), 2, constant=False)
table = Quantity([21, 45, 62, 72], "degC")
off_table = curve(Quantity([0.838, 1.817, 2.519, 2.934], "mV")) - table
print(f"\nT = a1 E + a2 E² with {curve.parameters}, s = {curve.deviation:.3f~P}, ν = {curve.dof}")
print(f"Curve minus the standard table: {off_table}")

others = {"digital": [33.9, 37.6, 40.7, 42.9], "mercury": [33.7, 37.6, 40.6, 42.6]}
rms = {}
for name, shown in others.items():
    rms[name] = np.sqrt(np.mean((Quantity(shown, "degC") - baths) ** 2)).to("K")
    print(f"The {name} thermometer is off by {rms[name]} rms")
