"""A classroom exercise: two gauge blocks, correlated by their one expansion coefficient."""

from pint import Quantity

import geounc as gu

REFERENCE = Quantity(20, "degC")


def model(readings, temperatures, expansion):
    return readings * (1 - expansion * (temperatures - REFERENCE))


def exact_model(readings, temperatures, expansion):
    return readings / (1 + expansion * (temperatures - REFERENCE))


inputs = (
    gu.measured([100.000090, 100.000050], 0.000050, unit="mm", label=["y1", "y2"]),
    gu.measured([20.5, 20.3], 0.1, unit="degC", label=["t1", "t2"]),
    gu.measured(10e-6, 1e-6, unit="1/K", label="expansion"),
)
lengths = model(*inputs)
total, difference = lengths.sum(), lengths[0] - lengths[1]

print(f"Lengths {lengths}\nSum {total}\nDifference {difference}")
print(f"The sum with no approximation: {exact_model(*inputs).sum()}")
print(f"\nCovariance in mm²:\n{gu.covariance(lengths)}")
print(f"\nSensitivities to y1, y2, t1, t2 and the expansion:\n{gu.sensitivity(lengths, inputs)}")
for name, result in {
    "L1": lengths[0],
    "L2": lengths[1],
    "Sum": total,
    "Difference": difference,
}.items():
    print(f"\n{name}\n{result.budget()}")
