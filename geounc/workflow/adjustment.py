"""The result of an adjustment, as the library offers it."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from geounc.errors import ConvergenceError, InputError
from geounc.network.located import Located
from geounc.network.tables import Floats, Scaling
from geounc.report.observations import ObservationRow, observations_json
from geounc.report.outcome import AdjustmentOutcome
from geounc.workflow.reported import Reported

if TYPE_CHECKING:
    from geounc.report.content import Content


class Adjustment(Located, Reported):
    """Adjusted points with their correlations, and the statistics of the observations."""

    def __init__(self, outcome: AdjustmentOutcome) -> None:
        Located.__init__(self, outcome.solution)
        Reported.__init__(self, outcome.inputs)
        self._outcome = outcome

    def __repr__(self) -> str:
        sigma0 = "" if self.sigma0 is None else f", sigma0 {self.sigma0:.3f}"
        state = "" if self.converged else ", NOT CONVERGED"
        return f"<Adjustment: {len(self.names)} points, {self.dof} dof{sigma0}{state}>"

    @property
    def converged(self) -> bool:
        """If not, asking for a point raises :class:`ConvergenceError`."""
        return self._solution.converged

    @property
    def dof(self) -> int:
        return self._solution.dof

    @property
    def defect(self) -> int:
        """The rank that the observations lack, which the datum points supply."""
        return self._solution.defect

    @property
    def sigma0(self) -> float | None:
        """The a-posteriori over the a-priori standard deviation; None with no redundancy."""
        return self._solution.sigma0

    @property
    def scaled_by(self) -> Scaling:
        return self._solution.scaled_by

    @property
    def passes_global_test(self) -> bool | None:
        test = self._solution.global_test
        return None if test is None else test.passed

    @property
    def meets_tolerance(self) -> bool | None:
        """None if the job sets no tolerance."""
        return self._outcome.meets_tolerance

    @cached_property
    def observations(self) -> list[ObservationRow]:
        """Every observation, with the JSON's keys as attributes, in metres and gon."""
        return list(observations_json(self._solution).items(slice(None)))

    def effect(self, observation: int) -> dict[str, Floats]:
        """How each point moves, in metres, if an observation is off by its minimal detectable bias.

        ``observation`` counts in :attr:`observations`.
        """
        solution = self._solution
        bias = solution.statistics.mdb[observation]
        if np.isnan(bias):
            what = solution.tables.locate(observation)
            raise InputError(f"{what} is not used or not checked, so no bias is detectable.")
        row = int(np.searchsorted(solution.system.rows, observation % len(solution.used)))
        shifts = bias * solution.precision.effect(row)
        names, exists = solution.tables.points.names, np.isfinite(solution.coordinates)
        moved = np.flatnonzero(solution.adjusted.any(axis=1))
        return {names[point]: shifts[point, exists[point]] for point in moved}

    def _content(self) -> "Content":
        from geounc.workflow.contents import adjustment_content

        return adjustment_content(self._outcome, self._inputs)

    def _index(self, name: str) -> int:
        if not self.converged:
            raise ConvergenceError(
                "The adjustment did not converge, so its points are not offered. "
                "See .warnings, and .to_dict() for where it stopped."
            )
        return super()._index(name)
