"""Splits an occupation's horizontal readings into sets, each with one position of the circle."""

from collections import defaultdict
from statistics import median

from geounc.fieldwork.faces import Reading, pair_faces
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import GROSS_ANGLE, GROSS_LENGTH, Occupation, Pointing
from geounc.units.angles import wrap

Round = dict[str, list[Reading]]
"""The readings of one set, by target."""

_Aimed = dict[str, list[tuple[Pointing, float]]]


def find_rounds(occupation: Occupation, notes: Notes) -> list[Round]:
    series: defaultdict[object, list[tuple[Pointing, float]]] = defaultdict(list)
    for pointing in occupation.pointings:
        if pointing.hz is not None:
            series[pointing.circle, pointing.set].append((pointing, pointing.hz))
    sets: list[_Aimed] = []
    for readings in series.values():
        is_numbered = readings[0][0].set is not None
        passes = _passes(readings, split=not is_numbered)
        sets += _join(passes, occupation, notes)
    return [
        {target: pair_faces(angles, occupation.single_weight) for target, angles in each.items()}
        for each in sets
    ]


def _passes(readings: list[tuple[Pointing, float]], *, split: bool) -> list[_Aimed]:
    """Where sets are not numbered, a new one may begin when a target recurs in the same face."""
    passes: list[_Aimed] = [{}]
    for pointing, value in readings:
        before = passes[-1].get(pointing.target, [])
        if split and any(each.face_two == pointing.face_two for each, _ in before):
            passes.append({})
        passes[-1].setdefault(pointing.target, []).append((pointing, value))
    return passes


def _join(passes: list[_Aimed], occupation: Occupation, notes: Notes) -> list[_Aimed]:
    """Keep true sets apart, and put mere repeats and check shots back where they belong."""
    two_faces = (
        len({p.face_two for each in passes for aimed in each.values() for p, _ in aimed}) > 1
    )
    sets = passes[:1]
    for current in passes[1:]:
        before = sets[-1]
        shared = [target for target in current if target in before]
        is_whole = not two_faces or all(len(current[target]) == 2 for target in shared)
        shifts = [_shift(before[target], current[target]) for target in shared]
        is_turned = bool(shifts) and median(shifts) > 1
        if is_turned and len(shared) == 1:
            notes.remark(
                occupation.file,
                current[shared[0]][0][0].line,
                f"direction {occupation.station}-{shared[0]}",
                "the reading jumps, so the circle is taken as reset here. Check that it was.",
            )
        if is_turned or (is_whole and len(shared) > 1):
            sets.append(current)
        else:
            for target, aimed in current.items():
                before.setdefault(target, []).extend(aimed)
    return sets


def _shift(before: list[tuple[Pointing, float]], now: list[tuple[Pointing, float]]) -> float:
    """How far a target's reading moved, where 1 is the most that aiming a pole can explain."""
    pointing, value = now[0]
    _, last = next((each for each in before if each[0].face_two == pointing.face_two), before[-1])
    length = pointing.slope or pointing.horizontal
    return abs(wrap(value - last)) / (GROSS_ANGLE + (GROSS_LENGTH / length if length else 0))
