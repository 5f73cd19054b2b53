"""The inverse of a normal matrix whose weights keep changing: dense if small, else sparse."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.sparse import csr_array

from geounc.linalg.analysis import Analysis
from geounc.linalg.arrays import Floats, Indices, Sparse, diagonal_matrix, entries
from geounc.linalg.cholesky import Cholesky
from geounc.linalg.cofactor import Cofactor

DENSE_LIMIT = 500  # unknowns


@dataclass(frozen=True)
class Covariance:
    among: Callable[[Indices], Floats]  # from columns (k, w) to blocks (k, w, w)
    apply: Callable[[Floats], Floats]


@dataclass(frozen=True)
class Datum:
    """The motions that no observation resists, and the conditions that choose among them."""

    motions: Floats
    conditions: Floats


def _rows_and_columns(columns: Indices) -> tuple[Indices, Indices]:
    first, second = np.broadcast_arrays(columns[:, :, None], columns[:, None, :])
    return first.ravel(), second.ravel()


def _assemble(columns: Indices, blocks: Floats, size: int) -> Sparse:
    return csr_array((blocks.ravel(), _rows_and_columns(columns)), shape=(size, size))


class Inverter:
    """``wanted`` lists the groups of columns whose blocks will be asked for."""

    def __init__(
        self, diagonal: Floats, wanted: list[Indices], groups: Indices, datum: Datum | None
    ) -> None:
        self._diagonal, self._datum, self._size = diagonal, datum, len(diagonal)
        self._analysis = None
        if self._size > DENSE_LIMIT:
            pattern = diagonal_matrix(np.ones(self._size))
            for columns in wanted:
                pattern = pattern + _assemble(
                    columns, np.ones(columns.size * columns.shape[1]), self._size
                )
            self._analysis = Analysis(pattern, groups)

    def invert(self, columns: Indices, blocks: Floats) -> Covariance | None:
        """The inverse of the diagonal plus these blocks, or None if it is singular."""
        if self._analysis is None:
            return self._dense(columns, blocks)
        normal = _assemble(columns, blocks, self._size) + diagonal_matrix(self._diagonal)
        factor = Cholesky(self._analysis, normal, normal.diagonal(), 1e-15)
        if len(factor.held):
            return None
        cofactor = Cofactor.of(factor)
        if self._datum:
            cofactor = cofactor.projected(self._datum.motions, self._datum.conditions)
        known = cofactor.selected()
        return Covariance(lambda at: entries(known, at[:, :, None], at[:, None, :]), cofactor.apply)

    def _dense(self, columns: Indices, blocks: Floats) -> Covariance | None:
        size = self._size
        places = (columns[:, :, None] * size + columns[:, None, :]).ravel()
        normal = np.bincount(places, blocks.ravel(), size * size).astype(float, copy=False)
        normal[:: size + 1] += self._diagonal
        factor, failed = dpotrf(normal.reshape(size, size).T, overwrite_a=1)
        if failed:
            return None
        upper = dpotri(factor, overwrite_c=1)[0]
        inverse = upper + upper.T
        inverse.flat[:: size + 1] /= 2
        if self._datum:
            motions, conditions = self._datum.motions, self._datum.conditions
            inverse -= motions @ (conditions.T @ inverse)
            inverse -= (inverse @ conditions) @ motions.T
        return Covariance(lambda at: inverse[at[:, :, None], at[:, None, :]], inverse.__matmul__)
