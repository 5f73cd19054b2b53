"""An adjustment beside its plan, and against the job's tolerances."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from geounc.network.ellipse import confidence_factor, ellipses
from geounc.network.equations import AXES
from geounc.network.selection import listed
from geounc.network.solution import Solution
from geounc.network.tables import Floats
from geounc.planning.site import Site
from geounc.planning.tolerance import CONFIDENCE, Tolerance
from geounc.planning.verdict import Verdict, judge


@dataclass(frozen=True)
class Achieved:
    """One point's semi-major axis and height interval, in metres at 95 %. NaN where it has none."""

    name: str
    planned_major: float
    major: float
    planned_height: float
    height: float


@dataclass(frozen=True)
class Review:
    verdict: Verdict
    points: list[Achieved]  # empty if the job has no design
    warnings: list[str] = field(default_factory=list)
    site: Site = field(default_factory=Site)
    inputs: list[Path] = field(default_factory=list)  # the files of the site

    @property
    def meets_tolerance(self) -> bool | None:
        """None if the job sets no tolerance on the results."""
        return self.verdict.met


def review(solution: Solution, tolerance: Tolerance, planned: Solution | None) -> Review:
    """Points that were observed, or that the tolerance names, have to be determined."""
    names, table = solution.tables.points.names, solution.tables.observations
    plane, _, heights = np.asarray(AXES[table.kind].any(axis=0)).tolist()
    tolerance, warnings = tolerance.within(plane=plane, heights=heights)
    observed = {point for end in table.ends for point in np.unique(end).tolist()}
    lost = [names[point] for point in solution.undetermined if point in observed]
    sought = tolerance.named | (set() if tolerance.points else set(lost))
    verdict = judge(tolerance, solution, sorted(sought))
    points = _beside(solution, planned) if planned else []
    if missing := [each.name for each in points if np.isnan([each.major, each.height]).all()]:
        warnings.append(f"{listed(missing)}: planned, but not in this adjustment.")
    test = solution.global_test
    too_large = test is not None and (solution.sigma0 or 0) > test.upper
    if verdict.met and too_large and solution.scaled_by == "apriori":
        warnings.append(
            f"The tolerances are met with the stated accuracies, but sigma0 = "
            f"{solution.sigma0:.2f} says that the work was less accurate than stated. Find the "
            'cause, or judge it with scaled_by = "aposteriori".'
        )
    return Review(verdict, points, warnings)


def _sizes(solution: Solution) -> Floats:
    covariances, dof = solution.precision.covariances, solution.variance_dof
    sizes = np.column_stack(
        [
            confidence_factor(CONFIDENCE, 2, dof) * ellipses(covariances)[0],
            confidence_factor(CONFIDENCE, 1, dof) * np.sqrt(covariances[:, 2, 2]),
        ]
    )
    return np.where(solution.adjusted[:, ::2], sizes, np.nan)


def _beside(solution: Solution, planned: Solution) -> list[Achieved]:
    achieved = dict(zip(solution.tables.points.names, _sizes(solution).tolist(), strict=True))
    rows = zip(planned.tables.points.names, _sizes(planned).tolist(), strict=True)
    return [
        Achieved(name, major, found[0], height, found[1])
        for (name, (major, height)), is_new in zip(rows, planned.adjusted, strict=True)
        if is_new.any() and (found := achieved.get(name, [np.nan, np.nan]))
    ]
