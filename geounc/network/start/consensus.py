"""Taking what most evidence agrees on, and the best-checked step first, to outvote blunders."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum

AGREEMENT = 0.02
"""Radians, or parts of a sight's length, within which two pieces of evidence agree."""

Links = Mapping[int, Sequence[tuple[int, float]]]
"""For each node, its neighbours and by how much their values exceed its own."""

_MOST_CENTRES = 15


class Trust(IntEnum):
    CONFIRMED = 0  # independent evidence agrees
    UNCHECKED = 1
    DOUBTFUL = 2  # the evidence disagrees, or the geometry is weak
    AMBIGUOUS = 3  # two places fit equally well


def wrap(angle: float) -> float:
    """The same angle between −π and π."""
    return math.remainder(angle, math.tau)


def penalty(misfit: float) -> float:
    """The cost of a relative misfit. It levels off, so one blunder weighs like any other."""
    return math.log1p(min(misfit * misfit, 0.01) * 1e6)


def largest_cluster(
    votes: Sequence[float], tolerance: float, period: float = math.inf
) -> list[tuple[int, float]]:
    """The most votes that agree, as (index, value), unwrapped to lie together."""
    best: list[tuple[int, float]] = []
    for centre in votes[:_MOST_CENTRES]:
        cluster = [
            (index, centre + offset)
            for index, vote in enumerate(votes)
            if -tolerance <= (offset := math.remainder(vote - centre, period)) <= tolerance
        ]
        if len(cluster) > len(best):
            best = cluster
            if 2 * len(best) > len(votes):
                break
    return best


def agreed_value(
    votes: Sequence[float], tolerance: float, period: float = math.inf
) -> tuple[float, Trust]:
    if len(votes) == 1:
        return votes[0], Trust.UNCHECKED
    cluster = largest_cluster(votes, tolerance, period)
    mean = sum(value for _, value in cluster) / len(cluster)
    return mean, Trust.CONFIRMED if 2 * len(cluster) > len(votes) else Trust.DOUBTFUL


def spread(
    links: Links, known: Mapping[int, float], tolerance: float, period: float = math.inf
) -> dict[int, float]:
    """Carry values from the known nodes to all that are linked to them."""
    values = dict(known)
    votes: defaultdict[int, list[float]] = defaultdict(list)
    fresh: dict[int, None] = {}
    unchecked: list[int] = []
    doubtful: deque[int] = deque()

    def announce(nodes: Iterable[int]) -> None:
        for node in nodes:
            for other, offset in links.get(node, ()):
                if other not in values:
                    votes[other].append(values[node] + offset)
                    fresh[other] = None

    announce(known)
    while fresh or unchecked or doubtful:
        chosen = {}
        if fresh:
            for node in fresh:
                value, trust = agreed_value(votes[node], tolerance, period)
                if trust == Trust.CONFIRMED:
                    chosen[node] = value
                else:
                    (unchecked if trust == Trust.UNCHECKED else doubtful).append(node)
            fresh.clear()
        elif unchecked:
            chosen = {node: votes[node][0] for node in unchecked if len(votes[node]) == 1}
            unchecked.clear()
        elif (node := doubtful.popleft()) not in values:
            chosen[node] = agreed_value(votes[node], tolerance, period)[0]
        values.update(chosen)
        announce(chosen)
    return values
