"""Finds short, independent loops and connections in a graph of legs."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

MOST_ROUTES = 300
_EFFORT = 30  # points visited in all searches, for each leg
_GROUND = -1  # joins all control, which makes a connection one more loop


@dataclass(frozen=True)
class Routes:
    """A loop ends on its first point. ``total`` also counts routes beyond the limit of effort."""

    paths: list[list[int]]
    total: int


def find_routes(
    legs: Iterable[tuple[int, int]], control: Collection[int], ties: Sequence[tuple[int, int]] = ()
) -> Routes:
    """Each leg outside a spanning forest is closed by the shortest way over the legs before it.

    ``ties`` are legs that may close a route, but that no other route runs over.
    """
    neighbours: defaultdict[int, list[int]] = defaultdict(list)
    for first, second in legs:
        neighbours[first].append(second)
        neighbours[second].append(first)
    for point in [each for each in neighbours if each in control]:
        neighbours[_GROUND].append(point)
        neighbours[point].append(_GROUND)
    ways, closers, roots = _span(neighbours)
    joined = [(a, b) for a, b in ties if a in roots and roots[a] == roots.get(b)]
    paths: list[list[int]] = []
    effort = _EFFORT * sum(map(len, neighbours.values())) + 100_000
    for number, (first, second) in enumerate([*closers, *joined][:MOST_ROUTES]):
        cycle, visited = _shortest(ways, first, second)
        paths.append(_open(cycle, control))
        if number < len(closers):
            ways[first].append(second)
            ways[second].append(first)
        if (effort := effort - visited) < 0:
            break
    return Routes(paths, len(closers) + len(joined))


def _span(
    neighbours: dict[int, list[int]],
) -> tuple[defaultdict[int, list[int]], list[tuple[int, int]], dict[int, int]]:
    ways: defaultdict[int, list[int]] = defaultdict(list)
    closers, roots, done = [], dict[int, int](), set[int]()
    for root in sorted(neighbours):
        queue = deque([] if root in roots else [root])
        roots.setdefault(root, root)
        while queue:
            point = queue.popleft()
            parent = ways[point][0] if point != root else None
            for other in neighbours[point]:
                if other not in roots:
                    roots[other] = root
                    queue.append(other)
                    ways[point].append(other)
                    ways[other].append(point)
                elif other in done and other != parent:
                    closers.append((other, point))
            done.add(point)
    return ways, closers, roots


def _shortest(ways: dict[int, list[int]], first: int, second: int) -> tuple[list[int], int]:
    came_from, queue = {second: second}, deque([second])
    while first not in came_from:
        point = queue.popleft()
        for other in ways[point]:
            if other not in came_from:
                came_from[other] = point
                queue.append(other)
    path = [first]
    while path[-1] != second:
        path.append(came_from[path[-1]])
    return path, len(came_from)


def _open(cycle: list[int], control: Collection[int]) -> list[int]:
    """Start on control if there is any, and run the way the points were first met."""
    start = cycle.index(min(cycle, key=lambda each: (each != _GROUND, each not in control, each)))
    cycle = cycle[start:] + cycle[:start]
    if cycle[0] == _GROUND:
        path = cycle[1:]
        return path if path[0] < path[-1] else path[::-1]
    path = [*cycle, cycle[0]]
    return path if path[1] < path[-2] else path[::-1]
