"""``Uncertain``: a value with a unit that remembers how it depends on every input."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from geounc.errors import InputError, UnitError
from geounc.uncertainty import rules
from geounc.uncertainty.budget import Budget, make_budget
from geounc.uncertainty.dof import coverage_factor, effective_dof
from geounc.uncertainty.elementwise import common_shape, propagate
from geounc.uncertainty.graph import (
    Chain,
    Gather,
    Indices,
    Node,
    RunningSum,
    Shape,
    Terms,
    added,
    ancestry,
    as_node,
    scaled,
)
from geounc.uncertainty.numeric import Numeric
from geounc.uncertainty.printing import format_measurement
from geounc.uncertainty.rules import Rule
from geounc.uncertainty.variance import variance
from geounc.units import algebra
from geounc.units.algebra import ONE, Unit, difference
from geounc.units.quantities import as_magnitude, to_quantity

if TYPE_CHECKING:
    from pint import Quantity


def _prepared(value: Any, terms: Terms, change: tuple[float, float]) -> tuple[Any, Terms]:
    scale, shift = change
    if scale != 1:
        value, terms = value * scale, scaled(terms, scale)
    return value + shift if shift else value, terms


def _unpickle(nodes: list[Node], value: Any, unit: Unit, terms: Terms) -> "Uncertain":
    return Uncertain(value, unit, terms)


class Uncertain(Numeric):
    """A scalar or an array with a unit, a standard uncertainty and all its correlations.

    Make one with ``measured``, ``correlated`` or their relatives, then use it in arithmetic and
    in numpy's functions. Derivatives are exact. It cannot be changed, so a copy is the same value.
    """

    __slots__ = ("_cached_node", "_terms")
    _cached_node: Node

    def __init__(self, value: Any, unit: Unit, terms: Terms) -> None:
        self._value, self._unit, self._terms = value, unit, terms

    @property
    def value(self) -> "Quantity[Any]":
        """The estimate."""
        own = self._value
        quantity: Quantity[Any] = to_quantity(own if type(own) is float else own.copy(), self._unit)
        return quantity

    @property
    def uncertainty(self) -> "Quantity[Any]":
        """The standard uncertainty. It is a difference, so for °C it is in Δ°C."""
        quantity: Quantity[Any] = to_quantity(self._deviation(), difference(self._unit))
        return quantity

    @property
    def unit(self) -> Any:
        """The pint unit of the estimate."""
        return to_quantity(1.0, self._unit).units

    @property
    def shape(self) -> Shape:
        return () if type(self._value) is float else self._value.shape

    @property
    def dof(self) -> Any:
        """The effective degrees of freedom (Welch-Satterthwaite): a float, or an array.

        Correlated inputs from one sample count as one component. Other correlated inputs with
        finite degrees of freedom raise an error, because the formula does not hold for them.
        """
        return effective_dof(self._terms, self.shape)

    def coverage_factor(self, probability: float = 0.95) -> Any:
        """k for this coverage probability, from Student's t with the effective ``dof``."""
        return coverage_factor(probability, self.dof)

    def expanded(
        self, probability: float | None = None, *, k: float | None = None
    ) -> "Quantity[Any]":
        """The expanded uncertainty k·u, for a coverage probability (default 0.95) or a given k."""
        if k is None:
            k = self.coverage_factor(0.95 if probability is None else probability)
        elif probability is not None or np.any(as_magnitude(k, "coverage factor") <= 0):
            raise InputError("Give either a coverage probability or a positive k, not both.")
        quantity: Quantity[Any] = to_quantity(k * self._deviation(), difference(self._unit))
        return quantity

    def interval(self, probability: float = 0.95) -> tuple["Quantity[Any]", "Quantity[Any]"]:
        """The ends of the coverage interval, value ∓ k·u."""
        half = self.coverage_factor(probability) * self._deviation()
        low, high = self._value - half, self._value + half
        return to_quantity(low, self._unit), to_quantity(high, self._unit)

    def budget(self) -> Budget:
        """What each input contributes to the variance of this scalar, largest first."""
        if self.shape:
            raise InputError(
                f"A budget belongs to one value, and this array has the shape {self.shape}. "
                "Pick an element, as in x[0].budget()."
            )
        return make_budget(self._value, self._unit, self._terms)

    def __format__(self, specification: str) -> str:
        return format_measurement(self._value, self._deviation(), self._unit, specification)

    def __repr__(self) -> str:
        return format(self)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # With parents listed first, pickle never has to recurse down a long chain.
        return _unpickle, (ancestry(self._terms), self._value, self._unit, self._terms)

    def _deviation(self) -> Any:
        squared = variance(self._terms, self.shape)
        return math.sqrt(squared) if type(squared) is float else np.sqrt(squared, out=squared)

    def _node(self) -> Node:
        if not hasattr(self, "_cached_node"):
            self._cached_node = as_node(self._terms, self.shape)
        return self._cached_node

    def _derived(self, value: Any, node: Node) -> Self:
        value = value if np.ndim(value) else float(value)
        return type(self)(value, self._unit, {node: 1.0} if self._terms else {})

    def _positions(self) -> Indices:
        return self._node().positions()

    @classmethod
    def _exact(cls, magnitude: Any, unit: Unit) -> Self:
        return cls(magnitude, unit, {})

    def _constant(self) -> Any:
        return None if self._terms else self._value

    def _rescaled(self, scale: float, shift: float, unit: Unit) -> Self:
        value, terms = _prepared(self._value, self._terms, (scale, shift))
        return type(self)(value, unit, terms)

    def _unary(self, rule: Rule) -> Self:
        unit, change, _ = rule.plan(self._unit)
        x, terms = self._value, self._terms
        if change:
            x, terms = _prepared(x, terms, change)
        if type(x) is float:
            try:
                z = rule.scalar(x)
                slope = rule.partials[0](math, x, z)
                if math.isfinite(z + slope):
                    return type(self)(z, unit, scaled(terms, slope))
            except (ArithmeticError, ValueError):
                pass  # The general path says what is wrong.
        z, terms = propagate(rule, (x,), (terms,))
        return type(self)(z, unit, terms)

    def _binary(self, rule: Rule, other: Self) -> Self:
        unit, first, second = self._plan(rule, other)
        x, left, y, right = self._value, self._terms, other._value, other._terms
        if first:
            x, left = _prepared(x, left, first)
        if second:
            y, right = _prepared(y, right, second)
        if type(x) is float and type(y) is float:
            try:
                z = rule.scalar(x, y)
                by_x = rule.partials[0](math, x, y, z) if left else 0.0
                by_y = rule.partials[1](math, x, y, z) if right else 0.0
                if math.isfinite(z + by_x + by_y):
                    if not right:
                        return type(self)(z, unit, scaled(left, by_x))
                    if not left:
                        return type(self)(z, unit, scaled(right, by_y))
                    return type(self)(z, unit, added(scaled(left, by_x), scaled(right, by_y), ()))
            except (ArithmeticError, ValueError):
                pass  # The general path says what is wrong.
        z, terms = propagate(rule, (x, y), (left, right))
        return type(self)(z, unit, terms)

    def _compare(self, ufunc: Any, other: Self) -> Any:
        """Order goes by the estimates. Equal means the same estimate and the same errors."""
        equality = ufunc in (np.equal, np.not_equal)
        try:
            _, first, second = self._plan(rules.COMPARISON, other)
        except UnitError:
            if equality:
                return ufunc is np.not_equal
            raise
        x, left = _prepared(self._value, self._terms, first or (1.0, 0.0))
        y, right = _prepared(other._value, other._terms, second or (1.0, 0.0))
        shape = common_shape(ufunc.__name__, self.shape, other.shape)
        if equality:
            apart = variance(added(left, scaled(right, -1.0), shape), shape)
            x, y = (x == y) & (apart == 0), True
        return ufunc(x, y) if shape else bool(ufunc(x, y))

    @classmethod
    def _chain(cls, parts: Sequence[Self]) -> Self:
        value = np.concatenate([np.ravel(part._value) for part in parts])
        if not any(part._terms for part in parts):
            return cls(value, parts[0]._unit, {})
        return cls(value, parts[0]._unit, {Chain([part._node() for part in parts]): 1.0})

    def _take(self, index: Indices) -> Self:
        own = self._value
        value = own.flat[index] if self.shape else np.full(index.shape, own)
        return self._derived(value, Gather(self._node(), index[..., None]))

    def _total(self) -> Self:
        return self._derived(self._value.sum(axis=-1), Gather(self._node(), self._positions()))

    def _running_total(self) -> Self:
        return self._derived(self._value.cumsum(axis=-1), RunningSum(self._node()))

    def _sorted(self, ranks: Any) -> Self:
        order = np.argsort(self._value, axis=-1, kind="stable")
        ordered = self._take(np.take_along_axis(self._positions(), order, axis=-1))
        # A tie has no derivative: which element wins depends on the errors.
        wanted = np.zeros(self.shape[-1], bool)
        wanted[ranks] = True
        ties = (np.diff(ordered._value, axis=-1) == 0) & (wanted[1:] | wanted[:-1])
        if ties.any() and np.any(ordered[..., 1:][ties] != ordered[..., :-1][ties]):
            raise InputError(
                "Two elements have the same estimate, so their order has no derivative. "
                "Use geounc.monte_carlo."
            )
        return ordered[..., ranks]

    def _where(self, condition: Any, other: Self) -> Self:
        if isinstance(condition, Numeric):
            raise InputError("where needs a condition such as x > limit, not an uncertain value.")
        chosen = np.asarray(condition, bool)
        shape = common_shape("where", chosen.shape, self.shape, other.shape)
        weight = chosen.astype(float) if chosen.ndim else float(chosen)
        value = np.where(chosen, self._value, other._value)
        terms = added(scaled(self._terms, weight), scaled(other._terms, 1 - weight), shape)
        return type(self)(value if shape else float(value), self._unit, terms)

    def _matmul(self, other: Self) -> Self:
        terms: Terms = {}
        if self._terms:
            rows, weight = self._positions()[..., :, None, :], other._value.mT[..., None, :, :]
            terms[Gather(self._node(), rows, weight)] = 1.0
        if other._terms:
            columns, weight = other._positions().mT[..., None, :, :], self._value[..., :, None, :]
            terms[Gather(other._node(), columns, weight)] = 1.0
        unit = algebra.product(self._unit, other._unit)
        return type(self)(self._value @ other._value, unit, terms)

    def _solve(self, right: Self) -> Self:
        """dX = A⁻¹ (dB − dA X)."""
        unit = algebra.quotient(right._unit, self._unit)
        solution = self._exact(np.linalg.solve(self._value, right._value), unit)
        misfit = right - self._matmul(solution)._rescaled(1.0, 0.0, right._unit)
        change = self._exact(np.linalg.inv(self._value), ONE)._matmul(misfit)
        return type(self)(solution._value, unit, change._terms)


algebra.outrank_quantities(Uncertain)
