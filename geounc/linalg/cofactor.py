"""The inverse of a normal matrix as an operator: a factorisation plus a low-rank correction."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import block_diag

from geounc.linalg.arrays import Floats, Sparse, row_of_entries, times
from geounc.linalg.cholesky import Cholesky
from geounc.linalg.selected import sandwich_diagonals, selected_inverse


@dataclass(frozen=True)
class Cofactor:
    """Q = (L Lᵀ)⁻¹ + U M Uᵀ. Exact constraints and a change of datum are such corrections."""

    factor: Cholesky
    basis: Floats  # U
    mixing: Floats  # M

    @classmethod
    def of(cls, factor: Cholesky) -> Self:
        return cls(factor, np.empty((factor.analysis.size, 0)), np.empty((0, 0)))

    def corrected(self, basis: Floats, mixing: Floats) -> Self:
        both = np.asarray(block_diag(self.mixing, mixing), dtype=float)
        return type(self)(self.factor, np.hstack([self.basis, basis]), both)

    def projected(self, along: Floats, conditions: Floats) -> Self:
        """S Q Sᵀ with S = I − along · conditionsᵀ."""
        image = self.apply(conditions)
        minus = -np.eye(along.shape[1])
        mixing = np.block([[conditions.T @ image, minus], [minus, 0 * minus]])
        return self.corrected(np.hstack([along, image]), mixing)

    def apply(self, vectors: Floats) -> Floats:
        return self.factor.solve(vectors) + self.basis @ (self.mixing @ (self.basis.T @ vectors))

    def selected(self) -> Sparse:
        """The entries of Q on the pattern of the normal matrix."""
        inverse = selected_inverse(self.factor)
        if self.basis.size:
            rows = row_of_entries(inverse)
            for left, right in zip((self.basis @ self.mixing).T, self.basis.T, strict=True):
                inverse.data += left[rows] * right[inverse.indices]
        return inverse

    def sandwich_diagonals(self, fillings: Sequence[Sparse]) -> Floats:
        """The diagonal of Q F Q for each F."""
        diagonals = sandwich_diagonals(self.factor, fillings)
        if self.basis.size:
            mixed = self.basis @ self.mixing
            for diagonal, filling in zip(diagonals, fillings, strict=True):
                filled = times(filling, self.basis)
                terms = 2 * self.factor.solve(filled) + mixed @ (self.basis.T @ filled)
                diagonal += (terms * mixed).sum(axis=1)
        return diagonals
