"""How a result depends on its inputs: a graph of linear maps.

A value carries a few ``Terms``, each a node with a coefficient, both of which broadcast to the
value's shape. Element-wise arithmetic only rescales and merges terms. Anything else (indexing,
sums, too many terms) adds a node. Nothing is expanded until an uncertainty is asked for.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Shape = tuple[int, ...]
Terms = dict["Node", Any]

MAX_TERMS = 8
"""Beyond this, terms are folded into one node, so that each operation costs a bounded time."""


class Entries(NamedTuple):
    """A sparse matrix of derivatives: result elements (rows) by a node's elements (columns)."""

    rows: Indices
    columns: Indices
    values: Floats

    def select(self, which: Any) -> "Entries":
        return Entries(self.rows[which], self.columns[which], self.values[which])


def join(pieces: list[Entries]) -> Entries:
    if len(pieces) == 1:
        return pieces[0]
    if not pieces:
        return Entries(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
    return Entries(*(np.concatenate(parts) for parts in zip(*pieces, strict=True)))


def merge(pieces: list[Entries], size: int) -> Entries:
    """Add up matrices of ``size`` columns. Entries that cancel stay, as zeros."""
    entries = join(pieces)
    keys = entries.rows * size + entries.columns
    if (keys[1:] > keys[:-1]).all():
        return entries
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    first = order[starts]
    sums = np.add.reduceat(entries.values[order], starts)
    return Entries(entries.rows[first], entries.columns[first], sums)


def pick(array: Any, shape: Shape, flat: Any) -> Any:
    """Elements of an array broadcast to ``shape``, by flat index. A float stays a float."""
    if not isinstance(array, np.ndarray):
        return array
    if array.shape == shape and array.flags.c_contiguous:
        return array.reshape(-1)[flat]
    return np.broadcast_to(array, shape).flat[flat]


class Node:
    """An array of deviations from the estimates. Inputs have depth 0."""

    __slots__ = ("__weakref__", "_positions", "depth", "shape")
    _positions: Indices
    width = 1
    """At most how many elements of one parent each element depends on."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.depth: int = 1 + max((parent.depth for parent in self.parents()), default=0)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def positions(self) -> Indices:
        """The flat index of each element. It is kept, so that indexing a large array is cheap."""
        if not hasattr(self, "_positions"):
            self._positions = np.arange(self.size).reshape(self.shape)
        return self._positions

    def parents(self) -> Iterable["Node"]:
        return ()

    def pull(self, entries: Entries) -> Iterator[tuple["Node", Entries]]:
        """Turn derivatives by this node into derivatives by its parents (the chain rule)."""
        raise NotImplementedError


class Combination(Node):
    """An element-wise weighted sum of other nodes."""

    __slots__ = ("terms",)

    def __init__(self, terms: Terms, shape: Shape) -> None:
        self.terms = terms
        super().__init__(shape)

    def parents(self) -> Iterable[Node]:
        return self.terms

    def pull(self, entries: Entries) -> Iterator[tuple[Node, Entries]]:
        rows, columns, values = entries
        for parent, coefficient in self.terms.items():
            if parent.shape == self.shape:
                inner = columns
            elif parent.shape:
                inner = pick(parent.positions(), self.shape, columns)
            else:
                inner = np.zeros(len(columns), np.intp)
            yield parent, Entries(rows, inner, values * pick(coefficient, self.shape, columns))


class Gather(Node):
    """Each element is a weighted sum of the parent's elements along the last axis of ``index``.

    Indexing, sums and matrix products are all of this form. ``index`` and ``weight`` broadcast
    against each other, and are never expanded.
    """

    __slots__ = ("index", "parent", "weight", "width")

    def __init__(self, parent: Node, index: Indices, weight: Floats | None = None) -> None:
        self.parent, self.index, self.weight = parent, index, weight
        full = index.shape if weight is None else np.broadcast_shapes(index.shape, weight.shape)
        self.width = full[-1]
        super().__init__(full[:-1])

    def parents(self) -> Iterable[Node]:
        return (self.parent,)

    def _lines(self, array: NDArray[Any], columns: Indices) -> NDArray[Any]:
        if not self.shape:
            return array if len(columns) == 1 else np.tile(array, len(columns))
        full = np.broadcast_to(array, (*self.shape, self.width))
        return np.ravel(full[np.unravel_index(columns, self.shape)])

    def pull(self, entries: Entries) -> Iterator[tuple[Node, Entries]]:
        values = entries.values.repeat(self.width)
        if self.weight is not None:
            values *= self._lines(self.weight, entries.columns)
        columns = self._lines(self.index, entries.columns)
        yield self.parent, Entries(entries.rows.repeat(self.width), columns, values)


class Chain(Node):
    """Several nodes, flattened and laid end to end."""

    __slots__ = ("parts", "starts")

    def __init__(self, parts: list[Node]) -> None:
        self.parts = parts
        self.starts = np.cumsum([0, *(part.size for part in parts)])
        super().__init__((int(self.starts[-1]),))

    def parents(self) -> Iterable[Node]:
        return self.parts

    def pull(self, entries: Entries) -> Iterator[tuple[Node, Entries]]:
        rows, columns, values = entries.select(np.argsort(entries.columns, kind="stable"))
        bounds = np.searchsorted(columns, self.starts)
        for part in np.flatnonzero(np.diff(bounds)):
            span = slice(bounds[part], bounds[part + 1])
            inner = columns[span] - self.starts[part]
            yield self.parts[part], Entries(rows[span], inner, values[span])


class RunningSum(Node):
    """The cumulative sum of the parent along its last axis."""

    __slots__ = ("parent", "width")

    def __init__(self, parent: Node) -> None:
        self.parent, self.width = parent, parent.shape[-1]
        super().__init__(parent.shape)

    def parents(self) -> Iterable[Node]:
        return (self.parent,)

    def pull(self, entries: Entries) -> Iterator[tuple[Node, Entries]]:
        line, place = np.divmod(entries.columns, self.width)
        lines = self.size // self.width
        keys, slot = np.unique(entries.rows * lines + line, return_inverse=True)
        dense = np.zeros((len(keys), int(place.max()) + 1))
        dense[slot, place] = entries.values
        dense = np.cumsum(dense[:, ::-1], axis=1)[:, ::-1]
        slot, place = np.nonzero(dense)
        rows, line = np.divmod(keys[slot], lines)
        yield self.parent, Entries(rows, line * self.width + place, dense[slot, place])


def as_node(terms: Terms, shape: Shape) -> Node:
    if len(terms) == 1:
        ((node, coefficient),) = terms.items()
        if node.shape == shape and isinstance(coefficient, float) and coefficient == 1:
            return node
    return Combination(terms, shape)


def scaled(terms: Terms, factor: Any) -> Terms:
    """Terms times a factor. Terms and their coefficients are shared, and so never changed."""
    if type(factor) is float and factor == 1:
        return terms
    return {
        node: factor if type(each) is float and each == 1 else each * factor
        for node, each in terms.items()
    }


def added(first: Terms, second: Terms, shape: Shape) -> Terms:
    total = {**first, **second}
    if len(total) < len(first) + len(second):
        for node, coefficient in first.items():
            if node in second:
                total[node] = coefficient + second[node]
    return total if len(total) <= MAX_TERMS else {Combination(total, shape): 1.0}


def ancestry(nodes: Iterable[Node]) -> list[Node]:
    """These nodes and all that they depend on, parents first."""
    found = dict.fromkeys(nodes)
    waiting = list(found)
    while waiting:
        for parent in waiting.pop().parents():
            if parent not in found:
                found[parent] = None
                waiting.append(parent)
    return sorted(found, key=lambda node: node.depth)
