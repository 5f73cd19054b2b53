"""The network's equations regrouped by sight, so that sights and sets can be switched quickly.

A sight has up to three rows: direction, zenith angle and distance. The errors that it alone has,
such as the target's centring, go into its 3 × 3 covariance. All other errors stay unknowns.
"""

from dataclasses import dataclass

import numpy as np

from geounc.linalg.arrays import row_of_entries
from geounc.network.defect import find_defect, null_space
from geounc.network.solution import Solution
from geounc.network.tables import NONE, Floats, Indices, Kind, Mask, Role
from geounc.planning.optimise.covariance import Datum

# Priors so wide that they change nothing, but keep the equations solvable for any choice.
_ORIENTATION_WEIGHT = 1e-4
_POSITION_WEIGHT = 1e-4
_EXACT_AZIMUTH = 3e-9  # radians


@dataclass(frozen=True)
class Choice:
    """A design within the model: the sets of each setup, and the sights that are taken."""

    sets: Indices
    active: Mask


class SightModel:
    """Built from the prediction of a design that has every possible sight, each at one set.

    Rows outside any setup (control, azimuths) are sights too, with ``setup`` NONE.
    The last unknown is a dummy that pads the arrays.
    """

    def __init__(self, solution: Solution, *, loose: bool) -> None:
        system, table = solution.system, solution.system.model.table
        self.setup_count = len(solution.tables.setups)
        alone = -1 - np.arange(len(table))
        keys = np.where(
            table.setup == NONE, alone, table.setup * len(solution.roles) + table.target
        )
        _, first, sight = np.unique(keys, return_index=True, return_inverse=True)
        self.setup, self.station = table.setup[first], table.station[first]
        self.target = table.target[first]
        slot = np.select([table.kind == Kind.DIRECTION, table.kind == Kind.ZENITH], [0, 1], 2)

        def by_sight(values: Floats, absent: float) -> Floats:
            spread = np.full((len(first), 3), absent)
            spread[sight, slot] = values
            return spread

        self.present = by_sight(np.ones(len(table)), 0.0) > 0
        self.per_set = by_sight(system.own_variance * (slot < 2), 0.0)
        steady = by_sight(system.own_variance * (slot == 2) + system.folded.sum(axis=0), 1.0)
        steady[sight[system.exact], slot[system.exact]] = _EXACT_AZIMUTH**2
        self.is_control = self.target == NONE
        self.is_control[sight[system.exact]] = True
        self._steady = steady[:, :, None] * np.eye(3)
        kept = self._regroup(solution, sight, slot)
        self._describe_unknowns(solution, kept, loose)

    def _regroup(self, solution: Solution, sight: Indices, slot: Indices) -> Indices:
        """Fill ``columns`` (sights, w) and ``design`` (sights, 3, w). Returns the unknowns kept."""
        design, unknowns = solution.system.design[: len(sight)], solution.system.unknowns
        rows = row_of_entries(design)
        pairs, pair = np.unique(sight[rows] * unknowns.count + design.indices, return_inverse=True)
        owner, column = np.divmod(pairs, unknowns.count)
        values = np.zeros((len(pairs), 3))
        values[pair, slot[rows]] = design.data

        is_error = np.arange(unknowns.count) >= unknowns.parameter_count
        is_private = is_error & (np.bincount(column, minlength=unknowns.count) == 1)
        private = is_private[column]
        np.add.at(self._steady, owner[private], values[private, :, None] * values[private, None, :])

        kept = np.flatnonzero(~is_private)
        owner, values = owner[~private], values[~private]
        place = np.arange(len(owner)) - np.searchsorted(owner, owner)
        self.size = len(kept) + 1
        self.columns = np.full((len(self.setup), place.max(initial=0) + 1), len(kept))
        self.columns[owner, place] = np.searchsorted(kept, column[~private])
        self.design = np.zeros((len(self.setup), 3, self.columns.shape[1]))
        self.design[owner, :, place] = values
        return kept

    def _describe_unknowns(self, solution: Solution, kept: Indices, loose: bool) -> None:
        unknowns = solution.system.unknowns
        count = unknowns.coordinate_count
        self.column = np.where(unknowns.column == NONE, self.size - 1, unknowns.column)
        self.is_parameter = np.arange(self.size) < unknowns.parameter_count
        self.point = np.pad(unknowns.point, (0, self.size - count), constant_values=NONE)
        self.is_height = np.pad(unknowns.axis == 2, (0, self.size - count))
        self.prior = np.where(self.is_parameter, _ORIENTATION_WEIGHT, 1.0)
        self.prior[:count] = _POSITION_WEIGHT if loose else 0.0
        groups = unknowns.groups()[kept]
        self.groups = np.append(groups, groups.max(initial=0) + 1)
        self.springs, self.datum = np.zeros(self.size), None
        if solution.defect:
            system = solution.system
            defect, factor = find_defect(system, system.analyse(), solution.coordinates)
            motions = np.pad(null_space(factor, defect.held)[kept], ((0, 1), (0, 0)))
            holding = np.flatnonzero(solution.roles[unknowns.point, unknowns.axis] == Role.DATUM)
            conditions = np.zeros_like(motions)
            conditions[holding] = np.linalg.pinv(motions[holding]).T
            self.datum = Datum(motions, conditions)
            stiffness = system.normal_matrix().diagonal()[defect.held]
            self.springs[np.searchsorted(kept, defect.held)] = stiffness

    def covariances(self, sights: Indices, sets: Indices) -> Floats:
        """(sights, 3, 3), each with its number of sets."""
        shrunk: Floats = self.per_set[sights] / sets[:, None]
        return self._steady[sights] + shrunk[:, :, None] * np.eye(3)

    def sets_of(self, sights: Indices, choice: Choice) -> Indices:
        return np.append(choice.sets, 1)[self.setup[sights]]

    def targets(self, choice: Choice) -> Indices:
        """How many each setup has."""
        return np.bincount(self.setup[choice.active] + 1, minlength=self.setup_count + 1)[1:]
