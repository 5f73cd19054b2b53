"""A model's arguments and results, which may be nested in lists, tuples and dicts."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.numeric import Numeric
from geounc.units.algebra import Unit, difference
from geounc.units.quantities import to_quantity


class Holder:
    """An object, such as a fitted curve, whose uncertain values are drawn with it."""

    __slots__ = ()

    def _with_values(self, change: Callable[[Any], Any]) -> Any:
        raise NotImplementedError


def replace_uncertain(thing: Any, replacement: Callable[[Uncertain], Any]) -> Any:
    """The same structure with each uncertain value replaced, in a fixed order."""
    if isinstance(thing, Uncertain):
        return replacement(thing)
    if isinstance(thing, Holder):
        return thing._with_values(lambda held: replace_uncertain(held, replacement))
    if isinstance(thing, dict):
        return {key: replace_uncertain(each, replacement) for key, each in thing.items()}
    if isinstance(thing, list | tuple):
        items = [replace_uncertain(each, replacement) for each in thing]
        return getattr(thing, "_make", type(thing))(items)
    return thing


def call_with(model: Callable[..., Any], arguments: Sequence[Any], values: Sequence[Any]) -> Any:
    """Call the model with these values in the places of its uncertain arguments."""
    remaining = iter(values)
    return model(*replace_uncertain(tuple(arguments), lambda _: next(remaining)))


def uncertain_arguments(model: Any, arguments: Sequence[Any], caller: str) -> list[Uncertain]:
    found: list[Uncertain] = []
    replace_uncertain(tuple(arguments), found.append)
    if not callable(model) or not found:
        raise InputError(
            f"{caller} needs a function and its uncertain arguments, as in "
            f"{caller}(lambda a, b: a / b, a, b)."
        )
    return found


class Layout:
    """The shapes and units of a model's results, which are worked on as one flat vector."""

    def __init__(self, result: Any, kind: type[Numeric]) -> None:
        self.several = isinstance(result, list | tuple)
        parts = self._parts(result, kind)
        self.shapes = [part.shape for part in parts]
        self.units: list[Unit] = [part._unit for part in parts]
        self.size = sum(part.size for part in parts)
        if not self.size:
            raise InputError("The model returned nothing to evaluate.")

    def _parts(self, result: Any, kind: type[Numeric]) -> list[Any]:
        if result is None or isinstance(result, dict):
            raise InputError("The model must return a value, an array or a tuple of them.")
        return [kind._lift(each) for each in (result if self.several else [result])]

    def flatten(self, result: Any, kind: type[Numeric]) -> Any:
        parts = self._parts(result, kind)
        if [part.shape for part in parts] != self.shapes:
            raise InputError("The model's results change their shape from call to call.")
        return kind._chain([part._in(unit) for part, unit in zip(parts, self.units, strict=True)])

    def split(self, flat: Any, *, spread: bool = False, bare: bool = False) -> Any:
        """Quantities like the model's results. Results of one shape and unit are stacked."""

        def finish(numbers: Any, unit: Unit) -> Any:
            numbers = numbers.copy() if numbers.ndim else numbers.item()
            return numbers if bare else to_quantity(numbers, difference(unit) if spread else unit)

        if len(set(zip(self.shapes, self.units, strict=True))) == 1:
            shape = (len(self.shapes),) * self.several + self.shapes[0]
            return finish(flat.reshape(shape + flat.shape[1:]), self.units[0])
        ends = np.cumsum([int(np.prod(shape)) for shape in self.shapes])
        parts = zip(np.split(flat, ends[:-1]), self.shapes, self.units, strict=True)
        return tuple(finish(part.reshape(shape + flat.shape[1:]), u) for part, shape, u in parts)
