"""Plane positions: grow from the control, then grow local frames, join them and fit them to it."""

import random
import statistics
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import combinations

from geounc.network.start import seeds
from geounc.network.start.bending import bend_onto
from geounc.network.start.consensus import AGREEMENT
from geounc.network.start.fitting import Transform, common_points, fit_on_points, hinged
from geounc.network.start.frame import Frame
from geounc.network.start.growth import Growth
from geounc.network.start.locate import CLEAR_MARGIN
from geounc.network.start.sights import Sights
from geounc.network.start.ties import Ties

_SEEDS = (seeds.from_station, seeds.from_directions, seeds.from_lengths, seeds.from_line)
_MOST_HINGES = 6
_MOST_FAILED_SEARCHES = 30
_EFFORT = 40  # times the size of the network, for local frames that lead nowhere


@dataclass
class Doubts:
    """The points whose starting values rest on a guess."""

    mirrored: list[int] = field(default_factory=list)
    rough: list[int] = field(default_factory=list)


class PlaneSearch:
    """Each ``attempt`` after the first begins at other points, and away from the control."""

    def __init__(self, sights: Sights, known: dict[int, complex], attempt: int = 0) -> None:
        self._sights, self._attempt = sights, attempt
        self._world = Frame(sights)
        self._growth = Growth(self._world)
        self.positions = self._world.positions
        self._missing = {point: None for point in sights.neighbours if point not in known}
        self._pending: dict[Growth, None] = {}
        self._holders: defaultdict[int, list[Growth]] = defaultdict(list)
        self._searched: dict[Growth, tuple[int, list[Transform]]] = {}
        self._failed_searches = 0
        self._effort = _EFFORT * (1000 + sum(map(len, sights.neighbours.values())))
        for point in list(sights.neighbours):
            if point in known:
                self._growth.place(point, known[point])
        for bundles in sights.bundles.values():
            for bundle in bundles:
                if bundle.from_north:
                    self._growth.orient(bundle, 0.0)

    def run(self) -> None:
        """Find all that the observations settle."""
        if not self._attempt:
            self._growth.run()
        for seed in _SEEDS:
            tried: set[int] = set()
            for point in self._seed_points():
                if self._effort < 0 or self._is_complete():
                    break
                if point in tried or not self._is_open(point):
                    continue
                if seed is seeds.from_line and self._holders[point]:
                    continue
                if growth := seed(self._sights, point, self._is_open):
                    self._grow_local(growth)
                    tried.update(growth.frame.positions)
            self._attach_pending()
        if not self._is_complete():
            self._growth.run()
            self._brace_hinges()
            self._attach_pending()

    def guess(self, doubts: Doubts) -> None:
        """Go on where mirror images fit equally well, or nothing says where a part lies."""
        while not self._is_complete():
            if guessed := self._growth.guess():
                doubts.mirrored.append(guessed[0])
            elif not (self._attach_ambiguous(doubts) or self._invent(doubts)):
                return
            self._growth.run()
            if len(self._pending) < 100:
                self._attach_pending()

    def _is_complete(self) -> bool:
        while self._missing and next(reversed(self._missing)) in self.positions:
            self._missing.popitem()
        return not self._missing

    def _is_open(self, point: int) -> bool:
        """Whether a point is unknown, or next to one that is."""
        known = self.positions
        return point not in known or any(o not in known for o in self._sights.neighbours[point])

    def _seed_points(self) -> list[int]:
        """The best connected first, as those have the most checks."""
        if self._is_complete():
            return []
        neighbours = self._sights.neighbours
        points = sorted(filter(self._is_open, list(neighbours)), key=lambda p: -len(neighbours[p]))
        if self._attempt:
            random.Random(self._attempt).shuffle(points)
        return points

    def _grow_local(self, growth: Growth) -> None:
        growth.run()
        if not growth.frame.scaled and _take_scale(growth):
            growth.run()
        while not self._attach(growth):
            joined = self._join(growth)
            if joined is None:
                self._effort -= growth.work
                self._pending[growth] = None
                self._hold(growth, list(growth.frame.positions))
                return
            growth = joined

    def _hold(self, growth: Growth, points: list[int]) -> None:
        for point in points:
            holders = self._holders[point]
            holders[:] = [each for each in holders[-_MOST_HINGES:] if each in self._pending]
            if growth not in holders:
                holders.append(growth)

    def _join(self, growth: Growth) -> Growth | None:
        """Merge with a waiting frame that shares two points. Return the frame that holds both."""
        shared = Counter(other for p in growth.frame.positions for other in self._holders[p])
        for other, count in shared.most_common():
            if count < 2 or other not in self._pending:
                continue
            part, base = sorted((growth, other), key=_rank)
            transforms = _fits(part.frame, base.frame)
            if len(transforms) == 1 and (base.frame.handed or not part.frame.handed):
                del self._pending[other]
                _absorb(base, part.frame, transforms[0])
                return base
        return None

    def _attach(self, growth: Growth) -> bool:
        frame = growth.frame
        transforms = _fits(frame, self._world)
        if not transforms and frame.scaled and frame.handed and common_points(frame, self._world):
            north = frame.north()
            transforms = [] if north is None else [hinged(frame, self._world, north)]
        if len(transforms) == 1:
            self._take(growth, transforms[0])
        return len(transforms) == 1

    def _take(self, growth: Growth, transform: Transform) -> None:
        self._pending.pop(growth, None)
        _absorb(self._growth, growth.frame, transform, run=False)
        if not self._is_complete():
            self._growth.run()

    def _attach_pending(self) -> None:
        while self._pending and not self._is_complete():
            before = len(self.positions)
            for growth in list(self._pending):
                if not self._new_points(growth):
                    del self._pending[growth]
                else:
                    self._attach(growth)
            if len(self.positions) > before:
                continue
            tied = next((g for g in self._pending if len(self._tied(g)) == 1), None)
            if tied is None:
                return
            self._take(tied, self._tied(tied)[0])

    def _tied(self, growth: Growth) -> list[Transform]:
        """The fits by sights. The search is slow, so it is repeated only on new evidence."""
        if self._failed_searches > _MOST_FAILED_SEARCHES:
            return []
        ties = Ties(growth.frame, self._world)
        if growth not in self._searched or self._searched[growth][0] != len(ties):
            self._searched[growth] = len(ties), ties.solutions()
            self._failed_searches += len(ties) > 2 and not self._searched[growth][1]
        return self._searched[growth][1]

    def _brace_hinges(self) -> None:
        """A rigid frame acts as a measured distance between the points where it meets others."""
        for growth in self._pending:
            places = growth.frame.positions
            hinges = [p for p in places if p in self.positions or len(self._holders[p]) > 1]
            for one, other in combinations(hinges[:_MOST_HINGES], 2):
                if growth.frame.scaled and (length := abs(places[one] - places[other])):
                    for start, end in ((one, other), (other, one)):
                        self._sights.lengths[start].setdefault(end, length)
                        self._sights.neighbours[start][end] = None
            self._growth.revisit(hinges)
        self._growth.run()

    def _attach_ambiguous(self, doubts: Doubts) -> bool:
        for growth in self._pending:
            new = self._new_points(growth)
            if new and (transforms := _fits(growth.frame, self._world) or self._tied(growth)):
                doubts.mirrored += new if len(transforms) > 1 else []
                self._take(growth, transforms[0])
                return True
        return False

    def _invent(self, doubts: Doubts) -> bool:
        """Lay down the largest frame anyhow. The adjustment then finds what is undetermined."""
        for growth in sorted(self._pending, key=lambda g: (len(g.frame.positions), _rank(g)))[::-1]:
            frame, new = growth.frame, self._new_points(growth)
            if not new or (len(frame.positions) < 3 and len(self.positions) > 1):
                del self._pending[growth]
                continue
            if not frame.handed:
                doubts.mirrored += new
            elif Ties(frame, self._world).has_sights:
                doubts.rough += new
            beside = max(self.positions.values(), key=lambda place: place.imag, default=-1000j)
            self._take(growth, hinged(frame, self._world, frame.north() or 0.0, beside + 1000j))
            return True
        return False

    def _new_points(self, growth: Growth) -> list[int]:
        return [point for point in growth.frame.positions if point not in self.positions]


