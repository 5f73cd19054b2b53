"""Uncertain inputs from stated standard uncertainties."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from geounc.errors import InputError, UnitError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.elementwise import common_shape
from geounc.uncertainty.graph import Floats, Gather
from geounc.uncertainty.inputs import Correlated, Distribution, Independent, Label
from geounc.uncertainty.numeric import Numeric
from geounc.units.algebra import ONE, Unit, convert, difference, is_named_ratio
from geounc.units.angles import looks_like_dms
from geounc.units.quantities import as_magnitude, read_quantity, read_value, to_quantity
from geounc.units.text import split_uncertainty

_ROUNDING = 1e-10
_RELATIVE = 'For a share of the value, use from_specification(value, "1 % of reading").'


def read_spread(spread: Any, unit: Unit, what: str, bare: bool = True) -> Any:
    """An uncertainty or a half-width as a difference in the value's unit.

    A plain number is in that unit if ``bare`` allows it.
    """
    magnitude, own = read_quantity(spread, what, spread=True)
    if magnitude < 0 if type(magnitude) is float else (magnitude < 0).any():
        raise InputError(f"The {what} {np.min(magnitude):g} is negative. Give zero or more.")
    if own is None:
        if not bare and unit.powers and np.any(magnitude):
            raise UnitError(
                f"The value is in {unit} but the {what} has no unit. Give it one, or pass unit=."
            )
        return magnitude
    try:
        return convert(magnitude, own, difference(unit))
    except UnitError as error:
        advice = f" {_RELATIVE}" if is_named_ratio(own) else ""
        raise UnitError(f"The {what} does not fit the value. {error}{advice}") from None


def _refuse_ambiguous_ratio(value: Any, spread: Any, what: str) -> None:
    """For the plain number 250, "1 %" could be 0.01 or 2.5. Near 1 both agree, and 0 is clear."""
    own = read_quantity(spread, what, spread=True)[1]
    if own and is_named_ratio(own) and np.any((value != 0) & (abs(abs(value) - 1) > 0.01)):
        raise UnitError(
            f'The {what} in {own} may be relative or absolute. If it is absolute, pass unit="". '
            + _RELATIVE
        )


def read_dof(dof: Any) -> Any:
    if type(dof) in (float, int) and dof > 0:
        return float(dof)
    try:
        array = np.array(dof, float)
    except (TypeError, ValueError):
        array = np.array(math.nan)
    if not (array > 0).all():
        raise InputError(f"The degrees of freedom must be above zero, not {dof!r:.60}.")
    return array if array.ndim else float(array)


def read_label(label: Any, count: int) -> Label:
    if label is None or isinstance(label, str):
        return label
    names = tuple(str(each) for each in np.ravel(label))
    if len(names) != count:
        raise InputError(f"There are {count} values but {len(names)} labels. Give one for each.")
    return names


def independent(
    value: Any,
    uncertainty: Any,
    unit: Unit,
    dof: Any = math.inf,
    label: Label = None,
    distribution: Distribution = "normal",
) -> Uncertain:
    """A new input from checked magnitudes."""
    dof, count = read_dof(dof), 1
    if not type(value) is type(uncertainty) is type(dof) is float:
        shapes = (np.shape(each) for each in (value, uncertainty, dof))
        shape = common_shape("The value, its uncertainty and dof", *shapes)
        if np.shape(value) != shape:
            value = np.broadcast_to(value, shape).copy()
        count = math.prod(shape)
    block = Independent(value, uncertainty, unit, dof, read_label(label, count), distribution)
    return Uncertain(value, unit, {block: 1.0})


def read_input(
    value: Any, spread: Any, unit: Any, what: str, label: Label
) -> tuple[Any, Any, Unit]:
    """The magnitudes of a value and its spread, and their unit. Errors carry the label."""
    try:
        if isinstance(value, Numeric):
            raise InputError("The value is already uncertain. Add a term such as measured(0, u).")
        magnitude, found = read_value(value, unit)
        if unit is None and found is ONE and type(spread) is not float:
            _refuse_ambiguous_ratio(magnitude, spread, what)
        return magnitude, read_spread(spread, found, what, unit is not None), found
    except InputError as error:
        if isinstance(label, str):
            raise type(error)(f"{label}: {error}") from None
        raise


def measured(
    value: Any,
    uncertainty: Any = None,
    *,
    unit: Any = None,
    dof: Any = math.inf,
    label: Label = None,
) -> Uncertain:
    """An input with a standard uncertainty, independent of all others.

    Give text (``"250 m", "5 mm"`` or ``"250 m ± 5 mm"``), pint quantities, or numbers with
    ``unit``. The elements of an array are independent of each other. ``label`` names the input
    in budgets; a list names each element.
    """
    if uncertainty is None:
        if isinstance(value, str):
            value, uncertainty = split_uncertainty(value)
        if uncertainty is None:
            raise InputError(
                f'{value!r:.60} has no uncertainty. Write measured("250 m", "5 mm"), or give 0.'
            )
        own = None if looks_like_dms(value) else read_quantity(value, "value")[1]
        if own and read_quantity(uncertainty, "uncertainty")[1] is None:
            uncertainty = to_quantity(read_quantity(uncertainty, "uncertainty")[0], own)
    magnitude, spread, found = read_input(value, uncertainty, unit, "uncertainty", label)
    return independent(magnitude, spread, found, dof, label)


def _square(matrix: Any, count: int, what: str) -> Floats:
    result = as_magnitude(matrix, what)
    if what == "correlation" and count == 2 and np.ndim(result) == 0:
        result = np.array([[1, result], [result, 1]])
    if np.shape(result) != (count, count):
        raise InputError(
            f"The {what} matrix has the shape {np.shape(result)}, but {count} values need "
            f"{count} × {count}."
        )
    return np.asarray(result)


def _check_correlation(matrix: Floats, what: str) -> None:
    if np.abs(matrix - matrix.T).max() > _ROUNDING:
        i, j = np.unravel_index(np.abs(matrix - matrix.T).argmax(), matrix.shape)
        raise InputError(f"The {what} matrix is not symmetric: [{i}, {j}] is not [{j}, {i}].")
    lowest = np.linalg.eigvalsh(matrix)[0]
    if lowest < -_ROUNDING * len(matrix):
        raise InputError(
            f"The {what} matrix is not positive semi-definite (as correlations, it has the "
            f"eigenvalue {lowest:.3g}), so some result would get a negative variance. "
            "Check its signs, and that no correlation lies outside −1 to 1."
        )


def _from_covariance(covariance: Any, count: int) -> Floats:
    matrix = _square(covariance, count, "covariance")
    variances = np.diag(matrix)
    if (variances < 0).any() or matrix[variances == 0].any():
        raise InputError(
            "The covariance matrix is not positive semi-definite: a variance is negative, or is "
            "zero while its covariances are not."
        )
    scale = np.sqrt(np.where(variances > 0, variances, 1))
    _check_correlation(matrix / np.outer(scale, scale), "covariance")
    return matrix


def _from_correlation(spreads: Sequence[float], correlation: Any) -> Floats:
    matrix = _square(correlation, len(spreads), "correlation")
    if np.abs(np.diag(matrix) - 1).max() > _ROUNDING:
        raise InputError(
            "A correlation matrix has ones on its diagonal. Pass a covariance as covariance=."
        )
    _check_correlation(matrix, "correlation")
    return np.asarray(matrix * np.outer(spreads, spreads))


def per_value(given: Any, count: int, what: str) -> list[Any]:
    """One item for each value, from a sequence of them or from one for all."""
    if isinstance(given, str) or (not isinstance(given, list | tuple) and not np.ndim(given)):
        return [given] * count
    if len(given) != count:
        raise InputError(f"There are {count} values but {len(given)} {what}. Give one for each.")
    return list(given)


def joint(
    values: Floats,
    covariance: Floats,
    units: Sequence[Unit],
    dof: Any,
    label: Label,
    from_fit: bool = False,
) -> tuple[Uncertain, ...]:
    """New correlated inputs from checked magnitudes."""
    dof = read_dof(dof)
    if np.shape(dof) not in ((), values.shape):
        raise InputError(f"There are {len(values)} values but {np.size(dof)} degrees of freedom.")
    symmetric = (covariance + covariance.T) / 2
    block = Correlated(values, symmetric, units, dof, read_label(label, len(values)), from_fit)
    return tuple(
        Uncertain(float(value), unit, {Gather(block, np.array([index])): 1.0})
        for index, (value, unit) in enumerate(zip(values, units, strict=True))
    )


def correlated(
    values: Any,
    uncertainties: Any = None,
    correlation: Any = None,
    *,
    covariance: Any = None,
    unit: Any = None,
    dof: Any = math.inf,
    label: Label = None,
) -> tuple[Uncertain, ...]:
    """Correlated scalar inputs, from uncertainties and a correlation matrix, or a ``covariance``.

    Singular matrices are valid. ``unit`` and ``label`` are one for all or one for each. A single
    ``dof`` states that all come from one sample; a list, that each was estimated on its own.
    """
    if isinstance(values, str) or not _length(values):
        raise InputError("correlated() needs a list of values, such as [1.0, 2.0].")
    stated = (uncertainties is not None, correlation is not None, covariance is not None)
    if stated not in ((True, True, False), (False, False, True)):
        raise InputError("Give correlated() uncertainties and a correlation, or covariance= alone.")
    count = len(values)
    spreads = per_value(0 if uncertainties is None else uncertainties, count, "uncertainties")
    given = zip(values, spreads, per_value(unit, count, "units"), strict=True)
    magnitudes, spreads, units = zip(
        *(read_input(*each, "uncertainty", label) for each in given), strict=True
    )
    if any(np.ndim(each) for each in (*magnitudes, *spreads)):
        raise InputError("correlated() takes one number for each value and each uncertainty.")
    if covariance is None:
        matrix = _from_correlation(spreads, correlation)
    elif read_quantity(covariance, "covariance")[1] is None:
        matrix = _from_covariance(covariance, count)
    else:
        raise UnitError("Give covariance= as plain numbers, in the units of the values.")
    return joint(np.array(magnitudes), matrix, units, dof, label)


def _length(values: Any) -> int:
    try:
        return len(values)
    except TypeError:
        return 0
