"""The linear equations of a network at given coordinates.

Rows are the observations in use, then one prior for each shared error.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from geounc.linalg.analysis import Analysis
from geounc.linalg.arrays import (
    Sparse,
    diagonal_matrix,
    entries,
    row_of_entries,
    structure,
    times,
    with_values,
)
from geounc.network import shared_errors
from geounc.network.equations import ANGULAR, AXES, LENGTHS, Linearised, difference, evaluate
from geounc.network.tables import NONE, Floats, Indices, Kind, Mask, NetworkTables
from geounc.network.unknowns import Unknowns
from geounc.network.weights import OwnErrors

_SOURCE_OF_KIND = {
    Kind.SLOPE: "distance",
    **dict.fromkeys((Kind.VECTOR_EAST, Kind.VECTOR_NORTH, Kind.VECTOR_UP), "vector"),
    **dict.fromkeys((Kind.EAST, Kind.NORTH, Kind.HEIGHT), "control"),
}
_OWN_SOURCES = [_SOURCE_OF_KIND.get(kind, kind.label.replace("_", " ")) for kind in Kind]
SOURCES = list(dict.fromkeys([*_OWN_SOURCES, *shared_errors.SOURCES]))
_FIRST_SHARED = SOURCES.index(shared_errors.SOURCES[0])

# An exact row is a constraint. It also gets an ordinary weight, which does not affect the
# result but keeps the normal matrix regular where the row is what fixes the network.
_STAND_IN_ANGLE, _STAND_IN_LENGTH = 1e-5, 1e-3


@dataclass(frozen=True)
class State:
    """The current estimate."""

    coordinates: Floats
    orientations: Floats  # by the numbers in the observation table
    scale: float = 1.0


class Model:
    """What stays the same from one iteration to the next."""

    def __init__(self, tables: NetworkTables, used: Mask, adjusted: Mask) -> None:
        self.tables = tables
        self.rows = np.flatnonzero(used)
        self.table = table = tables.observations if used.all() else tables.observations.take(used)
        self.terms = shared_errors.find_terms(table, tables.setups, len(adjusted))
        self.unknowns = Unknowns(table, adjusted, self.terms, tables.settings.estimate_scale)
        self.own = OwnErrors(tables, self.rows)
        self.prior_count = self.unknowns.count - self.unknowns.parameter_count
        own_sources = np.array([SOURCES.index(name) for name in _OWN_SOURCES])[table.kind]
        self.sources = np.concatenate([own_sources, _FIRST_SHARED + self.unknowns.error_sources])

    def linearise(self, state: State, inflation: Floats | None = None) -> "System":
        """``inflation`` multiplies the variance of each row's own error."""
        table = self.table
        linear = evaluate(table, state.coordinates)
        if self.unknowns.scale != NONE:
            lengths = table.of_kind(*LENGTHS)
            for part in (linear.value, *linear.ends):
                part[lengths] /= state.scale
        computed = linear.value - np.append(state.orientations, 0.0)[table.orientation]
        misclosure = np.nan_to_num(difference(table, table.value, computed))

        parts = self._parameter_entries(linear, state)
        folded = np.zeros((len(shared_errors.SOURCES), len(table) if self.terms else 1))
        for term in self.terms:
            effect = term.coefficients(table, linear, state.coordinates)
            alone = term.identity == NONE
            folded[term.source[alone], term.rows[alone]] += effect[alone] ** 2
            columns = self.unknowns.error_columns(term.identity[~alone])
            parts.append((effect[~alone], term.rows[~alone], columns))
        priors = np.arange(self.prior_count)
        parts.append(
            (np.ones(len(priors)), len(table) + priors, self.unknowns.parameter_count + priors)
        )
        values, rows, columns = (np.concatenate(part) for part in zip(*parts, strict=True))
        shape = (len(table) + self.prior_count, self.unknowns.count)
        design = csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)

        factor = 1.0 if inflation is None else inflation
        own, folded = self.own.variance * factor, folded * factor
        return System(self, design, np.pad(misclosure, (0, self.prior_count)), own, folded)

    def _parameter_entries(
        self, linear: Linearised, state: State
    ) -> list[tuple[Floats, Indices, Indices]]:
        table, unknowns = self.table, self.unknowns
        parts = []
        for end, gradient in zip(table.ends, linear.ends, strict=True):
            rows = np.flatnonzero(end != NONE)
            columns = unknowns.column[end[rows]]
            at, axis = np.nonzero(AXES[table.kind[rows]] & (columns != NONE))
            parts.append((gradient[rows[at], axis], rows[at], columns[at, axis]))
        rows = np.flatnonzero(table.kind == Kind.DIRECTION)
        columns = unknowns.orientation_columns(table.orientation[rows])
        parts.append((np.full(len(rows), -1.0), rows, columns))
        if unknowns.scale != NONE:
            rows = np.flatnonzero(table.of_kind(*LENGTHS))
            parts.append(
                (-linear.value[rows] / state.scale, rows, np.full(len(rows), unknowns.scale))
            )
        return parts


