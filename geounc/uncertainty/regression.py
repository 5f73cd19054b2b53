"""Least squares for any model, with errors in y, in x, in both or in neither."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geounc.errors import ConvergenceError, InputError
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.create import independent, joint
from geounc.uncertainty.graph import Floats
from geounc.uncertainty.inputs import Label
from geounc.uncertainty.jacobian import jacobian
from geounc.uncertainty.matrices import sensitivity, to_correlation
from geounc.units.algebra import ONE, difference

_MAX_CORRELATED = 5000
_MAX_ROUNDS = 100

Whitening = Callable[..., Floats]


@dataclass(frozen=True, slots=True)
class Regression:
    parameters: tuple[Uncertain, ...]
    residuals: Floats
    dof: int
    chi_square: float | None


def _whitening(residuals: Uncertain) -> Whitening:
    """Multiplication by L⁻¹, or with ``transposed`` by L⁻ᵀ, where L Lᵀ is the covariance."""
    from scipy.linalg import solve_triangular

    deviation = residuals._deviation()
    derivatives, columns = jacobian([residuals._node()])
    advice = "Give each point an uncertainty of its own, or fit with weighted=False."
    if not deviation.all():
        raise InputError(f"Point {deviation.argmin()} has no uncertainty to weight by. {advice}")
    shared = np.bincount(derivatives.indices[derivatives.data != 0]).max() > 1
    if not shared and not any(columns.joint_parts(derivatives)):
        return lambda array, transposed=False: (array.T / deviation).T
    if residuals.size > _MAX_CORRELATED:
        raise InputError(f"At most {_MAX_CORRELATED} correlated points can be weighted. {advice}")
    try:
        factor = np.linalg.cholesky(to_correlation(columns.covariance(derivatives, derivatives)))
        if factor.diagonal().min() < 1e-7:
            raise np.linalg.LinAlgError
    except np.linalg.LinAlgError:
        raise InputError(f"The points share all of their uncertainty. {advice}") from None
    factor *= deviation[:, None]
    return lambda array, transposed=False: solve_triangular(
        factor, array, lower=True, trans="T" if transposed else "N"
    )


def _pseudo_inverse(design: Floats) -> Floats:
    scale = np.linalg.norm(design, axis=0)
    left, values, right = np.linalg.svd(design / np.where(scale > 0, scale, 1), False)
    if values[-1] <= 1e-13 * values[0]:
        raise InputError(
            f"The points do not determine parameter {np.abs(right[-1]).argmax()}. "
            "Use fewer parameters, more distinct x values, or other starting values."
        )
    return np.asarray((right.T / values) @ left.T / scale[:, None])


class _Problem:
    """The Gauss-Helmert model: the curve is linearised at the adjusted x, which is x + shift."""

    def __init__(
        self, model: Callable[..., Any], x: Uncertain, y: Uncertain, start: Sequence[Uncertain]
    ) -> None:
        self.model, self.x, self.y = model, x, y
        self.units = [each._unit for each in start]
        self.shift = np.zeros(x.shape)

    def residuals(self, x: Any, parameters: Any) -> Any:
        """y − model as plain numbers, from x and parameters as plain numbers."""
        given = [
            Uncertain._lift(p).with_unit(u) for p, u in zip(parameters, self.units, strict=True)
        ]
        curve = Uncertain._lift(self.model(x._rescaled(1.0, 0.0, self.x._unit), *given))
        if curve.shape not in ((), self.y.shape):
            raise InputError(f"The model has the shape {curve.shape}, but y has {self.y.shape}.")
        plain = (each._in(self.y._unit)._rescaled(1.0, 0.0, ONE) for each in (self.y, curve))
        return next(plain) - next(plain)

    def uncertain_residuals(self, parameters: Floats) -> Any:
        return self.residuals(self.x._rescaled(1.0, 0.0, ONE) + self.shift, parameters)

    def linearise(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The misclosures, taken back to the observed x, and the curve's derivatives."""
        probe = independent(np.append(parameters, 0.0), 1.0, ONE)
        residuals = self.residuals(self.x._value + self.shift * (1 + probe[-1]), probe[:-1])
        slopes = -sensitivity(residuals, probe)
        return residuals._value + slopes[:, -1], slopes[:, :-1]

    def minimise(self, parameters: Floats, whiten: Whitening) -> Floats:
        from scipy.optimize import least_squares

        adjusted = Uncertain._lift(self.x._value + self.shift)
        offset = self.linearise(parameters)[0] - self.residuals(adjusted, parameters)._value

        def misfit(trial: Floats) -> Floats:
            try:
                return whiten(self.residuals(adjusted, trial)._value + offset)
            except InputError:  # Outside the model's domain, so the step must shrink.
                return np.full(self.y.size, 1e150)

        def derivatives(trial: Floats) -> Floats:
            return -whiten(self.linearise(trial)[1])

        options: dict[str, Any] = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-14)
        found = least_squares(
            misfit, parameters, derivatives, method="lm", x_scale="jac", **options
        )
        if not found.success:
            raise ConvergenceError("The fit did not converge. Give better starting values.")
        return np.asarray(found.x)

    def adjust_x(self, residuals: Uncertain, weighted_misclosures: Floats) -> None:
        """The least-squares corrections to x are −cov(x, r) W r."""
        derivatives, columns = jacobian(
            [self.x._node(), (residuals @ weighted_misclosures)._node()]
        )
        self.shift = -columns.covariance(derivatives[:-1], derivatives[-1:]).reshape(self.x.shape)


