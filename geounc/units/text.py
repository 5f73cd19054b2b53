"""Numbers with units as surveyors write them, read without importing pint."""

import math
import re
from typing import Literal

from geounc.errors import InputError, UnitError
from geounc.units.angles import looks_like_dms, parse_dms

Kind = Literal["length", "angle", "ratio", "pressure", "temperature", "temperature difference"]

_FOOT, _US_FOOT = 0.3048, 1200 / 3937
_GON, _DEGREE = math.pi / 200, math.pi / 180
_MM_HG = 133.322387415

LENGTH_UNITS = {"m": 1.0, "ft": _FOOT, "us-ft": _US_FOOT}
"""Metres per unit."""

ANGLE_UNITS = {
    "gon": _GON,
    "mgon": _GON / 1e3,
    "cc": _GON / 1e4,
    "deg": _DEGREE,
    "arcmin": _DEGREE / 60,
    "arcsec": _DEGREE / 3600,
    "rad": 1.0,
    "mrad": 1e-3,
    "mil": math.tau / 6400,
}
"""Radians per unit."""

# Each row: the kind, the size in SI, the same unit in pint's words, and its spellings.
_TABLE: tuple[tuple[Kind, float, str, str], ...] = (
    ("length", 1.0, "meter", "m metre metres meter meters"),
    ("length", 1e3, "kilometer", "km kilometre kilometres kilometer kilometers"),
    ("length", 1e-2, "centimeter", "cm centimetre centimetres centimeter centimeters"),
    ("length", 1e-3, "millimeter", "mm millimetre millimetres millimeter millimeters"),
    ("length", 1e-6, "micrometer", "um µm μm micrometre micrometer"),
    ("length", 1e-9, "nanometer", "nm nanometre nanometer"),
    ("length", _FOOT, "foot", "ft foot feet ift"),
    ("length", _US_FOOT, "survey_foot", "us-ft usft us_ft US-ft USft ftUS sft survey_foot"),
    ("length", 0.0254, "inch", "in inch inches"),
    ("angle", _GON, "grade", "gon gons grad grads grade"),
    ("angle", _GON / 1e2, "centigrade", "cgon"),
    ("angle", _GON / 1e3, "milligrade", "mgon milligon"),
    ("angle", _GON / 1e4, "decimilligrade", "cc"),
    ("angle", _DEGREE, "degree", "deg ° º degree degrees"),
    ("angle", _DEGREE / 60, "arcminute", "arcmin ' ′ arcminute arcminutes"),
    ("angle", _DEGREE / 3600, "arcsecond", "arcsec \" ″ ” '' arcsecond arcseconds"),
    ("angle", 1.0, "radian", "rad radian radians"),
    ("angle", 1e-3, "milliradian", "mrad"),
    ("angle", 1e-6, "microradian", "urad µrad μrad"),
    ("angle", math.tau / 6400, "", "mil mils"),
    ("ratio", 1e-6, "ppm", "ppm"),
    ("ratio", 1e-6, "millimeter / kilometer", "mm/km"),
    ("ratio", 1e-2, "percent", "% percent"),
    ("ratio", 1e-3, "permille", "‰ permille"),
    ("pressure", 1.0, "pascal", "Pa"),
    ("pressure", 1e2, "hectopascal", "hPa hpa"),
    ("pressure", 1e3, "kilopascal", "kPa"),
    ("pressure", 1e2, "millibar", "mbar mb millibar"),
    ("pressure", 1e5, "bar", "bar"),
    ("pressure", _MM_HG, "millimeter_Hg", "mmHg mmhg"),
    ("pressure", _MM_HG * 25.4, "inch_Hg", "inHg inhg"),
    ("pressure", 101325 / 760, "torr", "torr Torr"),
    ("pressure", 6894.757293168363, "psi", "psi"),
    ("temperature", 1.0, "kelvin", "K kelvin"),
    ("temperature", 1.0, "degree_Celsius", "degC °C ºC ℃ celsius Celsius"),
    ("temperature", 5 / 9, "degree_Fahrenheit", "degF °F ºF ℉ fahrenheit Fahrenheit"),
    ("temperature difference", 1.0, "delta_degree_Celsius", "delta_degC Δ°C"),
    ("temperature difference", 5 / 9, "delta_degree_Fahrenheit", "delta_degF Δ°F"),
)
_SPELLINGS = {word: row[:3] for row in _TABLE for word in row[3].split()}
_ZERO_IN_KELVIN = {"degree_Celsius": 273.15, "degree_Fahrenheit": 459.67 * 5 / 9}
# These are coulombs, farads and seconds of time unless the caller says what it expects.
_IN_CONTEXT = {
    "temperature": {"C": "degC", "F": "degF"},
    "temperature difference": {"C": "degC", "F": "degF"},
    "angle": {"sec": "arcsec"},
}
_EXAMPLES = {
    "length": "mm, m, ft or us-ft",
    "angle": "gon, mgon, cc, deg or arcsec",
    "ratio": "ppm, mm/km or %",
    "pressure": "hPa, mbar, mmHg or inHg",
    "temperature": "degC, degF or K",
    "temperature difference": "K, degC or degF",
}

