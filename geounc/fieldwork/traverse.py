"""Runs a traverse and closes it. Positions are north + i·east, so an azimuth is a phase."""

import cmath
import math
from dataclasses import dataclass
from itertools import accumulate, pairwise

from geounc.errors import InputError
from geounc.fieldwork.links import Linear, Links, combine, pair
from geounc.units.angles import wrap


@dataclass(frozen=True)
class Traverse:
    """``turns`` holds the first leg's azimuth, then each angle less half a turn.

    If the angles close, a last turn leads to where the azimuth should be zero.
    """

    path: list[int]
    legs: list[Linear]
    turns: list[Linear]
    gap: tuple[Linear, Linear]  # east and north from the first point to the last, as known
    is_oriented: bool

    @property
    def is_loop(self) -> bool:
        return self.path[0] == self.path[-1]

    @property
    def measured_turns(self) -> range:
        """The turns that take a share of the angular misclosure. A loop may point anywhere."""
        return range(int(self.is_loop), len(self.turns))

    @property
    def angular(self) -> Linear | None:
        if len(self.turns) == len(self.legs):
            return None
        total = combine((turn, 1.0) for turn in self.turns)
        return Linear(wrap(total.value), total.terms)

    def run(self, *, balanced: bool) -> list[complex]:
        """Each point from the first, with or without the angular misclosure shared out."""
        angular, shares = self.angular, self.measured_turns
        share = angular.value / len(shares) if angular and balanced else 0.0
        azimuths = accumulate(t.value - share * (n in shares) for n, t in enumerate(self.turns))
        steps = (cmath.rect(leg.value, way) for leg, way in zip(self.legs, azimuths, strict=False))
        return list(accumulate(steps, initial=0j))

    def misclosure(self, *, balanced: bool, axis: complex = 1) -> tuple[Linear, Linear]:
        """Computed minus known, along ``axis`` (a unit vector) and to the right of it."""
        points = self.run(balanced=balanced)
        levers = [1j * (points[-1] - each) for each in points[: len(self.turns)]]
        if balanced and self.angular:
            shares = self.measured_turns
            mean = sum(levers[number] for number in shares) / len(shares)
            levers = [lever - mean for lever in levers]
        parts = [
            *zip(self.turns, levers, strict=True),
            *zip(self.legs, (unit(b - a) for a, b in pairwise(points)), strict=True),
            (self.gap[0], -1j),
            (self.gap[1], -1 + 0j),
        ]
        value = (points[-1] - complex(self.gap[1].value, self.gap[0].value)) / axis
        return (
            Linear(value.real, combine((each, (way / axis).real) for each, way in parts).terms),
            Linear(value.imag, combine((each, (way / axis).imag) for each, way in parts).terms),
        )

    def compass_rule(self) -> list[complex]:
        """Bowditch's rule: the linear misclosure is shared in proportion to the distance run."""
        along, across = self.misclosure(balanced=True)
        run = list(accumulate((leg.value for leg in self.legs), initial=0.0))
        per_metre = complex(along.value, across.value) / run[-1]
        return [p - per_metre * far for p, far in zip(self.run(balanced=True), run, strict=True)]


def unit(line: complex) -> complex:
    return line / abs(line) if line else 1 + 0j


def build_traverse(
    links: Links, path: list[int], backsight: int | None = None, foresight: int | None = None
) -> Traverse:
    """Raises InputError, naming what is missing, if the observations do not make a traverse."""
    if path[0] == path[-1]:
        return _loop(links, path, backsight)
    names = links.tables.points.names
    for end in (path[0], path[-1]):
        if not links.known[end, 0]:
            raise InputError(f'it ends on "{names[end]}", which is neither control nor its start.')
    first = links.azimuth(path[0], path[1], backsight)
    last = links.azimuth(path[-1], path[-2], foresight)
    for mark, end, azimuth in ((backsight, path[0], first), (foresight, path[-1], last)):
        if mark is not None and azimuth is None:
            raise InputError(f'"{names[end]}" has no angle between "{names[mark]}" and its leg.')
    if first is None and last is not None:
        path, first, last = path[::-1], last, None
    legs, turns = _legs(links, path), _turns(links, path)
    east, north = (links.coordinate(path[-1], a) - links.coordinate(path[0], a) for a in (0, 1))
    if first is None:
        reach = Traverse(path, legs, [Linear(0.0), *turns], (east, north), False).run(
            balanced=False
        )
        aim = math.atan2(east.value, north.value) - cmath.phase(reach[-1])
        return Traverse(path, legs, [Linear(aim), *turns], (east, north), False)
    closing = [] if last is None else [Linear(math.pi) - last]
    return Traverse(path, legs, [first, *turns, *closing], (east, north), True)


def _loop(links: Links, path: list[int], backsight: int | None) -> Traverse:
    ring = path[:-1]
    if len(ring) < 3:
        raise InputError("a loop needs at least three points.")
    corners = [(ring[n], ring[n - 1], ring[(n + 1) % len(ring)]) for n in range(len(ring))]
    angles = [links.angle(*corner) for corner in corners]
    if (
        angles[0] is not None and None in angles
    ):  # one angle may be missing, if the loop starts there
        start = angles.index(None)
        path, angles = [*ring[start:], *ring[: start + 1]], angles[start:] + angles[:start]
        backsight = None
    azimuth = links.azimuth(path[0], path[1], backsight) if links.known[path[0], 0] else None
    first = Linear(azimuth.value if azimuth else 0.0)
    closing = [] if angles[0] is None else [angles[0] + Linear(math.pi) - first]
    turns = [first, *_turns(links, path), *closing]
    return Traverse(
        path, _legs(links, path), turns, (Linear(0.0), Linear(0.0)), azimuth is not None
    )


def _legs(links: Links, path: list[int]) -> list[Linear]:
    names = links.tables.points.names
    for first, second in pairwise(path):
        if pair(first, second) not in links.legs:
            raise InputError(
                f'there is no distance between "{names[first]}" and "{names[second]}".'
            )
    return [links.mean(links.legs[pair(*ends)]) for ends in pairwise(path)]


def _turns(links: Links, path: list[int]) -> list[Linear]:
    names, turns = links.tables.points.names, []
    for back, station, fore in zip(path, path[1:], path[2:], strict=False):
        angle = links.angle(station, back, fore)
        if angle is None:
            raise InputError(
                f'"{names[station]}" has no angle from "{names[back]}" to "{names[fore]}".'
            )
        turns.append(angle - Linear(math.pi))
    return turns
