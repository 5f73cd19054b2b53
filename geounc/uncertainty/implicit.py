"""Roots of implicit equations, with their uncertainty."""

import itertools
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

_TOLERANCE, _ROUNDING_STEP, _SHORT_STEP = 1e-10, 1e-6, 1e-3
_MAX_STEPS, _MAX_HALVINGS = 200, 40
_MAX_DRAWN_SYSTEM = 30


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
        self.scale: Floats = np.where(self.start == 0, 1, np.abs(self.start))
        self.coupled = False

    def length(self, step: Floats, x: Floats) -> Floats:
        """How long a step is beside the unknowns. A system has one length for each draw."""
        size = np.abs(step) / (np.abs(x) + self.scale)
        return np.asarray(size.max(axis=0, keepdims=True) if self.coupled else size)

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

    def _shares_unknowns(self, x: Floats, residuals: Floats, step: Floats) -> bool:
        """Any two unknowns differ in a bit of their index, so a few probes tell them all apart."""
        for bit, side in itertools.product(range((len(x) - 1).bit_length()), (0, 1)):
            moved = (np.arange(len(x)) >> bit) % 2 == side
            if (self.residuals(x + step * moved[:, None]) != residuals)[~moved].any():
                return True
        return False

    def slopes(self, x: Floats, residuals: Floats) -> Floats:
        """Differences will do here, since they steer the search and not the result."""
        step = 1e-5 * (np.abs(x) + 1e-2 * self.scale)
        if x is self.start:
            self.coupled = self._shares_unknowns(x, residuals, step)
        if not self.coupled:
            return (self.residuals(x + step) - residuals) / step
        if len(x) > _MAX_DRAWN_SYSTEM:
            raise InputError(
                f"Monte Carlo can solve a system of at most {_MAX_DRAWN_SYSTEM} unknowns."
            )
        columns = [
            (self.residuals(x + step * chosen[:, None]) - residuals) / step[index]
            for index, chosen in enumerate(np.eye(len(x)))
        ]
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


def _damping(
    equation: _Equation, x: Floats, residuals: Floats, slopes: Floats, step: Floats
) -> tuple[Floats, Floats]:
    """The share of the step after which the next one is shorter, and the residuals there.

    The share is zero where none is, as when rounding hides any further gain.
    """
    length = equation.length(step, x)
    share = np.where(length > 0, 1.0, 0.0)
    for _ in range(_MAX_HALVINGS):
        trial = equation.residuals(x - share * step)
        remaining = equation.length(_newton_step(slopes, np.where(np.isfinite(trial), trial, 0)), x)
        worse = (share > 0) & ((remaining >= length) | ~np.isfinite(equation.length(trial, x)))
        stuck = worse & (equation.length(trial - residuals, x) == 0)
        if (stuck == worse).all():
            break
        share = np.where(stuck, 0, np.where(worse, share / 2, share))
    return np.where(worse, 0, share), np.where(worse, residuals, trial)


def _find_root(equation: _Equation) -> tuple[Floats, Any]:
    """Newton's method, damped. It also returns where the root is multiple."""
    x = equation.start
    residuals = equation.residuals(x)
    slopes = equation.slopes(x, residuals)
    done, multiple = np.zeros((2, *x.shape), bool)
    for _ in range(_MAX_STEPS):
        step = np.where(done, 0, _newton_step(slopes, residuals))
        length = equation.length(step, x)
        share, trial = _damping(equation, x, residuals, slopes, step)
        if ((share == 0) & (length > _ROUNDING_STEP)).any():
            break
        x = x - share * step
        slopes = equation.slopes(x, trial)
        # Towards a multiple root the slope keeps falling, however short the steps get.
        falling = equation.length(_newton_step(slopes, residuals), x) > 1.1 * length
        multiple = np.where(share == 1, falling & (length < _SHORT_STEP), multiple)
        # A short step that gains little has met the rounding of the equation.
        tolerance = np.where(np.abs(trial) > np.abs(residuals) / 2, _ROUNDING_STEP, _TOLERANCE)
        residuals, done = trial, (share == 0) | (np.abs(step) <= tolerance * np.abs(x))
        if done.all():
            return x, multiple
        done = done.all(axis=0) if equation.coupled else done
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
