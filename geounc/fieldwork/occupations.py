"""From station records to occupations: one placing of the instrument, with face-one readings."""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from geounc.errors import InputError, place
from geounc.fieldwork.book import Sighting, StationRecord
from geounc.fieldwork.names import NameMaker
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.sources import Source
from geounc.models.accuracy import Accuracy
from geounc.units.angles import wrap

GROSS_ANGLE = math.pi / 4000
"""0.05 gon. Repeats that differ by more are not pointing errors."""
GROSS_LENGTH = 0.1
_HALF_TURN_WITHIN = math.pi / 200


@dataclass(slots=True)
class Pointing:
    """A sighting with its distance corrected and its angles brought to face one."""

    target: str
    line: int
    circle: tuple[int, int]  # the station record, and the circle within it
    set: int | None
    face_two: bool = False
    hz: float | None = None
    zenith: float | None = None
    slope: float | None = None
    horizontal: float | None = None
    target_height: float | None = None


@dataclass(slots=True)
class Occupation:
    """Consecutive station records on one mark with one instrument height."""

    station: str
    file: str
    line: int
    instrument_height: float | None
    accuracy: Accuracy
    single_weight: float = 0.5  # of one pointing, where a two-face set has 1
    pointings: list[Pointing] = field(default_factory=list)


def find_occupations(
    source: Source, real: Container[str], names: NameMaker, curvature: float, notes: Notes
) -> list[Occupation]:
    """``real`` holds the points that are observed or listed, which tells dummy backsights."""
    found = []
    for records in _runs(source):
        first = records[0]
        occupation = Occupation(
            first.station or names.station(),
            first.file,
            first.line,
            first.instrument_height,
            source.accuracy_of(first),
            source.mean_of_sets or 0.5,
        )
        for number, record in enumerate(records):
            pointings = list(_pointings(record, number, source, curvature, notes))
            occupation.pointings += [*_backsight(record, number, real, notes), *pointings]
        _separate_namesakes(occupation, names, notes)
        found.append(occupation)
    return found


def _runs(source: Source) -> list[list[StationRecord]]:
    runs: list[list[StationRecord]] = []
    last = None
    for record in source.book.setups:
        placing = (record.station, record.instrument_height, source.accuracy_of(record))
        if record.station is None or placing != last:
            runs.append([])
        runs[-1].append(record)
        last = placing
    return runs


def _backsight(
    record: StationRecord, number: int, real: Container[str], notes: Notes
) -> list[Pointing]:
    """Many formats record the backsight only as the reading that the circle was set to."""
    name, reading = record.backsight, record.backsight_circle
    if not name or name == record.station or reading is None or not record.sightings:
        return []
    if any(each.target == name and each.hz is not None for each in record.sightings):
        return []
    if name not in real:
        text = "no observation or point list has it, so it does not orient the setup."
        notes.remark(record.file, record.line, f"backsight {name}", text)
        return []
    notes.assume("Backsights", "where no pointing is recorded, the circle setting counts as one")
    first = record.sightings[0]
    return [Pointing(name, record.line, (number, first.circle), first.set, hz=reading % math.tau)]


def _pointings(
    record: StationRecord, number: int, source: Source, curvature: float, notes: Notes
) -> Iterator[Pointing]:
    ppm = source.weather_ppm(record)
    # A row that leaves the set blank continues the set before it.
    current = next((each.set for each in record.sightings if each.set is not None), None)
    last: dict[tuple[str, int, int | None], Pointing] = {}
    for sighting in record.sightings:
        current = current if sighting.set is None else sighting.set
        pointing = Pointing(
            sighting.target,
            sighting.line,
            (number, sighting.circle),
            current,
            target_height=sighting.target_height,
        )
        key = (sighting.target, sighting.circle, current)
        _set_angles(pointing, sighting, last.get(key))
        _set_distance(pointing, sighting, source, ppm, curvature)
        if all(
            each is None
            for each in (pointing.hz, pointing.zenith, pointing.slope, pointing.horizontal)
        ):
            text = "the row has no angle and no distance, and is left out."
            notes.remark(record.file, sighting.line, sighting.target, text)
            continue
        last[key] = pointing
        yield pointing


