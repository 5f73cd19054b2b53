"""Units as small interned objects, so that arithmetic never waits for pint.

pint defines every unit. It is imported on first need, asked once per unit, and never changed.
Unlike pint, this module keeps angles apart from ratios.
"""

import math
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from geounc.errors import UnitError
from geounc.units.text import PINT_NAMES

Powers = tuple[tuple[str, float], ...]

_NAMED_RATIOS = {"ppm", "percent", "permille"}
_CYCLES = {"hertz", "turn", "revolutions_per_minute", "revolutions_per_second"}
_SYMBOLS = {
    "grade": "gon",
    "centigrade": "cgon",
    "milligrade": "mgon",
    "decimilligrade": "cc",
    "cubic_centimeter": "cm³",
    "survey_foot": "us-ft",
    "delta_degree_Celsius": "Δ°C",
    "delta_degree_Fahrenheit": "Δ°F",
}
_WORD = re.compile(r"(?i:us-ft)|[^\W\d]\w*")
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_outranking_types: list[type] = []


@dataclass(frozen=True, slots=True, eq=False)
class Unit:
    """A product of pint's units. Equal units are the same object.

    A magnitude x is ``x * factor + offset`` in root units. ``angle`` is the power of the radian,
    which ``dimension`` leaves out.
    """

    powers: Powers
    factor: float = 1.0
    offset: float = 0.0
    dimension: Powers = ()
    angle: float = 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.powers,)

    def __str__(self) -> str:
        return symbol(self) or "a plain number"

    @property
    def is_angle(self) -> bool:
        return self.angle == 1 and not self.dimension

    def mentions(self, names: set[str]) -> bool:
        return any(name.endswith(each) for name, _ in self.powers for each in names)


ONE = Unit(())
RADIAN = Unit((("radian", 1),), angle=1)


def outrank_quantities(kind: type) -> None:
    """Make pint hand ``quantity * x`` over to this type, as it does for xarray and pandas."""
    _outranking_types.append(kind)
    _pint.cache_clear()
    if "pint" in sys.modules:
        _pint()


@cache
def _pint() -> Any:
    import pint
    import pint.compat

    upcast: Any = pint.compat.upcast_type_map
    upcast.update({f"{kind.__module__}.{kind.__qualname__}": kind for kind in _outranking_types})
    return pint


def registry() -> Any:
    """pint's application registry as it is now."""
    return _pint().get_application_registry().get()


def _collect(powers: Iterable[tuple[str, float]]) -> Powers:
    total: dict[str, float] = {}
    for name, power in powers:
        total[name] = total.get(name, 0) + power
    # Thirds must add up to whole powers again.
    tidy = ((name, round(p) if abs(p - round(p)) < 1e-9 else p) for name, p in total.items())
    return tuple(sorted((name, power) for name, power in tidy if power))


@cache
def _define(name: str) -> tuple[float, float, Powers]:
    """The factor, the offset and the root units of one of pint's names."""
    units = registry()
    try:
        zero, one, two = (units.Quantity(x, name).to_root_units() for x in (0.0, 1.0, 2.0))
    except _pint().UndefinedUnitError:
        raise UnitError(f'"{name}" is not defined in pint\'s application registry.') from None
    if not math.isclose(two.magnitude - one.magnitude, one.magnitude - zero.magnitude):
        raise UnitError(f'"{name}" is a logarithmic unit. Give the value as a plain number.')
    factor = units.Quantity(1.0, f"delta_{name}").to_root_units() if zero.magnitude else one
    return float(factor.magnitude), float(zero.magnitude), tuple(one.unit_items())


@cache
def _intern(powers: Powers) -> Unit:
    if powers in (ONE.powers, RADIAN.powers):
        return RADIAN if powers else ONE
    factor, offset, roots = 1.0, 0.0, list[tuple[str, float]]()
    for name, power in powers:
        size, offset, root = _define(name)
        if offset and powers != ((name, 1),):
            raise UnitError(f"{name} cannot be part of a compound unit. Use K or delta_{name}.")
        factor *= size**power
        roots += [(each, exponent * power) for each, exponent in root if each != "count"]
    dimension = dict(_collect(roots))
    angle = dimension.pop("radian", 0)
    return Unit(powers, factor, offset, tuple(dimension.items()), angle)


@cache
def from_powers(powers: Powers) -> Unit:
    """The unit with these names and powers, as ``unit_items()`` of a quantity lists them."""
    return _intern(_collect(powers))


def _restore(powers: Powers) -> Unit:
    _pint()
    return from_powers(powers)


