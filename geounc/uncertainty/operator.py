"""Uncertain values whose covariance is an operator, such as the result of an adjustment."""

import math

from geounc.errors import InputError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.create import read_dof
from geounc.uncertainty.graph import Floats
from geounc.uncertainty.inputs import CovarianceOperator, Implicit
from geounc.units.quantities import as_magnitude, as_unit


def from_operator(
    values: Floats, unit: str, operator: CovarianceOperator, *, dof: float = math.inf, label: str
) -> Uncertain:
    """A vector of correlated inputs. Budgets list the operator's sources in its place."""
    magnitudes = as_magnitude(values, label)
    if getattr(magnitudes, "shape", ()) != (operator.size,):
        raise InputError(f"{label}: the covariance needs a vector of {operator.size} values.")
    block = Implicit(magnitudes, operator, as_unit(unit), read_dof(dof), label)
    return Uncertain(magnitudes, block.unit, {block: 1.0})
