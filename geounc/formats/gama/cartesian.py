"""An adjustment's observations as Gama models them: a flat space, and errors as covariances."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components

from geounc.formats.gama.values import CC, MILLIMETRE
from geounc.linalg.arrays import Sparse, diagonal_matrix, row_of_entries
from geounc.network.equations import ANGULAR, LENGTHS, evaluate
from geounc.network.solution import Solution
from geounc.network.tables import NONE, Floats, Indices, Kind, Observations

MOST_CORRELATED = 3000  # rows; a full cov-mat of this size is 70 MB of text

_GROUPS = {
    "coordinates": (Kind.EAST, Kind.NORTH, Kind.HEIGHT),
    "obs": (*ANGULAR, *LENGTHS),
    "height-differences": (Kind.HEIGHT_DIFFERENCE,),
    "vectors": (Kind.VECTOR_EAST, Kind.VECTOR_NORTH, Kind.VECTOR_UP),
}
GROUP_NAMES = list(_GROUPS)
GROUP_OF_KIND = np.array(
    [next(n for n, kinds in enumerate(_GROUPS.values()) if kind in kinds) for kind in Kind]
)
_NEARLY_EXACT = 0.01  # of a millimetre or a cc


@dataclass(frozen=True)
class Cartesian:
    """Rows with no scale, curvature or heights of their own, and their full covariance."""

    table: Observations
    covariance: Sparse


def units_of(table: Observations) -> Floats:
    """Gama's unit for each row's standard deviation."""
    return np.where(table.of_kind(*ANGULAR), CC, MILLIMETRE)


def to_cartesian(solution: Solution, warnings: list[str]) -> Cartesian:
    """The rows in use, with the weights that the adjustment ended with."""
    table = solution.system.model.table
    zeros, ones = np.zeros(len(table)), np.ones(len(table))
    flat = replace(table, scale=ones, curvature=zeros, instrument_height=zeros, target_height=zeros)
    ours, theirs = (evaluate(each, solution.coordinates) for each in (table, flat))
    if solution.scale is not None:
        lengths = table.of_kind(*LENGTHS)
        ours.value[lengths] /= solution.scale
        ours.target[lengths] /= solution.scale
        warnings.append(
            "Gama has no unknown scale, so the estimated one is applied to the distances. Gama "
            "counts one more degree of freedom, and its uncertainties are too small."
        )
    mapping, is_rigorous = _to_marks(table, ours.target, theirs.target)
    if not is_rigorous:
        warnings.append(
            "Some slope distances or zenith angles have instrument and target heights but lack "
            "their partner. Each is reduced to the marks alone, so Gama's heights can differ."
        )
    value = theirs.value + mapping @ np.nan_to_num(table.value - ours.value)
    covariance = mapping @ _covariance(solution, warnings) @ mapping.T
    return Cartesian(replace(flat, value=value), csr_array(covariance))


def _to_marks(table: Observations, ours: Floats, theirs: Floats) -> tuple[Sparse, bool]:
    """The linear map from errors in our rows to errors in the flat ones, from mark to mark.

    Gama's own height reductions lag an iteration behind, so they are made here. A slope distance
    and its zenith angle span the same plane either way, so together they carry over exactly.
    """
    slopes, zeniths = _partners(table)
    alone = np.setdiff1d(np.arange(len(table)), np.concatenate([slopes, zeniths]))
    reduced = alone[table.of_kind(*LENGTHS, Kind.ZENITH)[alone]]
    factors = np.ones(len(table))
    sizes = [np.linalg.norm(each[reduced], axis=1) for each in (ours, theirs)]
    factors[reduced] = sizes[1] / sizes[0]
    turned = np.linalg.norm(theirs[reduced] - factors[reduced, None] * ours[reduced], axis=1)

    pairs = np.column_stack([slopes, zeniths])
    blocks = theirs[pairs] @ np.linalg.pinv(ours[pairs])
    units = units_of(table)[pairs]
    blocks[np.abs(blocks) * units[:, None, :] < 1e-9 * units[:, :, None]] = 0  # rounding
    rows, columns = np.broadcast_arrays(pairs[:, :, None], pairs[:, None, :])
    places = np.append(alone, rows), np.append(alone, columns)
    mapping = csr_array((np.append(factors[alone], blocks), places), shape=(len(table),) * 2)
    mapping.eliminate_zeros()
    return mapping, bool((turned <= 1e-3 * sizes[1]).all())


def _partners(table: Observations) -> tuple[Indices, Indices]:
    """Slope distances, and for each a zenith angle along the same line."""
    waiting: dict[tuple[int, ...], list[int]] = {}
    pairs = []
    for row in np.flatnonzero(table.of_kind(Kind.SLOPE, Kind.ZENITH)).tolist():
        line = table.setup[row], table.station[row], table.target[row]
        is_slope = table.kind[row] == Kind.SLOPE
        if others := waiting.get((*line, not is_slope)):
            pairs.append((row, others.pop()) if is_slope else (others.pop(), row))
        else:
            waiting.setdefault((*line, is_slope), []).append(row)
    slopes, zeniths = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    return slopes, zeniths


def _covariance(solution: Solution, warnings: list[str]) -> Sparse:
    system = solution.system
    table = system.model.table
    variance = system.variance[: len(table)].copy()
    if len(exact := system.exact):
        variance[exact] = (_NEARLY_EXACT * units_of(table)[exact]) ** 2
        warnings.append(
            f"Gama cannot hold an observation exact. {len(exact)} of them got a standard "
            f"deviation of {_NEARLY_EXACT} mm or cc."
        )
    own = system.model.own.matrix(variance, 1)
    effects = csr_array(system.design[: len(table), system.unknowns.parameter_count :])
    effects.eliminate_zeros()
    effects = _within_limits(table, own, effects, warnings)
    total = csr_array(own + effects @ effects.T)

    group = GROUP_OF_KIND[table.kind]
    across = (group[row_of_entries(total)] != group[total.indices]) & (total.data != 0)
    if across.any():
        warnings.append(
            "Gama cannot correlate sights, height differences, vectors and coordinates with each "
            "other. Those correlations are left out, so its result will differ."
        )
        total.data[across] = 0
    total.eliminate_zeros()
    return total


def _within_limits(
    table: Observations, own: Sparse, effects: Sparse, warnings: list[str]
) -> Sparse:
    """Where shared errors tie too many rows together, give each setup, then each line, its own."""
    if not effects.nnz:
        return effects
    for piece, unit in ((table.setup, "setup"), (table.target - NONE, "line of sight")):
        blocks: list[list[Sparse | None]] = [[own, effects], [effects.T.tocsr(), None]]
        graph = block_array(blocks)
        labels = connected_components(graph, directed=False)[1][: len(table)]
        too_large = np.bincount(labels)[labels] > MOST_CORRELATED
        if not too_large.any():
            break
        pieces = np.where(too_large, piece, 0)[row_of_entries(effects)]
        keys, columns = np.unique(pieces * effects.shape[1] + effects.indices, return_inverse=True)
        effects = csr_array((effects.data, columns, effects.indptr), (len(table), len(keys)))
        warnings.append(
            f"Shared errors correlate over {MOST_CORRELATED} observations with each other. Their "
            f"correlations are kept only within each {unit}, so Gama's result will differ."
        )
    return effects


def in_gama_units(network: Cartesian) -> Sparse:
    """The covariance in mm², cc² and their products."""
    scaling = diagonal_matrix(1 / units_of(network.table))
    return csr_array(scaling @ network.covariance @ scaling)
