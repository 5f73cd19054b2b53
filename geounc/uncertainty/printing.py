"""Values with their uncertainty as text, rounded to the digits that mean something."""

import math
import re
from decimal import Context, Decimal
from typing import Any

import numpy as np

from geounc.errors import InputError, UnitError
from geounc.units.algebra import RADIAN, Unit, convert, symbol
from geounc.units.angles import format_dms

_SPECIFICATION = re.compile(
    r"(?P<layout>(?:.?[<>^])?\d*)(?:\.(?P<digits>\d+)(?P<kind>[uf]))?(?P<dms>dms)?(?P<sign>±|P)?"
)
_EXACT = Context(prec=700)


def last_place(uncertainty: float, digits: int | None = None) -> int:
    """The power of ten of the last digit worth printing.

    The GUM allows at most two digits of uncertainty. Unless told, a second one is kept only below
    3.55, where dropping it would change the uncertainty most.
    """
    if digits is None:
        mantissa, exponent = f"{uncertainty:.2e}".split("e")
        return int(exponent) - (float(mantissa) < 3.55)
    return int(f"{uncertainty:.{digits - 1}e}".split("e")[1]) - digits + 1


def _rounded(number: float, place: int) -> Decimal:
    result = Decimal(repr(number)).quantize(Decimal(1).scaleb(place), context=_EXACT)
    return result if result else abs(result)


def _bracket(uncertainty: Decimal, place: int) -> str:
    """The uncertainty in units of the last digit, or with its point if it spans that."""
    return f"{uncertainty:f}" if uncertainty >= 1 else f"{uncertainty.scaleb(-place):f}"


def _decimal(value: float, uncertainty: float, place: int | None, plus_minus: bool) -> str:
    if place is None:
        return f"{value:.15g} ± 0" if plus_minus else f"{value:.15g}(0)"
    estimate, spread = _rounded(value, place), _rounded(uncertainty, place)
    exponent = max(abs(estimate), spread).adjusted()
    suffix = ""
    if (estimate or spread) and (exponent < -4 or place > 3):
        estimate, spread = estimate.scaleb(-exponent, _EXACT), spread.scaleb(-exponent, _EXACT)
        place, suffix = place - exponent, f"e{exponent}"
    if plus_minus:
        pair = f"{estimate:f} ± {spread:f}"
        return f"({pair}){suffix}" if suffix else pair
    return f"{estimate:f}({_bracket(spread, place)}){suffix}"


def _one(value: float, uncertainty: float, unit: Unit, style: re.Match[str]) -> str:
    if style["dms"]:
        value = convert(value, unit, RADIAN)
        uncertainty = math.degrees(convert(uncertainty, unit, RADIAN)) * 3600
    digits = int(style["digits"]) if style["digits"] else None
    if style["kind"] == "f":
        place: int | None = -(digits or 0)
    else:
        place = last_place(uncertainty, digits) if uncertainty else None
    if not style["dms"]:
        return _decimal(value, uncertainty, place, bool(style["sign"]))
    place = -3 if place is None else min(place, 0)
    angle, spread = format_dms(value, -place, symbols=True), _rounded(uncertainty, place)
    return (
        f"{angle} ± {spread:f}″" if style["sign"] else f"{angle[:-1]}({_bracket(spread, place)})″"
    )


def format_measurement(value: Any, uncertainty: Any, unit: Unit, specification: str = "") -> str:
    """Write ``249.229(7) m``.

    In the specification, ``.2u`` asks for two digits of uncertainty, ``.3f`` for three decimals,
    ``dms`` for degrees, minutes and seconds, and a final ``±`` or ``P`` for the ± form.
    """
    style = _SPECIFICATION.fullmatch(specification)
    if not style or (style["kind"] == "u" and not int(style["digits"])):
        raise InputError(f'"{specification}" is not a format. Use .2u, .3f, dms, ± or .2u±.')
    if style["dms"] and not unit.is_angle:
        raise UnitError(
            f"Only an angle can be written in degrees, minutes and seconds, not {unit}."
        )
    if np.ndim(value):
        text = np.array2string(
            np.arange(value.size).reshape(value.shape),
            separator=", ",
            formatter={
                "int": lambda i: _one(float(value.flat[i]), float(uncertainty.flat[i]), unit, style)
            },
        )
    else:
        text = _one(float(value), float(uncertainty), unit, style)
    if unit.powers and not style["dms"]:
        bare_pair = style["sign"] and not text.startswith(("(", "["))
        text = f"({text}) {symbol(unit)}" if bare_pair else f"{text} {symbol(unit)}"
    return format(text, style["layout"])