def _set_angles(pointing: Pointing, sighting: Sighting, before: Pointing | None) -> None:
    if sighting.zenith is not None:
        zenith = sighting.zenith % math.tau
        pointing.face_two = zenith > math.pi
        pointing.zenith = math.tau - zenith if pointing.face_two else zenith
    if sighting.hz is None:
        return
    reading = sighting.hz + sighting.hz_offset
    if sighting.zenith is None and before is not None and before.hz is not None:
        pointing.face_two = abs(wrap(reading - math.pi - before.hz)) < _HALF_TURN_WITHIN
    pointing.hz = (reading - math.pi * pointing.face_two) % math.tau


def _set_distance(
    pointing: Pointing, sighting: Sighting, source: Source, ppm: float, curvature: float
) -> None:
    slope, level, rise = sighting.slope, sighting.horizontal, sighting.height_difference
    if pointing.zenith is None and rise is not None:
        if not level and slope and slope > abs(rise):
            level = math.sqrt(slope**2 - rise**2)
        if level:
            slope, pointing.zenith = math.hypot(level, rise), math.atan2(level, rise)
            pointing.zenith += curvature * level
    if slope and (pointing.zenith is not None or not level):
        length = pointing.slope = source.correct(slope, sighting, ppm)
    elif level:
        length = pointing.horizontal = source.correct(level, sighting, ppm)
    else:
        return
    if length <= 0:
        raise InputError(
            f"{place(source.book.file, sighting.line)}: the distance to {sighting.target} is "
            f"{length:.4f} m. Give a positive distance, or none."
        )


def _separate_namesakes(occupation: Occupation, names: NameMaker, notes: Notes) -> None:
    """Give a new name to a target that cannot be the point that already has its name."""
    met: dict[str, list[Pointing]] = {}
    for pointing in occupation.pointings:
        name = pointing.target
        earlier = met.setdefault(name, [])
        # A code typed as the name can cover thousands of points, so only a few are compared.
        same = next(
            (each for each in (*earlier[:1], *earlier[-8:]) if not _elsewhere(each, pointing)), None
        )
        if same is not None:
            pointing.target = same.target
            if (same.slope or same.horizontal) is None:
                earlier[earlier.index(same)] = pointing
            continue
        if earlier or name == occupation.station:
            pointing.target = names.another(name)
            reason = (
                "the target has the name of its station, so it is kept as a point of its own."
                if name == occupation.station
                else "the same name is sighted in another place, so this is a point of its own."
            )
            notes.remark(occupation.file, pointing.line, f"{name} is now {pointing.target}", reason)
        earlier.append(pointing)


def _elsewhere(first: Pointing, second: Pointing) -> bool:
    """One reading that differs may be a slip or a reset circle; two mean another point."""
    same_circle = (first.circle, first.set) == (second.circle, second.set)
    same_height = first.target_height == second.target_height
    steeper = _differ(
        first.zenith, second.zenith, GROSS_ANGLE * (1 + 3 * _other_face(first, second))
    )
    turned = first.hz is not None and second.hz is not None and same_circle
    turned = turned and abs(wrap((first.hz or 0) - (second.hz or 0))) > 4 * GROSS_ANGLE
    if same_height and first.slope and second.slope:
        further = _differ(first.slope, second.slope, GROSS_LENGTH)
    else:
        further = _differ(_level(first), _level(second), GROSS_LENGTH)
    return turned + further + (same_height and steeper) >= 2


def _other_face(first: Pointing, second: Pointing) -> bool:
    return first.face_two != second.face_two


def _level(pointing: Pointing) -> float | None:
    if pointing.slope and pointing.zenith is not None:
        return pointing.slope * math.sin(pointing.zenith)
    return pointing.horizontal


def _differ(first: float | None, second: float | None, limit: float) -> bool:
    return first is not None and second is not None and abs(first - second) > limit
