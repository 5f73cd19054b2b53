"""The variance of every element of a result, without forming an n × n matrix."""

import math
from collections.abc import Iterator
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from geounc.uncertainty.graph import (
    Combination,
    Entries,
    Floats,
    Node,
    RunningSum,
    Shape,
    Terms,
    ancestry,
    as_node,
    join,
    scaled,
)
from geounc.uncertainty.inputs import WORKING_SIZE, Correlated, Independent, Sparse, pieces
from geounc.uncertainty.jacobian import Columns, Gradient, gradient, outer, sparse, sweep

_MAX_HUB_ELEMENTS = 2000
_LARGE = 2.0**400
_UNFOLDED = 3
_last_expanded: "WeakKeyDictionary[Node, tuple[float, set[Node]]]" = WeakKeyDictionary()


def deviation(value: Any, terms: Terms, shape: Shape) -> Any:
    """u, also for a value so small or so large that u² is beyond the range of a float."""
    size = abs(value)
    extreme = (size > _LARGE) | ((size < 1 / _LARGE) & (size > 0))
    if extreme.any() if shape else extreme:
        scale = np.where(extreme, np.where(size > 1, _LARGE, 1 / _LARGE), 1.0)
        scale = scale if shape else scale.item()
        return scale * variance(scaled(terms, 1 / scale), shape) ** 0.5
    squared = variance(terms, shape)
    return np.sqrt(squared, out=squared) if shape else math.sqrt(squared)


def variance(terms: Terms, shape: Shape) -> Any:
    """u² by the law of propagation of uncertainty: a float, or an array of this shape."""
    total: Any = np.zeros(shape) if shape else 0.0
    for node, coefficient in terms.items():
        if type(node) is not Independent:
            break
        contribution = coefficient * node.uncertainty
        contribution *= contribution
        total += contribution
    else:
        return total
    return _array_variance(as_node(terms, shape)).reshape(shape) if shape else _of_scalar(terms)


def total_variance(derivatives: Gradient) -> float:
    return sum((block_variance(*each) for each in derivatives.items()), 0.0)


def _of_scalar(terms: Terms) -> float:
    """One intermediate that feeds many results in turn is expanded only for the first."""
    inner = [node for node in terms if node.depth]
    # A result may have folded the intermediate into a node of its own, so look beneath that.
    for _ in range(_UNFOLDED):
        if len(inner) != 1 or inner[0] in _last_expanded or type(inner[0]) is not Combination:
            break
        terms = dict(terms)
        for node, each in scaled(inner[0].terms, terms.pop(inner[0])).items():
            terms[node] = terms.get(node, 0.0) + each
        inner = [node for node in terms if node.depth]
    if len(inner) != 1:
        return total_variance(gradient(terms))
    (hub,) = inner
    known = _last_expanded.get(hub)
    if known is None:
        derivatives = gradient({hub: 1.0})
        known = total_variance(derivatives), set(derivatives)
        _last_expanded.clear()
        _last_expanded[hub] = known
    squared, blocks = known
    rest = {node: each for node, each in terms.items() if node is not hub}
    if not blocks.isdisjoint(rest) or not 1 / _LARGE < abs(terms[hub]) < _LARGE:
        return total_variance(gradient(terms))
    return float(terms[hub] ** 2 * squared + total_variance(rest))


def block_variance(block: Any, derivatives: Any) -> float:
    """What one block of inputs adds to the variance of a scalar."""
    if not block.shape:
        return float((derivatives * block.uncertainty) ** 2)
    _, columns, values = derivatives
    if isinstance(block, Independent) or len(columns) < 2:
        return float(np.square(values * block.uncertainty_at(columns)).sum())
    if isinstance(block, Correlated):
        return float(np.square(values @ block.factor[columns]).sum())
    return float(block.variances(sparse(derivatives, (1, block.size)))[0])


def row_pieces(node: Node) -> Iterator[tuple[slice, Sparse, Columns]]:
    """The Jacobian of a node, a few rows at a time if the rows may be long."""
    family = ancestry([node])
    widest = max(each.width for each in family)
    scalars = sum(not each.shape for each in family)
    inputs = sum(each.size for each in family if not each.depth)
    for span in pieces(node.size, max(inputs, widest) if widest > 8 else scalars + widest):
        columns = Columns()
        entries = columns.derivatives(node, np.arange(span.start, span.stop))
        yield span, columns.matrix(entries, span.stop - span.start), columns


