"""From station records to occupations: one placing of the instrument, with face-one readings."""

import math
from collections import Counter, defaultdict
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
    is_backsight: bool = False

    @property
    def lever(self) -> float:
        """A steep sight magnifies the collimation error by the inverse of this."""
        return 1.0 if self.zenith is None else max(math.sin(self.zenith), 0.05)


@dataclass(slots=True)
class Occupation:
    """Consecutive station records on one mark with one instrument height."""

    station: str
    file: str
    line: int
    instrument_height: float | None
    accuracy: Accuracy
    single_weight: float = 0.5  # of one pointing, where a two-face set has 1
    orientation: float = 0.0  # azimuth minus reading, as the first backsight set it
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
        if first.backsight_azimuth is not None and first.backsight_circle is not None:
            occupation.orientation = first.backsight_azimuth - first.backsight_circle
        for number, record in enumerate(records):
            pointings = list(_pointings(record, number, source, curvature, notes))
            occupation.pointings += [*_backsight(record, number, real, notes), *pointings]
        _drop_orienting_zeniths(occupation, notes)
        found.append(occupation)
    return found


def loose_stations(occupations: list[Occupation], held: Container[str]) -> list[Occupation]:
    """The first occupation of each station that hangs on one point or none."""
    firsts = {each.station: each for each in reversed(occupations)}
    sighters: defaultdict[str, set[str]] = defaultdict(set)
    for each in occupations:
        for pointing in each.pointings:
            sighters[pointing.target].add(each.station)
    ties = Counter(
        station
        for target, stations in sighters.items()
        if len(stations) > 1 or target in firsts or target in held
        for station in stations
    )
    loose = [
        each
        for name, each in firsts.items()
        if name not in held and name not in sighters and ties[name] < 2
    ]
    return sorted(loose, key=lambda each: (each.file, each.line)) if len(firsts) > 1 else []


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
    name = record.backsight
    if not name or name == record.station:
        return []
    aimed = [each for each in record.sightings if each.hz is not None]
    oriented = {each.circle for each in aimed if each.target == name}
    firsts = {each.circle: each for each in reversed(aimed) if each.circle not in oriented}
    pointings = []
    for circle, first in firsts.items():
        # The setting holds for the first circle. Readings that are azimuths need the azimuth.
        reading = record.backsight_azimuth if first.is_azimuth else None
        reading = reading if circle else record.backsight_circle
        if reading is not None:
            hz = reading % math.tau
            pointings.append(Pointing(name, record.line, (number, circle), first.set, hz=hz))
    if pointings and name not in real:
        text = "no observation or point list has it, so it does not orient the setup."
        notes.remark(record.file, record.line, f"backsight {name}", text)
        return []
    if pointings:
        notes.assume(
            "Backsights", "where no pointing is recorded, the circle setting counts as one"
        )
    return pointings


def _pointings(
    record: StationRecord, number: int, source: Source, curvature: float, notes: Notes
) -> Iterator[Pointing]:
    ppm = source.weather_ppm(record)
    # A row that leaves the set blank continues the set before it.
    current = next((each.set for each in record.sightings if each.set is not None), None)
    last: dict[tuple[str, int, int | None], Pointing] = {}
    # A target's height is often written only once.
    heights = {
        s.target: s.target_height for s in record.sightings[::-1] if s.target_height is not None
    }
    for sighting in record.sightings:
        current = current if sighting.set is None else sighting.set
        if sighting.target_height is not None:
            heights[sighting.target] = sighting.target_height
        pointing = Pointing(
            sighting.target,
            sighting.line,
            (number, sighting.circle),
            current,
            target_height=heights.get(sighting.target),
            is_backsight=sighting.is_backsight,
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
        if sighting.is_offset:
            text = "it was computed from typed offsets, whose errors its uncertainty leaves out."
            notes.remark(record.file, sighting.line, sighting.target, text)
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
    if sighting.zenith is None and sighting.face is not None:
        pointing.face_two = sighting.face == 2
    elif sighting.zenith is None and before is not None and before.hz is not None:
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


def _drop_orienting_zeniths(occupation: Occupation, notes: Notes) -> None:
    """To set the circle, crews aim anywhere on the plumb line, and loggers invent a level sight."""
    measured = {each.target for each in occupation.pointings if each.slope or each.horizontal}
    for each in occupation.pointings:
        if not each.is_backsight or each.zenith is None or each.slope or each.horizontal:
            continue
        if (measured and each.target not in measured) or abs(each.zenith - math.pi / 2) < 1e-12:
            each.zenith = None
            notes.remark(
                occupation.file,
                each.line,
                f"backsight {occupation.station}-{each.target}",
                "it has no distance, so it only orients and its zenith angle is left out.",
            )