@lru_cache(maxsize=1024)
def unit_named(text: str) -> Unit:
    """Read a unit. Where surveyors and pint disagree (cc, mb, usft), the surveyors win."""
    _pint()
    text = text.strip()
    if not text:
        return ONE
    if {"mil", "mils"} & set(_WORD.findall(text)):
        # pint's mil is a tenth of the 6400 to a turn that instruments use.
        raise UnitError(f'"{text}" is ambiguous. Give an angle in mrad or deg, a length in thou.')
    spelled = PINT_NAMES.get(text) or _WORD.sub(lambda m: PINT_NAMES.get(m[0], m[0]), text)
    try:
        # pint drops commas and reads what follows "#" as a comment.
        if re.search(r"[,#;]", spelled):
            raise ValueError(spelled)
        powers = tuple(registry().Quantity(1, registry().parse_units(spelled)).unit_items())
    except Exception as error:  # pint's parser raises many unrelated types.
        raise UnitError(
            f'"{text}" is not a known unit. Examples: mm, us-ft, gon, arcsec, ppm, hPa, degC, mV/K.'
        ) from error
    return from_powers(powers)


def _refuse_offset(unit: Unit) -> None:
    if unit.offset:
        raise UnitError(
            f"A temperature in {unit} cannot be multiplied, divided or summed, because its zero is "
            f'arbitrary. Subtract a reference temperature, or use .to("K") or .in_units_of(...).'
        )


def product(first: Unit, second: Unit) -> Unit:
    _refuse_offset(first)
    _refuse_offset(second)
    return from_powers(first.powers + second.powers)


def power(unit: Unit, exponent: float) -> Unit:
    _refuse_offset(unit)
    return from_powers(tuple((name, each * exponent) for name, each in unit.powers))


def quotient(first: Unit, second: Unit) -> Unit:
    return product(first, power(second, -1))


@cache
def difference(unit: Unit) -> Unit:
    """The unit of a difference, and so of an uncertainty: Δ°C for °C, otherwise the unit itself."""
    return from_powers(((f"delta_{unit.powers[0][0]}", 1),)) if unit.offset else unit


def is_named_ratio(unit: Unit) -> bool:
    return unit.mentions(_NAMED_RATIOS) and not unit.dimension


def _mismatch(source: Unit, target: Unit, explicit: bool) -> str | None:
    """Why one unit cannot stand for the other, or None if it can."""
    if source.dimension != target.dimension:
        return "their dimensions differ"
    pair = (source, target)
    if any(a.offset and b.powers[0][0].startswith("delta_") for a, b in (pair, pair[::-1])):
        return "one is a temperature and the other a temperature difference"
    if source.angle == target.angle:
        return None
    if source.dimension:
        # A length times an angle is an arc. Only cycles hide a factor of 2π.
        cycles = source.mentions(_CYCLES) or target.mentions(_CYCLES)
        return "one counts cycles and the other an angle" if cycles else None
    named = source.mentions(_NAMED_RATIOS) or target.mentions(_NAMED_RATIOS)
    if not named and (explicit or source.factor == target.factor == 1):
        return None
    advice = "" if named else '. Give the number a unit, or use .to("rad") if it is an angle'
    return f"one is an angle and the other a ratio{advice}"


@cache
def conversion(source: Unit, target: Unit, explicit: bool = False) -> tuple[float, float]:
    """The scale and the shift that take a magnitude from one unit to the other.

    Angles and ratios stay apart, except that a plain number is as good as radians. An
    ``explicit`` conversion may also read a ratio of lengths as an angle, and back.
    """
    if source is target:
        return 1.0, 0.0
    if reason := _mismatch(source, target, explicit):
        raise UnitError(f"Cannot convert {source} to {target}: {reason}.")
    return source.factor / target.factor, (source.offset - target.offset) / target.factor


def convert(magnitude: Any, source: Unit, target: Unit, explicit: bool = False) -> Any:
    """A number or an array in another unit."""
    if source is target:
        return magnitude
    scale, shift = conversion(source, target, explicit)
    return magnitude * scale + shift if shift else magnitude * scale


@cache
def symbol(unit: Unit) -> str:
    """The unit as it is printed, such as ``mV/K²``. Empty for a plain number."""

    def spell(name: str, exponent: float) -> str:
        short = _SYMBOLS.get(name) or str(registry().get_symbol(name))
        if exponent != int(exponent):
            return f"{short}^{exponent:g}"
        return short if exponent == 1 else short + str(int(exponent)).translate(_SUPERSCRIPTS)

    above = "·".join(spell(name, each) for name, each in unit.powers if each > 0)
    below = [spell(name, -each) for name, each in unit.powers if each < 0]
    return "/".join([above or "1", *below]) if below else above
