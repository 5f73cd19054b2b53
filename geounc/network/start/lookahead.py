"""Settles which of two places a point has, by trying each and placing a few more points on it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from geounc.network.start.frame import Frame
from geounc.network.start.locate import CLEAR_MARGIN, Fix, locate
from geounc.network.start.sights import Bundle

_DEEPEST = 5
_MOST_NEIGHBOURS = 30


def settle(frame: Frame, point: int, first: complex, second: complex) -> complex | None:
    """The place that later observations clearly prefer, if there is one."""
    for depth in range(1, _DEEPEST + 1):
        costs = [_cost(frame, [point], place, depth) for place in (first, second)]
        if abs(costs[0] - costs[1]) > CLEAR_MARGIN:
            return first if costs[0] < costs[1] else second
    return None


def unfolded(frame: Frame, point: int, first: complex, second: complex) -> complex:
    """The place further from the points nearby, since networks seldom fold over themselves."""
    neighbours = frame.sights.neighbours
    nearby = [
        frame.positions[other]
        for anchor in islice(neighbours[point], _MOST_NEIGHBOURS)
        for other in islice(neighbours[anchor], _MOST_NEIGHBOURS)
        if other in frame.positions
    ]
    return max(first, second, key=lambda place: sum(abs(place - other) for other in nearby))


def _cost(frame: Frame, trail: list[int], place: complex, depth: int) -> float:
    """The least misfit that the next points can have once the trail's last point is placed."""
    with _supposing(frame, trail[-1], place):
        following = _next_point(frame, trail) if depth else None
        if following is None:
            return 0.0
        point, fix = following
        places = [fix.position] if fix.rival is None else [fix.position, fix.rival]
        return fix.cost + min(_cost(frame, [*trail, point], each, depth - 1) for each in places)


def _next_point(frame: Frame, trail: list[int]) -> tuple[int, Fix] | None:
    """Of the trail's unplaced neighbours, the one with the most placed neighbours of its own."""
    neighbours, positions = frame.sights.neighbours, frame.positions
    ties: Counter[int] = Counter()
    for point in trail:
        for other in islice(neighbours[point], _MOST_NEIGHBOURS):
            if other not in positions:
                near = islice(neighbours[other], _MOST_NEIGHBOURS)
                ties[other] = sum(each in positions for each in near)
    for point, count in ties.most_common(4):
        if count > 1 and (fix := locate(frame.evidence(point))):
            return point, fix
    return None


@contextmanager
def _supposing(frame: Frame, point: int, place: complex) -> Iterator[None]:
    """Place a point, and orient the bundles that it allows, for the time being."""
    frame.positions[point] = place
    oriented: list[Bundle] = []
    added: list[tuple[int, int]] = []
    for station in (point, *islice(frame.sights.neighbours[point], _MOST_NEIGHBOURS)):
        for bundle in frame.unoriented(station) if station in frame.positions else ():
            if found := frame.find_orientation(bundle):
                oriented.append(bundle)
                added += [
                    (t, station) for t in bundle.directions if station not in frame.azimuths[t]
                ]
                frame.orient(bundle, found[0])
    try:
        yield
    finally:
        del frame.positions[point]
        for bundle in oriented:
            del frame.orientations[bundle]
        for target, station in added:
            del frame.azimuths[target][station]