@dataclass(frozen=True)
class System:
    """design · correction = misclosure + residual."""

    model: Model
    design: Sparse
    misclosure: Floats  # observed minus computed
    own_variance: Floats
    folded: Floats  # by shared source, the variance that ``independent`` centring adds to a row

    @property
    def rows(self) -> Indices:
        return self.model.rows

    @property
    def unknowns(self) -> Unknowns:
        return self.model.unknowns

    @cached_property
    def variance(self) -> Floats:
        """Of every row, apart from the errors that are unknowns."""
        priors = np.ones(self.model.prior_count)
        return np.concatenate([self.own_variance + self.folded.sum(axis=0), priors])

    @cached_property
    def exact(self) -> Indices:
        return np.flatnonzero(self.variance == 0)

    @cached_property
    def weight(self) -> Sparse:
        variance = self.variance.copy()
        angular = self.model.table.of_kind(*ANGULAR)[self.exact]
        variance[self.exact] = np.where(angular, _STAND_IN_ANGLE, _STAND_IN_LENGTH) ** 2
        return self.model.own.matrix(variance, -1)

    @cached_property
    def weighted(self) -> Sparse:
        """weight @ design, with an entry wherever one could arise."""
        if not self.model.own.correlated:
            factors = np.repeat(self.weight.diagonal(), np.diff(self.design.indptr))
            return with_values(self.design, self.design.data * factors)
        pattern = structure(self.weight) @ structure(self.design)
        pattern.sort_indices()
        product, columns = self.weight @ self.design, pattern.indices.astype(np.intp)
        return with_values(pattern, entries(product, row_of_entries(pattern), columns))

    def weighted_square(self, vector: Floats) -> float:
        return max(float(vector @ times(self.weight, vector)), 0.0)

    def normal_matrix(self) -> Sparse:
        return self.design.T.tocsr() @ self.weighted

    def analyse(self) -> Analysis:
        coupled, unknowns = structure(self.weighted), self.unknowns
        # A point's own covariance is wanted even where no observation links its axes.
        count = unknowns.coordinate_count
        points = csr_array(
            (np.ones(count), (unknowns.point, np.arange(count))),
            shape=(len(unknowns.column), unknowns.count),
        )
        pattern = coupled.T.tocsr() @ coupled + points.T.tocsr() @ points
        return Analysis(pattern, unknowns.groups())

    def source_covariances(self) -> dict[str, Sparse]:
        """The rows' covariance, split by source. Sources that are absent are left out."""
        model = self.model
        priors = (0, model.prior_count)
        own = model.own.matrix(np.pad(self.own_variance, priors, constant_values=1.0), 1)
        found = {}
        for number, name in enumerate(SOURCES):
            chosen = (model.sources == number).astype(float)
            # A covariance between two sources counts half for each.
            part = with_values(
                own, own.data * (chosen[row_of_entries(own)] + chosen[own.indices]) / 2
            )
            if number >= _FIRST_SHARED and model.terms:
                part = part + diagonal_matrix(np.pad(self.folded[number - _FIRST_SHARED], priors))
            if part.data.any():
                found[name] = part
        return found
