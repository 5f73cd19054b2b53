"""Uncertainty through functions that only take plain numbers, by numerical derivatives."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from geounc.errors import InputError, UnitError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.differences import numerical_slope
from geounc.uncertainty.draws import Draws
from geounc.uncertainty.graph import Floats
from geounc.uncertainty.history import LOST
from geounc.uncertainty.numeric import Numeric, holds_numeric
from geounc.units.algebra import ONE
from geounc.units.quantities import as_magnitude, as_unit, is_quantity

_MAX_DERIVATIVES = 20_000_000


class _Call:
    """One call of the foreign function, with the arguments that carry uncertainty set apart."""

    def __init__(self, function: Any, args: Sequence[Any], kwargs: dict[str, Any]) -> None:
        self.function, self.name = function, getattr(function, "__name__", "The function")
        self.arguments: dict[int | str, Any] = {**dict(enumerate(args)), **kwargs}  # type: ignore[dict-item]
        self.count, self.several = len(args), False
        self.varying: dict[int | str, Any] = {}

    def strip_units(self, units: Any) -> None:
        for key, argument in self.arguments.items():
            if not holds_numeric(argument) and not is_quantity(argument):
                continue
            unit = _unit_for(units, key)
            number = argument if isinstance(argument, Numeric) else _lift(argument)
            if unit is None and number._unit is not ONE:
                raise UnitError(
                    f"Argument {key!r} of {self.name} is in {number._unit}. Say which unit the "
                    "function expects, as in wrap(function, units=['m', 'deg'])."
                )
            number = number._in(as_unit(unit))._rescaled(1.0, 0.0, ONE)
            self.arguments[key] = number._value
            if number._constant() is None or isinstance(number, Draws):
                self.varying[key] = number

    def __call__(self, changes: dict[int | str, Any]) -> list[Floats]:
        # Copies, because a foreign function may work in place.
        given: dict[Any, Any] = {
            key: _plain(each) for key, each in (self.arguments | changes).items()
        }
        args = [given.pop(index) for index in range(self.count)]
        result = self.function(*args, **given)
        self.several = isinstance(result, tuple)
        parts = result if self.several else [result]
        return [np.asarray(as_magnitude(each, f"result of {self.name}")) for each in parts]


def _plain(argument: Any) -> Any:
    if isinstance(argument, np.ndarray):
        return argument.copy() if argument.ndim else argument.item()
    return argument


def _lift(argument: Any) -> Numeric:
    if is_quantity(argument):
        return Uncertain._lift(argument)
    stacked: Any = np.stack(
        [_lift(x) if isinstance(x, list | tuple) and holds_numeric(x) else x for x in argument]
    )
    return stacked  # type: ignore[no-any-return]


def _unit_for(units: Any, key: int | str) -> Any:
    if isinstance(units, dict):
        return units.get(key)
    if isinstance(units, list | tuple):
        return units[key] if isinstance(key, int) and key < len(units) else None
    return units


def _check_elementwise(call: _Call, values: list[Floats]) -> None:
    """The first and the last element alone must give what they gave among the others."""
    arrays = {key: x for key, x in call.arguments.items() if isinstance(x, np.ndarray)}
    shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
    fits = all(value.shape == shape for value in values)
    for end in (slice(1), slice(-1, None)) if fits and np.prod(shape) > 1 else ():
        alone = call({key: np.broadcast_to(x, shape).flat[end] for key, x in arrays.items()})
        pairs = zip(alone, values, strict=True)
        fits &= all(np.allclose(one, value.flat[end], 1e-12, 0) for one, value in pairs)
    if not fits:
        raise InputError(f"{call.name} does not work element by element. Leave out elementwise=.")


def _linearise_elementwise(call: _Call) -> list[Any]:
    values = call({})
    _check_elementwise(call, values)
    results = [Uncertain._lift(value) for value in values]
    for key, x in call.varying.items():
        moved = functools.partial(lambda key, at: np.array(call({key: at})), key)
        slopes = numerical_slope(moved, x._value, x._deviation(), np.array(values), call.name)
        results = [y + slope * (x - x._value) for y, slope in zip(results, slopes, strict=True)]
    return results


def _linearise(call: _Call) -> list[Any]:
    values = call({})
    flat = Uncertain._lift(np.concatenate([value.ravel() for value in values]))
    if flat.size * sum(x.size for x in call.varying.values()) > _MAX_DERIVATIVES:
        raise InputError(f"{call.name} has too many derivatives. Pass elementwise=True if it is.")

    def moved(key: int | str, index: int, at: Any) -> Floats:
        changed = np.array(call.arguments[key])
        changed.flat[index] = at
        return np.concatenate([each.ravel() for each in call({key: changed})])

    for key, x in call.varying.items():
        slopes = [
            numerical_slope(
                functools.partial(moved, key, index), value, deviation, flat._value, call.name
            )
            for index, (value, deviation) in enumerate(np.broadcast(x._value, x._deviation()))
        ]
        flat = flat + np.transpose(slopes) @ (x - x._value).ravel()
    ends = np.cumsum([value.size for value in values])
    return [flat[end - y.size : end].reshape(y.shape) for y, end in zip(values, ends, strict=True)]


def _draw(call: _Call, elementwise: bool) -> list[Any]:
    arrays = {key: Draws._lift(each)._value for key, each in call.varying.items()}
    if elementwise:
        arrays = {
            k: x[..., None] for k, x in call.arguments.items() if isinstance(x, np.ndarray)
        } | arrays
        shape = np.broadcast_shapes(*(each.shape for each in arrays.values()))
        call.arguments |= {key: np.broadcast_to(x, shape).ravel() for key, x in arrays.items()}
        results = call({})
        _check_elementwise(call, results)
        return [Draws(each.reshape(shape), ONE) for each in results]
    count = max(each.shape[-1] for each in arrays.values())
    one_by_one = [
        call({key: each[..., draw % each.shape[-1]] for key, each in arrays.items()})
        for draw in range(count)
    ]
    return [Draws(np.stack(each, axis=-1), ONE) for each in zip(*one_by_one, strict=True)]


def wrap(
    function: Callable[..., Any],
    units: Any = None,
    result_units: Any = None,
    *,
    elementwise: bool = False,
) -> Callable[..., Any]:
    """Let a function of plain numbers, such as a pyproj transformation, take uncertain values.

    ``units`` are those in which it expects its arguments: one for all, a list by position, or a
    dict by position or keyword. ``result_units`` are those of its result, or of each in a tuple.
    ``elementwise`` promises that it maps arrays element by element, which saves one call for
    each element, and in Monte Carlo one for each draw.
    """

    @functools.wraps(function)
    def wrapped(*args: Any, **kwargs: Any) -> Any:
        call = _Call(function, args, kwargs)
        call.strip_units(units)
        if any(isinstance(each, Draws) for each in call.varying.values()):
            results = _draw(call, elementwise)
        else:
            results = _linearise_elementwise(call) if elementwise else _linearise(call)
            for result in results if call.varying else ():
                result._history = LOST
        if isinstance(result_units, list | tuple) and len(result_units) != len(results):
            raise InputError(f"{call.name} has {len(results)} results. Give a unit for each.")
        results = [y.with_unit(_unit_for(result_units, i)) for i, y in enumerate(results)]
        return tuple(results) if call.several else results[0]

    return wrapped
