"""Chains of stations between two points that see each other leg by leg.

Stations are taken from the corners of the free ground, its edges and a grid over it.
"""

import heapq
import math
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geounc.network.tables import Floats, Indices
from geounc.planning.site import Site

_STANDING_ROOM = 0.5  # metres from a tripod to an obstacle's clearance or the area's edge
_SHORTEST_LEG = 2.0
_PLACES = (500, 2000, 6000)  # tried in turn, until a chain is found
_GRID = 16  # steps between the two ends
# A leg costs 1 + weight · (length / typical)²: from the fewest legs to legs of even length.
_WEIGHTS = (0.02, 0.5, 1.5)


def find_chains(site: Site, start: Floats, end: Floats) -> list[Floats]:
    """Some different chains, each as the positions of its inner stations."""
    everywhere = _places(site, start, end)
    for count in _PLACES:
        graph = _Graph(site, np.vstack([start, end, _thinned(everywhere, count, start, end)]))
        fewest = graph.cheapest(_WEIGHTS[0], math.dist(start, end))
        if fewest is not None:
            legs = np.linalg.norm(np.diff(graph.places[[0, *fewest, 1]], axis=0), axis=1)
            others = (graph.cheapest(weight, float(legs.mean())) for weight in _WEIGHTS[1:])
            chains = dict.fromkeys([fewest, *(each for each in others if each is not None)])
            return [graph.places[list(chain)] for chain in chains]
        if len(everywhere) <= count:
            break
    return []


def _free_ground(site: Site, start: Floats, end: Floats, room: float) -> BaseGeometry:
    if site.area is not None:
        ground = site.area.buffer(-room, join_style="mitre")
    else:
        reach = max(math.dist(start, end), 4 * site.clearance + 10)
        ground = shapely.box(*(np.minimum(start, end) - reach), *(np.maximum(start, end) + reach))
    if not len(site.obstacles):
        return ground
    near = site.index.geometries[site.index.query(ground, "dwithin", site.clearance + room)]
    kept_off = shapely.buffer(near, site.clearance + room, cap_style="square", join_style="mitre")
    return ground.difference(shapely.union_all(kept_off))


def _places(site: Site, start: Floats, end: Floats) -> Floats:
    ground = _free_ground(site, start, end, _STANDING_ROOM)
    if ground.is_empty:
        return np.empty((0, 2))
    span = math.dist(start, end)
    west, south, east, north = ground.bounds
    step = max(min(span / _GRID, site.max_sight / 4), math.hypot(east - west, north - south) / 2000)
    outline = shapely.simplify(ground, _STANDING_ROOM / 5)
    edges = shapely.get_coordinates(shapely.segmentize(outline, step))
    step = max(step, math.sqrt((east - west) * (north - south) / 100_000))
    grid = np.meshgrid(np.arange(west, east, step), np.arange(south, north, step))
    inner = np.vstack([*_divisions(start, end, site.max_sight), np.reshape(grid, (2, -1)).T])
    shapely.prepare(ground)
    inner = inner[shapely.contains_xy(ground, *inner.T)]
    return np.unique(np.round(np.vstack([inner, edges]), 3), axis=0)


def _divisions(start: Floats, end: Floats, longest: float) -> Iterator[Floats]:
    """The straight line in equal legs, which is the best chain wherever it is free."""
    fewest = max(2, math.ceil(math.dist(start, end) / longest))
    for legs in (fewest, fewest + 1):
        yield np.linspace(start, end, legs + 1)[1:-1]


def _thinned(places: Floats, count: int, start: Floats, end: Floats) -> Floats:
    """Those that need the least detour, and a sample of the rest."""
    if len(places) <= count:
        return places
    detour = np.linalg.norm(places - start, axis=1) + np.linalg.norm(places - end, axis=1)
    order = np.argsort(detour, kind="stable")
    near = 2 * count // 3
    sample = np.linspace(near, len(order) - 1, count - near).astype(np.intp)
    return places.take(np.concatenate([order[:near], order[sample]]), axis=0)


class _Graph:
    """Places 0 and 1 are the ends. A line of sight is tested only when it would be of use."""

    def __init__(self, site: Site, places: Floats) -> None:
        self.site, self.places = site, places
        self._seen = np.zeros((len(places), len(places)), dtype=np.int8)  # 1 clear, −1 blocked

    def _visible(self, here: int, others: Indices) -> Indices:
        untested = others[self._seen[here, others] == 0]
        ends = self.places[untested]
        clear = self.site.visible(np.broadcast_to(self.places[here], ends.shape), ends)
        self._seen[here, untested] = self._seen[untested, here] = np.where(clear, 1, -1)
        return others.compress(self._seen[here, others] > 0)

    def cheapest(self, weight: float, typical: float) -> tuple[int, ...] | None:
        """A* over the places. Returns the inner ones."""
        places, rate = self.places, weight / typical**2
        to_go = np.linalg.norm(places - places[1], axis=1)
        # n legs over a distance D cost at least n + rate · D²/n.
        legs = np.maximum(np.maximum(np.ceil(to_go / self.site.max_sight), 1), to_go * rate**0.5)
        ahead = legs + rate * to_go**2 / legs
        ahead[1] = 0.0
        cost, before = np.full(len(places), np.inf), np.zeros(len(places), dtype=np.intp)
        cost[0], queue = 0.0, [(ahead[0], 0)]
        while queue:
            promise, here = heapq.heappop(queue)
            if here == 1:
                chain = [int(before[1])]
                while chain[-1]:
                    chain.append(int(before[chain[-1]]))
                return tuple(chain[-2::-1]) if len(chain) > 1 else ()
            if promise > cost[here] + ahead[here]:
                continue
            lengths = np.linalg.norm(places - places[here], axis=1)
            via = cost[here] + 1 + rate * lengths**2
            useful = (via < cost) & (via + ahead < cost[1]) & (lengths >= _SHORTEST_LEG)
            for there in self._visible(here, np.flatnonzero(useful)).tolist():
                cost[there], before[there] = via[there], here
                heapq.heappush(queue, (via[there] + ahead[there], there))
        return None
