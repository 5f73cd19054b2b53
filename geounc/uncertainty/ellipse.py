"""The coverage ellipse of two uncertain values."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.dof import check_probability
from geounc.uncertainty.graph import ancestry
from geounc.uncertainty.inputs import Correlated
from geounc.uncertainty.matrices import covariance
from geounc.units.algebra import ONE, RADIAN, difference
from geounc.units.quantities import to_quantity


@dataclass(frozen=True, slots=True)
class CoverageEllipse:
    """Semi-axes that are ``factor`` times the standard ones.

    ``angle`` turns from the first value's axis towards the second's, to the major axis, and lies
    in [0, π). With north first and east second it is an azimuth.
    """

    major: Any
    minor: Any
    angle: Any
    factor: float


def _factor(probability: float, axes: list[Uncertain]) -> float:
    """√χ², or from Fisher's F where the covariance is itself an estimate."""
    dof = min(axis.dof for axis in axes)
    tail = -2 * math.log1p(-probability)
    if math.isinf(dof):
        return math.sqrt(tail)
    from_sample = any(
        isinstance(node, Correlated) and not node.from_fit and np.isfinite(node.dof).any()
        for node in ancestry(axes[0]._terms)
    )
    # A whole matrix from one sample costs a degree of freedom (Hotelling's T²).
    remaining = dof - from_sample
    if remaining <= 0:
        raise InputError("A coverage ellipse needs at least three sets of simultaneous readings.")
    return math.sqrt(dof * math.expm1(tail / remaining))


def coverage_ellipse(first: Any, second: Any, probability: float | None = 0.95) -> CoverageEllipse:
    """The ellipse that holds the pair with this probability. None gives the standard ellipse.

    Where finite degrees of freedom come from several sources, the fewer of those along the two
    axes are used, which is an approximation.
    """
    x = Uncertain._lift(first)
    y = Uncertain._lift(second)._in(x._unit)
    if x.shape or y.shape:
        raise InputError("An ellipse belongs to two scalars. Pick elements, as in east[0].")
    (xx, xy), (_, yy) = covariance(x, y)
    angle = math.atan2(2 * xy, xx - yy) / 2 % math.pi
    cosine, sine = math.cos(angle), math.sin(angle)
    x, y = (each._rescaled(1.0, 0.0, ONE) for each in (x, y))
    axes = [cosine * x + sine * y, cosine * y - sine * x]
    factor = 1.0 if probability is None else _factor(check_probability(probability), axes)
    unit = difference(Uncertain._lift(first)._unit)
    major, minor = (to_quantity(factor * axis._deviation(), unit) for axis in axes)
    return CoverageEllipse(major, minor, to_quantity(angle, RADIAN), factor)
