"""Values given in code, as text, quantities, uncertain values or bare numbers, read into SI."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

import numpy as np

from geounc.errors import InputError
from geounc.models.accuracy import EARTH_RADIUS
from geounc.models.stated import Figure, read_deviation, read_stated
from geounc.network.tables import Floats, Indices, Kind
from geounc.units.text import LENGTH_UNITS, parse_si

Dimension = Literal["length", "angle"]


@dataclass(frozen=True)
class Reading:
    value: float
    sigma: float | None = None  # None if it was not stated
    uncertain: Any = None  # the Uncertain that it came from, whose correlations are kept


@dataclass
class Row:
    kind: Kind
    station: str
    target: str | None
    reading: Reading
    details: dict[str, Any] = field(default_factory=dict)  # for TableBuilder.observe
    repeats: list[float] = field(default_factory=list)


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


def curvature(refraction: float | None) -> dict[str, float]:
    return {} if refraction is None else {"curvature": (1 - refraction) / (2 * EARTH_RADIUS)}


def square_metres(covariance: Any, length_unit: str, size: int) -> Floats:
    if hasattr(covariance, "m_as"):
        if not covariance.check("[length] ** 2"):
            raise InputError(f"the covariance is in {covariance.units}, not in a length squared.")
        matrix = np.array(covariance.m_as("m**2"), dtype=float)
    else:
        matrix = np.array(covariance, dtype=float) * LENGTH_UNITS[length_unit] ** 2
    symmetric = matrix.shape == (size, size) and np.allclose(matrix, matrix.T, 1e-9, 0)
    if not symmetric or not (matrix.diagonal() > 0).all():
        raise InputError(f"the covariance must be symmetric, {size}×{size} and positive.")
    return matrix
