"""Everything that the report of a plan draws on."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geounc.fieldwork.closure import Limits
from geounc.network.solution import Solution
from geounc.network.tables import Indices
from geounc.planning.closures import ExpectedClosure, expected_closures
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
    limits: Limits = field(default_factory=Limits)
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
    def closures(self) -> list[ExpectedClosure]:
        return expected_closures(self.design, self.solution, self.limits)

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
    def sets_can_help(self) -> bool:
        """Whether the tightest check would pass with the most sets allowed at every setup."""
        design, need = self.design, self.verdict.checks[0].requirement
        most = design.effort.max_sets
        if need is None or all(each.sets >= most for each in design.setups):
            return False
        setups = tuple(replace(each, sets=max(each.sets, most)) for each in design.setups)
        return next(precision_checks([need], predict(replace(design, setups=setups)))).passed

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
