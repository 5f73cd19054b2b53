"""What a model receives in a Monte Carlo run: many draws that look like one value."""

from collections.abc import Sequence
from typing import Any, NoReturn, Self

import numpy as np

from geounc.errors import UnitError, UnsupportedError
from geounc.uncertainty import rules
from geounc.uncertainty.elementwise import common_shape
from geounc.uncertainty.graph import Indices, Shape
from geounc.uncertainty.numeric import Numeric
from geounc.uncertainty.rules import Rule
from geounc.units import algebra
from geounc.units.algebra import ONE, Unit


def _prepared(values: Any, change: tuple[float, float] | None) -> Any:
    scale, shift = change or (1, 0)
    if scale != 1:
        values = values * scale
    return values + shift if shift else values


class Draws(Numeric):
    """The draws lie along a hidden last axis, so ``x.sum()`` and ``x[0]`` act within each draw.

    An exact value has a last axis of length one.
    """

    __slots__ = ("_is_exact",)

    def __init__(self, values: Any, unit: Unit, is_exact: bool = False) -> None:
        self._value, self._unit, self._is_exact = values, unit, is_exact

    def __repr__(self) -> str:
        return f"<{self._value.shape[-1]} draws of shape {self.shape} in {self._unit}>"

    @property
    def shape(self) -> Shape:
        shape: Shape = self._value.shape[:-1]
        return shape

    @property
    def value(self) -> NoReturn:
        raise UnsupportedError(
            "Inside a Monte Carlo model an argument holds many draws, so it has no single value "
            "or uncertainty. Compute with the argument itself."
        )

    uncertainty = value

    @property
    def _numbers(self) -> Any:
        """The draws as floats, so that the outcome of a comparison counts as 0 or 1."""
        return self._value.astype(float, copy=False)

    def _like(self, values: Any) -> Self:
        return type(self)(values, self._unit, self._is_exact)

    def _with(self, other: Self, values: Any, unit: Unit) -> Self:
        return type(self)(values, unit, self._is_exact and other._is_exact)

    @classmethod
    def _exact(cls, magnitude: Any, unit: Unit) -> Self:
        return cls(np.asarray(magnitude)[..., None], unit, is_exact=True)

    def _constant(self) -> Any:
        if not self._is_exact:
            return None
        return self._value[..., 0] if self.shape else float(self._value[0])

    def _rescaled(self, scale: float, shift: float, unit: Unit) -> Self:
        return type(self)(_prepared(self._value, (scale, shift)), unit, self._is_exact)

    def _unary(self, rule: Rule) -> Self:
        unit, change, _ = rule.plan(self._unit)
        return type(self)(rule.array(_prepared(self._numbers, change)), unit, self._is_exact)

    def _binary(self, rule: Rule, other: Self) -> Self:
        return self._combine(rule.array, rule, other)

    def _combine(self, function: Any, rule: Rule, other: Self) -> Self:
        unit, first, second = self._plan(rule, other)
        if self.shape != other.shape:
            common_shape(rule.name, self.shape, other.shape)
        values = function(_prepared(self._numbers, first), _prepared(other._numbers, second))
        return self._with(other, values, unit)

    def _compare(self, ufunc: Any, other: Self) -> Any:
        return self._combine(ufunc, rules.COMPARISON, other)._rescaled(1.0, 0.0, ONE)

    def _other_ufunc(self, ufunc: Any, inputs: Sequence[Any]) -> Any:
        """Draws need no derivative, so any element-wise function of plain numbers will do."""
        if ufunc.signature or ufunc.nout != 1:
            return super()._other_ufunc(ufunc, inputs)
        operands = [self._lift(each) for each in inputs]
        try:
            return type(self)(ufunc(*(each._in(ONE)._value for each in operands)), ONE)
        except UnitError as error:
            raise UnitError(f"{ufunc.__name__}: {error} Use .in_units_of(...).") from None

    def __and__(self, other: Any) -> Any:
        return self._other_ufunc(np.logical_and, (self, other))

    def __or__(self, other: Any) -> Any:
        return self._other_ufunc(np.logical_or, (self, other))

    def __invert__(self) -> Any:
        return self._other_ufunc(np.logical_not, (self,))

    __rand__, __ror__ = __and__, __or__

    def _flat(self) -> Any:
        return self._value.reshape(self.size, self._value.shape[-1])

    @classmethod
    def _chain(cls, parts: Sequence[Self]) -> Self:
        count = max(part._value.shape[-1] for part in parts)
        values = [np.broadcast_to(part._flat(), (part.size, count)) for part in parts]
        return cls(np.concatenate(values), parts[0]._unit, all(part._is_exact for part in parts))

    def _take(self, index: Indices) -> Self:
        return self._like(self._flat()[index])

    def _total(self) -> Self:
        return self._like(self._numbers.sum(axis=-2))

    def _running_total(self) -> Self:
        return self._like(self._numbers.cumsum(axis=-2))

    def _sorted(self, ranks: Any) -> Self:
        ordered = np.sort(self._numbers, axis=-2)
        # Sorting moves a NaN to the end, where it could go unnoticed.
        return self._like(np.where(np.isnan(ordered[..., -1:, :]), np.nan, ordered)[..., ranks, :])

    def _where(self, condition: Any, other: Self) -> Self:
        chosen = self._lift(condition)._value
        return type(self)(np.where(chosen, self._value, other._value), self._unit)

    def _matmul(self, other: Self) -> Self:
        values = np.einsum("...ijd,...jkd->...ikd", self._numbers, other._numbers)
        return self._with(other, values, algebra.product(self._unit, other._unit))

    def _solve(self, right: Self) -> Self:
        matrices, sides = (np.moveaxis(each._value, -1, -3) for each in (self, right))
        values = np.moveaxis(np.linalg.solve(matrices, sides), -3, -1)
        return self._with(right, values, algebra.quotient(right._unit, self._unit))


algebra.outrank_quantities(Draws)
