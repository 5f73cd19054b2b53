"""Covariance, correlation and sensitivity matrices of uncertain values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.graph import Floats, Node
from geounc.uncertainty.jacobian import jacobian

_MAX_ELEMENTS = 20_000


def _nodes(values: Any) -> list[Node]:
    """The nodes of values and of nested lists of values, each keeping its own unit."""
    if isinstance(values, list | tuple):
        return [node for each in values for node in _nodes(each)]
    return [Uncertain._lift(values)._node()]


def covariance(*values: Any) -> Floats:
    """The covariance matrix of the flattened arguments, each in its own unit."""
    nodes = _nodes(values)
    count = sum(node.size for node in nodes)
    if count > _MAX_ELEMENTS:
        raise InputError(
            f"The covariance matrix of {count} values would take {8e-9 * count**2:.0f} GB. "
            "Pick the elements that you need, or use .uncertainty."
        )
    derivatives, columns = jacobian(nodes)
    matrix = columns.covariance(derivatives, derivatives)
    return (matrix + matrix.T) / 2


def to_correlation(matrix: Floats) -> Floats:
    scale = np.sqrt(np.maximum(np.diag(matrix), 0))
    scale[scale == 0] = np.inf
    result: Floats = np.clip(matrix / np.outer(scale, scale), -1, 1)
    np.fill_diagonal(result, 1)
    return result


def correlation(*values: Any) -> Floats:
    """The correlation matrix of the flattened arguments. An exact value correlates with nothing."""
    return to_correlation(covariance(*values))


def sensitivity(results: Any, inputs: Sequence[Any] | Uncertain) -> Floats:
    """The matrix ∂result/∂input over the flattened arguments, in their units.

    The inputs are values from ``measured`` and its relatives, or elements of them, in any unit.
    """
    outputs = _nodes(results)
    count = sum(node.size for node in outputs)
    derivatives, _ = jacobian(outputs + _nodes(inputs))
    own = derivatives[count:]
    own.eliminate_zeros()
    derived = np.flatnonzero(np.diff(own.indptr) != 1)
    if len(derived):
        raise InputError(
            f"Input {derived[0]} of sensitivity() is exact or is computed from several inputs. "
            "Pass the values that measured() or correlated() returned."
        )
    return np.asarray(derivatives[:count][:, own.indices].toarray() / own.data)
