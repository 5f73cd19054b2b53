"""The covariance of the adjusted coordinates, and where it comes from. No inverse is formed.

For a result gᵀx, one solve gives k = P A Q g, and a source with covariance C contributes kᵀ C k.
"""

from collections import Counter
from functools import cached_property

import numpy as np

from geounc.linalg.arrays import Sparse, entries, times
from geounc.linalg.threads import one_thread
from geounc.network.iteration import Fit
from geounc.network.tables import NONE, Floats, Indices, Mask

_BATCH = 4_000_000  # numbers in the right-hand sides of one solve


class Precision:
    """Acts on all coordinates as one vector: east, north and height of each point in turn."""

    def __init__(self, fit: Fit, inverse: Sparse, variance_factor: float) -> None:
        self._system, self._cofactor, self._inverse = fit.system, fit.cofactor, inverse
        self._unknowns = unknowns = fit.system.unknowns
        self._places = 3 * unknowns.point + unknowns.axis
        self.variance_factor = variance_factor
        self.size = int(unknowns.column.size)
        points = np.arange(len(unknowns.column))
        self.covariances = self._between(points, points)
        # A coordinate that the datum holds can come out a rounding error below zero.
        self.covariances[:, range(3), range(3)] = self.variances().reshape(-1, 3).clip(min=0)

    def variances(self) -> Floats:
        return self.covariances.diagonal(axis1=1, axis2=2).ravel()

    def apply(self, vectors: Floats) -> Floats:
        """The covariance matrix times some vectors."""
        result = np.zeros(vectors.shape)
        result[self._places] = self._solve(vectors)[: len(self._places)]
        return self.variance_factor * result

    def relative(self, first: Indices, second: Indices) -> Floats:
        """The covariance (pairs, 3, 3) of the coordinate differences of pairs of points."""
        across = self._between(first, second)
        rows, columns, wanted = self._columns(first, second)
        known = np.zeros(wanted.shape, dtype=bool)
        pattern = self._cofactor.factor.analysis.pattern
        known[wanted] = entries(pattern, rows[wanted], columns[wanted]) != 0
        # Points that no observation links are not in the selected inverse.
        missing = np.flatnonzero((wanted & ~known).any(axis=(1, 2)))
        sources = np.unique(first[missing])
        count = max(1, _BATCH // (3 * max(self.size, self._unknowns.count)))
        for start in range(0, len(sources), count):
            batch = sources[start : start + count]
            units = np.zeros((self.size // 3, 3, len(batch), 3))
            units[batch, :, np.arange(len(batch)), :] = np.eye(3)
            images = self.apply(units.reshape(self.size, -1)).reshape(units.shape)
            pairs = missing[np.isin(first[missing], batch)]
            across[pairs] = images[second[pairs], :, np.searchsorted(batch, first[pairs]), :]
        return self.covariances[first] + self.covariances[second] - across - across.mT

    def shares(self, gradient: Floats) -> dict[str, float]:
        """The variance of a linear function of the coordinates, or of several summed, by source."""
        gains = self._gains(gradient)
        return {
            name: self.variance_factor * float((gains * (covariance @ gains)).sum())
            for name, covariance in self._sources.items()
        }

    def point_shares(self, point: int) -> dict[str, float]:
        return self.shares(self._units(point))

    def point_budgets(self) -> dict[str, Floats]:
        """Every point's u_east² + u_north² + u_height² by source, in linear time."""
        if not self._sources:
            return {}
        weighted, unknowns = self._system.weighted, self._unknowns
        transposed = weighted.T.tocsr()
        fillings = [transposed @ (covariance @ weighted) for covariance in self._sources.values()]
        with one_thread():
            diagonals = self._cofactor.sandwich_diagonals(fillings)[:, : len(self._places)]
        return {
            name: self.variance_factor
            * np.bincount(unknowns.point, each, self.size // 3).astype(float)
            for name, each in zip(self._sources, diagonals, strict=True)
        }

    def setup_shares(self, point: int) -> list[tuple[str, float]]:
        """A point's variance by the setup that it was observed from, largest first."""
        model = self._system.model
        names, table = model.tables.points.names, model.table
        gains = self._gains(self._units(point))
        by_row = np.zeros(len(gains))
        for covariance in self._sources.values():
            by_row += self.variance_factor * (gains * times(covariance, gains)).sum(axis=1)
        owner = np.where(table.setup == NONE, table.station, len(names) + table.setup)
        totals = np.bincount(np.append(owner, owner[self._unknowns.error_rows]), by_row)
        labels, visits = list(names), Counter[int]()
        for setup in model.tables.setups:
            visits[setup.station] += 1
            again = f" (setup {visits[setup.station]})" if visits[setup.station] > 1 else ""
            labels.append(names[setup.station] + again)
        shares = Counter[str]()
        for each in np.flatnonzero(np.abs(totals) > 1e-12 * totals.sum()).tolist():
            shares[labels[each]] += totals[each].item()
        return [(label, float(variance)) for label, variance in shares.most_common()]

    def effect(self, row: int) -> Floats:
        """How all coordinates (points, 3) move for a unit bias in one row of the system."""
        change = self.cofactor_times(self._system.weighted[[row]].toarray()[0])
        moved = np.zeros(self.size)
        moved[self._places] = change[: len(self._places)]
        return moved.reshape(-1, 3)

    def cofactor_times(self, right: Floats) -> Floats:
        """Q times vectors over all the unknowns, not scaled by the variance factor."""
        with one_thread():
            return self._cofactor.apply(right)

    @cached_property
    def _sources(self) -> dict[str, Sparse]:
        return self._system.source_covariances()

    def _units(self, point: int) -> Floats:
        units = np.zeros((self.size, 3))
        units[3 * point : 3 * point + 3] = np.eye(3)
        return units

    def _solve(self, vectors: Floats) -> Floats:
        right = np.zeros((self._unknowns.count, *vectors.shape[1:]))
        right[: len(self._places)] = vectors[self._places]
        return self.cofactor_times(right)

    def _gains(self, gradient: Floats) -> Floats:
        return times(self._system.weighted, self._solve(gradient))

    def _columns(self, first: Indices, second: Indices) -> tuple[Indices, Indices, Mask]:
        column = self._unknowns.column
        rows, columns = np.broadcast_arrays(column[first][:, :, None], column[second][:, None, :])
        return rows, columns, (rows != NONE) & (columns != NONE)

    def _between(self, first: Indices, second: Indices) -> Floats:
        rows, columns, wanted = self._columns(first, second)
        blocks = np.zeros(rows.shape)
        blocks[wanted] = entries(self._inverse, rows[wanted], columns[wanted])
        return self.variance_factor * blocks
