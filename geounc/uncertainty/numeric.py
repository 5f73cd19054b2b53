"""What uncertain values and Monte Carlo draws share: units, operators and numpy's protocols.

Both behave alike inside a model, so one function serves linear propagation and Monte Carlo.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn, Self

import numpy as np

from geounc.errors import UnsupportedError
from geounc.uncertainty import rules
from geounc.uncertainty.graph import Indices, Shape
from geounc.uncertainty.rules import RULES, Plan, Rule
from geounc.units import algebra
from geounc.units.algebra import ONE, Unit, conversion, from_powers
from geounc.units.quantities import as_magnitude, as_unit, is_pint_unit, is_quantity, read_quantity

COMPARISONS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)
WRAP_ADVICE = "Wrap the function with geounc.wrap, or use .value to drop the uncertainty."


class UndrawnError(UnsupportedError):
    """Monte Carlo draws met an uncertain value."""


def holds_numeric(thing: Any) -> bool:
    """Whether this is an uncertain value or draws, or a nested list with one in it."""
    if isinstance(thing, list | tuple):
        return any(holds_numeric(each) for each in thing)
    return isinstance(thing, Numeric)


def read_constant(thing: Any) -> tuple[Any, Unit]:
    """The magnitude and the unit of an exact operand."""
    if is_quantity(thing):
        return as_magnitude(thing.magnitude, "operand"), from_powers(tuple(thing.unit_items()))
    if is_pint_unit(thing):
        return 1.0, as_unit(thing)
    magnitude, unit = read_quantity(thing, "operand")
    return magnitude, unit or ONE


def _operator(rule: Rule) -> tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]:
    def forward(self: "Numeric", other: Any) -> Any:
        return self._binary(rule, self._lift(other))

    def reflected(self: "Numeric", other: Any) -> Any:
        return self._lift(other)._binary(rule, self)

    return forward, reflected


def _method(function: Any) -> Callable[..., Any]:
    def method(self: "Numeric", *args: Any, **kwargs: Any) -> Any:
        return function(self, *args, **kwargs)

    method.__doc__ = f"The same as ``np.{function.__name__}``."
    return method


def _dispatch(function: Any, /, *args: Any, **kwargs: Any) -> Any:
    from geounc.uncertainty.dispatch import dispatch

    return dispatch(function, args, kwargs)


class Numeric:
    """An immutable scalar or array with a unit. Subclasses supply a few primitives."""

    __slots__ = ("_unit", "_value")
    _value: Any
    _unit: Unit

    @property
    def shape(self) -> Shape:
        raise NotImplementedError

    @classmethod
    def _exact(cls, magnitude: Any, unit: Unit) -> Self:
        raise NotImplementedError

    @classmethod
    def _chain(cls, parts: Sequence[Self]) -> Self:
        """Values of one unit, flattened and laid end to end."""
        raise NotImplementedError

    def _constant(self) -> Any:
        """The magnitude if it is exact, otherwise None."""
        raise NotImplementedError

    def _rescaled(self, scale: float, shift: float, unit: Unit) -> Self:
        raise NotImplementedError

    def _unary(self, rule: Rule) -> Self:
        raise NotImplementedError

    def _binary(self, rule: Rule, other: Self) -> Self:
        raise NotImplementedError

    def _compare(self, ufunc: Any, other: Self) -> Any:
        raise NotImplementedError

    def _take(self, index: Indices) -> Self:
        """The elements at these flat positions, in the shape of ``index``."""
        raise NotImplementedError

    def _total(self) -> Self:
        """The sum along the last axis, with no check of the unit."""
        raise NotImplementedError

    def _running_total(self) -> Self:
        raise NotImplementedError

    def _sorted(self, ranks: Any) -> Self:
        """The elements of these ranks along the last axis."""
        raise NotImplementedError

    def _where(self, condition: Any, other: Self) -> Self:
        raise NotImplementedError

    def _matmul(self, other: Self) -> Self:
        """The product of two stacks of matrices."""
        raise NotImplementedError

    def _solve(self, right: Self) -> Self:
        """X in A X = B, for stacks of matrices."""
        raise NotImplementedError

    def _other_ufunc(self, ufunc: Any, inputs: Sequence[Any]) -> Any:
        raise UnsupportedError(f"{ufunc.__name__} cannot carry an uncertainty. {WRAP_ADVICE}")

    def _positions(self) -> Indices:
        return np.arange(self.size).reshape(self.shape)

    @classmethod
    def _lift(cls, thing: Any) -> Self:
        """Any operand as a value of this class."""
        if type(thing) is cls:
            return thing
        if type(thing) in (float, int) and math.isfinite(thing):
            return cls._exact(float(thing), ONE)
        if isinstance(thing, Numeric):
            raise UndrawnError(
                "The model uses an uncertain value that is not one of its arguments, so it would "
                "not be drawn. Pass it to monte_carlo as an argument."
            )
        if holds_numeric(thing):
            stacked: Any = _dispatch(np.stack, thing)
            return cls._lift(stacked)
        return cls._exact(*read_constant(thing))

    def _order(self, ufunc: Any, other: Any) -> Any:
        if isinstance(other, float) and math.isinf(other):
            outcome = ufunc(np.zeros(self.shape), other)
            return outcome if self.shape else bool(outcome)
        return self._compare(ufunc, self._lift(other))

    def _is_plain_zero(self) -> bool:
        constant = self._constant()
        return self._unit is ONE and constant is not None and not np.any(constant)

    def _plan(self, rule: Rule, other: Self) -> Plan:
        first, second = self._unit, other._unit
        if rule is rules.POWER and first is not ONE and second is ONE:
            exponent = other._constant()
            if isinstance(exponent, float):
                return Plan(algebra.power(first, exponent))
        if rule.zero_fits and first is not second and (first is ONE or second is ONE):
            # 0 − 20 °C and 20 °C > 0 would depend on the scale's zero.
            unit = second if first is ONE else first
            fits = not unit.offset or rule is rules.ADD
            if fits and (self._is_plain_zero() or other._is_plain_zero()):
                return Plan(unit)
        return rule.plans.get((first, second)) or rule.plan(first, second)

    def _in(self, unit: Unit, explicit: bool = False) -> Self:
        if unit is self._unit:
            return self
        return self._rescaled(*conversion(self._unit, unit, explicit), unit)

    def to(self, unit: Any) -> Self:
        """The same quantity in another unit, given as text or as a pint unit."""
        return self._in(as_unit(unit), explicit=True)

    def in_units_of(self, unit: Any) -> Self:
        """The plain number of these units, still uncertain. Empirical formulas need this."""
        target = as_unit(unit)
        return self._rescaled(*conversion(self._unit, target, True), ONE)

    def with_unit(self, unit: Any) -> Self:
        """Read a plain number as that many of this unit. It undoes ``in_units_of``."""
        return self._in(ONE)._rescaled(1.0, 0.0, as_unit(unit))

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def T(self) -> Self:  # noqa: N802
        return self._take(self._positions().T)

    def reshape(self, *shape: Any) -> Self:
        return self._take(self._positions().reshape(*shape))

    def transpose(self, *axes: Any) -> Self:
        return self._take(self._positions().transpose(*axes))

    def __len__(self) -> int:
        if not self.shape:
            raise UnsupportedError("A scalar has no length and no elements.")
        return self.shape[0]

    def __iter__(self) -> Iterator[Self]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, key: Any) -> Self:
        return self._take(np.asarray(self._positions()[key]))

    def __setitem__(self, key: Any, value: Any) -> NoReturn:
        raise UnsupportedError(
            "An uncertain array cannot be changed. Build a new one with np.where or np.concatenate."
        )

    __add__, __radd__ = _operator(rules.ADD)
    __sub__, __rsub__ = _operator(rules.SUBTRACT)
    __mul__, __rmul__ = _operator(rules.MULTIPLY)
    __truediv__, __rtruediv__ = _operator(rules.DIVIDE)
    __pow__, __rpow__ = _operator(rules.POWER)
    __mod__, __rmod__ = _operator(rules.REMAINDER)
    sum, mean, cumsum, prod = map(_method, (np.sum, np.mean, np.cumsum, np.prod))
    min, max, ravel, dot = map(_method, (np.min, np.max, np.ravel, np.dot))

    flatten, copy = ravel, _method(np.copy)

    def __neg__(self) -> Self:
        return self._unary(rules.NEGATIVE)

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Self:
        return self._unary(rules.ABSOLUTE)

    def __matmul__(self, other: Any) -> Any:
        return _dispatch(np.matmul, self, other)

    def __rmatmul__(self, other: Any) -> Any:
        return _dispatch(np.matmul, other, self)

    def __lt__(self, other: Any) -> Any:
        return self._order(np.less, other)

    def __le__(self, other: Any) -> Any:
        return self._order(np.less_equal, other)

    def __gt__(self, other: Any) -> Any:
        return self._order(np.greater, other)

    def __ge__(self, other: Any) -> Any:
        return self._order(np.greater_equal, other)

    def _equality(self, ufunc: Any, other: Any) -> Any:
        comparable = isinstance(other, Numeric | float | int | np.ndarray | np.number | list)
        if not comparable and not is_quantity(other):
            return NotImplemented
        return self._compare(ufunc, self._lift(other))

    def __eq__(self, other: object) -> Any:
        return self._equality(np.equal, other)

    def __ne__(self, other: object) -> Any:
        return self._equality(np.not_equal, other)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **kwargs: Any) -> Any:
        if method != "__call__" or kwargs:
            how = f"with {', '.join(kwargs)}=" if method == "__call__" else f"by .{method}"
            raise UnsupportedError(
                f"np.{ufunc.__name__} {how} cannot carry an uncertainty. "
                "Call it plainly, and write a = a + x in place of a += x."
            )
        rule = RULES.get(ufunc)
        if rule is not None:
            if len(inputs) == 1:
                return self._unary(rule)
            return self._lift(inputs[0])._binary(rule, self._lift(inputs[1]))
        if ufunc in COMPARISONS:
            return self._lift(inputs[0])._compare(ufunc, self._lift(inputs[1]))
        if ufunc is np.matmul:
            return _dispatch(ufunc, *inputs)
        return self._other_ufunc(ufunc, inputs)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        return _dispatch(function, *args, **kwargs)

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise UnsupportedError(
            "A plain number or array cannot hold an uncertainty. Use numpy's functions in place "
            f"of math's, and np.stack in place of np.array. {WRAP_ADVICE}"
        )

    __float__ = __int__ = __complex__ = __round__ = __array__ = _refuse
    __floordiv__ = __rfloordiv__ = _refuse

    def __bool__(self) -> NoReturn:
        raise UnsupportedError(
            "An uncertain value is neither true nor false. Choose with np.where(x > limit, a, b)."
        )
