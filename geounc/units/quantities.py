"""The edge between what users pass (text, numbers, pint quantities) and magnitudes with a unit."""

import math
import sys
from functools import lru_cache
from typing import Any

import numpy as np

from geounc.errors import InputError, UnitError
from geounc.units.algebra import Unit, convert, difference, from_powers, registry, unit_named
from geounc.units.angles import looks_like_dms, parse_dms
from geounc.units.text import split_number

Magnitude = Any
"""A float, or an array of floats with at least one axis."""

_LARGEST = sys.float_info.max


def is_quantity(thing: object) -> bool:
    pint = sys.modules.get("pint")
    return pint is not None and isinstance(thing, pint.Quantity)


def is_pint_unit(thing: object) -> bool:
    pint = sys.modules.get("pint")
    return pint is not None and isinstance(thing, pint.Unit)


def as_unit(unit: Any) -> Unit:
    """Read a unit given as text or as a pint unit. None is a plain number."""
    if unit is None or isinstance(unit, str):
        return unit_named(unit or "")
    if isinstance(unit, Unit):
        return unit
    if is_pint_unit(unit):
        return from_powers(tuple((1 * unit).unit_items()))
    raise UnitError(f'{unit!r} is not a unit. Give text such as "mm", or a pint unit.')


@lru_cache(maxsize=1024)
def _container(units: Any, unit: Unit) -> Any:
    return units.UnitsContainer(dict(unit.powers))


def to_quantity(magnitude: Magnitude, unit: Unit) -> Any:
    """A quantity of pint's application registry."""
    units = registry()
    return units.Quantity(magnitude, _container(units, unit))


def as_magnitude(thing: Any, what: str) -> Magnitude:
    """A finite float, or a fresh array of finite floats that the caller cannot change later."""
    if isinstance(thing, float | int):
        if not -_LARGEST <= thing <= _LARGEST:
            raise InputError(f"The {what} is {thing!s:.30}. Give a finite number.")
        return float(thing)
    if np.ma.is_masked(thing):
        raise InputError(f"The {what} has masked elements. Leave them out first.")
    try:
        given = np.asarray(thing)
        if given.dtype.kind not in "biufO" or thing is None:
            raise TypeError(given.dtype)
        array = np.array(given, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The {what} must be a real number or an array of them, not {thing!r:.60}."
        ) from error
    if array.ndim == 0:
        return as_magnitude(float(array), what)
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(f"The {what} at {index} is {array[tuple(index)]}. Give finite numbers.")
    return array


@lru_cache(maxsize=1024)
def _read_text(text: str) -> tuple[float, Unit | None]:
    if looks_like_dms(text) and not text.strip().endswith(("deg", "d")):
        seconds_only = text.strip()[-1] in '"″”' and not any(mark in text for mark in "°º'′’")
        if not seconds_only:
            return math.degrees(parse_dms(text)), unit_named("deg")
    number, unit = split_number(text)
    if unit.startswith("/"):
        unit = f"1{unit}"
    return number, unit_named(unit) if unit else None


def _read_list(things: Any, what: str, spread: bool) -> tuple[Magnitude, Unit | None]:
    read = [read_quantity(thing, what, spread=spread) for thing in things]
    unit = read[0][1]
    if any((own is None) != (unit is None) for _, own in read):
        raise UnitError(f"Only some elements of the {what} have a unit. Give one to all or none.")
    numbers = [convert(x, own, unit) if own and unit else x for x, own in read]
    return as_magnitude(numbers, what), unit


def _holds_units(things: Any) -> bool:
    samples = {type(thing): thing for thing in things}
    if list in samples or tuple in samples:
        return any(_holds_units(row) for row in things if isinstance(row, list | tuple))
    return any(isinstance(each, str) or is_quantity(each) for each in samples.values())


def read_quantity(thing: Any, what: str, *, spread: bool = False) -> tuple[Magnitude, Unit | None]:
    """Split text, a quantity, a number or a list of them into magnitude and unit, if it has one.

    A ``spread`` is a difference, so that 0.5 degC means 0.5 K.
    """
    unit: Unit | None
    if isinstance(thing, float | int):
        return as_magnitude(thing, what), None
    if isinstance(thing, str):
        magnitude, unit = _read_text(thing)
    elif is_quantity(thing):
        magnitude = as_magnitude(thing.magnitude, what)
        unit = from_powers(tuple(thing.unit_items()))
    elif isinstance(thing, list | tuple) and _holds_units(thing):
        return _read_list(thing, what, spread)
    else:
        return as_magnitude(thing, what), None
    return magnitude, difference(unit) if spread and unit else unit


def read_value(
    thing: Any, unit: Any, what: str = "value", *, spread: bool = False
) -> tuple[Magnitude, Unit]:
    """Read a value. A bare number is in ``unit``, and anything else is converted to it if given."""
    magnitude, own = read_quantity(thing, what, spread=spread)
    if unit is None and own is not None:
        return magnitude, own
    wanted = difference(as_unit(unit)) if spread else as_unit(unit)
    return convert(magnitude, own, wanted) if own else magnitude, wanted
