"""The place of one point, chosen among all crossings of its loci by what the rest say."""

from itertools import combinations
from typing import NamedTuple

from geounc.network.start.consensus import AGREEMENT, Trust, penalty
from geounc.network.start.evidence import Evidence
from geounc.network.start.intersections import crossings

CLEAR_MARGIN = 3.0
"""By how much one place must cost less than another to be preferred to it."""

_WEAK = 0.02
_DISTINCT = 0.03  # of the shortest sight


class Fix(NamedTuple):
    position: complex
    trust: Trust
    cost: float = 0.0
    rival: complex | None = None


class _Trial(NamedTuple):
    cost: float
    position: complex
    misfits: list[float]


def locate(evidence: Evidence) -> Fix | None:
    anchors = evidence.anchors()
    trials = _trials(evidence, anchors)
    if not trials:
        return None
    best = trials[0]
    agreeing = [
        a for a, misfit in zip(anchors, best.misfits, strict=True) if abs(misfit) < AGREEMENT
    ]
    position, strength = evidence.refine(best.position, best.misfits)
    if not strength and not evidence.circles:
        return None
    reach = _DISTINCT * min(abs(best.position - anchor) for anchor in anchors)
    for other in trials[1:]:
        if other.cost > best.cost + CLEAR_MARGIN:
            break
        if abs(other.position - best.position) > reach:
            return Fix(position, Trust.AMBIGUOUS, best.cost, other.position)
    conditions = len(agreeing) - len(evidence.fans)
    if strength < _WEAK:
        trust = Trust.DOUBTFUL
    elif conditions > 2 and len(set(agreeing)) > 1 and 3 * len(agreeing) > 2 * len(anchors):
        trust = Trust.CONFIRMED
    else:
        trust = Trust.UNCHECKED if len(agreeing) == len(anchors) else Trust.DOUBTFUL
    return Fix(position, trust, best.cost)


def _trials(evidence: Evidence, anchors: list[complex]) -> list[_Trial]:
    """Crossings, best first. The search ends at one that fits everything."""
    trials: list[_Trial] = []
    for first, second in combinations(evidence.loci(), 2):
        settled = False
        for position in crossings(first, second):
            sights = [abs(position - anchor) for anchor in anchors]
            if min(sights) <= 1e-7 * max(sights) + 1e-9:  # arcs also cross in their common target
                continue
            misfits = evidence.misfits(position)
            trials.append(_Trial(sum(map(penalty, misfits)), position, misfits))
            settled = settled or max(map(abs, misfits)) < AGREEMENT / 10
        if settled:
            break
    return sorted(trials, key=lambda trial: trial.cost)
