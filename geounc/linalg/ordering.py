"""Splits the unknowns into fronts, in an order of elimination that causes little fill.

It needs no geometry, so levelling, radial surveys and grids are all treated alike.
"""

import numpy as np
from scipy.sparse import csr_array

from geounc.linalg.arrays import Indices, Sparse, diagonal_matrix, structure

SINGLE_FRONT = 320  # up to this many unknowns, ordering costs more than it saves
_SMALL_FRONT = 48  # below this, a front's cost is the interpreter's and not the arithmetic
_TOLERATED_ZEROS = 0.2


def order_fronts(pattern: Sparse, groups: Indices) -> Indices:
    """Give each unknown the number of its front. Unknowns of one group stay together."""
    size = len(groups)
    if size <= SINGLE_FRONT:
        return np.zeros(size, dtype=np.intp)
    _, node, weights = np.unique(groups, return_inverse=True, return_counts=True)
    membership = csr_array((np.ones(size), (np.arange(size), node)))
    graph = structure(membership.T.tocsr() @ pattern @ membership)

    # Minimum degree is quadratic in the degree of a hub, and hubs go last in any case.
    is_hub = np.diff(graph.indptr) > 100 + 5 * np.sqrt(len(weights))
    ordinary = np.flatnonzero(~is_hub)
    front = np.full(len(weights), len(weights))
    if len(ordinary):
        position, parents, below = _minimum_degree(graph[ordinary][:, ordinary], weights[ordinary])
        in_order = weights[ordinary][np.argsort(position)]
        front[ordinary] = _amalgamate(parents, in_order.tolist(), below)[position]
    return np.unique(front, return_inverse=True)[1][node]


def _minimum_degree(graph: Sparse, weights: Indices) -> tuple[Indices, list[int], list[float]]:
    """Each node's position; and by position, its parent and the weight below its diagonal."""
    from scipy.sparse.linalg import splu

    # SciPy offers SuperLU's ordering only with a factorisation. That of a graph Laplacian
    # needs no pivoting and suffers no cancellation, so it shows the elimination tree as well.
    laplacian = diagonal_matrix(np.diff(graph.indptr) + 1e-6) - graph
    factors = splu(
        laplacian.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        options={"SymmetricMode": True},
    )
    position = np.asarray(factors.perm_c, dtype=np.intp)
    lower = factors.L
    lower.sort_indices()
    has_parent = np.diff(lower.indptr) > 1
    parents = np.full(len(weights), -1)
    parents[has_parent] = lower.indices[lower.indptr[:-1][has_parent] + 1]
    in_order = weights[np.argsort(position)]
    below = np.add.reduceat(in_order[lower.indices], lower.indptr[:-1]) - in_order
    return position, parents.tolist(), below.tolist()


def _amalgamate(parents: list[int], sizes: list[int], below: list[float]) -> Indices:
    """Merge nodes of the elimination tree into fronts, each named after its last node."""
    joins = list(range(len(parents)))
    open_bin: dict[int, int] = {}
    for node, parent in enumerate(parents):
        size = sizes[node]
        if parent >= 0:
            zeros = sizes[parent] + below[parent] - below[node]
            if size + sizes[parent] <= _SMALL_FRONT or zeros <= _TOLERATED_ZEROS * below[node]:
                joins[node] = parent
                sizes[parent] += size
                continue
        # Small siblings share a front, or 20,000 side shots would make 20,000 of them.
        sibling = open_bin.get(parent)
        if sibling is not None and size + sizes[sibling] <= _SMALL_FRONT:
            joins[sibling] = node
            sizes[node] += sizes[sibling]
        if sizes[node] < _SMALL_FRONT:
            open_bin[parent] = node
        elif sibling is not None and joins[sibling] == node:
            del open_bin[parent]
    for node in reversed(range(len(joins))):
        joins[node] = joins[joins[node]]
    return np.array(joins, dtype=np.intp)
