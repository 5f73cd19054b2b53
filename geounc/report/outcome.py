"""Everything that the report of an adjustment draws on."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from geounc.network.solution import Solution

if TYPE_CHECKING:
    from geounc.fieldwork.summary import FieldworkSummary
    from geounc.planning.review import Review


@dataclass(frozen=True)
class PointBudget:
    name: str
    by_source: dict[str, float]
    by_setup: list[tuple[str, float]]


@dataclass(frozen=True)
class AdjustmentOutcome:
    solution: Solution
    warnings: list[str]
    fieldwork: "FieldworkSummary | None" = None
    review: "Review | None" = None
    budgets: list[PointBudget] = field(default_factory=list)
    pairs: list[tuple[int, int]] = field(default_factory=list)  # asked for, beside the neighbours
    hints: list[str] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)
    assumptions: list[tuple[str, str]] = field(default_factory=list)

    @property
    def meets_tolerance(self) -> bool | None:
        """None if the job sets no tolerance."""
        if self.fieldwork is not None and not self.fieldwork.meets_limits:
            return False
        if self.review is not None and self.review.meets_tolerance is not None:
            return self.review.meets_tolerance
        return True if self.fieldwork is not None and self.fieldwork.has_limits else None

    @property
    def succeeded(self) -> bool:
        return self.solution.converged and self.meets_tolerance is not False
