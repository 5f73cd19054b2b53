"""Simulated traverses, from pointings to ellipses. ``python -m tests.fieldwork.honesty 1000``."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from geounc.network.adjustment import Options, adjust_tables
from geounc.workflow.load import load_survey
from tests.fieldwork.simulation import INSTRUMENT, TRAVERSE, traverse_job

CHI_SQUARED = {1: 3.8415, 2: 5.9915, 3: 7.8147}  # at 95 %
CASES = {
    "plane": ("dimension = 2", "per-setup"),
    "spatial": ("", "per-setup"),
    "forced": ("", "forced"),
}


def trial(folder, case, seed):
    """The shares of points within their 95 % regions, sigma0², and the closure's verdict."""
    keys, centring = CASES[case]
    instrument = f'{INSTRUMENT}centring = "{centring}"'
    if centring == "forced":
        instrument = instrument.replace("1.5 mm", "1 mm")
    crew = {"sets": 3, "collimation": 0.003, "index": -0.002, "forced": centring == "forced"}
    survey = load_survey([traverse_job(folder, keys, instrument, seed=seed, **crew)])
    solution = adjust_tables(survey.tables, Options())
    axes = 2 if case == "plane" else 3
    inside = []
    for name in "1234":
        point = solution.index(name)
        error = solution.coordinates[point] - TRAVERSE[name]
        covariance = solution.precision.covariances[point]
        squares = {n: error[:n] @ np.linalg.solve(covariance[:n, :n], error[:n]) for n in (2, axes)}
        inside.append([squares[n] < CHI_SQUARED[n] for n in (2, axes)])
    (closure,) = survey.fieldwork.closures
    parts = (closure.angular, closure.along, closure.across)
    return [
        *np.mean(inside, axis=0),
        solution.sigma0**2,
        np.mean([(3 * each.value / each.limit) ** 2 for each in parts]),
    ]


def simulate(folder, case, count):
    """Means and their standard errors, which allow for the correlation within a traverse."""
    trials = np.array([trial(folder, case, seed) for seed in range(count)])
    return trials.mean(axis=0), trials.std(axis=0, ddof=1) / np.sqrt(count)


if __name__ == "__main__":
    for case in CASES:
        with tempfile.TemporaryDirectory() as folder:
            means, errors = simulate(Path(folder), case, int(sys.argv[1]))
        names = ("in ellipse", "in ellipsoid", "sigma0²", "(misclosure/σ)²")
        figures = (f"{n} {m:.3f} ± {e:.3f}" for n, m, e in zip(names, means, errors, strict=True))
        print(f"{case}: {', '.join(figures)}")
