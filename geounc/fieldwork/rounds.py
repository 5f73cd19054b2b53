"""Splits an occupation's horizontal readings into sets, each with one position of the circle."""

from collections import defaultdict
from itertools import pairwise

from geounc.fieldwork.faces import Reading, pair_faces
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import GROSS_ANGLE, GROSS_LENGTH, Occupation, Pointing
from geounc.units.angles import wrap

Round = dict[str, list[Reading]]
"""The readings of one set, by target."""

_Series = list[tuple[Pointing, float]]
_Aimed = dict[str, _Series]
_LOOK_AHEAD = 200


def find_rounds(occupation: Occupation, notes: Notes) -> list[Round]:
    series: defaultdict[object, _Series] = defaultdict(list)
    for pointing in occupation.pointings:
        if pointing.hz is not None:
            series[pointing.circle, pointing.set].append((pointing, pointing.hz))
    rounds = [
        {target: pair_faces(angles, occupation.single_weight) for target, angles in aimed.items()}
        for readings in series.values()
        for circle in _split_at_resets(readings, occupation, notes)
        for aimed in _sets(circle)
    ]
    return _without_broken_pairs(rounds, occupation, notes)


def _split_at_resets(readings: _Series, occupation: Occupation, notes: Notes) -> list[_Series]:
    """A reading that jumps is a slip, unless the next target to recur has jumped too."""
    circles: list[_Series] = [[]]
    last: dict[str, tuple[Pointing, float]] = {}
    for number, (pointing, value) in enumerate(readings):
        before = last.get(pointing.target)
        if before is not None and _jumps(before, pointing, value):
            ahead = readings[number + 1 : number + _LOOK_AHEAD]
            witness = next(
                ((p, v) for p, v in ahead if p.target != pointing.target and p.target in last), None
            )
            may_start_set = pointing.set is None and before[0].face_two == pointing.face_two
            if witness is None:
                is_reset = pointing.set is None and _starts_afresh(circles[-1], pointing)
                if is_reset:
                    text = "the reading jumps, so the circle is taken as reset. Check that it was."
                    _remark(occupation, pointing, text, notes)
            else:
                earlier, (other, reading) = last[witness[0].target], witness
                is_alike = not _jumps(earlier, other, reading - (value - before[1]))
                is_reset = _jumps(earlier, other, reading) and (is_alike or may_start_set)
            if is_reset:
                circles.append([])
                last = {}
        circles[-1].append((pointing, value))
        last.setdefault(pointing.target, (pointing, value))
    for old, new in pairwise(circles):
        _hand_over(old, new)
    return circles


def _hand_over(old: _Series, new: _Series) -> None:
    """A set may open with targets that the last one lacks, so its reset shows only later."""
    firsts = {pointing.target: (pointing, value) for pointing, value in reversed(new)}
    while old[1:] and (same := firsts.get(old[-1][0].target)) and not _jumps(same, *old[-1]):
        new.insert(0, old.pop())


def _starts_afresh(circle: _Series, pointing: Pointing) -> bool:
    """Rather than being the other face of a pair."""
    recent = [p.face_two for p, _ in circle[-_LOOK_AHEAD:] if p.target == pointing.target]
    return not recent or pointing.face_two in recent


def _jumps(before: tuple[Pointing, float], pointing: Pointing, value: float) -> bool:
    """Whether a reading moved by more than aiming at a pole, or the other face, can explain."""
    length = pointing.slope or pointing.horizontal
    allowed = GROSS_ANGLE * (1 if before[0].face_two == pointing.face_two else 4)
    return abs(wrap(value - before[1])) > allowed + (GROSS_LENGTH / length if length else 0)


def _sets(circle: _Series) -> list[_Aimed]:
    """Keep true sets apart, and put mere repeats and check shots back where they belong."""
    passes: list[_Aimed] = [{}]
    for pointing, value in circle:
        before = passes[-1].get(pointing.target, [])
        if pointing.set is None and any(each.face_two == pointing.face_two for each, _ in before):
            passes.append({})
        passes[-1].setdefault(pointing.target, []).append((pointing, value))
    two_faces = len({pointing.face_two for pointing, _ in circle}) > 1
    sets = passes[:1]
    for current in passes[1:]:
        shared = [target for target in current if target in sets[-1]]
        if len(shared) > 1 and (not two_faces or all(len(current[each]) == 2 for each in shared)):
            sets.append(current)
        else:
            for target, aimed in current.items():
                sets[-1].setdefault(target, []).extend(aimed)
    return sets


def _without_broken_pairs(rounds: list[Round], occupation: Occupation, notes: Notes) -> list[Round]:
    """Leave out a pair whose faces cannot both be right, if the target has a sound pair too."""

    def is_broken(reading: Reading) -> bool:
        return abs(reading.half_difference or 0.0) * reading.pointing.lever > 2 * GROSS_ANGLE

    readings = [reading for each in rounds for repeats in each.values() for reading in repeats]
    pairs = [each for each in readings if each.half_difference is not None]
    sound = {each.pointing.target for each in pairs if not is_broken(each)}
    for current in rounds:
        for target in [each for each in current if each in sound]:
            for reading in filter(is_broken, current[target]):
                text = "the two faces differ grossly, so this pair is left out."
                _remark(occupation, reading.pointing, text, notes)
            current[target] = [each for each in current[target] if not is_broken(each)]
            if not current[target]:
                del current[target]
    return [each for each in rounds if each]


def _remark(occupation: Occupation, pointing: Pointing, text: str, notes: Notes) -> None:
    subject = f"direction {occupation.station}-{pointing.target}"
    notes.remark(occupation.file, pointing.line, subject, text)
