"""Least-squares fits whose parameters are correlated uncertain values."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.arguments import Holder
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.inputs import Label
from geounc.uncertainty.numeric import Numeric
from geounc.uncertainty.regression import regress
from geounc.uncertainty.run import whole_number
from geounc.units import algebra
from geounc.units.algebra import ONE, Unit, difference
from geounc.units.quantities import to_quantity

_IMPLAUSIBLE = 1e-3


@dataclass(frozen=True, slots=True, eq=False)
class Fit(Holder):
    """A fitted curve. Call it with an x to predict, or unpack it into its parameters.

    ``deviation`` is the residual standard deviation s, with ``dof`` degrees of freedom.
    ``chi_square`` is None unless the points were weighted by their uncertainties.
    """

    parameters: tuple[Uncertain, ...]
    residuals: Any = field(repr=False)
    deviation: Any
    dof: int
    chi_square: float | None
    _model: Callable[..., Any] = field(repr=False)
    _arguments: tuple[Uncertain, ...] = field(repr=False)

    def __call__(self, x: Any) -> Any:
        """The curve at x. Its uncertainty leaves out the scatter of a new observation."""
        return self._model(self._arguments[0]._lift(x), *self._arguments)

    def __iter__(self) -> Iterator[Uncertain]:
        return iter(self.parameters)

    def _with_values(self, change: Callable[[Any], Any]) -> "Fit":
        return replace(self, parameters=change(self.parameters), _arguments=change(self._arguments))


def _warn_of_misfit(chi_square: float | None, dof: int) -> None:
    from scipy.special import chdtrc

    if chi_square is not None and dof and chdtrc(dof, chi_square) < _IMPLAUSIBLE:
        warnings.warn(
            f"The points scatter {math.sqrt(chi_square / dof):.3g} times as much as their "
            "uncertainties allow, so those of the parameters are too small. Check the points and "
            "the model, or fit with weighted=False.",
            stacklevel=3,
        )


def fit(
    model: Callable[..., Any],
    x: Any,
    y: Any,
    start: Sequence[Any],
    *,
    weighted: bool | None = None,
    label: Label = "fit",
) -> Fit:
    """Fit y = model(x, *parameters) from starting values, which also give the parameters' units.

    Exact points have equal weights, and their scatter gives the uncertainty. Uncertain points are
    weighted by their full covariance, in x and y, and that alone is propagated. With
    ``weighted=False`` they have equal weights, and their uncertainty adds to that from the scatter.
    """
    x, y = Uncertain._lift(x), Uncertain._lift(y)
    if y.ndim != 1 or y.size not in x.shape:
        raise InputError(f"A fit needs one x for each y, not the shapes {x.shape} and {y.shape}.")
    guesses = [Uncertain._lift(each) for each in start] if np.iterable(start) else []
    if not guesses or any(each.shape for each in guesses):
        raise InputError("A fit needs a list with one starting value for each parameter.")
    if weighted is None:
        weighted = bool(x._terms or y._terms)
    found = regress(model, x, y, guesses, weighted, label)
    _warn_of_misfit(found.chi_square, found.dof)
    unit, squares = difference(y._unit), float(found.residuals @ found.residuals)
    deviation = to_quantity(math.sqrt(squares / found.dof), unit) if found.dof else None
    residuals = to_quantity(found.residuals, unit)
    parameters = found.parameters
    return Fit(parameters, residuals, deviation, found.dof, found.chi_square, model, parameters)


@dataclass(frozen=True, slots=True)
class _Polynomial:
    """A polynomial in x − centre. Far from the points, the powers of x itself lose all digits."""

    powers: range
    centre: float
    x_unit: Unit
    y_unit: Unit

    def __call__(self, x: Numeric, *coefficients: Uncertain) -> Any:
        number = x._in(self.x_unit)._rescaled(1.0, -self.centre, ONE)
        terms = zip(self.powers, coefficients, strict=True)
        total: Any = sum(each._rescaled(1.0, 0.0, ONE) * number**power for power, each in terms)
        return total._rescaled(1.0, 0.0, self.y_unit)

    def unit(self, power: int) -> Unit:
        per = algebra.power(difference(self.x_unit), power)
        return algebra.quotient(difference(self.y_unit), per) if power else self.y_unit

    def about(self, origin: float, coefficients: Sequence[Uncertain]) -> Iterator[Uncertain]:
        """The coefficients of the same curve in powers of x − origin (the binomial theorem)."""
        for low in self.powers:
            total: Any = sum(
                each._rescaled(
                    math.comb(high, low) * (origin - self.centre) ** (high - low), 0, ONE
                )
                for high, each in zip(self.powers, coefficients, strict=True)
                if high >= low
            )
            yield total._rescaled(1.0, 0.0, self.unit(low))


def fit_polynomial(
    x: Any,
    y: Any,
    degree: int,
    *,
    constant: bool = True,
    origin: Any = None,
    weighted: bool | None = None,
    label: str = "fit",
) -> Fit:
    """Fit y = a0 + a1 (x − origin) + a2 (x − origin)² + ..., with or without a0.

    The parameters come lowest power first. The origin defaults to zero in the unit of x. Weights
    are as in ``fit``.
    """
    x, y = Uncertain._lift(x), Uncertain._lift(y)
    powers = range(0 if constant else 1, whole_number(degree, "degree", 0 if constant else 1) + 1)
    if x.shape != y.shape or x.ndim != 1 or not x.size:
        raise InputError(f"A fit needs one x for each y, not the shapes {x.shape} and {y.shape}.")
    zero = 0.0 if origin is None else Uncertain._lift(origin)._in(x._unit)._constant()
    if not isinstance(zero, float):
        raise InputError("The origin of a polynomial must be one exact value.")
    curve = _Polynomial(powers, float(x._value.mean()) if constant else zero, x._unit, y._unit)
    design = np.power.outer(x._value - curve.centre, powers)
    scale = np.abs(design).max(axis=0) + np.finfo(float).tiny
    first = np.linalg.lstsq(design / scale, y._value)[0] / scale
    start = [Uncertain._exact(float(a), curve.unit(k)) for a, k in zip(first, powers, strict=True)]
    result = fit(curve, x, y, start, weighted=weighted, label=label)
    return replace(result, parameters=tuple(curve.about(zero, result.parameters)))


def fit_line(
    x: Any, y: Any, *, origin: Any = None, weighted: bool | None = None, label: str = "fit"
) -> Fit:
    """Fit y = intercept + slope · (x − origin). Weights are as in ``fit``."""
    return fit_polynomial(x, y, 1, origin=origin, weighted=weighted, label=label)
