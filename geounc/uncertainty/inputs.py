"""Blocks of input quantities. Different blocks are independent of each other."""

import itertools
import os
import weakref
from collections.abc import Iterator, Sequence
from typing import Any, Literal, Protocol

import numpy as np

from geounc.uncertainty.graph import Floats, Indices, Node, Shape, pick
from geounc.units.algebra import Unit

Distribution = Literal["normal", "rectangular", "triangular", "arcsine", "student"]
Label = str | Sequence[str] | None
Sparse = Any
"""A scipy CSR array."""

WORKING_SIZE = 2**21
"""How many numbers a temporary array may hold before the work is done in pieces."""


def _restart_identities() -> None:
    """Count from a random start, so that no two processes give out the same identity."""
    global _identities
    _identities = itertools.count(int.from_bytes(os.urandom(16)))


_identities: Iterator[int]
_restart_identities()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_restart_identities)
_alive: "weakref.WeakValueDictionary[int, Input]" = weakref.WeakValueDictionary()


def _revive(kind: type["Input"], identity: int, state: dict[str, Any]) -> "Input":
    """Unpickle an input as the very same object if that is still alive."""
    block = _alive.get(identity)
    if block is None:
        block = _alive[identity] = kind.__new__(kind)
        for name, value in state.items():
            setattr(block, name, value)
    return block


def pieces(count: int, cost: int) -> Iterator[slice]:
    """Split ``count`` items of ``cost`` numbers each into slices that fit the working size."""
    step = max(1, WORKING_SIZE // max(cost, 1))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


class Input(Node):
    """Estimates with their standard uncertainties, each in its own unit."""

    __slots__ = ("dof", "identity", "label", "uncertainty", "unit", "value")
    uncertainty: Any

    def __init__(self, shape: Shape, value: Any, unit: Any, dof: Any, label: Label) -> None:
        self.shape, self.depth = shape, 0
        self.value, self.unit, self.dof, self.label = value, unit, dof, label
        self.identity = next(_identities)
        _alive[self.identity] = self

    def __reduce__(self) -> tuple[Any, ...]:
        slots = (name for kind in type(self).__mro__[:-1] for name in vars(kind)["__slots__"])
        state = {name: getattr(self, name) for name in slots if not name.startswith("_")}
        return _revive, (type(self), self.identity, state)

    def unit_at(self, index: int) -> Unit:
        unit: Unit = self.unit if isinstance(self.unit, Unit) else self.unit[index]
        return unit

    def uncertainty_at(self, flat: Any) -> Any:
        return pick(self.uncertainty, self.shape, flat)


class Independent(Input):
    """One input, or an array of inputs that are independent of each other."""

    __slots__ = ("distribution",)

    def __init__(
        self,
        value: Any,
        uncertainty: Any,
        unit: Unit,
        dof: Any,
        label: Label,
        distribution: Distribution = "normal",
    ) -> None:
        Input.__init__(self, () if type(value) is float else value.shape, value, unit, dof, label)
        self.uncertainty, self.distribution = uncertainty, distribution


class Joint(Input):
    """Inputs with a joint normal distribution, or a joint t if they come from one sample."""

    __slots__ = ()

    def variances(self, jacobian: Sparse) -> Floats:
        """The diagonal of J C Jᵀ."""
        raise NotImplementedError

    def covariance(self, left: Sparse, right: Sparse) -> Floats:
        """L C Rᵀ, dense."""
        raise NotImplementedError


def square_root(covariance: Floats) -> Floats:
    """F with F Fᵀ = C, for a C that may be singular and may mix very different scales."""
    scale = np.sqrt(np.maximum(np.diag(covariance), 0))
    divisor = np.where(scale > 0, scale, 1)
    values, vectors = np.linalg.eigh(covariance / np.outer(divisor, divisor))
    # What rounding leaves of a zero eigenvalue would show as 1e-8 in an uncertainty.
    values[values < 4 * len(values) * np.finfo(float).eps * values.max(initial=0)] = 0
    return np.asarray(scale[:, None] * vectors * np.sqrt(values))


class Correlated(Joint):
    """Inputs with a covariance matrix.

    A single ``dof`` says that they come from one sample. An array says that each uncertainty was
    estimated on its own. ``from_fit`` says that the sample gave only the matrix's scale.
    """

    __slots__ = ("factor", "from_fit", "matrix")

    def __init__(
        self,
        value: Floats,
        matrix: Floats,
        units: Sequence[Unit],
        dof: Any,
        label: Label,
        from_fit: bool = False,
    ) -> None:
        super().__init__(value.shape, value, tuple(units), dof, label)
        self.matrix, self.factor, self.from_fit = matrix, square_root(matrix), from_fit
        self.uncertainty = np.sqrt(np.diag(matrix))

    def variances(self, jacobian: Sparse) -> Floats:
        result = np.empty(jacobian.shape[0])
        for span in pieces(len(result), self.size):
            result[span] = np.square(jacobian[span] @ self.factor).sum(axis=1)
        return result

    def covariance(self, left: Sparse, right: Sparse) -> Floats:
        return np.asarray(left @ (right @ self.matrix).T)


class CovarianceOperator(Protocol):
    """A covariance matrix C that is too large to form."""

    @property
    def size(self) -> int: ...

    def apply(self, vectors: Floats, /) -> Floats:
        """C times an array of shape (size, k)."""

    def variances(self) -> Floats:
        """The diagonal of C."""

    def shares(self, gradient: Floats, /) -> dict[str, float]:
        """The variance gᵀ C g, split by source."""


class Implicit(Joint):
    """Inputs whose covariance is known only as an operator, such as adjusted coordinates."""

    __slots__ = ("operator",)

    def __init__(
        self, value: Floats, operator: CovarianceOperator, unit: Unit, dof: float, label: str
    ) -> None:
        super().__init__(value.shape, value, unit, dof, label)
        self.operator = operator
        self.uncertainty = np.sqrt(np.maximum(operator.variances(), 0))

    def factor_of(self, used: Indices) -> Floats:
        """A square root of the covariance of these elements."""
        from scipy.sparse import eye_array

        picker = eye_array(self.size, format="csr")[used]
        return square_root(self.covariance(picker, picker))

    def _times(self, rows: Sparse) -> Floats:
        return self.operator.apply(np.ascontiguousarray(rows.toarray().T))

    def variances(self, jacobian: Sparse) -> Floats:
        result: Floats = jacobian.power(2) @ np.square(self.uncertainty)
        mixed = np.flatnonzero(np.diff(jacobian.indptr) > 1)
        used = np.unique(jacobian[mixed].indices)
        if len(used) < len(mixed) and len(used) ** 2 <= WORKING_SIZE:
            # Many results of a few inputs: one product for each input is enough.
            factor = self.factor_of(used)
            for span in pieces(len(mixed), len(used)):
                result[mixed[span]] = np.square(jacobian[mixed[span]][:, used] @ factor).sum(axis=1)
            return result
        for span in pieces(len(mixed), self.size):
            rows = jacobian[mixed[span]]
            result[mixed[span]] = rows.multiply(self._times(rows).T).sum(axis=1)
        return np.maximum(result, 0)

    def covariance(self, left: Sparse, right: Sparse) -> Floats:
        result = np.zeros((left.shape[0], right.shape[0]))
        active = np.flatnonzero(np.diff(right.indptr))
        for span in pieces(len(active), self.size):
            result[:, active[span]] = left @ self._times(right[active[span]])
        return result
