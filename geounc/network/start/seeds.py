"""The first points of a local frame."""

import math
from cmath import rect
from collections.abc import Callable
from itertools import combinations, islice

from geounc.network.start.consensus import AGREEMENT, wrap
from geounc.network.start.frame import Frame
from geounc.network.start.growth import Growth
from geounc.network.start.intersections import Circle, crossings
from geounc.network.start.sights import Bundle, Sights

Allowed = Callable[[int], bool]

_MOST_TRIED = 12
_NOMINAL_BASE = 100.0  # metres, where no length was measured


def from_station(sights: Sights, station: int, may_place: Allowed) -> Growth | None:
    """A station with directions and distances, at the origin, its circle's zero to the north."""
    for bundle in sights.bundles.get(station, ()):
        if any(target in sights.lengths[station] for target in bundle.directions):
            growth = Growth(Frame(sights), may_place)
            growth.place(station, 0j)
            growth.orient(bundle, 0.0)
            return growth
    return None


def from_directions(sights: Sights, station: int, may_place: Allowed) -> Growth | None:
    """Two stations that see each other, an arbitrary length apart, as in Hansen's problem."""
    for bundle in sights.bundles.get(station, ()):
        mutual = [t for t in bundle.directions if _bundle_to(sights, t, station)][:_MOST_TRIED]
        if mutual:
            checked = (a for a, b in combinations(mutual, 2) if _closes(sights, station, a, b))
            target = next(checked, mutual[0])
            growth = Growth(Frame(sights, scaled=False), may_place)
            growth.place(station, 0j)
            growth.orient(bundle, 0.0)
            growth.place(target, rect(_NOMINAL_BASE, bundle.directions[target]))
            return growth
    return None


def from_lengths(sights: Sights, point: int, may_place: Allowed) -> Growth | None:
    """The best-shaped triangle of distances at a point, either way round."""
    own = sights.lengths[point]
    triangles = [
        (apex.imag / max(own[a], own[b]), a, b, apex)
        for a, b in combinations(islice(own, _MOST_TRIED), 2)
        if b in sights.lengths[a]
        for apex in crossings(Circle(0j, own[b]), Circle(own[a], sights.lengths[a][b]))[:1]
    ]
    if not triangles:
        return None
    _, first, second, apex = max(triangles, key=lambda triangle: triangle[0])
    growth = Growth(Frame(sights, handed=False), may_place)
    for each, position in ((point, 0j), (first, complex(own[first])), (second, apex)):
        growth.place(each, position)
    return growth


def from_line(sights: Sights, point: int, may_place: Allowed) -> Growth | None:
    """One measured line, for figures that begin with a resection or hold nothing more."""
    for other, length in sights.lengths[point].items():
        growth = Growth(Frame(sights), may_place)
        growth.place(point, 0j)
        growth.place(other, complex(length))
        return growth
    return None


def _bundle_to(sights: Sights, station: int, *targets: int) -> Bundle | None:
    bundles = sights.bundles.get(station, ())
    return next((b for b in bundles if all(t in b.directions for t in targets)), None)


def _closes(sights: Sights, a: int, b: int, c: int) -> bool:
    """Whether all three angles of a triangle were measured, and sum to a half turn."""
    total = math.pi
    for station, back, fore in ((a, b, c), (b, c, a), (c, a, b)):
        bundle = _bundle_to(sights, station, back, fore)
        if bundle is None:
            return False
        total += bundle.directions[fore] - bundle.directions[back]
    return abs(wrap(total)) < AGREEMENT
