"""What a reader of a solution must be told before relying on it."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from geounc.network.iteration import Fit
from geounc.network.selection import listed
from geounc.network.solution import Solution

_BARELY_DETERMINED = 10.0  # metres


def cautions(solution: Solution, fit: Fit) -> Iterator[str]:
    if not solution.converged:
        yield (
            f"The adjustment did not converge: iteration {fit.iterations} still moved a point by "
            f"{fit.last_shift:.3g} m. Do not use these results. Look for a gross error (--snoop) "
            "or for wrong starting coordinates."
        )
    yield from _omissions(solution)
    yield from _datum(solution, fit)
    yield from _weakness(solution)
    observed = np.isfinite(solution.tables.observations.value).any()
    if observed and solution.scaled_by != solution.tables.settings.scaled_by:
        yield "With no sigma0 to scale by, the uncertainties are scaled a priori."


def _omissions(solution: Solution) -> Iterator[str]:
    tables = solution.tables
    by_reason = defaultdict(list)
    for point, reason in solution.undetermined.items():
        by_reason[reason].append(tables.points.names[point])
    for reason, names in by_reason.items():
        yield f"{listed(names)}: {reason}."
    if rows := solution.left_out:
        first = min(rows)
        count = f"{len(rows)} observations are left out, the first" if len(rows) > 1 else "Left out"
        yield f"{count}: {tables.locate(first)}: {rows[first]}."
    if len(solution.rejected) > max(3, 0.05 * len(tables.observations)):
        yield (
            f"{len(solution.rejected)} of {len(tables.observations)} observations were rejected. "
            "So many point to wrong accuracies or control rather than to blunders."
        )


def _datum(solution: Solution, fit: Fit) -> Iterator[str]:
    if fit.defect.free_parts > 1:
        yield (
            f"The network falls into {fit.defect.free_parts} parts, each with a datum of its own. "
            "Nothing measured relates one part to another."
        )
    if fit.defect.internal:
        yield (
            f"Of the defect of {solution.defect}, {fit.defect.internal} is movement within the "
            "network, which only the datum points' given coordinates hold. Uncertainties leave it "
            "out. Adjust with two fixed points to see which points move."
        )


def _weakness(solution: Solution) -> Iterator[str]:
    names, precision = solution.tables.points.names, solution.precision
    variances = precision.covariances.trace(axis1=1, axis2=2) / precision.variance_factor
    if len(weak := np.flatnonzero(variances > _BARELY_DETERMINED**2)):
        yield (
            f"{listed(names[point] for point in weak)}: barely determined, with an uncertainty of "
            f"up to {np.sqrt(variances.max()):.3g} m."
        )
    # Redundancy numbers must sum to the degrees of freedom, which checks the inverse.
    excess = np.nansum(solution.statistics.redundancy) - solution.dof
    if solution.converged and abs(excess) > 0.01 + 1e-6 * solution.dof:
        yield (
            "The equations are so ill-conditioned that rounding affects the uncertainties: the "
            f"redundancy numbers miss the degrees of freedom by {excess:.2g}. Add control, or "
            "hold very precise observations exact."
        )
