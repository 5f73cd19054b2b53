"""What the reduction found out about the fieldwork, before any adjustment."""

from dataclasses import dataclass, field

from geounc.fieldwork.closure import Closure, Limits
from geounc.fieldwork.directions import SetDifference
from geounc.fieldwork.notes import Remark
from geounc.fieldwork.setups import ReducedSetup


@dataclass(frozen=True)
class FieldworkSummary:
    setups: list[ReducedSetup] = field(default_factory=list)
    closures: list[Closure] = field(default_factory=list)
    unchecked_routes: int = 0
    limits: Limits = field(default_factory=Limits)
    remarks: list[Remark] = field(default_factory=list)  # every case that warnings sum up

    def breaks_tolerance(self, difference: SetDifference) -> bool:
        """The job's limit holds for horizontal angles."""
        limit = self.limits.set_difference
        is_horizontal = difference.kind in ("angle", "direction")
        return limit is not None and is_horizontal and difference.difference > limit * (1 + 1e-9)

    @property
    def wide_sets(self) -> list[SetDifference]:
        """Repeats that differ by more than the instrument or the job allows, the worst first."""
        wide = [
            each
            for setup in self.setups
            for each in setup.differences
            if not each.is_allowed or self.breaks_tolerance(each)
        ]
        return sorted(wide, key=lambda each: each.allowed / each.difference)

    @property
    def has_limits(self) -> bool:
        """Whether any limit of the job had something to check."""
        parts = (part for c in self.closures for part in (c.angular, c.linear, c.height) if part)
        return bool(self.limits.set_difference) or any(part.tolerance for part in parts)

    @property
    def meets_limits(self) -> bool:
        """Whether the job's own limits are met. Those of the error model are only tests."""
        closed = all(each.meets_tolerance for each in self.closures)
        return closed and not any(map(self.breaks_tolerance, self.wide_sets))
