"""Arguments of any kind as plain numbers of a stated unit, for models to compute with."""

import math
from typing import Any

from geounc.errors import InputError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.create import independent, measured
from geounc.uncertainty.numeric import Numeric, holds_numeric
from geounc.units.algebra import ONE, conversion, convert, difference
from geounc.units.quantities import as_magnitude, as_unit, read_quantity, to_quantity
from geounc.units.text import split_uncertainty


def strip(thing: Any, unit: str, name: str = "value", *, spread: bool = False) -> Any:
    """How many of ``unit`` an argument is, as a float, an array or a unitless uncertain value.

    Whatever has no unit is taken to be in ``unit`` already. A ``spread`` is a difference.
    """
    try:
        if isinstance(thing, str) and split_uncertainty(thing)[1] is not None:
            thing = measured(thing, label=name)
        if isinstance(thing, list | tuple) and holds_numeric(thing):
            from geounc.uncertainty.functions import stack

            thing = stack(thing)
        if not isinstance(thing, Numeric):
            magnitude, own = read_quantity(thing, "value", spread=spread)
            if own is None or own is ONE:
                return magnitude
            return convert(magnitude, own, difference(as_unit(unit)) if spread else as_unit(unit))
        if thing._unit is ONE:
            return thing
        source, target = thing._unit, as_unit(unit)
        if spread:
            source, target = difference(source), difference(target)
        return thing._rescaled(*conversion(source, target), ONE)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def attach(number: Any, unit: str) -> Any:
    """Undo ``strip``: a pint quantity from a plain number, or the uncertain value with its unit."""
    if not isinstance(number, Numeric):
        return to_quantity(number, as_unit(unit))
    if number._unit.factor == 1 and not number._unit.dimension:
        return number._rescaled(1.0, 0.0, as_unit(unit))
    return number.with_unit(unit)


def plain_input(value: Any, uncertainty: Any, label: str) -> Uncertain:
    """A unitless input for computing in SI. Unlike ``measured`` it does not import pint."""
    spread = as_magnitude(uncertainty, f"uncertainty of {label}")
    if (spread < 0) if isinstance(spread, float) else (spread < 0).any():
        raise InputError(f"The uncertainty of {label} is negative. Give zero or more.")
    return independent(as_magnitude(value, label), spread, ONE, math.inf, label)


def nominal(number: Any) -> Any:
    """The bare estimate of a value, for range checks. Of draws, it is all of them."""
    return number._value if isinstance(number, Numeric) else number


def deviation(number: Any) -> Any:
    """The bare standard uncertainty of a value in its own unit. It is zero for a plain number."""
    return number._deviation() if isinstance(number, Uncertain) else 0.0 * number
