"""The observations' own covariance, and its inverse."""

from collections import defaultdict

import numpy as np
from scipy.sparse import csr_array

from geounc.errors import InputError
from geounc.linalg.arrays import Sparse
from geounc.network.tables import NONE, Floats, Indices, NetworkTables


class OwnErrors:
    """Variances and covariance blocks of the rows in use, numbered as in ``rows``."""

    def __init__(self, tables: NetworkTables, rows: Indices) -> None:
        self.variance = tables.observations.sigma[rows] ** 2
        position = np.full(len(tables.observations), NONE)
        position[rows] = np.arange(len(rows))
        by_size: dict[int, list[tuple[Indices, Floats]]] = defaultdict(list)
        for block in tables.blocks:
            at, matrix = position[block.rows], block.matrix
            if (kept := at != NONE).any():
                by_size[kept.sum()].append((at[kept], matrix[kept][:, kept]))

        # Blocks of one size are stacked, as a GNSS network has thousands of small ones.
        self._stacks: list[tuple[Indices, Floats]] = []
        for blocks in by_size.values():
            at, matrices = (np.array(part) for part in zip(*blocks, strict=True))
            self.variance[at] = matrices.diagonal(axis1=1, axis2=2)
            self._stacks.append((at, _correlations(matrices, tables, rows[at[:, 0]])))
        for row in rows[~np.isfinite(self.variance)][:1]:
            raise InputError(f"{tables.locate(row)} has no standard deviation.")

    @property
    def correlated(self) -> bool:
        return bool(self._stacks)

    def matrix(self, variance: Floats, power: int) -> Sparse:
        """The covariance (power 1) or weight (power -1) matrix that has these variances.

        ``variance`` may go on past the rows, for priors. Correlations stay as they were given.
        """
        size, factors = len(variance), variance ** (power / 2)
        alone = np.ones(size, dtype=bool)
        parts = []
        for at, correlation in self._stacks:
            alone[at] = False
            core = correlation if power == 1 else np.linalg.inv(correlation)
            rows, columns = np.broadcast_arrays(at[:, :, None], at[:, None, :])
            parts.append((core * factors[rows] * factors[columns], rows, columns))
        single = np.flatnonzero(alone)
        parts.append((factors[single] ** 2, single, single))
        values, rows, columns = (
            np.concatenate([each.ravel() for each in part]) for part in zip(*parts, strict=True)
        )
        return csr_array((values, (rows, columns)), shape=(size, size))


def _correlations(matrices: Floats, tables: NetworkTables, first_rows: Indices) -> Floats:
    variances = matrices.diagonal(axis1=1, axis2=2)
    sound = (variances > 0).all(axis=1) & np.isfinite(matrices).all(axis=(1, 2))
    if sound.all():
        sigmas = np.sqrt(variances)
        matrices = matrices / sigmas[:, :, None] / sigmas[:, None, :]
        sound = np.linalg.eigvalsh(matrices)[:, 0] > 1e-13
    for row in first_rows[~sound][:1]:
        raise InputError(f"{tables.locate(row)}: its covariance matrix is not positive definite.")
    return matrices
