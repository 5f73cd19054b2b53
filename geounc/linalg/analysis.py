"""The symbolic step: the tree of dense fronts that a pattern leads to."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from geounc.linalg.arrays import Floats, Indices, Sparse, entries, row_of_entries, with_values
from geounc.linalg.ordering import order_fronts


@dataclass(slots=True)
class Front:
    """A dense block: a run of pivots, and the later unknowns that they are coupled to."""

    pivots: slice
    boundary: Indices
    stored: slice  # its share of the matrix's lower triangle
    rows: Indices  # where those entries lie within the front
    columns: Indices
    children: list[int]
    # Where the boundary lies within the parent.
    in_parent: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))

    @property
    def width(self) -> int:
        return int(self.pivots.stop - self.pivots.start)


class Analysis:
    """What all symmetric matrices with one pattern share. The diagonal must be in the pattern."""

    def __init__(self, pattern: Sparse, groups: Indices) -> None:
        pattern.sum_duplicates()
        self.pattern = pattern
        self.size = len(groups)
        front_of = order_fronts(pattern, groups)
        self.order = np.argsort(front_of, kind="stable")
        self.position = np.argsort(self.order)

        rows, columns = self.position[row_of_entries(pattern)], self.position[pattern.indices]
        upper = rows <= columns
        triangle = csr_array(
            (np.ones(upper.sum()), (rows[upper], columns[upper])), shape=pattern.shape
        )
        triangle.sort_indices()
        self._earlier = self.order[row_of_entries(triangle)]
        self._later = self.order[triangle.indices]
        numbered = with_values(triangle, np.arange(triangle.nnz, dtype=float))
        self._mirror = entries(
            numbered, np.minimum(rows, columns), np.maximum(rows, columns)
        ).astype(np.intp)
        self.fronts = _build_fronts(triangle, front_of[self.order])

    def triangle_of(self, matrix: Sparse) -> Floats:
        """A symmetric matrix's entries, in the order in which the fronts take them."""
        return entries(matrix, self._earlier, self._later)

    def symmetric_from(self, triangle: Floats) -> Sparse:
        return with_values(self.pattern, triangle[self._mirror])


def _build_fronts(triangle: Sparse, front_of: Indices) -> list[Front]:
    edges = [0, *np.cumsum(np.bincount(front_of)).tolist()]
    earlier = row_of_entries(triangle)
    later = triangle.indices.astype(np.intp)
    local = np.empty(len(front_of), dtype=np.intp)
    fronts: list[Front] = []
    children: list[list[int]] = [[] for _ in edges[1:]]
    for number, (start, stop) in enumerate(pairwise(edges)):
        stored = slice(int(triangle.indptr[start]), int(triangle.indptr[stop]))
        inherited = (fronts[child].boundary for child in children[number])
        coupled = np.concatenate([later[stored], *inherited])
        coupled = np.sort(coupled[coupled >= stop])
        boundary = coupled[np.diff(coupled, prepend=-1) > 0]
        local[start:stop] = np.arange(stop - start)
        local[boundary] = np.arange(stop - start, stop - start + len(boundary))
        for child in children[number]:
            fronts[child].in_parent = local[fronts[child].boundary]
        rows, columns = local[later[stored]], earlier[stored] - start
        fronts.append(Front(slice(start, stop), boundary, stored, rows, columns, children[number]))
        if len(boundary):
            children[front_of[boundary[0]]].append(number)
    return fronts
