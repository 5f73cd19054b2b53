"""Uncertain values as a linear mix of standard random variables, and draws of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.draws import Draws
from geounc.uncertainty.graph import Floats, pick
from geounc.uncertainty.inputs import (
    Correlated,
    Distribution,
    Implicit,
    Independent,
    Joint,
    Sparse,
    square_root,
)
from geounc.uncertainty.jacobian import Columns, jacobian

_MAX_JOINT = 4000
_KURTOSIS = {"rectangular": 1.8, "triangular": 2.4, "arcsine": 1.5}


@dataclass(frozen=True, slots=True)
class Source:
    """Standard variables of one distribution. ``one_sample`` makes them a multivariate t."""

    count: int
    distribution: Distribution = "normal"
    dof: Any = math.inf
    one_sample: bool = False

    @property
    def kurtosis(self) -> float:
        """That of a t counts as normal, as it does in the GUM's higher-order terms."""
        return _KURTOSIS.get(self.distribution, 3.0)

    def fill(self, out: Floats, random: np.random.Generator) -> None:
        if self.distribution in _KURTOSIS:
            random.random(out=out)
        if self.distribution == "rectangular":
            out -= 0.5
            out *= math.sqrt(12)
        elif self.distribution == "triangular":
            out -= random.random(out.shape)
            out *= math.sqrt(6)
        elif self.distribution == "arcsine":
            out[:] = math.sqrt(2) * np.cos(math.pi * out)
        else:
            random.standard_normal(out=out)
            if np.isfinite(self.dof).any():
                self._widen_to_student(out, random)

    def _widen_to_student(self, out: Floats, random: np.random.Generator) -> None:
        dof = np.minimum(np.reshape(self.dof, (-1, 1)), 1e15)
        squares = random.chisquare(dof, (1, out.shape[1]) if self.one_sample else out.shape)
        out *= np.sqrt((dof - 2 if self.distribution == "student" else dof) / squares)


def _joint_mixing(block: Joint, part: Sparse) -> Sparse:
    """M with M Mᵀ = J C Jᵀ, with as few columns as come cheaply."""
    if isinstance(block, Correlated):
        if np.ndim(block.dof) and np.isfinite(block.dof).any():
            raise InputError(
                "Correlated inputs with their own degrees of freedom have no joint distribution "
                "to draw from. Give correlated() a single dof, or none."
            )
        return part @ type(part)(block.factor)
    assert isinstance(block, Implicit)
    rows, used = np.flatnonzero(np.diff(part.indptr)), np.unique(part.indices)
    if min(len(rows), len(used)) > _MAX_JOINT:
        raise InputError(
            f"{block.label}: at most {_MAX_JOINT} correlated values can be drawn together. "
            "Pass only the elements that the model needs."
        )
    if len(used) <= len(rows):
        return part[:, used] @ type(part)(block.factor_of(used))
    mixing = np.zeros((part.shape[0], len(rows)))
    mixing[rows] = square_root(block.covariance(part[rows], part[rows]))
    return type(part)(mixing)


def _independent_sources(own: Sparse, columns: Columns) -> list[tuple[Source, Sparse]]:
    """One source for each distribution. The order of making keeps a seed's draws the same."""
    needed = np.zeros(columns.size, bool)
    needed[own.indices[own.data != 0]] = True
    groups: dict[tuple[Distribution, bool], list[tuple[Any, Any]]] = {}
    for block in sorted(columns.starts, key=lambda each: each.identity):
        used = np.flatnonzero(needed[columns.span(block)])
        if isinstance(block, Independent) and len(used):
            dof = np.broadcast_to(pick(block.dof, block.shape, used), used.shape)
            key = (block.distribution, bool(np.isfinite(dof).any()))
            groups.setdefault(key, []).append((used + columns.starts[block], dof))
    sources = []
    for (distribution, _), members in groups.items():
        indices, dof = (np.concatenate(each) for each in zip(*members, strict=True))
        sources.append((Source(len(indices), distribution, dof), own[:, indices]))
    return sources


class Mixture:
    """The values as estimate + mixing @ z, where z comes from ``sources`` in turn.

    That is exact for values that are linear in their inputs.
    """

    def __init__(self, values: Sequence[Uncertain]) -> None:
        from scipy.sparse import hstack

        derivatives, columns = jacobian([value._node() for value in values])
        found = _independent_sources(columns.standardised(derivatives), columns)
        joint = sorted(columns.joint_parts(derivatives), key=lambda each: each[0].identity)
        for block, part in joint:
            mixing = _joint_mixing(block, part)
            found.append((Source(mixing.shape[1], "normal", np.min(block.dof), True), mixing))
        self.values = values
        self.sources = [source for source, _ in found]
        whole = hstack([derivatives[:, :0], *(mixing for _, mixing in found)], format="csr")
        ends = np.cumsum([value.size for value in values])
        self.mixing = [whole[end - x.size : end] for x, end in zip(values, ends, strict=True)]
        self.rows, self.count = whole.shape

    def draw(self, count: int, random: np.random.Generator) -> list[Draws]:
        standard, start = np.empty((self.count, count)), 0
        for source in self.sources:
            source.fill(standard[start : start + source.count], random)
            start += source.count
        draws = []
        for value, mixing in zip(self.values, self.mixing, strict=True):
            if not mixing.nnz:
                draws.append(Draws._exact(value._value, value._unit))
                continue
            numbers = (mixing @ standard).reshape(*value.shape, count)
            numbers += np.asarray(value._value)[..., None]
            draws.append(Draws(numbers, value._unit))
        return draws
