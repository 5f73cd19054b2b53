"""Roots of implicit equations, with their uncertainty."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from geounc.errors import ConvergenceError, InputError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.create import independent
from geounc.uncertainty.draws import Draws
from geounc.uncertainty.elementwise import common_shape
from geounc.uncertainty.graph import Floats
from geounc.uncertainty.history import LOST
from geounc.uncertainty.jacobian import jacobian
from geounc.uncertainty.numeric import Numeric, UndrawnError
from geounc.units.algebra import ONE, Unit

_TOLERANCE, _SHORT_STEP = 1e-10, 1e-3
_MAX_STEPS, _MAX_HALVINGS = 200, 40
_MAX_DRAWN_SYSTEM = 20


class _Equation:
    """f(x) = 0, with x as a table of unknowns by draws. Linear propagation has one column."""

    def __init__(
        self, function: Callable[..., Any], start: Numeric, arguments: Sequence[Any]
    ) -> None:
        self.function, self.arguments, self.kind = function, arguments, type(start)
        self.unit: Unit = start._unit
        first = self.misfit(start)
        self.shape = common_shape("solve", start.shape, first.shape)
        if self.shape != first.shape:
            raise InputError(
                f"solve has unknowns of shape {start.shape} but equations of shape {first.shape}. "
                "Give one equation for each unknown."
            )
        full = np.broadcast_to(start._value, np.broadcast(start._value, first._value).shape)
        self.start: Floats = full.reshape(first.size, -1).astype(float)
        self.coupled = False

    def misfit(self, x: Numeric) -> Any:
        result = self.function(x, *self.arguments)
        if isinstance(result, list | tuple):
            result = [self.kind._lift(each)._rescaled(1.0, 0.0, ONE) for each in result]
        return self.kind._lift(result)._rescaled(1.0, 0.0, ONE)

    def residuals(self, x: Floats) -> Floats:
        """NaN stands for a point outside the function's domain."""
        raise NotImplementedError

    def slopes(self, x: Floats, residuals: Floats) -> Floats:
        """(unknowns, draws) for separate equations, (draws, equations, unknowns) for a system."""
        raise NotImplementedError


class _Linear(_Equation):
    def shaped(self, x: Floats) -> Any:
        return x.reshape(self.shape) if self.shape else x.item()

    def residuals(self, x: Floats) -> Floats:
        try:
            value = self.misfit(Uncertain._exact(self.shaped(x), self.unit))._value
        except InputError:
            return np.full(x.shape, np.nan)
        return np.reshape(value, x.shape)

    def slopes(self, x: Floats, residuals: Floats) -> Floats:
        probe = independent(self.shaped(x), 1.0, self.unit)
        derivatives, _ = jacobian([self.misfit(probe)._node(), probe._node()])
        matrix = derivatives[: len(x)][:, derivatives[len(x) :].indices]
        self.coupled = matrix.count_nonzero() > np.count_nonzero(matrix.diagonal())
        return np.asarray(matrix.toarray()[None] if self.coupled else matrix.diagonal()[:, None])


class _Drawn(_Equation):
    def shaped(self, x: Floats) -> Draws:
        return Draws(x.reshape(*self.shape, -1), self.unit)

    def residuals(self, x: Floats) -> Floats:
        return np.broadcast_to(self.misfit(self.shaped(x))._flat(), x.shape)

    def slopes(self, x: Floats, residuals: Floats) -> Floats:
        """Differences will do here, since they steer the search and not the result."""
        step = 1e-7 * np.where(x == 0, 1, np.abs(x) + 1e-3 * np.abs(self.start))
        if not 1 < len(x) <= _MAX_DRAWN_SYSTEM:
            return (self.residuals(x + step) - residuals) / step
        columns = [
            (self.residuals(x + step * chosen[:, None]) - residuals) / step[index]
            for index, chosen in enumerate(np.eye(len(x)))
        ]
        self.coupled = True
        return np.array(columns).T


