"""Type A evaluation: uncertainty from the scatter of repeated readings (JCGM 100, 4.2)."""

import math
from typing import Any

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.create import independent, joint, per_value, read_input
from geounc.uncertainty.inputs import Label
from geounc.uncertainty.numeric import holds_numeric
from geounc.units.algebra import RADIAN, Unit, convert, difference
from geounc.units.quantities import as_magnitude, as_unit, read_value


def _check_readings(readings: Any, unit: Unit, axis: int) -> int:
    if not -np.ndim(readings) <= axis < np.ndim(readings) or readings.shape[axis] < 2:
        raise InputError("A Type A evaluation needs a list of at least two readings.")
    if unit.is_angle and convert(np.ptp(readings, axis=axis).max(), unit, RADIAN) > math.pi:
        raise InputError(
            "The angles differ by more than half a turn, so their mean would point the wrong way. "
            "Bring readings from either side of zero into one range, such as 399.999 and 400.001."
        )
    return int(readings.shape[axis])


def mean_of(readings: Any, *, unit: Any = None, label: Label = None, axis: int = -1) -> Uncertain:
    """The mean of n readings, with the uncertainty s/√n and n − 1 degrees of freedom.

    A table gives one mean for each line along ``axis``. Uncertain readings keep what they already
    carry, such as a shared calibration, and the scatter is added to it.
    """
    if holds_numeric(readings):
        series = Uncertain._lift(readings)
        series = series if unit is None else series._in(as_unit(unit))
        values, found = series._value, series._unit
    else:
        series = None
        values, found = read_value(readings, unit, "reading")
    count = _check_readings(values, found, axis)
    spread = as_magnitude(values.std(axis=axis, ddof=1) / math.sqrt(count), "scatter")
    if series is None:
        mean = as_magnitude(values.mean(axis=axis), "mean")
        return independent(mean, spread, found, count - 1, label)
    scatter = independent(0.0, spread, difference(found), count - 1, label)
    result: Uncertain = series.mean(axis=axis) + scatter
    return result


def from_summary(
    mean: Any, deviation: Any, count: Any, *, unit: Any = None, label: Label = None
) -> Uncertain:
    """The mean of ``count`` readings whose experimental standard deviation s is ``deviation``."""
    number = as_magnitude(count, "number of readings")
    if np.any(number < 2) or np.any(number % 1):
        raise InputError(f"The number of readings must be a whole number from 2 up, not {count}.")
    value, spread, found = read_input(mean, deviation, unit, "standard deviation", label)
    return independent(value, spread / number**0.5, found, number - 1, label)


def simultaneous(*series: Any, unit: Any = None, label: Label = None) -> tuple[Uncertain, ...]:
    """The correlated means of several quantities that were read together, set by set.

    Each argument holds the readings of one quantity. Whatever is computed from these means alone
    has n − 1 degrees of freedom.
    """
    units = per_value(unit, len(series), "units")
    read = [read_value(each, own, "reading") for each, own in zip(series, units, strict=True)]
    shapes = [np.shape(values) for values, _ in read]
    if len(set(shapes)) != 1 or len(shapes[0]) != 1:
        raise InputError(
            f"Give simultaneous() one list of readings for each quantity, all of one length. "
            f"These have the shapes {shapes}."
        )
    count, *_ = (_check_readings(values, own, 0) for values, own in read)
    table = np.array([values for values, _ in read])
    covariance = np.atleast_2d(np.cov(table)) / count
    return joint(table.mean(axis=1), covariance, [own for _, own in read], count - 1, label)
