"""Single figures as a user states them, in text or as quantities, read into SI numbers."""

import contextlib
import math
from collections.abc import Iterator
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from geounc.errors import InputError, UnitError
from geounc.units.text import Kind, parse_si_with_uncertainty

Figure: TypeAlias = Any  # text, a number, a pint quantity or an uncertain value
Number: TypeAlias = Any  # a float, an array or an uncertain value, without a unit

_SI = {"length": "m", "angle": "rad", "ratio": "", "pressure": "Pa", "temperature": "K"}
_LARGEST_DEVIATION = {"length": 100.0, "angle": 0.1, "ratio": 0.01}


class Stated(NamedTuple):
    value: float
    uncertainty: float = 0.0


@contextlib.contextmanager
def blame(name: str) -> Iterator[None]:
    """Start the message of an input error with the name of what caused it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def read_stated(figure: Figure, kind: Kind) -> Stated:
    """A value and its standard uncertainty in SI. Text needs no pint."""
    if isinstance(figure, Real):
        if not math.isfinite(figure):
            raise InputError(f"{figure} is not a finite number.")
        figure = str(figure)
    if isinstance(figure, str):
        return Stated(*parse_si_with_uncertainty(figure, kind))
    from geounc.models.operands import unit_of
    from geounc.uncertainty.coerce import deviation, nominal, strip

    if kind != "ratio" and unit_of(figure) is None:
        raise UnitError(f"{figure} has no unit. Give text or a quantity.")
    bare = strip(figure, _SI[kind], str(figure))
    if not isinstance(nominal(bare), float):
        raise InputError("give one value, not an array.")
    return Stated(nominal(bare), deviation(bare))


def read_exact(figure: Figure, kind: Kind) -> float:
    value, uncertainty = read_stated(figure, kind)
    if uncertainty:
        raise InputError(f'"{figure}" cannot have an uncertainty here. Give the value alone.')
    return value


def read_deviation(figure: Figure, kind: Kind) -> float:
    """A standard deviation in SI. Datasheets put a ± in front, which is allowed."""
    if isinstance(figure, str):
        figure = figure.strip().removeprefix("±").removeprefix("+-").removeprefix("+/-")
    deviation = read_exact(figure, kind)
    if deviation < 0:
        raise InputError(f'"{figure}" is negative. A standard deviation is zero or more.')
    if deviation > _LARGEST_DEVIATION[kind]:
        raise InputError(f'"{figure}" is too large for a standard deviation. Check its unit.')
    return deviation
