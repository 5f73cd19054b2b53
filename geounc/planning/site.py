"""What can be seen from where. Shapely is loaded only if the site has geometry."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from geounc.network.selection import listed
from geounc.network.tables import NONE, Floats, Indices, Mask
from geounc.planning.design import Design, Pair

if TYPE_CHECKING:
    from shapely import STRtree
    from shapely.geometry.base import BaseGeometry

_ON_THE_WALL = 0.02  # metres by which a sight stops short, so that a mark on a wall is visible


@dataclass(frozen=True)
class BlockedSight:
    station: str
    target: str
    reason: str


@dataclass(frozen=True)
class Site:
    """Geometry in metres, x east and y north. An obstacle blocks a sight at any height.

    ``area`` is where stations may stand. Sights may leave it.
    """

    obstacles: Sequence["BaseGeometry"] = field(default=(), repr=False)
    names: Sequence[str] = field(default=(), repr=False)
    area: "BaseGeometry | None" = None
    clearance: float = 0.0
    min_sight: float = 0.0
    max_sight: float = math.inf

    @cached_property
    def index(self) -> "STRtree":
        from shapely import STRtree

        return STRtree(self.obstacles)

    def in_the_way(self, starts: Floats, ends: Floats) -> Indices:
        """For each line the first obstacle that it meets or passes too closely, or ``NONE``.

        An obstacle that bears one of the two marks has no clearance.
        """
        found = np.full(len(starts), len(self.obstacles))
        if len(self.obstacles) and len(starts):
            import shapely

            length = np.linalg.norm(ends - starts, axis=1, keepdims=True)
            step = (ends - starts) * _ON_THE_WALL / np.maximum(length, 4 * _ON_THE_WALL)
            lines = np.asarray(shapely.linestrings(np.stack([starts + step, ends - step], axis=1)))
            if self.clearance:
                whole = np.stack([starts, ends], axis=1)
                line, obstacle = self.index.query(
                    shapely.linestrings(whole), "dwithin", self.clearance
                )
                shapes = self.index.geometries[obstacle]
                blocks = ~shapely.dwithin(shapes, shapely.multipoints(whole[line]), _ON_THE_WALL)
                blocks[~blocks] = shapely.intersects(shapes[~blocks], lines[line[~blocks]])
                line, obstacle = line[blocks], obstacle[blocks]
            else:
                line, obstacle = self.index.query(lines, "intersects")
            np.minimum.at(found, line, obstacle)
        return np.where(found == len(self.obstacles), NONE, found)

    def visible(self, starts: Floats, ends: Floats) -> Mask:
        length = np.linalg.norm(ends - starts, axis=1)
        clear: Mask = (length >= self.min_sight) & (length <= self.max_sight)
        clear[clear] = self.in_the_way(starts[clear], ends[clear]) == NONE
        return clear

    def blocked(self, design: Design, sights: Sequence[Pair] | None = None) -> list[BlockedSight]:
        """The sights that cannot be taken. A target without a prism may be at any range."""
        sights = design.sights if sights is None else sights
        starts, ends = (design.positions(sight[end] for sight in sights) for end in (0, 1))
        lengths = np.linalg.norm(ends - starts, axis=1)
        ranged = np.array([target not in design.no_prism for _, target in sights], dtype=bool)
        short, long = lengths < self.min_sight, (lengths > self.max_sight) & ranged
        obstacles, in_range = np.full(len(sights), NONE), ~(short | long)
        obstacles[in_range] = self.in_the_way(starts[in_range], ends[in_range])
        near = " or its clearance" if self.clearance else ""

        def reason(row: int) -> str:
            if in_range[row]:
                return f"meets {self.names[obstacles[row]]}{near}"
            return "is shorter than min_sight" if short[row] else "is longer than max_sight"

        rows = np.flatnonzero(~in_range | (obstacles != NONE)).tolist()
        return [BlockedSight(*sights[row], reason(row)) for row in rows]

    def cautions(self, design: Design, blocked: Sequence[BlockedSight]) -> list[str]:
        """Points that stand where they should not. ``design`` is without the ``blocked`` sights."""
        found = []
        ends = dict.fromkeys(name for each in blocked for name in (each.station, each.target))
        cut_off = [name for name in ends if name not in design.observed]
        if len(self.obstacles) and cut_off:
            import shapely

            places = np.asarray(shapely.points(design.positions(cut_off)))
            if len(inside := self.index.query(places, "dwithin", self.clearance)[0]):
                found.append(
                    f"{listed(cut_off[row] for row in inside)}: within an obstacle or its "
                    "clearance, so no sight reaches it. Move the point, or take the obstacle out "
                    "if the point is on top of it."
                )
        if self.area is not None:
            import shapely

            new = [s.station for s in design.setups if not design.points[s.station].is_known]
            outside = np.flatnonzero(~shapely.intersects_xy(self.area, *design.positions(new).T))
            if len(outside):
                found.append(
                    f"{listed(new[row] for row in outside)}: a station outside the allowed area."
                )
        return found
