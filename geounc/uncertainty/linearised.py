"""The primitives of ``Numeric`` for a value that carries its exact derivatives."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from geounc.errors import InputError, UnitError
from geounc.uncertainty import rules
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
    as_node,
    scaled,
)
from geounc.uncertainty.history import Step, bearing_near, record
from geounc.uncertainty.numeric import Numeric
from geounc.uncertainty.rules import Rule
from geounc.uncertainty.variance import deviation, variance
from geounc.units import algebra
from geounc.units.algebra import ONE, Unit


def _prepared(value: Any, terms: Terms, change: tuple[float, float]) -> tuple[Any, Terms]:
    scale, shift = change
    if scale != 1:
        value, terms = value * scale, scaled(terms, scale)
    return value + shift if shift else value, terms


class Linearised(Numeric):
    """An estimate with its derivatives by the inputs. Users meet it as ``Uncertain``."""

    __slots__ = ("_cached_node", "_history", "_terms")
    _cached_node: Node

    def __init__(self, value: Any, unit: Unit, terms: Terms, history: Step | None = None) -> None:
        self._value, self._unit, self._terms, self._history = value, unit, terms, history

    @property
    def shape(self) -> Shape:
        return () if type(self._value) is float else self._value.shape

    def _deviation(self) -> Any:
        return deviation(self._value, self._terms, self.shape)

    def _made_by(self, action: Callable[..., Any], *operands: Self, bends: Any = False) -> Self:
        """Note on a new value how it was computed, unless it is linear in its inputs."""
        if bends or any(each._history for each in operands):
            self._history = record(action, self._value, operands)
        return self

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
        result = type(self)(value, unit, terms)
        if self._history:
            result._history = record(lambda x: x._rescaled(scale, shift, unit), value, (self,))
        return result

    def _unary(self, rule: Rule) -> Self:
        result = self._differentiate_unary(rule)
        if self._history or rule.bends(self._terms):
            result._history = record(lambda x: x._unary(rule), result._value, (self,))
        return result

    def _binary(self, rule: Rule, other: Self) -> Self:
        result = self._differentiate_binary(rule, other)
        if not (self._history or other._history or rule.bends(self._terms, other._terms)):
            return result
        if rule.array is np.arctan2:
            result._history = record(bearing_near(result._value), result._value, (self, other))
        elif rule.array is np.remainder or rule.array is np.fmod:
            # Every draw loses as many whole turns as the estimate did.
            turns = np.rint(((self - result) / other)._in(ONE, explicit=True)._value)
            result._history = (self - other * turns)._history
        else:
            result._history = record(lambda x, y: x._binary(rule, y), result._value, (self, other))
        return result

    def _differentiate_unary(self, rule: Rule) -> Self:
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

    def _differentiate_binary(self, rule: Rule, other: Self) -> Self:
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
        result = cls(value, parts[0]._unit, {Chain([part._node() for part in parts]): 1.0})
        return result._made_by(lambda *all_parts: all_parts[0]._chain(all_parts), *parts)

    def _take(self, index: Indices) -> Self:
        own = self._value
        value = own.flat[index] if self.shape else np.full(index.shape, own)
        result = self._derived(value, Gather(self._node(), index[..., None]))
        return result._made_by(lambda x: x._take(index), self)

    def _total(self) -> Self:
        result = self._derived(self._value.sum(axis=-1), Gather(self._node(), self._positions()))
        return result._made_by(lambda x: x._total(), self)

    def _running_total(self) -> Self:
        result = self._derived(self._value.cumsum(axis=-1), RunningSum(self._node()))
        return result._made_by(lambda x: x._running_total(), self)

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
        return ordered[..., ranks]._made_by(lambda x: x._sorted(ranks), self, bends=self._terms)

    def _where(self, condition: Any, other: Self) -> Self:
        if isinstance(condition, Numeric):
            raise InputError("where needs a condition such as x > limit, not an uncertain value.")
        chosen = np.array(condition, bool)
        shape = common_shape("where", chosen.shape, self.shape, other.shape)
        weight = chosen.astype(float) if chosen.ndim else float(chosen)
        value = np.where(chosen, self._value, other._value)
        terms = added(scaled(self._terms, weight), scaled(other._terms, 1 - weight), shape)
        result = type(self)(value if shape else float(value), self._unit, terms)
        return result._made_by(lambda x, y: x._where(chosen, y), self, other)

    def _matmul(self, other: Self) -> Self:
        terms: Terms = {}
        if self._terms:
            rows, weight = self._positions()[..., :, None, :], other._value.mT[..., None, :, :]
            terms[Gather(self._node(), rows, weight)] = 1.0
        if other._terms:
            columns, weight = other._positions().mT[..., None, :, :], self._value[..., :, None, :]
            terms[Gather(other._node(), columns, weight)] = 1.0
        unit = algebra.product(self._unit, other._unit)
        result = type(self)(self._value @ other._value, unit, terms)
        return result._made_by(lambda x, y: x._matmul(y), self, other, bends=len(terms) > 1)

    def _solve(self, right: Self) -> Self:
        """dX = A⁻¹ (dB − dA X)."""
        unit = algebra.quotient(right._unit, self._unit)
        solution = self._exact(np.linalg.solve(self._value, right._value), unit)
        misfit = right - self._matmul(solution)._rescaled(1.0, 0.0, right._unit)
        change = self._exact(np.linalg.inv(self._value), ONE)._matmul(misfit)
        result = type(self)(solution._value, unit, change._terms)
        return result._made_by(lambda a, b: a._solve(b), self, right, bends=self._terms)
