"""A reduced setup: its means, and how good its sets were."""

from dataclasses import dataclass

from geounc.fieldwork.directions import Directions, SetDifference, reduce_directions
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import Occupation
from geounc.fieldwork.sights import Sights, reduce_sights


@dataclass(frozen=True)
class ReducedSetup:
    occupation: Occupation
    directions: Directions
    sights: Sights

    @property
    def differences(self) -> list[SetDifference]:
        return [*self.directions.differences, *self.sights.differences]

    @property
    def has_repeats(self) -> bool:
        return len(self.occupation.pointings) > self.targets

    @property
    def targets(self) -> int:
        return len({pointing.target for pointing in self.occupation.pointings})


def reduce_setup(occupation: Occupation, curvature: float, notes: Notes) -> ReducedSetup:
    """``curvature`` is (1 − k)/2R."""
    return ReducedSetup(
        occupation,
        reduce_directions(occupation, notes),
        reduce_sights(occupation, curvature, notes),
    )
