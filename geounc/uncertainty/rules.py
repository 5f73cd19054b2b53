"""For each element-wise function: its value, its exact derivatives and what it does to units."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from geounc.errors import UnitError
from geounc.units import algebra
from geounc.units.algebra import ONE, RADIAN, Unit, conversion, difference, unit_named


class Plan(NamedTuple):
    """The unit of a result, and the scale and shift that prepare each operand, if any."""

    unit: Unit
    first: tuple[float, float] | None = None
    second: tuple[float, float] | None = None


def _into(source: Unit, target: Unit, explicit: bool = False) -> tuple[float, float] | None:
    change = conversion(source, target, explicit)
    return None if change == (1, 0) else change


def common_unit(first: Unit, second: Unit) -> Unit:
    """The unit in which two values meet: the first, unless that would hide what they are."""
    if first is ONE or second is ONE:
        other = second if first is ONE else first
        return other if other.angle else ONE
    # An arc in gon·m is better told in metres.
    return second if first.dimension and first.angle and not second.angle else first


def _alike(first: Unit, second: Unit) -> Plan:
    unit = common_unit(first, second)
    return Plan(unit, _into(first, unit), _into(second, unit))


def _sum(first: Unit, second: Unit) -> Plan:
    if first.offset and second.offset:
        raise UnitError(
            f"Cannot add temperatures in {first} and {second}. Give a difference in K or "
            "delta_degC, or take the mean of np.stack([...])."
        )
    if first.offset:
        return Plan(first, None, _into(second, difference(first)))
    if second.offset:
        return Plan(second, _into(first, difference(second)), None)
    return _alike(first, second)


def _difference(first: Unit, second: Unit) -> Plan:
    if first.offset and second.offset:
        return Plan(difference(first), None, _into(second, first))
    if first.offset and second.powers and second.powers[0][0].startswith("delta_"):
        return Plan(first, None, _into(second, difference(first)))
    if first.offset:
        # Kelvins may be a temperature or a difference. A result in kelvins is right for both.
        return Plan(second, _into(first, second), None)
    return _alike(first, second)


def _scalable(first: Unit, second: Unit | None = None) -> Plan:
    algebra.product(first, second or ONE)
    return _alike(first, second) if second else Plan(first)


def _of_number(unit: Unit) -> Plan:
    return Plan(ONE, _into(unit, ONE, explicit=True))


def _of_angle(unit: Unit) -> Plan:
    return Plan(ONE, _into(unit, RADIAN, explicit=True))


def _to_angle(unit: Unit) -> Plan:
    return Plan(RADIAN, _into(unit, ONE))


def _bearing(first: Unit, second: Unit) -> Plan:
    return _scalable(first, second)._replace(unit=RADIAN)


def _angle_change(plain: str, target: str) -> Callable[[Unit], Plan]:
    def plan(unit: Unit) -> Plan:
        source = unit_named(plain) if unit is ONE else unit
        return Plan(unit_named(target), _into(source, unit_named(target)))

    return plan


def _raised(exponent: float) -> Callable[[Unit], Plan]:
    return lambda unit: Plan(algebra.power(unit, exponent))


def _of_numbers(first: Unit, second: Unit) -> Plan:
    return Plan(ONE, _of_number(first).first, _of_number(second).first)


def _if_any(x: Any, y: Any = None) -> Any:
    return x or y


def _never(x: Any, y: Any = None) -> bool:
    return False


@dataclass(slots=True, eq=False)
class Rule:
    """``partials`` take math or numpy, then the operands, then the result.

    Where a function has no derivative, its partial divides by zero. ``zero_fits`` says that a
    plain 0 may stand beside any unit, as it does at the start of Python's ``sum``. ``bends`` takes
    for each operand whether it is uncertain, and says whether the function is non-linear in those.
    """

    array: Callable[..., Any]
    scalar: Callable[..., Any]
    units: Callable[..., Plan]
    partials: tuple[Callable[..., Any], ...]
    zero_fits: bool = False
    bends: Callable[..., Any] = _if_any
    plans: dict[Any, Plan] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.array.__name__

    def plan(self, *units: Unit) -> Plan:
        if units not in self.plans:
            try:
                self.plans[units] = self.units(*units)
            except UnitError as error:
                operands = " and ".join(str(unit) for unit in units)
                raise UnitError(f"{self.name} of {operands}: {error}") from None
        return self.plans[units]


def _unary(array: Any, scalar: Any, units: Any, partial: Callable[[Any, Any, Any], Any]) -> Rule:
    return Rule(array, scalar, units, (partial,))


def _linear(array: Any, scalar: Any, units: Any, slope: float) -> Rule:
    return Rule(array, scalar, units, (lambda *_: slope,), bends=_never)


def _one(m: Any, *values: Any) -> float:
    return 1.0


def _if_larger(m: Any, x: Any, y: Any, z: Any) -> Any:
    return (x > y) / (x != y)


def _if_smaller(m: Any, x: Any, y: Any, z: Any) -> Any:
    return (x < y) / (x != y)


ADD = Rule(np.add, operator.add, _sum, (_one, _one), zero_fits=True, bends=_never)
SUBTRACT = Rule(
    np.subtract, operator.sub, _difference, (_one, lambda *_: -1.0), zero_fits=True, bends=_never
)
MULTIPLY = Rule(
    np.multiply,
    operator.mul,
    lambda a, b: Plan(algebra.product(a, b)),
    (lambda m, x, y, z: y, lambda m, x, y, z: x),
    bends=lambda x, y: x and y,
)
DIVIDE = Rule(
    np.divide,
    operator.truediv,
    lambda a, b: Plan(algebra.quotient(a, b)),
    (lambda m, x, y, z: 1 / y, lambda m, x, y, z: -z / y),
    bends=lambda x, y: y,
)
# The comparisons keep x⁰ and 0ʸ differentiable at x = 0.
POWER = Rule(
    np.power,
    math.pow,
    _of_numbers,
    (lambda m, x, y, z: y * m.pow(x, y - (y != 0)), lambda m, x, y, z: z * m.log(x + (z == 0))),
)
REMAINDER = Rule(np.remainder, operator.mod, _scalable, (_one, lambda m, x, y, z: -(x // y)))
NEGATIVE = _linear(np.negative, operator.neg, _scalable, -1.0)
ABSOLUTE = _unary(np.absolute, abs, _scalable, lambda m, x, z: x / z)
COMPARISON = Rule(np.subtract, operator.sub, _alike, (), zero_fits=True)

_ALL = (
    *(ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, REMAINDER, NEGATIVE, ABSOLUTE),
    Rule(np.fmod, math.fmod, _scalable, (_one, lambda m, x, y, z: (z - x) / y)),
    Rule(np.hypot, math.hypot, _scalable, (lambda m, x, y, z: x / z, lambda m, x, y, z: y / z)),
    Rule(
        np.arctan2,
        math.atan2,
        _bearing,
        (lambda m, y, x, z: x / (x * x + y * y), lambda m, y, x, z: -y / (x * x + y * y)),
    ),
    Rule(np.maximum, max, _alike, (_if_larger, _if_smaller), zero_fits=True),
    Rule(np.minimum, min, _alike, (_if_smaller, _if_larger), zero_fits=True),
    _linear(np.positive, operator.pos, Plan, 1.0),
    _unary(np.square, lambda x: x * x, _raised(2), lambda m, x, z: 2 * x),
    _unary(np.sqrt, math.sqrt, _raised(1 / 2), lambda m, x, z: 0.5 / z),
    _unary(np.cbrt, math.cbrt, _raised(1 / 3), lambda m, x, z: 1 / (3 * z * z)),
    _unary(np.reciprocal, lambda x: 1 / x, _raised(-1), lambda m, x, z: -z * z),
    _unary(np.exp, math.exp, _of_number, lambda m, x, z: z),
    _unary(np.exp2, math.exp2, _of_number, lambda m, x, z: z * math.log(2)),
    _unary(np.expm1, math.expm1, _of_number, lambda m, x, z: m.exp(x)),
    _unary(np.log, math.log, _of_number, lambda m, x, z: 1 / x),
    _unary(np.log2, math.log2, _of_number, lambda m, x, z: 1 / (x * math.log(2))),
    _unary(np.log10, math.log10, _of_number, lambda m, x, z: 1 / (x * math.log(10))),
    _unary(np.log1p, math.log1p, _of_number, lambda m, x, z: 1 / (1 + x)),
    _unary(np.sin, math.sin, _of_angle, lambda m, x, z: m.cos(x)),
    _unary(np.cos, math.cos, _of_angle, lambda m, x, z: -m.sin(x)),
    _unary(np.tan, math.tan, _of_angle, lambda m, x, z: 1 + z * z),
    _unary(np.arcsin, math.asin, _to_angle, lambda m, x, z: 1 / m.sqrt((1 - x) * (1 + x))),
    _unary(np.arccos, math.acos, _to_angle, lambda m, x, z: -1 / m.sqrt((1 - x) * (1 + x))),
    _unary(np.arctan, math.atan, _to_angle, lambda m, x, z: 1 / (1 + x * x)),
    _unary(np.sinh, math.sinh, _of_number, lambda m, x, z: m.cosh(x)),
    _unary(np.cosh, math.cosh, _of_number, lambda m, x, z: m.sinh(x)),
    _unary(np.tanh, math.tanh, _of_number, lambda m, x, z: (1 - z) * (1 + z)),
    _unary(np.arcsinh, math.asinh, _of_number, lambda m, x, z: 1 / m.hypot(x, 1)),
    _unary(np.arccosh, math.acosh, _of_number, lambda m, x, z: 1 / m.sqrt((x - 1) * (x + 1))),
    _unary(np.arctanh, math.atanh, _of_number, lambda m, x, z: 1 / ((1 - x) * (1 + x))),
)
RULES: dict[Any, Rule] = {rule.array: rule for rule in _ALL}
RULES |= {np.fabs: ABSOLUTE, np.float_power: POWER}
RULES |= dict.fromkeys(
    (np.deg2rad, np.radians), _linear(np.positive, operator.pos, _angle_change("deg", "rad"), 1.0)
)
RULES |= dict.fromkeys(
    (np.rad2deg, np.degrees), _linear(np.positive, operator.pos, _angle_change("rad", "deg"), 1.0)
)