PINT_NAMES = {word: name for word, (_, _, name) in _SPELLINGS.items() if name}
"""What each spelling means to pint, which reads some of them (cc, mb, usft) as something else."""

_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII)
_CONCISE = re.compile(r"\s*([+-]?\d+(?:\.(\d*))?)\((\d+(\.\d+)?)\)([eE][+-]?\d+)?(.*)", re.ASCII)
_PLUS_MINUS = re.compile(r"\+/?-|±")


def split_number(text: str) -> tuple[float, str]:
    """Split ``"12.5 m"`` into its finite number and the unit's text, which may be empty."""
    match = _NUMBER_AND_UNIT.fullmatch(text.strip().replace("−", "-").replace("\xa0", " "))
    if not match:
        raise InputError(f'"{text}" does not start with a number. Write it like "12.5 m".')
    number, unit = float(match[1]), match[2]
    if unit.startswith(","):
        raise InputError(f'"{text}" has a comma. Use a decimal point and no thousands separator.')
    if re.match(r"[\d.]", unit) and not re.match(r"1\s*/", unit):
        raise InputError(f'"{text}" is not one number followed by a unit.')
    if not math.isfinite(number):
        raise InputError(f'"{text}" is too large to be a number.')
    return number, unit


def split_uncertainty(text: str) -> tuple[str, str | None]:
    """Split ``"15 degC +- 1 K"`` at the sign. In ``"15 ± 1 degC"`` both halves get the unit.

    The concise ``"249.229(7) m"`` is split too.
    """
    if match := _CONCISE.fullmatch(text):
        value, decimals, digits, point, exponent, unit = match.groups("")
        power = int(exponent[1:] or 0) - (0 if point else len(decimals))
        return f"{value}{exponent} {unit}".strip(), f"{digits}e{power} {unit}".strip()
    halves = [half.strip() for half in _PLUS_MINUS.split(text)]
    if len(halves) == 1:
        return text, None
    if len(halves) > 2 or not all(halves):
        raise InputError(f'"{text}" is not a value and an uncertainty, like "15 degC +- 1 K".')
    value, uncertainty = halves
    if value.startswith("(") and ")" in uncertainty:
        # In "(1.2 ± 0.1)e-5 m" the power of ten belongs to both.
        exponent = re.search(r"\)([eE][+-]?\d+)?", uncertainty)[1] or ""  # type: ignore[index]
        uncertainty = re.sub(r"\s*\)" + re.escape(exponent), f"{exponent} ", uncertainty, count=1)
        value = value[1:].strip() + exponent
    if not looks_like_dms(value) and not split_number(value)[1]:
        value = f"{value} {split_number(uncertainty)[1]}".strip()
    return value, uncertainty


def _article(kind: str) -> str:
    return f"an {kind}" if kind == "angle" else f"a {kind}"


