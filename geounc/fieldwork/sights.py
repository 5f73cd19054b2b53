"""One mean zenith angle and distance for each target of an occupation."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from statistics import fmean, median

from geounc.fieldwork.directions import SetDifference, widest
from geounc.fieldwork.faces import Reading, Scatter, axis_error, pair_faces
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import GROSS_ANGLE, GROSS_LENGTH, Occupation, Pointing


@dataclass(slots=True)
class Sight:
    """The means to one target at one height."""

    target: str
    target_height: float | None
    zenith: float | None = None
    zenith_weight: float = 0.0  # in two-face sets
    zenith_line: int = 0
    slope: float | None = None
    horizontal: float | None = None  # at the mean height of the line
    distances: int = 0
    distance_line: int = 0

    def level(self, curvature: float) -> float | None:
        """The horizontal distance at the mean height of the line."""
        if self.slope is None or self.zenith is None:
            return self.horizontal
        return self.slope * math.sin(self.zenith - curvature * self.slope * math.sin(self.zenith))


@dataclass
class Sights:
    means: list[Sight] = field(default_factory=list)
    index_error: float | None = None
    zenith_scatter: Scatter = field(default_factory=Scatter)
    distance_scatter: Scatter = field(default_factory=Scatter)
    differences: list[SetDifference] = field(default_factory=list)


def reduce_sights(occupation: Occupation, curvature: float, notes: Notes) -> Sights:
    groups: defaultdict[tuple[str, float | None], list[Pointing]] = defaultdict(list)
    for pointing in occupation.pointings:
        if pointing.zenith is not None or pointing.slope or pointing.horizontal:
            groups[pointing.target, pointing.target_height].append(pointing)
    for key, pointings in groups.items():
        if len(pointings) > 2:
            groups[key] = _without_slips(pointings, occupation, notes)
    zeniths = {
        key: pair_faces(
            ((each, each.zenith) for each in pointings if each.zenith is not None),
            occupation.single_weight,
        )
        for key, pointings in groups.items()
    }
    every = [reading for readings in zeniths.values() for reading in readings]
    result = Sights(index_error=axis_error(every, occupation, notes, horizontal=False))
    by_target: defaultdict[str, list[Sight]] = defaultdict(list)
    for key, pointings in groups.items():
        sight = Sight(*key)
        if zeniths[key]:
            _mean_zenith(sight, zeniths[key], occupation, result)
        _mean_distance(sight, pointings, occupation, curvature, result)
        by_target[sight.target].append(sight)
    for sights in by_target.values():
        result.means += (
            sights if len(sights) == 1 else _merge(sights, occupation, curvature, result)
        )
    return result


def _without_slips(
    pointings: list[Pointing], occupation: Occupation, notes: Notes
) -> list[Pointing]:
    """Leave out a reading that lies grossly far from the majority of its repeats."""
    kept = list(pointings)
    for key, name, limit in (
        ("zenith", "zenith angle", 4 * GROSS_ANGLE),  # two faces differ by twice the index error
        ("slope", "distance", GROSS_LENGTH),
        ("horizontal", "distance", GROSS_LENGTH),
    ):
        values = {n: value for n, each in enumerate(kept) if (value := getattr(each, key))}
        if len(values) < 3 or max(values.values()) - min(values.values()) <= limit:
            continue
        usual = median(values.values())
        far = [number for number, value in values.items() if abs(value - usual) > limit]
        for number in far if 2 * len(far) < len(values) else ():
            subject = f"{name} {occupation.station}-{kept[number].target}"
            text = "it differs grossly from its repeats, which agree, so it is left out."
            notes.remark(occupation.file, kept[number].line, subject, text)
            kept[number] = replace(kept[number])
            setattr(kept[number], key, None)
    return kept


def _mean_zenith(
    sight: Sight, readings: list[Reading], occupation: Occupation, result: Sights
) -> None:
    weights = [each.weight for each in readings]
    mean = fmean([each.value for each in readings], weights)
    sight.zenith, sight.zenith_weight, sight.zenith_line = mean, sum(weights), readings[0].line
    if len(readings) > 1:
        squares = sum(each.weight * (each.value - mean) ** 2 for each in readings)
        result.zenith_scatter += Scatter(squares, len(readings) - 1)
        variance = occupation.accuracy.zenith**2
        repeats = [(each.value, variance / each.weight, each.line) for each in readings]
        ends = (occupation.station, sight.target)
        result.differences.append(widest("zenith", ends, occupation.file, repeats))


def _mean_distance(
    sight: Sight,
    pointings: list[Pointing],
    occupation: Occupation,
    curvature: float,
    result: Sights,
) -> None:
    slopes = [(each.slope, each.line) for each in pointings if each.slope]
    levels = [(each.horizontal, each.line) for each in pointings if each.horizontal]
    if slopes and levels and sight.zenith is not None:
        sine = math.sin(sight.zenith - curvature * levels[0][0])
        levels += [(slope * sine, line) for slope, line in slopes]
    lengths = levels or slopes
    if not lengths:
        return
    mean = fmean(length for length, _ in lengths)
    sight.horizontal, sight.slope = (mean, None) if levels else (None, mean)
    sight.distances, sight.distance_line = len(lengths), min(line for _, line in lengths)
    _compare_distances(lengths, sight.target, occupation, result)


def _compare_distances(
    lengths: list[tuple[float, int]], target: str, occupation: Occupation, result: Sights
) -> None:
    if len(lengths) > 1:
        mean = fmean(length for length, _ in lengths)
        squares = sum((length - mean) ** 2 for length, _ in lengths)
        result.distance_scatter += Scatter(squares, len(lengths) - 1)
        variance = occupation.accuracy.distance(mean) ** 2
        repeats = [(length, variance, line) for length, line in lengths]
        ends = (occupation.station, target)
        result.differences.append(widest("distance", ends, occupation.file, repeats))


def _merge(
    sights: list[Sight], occupation: Occupation, curvature: float, result: Sights
) -> list[Sight]:
    """Bring sights of one target at several heights to the height that was used most."""
    levelled = [(each, level) for each in sights if (level := each.level(curvature))]
    if not levelled:
        return sights
    target = sights[0].target
    level = fmean([length for _, length in levelled], [each.distances for each, _ in levelled])
    lengths = [(length, each.distance_line) for each, length in levelled]
    _compare_distances(lengths, target, occupation, result)
    merged = Sight(target, None, horizontal=level)
    merged.distances = sum(each.distances for each, _ in levelled)
    merged.distance_line = min(line for _, line in lengths)

    aimed = [(each, each.zenith) for each in sights if each.zenith]
    aimed = [pair for pair in aimed if pair[0].target_height is not None] or aimed
    if not aimed:
        return [merged]
    main, _ = max(aimed, key=lambda pair: pair[0].zenith_weight)
    bend, variance = curvature * level, occupation.accuracy.zenith**2
    # Each height was taped on its own, so that error counts in the comparison.
    taping = (occupation.accuracy.height / level) ** 2
    repeats = []
    for each, zenith in aimed:
        lift = (main.target_height or 0.0) - (each.target_height or 0.0)
        moved = math.atan2(level, level / math.tan(zenith - bend) + lift) + bend
        repeats.append((moved, variance / each.zenith_weight + taping, each.zenith_line))
    if len(repeats) > 1:
        ends = (occupation.station, target)
        result.differences.append(widest("zenith", ends, occupation.file, repeats))
    weights = [each.zenith_weight for each, _ in aimed]
    merged.target_height, merged.zenith_line = main.target_height, main.zenith_line
    merged.zenith, merged.zenith_weight = (
        fmean([each[0] for each in repeats], weights),
        sum(weights),
    )
    if main.slope is not None:
        merged.slope, merged.horizontal = level / math.sin(merged.zenith - bend), None
    return [merged]
