"""What a map shows, in metres. The plots, DXF and GeoJSON all draw this."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from geounc.errors import InputError
from geounc.network.ellipse import ellipses
from geounc.network.solution import Solution
from geounc.network.tables import NONE, Floats, Indices, Kind, Mask
from geounc.report.numbers import Style

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

SightState = Literal["sight", "suspect", "rejected", "blocked"]

_OF_EXTENT = 0.07  # the most that an enlarged semi-axis takes of the map
_OF_SIGHT = 0.4  # and of a typical sight


@dataclass(frozen=True)
class Scene:
    """Arrays run over all the points of ``solution``; ``drawn`` picks those with a position."""

    solution: Solution
    obstacles: Sequence["BaseGeometry"] = ()
    area: "BaseGeometry | None" = None
    blocked: Sequence[tuple[str, str]] = field(default_factory=list)
    is_planned: bool = False

    @property
    def names(self) -> list[str]:
        return self.solution.tables.points.names

    @property
    def style(self) -> Style:
        return Style(self.solution.tables.presentation)

    @property
    def caveat(self) -> str:
        """What every picture and export has to say of itself."""
        return "" if self.solution.converged else "NOT CONVERGED. Do not use these results."

    @cached_property
    def positions(self) -> Floats:
        """A point that was only levelled, or not reached, stands where it was given."""
        found = self.solution.coordinates[:, :2]
        return np.where(np.isfinite(found), found, self.solution.tables.points.coordinates[:, :2])

    @cached_property
    def drawn(self) -> Mask:
        wanted = np.asarray(np.isfinite(self.solution.coordinates).any(axis=1))
        wanted[self._blocked_pairs.ravel()] = True
        return np.asarray(wanted & np.isfinite(self.positions).all(axis=1))

    @property
    def undrawn(self) -> int:
        """How many points have a height and no place on the map."""
        return int((np.isfinite(self.solution.coordinates).any(axis=1) & ~self.drawn).sum())

    def require_positions(self) -> None:
        if not self.drawn.any():
            raise InputError("No point has plane coordinates, so there is no map.")

    @cached_property
    def is_control(self) -> Mask:
        """Fixed or weighted in plan; in a levelling network, in height."""
        solution = self.solution
        table = solution.tables.observations
        axis, kind = (0, Kind.EAST) if solution.adjusted[:, 0].any() else (2, Kind.HEIGHT)
        known = np.isfinite(solution.coordinates[:, axis]) & ~solution.adjusted[:, axis]
        known[table.station[table.of_kind(kind) & solution.used]] = True
        return known

    @cached_property
    def sights(self) -> dict[SightState, Indices]:
        """Pairs of points (count, 2). A line counts under the worst of its observations."""
        solution, count = self.solution, len(self.names)
        table = solution.tables.observations
        rejected = np.zeros(len(table), dtype=bool)
        rejected[list(solution.rejected)] = True
        states: dict[SightState, Mask] = {
            "suspect": solution.suspect,
            "rejected": rejected,
            "sight": solution.used,
        }
        found: dict[SightState, Indices] = {}
        taken = np.zeros(0, dtype=np.intp)
        for state, rows in states.items():
            ends = np.vstack([np.c_[table.station, end][rows] for end in table.ends[1:]])
            ends = np.sort(self._drawable(ends[ends[:, 1] != NONE]), axis=1)
            keys = np.setdiff1d(ends[:, 0] * count + ends[:, 1], taken)
            taken = np.concatenate([taken, keys])
            found[state] = np.column_stack(np.divmod(keys, count))
        return found | {"blocked": self._drawable(self._blocked_pairs)}

    @cached_property
    def most_suspect(self) -> Indices:
        """The line, or an angle's two, of the observation that fails its test the worst."""
        solution = self.solution
        if not solution.suspect.any():
            return np.zeros((0, 2), dtype=np.intp)
        row = np.nanargmax(np.abs(solution.suspicion))
        station, *others = (end[row] for end in solution.tables.observations.ends)
        pairs = [(station, other) for other in others if other != NONE]
        return self._drawable(np.array(pairs, dtype=np.intp).reshape(-1, 2))

    @cached_property
    def suspect_points(self) -> Mask:
        """Those with a given coordinate that fails its test or was rejected."""
        solution = self.solution
        table, doubted = solution.tables.observations, solution.suspect.copy()
        doubted[list(solution.rejected)] = True
        marked = np.zeros(len(self.names), dtype=bool)
        marked[table.station[doubted & (table.target == NONE)]] = True
        return marked & self.drawn

    @cached_property
    def ellipses(self) -> tuple[Indices, Floats, Floats, Floats]:
        """The points that have one, the semi-axes at the job's confidence, and the azimuth."""
        solution = self.solution
        points = np.flatnonzero(solution.adjusted[:, 0] & self.drawn)
        major, minor, azimuth = ellipses(solution.precision.covariances[points])
        factor, kept = solution.confidence_factor(2), major > 0
        return points[kept], factor * major[kept], factor * minor[kept], azimuth[kept]

    @cached_property
    def enlargement(self) -> float:
        """The round number by which ellipses are drawn larger than the map."""
        major, places = self.ellipses[1], self.positions
        if not len(major):
            return 1.0
        room = _OF_EXTENT * float(np.ptp(places[self.drawn], axis=0).max()) / major.max()
        pairs = np.vstack([self.sights["sight"], self.sights["suspect"]])
        if len(pairs):
            lengths = np.linalg.norm(places[pairs[:, 0]] - places[pairs[:, 1]], axis=1)
            room = min(room, _OF_SIGHT * float(np.median(lengths) / np.percentile(major, 90)))
        return max(round_down(room), 1.0) if room > 0 else 1.0

    @property
    def ellipse_note(self) -> str:
        level = 100 * self.solution.tables.settings.confidence
        return f"{level:g} % ellipse, {self.enlargement:.0f} times enlarged"

    def outlines(self, corners: int) -> Floats:
        """The enlarged ellipses as closed rings (count, corners + 1, 2), anticlockwise."""
        points = self.ellipses[0][:, None]
        major, minor, azimuth = (each[:, None] for each in self.ellipses[1:])
        turn = np.append(np.linspace(0, math.tau, corners, endpoint=False), 0)
        along, across = major * np.cos(turn), minor * np.sin(turn)
        east = along * np.sin(azimuth) - across * np.cos(azimuth)
        north = along * np.cos(azimuth) + across * np.sin(azimuth)
        return np.asarray(self.positions[points] + self.enlargement * np.dstack([east, north]))

    @cached_property
    def _blocked_pairs(self) -> Indices:
        index = {name: point for point, name in enumerate(self.names)} if self.blocked else {}
        pairs = [(index[a], index[b]) for a, b in self.blocked if a in index and b in index]
        return np.unique(np.sort(np.array(pairs, dtype=np.intp).reshape(-1, 2), axis=1), axis=0)

    def _drawable(self, pairs: Indices) -> Indices:
        return np.asarray(pairs[self.drawn[pairs].all(axis=1)])


def round_down(size: float) -> float:
    """The nearest 1, 2 or 5 times a power of ten that is no larger."""
    power = 10.0 ** math.floor(math.log10(size))
    return max(step for step in (1, 2, 5) if step == 1 or step * power <= size) * power


def site_lines(shapes: Sequence["BaseGeometry"]) -> tuple[list[Floats], list[Floats]]:
    """The rings of the polygons, with holes turning the other way, and the other shapes' lines."""
    if not len(shapes):
        return [], []
    import shapely

    parts = shapely.get_parts(shapely.get_parts(np.asarray(shapes, dtype=object)))
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    rings = shapely.get_rings(shapely.orient_polygons(parts[is_polygon]))
    closed, other = (
        [line for line in map(shapely.get_coordinates, each) if len(line)]
        for each in (rings, parts[~is_polygon])
    )
    return closed, other
