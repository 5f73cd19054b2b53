"""Everything that the report of a plan draws on."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geounc.network.solution import Solution
from geounc.network.tables import Indices
from geounc.planning.closures import ExpectedClosure
from geounc.planning.design import Design, Pair
from geounc.planning.prediction import predict
from geounc.planning.site import BlockedSight, Site
from geounc.planning.verdict import (
    Verdict,
    judged_rows,
    precision_checks,
    sources_of,
    undetermined,
)

if TYPE_CHECKING:
    from geounc.planning.comparison import Alternative
    from geounc.planning.optimise.search import Optimisation
    from geounc.planning.simulation import Simulation


@dataclass(frozen=True)
class PlanOutcome:
    """``design`` has no blocked sight, and ``solution`` is its prediction."""

    design: Design
    solution: Solution
    site: Site
    blocked: list[BlockedSight]
    verdict: Verdict
    warnings: list[str]
    pairs: list[Pair] = field(default_factory=list)  # asked for, beside the neighbours
    closures: list[ExpectedClosure] = field(default_factory=list)
    closures_omitted: int = 0
    inputs: list[Path] = field(default_factory=list)  # the files that the job names, and itself
    assumptions: list[tuple[str, str]] = field(default_factory=list)
    budgeted: list[str] = field(default_factory=list)  # points whose budgets were asked for
    optimisation: "Optimisation | None" = None
    route: tuple[str, ...] = ()  # the traverse that was proposed
    comparison: "list[Alternative]" = field(default_factory=list)
    simulation: "Simulation | None" = None

    @property
    def succeeded(self) -> bool:
        return self.verdict.met is not False

    @cached_property
    def undetermined(self) -> dict[str, str]:
        """The points that the design should determine and does not, each with the reason."""
        names = self.solution.tables.points.names
        reasons = {names[point]: why for point, why in self.solution.undetermined.items()}
        lost = undetermined(self.solution, self.design.sought)
        return {name: reasons.get(name, "no sight reaches it") for name in lost}

    @cached_property
    def unchecked(self) -> Indices:
        """The observations in which no blunder could be found."""
        rows = judged_rows(self.solution)
        return rows[np.isnan(self.solution.statistics.mdb[rows])]

    @cached_property
    def chosen_pairs(self) -> Indices:
        """Those of ``pairs`` (count, 2) whose points are both determined."""
        index = {name: row for row, name in enumerate(self.solution.tables.points.names)}
        pairs = np.array([[index[a], index[b]] for a, b in self.pairs], dtype=np.intp).reshape(
            -1, 2
        )
        return pairs.compress(np.isfinite(self.solution.coordinates[pairs, 0]).all(axis=1), axis=0)

    @cached_property
    def limiting_sources(self) -> dict[str, float]:
        """Each source's share of the variance in the tightest check, largest first."""
        checks = self.verdict.checks
        return sources_of(checks[0], self.solution) if checks else {}

    @cached_property
    def sufficient_sets(self) -> int | None:
        """A number of sets for every setup with which the tightest check would pass.

        It is the most that the job allows if that will do, and else a few times as many.
        """
        design, need = self.design, self.verdict.checks[0].requirement
        most = design.effort.max_sets
        for sets in (most, 2 * most, 4 * most):
            setups = tuple(replace(each, sets=max(each.sets, sets)) for each in design.setups)
            if need and setups != design.setups:
                solution = predict(replace(design, setups=setups))
                if next(precision_checks([need], solution)).passed:
                    return sets
        return None

    @cached_property
    def budgets(self) -> dict[str, dict[str, float]]:
        solution = self.solution
        points = np.flatnonzero(solution.adjusted.any(axis=1))
        columns = {
            name: v[points].tolist() for name, v in solution.precision.point_budgets().items()
        }
        return {
            solution.tables.points.names[point]: {name: v[row] for name, v in columns.items()}
            for row, point in enumerate(points.tolist())
        }
