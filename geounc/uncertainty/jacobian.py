"""Derivatives of results by their inputs, from one backward sweep over the graph."""

import itertools
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import Any

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.graph import Combination, Entries, Floats, Indices, Node, Terms, join, merge
from geounc.uncertainty.inputs import WORKING_SIZE, Independent, Input, Joint, Sparse

Gradient = dict[Any, Any]
"""For each input block a float, or for an array of inputs its ``Entries`` in row 0."""

_ORIGIN = np.zeros(1, np.intp)
_MAX_ENTRIES = 10**8


def gradient(terms: Terms) -> Gradient:
    """The derivatives of a scalar. Deepest nodes go first, so each node is visited once."""
    found: Gradient = {}
    waiting: list[tuple[int, int, Node]] = []
    arrivals: Any = terms.items()
    turn = itertools.count()
    while True:
        for node, part in arrivals:
            if node not in found:
                found[node] = [] if node.shape else 0.0
                if node.depth:
                    heappush(waiting, (-node.depth, next(turn), node))
            if node.shape:
                found[node].append(part)
            else:
                found[node] += part if type(part) is float else float(part.values.sum())
        if not waiting:
            return {node: merge(x, node.size) if node.shape else x for node, x in found.items()}
        node = heappop(waiting)[2]
        total = found.pop(node)
        if node.shape:
            entries = merge(total, node.size)
            arrivals = node.pull(entries) if len(entries.rows) else ()
        elif isinstance(node, Combination):
            arrivals = [(parent, total * each) for parent, each in node.terms.items()]
        else:
            arrivals = node.pull(Entries(_ORIGIN, _ORIGIN, np.array([total])))


def sweep(node: Node, elements: Indices, *, stop_at_wide: bool = False) -> dict[Node, Entries]:
    """The derivatives of some elements of a node by input arrays and by scalar nodes.

    With ``stop_at_wide``, the sweep also ends at nodes that would make the matrix too large.
    """
    count = len(elements)
    found = {node: [Entries(np.arange(count), elements, np.ones(count))]}
    turn = itertools.count()
    waiting = [(-node.depth, next(turn), node)]
    reached = {}
    while waiting:
        node = heappop(waiting)[2]
        entries = merge(found.pop(node), node.size)
        if not len(entries.rows):
            continue
        wide = stop_at_wide and node.width > 8 and node.width * len(entries.rows) > WORKING_SIZE
        if wide or not node.depth or not node.shape:
            reached[node] = entries
            continue
        for parent, part in node.pull(entries):
            if parent not in found:
                found[parent] = []
                heappush(waiting, (-parent.depth, next(turn), parent))
            found[parent].append(part)
    return reached


def sparse(entries: Entries, shape: tuple[int, int]) -> Sparse:
    from scipy.sparse import csr_array

    return csr_array((entries.values, (entries.rows, entries.columns)), shape=shape)


class Columns:
    """One column for every element of the input blocks met so far, and their covariance C."""

    def __init__(self) -> None:
        self.starts: dict[Input, int] = {}
        self.size = 0

    def start(self, block: Any) -> int:
        if block not in self.starts:
            self.starts[block] = self.size
            self.size += block.size
        return self.starts[block]

    def span(self, block: Input) -> slice:
        return slice(self.starts[block], self.starts[block] + block.size)

    def flatten(self, derivatives: Gradient) -> Entries:
        """A gradient as one row over these columns."""
        scalars = {self.start(node): x for node, x in derivatives.items() if not node.shape}
        rows, columns = np.zeros(len(scalars), np.intp), np.array(list(scalars), np.intp)
        parts = [Entries(rows, columns, np.array(list(scalars.values()), float))]
        parts += [self.place(node, x) for node, x in derivatives.items() if node.shape]
        return join(parts)

    def place(self, node: Node, entries: Entries) -> Entries:
        """Derivatives by an input block or by a scalar node, over these columns."""
        if not node.depth:
            return Entries(entries.rows, entries.columns + self.start(node), entries.values)
        return outer(entries, self.flatten(gradient({node: 1.0})))

    def derivatives(self, node: Node, elements: Indices | None = None) -> Entries:
        """The derivatives of a node's elements, or of some of them, over these columns."""
        reached = sweep(node, np.arange(node.size) if elements is None else elements)
        return join([self.place(each, entries) for each, entries in reached.items()])

    def matrix(self, entries: Entries, rows: int) -> Sparse:
        """Call this once all blocks have been met."""
        return sparse(entries, (rows, self.size))

    def per_column(self, attribute: str, otherwise: float) -> Floats:
        """An attribute of the independent inputs, and ``otherwise`` for the joint ones."""
        result = np.full(self.size, otherwise)
        for block, start in self.starts.items():
            if isinstance(block, Independent):
                own = getattr(block, attribute)
                if block.shape:
                    result[self.span(block)].reshape(block.shape)[...] = own
                else:
                    result[start] = own
        return result

    def joint_parts(self, jacobian: Sparse) -> Iterator[tuple[Joint, Sparse]]:
        blocks = [block for block in self.starts if isinstance(block, Joint)]
        by_column = jacobian.tocsc() if len(blocks) > 1 else jacobian
        return ((block, by_column[:, self.span(block)].tocsr()) for block in blocks)

    def standardised(self, jacobian: Sparse) -> Sparse:
        """Each independent input's contribution ∂y/∂x · u(x). Joint inputs give zeros."""
        result = jacobian.copy()
        result.data *= self.per_column("uncertainty", 0.0)[result.indices]
        return result

    def variances(self, jacobian: Sparse) -> Floats:
        """The diagonal of J C Jᵀ."""
        result: Floats = self.standardised(jacobian).power(2).sum(axis=1)
        for block, part in self.joint_parts(jacobian):
            result += block.variances(part)
        return result

    def covariance(self, left: Sparse, right: Sparse) -> Floats:
        """L C Rᵀ, dense."""
        result: Floats = (self.standardised(left) @ self.standardised(right).T).toarray()
        pairs = zip(self.joint_parts(left), self.joint_parts(right), strict=True)
        for (block, first), (_, second) in pairs:
            result += block.covariance(first, second)
        return result


def outer(column: Entries, row: Entries) -> Entries:
    if len(column.rows) * len(row.columns) > _MAX_ENTRIES:
        raise InputError(
            f"Each of {len(column.rows):,} values depends on {len(row.columns):,} inputs, which "
            "is too many derivatives to hold. Pick the elements that you need."
        )
    return Entries(
        column.rows.repeat(len(row.columns)),
        np.tile(row.columns, len(column.rows)),
        np.outer(column.values, row.values).ravel(),
    )


def jacobian(nodes: Sequence[Node]) -> tuple[Sparse, Columns]:
    """The derivatives of all elements of these nodes, one below the other."""
    columns, parts, count = Columns(), [], 0
    for node in nodes:
        rows, inner, values = columns.derivatives(node)
        parts.append(Entries(rows + count, inner, values))
        count += node.size
    return columns.matrix(join(parts), count), columns
