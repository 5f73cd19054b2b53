"""Values given in code, as text, quantities, uncertain values or bare numbers, read into SI."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

from geounc.errors import InputError
from geounc.models.stated import Figure, read_deviation, read_stated
from geounc.network.tables import Floats, Indices
from geounc.units.text import parse_si

Dimension = Literal["length", "angle"]


@dataclass(frozen=True)
class Reading:
    value: float
    sigma: float | None = None  # None if it was not stated
    uncertain: Any = None  # the Uncertain that it came from, whose correlations are kept


@dataclass(frozen=True)
class Units:
    """The units of bare numbers."""

    length: str
    angle: str | None

    def read(self, figure: Figure, dimension: Dimension, sigma: Figure | None = None) -> Reading:
        reading = self._read(figure, dimension)
        if sigma is None:
            return reading
        if reading.sigma is not None:
            raise InputError("the uncertainty is given twice, with the value and on its own.")
        return Reading(reading.value, self.deviation(sigma, dimension))

    def exact(self, figure: Figure, dimension: Dimension) -> float:
        reading = self._read(figure, dimension)
        if reading.sigma is not None:
            raise InputError(f'"{figure}" cannot have an uncertainty here. Give the value alone.')
        return reading.value

    def deviation(self, figure: Figure, dimension: Dimension) -> float:
        if not isinstance(figure, Real):
            return read_deviation(figure, dimension)
        if (sigma := self.exact(figure, dimension)) < 0:
            raise InputError(f"{figure} is negative. A standard deviation is zero or more.")
        return sigma

    def _read(self, figure: Figure, dimension: Dimension) -> Reading:
        if isinstance(figure, Real):
            if not math.isfinite(figure):
                raise InputError(f"{figure} is not a finite number.")
            unit = self.length if dimension == "length" else self.angle
            return Reading(
                parse_si(repr(float(figure)), dimension, "deg" if unit == "dms" else unit)
            )
        value, sigma = read_stated(figure, dimension)
        if sigma and hasattr(figure, "budget"):
            return Reading(value, sigma, figure.to("m" if dimension == "length" else "rad"))
        return Reading(value, sigma or None)


def correlated_groups(values: Sequence[Any]) -> list[tuple[Indices, Floats]]:
    """Split uncertain values into groups that are independent of each other."""
    from scipy.sparse.csgraph import connected_components

    from geounc.uncertainty.matrices import covariance

    matrix = covariance(*values)
    count, labels = connected_components(matrix != 0, directed=False)
    groups = (np.flatnonzero(labels == label) for label in range(count))
    return [(group, matrix[np.ix_(group, group)]) for group in groups if len(group) > 1]
