"""Entries of an inverse on the pattern of the matrix, by Takahashi's recurrence over the fronts.

With K the inverse of a front's pivot block and T = F₂₁K, the inverse has the blocks
Q₂₁ = −Q₂₂T and Q₁₁ = K − TᵀQ₂₁, where Q₂₂ is known from the parent.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg.blas import dtrmm
from scipy.linalg.lapack import dtrtri

from geounc.linalg.analysis import Front
from geounc.linalg.arrays import Floats, Sparse
from geounc.linalg.cholesky import Cholesky


def selected_inverse(factor: Cholesky) -> Sparse:
    analysis = factor.analysis
    triangle = np.empty(analysis.fronts[-1].stored.stop if analysis.fronts else 0)
    for _, front, inverse, _ in _inverse_fronts(factor):
        triangle[front.stored] = inverse[front.rows, front.columns]
    return analysis.symmetric_from(triangle)


def sandwich_diagonals(factor: Cholesky, fillings: Sequence[Sparse]) -> Floats:
    """The diagonal of N⁻¹ F N⁻¹ for each symmetric F that lies within the pattern of N.

    That matrix is minus the derivative of (N + εF)⁻¹, so differentiating the factorisation and
    the recurrence gives it exactly, at the cost of a few factorisations.
    """
    analysis = factor.analysis
    changes = _differentiate_fronts(factor, fillings)
    diagonals = np.empty((len(fillings), analysis.size))
    inherited: dict[int, Floats] = {}
    for number, front, inverse, transfer in _inverse_fronts(factor):
        width = front.width
        d_core, d_transfer = changes.pop(number)
        d_outer = inherited.pop(number, np.empty((len(fillings), 0, 0)))
        d_side = d_outer @ -transfer - inverse[width:, width:] @ d_transfer
        d_inner = d_core - d_transfer.mT @ inverse[width:, :width] - transfer.T @ d_side
        diagonals[:, front.pivots] = -d_inner.diagonal(axis1=1, axis2=2)
        if front.children:
            _hand_down(factor, front, _join(d_inner, d_side, d_outer), inherited)
    return diagonals[:, analysis.position]


def _core_and_transfer(factor: Cholesky, number: int) -> tuple[Floats, Floats]:
    root, _ = dtrtri(factor.diagonal_blocks[number], lower=1)
    lower = factor.lower_blocks[number]
    return root.T @ root, dtrmm(1.0, root, lower, side=1, lower=1) if len(lower) else lower


def _inverse_fronts(factor: Cholesky) -> Iterator[tuple[int, Front, Floats, Floats]]:
    """Each front with its block of the inverse and its T, parents before children."""
    fronts = factor.analysis.fronts
    inherited: dict[int, Floats] = {}
    # Depth first, so that few blocks wait in memory.
    waiting = [number for number, front in enumerate(fronts) if not len(front.boundary)]
    while waiting:
        number = waiting.pop()
        front = fronts[number]
        core, transfer = _core_and_transfer(factor, number)
        outer = inherited.pop(number, np.empty((0, 0)))
        side = outer @ -transfer
        inverse = _join(core - transfer.T @ side, side, outer)
        _hand_down(factor, front, inverse, inherited)
        waiting += front.children
        yield number, front, inverse, transfer


def _join(inner: Floats, side: Floats, outer: Floats) -> Floats:
    width = inner.shape[-1]
    size = width + outer.shape[-1]
    whole = np.empty((*inner.shape[:-2], size, size))
    # Rounding leaves an unsymmetric part, which a long chain of fronts would amplify.
    whole[..., :width, :width] = (inner + inner.mT) / 2
    whole[..., width:, :width] = side
    whole[..., :width, width:] = side.mT
    whole[..., width:, width:] = outer
    return whole


def _hand_down(factor: Cholesky, front: Front, block: Floats, to: dict[int, Floats]) -> None:
    for child in front.children:
        at = factor.analysis.fronts[child].in_parent
        to[child] = block.take(at, axis=-2).take(at, axis=-1)


def _differentiate_fronts(
    factor: Cholesky, fillings: Sequence[Sparse]
) -> dict[int, tuple[Floats, Floats]]:
    """The derivatives of each front's K and T."""
    analysis = factor.analysis
    values = np.array([analysis.triangle_of(filling) for filling in fillings])
    changes: dict[int, tuple[Floats, Floats]] = {}
    updates: dict[int, Floats] = {}
    for number, front in enumerate(analysis.fronts):
        width = front.width
        size = width + len(front.boundary)
        dense = np.zeros((len(fillings), size, size))
        dense[:, front.rows, front.columns] = values[:, front.stored]
        dense[:, front.columns, front.rows] = values[:, front.stored]
        for child in front.children:
            at = analysis.fronts[child].in_parent
            places = (at[:, None] * size + at).ravel()
            for matrix, update in zip(dense, updates.pop(child), strict=True):
                np.add.at(matrix.ravel(), places, update.ravel())
        core, transfer = _core_and_transfer(factor, number)
        inner, side = dense[:, :width, :width], dense[:, width:, :width]
        reduced = side - transfer @ inner
        changes[number] = -core @ inner @ core, reduced @ core
        updates[number] = dense[:, width:, width:] - reduced @ transfer.T - transfer @ side.mT
    return changes
