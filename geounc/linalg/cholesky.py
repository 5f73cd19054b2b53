"""Multifrontal Cholesky factorisation of a positive semi-definite matrix."""

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpotrf

from geounc.linalg.analysis import Analysis
from geounc.linalg.arrays import Floats, Sparse


class Cholesky:
    """L Lᵀ = matrix + springs.

    A pivot below ``tolerance`` times its ``reference`` would mean a singular matrix. The reference
    is then added to that diagonal entry, like a spring that holds the unknown, and the unknown is
    listed in ``held``.
    """

    def __init__(
        self, analysis: Analysis, matrix: Sparse, reference: Floats, tolerance: float
    ) -> None:
        self.analysis = analysis
        self.diagonal_blocks: list[Floats] = []
        self.lower_blocks: list[Floats] = []
        values = analysis.triangle_of(matrix)
        springs = reference[analysis.order]
        held: list[int] = []
        updates: dict[int, Floats] = {}
        for number, front in enumerate(analysis.fronts):
            width = front.width
            size = width + len(front.boundary)
            # Only lower triangles count, in the column-major order that LAPACK works in.
            flat = np.zeros(size * size)
            dense = flat.reshape(size, size, order="F")
            dense[front.rows, front.columns] = values[front.stored]
            for child in front.children:
                at = analysis.fronts[child].in_parent
                places = (at[:, None] * size + at).ravel()
                np.add.at(flat, places, updates.pop(child).ravel(order="F"))
            diagonal, weak = _factor_block(dense[:width, :width], springs[front.pivots], tolerance)
            held += [front.pivots.start + each for each in weak]
            lower = dense[width:, :width].copy(order="F")
            if size > width:
                lower = dtrsm(1.0, diagonal, lower, side=1, lower=1, trans_a=1, overwrite_b=1)
                updates[number] = dsyrk(-1.0, lower, 1.0, dense[width:, width:], lower=1)
            self.diagonal_blocks.append(diagonal)
            self.lower_blocks.append(lower)
        self.held = analysis.order[np.array(held, dtype=np.intp)]

    def solve(self, right: Floats) -> Floats:
        """Solve for a vector, or for each column of a matrix."""
        if right.size == 0:
            return np.zeros(right.shape)
        work = right.reshape(len(right), -1)[self.analysis.order]
        steps = list(
            zip(self.analysis.fronts, self.diagonal_blocks, self.lower_blocks, strict=True)
        )
        for front, diagonal, lower in steps:
            part = work[front.pivots] = dtrsm(1.0, diagonal, work[front.pivots], lower=1)
            work[front.boundary] -= lower @ part
        for front, diagonal, lower in reversed(steps):
            part = work[front.pivots] - lower.T @ work[front.boundary]
            work[front.pivots] = dtrsm(1.0, diagonal, part, lower=1, trans_a=1)
        return work[self.analysis.position].reshape(right.shape)


def _factor_block(block: Floats, springs: Floats, tolerance: float) -> tuple[Floats, list[int]]:
    """Factor a dense block, holding each unknown whose pivot is too small."""
    weak: list[int] = []
    while True:
        factor, failed_at = dpotrf(block, lower=1)
        done = failed_at - 1 if failed_at else len(block)
        small = factor.diagonal()[:done] ** 2 <= tolerance * springs[:done]
        if not failed_at and not small.any():
            return factor, weak
        first = int(small.argmax()) if small.any() else done
        # Rounding can leave a pivot far below zero; a stiffer spring then follows.
        block[first, first] += springs[first] + abs(block[first, first]) * (first in weak)
        if not np.isfinite(block[first, first]):
            raise np.linalg.LinAlgError("the matrix is not positive semi-definite")
        if first not in weak:
            weak.append(first)
