"""Finds detail points that share a name but, seen from different setups, lie far apart."""

import cmath
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from statistics import median_low

from geounc.fieldwork.names import NameMaker
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import Occupation
from geounc.fieldwork.setups import ReducedSetup
from geounc.units.angles import wrap

# Anything closer is left to the adjustment, as a blunder.
_APART_METRES, _APART_RATIO = 2.0, 0.01


def separate_namesakes(
    setups: Sequence[ReducedSetup],
    start: Mapping[str, complex],
    marks: Container[str],
    names: NameMaker,
    notes: Notes,
) -> bool:
    """Rename such targets in their occupations, and say whether there were any.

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
