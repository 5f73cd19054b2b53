"""Checks a prediction by observing the design with random errors and adjusting it, many times."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geounc.errors import InputError
from geounc.linalg.arrays import times
from geounc.network.adjustment import adjust_tables
from geounc.network.ellipse import confidence_factor
from geounc.network.solution import Solution
from geounc.network.tables import Floats, Mask
from geounc.planning.closures import perfectly_observed

_HELD = 1e-14  # m², below which the datum holds a coordinate


@dataclass(frozen=True)
class Simulation:
    """The shares of adjusted points that fell within their predicted regions.

    Each should be near ``confidence``. A run that does not converge counts as outside.
    """

    runs: int
    seed: int
    confidence: float
    inside: float | None
    heights_inside: float | None
    by_point: dict[str, float]
    unconverged: int


def simulate(
    solution: Solution, runs: int, seed: int, progress: Callable[[str], None]
) -> Simulation:
    if runs < 1 or seed < 0:
        raise InputError("simulate: give a number of runs from 1 up, and a seed from 0 up.")
    errors = _errors(solution, runs, np.random.default_rng(seed), progress)
    confidence, covariances = solution.tables.settings.confidence, solution.precision.covariances
    # Where the datum holds a point along one axis, its ellipse is a line that covers nothing.
    in_plane = solution.adjusted[:, 0] & (np.linalg.eigvalsh(covariances[:, :2, :2])[:, 0] > _HELD)
    in_height = solution.adjusted[:, 2] & (covariances[:, 2, 2] > _HELD)

    def within(points: Mask, axes: slice) -> Floats:
        gaps, weights = errors[:, points, axes], np.linalg.inv(covariances[points, axes, axes])
        squares = np.einsum("rpi,pij,rpj->rp", gaps, weights, gaps)
        shares: Floats = (squares <= confidence_factor(confidence, gaps.shape[2]) ** 2).mean(axis=0)
        return shares

    plane, height = within(in_plane, slice(0, 2)), within(in_height, slice(2, 3))
    names = [solution.tables.points.names[point] for point in np.flatnonzero(in_plane)]
    return Simulation(
        runs=runs,
        seed=seed,
        confidence=confidence,
        inside=float(plane.mean()) if len(plane) else None,
        heights_inside=float(height.mean()) if len(height) else None,
        by_point=dict(zip(names, plane.tolist(), strict=True)),
        unconverged=int(np.isnan(errors).all(axis=(1, 2)).sum()),
    )


def _errors(
    solution: Solution, runs: int, random: np.random.Generator, progress: Callable[[str], None]
) -> Floats:
    """Adjusted minus true coordinates (runs, points, 3)."""
    system, tables = solution.system, perfectly_observed(solution)
    exact = tables.observations.take(solution.used)
    own = np.sqrt(system.variance[: len(exact)])
    shared = system.design[: len(exact)][:, system.unknowns.parameter_count :]
    errors = []
    for run in range(runs):
        progress(f"simulation {run + 1} of {runs}")
        noise = own * random.standard_normal(len(own))
        noise += times(shared, random.standard_normal(shared.shape[1]))
        observed = replace(tables, observations=replace(exact, value=exact.value + noise))
        adjusted = adjust_tables(observed)
        error = adjusted.coordinates - solution.coordinates
        errors.append(error if adjusted.converged else error * np.nan)
    return np.array(errors)
