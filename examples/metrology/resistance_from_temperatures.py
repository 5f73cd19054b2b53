"""A classroom exercise: Type A and Type B on the same readings, and a model with a wrong unit."""

from pint import Quantity

import geounc as gu

THERMOMETER = "0.5 % of reading + 0.5 K"
R0, ALPHA = Quantity(100, "ohm"), Quantity(0.385, "ohm/K")


def temperature(mean, deviation, name):
    scatter = gu.from_summary(mean, deviation, 5, label=f"{name} scatter")
    return gu.from_specification(scatter, THERMOMETER, label=f"{name} thermometer")


def model(warm, cold):
    return R0 + ALPHA * (warm - cold)


inputs = warm, cold = (
    temperature("42.5 degC", "1.85 K", "T1"),
    temperature("20.034 degC", "0.01817 K", "T0"),
)
rise = (warm - cold).to("K")
resistance = model(warm, cold)

print(f"T1 − T0 = {rise}, with ν = {rise.dof:.1f} and k = {rise.coverage_factor():.2f} for 95 %")
print(f"R = {resistance}, U = {resistance.expanded(0.95):.2f~P}\n")
print(resistance.budget())

# The exercise multiplies by R0 as well, although α is already in Ω/K.
mistaken = R0 * ALPHA * rise
try:
    mistaken.to("ohm")
except gu.UnitError as error:
    print(f"\nR0 · α · (T1 − T0) = {mistaken} is no resistance. {error}")
