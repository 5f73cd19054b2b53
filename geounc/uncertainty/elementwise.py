"""The chain rule for element-wise functions, and the refusal of points where it fails."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.graph import Shape, Terms, added, as_node, scaled
from geounc.uncertainty.jacobian import Columns
from geounc.uncertainty.rules import Rule


def common_shape(name: str, *shapes: Shape) -> Shape:
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = " and ".join(str(shape) for shape in shapes)
        raise InputError(f"{name}: the shapes {listed} do not broadcast together.") from None


def _call_at(rule: Rule, values: Sequence[Any], where: Any) -> str:
    index = tuple(np.argwhere(where)[0].tolist())
    operands = ", ".join(f"{np.broadcast_to(x, where.shape)[index]:g}" for x in values)
    return f"{rule.name}({operands})" + (f" at element {list(index)}" if index else "")


def _are_exact(terms: Terms, where: Any) -> bool:
    """Whether these elements have no uncertain input at all, not even with a zero derivative."""
    columns = Columns()
    entries = columns.derivatives(as_node(terms, where.shape), np.flatnonzero(where))
    return not columns.per_column("uncertainty", 1.0)[entries.columns].any()


def _partial(rule: Rule, operand: int, values: Sequence[Any], result: Any, terms: Terms) -> Any:
    partial = rule.partials[operand](np, *values, result)
    finite = np.isfinite(partial)
    if not finite.all():
        broken = np.broadcast_to(~finite, np.shape(result))
        if not _are_exact(terms, broken):
            raise InputError(
                f"{_call_at(rule, values, broken)} has no derivative, so linear propagation does "
                "not apply there. Use geounc.monte_carlo."
            )
        partial = np.where(finite, partial, 0.0)
    return partial if np.ndim(partial) else float(partial)


def propagate(rule: Rule, values: Sequence[Any], operands: Sequence[Terms]) -> tuple[Any, Terms]:
    """The value and the terms of a function of scalars or arrays."""
    values = [np.float64(x) if type(x) is float else x for x in values]
    shape = common_shape(rule.name, *(x.shape for x in values))
    terms: Terms = {}
    with np.errstate(all="ignore"):
        result = rule.array(*values)
        if not np.isfinite(result).all():
            call = _call_at(rule, values, ~np.isfinite(result))
            raise InputError(f"{call} is not a finite number. Check the inputs and the model.")
        for operand, own in enumerate(operands):
            if own:
                partial = _partial(rule, operand, values, result, own)
                terms = added(terms, scaled(own, partial), shape)
    return result if shape else float(result), terms
