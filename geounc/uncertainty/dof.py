"""Effective degrees of freedom and coverage factors."""

import math
from typing import Any

import numpy as np

from geounc.errors import InputError, UnsupportedError
from geounc.uncertainty.graph import Floats, Shape, Terms, ancestry, as_node
from geounc.uncertainty.inputs import Correlated, Input, Joint, Sparse
from geounc.uncertainty.jacobian import Columns
from geounc.uncertainty.variance import row_pieces


def check_probability(probability: Any) -> float:
    if not isinstance(probability, float | int | np.floating) or not 0 < probability < 1:
        raise InputError(
            f"The coverage probability {probability!r} is not between 0 and 1. Write 95 % as 0.95."
        )
    return float(probability)


def coverage_factor(probability: float = 0.95, dof: Any = math.inf) -> Any:
    """k such that ±k holds this share of Student's t. ``dof`` is not rounded down."""
    from scipy.special import ndtri, stdtrit

    tail = (1 + check_probability(probability)) / 2
    dof = np.asarray(dof, float)
    if not (dof > 0).all():
        raise InputError(f"The degrees of freedom must be above zero, not {dof}.")
    factor = np.where(np.isinf(dof), ndtri(tail), stdtrit(np.minimum(dof, 1e15), tail))
    return factor if factor.ndim else float(factor)


def _joint_denominator(block: Joint, jacobian: Sparse) -> Floats:
    """Inputs from one sample are one component (Willink's extension of the formula)."""
    if np.ndim(block.dof) == 0:
        return np.asarray(block.variances(jacobian) ** 2 / block.dof)
    assert isinstance(block, Correlated)
    used = (jacobian.toarray() != 0).astype(float)
    finite = np.isfinite(block.dof)
    linked = (block.matrix != 0) & ~np.eye(block.size, dtype=bool) & (finite | finite[:, None])
    if ((used @ linked) * used).any():
        raise UnsupportedError(
            "The Welch-Satterthwaite formula does not apply: this result depends on correlated "
            "inputs that have their own finite degrees of freedom. If they come from one sample, "
            "give correlated() a single dof. Otherwise use expanded(k=...) or monte_carlo."
        )
    return np.asarray(jacobian.power(4) @ (block.uncertainty**4 / block.dof))


def _welch_satterthwaite(jacobian: Sparse, columns: Columns) -> Floats:
    """ν = u⁴ / Σ (uᵢ⁴ / νᵢ), in terms of shares so that tiny units do not underflow."""
    deviation = np.sqrt(columns.variances(jacobian))
    relative = jacobian.copy()
    relative.data /= np.where(deviation > 0, deviation, np.inf).repeat(np.diff(relative.indptr))
    total = columns.standardised(relative).power(4) @ (1 / columns.per_column("dof", math.inf))
    for block, part in columns.joint_parts(relative):
        if np.isfinite(block.dof).any():
            total += _joint_denominator(block, part)
    with np.errstate(divide="ignore", over="ignore"):
        dof = 1 / total
    # People round ν down, so 3.9999999999999996 must not stand for 4.
    return np.asarray(
        np.where(np.isclose(dof, np.rint(dof), rtol=1e-13, atol=0), np.rint(dof), dof)
    )


def effective_dof(terms: Terms, shape: Shape) -> Any:
    result = np.full(math.prod(shape), math.inf)
    blocks = (node for node in ancestry(terms) if isinstance(node, Input))
    if any(np.isfinite(block.dof).any() for block in blocks):
        for span, jacobian, columns in row_pieces(as_node(terms, shape)):
            result[span] = _welch_satterthwaite(jacobian, columns)
    return result.reshape(shape) if shape else float(result[0])