def regress(
    model: Callable[..., Any],
    x: Uncertain,
    y: Uncertain,
    start: Sequence[Uncertain],
    weighted: bool,
    label: Label,
) -> Regression:
    dof = y.size - len(start)
    if dof < (0 if weighted else 1):
        raise InputError(
            f"{y.size} points are too few for {len(start)} parameters and their uncertainties."
        )
    problem, estimates = _Problem(model, x, y, start), np.array([each._value for each in start])
    for _ in range(_MAX_ROUNDS):
        residuals = problem.uncertain_residuals(estimates)
        whiten = _whitening(residuals) if weighted else lambda array, transposed=False: array
        previous, estimates = estimates, problem.minimise(estimates, whiten)
        misclosures, design = problem.linearise(estimates)
        inverse = _pseudo_inverse(whiten(design))
        step = inverse @ whiten(misclosures)
        estimates, misclosures = estimates + step, misclosures - design @ step
        shift = problem.shift
        if weighted and x._terms:
            problem.adjust_x(residuals, whiten(whiten(misclosures), transposed=True))
        allowed = 1e-8 * np.linalg.norm(inverse, axis=1) + 1e-13 * np.abs(estimates)
        settled = np.allclose(
            problem.shift, shift, 0, 1e-6 * np.abs(shift).max() + 1e-13 * np.abs(x._value).max()
        )
        if not weighted or (settled and (np.abs(estimates - previous) <= allowed).all()):
            break
    else:
        raise ConvergenceError("The fit did not converge. The errors of x may be too large for it.")
    change = whiten(inverse.T, transposed=True).T @ problem.uncertain_residuals(estimates)
    squares = float(np.square(whiten(misclosures)).sum())
    if weighted:
        parameters = [
            Uncertain._exact(float(p), u) for p, u in zip(estimates, problem.units, strict=True)
        ]
    else:
        covariance = squares / dof * inverse @ inverse.T
        parameters = list(joint(estimates, covariance, problem.units, dof, label, from_fit=True))
    propagated = tuple(
        p + Uncertain(0.0, difference(p._unit), each._terms)
        for p, each in zip(parameters, change, strict=True)
    )
    observed = problem.residuals(Uncertain._lift(x._value), estimates)._value
    return Regression(propagated, observed, dof, squares if weighted else None)
