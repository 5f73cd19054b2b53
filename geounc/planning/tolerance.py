"""What a job demands of its results, in metres and radians. Every limit holds at 95 %."""

from dataclasses import dataclass, replace
from typing import Any, Self

from geounc.planning.design import Pair

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Allowance:
    """a + b·D."""

    constant: float
    ratio: float = 0.0

    def over(self, distance: float) -> float:
        return self.constant + self.ratio * distance


def alta_nsps(in_feet: bool) -> Allowance:
    """Relative positional precision (ALTA/NSPS 2021, 3.E): 2 cm or 0.07 ft, plus 50 ppm."""
    return Allowance(0.07 * 0.3048 if in_feet else 0.02, 50e-6)


@dataclass(frozen=True)
class PairLimits:
    """``across`` and ``along`` refer to ``azimuth``, or else to the line between the points."""

    points: Pair
    relative: Allowance | None = None
    across: Allowance | None = None
    along: Allowance | None = None
    height: Allowance | None = None
    azimuth: float | None = None


@dataclass(frozen=True)
class Tolerance:
    point: float | None = None
    height: float | None = None
    points: tuple[str, ...] = ()  # those that ``point`` and ``height`` hold for; by default all
    neighbours: Allowance | None = None  # between all points that an observation joins
    pairs: tuple[PairLimits, ...] = ()
    redundancy: float | None = None
    blunder_shift: float | None = None

    @property
    def on_reliability(self) -> bool:
        return self.redundancy is not None or self.blunder_shift is not None

    @property
    def is_stated(self) -> bool:
        return bool(
            self.point or self.height or self.neighbours or self.pairs or self.on_reliability
        )

    def within(self, *, plane: bool, heights: bool) -> tuple[Self, list[str]]:
        """Without the limits on what a network does not have, and a warning of each such kind."""
        kept, warnings = self, []
        for present, what, own, of_pairs in (
            (plane, "positions", ("point", "neighbours"), ("relative", "across", "along")),
            (heights, "heights", ("height",), ("height",)),
        ):
            if present:
                continue
            without: dict[str, Any] = dict.fromkeys(of_pairs)
            changes: dict[str, Any] = dict.fromkeys(own)
            less = replace(kept, **changes, pairs=tuple(replace(p, **without) for p in kept.pairs))
            if less != kept:
                warnings.append(
                    f"The tolerances on {what} are not checked, as there are no {what}."
                )
            kept = less
        pairs = (p for p in kept.pairs if p.relative or p.across or p.along or p.height)
        return replace(kept, pairs=tuple(pairs)), warnings

    @property
    def named(self) -> frozenset[str]:
        return frozenset([*self.points, *(name for pair in self.pairs for name in pair.points)])
