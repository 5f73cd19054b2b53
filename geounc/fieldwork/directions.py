"""Mean directions from sets, by least squares with one orientation for each set.

For m complete sets to n targets this gives the usual means, with (m − 1)(n − 1) degrees of freedom.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from statistics import NormalDist

import numpy as np

from geounc.fieldwork.faces import LIMIT_FACTOR, Reading, Scatter, axis_error
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import Occupation
from geounc.fieldwork.rounds import Round, find_rounds
from geounc.units.angles import wrap

_MOST_SETS = 500  # in one bundle, whose orientations are solved densely


@dataclass(frozen=True, slots=True)
class MeanDirection:
    target: str
    line: int
    value: float
    weight: float  # in two-face sets


@dataclass(frozen=True, slots=True)
class SetDifference:
    """The two repeats of one quantity that lie furthest apart."""

    kind: str  # angle, direction, zenith or distance
    points: tuple[str, ...]
    file: str
    lines: tuple[int, int]
    difference: float
    allowed: float

    @property
    def is_angular(self) -> bool:
        return self.kind != "distance"

    @property
    def is_allowed(self) -> bool:
        return self.difference <= self.allowed * (1 + 1e-9)


@dataclass
class Directions:
    """``bundles`` holds the mean directions. Those of one bundle share an orientation."""

    bundles: list[list[MeanDirection]] = field(default_factory=list)
    sets: int = 0
    collimation: float | None = None
    scatter: Scatter = field(default_factory=Scatter)
    differences: list[SetDifference] = field(default_factory=list)


def widest(
    kind: str, points: tuple[str, ...], file: str, repeats: list[tuple[float, float, int]]
) -> SetDifference:
    """``repeats`` holds a value, its variance and its line for each repeat."""
    (low, first, one), (high, second, other) = min(repeats), max(repeats)
    lines = (min(one, other), max(one, other))
    allowed = _factor(len(repeats)) * math.sqrt(first + second)
    return SetDifference(kind, points, file, lines, high - low, allowed)


@cache
def _factor(count: int) -> float:
    """The widest of many pairs may be wider, so that good work fails no more often."""
    normal = NormalDist()
    return -normal.inv_cdf(normal.cdf(-LIMIT_FACTOR) / math.comb(count, 2))


def reduce_directions(occupation: Occupation, notes: Notes) -> Directions:
    rounds = find_rounds(occupation, notes)
    readings = [reading for each in rounds for repeats in each.values() for reading in repeats]
    result = Directions(collimation=axis_error(readings, occupation, notes, horizontal=True))
    bundles = _bundle(rounds)
    oriented = {target for sets in bundles if len(sets[0]) > 1 for each in sets for target in each}
    for sets in bundles:
        result.differences += _differences(sets, occupation)
        means, scatter = _adjust(sets)
        result.scatter += scatter
        result.sets = max(result.sets, len(sets))
        # A backsight check on a circle of its own measures no angle.
        if len(means) > 1 or means[0].target not in oriented:
            result.bundles.append(means)
            oriented.add(means[0].target)
    return result


def _bundle(rounds: list[Round]) -> list[list[Round]]:
    """Sets that measure a common angle are averaged. Others keep an orientation of their own."""
    bundles: list[list[Round]] = []
    homes: defaultdict[str, dict[int, None]] = defaultdict(dict)
    for current in rounds:
        shared = Counter(number for target in current for number in list(homes[target])[-8:])
        number, count = max(shared.items(), key=lambda each: each[::-1], default=(0, 0))
        if count < 2 or len(bundles[number]) >= _MOST_SETS:
            number = len(bundles)
            bundles.append([])
        bundles[number].append(current)
        if len(current) > 1:
            for target in current:
                homes[target][number] = None
    return bundles


def _mean(readings: list[Reading]) -> tuple[float, float]:
    """The weighted mean on the circle, and its weight."""
    first, weight = readings[0].value, sum(each.weight for each in readings)
    return first + sum(each.weight * wrap(each.value - first) for each in readings) / weight, weight


def _adjust(sets: list[Round]) -> tuple[list[MeanDirection], Scatter]:
    rough: dict[str, Reading] = {}
    starts: dict[str, float] = {}
    cells = []
    for number, current in enumerate(sets):
        known = next((target for target in current if target in rough), None)
        zero = 0.0 if known is None else current[known][0].value - starts[known]
        for target, readings in current.items():
            rough.setdefault(target, readings[0])
            start = starts.setdefault(target, readings[0].value - zero)
            cells += [(number, target, wrap(r.value - zero - start), r.weight) for r in readings]
    index = {target: number for number, target in enumerate(starts)}
    set_of = np.array([cell[0] for cell in cells])
    target_of = np.array([index[cell[1]] for cell in cells])
    offsets, weights = np.array([cell[2:] for cell in cells]).T

    table = np.zeros((len(sets), len(index)))
    np.add.at(table, (set_of, target_of), weights)
    of_set, of_target = table.sum(axis=1), table.sum(axis=0)
    means = np.bincount(target_of, weights * offsets) / of_target
    orientations = np.zeros(len(sets))
    if len(sets) > 1:
        normal = np.diag(of_set) - (table / of_target) @ table.T
        right = np.bincount(set_of, weights * offsets) - table @ means
        orientations[1:] = np.linalg.solve(normal[1:, 1:], right[1:])
        means -= orientations @ table / of_target
    residuals = offsets - orientations[set_of] - means[target_of]
    scatter = Scatter(float(weights @ residuals**2), len(cells) - len(sets) - len(index) + 1)

    # Incomplete sets spend a little more weight on their orientations than one set would.
    lost = (table**2 / of_set[:, None]).sum(axis=0) - of_target**2 / of_target.sum()
    return [
        MeanDirection(target, rough[target].line, (start + mean) % math.tau, weight)
        for (target, start), mean, weight in zip(
            starts.items(), means.tolist(), (of_target - lost).tolist(), strict=True
        )
    ], scatter


def _differences(sets: list[Round], occupation: Occupation) -> list[SetDifference]:
    """Compare repeats within a set, and each angle from the reference target between sets."""
    station, file, variance = occupation.station, occupation.file, occupation.accuracy.direction**2
    found = [
        widest(
            "direction",
            (station, target),
            file,
            [(wrap(r.value - readings[0].value), variance / r.weight, r.line) for r in readings],
        )
        for current in sets
        for target, readings in current.items()
        if len(readings) > 1
    ]
    if len(sets) == 1:
        return found
    reference = Counter(target for current in sets for target in current).most_common(1)[0][0]
    angles: defaultdict[str, list[tuple[float, float, int]]] = defaultdict(list)
    for current in (each for each in sets if reference in each):
        zero, zero_weight = _mean(current[reference])
        for target in (each for each in current if each != reference):
            value, weight = _mean(current[target])
            spread = variance * (1 / weight + 1 / zero_weight)
            angles[target].append((value - zero, spread, current[target][0].line))
    for target, repeats in angles.items():
        if len(repeats) > 1:
            near = [(wrap(value - repeats[0][0]), spread, line) for value, spread, line in repeats]
            found.append(widest("angle", (reference, station, target), file, near))
    return found
