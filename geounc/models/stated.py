"""Single figures as a user states them, in text or as quantities, read into SI numbers."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from geounc.errors import InputError
from geounc.units.text import Kind, parse_si_with_uncertainty

Figure: TypeAlias = Any  # text, a number, a pint quantity or an uncertain value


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
    if isinstance(figure, int | float):
        if not math.isfinite(figure):
            raise InputError(f"{figure} is not a finite number.")
        figure = str(figure)
    return Stated(*parse_si_with_uncertainty(figure, kind))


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
    return deviation