def _array_variance(node: Node) -> Floats:
    """Expand what stays sparse. A hub is a node that would not, such as the mean in x − mean(x)."""
    columns, parts, hubs = Columns(), [], {}
    for each, entries in sweep(node, np.arange(node.size), stop_at_wide=True).items():
        if not each.depth:
            parts.append(columns.place(each, entries))
        elif each.shape:
            hubs[each] = entries
        else:
            row = columns.flatten(gradient({each: 1.0}))
            if len(row.rows) > 8 and len(row.rows) * len(entries.rows) > WORKING_SIZE // 8:
                hubs[each] = entries
            else:
                parts.append(outer(entries, row))
    direct = join(parts)
    if not hubs:
        return columns.variances(columns.matrix(direct, node.size))
    for method in (_through_few_elements, _through_running_sum):
        result = method(node.size, direct, hubs, columns)
        if result is not None:
            return np.maximum(result, 0)
    return np.concatenate([own.variances(rows) for _, rows, own in row_pieces(node)])


def _through_few_elements(
    count: int, direct: Entries, hubs: dict[Node, Entries], columns: Columns
) -> Floats | None:
    """The variances for J = D + U G, where G holds the derivatives of the few hub elements."""
    used = {hub: np.unique(entries.columns, return_inverse=True) for hub, entries in hubs.items()}
    if sum(len(elements) for elements, _ in used.values()) > min(_MAX_HUB_ELEMENTS, count // 4 + 8):
        return None
    weight_parts, hub_parts, size = [], [], 0
    for hub, (elements, slots) in used.items():
        weight_parts.append(Entries(hubs[hub].rows, slots + size, hubs[hub].values))
        rows, inner, values = columns.derivatives(hub, elements)
        hub_parts.append(Entries(rows + size, inner, values))
        size += len(elements)
    weights = sparse(join(weight_parts), (count, size))
    near, far = columns.matrix(direct, count), columns.matrix(join(hub_parts), size)
    among_hubs = columns.covariance(far, far)
    result = columns.variances(near)
    for span in pieces(count, size):
        mixed = 2 * columns.covariance(near[span], far) + weights[span] @ among_hubs
        result[span] += weights[span].multiply(mixed).sum(axis=1)
    return result


def _whitened(matrix: Sparse, columns: Columns) -> Entries:
    """Derivatives by independent inputs of unit variance, which replace the correlated ones."""
    own = columns.standardised(matrix).tocoo()
    parts = [Entries(own.row, own.col, own.data).select(own.data != 0)]
    for block, part in columns.joint_parts(matrix):
        assert isinstance(block, Correlated)
        mixed = (part @ type(part)(block.factor)).tocoo()
        parts.append(Entries(mixed.row, mixed.col + columns.starts[block], mixed.data))
    rows, inner, values = join(parts)
    return Entries(rows.astype(np.intp), inner.astype(np.intp), values)


def _through_running_sum(
    count: int, direct: Entries, hubs: dict[Node, Entries], columns: Columns
) -> Floats | None:
    """The variances in linear time when each element takes one element of one cumulative sum.

    An input's total coefficient changes only where the summed array depends on it, so the
    variance is the cumulative sum of the changes in the squared coefficients.
    """
    (hub, taken), *others = hubs.items()
    if others or not isinstance(hub, RunningSum) or (np.diff(taken.rows) == 0).any():
        return None
    family = ancestry([hub.parent])
    if any(each.width > 8 for each in family):
        return None
    summed = columns.derivatives(hub.parent)
    if not all(isinstance(block, Independent | Correlated) for block in columns.starts):
        return None
    steps = _whitened(columns.matrix(summed, hub.size), columns)
    near = _whitened(columns.matrix(direct, count), columns)
    result = np.zeros(count) + np.bincount(near.rows, near.values**2, count)
    if not len(steps.rows):
        return result
    steps = steps.select(np.lexsort((steps.rows, steps.columns)))
    keys = steps.columns * hub.size + steps.rows
    totals = _restarting_sum(steps.values, keys // hub.width)
    changes = np.bincount(steps.rows, steps.values * (2 * totals - steps.values), hub.size)
    hub_variance = changes.reshape(hub.shape).cumsum(axis=-1).ravel()
    weight, element = np.zeros(count), np.zeros(count, np.intp)
    weight[taken.rows], element[taken.rows] = taken.values, taken.columns
    # The inputs that an element has both directly and through the sum give a cross term.
    wanted = near.columns * hub.size + element[near.rows]
    last = np.searchsorted(keys, wanted, side="right") - 1
    shared = (last >= 0) & (keys[last] // hub.width == wanted // hub.width)
    cross = np.bincount(near.rows, near.values * totals[last] * shared, count)
    return np.asarray(result + 2 * weight * cross + weight**2 * hub_variance[element])


def _restarting_sum(values: Floats, groups: Any) -> Floats:
    """Cumulative sums within runs of equal group, by doubling, so that runs share no rounding."""
    totals, step = values.copy(), 1
    while (same := groups[step:] == groups[:-step]).any():
        totals[step:] += totals[:-step] * same
        step *= 2
    return totals
