"""The error budget of a sight or an angle, as the library offers it."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from geounc.models.budget import BudgetOutcome, Result
from geounc.models.polar import Ellipse
from geounc.workflow.reported import Reported

if TYPE_CHECKING:
    from geounc.report.content import Content


class SightBudget(Reported):
    """What each source of error does to a sight or an angle."""

    def __init__(self, outcome: BudgetOutcome, inputs: Sequence[Path]) -> None:
        super().__init__(inputs)
        self._outcome = outcome

    def __repr__(self) -> str:
        return f"<SightBudget: {', '.join(self.results)}>"

    @property
    def results(self) -> dict[str, Result]:
        """By the names of the JSON, in metres, radians and ppm."""
        return dict(self._outcome.results)

    @property
    def ellipse(self) -> Ellipse | None:
        """The polar point's standard ellipse, in metres and radians."""
        return self._outcome.ellipse

    @property
    def allowed_set_difference(self) -> float | None:
        """How far the angle may differ between two sets, in radians."""
        return self._outcome.allowed_set_difference

    @property
    def unstated(self) -> list[str]:
        """The sources that count as zero for want of a figure."""
        return self._outcome.unstated

    def against_length(
        self, lengths: Sequence[float] | NDArray[np.float64]
    ) -> dict[str, dict[str, NDArray[np.float64]]]:
        """Variances by result and source, for each length in metres of the slope or foresight."""
        return self._outcome.against_length(lengths)

    def _content(self) -> "Content":
        from geounc.workflow.contents import budget_content

        return budget_content(self._outcome, self._inputs)