def unit_in_context(unit: str, kind: str) -> str:
    """Resolve a spelling, such as ``C``, that is clear only when the kind is known."""
    return _IN_CONTEXT.get(kind, {}).get(unit, unit)


def _to_si(text: str, number: float, unit: str, kind: Kind) -> float:
    wanted = f"{_article(kind)} in {_EXAMPLES[kind]}"
    if not unit:
        if kind == "ratio" or (number == 0 and kind != "temperature"):
            return number
        raise UnitError(f'"{text}" has no unit. Give {wanted}.')
    entry = _SPELLINGS.get(unit_in_context(unit.replace(" ", ""), kind))
    if entry is None:
        raise UnitError(f'"{text}" has the unknown unit "{unit}". Give {wanted}.')
    found, factor, name = entry
    if found == kind == "temperature":
        kelvin = number * factor + _ZERO_IN_KELVIN.get(name, 0.0)
        if kelvin < 0:
            raise InputError(f'"{text}" is below absolute zero.')
        return kelvin
    if found == kind or (found, kind) == ("temperature", "temperature difference"):
        return number * factor
    raise UnitError(f'"{text}" is {_article(found)} in {unit}. Give {wanted}.')


def parse_si(text: str, kind: Kind, default_unit: str | None = None) -> float:
    """Read a quantity of a known kind as metres, radians, a plain ratio, pascals or kelvins.

    A bare number is in ``default_unit``, which for angles may be ``"dms"``. Without one, only a
    ratio or a zero may go without a unit.
    """
    if _PLUS_MINUS.search(text):
        raise InputError(f'"{text}" cannot have an uncertainty here. Give the value alone.')
    if kind == "angle" and looks_like_dms(text):
        return parse_dms(text)
    number, unit = split_number(text)
    if not unit and default_unit == "dms":
        return parse_dms(text)
    return _to_si(text, number, unit or default_unit or "", kind)


def parse_si_with_uncertainty(text: str, kind: Kind) -> tuple[float, float]:
    """Read ``"15 degC +- 1 K"`` in SI. The uncertainty is a difference, and zero if absent."""
    value_text, spread_text = split_uncertainty(text)
    value = parse_si(value_text, kind)
    if spread_text is None:
        return value, 0.0
    spread_kind: Kind = "temperature difference" if kind == "temperature" else kind
    value_unit = None if looks_like_dms(value_text) else split_number(value_text)[1]
    spread = parse_si(spread_text, spread_kind, value_unit)
    if spread < 0:
        raise InputError(f'"{text}" has a negative uncertainty. Give zero or more.')
    return value, spread


def split_terms(text: str) -> list[str]:
    """Split a specification such as ``"±(5 mm + 5 ppm)"`` at its plus signs."""
    inner = re.sub(r"^\s*(?:\+/?-|±)", "", text).strip()
    if inner.startswith("(") and inner.endswith(")"):
        inner = inner[1:-1]
    return [term.strip() for term in re.split(r"(?<![\d.][eE])\+", inner)]


def parse_distance_accuracy(text: str) -> tuple[float, float]:
    """Read ``"5 mm + 5 ppm"`` as metres and a ratio. Either term may be left out."""
    advice = 'Write a distance accuracy like "5 mm + 5 ppm".'
    found: dict[Kind, float] = {}
    for term in split_terms(text):
        if not _NUMBER_AND_UNIT.fullmatch(term):
            raise InputError(f'"{text}" has a term that is not a number with a unit. {advice}')
        number, unit = split_number(term)
        if number == 0 and not unit:
            continue
        kind, factor, _ = _SPELLINGS.get(unit.replace(" ", ""), (None, 0.0, ""))
        if kind not in ("length", "ratio"):
            raise UnitError(f'In "{text}", "{term}" is neither a length nor a ratio. {advice}')
        if kind in found:
            raise InputError(f'"{text}" has two terms that are each {_article(kind)}. {advice}')
        if number < 0:
            raise InputError(f'"{text}" has a negative term. Give zero or more.')
        found[kind] = number * factor
    return found.get("length", 0.0), found.get("ratio", 0.0)
