"""Finds points that share a name but lie far apart, and gives each a name of its own."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from statistics import median_low

from geounc.fieldwork.names import NameMaker
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import GROSS_ANGLE, GROSS_LENGTH, Occupation, Pointing
from geounc.fieldwork.setups import ReducedSetup
from geounc.units.angles import wrap

# Anything closer is left to the adjustment, as a blunder.
_APART_METRES, _APART_RATIO = 2.0, 0.01


def separate_within(occupation: Occupation, names: NameMaker, notes: Notes) -> None:
    """Rename a target that cannot be the point which this setup already sighted by that name."""
    met: dict[str, list[tuple[Pointing, float]]] = {}
    shift = 0.0  # of the circle, as far as recurring targets show it
    for pointing in occupation.pointings:
        name = pointing.target
        earlier = met.setdefault(name, [])
        # A code typed as the name can cover thousands of points, so only a few are compared.
        for number in dict.fromkeys([*range(len(earlier))[:1], *range(len(earlier))[-8:]]):
            other, then = earlier[number]
            turn = _turn(other, pointing)
            is_turned = min(abs(turn), abs(wrap(turn - shift + then))) > 4 * GROSS_ANGLE
            # One reading that differs may be a slip or a reset circle; two mean another point.
            if is_turned + _other_differences(other, pointing) < 2:
                pointing.target = other.target
                shift = then + turn if is_turned else shift
                if _level(pointing) or not _level(other):
                    earlier[number] = (pointing, shift)
                break
        else:
            if earlier or name == occupation.station:
                pointing.target = names.another(name)
                reason = (
                    "the target has the name of its station, so it is kept as a point of its own."
                    if name == occupation.station
                    else "the same name is sighted in another place, so this is a point of its own."
                )
                subject = f"{name} is now {pointing.target}"
                notes.remark(occupation.file, pointing.line, subject, reason)
            earlier.append((pointing, shift))


def _turn(first: Pointing, second: Pointing) -> float:
    if first.hz is None or second.hz is None:
        return 0.0
    is_one_circle = (first.circle, first.set) == (second.circle, second.set)
    return wrap(second.hz - first.hz) if is_one_circle else 0.0


def _other_differences(first: Pointing, second: Pointing) -> int:
    if first.target_height != second.target_height:
        return _differ(_level(first), _level(second), GROSS_LENGTH)
    allowed = GROSS_ANGLE * (1 if first.face_two == second.face_two else 4)
    lengths = (_level(first), _level(second))
    if first.slope and second.slope:
        lengths = (first.slope, second.slope)
    return _differ(first.zenith, second.zenith, allowed) + _differ(*lengths, GROSS_LENGTH)


def _level(pointing: Pointing) -> float | None:
    if pointing.slope and pointing.zenith is not None:
        return pointing.slope * math.sin(pointing.zenith)
    return pointing.horizontal


def _differ(first: float | None, second: float | None, limit: float) -> bool:
    return first is not None and second is not None and abs(first - second) > limit


def separate_between(
    setups: Sequence[ReducedSetup],
    start: Mapping[str, complex],
    marks: Container[str],
    names: NameMaker,
    notes: Notes,
) -> bool:
    """Rename detail points that an earlier setup put elsewhere, and say whether there were any.

    ``start`` holds north + i·east. ``marks`` are the stations and listed points.
    """
    counts = Counter(sight.target for each in setups for sight in each.sights.means)
    places: defaultdict[str, list[tuple[complex, float, str]]] = defaultdict(list)
    changed = False
    for setup in setups:
        renamed = {}
        for target, position, length in _polar_points(setup, start, marks):
            if counts[target] < 2 or target in marks or target in renamed:
                continue
            earlier = places[target]
            near = (
                name
                for other, reach, name in (*earlier[:1], *earlier[-8:])
                if abs(position - other) <= _APART_METRES + _APART_RATIO * (length + reach)
            )
            name = next(near, None)
            if name is None:
                name = names.another(target) if earlier else target
                earlier.append((position, length, name))
            renamed[target] = name
        changed |= _rename(setup.occupation, renamed, notes)
    return changed


def _polar_points(
    setup: ReducedSetup, start: Mapping[str, complex], marks: Container[str]
) -> Iterator[tuple[str, complex, float]]:
    station = start.get(setup.occupation.station)
    if station is None:
        return
    lengths = {sight.target: sight.level(0.0) for sight in setup.sights.means}
    for bundle in setup.directions.bundles:
        placed = [mean for mean in bundle if mean.target in start]
        anchors = [mean for mean in placed if mean.target in marks] or placed
        turns = [cmath.phase(start[mean.target] - station) - mean.value for mean in anchors]
        if turns:
            turn = turns[0] + median_low(wrap(each - turns[0]) for each in turns)
            for mean in bundle:
                if length := lengths.get(mean.target):
                    yield mean.target, station + cmath.rect(length, mean.value + turn), length


def _rename(occupation: Occupation, names: dict[str, str], notes: Notes) -> bool:
    lines: dict[str, int] = {}
    for pointing in occupation.pointings:
        if names.get(pointing.target, pointing.target) != pointing.target:
            lines.setdefault(pointing.target, pointing.line)
            pointing.target = names[pointing.target]
    for old, line in lines.items():
        text = "an earlier setup has this name metres away, so this is a point of its own."
        notes.remark(occupation.file, line, f"{old} is now {names[old]}", text)
    return bool(lines)
