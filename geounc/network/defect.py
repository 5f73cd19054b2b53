"""Finds from the data what the observations leave undetermined, and holds it still.

Small pivots alone cannot tell a large free network from a long, weak traverse. So the motions of
whole parts are tested on the equations directly, and each small pivot is verified on them too.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr

from geounc.linalg.analysis import Analysis
from geounc.linalg.arrays import Sparse, diagonal_matrix, row_of_entries, with_values
from geounc.linalg.cholesky import Cholesky
from geounc.network.motions import candidate_motions
from geounc.network.system import System
from geounc.network.tables import Floats, Indices

_SUSPECT_PIVOT = 1e-9
_LOST_PIVOT = 1e-15
_UNRESISTED = 1e-10  # relative change in the equations under a motion that counts as none
_UNRESISTED_WEIGHTED = 1e-9


@dataclass(frozen=True)
class Defect:
    """As many unknowns as the rank falls short by, chosen so that holding them restores it."""

    held: Indices
    internal: int = 0  # how many are not motions of a whole part
    free_parts: int = 0  # the greatest number of separate parts that share a free axis


def factorise(
    system: System, analysis: Analysis, held: Indices, tolerance: float = _LOST_PIVOT
) -> Cholesky:
    normal = system.normal_matrix()
    stiffness = _stiffness(system)
    if len(held):
        springs = np.zeros(len(stiffness))
        springs[held] = stiffness[held]
        normal = normal + diagonal_matrix(springs)
    return Cholesky(analysis, normal, stiffness, tolerance)


def null_space(factor: Cholesky, held: Indices) -> Floats:
    """A basis in which each vector moves one held unknown by about 1, and no other."""
    forces = np.zeros((factor.analysis.size, len(held)))
    forces[held, np.arange(len(held))] = 1
    basis = factor.solve(forces)
    return basis / basis[held, np.arange(len(held))]


def find_defect(system: System, analysis: Analysis, coordinates: Floats) -> tuple[Defect, Cholesky]:
    whole, free_parts = _whole_motions(system, coordinates)
    factor = factorise(system, analysis, whole, _SUSPECT_PIVOT)
    root = np.sqrt(_stiffness(system))[:, None]
    held = whole
    if len(factor.held):
        suspects = null_space(factor, np.concatenate([whole, factor.held]))
        held = _most_independent(_unstrained(system, suspects, root, at_least=len(whole)))
        factor = factorise(system, analysis, held)
    # Rounding can make a sound-looking pivot of a zero one. Inverse iteration still finds it.
    probe = np.cos(np.arange(len(root)) ** 2)[:, None]
    while len(root):
        held = np.concatenate([held, factor.held])
        softest = factor.solve(root**2 * factor.solve(root * probe))
        if not len(missed := _most_independent(_unstrained(system, softest, root))):
            break
        held = np.concatenate([held, missed])
        factor = factorise(system, analysis, held)
    return Defect(held, len(held) - len(whole), free_parts), factor


def _unstrained(system: System, motions: Floats, root: Floats, at_least: int = 0) -> Floats:
    """The combinations of motions that strain no observation, scaled by ``root`` stiffness."""
    basis = np.linalg.qr(root * motions)[0]
    strain = np.sqrt(system.weight.diagonal())[:, None] * (system.design @ (basis / root))
    resistance, combinations = _singular_values(strain)
    count = max(int((resistance < _UNRESISTED_WEIGHTED).sum()), at_least)
    free: Floats = basis @ combinations[len(resistance) - count :].T
    return free


def _stiffness(system: System) -> Floats:
    """The normal matrix's diagonal. East and north share theirs, as axes are arbitrary."""
    design, unknowns = system.design, system.unknowns
    weights = np.repeat(system.weight.diagonal(), np.diff(design.indptr))
    diagonal = np.bincount(design.indices, weights * design.data**2, unknowns.count)
    east = np.flatnonzero(unknowns.axis == 0)
    diagonal[east] = diagonal[east + 1] = np.maximum(diagonal[east], diagonal[east + 1])
    return np.where(diagonal > 0, diagonal, 1.0)


def _singular_values(tall: Floats) -> tuple[Floats, Floats]:
    """One singular value and right vector for every column, even where rows are few."""
    triangle = np.linalg.qr(tall, mode="r")
    _, values, vectors = np.linalg.svd(
        np.pad(triangle, ((0, tall.shape[1] - len(triangle)), (0, 0)))
    )
    return values, vectors


def _most_independent(basis: Floats) -> Indices:
    """As many rows as there are columns, making a well-conditioned square matrix."""
    if not basis.size:
        return np.empty(0, dtype=np.intp)
    return np.asarray(qr(basis.T, mode="r", pivoting=True)[1][: basis.shape[1]], dtype=np.intp)


def _connected_parts(design: Sparse) -> Indices:
    """Label the unknowns that rows link. This spares small jobs the import of scipy's csgraph."""
    first = design.indices[design.indptr[row_of_entries(design)]]
    second = design.indices
    label = np.arange(design.shape[1])
    while (apart := label[first] != label[second]).any():
        first, second = label[first[apart]], label[second[apart]]
        np.minimum.at(label, np.maximum(first, second), np.minimum(first, second))
        while (label[label] != label).any():
            label = label[label]
    return np.unique(label, return_inverse=True)[1]


def _whole_motions(system: System, coordinates: Floats) -> tuple[Indices, int]:
    """Coordinates to hold against every motion of a whole part that no observation resists."""
    unknowns, design = system.unknowns, system.design
    if not unknowns.coordinate_count:
        return np.empty(0, dtype=np.intp), 0
    part = _connected_parts(design)
    motions = candidate_motions(unknowns, coordinates, part)
    rows = np.flatnonzero(np.diff(design.indptr))
    row_part = part[design.indices[design.indptr[rows]]]
    held: list[int] = []
    free_parts = np.zeros(3, dtype=int)
    for columns, own_rows in zip(_members(part), _members(row_part), strict=True):
        # Small parts have clear pivots, and a radial survey can have thousands of them.
        if len(columns) <= 3 and part.max() > 100:
            continue
        free = _unresisted(design[rows[own_rows]][:, columns], motions[columns])
        among = columns < unknowns.coordinate_count
        chosen = columns[among][_most_independent(free[among])]
        held += chosen.tolist()
        free_parts[np.unique(unknowns.axis[chosen])] += 1
    return np.array(held, dtype=np.intp), int(free_parts.max())


def _members(labels: Indices) -> list[Indices]:
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def _unresisted(design: Sparse, motions: Floats) -> Floats:
    """The combinations of motions that change no equation."""
    motions = motions[:, np.abs(motions).max(axis=0) > 1e-7]
    if not motions.size:
        return motions
    lengths = np.linalg.norm(motions, axis=0)
    sizes, mixtures = _singular_values(motions / lengths)
    distinct = sizes > 1e-7
    basis = motions / lengths @ (mixtures[distinct].T / sizes[distinct])
    # Each row is judged against the size of its own terms, as weights say nothing about rank.
    terms = with_values(design, np.abs(design.data)) @ np.abs(basis).sum(axis=1)
    resistance, combinations = _singular_values(design @ basis / np.maximum(terms, 1e-300)[:, None])
    free: Floats = basis @ combinations[resistance < _UNRESISTED].T
    return free
