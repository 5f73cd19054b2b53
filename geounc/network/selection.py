"""Decides which points and observations take part, and keeps the reason for all that do not."""

from collections.abc import Callable, Iterable

import numpy as np

from geounc.errors import InputError
from geounc.network.equations import AXES, COORDINATES, evaluate
from geounc.network.tables import NONE, Floats, Indices, Kind, Mask, NetworkTables, Role

_PARTS = ("position", "position", "height")
_SAME_SPOT = 1e-6
UNOBSERVED = "no usable observation reaches it"


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names for a message, cut short where there are many."""
    every = list(dict.fromkeys(names))
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest


def needed_coordinates(tables: NetworkTables, rows: Mask) -> Mask:
    """The coordinates (points, 3) that some rows involve. East and north go together."""
    table = tables.observations
    needed = np.zeros((len(tables.points.names) + 1, 3), dtype=bool)
    for axis in range(3):
        involved = rows & AXES[table.kind, axis]
        for end in table.ends:
            needed[end[involved], axis] = True
    needed[:, :2] = needed[:, :2].any(axis=1, keepdims=True)
    return needed[:-1]


class Selection:
    """The part of a network that is adjusted. It only ever shrinks."""

    def __init__(self, tables: NetworkTables, free: bool = False) -> None:
        self.tables = tables
        points = tables.points
        self.used = np.ones(len(tables.observations), dtype=bool)
        self.left_out: dict[int, str] = {}
        self.undetermined: dict[int, str] = {}
        self.warnings: list[str] = []
        self.coordinates = points.coordinates.copy()
        self.roles = np.column_stack([points.plane_role, points.plane_role, points.height_role])
        self.leave_out(np.isinf(tables.observations.sigma), lambda _: "the file gives it no weight")
        needed = needed_coordinates(tables, self.used)
        automatic = self.roles == Role.AUTO
        self.roles[automatic] = np.where(needed, Role.NEW, Role.OUTSIDE)[automatic]
        if free:
            self._free_all(needed)
        weighted = self.used
        self._leave_out_outsiders()
        # A sight that lacks only heights still tells how far apart its ends are.
        table, placed = tables.observations, self.roles[:, 0] != Role.OUTSIDE
        self.guiding = weighted & ~self.used & table.of_kind(Kind.SLOPE, Kind.ZENITH)
        self.guiding &= placed[table.station] & placed[table.target]
        self._check_fixed()

    @property
    def adjusted(self) -> Mask:
        return np.isin(self.roles, (Role.NEW, Role.DATUM))

    def leave_out(self, rows: Mask, reason: Callable[[int], str]) -> bool:
        """Returns whether any of the rows was still in use."""
        going = np.flatnonzero(rows & self.used).tolist()
        self.left_out |= {row: reason(row) for row in going}
        self.used = self.used & ~rows
        return bool(going)

    def give_up(self, coordinates: Mask, reason: str) -> bool:
        """Take undeterminable coordinates out, with the observations that need them."""
        lost = coordinates & self.adjusted
        lost[:, :2] = lost[:, :2].any(axis=1, keepdims=True)
        points = np.flatnonzero(lost.any(axis=1)).tolist()
        if not points:
            return False
        for point in points:
            what = "point" if (lost[point] == self.adjusted[point]).all() else None
            what = what or _PARTS[lost[point].argmax()]
            self.undetermined.setdefault(point, f"{what} left out: {reason}")
        self.roles[lost] = Role.OUTSIDE
        self.coordinates[lost] = np.nan
        self._leave_out_needing(lost, "is undetermined")
        return True

    def prune(self) -> None:
        """Remove what cannot contribute or be determined, as far as each point alone shows."""
        self._give_up_unobserved()
        self.give_up(np.isnan(self.coordinates), "the observations lead to no starting value")
        self._leave_out_coincident()
        while True:
            changes = (
                self._leave_out_lone_directions(),
                self._give_up_unobserved(),
                self.give_up(self._loose_coordinates(), "too few observations reach it"),
            )
            if not any(changes):
                return

    def coincident(self) -> list[tuple[int, int, int]]:
        """Rows that need a line between two points on one spot, each with those points."""
        table = self.tables.observations
        sights = self.used & (table.kind <= Kind.ZENITH)
        found = []
        for end in (table.target, table.backsight):
            line = self.coordinates[end] - self.coordinates[table.station]
            rise = line[:, 2] + table.target_height - table.instrument_height
            plumb = (table.kind == Kind.SLOPE) & (np.abs(rise) > _SAME_SPOT)
            same = sights & (end != NONE) & (np.hypot(line[:, 0], line[:, 1]) < _SAME_SPOT) & ~plumb
            found += [(row, table.station[row], end[row]) for row in np.flatnonzero(same).tolist()]
        return found

    def has_work(self) -> bool:
        """Whether anything but observed coordinates is left to move a point."""
        relative = self.used & ~self.tables.observations.of_kind(*COORDINATES)
        return bool((needed_coordinates(self.tables, relative) & self.adjusted).any())

    def _give_up_unobserved(self) -> bool:
        return self.give_up(~needed_coordinates(self.tables, self.used), UNOBSERVED)

    def _free_all(self, needed: Mask) -> None:
        taking_part = self.roles != Role.OUTSIDE
        self.roles[taking_part] = np.where(needed, Role.DATUM, Role.OUTSIDE)[taking_part]
        table = self.tables.observations
        for axis, kind in enumerate(COORDINATES):
            rows = table.kind == kind
            self.coordinates[table.station[rows], axis] = table.value[rows]
        self.leave_out(table.of_kind(*COORDINATES), lambda _: "a free network uses no control")

    def _leave_out_outsiders(self) -> None:
        outside = self.roles == Role.OUTSIDE
        # A zenith angle can give a height between points whose positions are only given.
        given = outside & np.isfinite(self.coordinates) & [True, True, False]
        zeniths = self.tables.observations.kind == Kind.ZENITH
        self._leave_out_needing(outside, "takes no part in the adjustment", among=~zeniths)
        self._leave_out_needing(outside & ~given, "takes no part in the adjustment")
        borrowed = given & needed_coordinates(self.tables, self.used)
        self.roles[borrowed] = Role.FIXED
        self.coordinates[outside & ~borrowed] = np.nan

    def _leave_out_needing(self, missing: Mask, why: str, among: Mask | None = None) -> None:
        table, names = self.tables.observations, self.tables.points.names
        axes = AXES[table.kind] if among is None else AXES[table.kind] & among[:, None]
        for end in table.ends:
            lacking = missing[end] & axes & (end != NONE)[:, None]

            def reason(row: int, end: Indices = end, lacking: Mask = lacking) -> str:
                return f"the {_PARTS[lacking[row].argmax()]} of {names[end[row]]} {why}"

            self.leave_out(lacking.any(axis=1), reason)

    def _check_fixed(self) -> None:
        fixed = (self.roles == Role.FIXED) & needed_coordinates(self.tables, self.used)
        empty = fixed & np.isnan(self.coordinates)
        names = self.tables.points.names
        if empty[:, 2].sum() == fixed[:, 2].sum() == 1:
            self.coordinates[empty[:, 2], 2] = 0.0
            name = names[empty[:, 2].argmax()]
            self.warnings.append(f"{name} is fixed in height but has none, so it is taken as 0.")
            empty[:, 2] = False
        if empty.any():
            part = _PARTS[empty.any(axis=0).argmax()]
            culprits = listed(names[point] for point in np.flatnonzero(empty.any(axis=1)))
            raise InputError(f"{culprits}: the {part} is fixed but not given. Give it or free it.")
        self.roles[(self.roles == Role.FIXED) & np.isnan(self.coordinates)] = Role.OUTSIDE

    def _leave_out_coincident(self) -> None:
        names = self.tables.points.names
        pairs = {
            row: " and ".join(names[p] for p in sorted(ends)) for row, *ends in self.coincident()
        }
        rows = np.zeros_like(self.used)
        rows[list(pairs)] = True
        self.leave_out(rows, lambda row: f"{pairs[row]} lie on the same spot")
        self.warnings += [
            f"{pair} lie on the same spot, so the sights between them are left out. "
            "If they are one point, give them one name; if not, correct their coordinates."
            for pair in dict.fromkeys(pairs.values())
        ]

    def _leave_out_lone_directions(self) -> bool:
        table = self.tables.observations
        rows = np.flatnonzero(self.used & (table.kind == Kind.DIRECTION))
        sets, targets = table.orientation[rows], table.target[rows]
        some_target = np.zeros(sets.max(initial=0) + 1, dtype=np.intp)
        some_target[sets] = targets
        lone = np.zeros_like(self.used)
        lone[rows] = np.bincount(sets, targets != some_target[sets])[sets] == 0
        return self.leave_out(lone, lambda _: "its set has no second target")

    def _loose_coordinates(self) -> Mask:
        """Coordinates that could move even if everything else were fixed."""
        table = self.tables.observations.take(self.used)
        adjusted = self.adjusted
        normals = np.zeros((len(adjusted), 3, 3))
        for end, gradient in zip(table.ends, evaluate(table, self.coordinates).ends, strict=True):
            rows = (end != NONE) & gradient.any(axis=1)
            normals += _sum_of_projections(end[rows], gradient[rows], len(adjusted))
        normals *= adjusted[:, :, None] & adjusted[:, None, :]
        normals += ~adjusted[:, :, None] * np.eye(3)
        strengths, directions = np.linalg.eigh(normals)
        loose: Mask = ((strengths < 1e-13)[:, None, :] & (np.abs(directions) > 1e-6)).any(axis=2)
        return loose


def _sum_of_projections(points: Indices, gradients: Floats, count: int) -> Floats:
    units = gradients / np.linalg.norm(gradients, axis=1, keepdims=True)
    sums = [np.bincount(points, first * second, count) for first in units.T for second in units.T]
    return np.stack(sums, axis=1, dtype=float).reshape(count, 3, 3)
