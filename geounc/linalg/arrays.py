"""Array types, and reading sparse matrices at chosen places."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Sparse: TypeAlias = "csr_array[np.float64]"

_CHUNK = 2_000_000  # entries looked up at once, which bounds the memory
_LONG_ROW = 48


def entries(matrix: Sparse, rows: Indices, columns: Indices) -> Floats:
    """``matrix[rows, columns]``, element by element, for indices that broadcast together."""
    rows, columns = np.broadcast_arrays(rows, columns)
    if rows.size == 0:
        return np.zeros(rows.shape)
    matrix.sum_duplicates()
    # scipy scans the whole row for each entry, which is quadratic where many ask one long row.
    if np.diff(matrix.indptr)[rows].sum() < 200 * (matrix.nnz + rows.size):
        return np.asarray(matrix[rows.ravel(), columns.ravel()]).reshape(rows.shape)
    return _searched(matrix, rows, columns)


def _searched(matrix: Sparse, rows: Indices, columns: Indices) -> Floats:
    width = matrix.shape[1]
    stored = row_of_entries(matrix) * width + matrix.indices
    wanted = rows.astype(np.intp) * width + columns
    at = np.searchsorted(stored, wanted).clip(max=matrix.nnz - 1)
    return np.where(stored[at] == wanted, matrix.data[at], 0.0)


def times(matrix: Sparse, dense: Floats) -> Floats:
    """``matrix @ dense``, which type checkers take for a product that may be sparse."""
    return np.asarray(matrix @ dense)


def row_of_entries(matrix: Sparse) -> Indices:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def with_values(pattern: Sparse, values: Floats) -> Sparse:
    return csr_array((values, pattern.indices, pattern.indptr), shape=pattern.shape)


def structure(matrix: Sparse) -> Sparse:
    """Ones wherever an entry is stored. Products of these never lose an entry by cancellation."""
    return with_values(matrix, np.ones(matrix.nnz))


def diagonal_matrix(values: Floats) -> Sparse:
    steps = np.arange(len(values) + 1)
    return csr_array((values, steps[:-1], steps), shape=(len(values), len(values)))


def product_on_own_pattern(left: Sparse, right: Sparse) -> Sparse:
    """The entries of ``left @ right`` where ``left`` has entries.

    The whole product would be dense wherever many rows meet in one column.
    """
    values = np.zeros(left.nnz)
    lengths = np.diff(left.indptr)
    for length in np.unique(lengths[lengths > 0]).tolist():
        alike = np.flatnonzero(lengths == length)
        work = length * (length if length <= _LONG_ROW else _LONG_ROW)
        for rows in np.array_split(alike, min(len(alike), 1 + len(alike) * work // _CHUNK)):
            places = left.indptr[rows, None] + np.arange(length)
            columns = left.indices[places].astype(np.intp)
            if length <= _LONG_ROW:
                blocks = entries(right, columns[:, :, None], columns[:, None, :])
                values[places] = np.einsum("rk,rkj->rj", left.data[places], blocks)
            else:
                product = left[rows] @ right
                values[places] = entries(product, np.arange(len(rows))[:, None], columns)
    return with_values(left, values)
