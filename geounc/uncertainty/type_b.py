"""Type B evaluation: uncertainty from limits, certificates and specifications (JCGM 100, 4.3).

The value given to any of these may be uncertain already, such as a mean of readings. The new
effect is then added to it as a further input.
"""

import math
import re
from typing import Any

import numpy as np

from geounc.errors import InputError, UnitError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.create import independent, read_dof, read_input, read_spread
from geounc.uncertainty.dof import coverage_factor
from geounc.uncertainty.inputs import Distribution, Label
from geounc.units.algebra import ONE, Unit, convert, difference
from geounc.units.quantities import as_magnitude, read_quantity, read_value, to_quantity
from geounc.units.text import split_terms

_DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
_OF_READING = re.compile(r"\s*(?:of\s+)?(?:the\s+)?(?:reading|rdg|value)\.?$")


def _estimate(value: Any) -> Any:
    return value.value if isinstance(value, Uncertain) else value


def _effect(
    value: Any,
    spread: Any,
    divisor: Any,
    distribution: Distribution,
    unit: Any,
    dof: Any,
    label: Label,
) -> Uncertain:
    what = "half-width" if distribution in _DIVISORS else "uncertainty"
    magnitude, size, found = read_input(_estimate(value), spread, unit, what, label)
    if not isinstance(value, Uncertain):
        return independent(magnitude, size / divisor, found, dof, label, distribution)
    zero = abs(0.0 * magnitude)
    error = independent(zero, size / divisor, difference(found), dof, label, distribution)
    result: Uncertain = value._in(found) + error
    return result


def rectangular(
    value: Any, half_width: Any, *, unit: Any = None, dof: Any = math.inf, label: Label = None
) -> Uncertain:
    """Equally likely anywhere within ± ``half_width``: u = a/√3."""
    return _effect(value, half_width, _DIVISORS["rectangular"], "rectangular", unit, dof, label)


def triangular(
    value: Any, half_width: Any, *, unit: Any = None, dof: Any = math.inf, label: Label = None
) -> Uncertain:
    """Within ± ``half_width``, and likeliest in the middle: u = a/√6."""
    return _effect(value, half_width, _DIVISORS["triangular"], "triangular", unit, dof, label)


def arcsine(
    value: Any, half_width: Any, *, unit: Any = None, dof: Any = math.inf, label: Label = None
) -> Uncertain:
    """Cycling like a sine with the amplitude ``half_width``: u = a/√2."""
    return _effect(value, half_width, _DIVISORS["arcsine"], "arcsine", unit, dof, label)


def student(
    value: Any, uncertainty: Any, dof: Any, *, unit: Any = None, label: Label = None
) -> Uncertain:
    """Student's t, scaled so that its standard deviation is ``uncertainty``.

    For a t whose scale is the uncertainty, as that of a mean, use ``measured(..., dof=)``.
    """
    if np.any(read_dof(dof) <= 2):
        raise InputError(
            f"Student's t with {dof} degrees of freedom has no standard deviation. "
            "Use measured(value, scale, dof=...)."
        )
    return _effect(value, uncertainty, 1.0, "student", unit, dof, label)


def from_certificate(
    value: Any,
    expanded: Any,
    k: Any = None,
    *,
    probability: float | None = None,
    unit: Any = None,
    dof: Any = math.inf,
    label: Label = None,
) -> Uncertain:
    """A certificate's expanded uncertainty U with its coverage factor or probability: u = U/k."""
    if (k is None) == (probability is None):
        raise InputError("Give the certificate's coverage factor k or its probability, not both.")
    if probability is not None:
        k = coverage_factor(probability, read_dof(dof))
    factor = as_magnitude(k, "coverage factor")
    if np.any(factor <= 0):
        raise InputError(f"The coverage factor must be above zero, not {k}.")
    return _effect(value, expanded, factor, "normal", unit, dof, label)


def error_band(
    limit: Any, upper: Any = None, *, unit: Any = None, dof: Any = math.inf, label: Label = None
) -> Uncertain:
    """An error to add to a reading: rectangular within ± ``limit``, or from there to ``upper``."""
    low, found = read_value(limit, unit, "limit", spread=True)
    if upper is None:
        middle, half_width = 0.0, read_spread(low, found, "half-width")
    else:
        high, own = read_value(upper, unit, "limit", spread=True)
        high = convert(high, own, found)
        if np.any(high < low):
            raise InputError(f"The band from {limit} to {upper} is upside down. Swap its limits.")
        middle, half_width = (low + high) / 2, (high - low) / 2
    return independent(middle, half_width / math.sqrt(3), found, dof, label, "rectangular")


def _term_size(term: str, reading: Any, unit: Unit, bare: bool) -> Any:
    number = _OF_READING.sub("", term)
    size, own = read_quantity(number, "term", spread=True)
    is_ratio = own is not None and not own.dimension and not own.angle
    if number == term and is_ratio and unit.powers and not unit.dimension and not unit.angle:
        if own is not unit:
            raise UnitError(f'"{term}" may be relative or absolute. Write "{term} of reading".')
    elif number != term or is_ratio:
        return read_spread(size, ONE, "term") * convert(abs(reading), own or ONE, ONE)
    return read_spread(number, unit, "term", bare)


def from_specification(
    reading: Any,
    specification: str,
    *,
    distribution: Distribution = "rectangular",
    unit: Any = None,
    dof: Any = math.inf,
    label: Label = None,
) -> Uncertain:
    """A reading of an instrument that is specified like ``"0.5 % of reading + 0.5 K"``.

    The terms add up to a half-width, or to a standard uncertainty if ``distribution`` is normal.
    A percentage applies to the number as displayed, so give a reading in the display's unit.
    """
    if distribution != "normal" and distribution not in _DIVISORS:
        raise InputError(f'"{distribution}" is not one of normal, {", ".join(_DIVISORS)}.')
    magnitude, found = read_value(_estimate(reading), unit, "reading")
    try:
        terms = split_terms(str(specification))
        size = sum(_term_size(term, magnitude, found, unit is not None) for term in terms)
    except InputError as error:
        advice = 'Write a specification like "0.5 % of reading + 0.5 K".'
        raise type(error)(f'"{specification}": {error} {advice}') from None
    spread, divisor = to_quantity(size, difference(found)), _DIVISORS.get(distribution, 1.0)
    return _effect(reading, spread, divisor, distribution, found, dof, label)
