"""Positions in space from slope distances alone."""

from collections import defaultdict, deque
from itertools import combinations, islice

import numpy as np

from geounc.network.start.consensus import penalty
from geounc.network.start.locate import CLEAR_MARGIN
from geounc.network.tables import Floats, Kind, Observations

_MOST_SPHERES = 7
_DISTINCT = 0.01


class Trilateration:
    """Fills in ``coordinates`` where spheres about known points meet."""

    def __init__(self, table: Observations, coordinates: Floats) -> None:
        self._coordinates = coordinates
        # For each point and neighbour: the length, and the sphere's centre above the neighbour.
        self._spheres: defaultdict[int, dict[int, tuple[float, float]]] = defaultdict(dict)
        self._unsettled: dict[int, Floats] = {}
        slopes = table.take(table.kind == Kind.SLOPE)
        lifts = slopes.instrument_height - slopes.target_height
        columns = (slopes.station, slopes.target, slopes.value, lifts)
        for station, target, length, lift in zip(*(c.tolist() for c in columns), strict=True):
            self._spheres[target][station] = length, lift
            self._spheres[station].setdefault(target, (length, -lift))

    def run(self) -> None:
        self._grow(deque(self._spheres))

    def guess(self) -> list[int]:
        """Also place the points that fit two places, at the upper one. Return those points."""
        if np.isnan(self._coordinates[:, 0]).all():
            self._lay_first_triangle()
        self.run()
        guessed = []
        while self._unsettled:
            point = next(iter(self._unsettled))
            self._coordinates[point] = self._unsettled.pop(point)
            guessed.append(point)
            self._grow(deque(self._spheres[point]))
        return guessed

    def _grow(self, queue: deque[int]) -> None:
        while queue:
            point = queue.popleft()
            if self._is_known(point) or not (places := self._places(point)):
                continue
            if len(places) > 1:
                self._unsettled[point] = max(places, key=lambda place: place[2])
            else:
                self._coordinates[point] = places[0]
                self._unsettled.pop(point, None)
                queue.extend(self._spheres[point])

    def _is_known(self, point: int) -> bool:
        return bool(np.isfinite(self._coordinates[point].sum()))

    def _places(self, point: int) -> list[Floats]:
        """The best place, and another if it fits as well."""
        known = (each for each in self._spheres[point].items() if self._is_known(each[0]))
        spheres = list(islice(known, _MOST_SPHERES))
        if not spheres:
            return []
        centres = np.array([self._coordinates[o] + (0, 0, lift) for o, (_, lift) in spheres])
        radii = np.array([length for _, (length, _) in spheres])
        given = self._coordinates[point]
        if np.isfinite(given[0]):
            rises = np.sqrt(np.maximum(radii**2 - ((centres - given)[:, :2] ** 2).sum(axis=1), 0))
            heights = np.concatenate([centres[:, 2] + rises, centres[:, 2] - rises])
            trials = [np.array([given[0], given[1], height]) for height in heights]
        else:
            triples = map(list, combinations(range(len(radii)), 3))
            trials = [p for each in triples for p in _meet(centres[each], radii[each])]

        def cost(place: Floats) -> float:
            misfits = np.linalg.norm(place - centres, axis=1) / radii - 1
            off = np.nan_to_num(place[2] - given[2]) / radii.min()
            return sum(map(penalty, [*misfits.tolist(), off]))

        ranked = sorted(((cost(place), place) for place in trials), key=lambda each: each[0])
        rivals = [
            place
            for value, place in ranked[1:]
            if value < ranked[0][0] + CLEAR_MARGIN
            and np.linalg.norm(place - ranked[0][1]) > _DISTINCT * radii.min()
        ]
        places = [place for _, place in ranked[:1]] + rivals[:1]
        return [np.where(np.isnan(given), place, given) for place in places]

    def _lay_first_triangle(self) -> None:
        """With no coordinates at all, any triangle may be taken as level."""
        spheres = self._spheres
        for origin, own in spheres.items():
            for first, second in combinations(islice(own, _MOST_SPHERES), 2):
                if second in spheres[first]:
                    base, left, right = own[first][0], own[second][0], spheres[first][second][0]
                    foot = (left**2 - right**2 + base**2) / (2 * base)
                    if abs(foot) < 0.99 * left:
                        corners = [(0, 0, 0), (0, base, 0), ((left**2 - foot**2) ** 0.5, foot, 0)]
                        self._coordinates[[origin, first, second]] = corners
                        return


def _meet(centres: Floats, radii: Floats) -> list[Floats]:
    """The two points that three spheres share."""
    first, second = centres[1:] - centres[0]
    normal = np.cross(first, second)
    area = np.linalg.norm(normal)
    if area <= 1e-6 * np.linalg.norm(first) * np.linalg.norm(second):
        return []
    sides = (radii[0] ** 2 - radii[1:] ** 2 + (first @ first, second @ second)) / 2
    foot = np.linalg.solve(np.array([first, second, normal]), [*sides, 0])
    half = np.sqrt(max(radii[0] ** 2 - foot @ foot, 0))
    return [centres[0] + foot + side * half * normal / area for side in (1, -1)]
