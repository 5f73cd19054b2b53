"""The result of planning, as the library offers it."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geounc.errors import InputError
from geounc.formats.empty_book import write_empty_book
from geounc.network.ellipse import confidence_factor, ellipses
from geounc.network.located import Located
from geounc.planning.closures import ExpectedClosure
from geounc.planning.design import Pair, PlannedSetup
from geounc.planning.outcome import PlanOutcome
from geounc.planning.verdict import Check
from geounc.workflow.reported import Reported

if TYPE_CHECKING:
    from shapely import LineString, Polygon

    from geounc.planning.comparison import Alternative
    from geounc.planning.optimise.changes import Change
    from geounc.planning.simulation import Simulation
    from geounc.report.content import Content

_CORNERS = 72  # of an ellipse's outline


class Plan(Located, Reported):
    """The precision that a design will give. Points stand where the job puts them.

    ``point``, ``distance``, ``ellipse`` and the like work as they do on an adjustment.
    """

    def __init__(self, outcome: PlanOutcome) -> None:
        Located.__init__(self, outcome.solution)
        Reported.__init__(self, outcome.inputs)
        self._outcome = outcome

    def __repr__(self) -> str:
        verdict = {True: ", meets the tolerance", False: ", FAILS the tolerance", None: ""}
        size = f"{len(self.setups)} setups, {self.minutes:g} minutes"
        return f"<Plan: {size}{verdict[self.meets_tolerance]}>"

    @property
    def meets_tolerance(self) -> bool | None:
        """None if the job sets no tolerance."""
        return self._outcome.verdict.met

    @property
    def checks(self) -> list[Check]:
        """Each result against its limit, the tightest first."""
        return list(self._outcome.verdict.checks)

    @property
    def setups(self) -> list[PlannedSetup]:
        """Each with ``station``, ``targets`` and ``sets``. Blocked sights are not among them."""
        return list(self._outcome.design.setups)

    @property
    def minutes(self) -> float:
        return self._outcome.design.minutes

    @property
    def blocked(self) -> list[Pair]:
        """The sights, as station and target, that the site does not allow."""
        return [(each.station, each.target) for each in self._outcome.blocked]

    @property
    def unchecked(self) -> list[str]:
        """The observations in which no blunder could be found."""
        return [self._solution.tables.describe(row) for row in self._outcome.unchecked]

    @property
    def closures(self) -> list[ExpectedClosure]:
        return list(self._outcome.closures)

    @property
    def changes(self) -> "list[Change]":
        """What ``optimise`` changed, in order."""
        found = self._outcome.optimisation
        return list(found.changes) if found else []

    @property
    def route(self) -> list[str]:
        """The traverse that was proposed, from backsight to foresight."""
        return list(self._outcome.route)

    @property
    def comparison(self) -> "list[Alternative]":
        return list(self._outcome.comparison)

    @property
    def simulation(self) -> "Simulation | None":
        return self._outcome.simulation

    def sights(self, *, blocked: bool = False) -> "dict[Pair, LineString]":
        """The lines that are observed, or else those that are blocked, in metres."""
        import shapely

        design = self._outcome.design
        pairs = self.blocked if blocked else design.sights
        return {pair: shapely.LineString(design.positions(pair)) for pair in pairs}

    def ellipses(self, confidence: float = 0.95, scale: float = 1.0) -> "dict[str, Polygon]":
        """The outline around each new point, in metres, enlarged ``scale`` times."""
        import shapely

        if not (0 < confidence < 1 and 0 < scale < np.inf):
            raise InputError("Give a confidence between 0 and 1, like 0.95, and a scale above 0.")
        solution, factor = self._solution, scale * confidence_factor(confidence, 2)
        points = np.flatnonzero(solution.adjusted[:, 0])
        major, minor, azimuth = (
            v[:, None] for v in ellipses(solution.precision.covariances[points])
        )
        turn = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)
        # As north + i·east, in which an azimuth is a phase.
        rim = factor * (major * np.cos(turn) - 1j * minor * np.sin(turn)) * np.exp(1j * azimuth)
        rings = solution.coordinates[points, None, :2] + np.stack([rim.imag, rim.real], axis=-1)
        names = solution.tables.points.names
        return {names[p]: shapely.Polygon(ring) for p, ring in zip(points, rings, strict=True)}

    def save_book(self, path: str | os.PathLike[str]) -> None:
        """Write the design as an empty CSV field book. One with readings is never replaced."""
        write_empty_book(self._outcome.design, Path(path))

    def _content(self) -> "Content":
        from geounc.workflow.contents import plan_content

        return plan_content(self._outcome, self._inputs)
