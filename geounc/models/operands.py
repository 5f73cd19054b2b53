"""Lets one formula, written for bare numbers, serve text, quantities and uncertain values."""

import functools
import inspect
import math
from collections.abc import Callable
from typing import Any, NamedTuple, ParamSpec, TypeAlias, get_args

import numpy as np

from geounc.errors import InputError, UnitError
from geounc.models.stated import Number, blame
from geounc.uncertainty.coerce import attach, nominal, strip
from geounc.uncertainty.create import measured
from geounc.uncertainty.numeric import Numeric, holds_numeric
from geounc.units.quantities import as_unit, read_quantity
from geounc.units.text import split_uncertainty

Length: TypeAlias = Any
Angle: TypeAlias = Any
Ratio: TypeAlias = Any
Temperature: TypeAlias = Any
Pressure: TypeAlias = Any

Arguments = ParamSpec("Arguments")

_BARE = {"m": "metres", "rad": "radians", "degC": "°C", "hPa": "hPa", "": "a plain ratio"}


class Operand(NamedTuple):
    """The unit of a bare number, and the range outside which it must be a mistake."""

    unit: str
    low: float = -math.inf
    high: float = math.inf
    is_pair: bool = False


LENGTH = Operand("m")
OFFSET = Operand("m", is_pair=True)
DISTANCE = Operand("m", 0)
SIGHT_LENGTH = Operand("m", 1e-6)
RADIUS = Operand("m", 1e5)
WAVELENGTH = Operand("m", 350e-9, 1700e-9)
ANGLE = Operand("rad")
ANGLE_DEVIATION = Operand("rad", 0, 0.1)
ZENITH = Operand("rad", -math.tau, math.tau)
CORRECTION = Operand("", -0.01, 0.01)
PROPORTION = Operand("", 0, 0.01)
COEFFICIENT = Operand("", -20, 20)
HUMIDITY = Operand("", 0, 1)
INDEX = Operand("", 1, 1.001)
TEMPERATURE = Operand("degC", -90, 100)
PRESSURE = Operand("hPa", 300, 1700)


def with_units(
    result: Operand, **operands: Operand
) -> Callable[[Callable[Arguments, Any]], Callable[Arguments, Any]]:
    """Convert and check the named arguments, and give the result a unit if they had one.

    That unit is the one of the first argument of the result's kind, or else the bare one.
    """

    def decorate(formula: Callable[Arguments, Any]) -> Callable[Arguments, Any]:
        signature = inspect.signature(formula)

        @functools.wraps(formula)
        def model(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Any:
            given = signature.bind(*args, **kwargs).arguments
            parts = []
            for name in [name for name in given if name in operands]:
                if given[name] is None and _takes_none(signature.parameters[name]):
                    continue
                operand = operands[name]
                read = [_read(name, each, operand) for each in _split(name, given[name], operand)]
                given[name] = tuple(each.bare for each in read) if operand.is_pair else read[0].bare
                parts += read
            has_units = _check_together(parts)
            found = formula(**given)  # type: ignore[call-arg]
            if isinstance(found, tuple):
                return tuple(_finish(each, result, parts, has_units) for each in found)
            return _finish(found, result, parts, has_units)

        return model

    return decorate


def random_error(sigma: Number, label: str, unit: str) -> Number:
    """A new error of zero, as a bare uncertain number. A budget shows it in ``unit``."""
    return strip(measured(np.zeros_like(sigma, float), sigma, unit=unit, label=label), unit)


class _Part(NamedTuple):
    name: str
    operand: Operand
    bare: Number
    unit: Any  # as given; None for a bare number


def _takes_none(parameter: inspect.Parameter) -> bool:
    return type(None) in get_args(parameter.annotation)


def _split(name: str, argument: Any, operand: Operand) -> list[Any]:
    if not operand.is_pair:
        return [argument]
    try:
        east, north = [argument] if isinstance(argument, str) else argument
    except (TypeError, ValueError):
        raise InputError(f"{name}: give a pair of east and north.") from None
    return [east, north]


def _read(name: str, argument: Any, operand: Operand) -> _Part:
    bare = strip(argument, operand.unit, name)
    with blame(name):
        unit = unit_of(argument)
    values = nominal(bare)
    margin = 1e-12 * np.abs(values)  # conversions round
    outside = (values + margin < operand.low) | (values - margin > operand.high)
    if np.any(outside):
        limits = f"{operand.low:g} to {operand.high:g}".replace("to inf", "or more")
        raise InputError(
            f"{name}: {np.extract(outside, values)[0]:g} is out of range. It must be {limits}, "
            f"as {_BARE[operand.unit]}. Check its unit."
        )
    return _Part(name, operand, bare, unit)


def unit_of(argument: Any) -> Any:
    """The unit that an argument comes in, or None if it is bare."""
    if isinstance(argument, list | tuple) and holds_numeric(argument):
        argument = np.stack(argument)
    if isinstance(argument, str):
        argument = split_uncertainty(argument)[0]
    unit = argument._unit if isinstance(argument, Numeric) else read_quantity(argument, "value")[1]
    return unit if unit is not None and unit.powers else None


def _check_together(parts: list[_Part]) -> bool:
    """Whether the arguments have units. Beside feet or gon, a bare number would be a guess."""
    try:
        np.broadcast_shapes(*(np.shape(part.bare) for part in parts))
    except ValueError:
        shapes = ", ".join(f"{part.name} {np.shape(part.bare)}" for part in parts)
        raise InputError(f"The arrays do not fit together: {shapes}.") from None
    dimensional = [part for part in parts if part.operand.unit]
    with_unit = [part.name for part in dimensional if part.unit is not None]
    for part in dimensional if with_unit else []:
        is_zero = not isinstance(part.bare, Numeric) and not np.any(part.bare)
        if part.unit is None and (part.operand is TEMPERATURE or not is_zero):
            raise UnitError(f"{part.name}: it has no unit, but {with_unit[0]} has. Give it one.")
    return bool(with_unit)


def _finish(found: Number, result: Operand, parts: list[_Part], has_units: bool) -> Any:
    if not has_units:
        # An arc tangent comes back in radians, which would count as a unit in the next model.
        return strip(found, result.unit) if isinstance(found, Numeric) else found
    if result is CORRECTION:
        return attach(found * 1e6, "ppm")
    alike = [part.unit for part in parts if part.operand.unit == result.unit and part.unit]
    if not result.unit or not alike:
        return attach(found, result.unit)
    return attach(found / alike[0].factor * as_unit(result.unit).factor, alike[0])