def _rank(growth: Growth) -> tuple[bool, bool, int]:
    return growth.frame.handed, growth.frame.scaled, len(growth.frame.positions)


def _fits(frame: Frame, base: Frame) -> list[Transform]:
    """The fit on common points; both mirror images if nothing tells them apart."""
    direct = fit_on_points(frame, base)
    mirror = None if frame.handed or direct is None else fit_on_points(frame, base, mirrored=True)
    if direct is None or mirror is None:
        return [] if direct is None else [direct]
    ties = Ties(frame, base)
    lead = ties.cost(mirror) - ties.cost(direct)
    if abs(lead) > CLEAR_MARGIN or ties.gap(direct, mirror) < AGREEMENT:
        return [direct if lead > 0 else mirror]
    return [direct, mirror]


def _absorb(growth: Growth, frame: Frame, transform: Transform, run: bool = True) -> None:
    places = {point: transform(position) for point, position in frame.positions.items()}
    for point, position in bend_onto(places, growth.frame).items():
        if point not in growth.frame.positions:
            growth.place(point, position)
    if run:
        growth.run()


def _take_scale(growth: Growth) -> bool:
    """Scale a frame of directions by the lengths measured within it."""
    frame = growth.frame
    places = frame.positions
    ratios = [
        length / abs(places[other] - here)
        for point, here in places.items()
        for other, length in frame.sights.lengths[point].items()
        if other in places and places[other] != here
    ]
    if ratios:
        scale = statistics.median(ratios)
        frame.scaled = True
        for point in places:
            growth.place(point, places[point] * scale)
    return frame.scaled