def _newton_step(slopes: Floats, residuals: Floats) -> Floats:
    try:
        if slopes.ndim == 3:
            step = np.linalg.solve(slopes, residuals.T[..., None])[..., 0].T
        else:
            step = residuals / slopes
        if np.isfinite(step).all():
            return np.asarray(step)
    except np.linalg.LinAlgError:
        pass
    raise ConvergenceError(
        "solve met a point where the equation is flat or undefined. Try another starting value."
    )


def _find_root(equation: _Equation) -> tuple[Floats, Any]:
    """Newton's method, with steps halved until the next one would be shorter.

    Also returns where the root is multiple: there the slope still changes in the last steps.
    """

    def length(step: Floats) -> Floats:
        size = np.abs(step) / (np.abs(x) + scale)
        return np.asarray(size.max(axis=0, keepdims=True) if equation.coupled else size)

    x, scale = equation.start, np.where(equation.start == 0, 1, np.abs(equation.start))
    residuals = equation.residuals(x)
    slopes, multiple = equation.slopes(x, residuals), np.zeros(x.shape, bool)
    for _ in range(_MAX_STEPS):
        step = _newton_step(slopes, residuals)
        share = np.ones(x.shape)
        for _ in range(_MAX_HALVINGS):
            trial = equation.residuals(x - share * step)
            next_length = length(_newton_step(slopes, np.where(np.isfinite(trial), trial, 0)))
            worse = (next_length >= length(step)) | ~np.isfinite(length(trial))
            at_rounding = worse & (length(step) <= _TOLERANCE)
            if (at_rounding | ~worse).all():
                break
            share = np.where(worse & ~at_rounding, share / 2, share)
        else:
            break
        x, before, residuals = x - share * step, residuals, trial
        slopes = equation.slopes(x, residuals)
        # Under a new slope, the step that the old residuals ask for would be much longer.
        changed = length(_newton_step(slopes, before)) > 1.1 * length(step)
        multiple = np.where(step == 0, multiple, changed & (length(step) < _SHORT_STEP))
        if (at_rounding | (np.abs(step) <= _TOLERANCE * np.abs(x))).all():
            return x, multiple
    raise ConvergenceError(
        "solve found no root. Check that the equation has one, and start closer to it."
    )


def _propagate_to_root(equation: _Linear) -> Uncertain:
    """dx = −(∂f/∂x)⁻¹ df, by the implicit function theorem."""
    x, multiple = _find_root(equation)
    slopes = equation.slopes(x, x)
    if multiple.any():
        raise InputError("The equation is flat at its root, so linear propagation does not apply.")
    root = equation.shaped(x)
    misfit = equation.misfit(Uncertain._exact(root, equation.unit))
    if equation.coupled:
        change = (-np.linalg.inv(slopes[0]) @ misfit.ravel()).reshape(equation.shape)
    else:
        change = misfit / equation.shaped(-slopes)
    return Uncertain(root, equation.unit, change._terms, LOST if change._terms else None)


def solve(function: Callable[..., Any], start: Any, *arguments: Any) -> Any:
    """The x near ``start`` for which ``function(x, *arguments)`` is zero, with its uncertainty.

    x has the unit of ``start``. Arrays are solved element by element, or as one system where the
    equations share unknowns. It also works inside a model for ``monte_carlo``.
    """
    if not callable(function):
        raise InputError("solve needs a function, as in solve(lambda x, a: x**2 - a, 1.0, a).")
    with np.errstate(all="ignore"):
        try:
            guess = Uncertain._lift(start)
            exact = Uncertain._exact(guess._value, guess._unit)
            return _propagate_to_root(_Linear(function, exact, arguments))
        except UndrawnError:
            drawn = start if isinstance(start, Draws) else Draws._exact(guess._value, guess._unit)
        equation = _Drawn(function, drawn, arguments)
        return equation.shaped(_find_root(equation)[0])
