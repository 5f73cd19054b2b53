"""A classroom exercise: the masses of two cylinders of one material, from their sizes."""

import numpy as np
from pint import Quantity

import geounc as gu

REFERENCE = Quantity(20, "degC")


def model(radii, heights, temperatures, density, expansion, exponent=-3):
    """Sizes measured warm must shrink to 20 °C, so −3 is right. The exercise sets +3."""
    growth = 1 + expansion * (temperatures - REFERENCE)
    return (np.pi * density * heights * radii**2 * growth**exponent).to("kg")


inputs = (
    gu.measured([25.005, 25.020], 0.001, unit="mm", label="radius"),
    gu.measured([63.510, 63.515], 0.001, unit="mm", label="height"),
    gu.measured([20.5, 20.8], 0.1, unit="degC", label="temperature"),
    gu.measured("8000 ± 0.05 kg/m**3", label="density"),
    gu.measured(10e-6, 1e-6, unit="1/K", label="expansion"),
)
masses = {exponent: model(*inputs, exponent) for exponent in (-3, +3)}

for exponent, pair in masses.items():
    print(f"Exponent {exponent:+}: {pair}, sum {pair.sum()}, difference {pair[0] - pair[1]}")
    print(f"Covariance in kg²:\n{gu.covariance(pair)}\n")
print(masses[-3].sum().budget())
