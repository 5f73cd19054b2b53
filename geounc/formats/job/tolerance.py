"""From a job's ``[tolerance]`` to limits on results."""

import re
from collections.abc import Callable, Iterable
from itertools import pairwise

from geounc.errors import InputError
from geounc.formats.job.plan import PairEntry, ToleranceSection
from geounc.formats.job.schema import Job
from geounc.planning.tolerance import Allowance, PairLimits, Tolerance, alta_nsps
from geounc.units.text import parse_distance_accuracy, parse_si

Names = Callable[[str, Iterable[str]], tuple[str, ...]]
"""From a key and the point names under it to their true names."""

_ALTA = re.compile(r"\s*ALTA(\W?NSPS)?(\W?2021)?\s*", re.IGNORECASE)


def read_tolerance(job: Job, names: Names) -> Tolerance:
    section = job.tolerance or ToleranceSection()
    point, height, shift = (
        read_length(job, f"tolerance.{key}", getattr(section, key), None)
        for key in ("point", "height", "blunder_shift")
    )
    with job.blame("tolerance.relative"):
        relative = _allowance(job, section.relative)
    pairs = [_pair(job, n, each, relative, names) for n, each in enumerate(section.pairs)]
    corners = names("tolerance.corners", section.corners)
    if corners and (relative is None or len(set(corners)) < 2):
        need = 'a limit, such as relative = "ALTA/NSPS"' if relative is None else "two points"
        raise InputError(f"{job.where('tolerance.corners')}: tolerance.corners needs {need}.")
    sides = {frozenset(each): each for each in pairwise([*corners, *corners[:1]])}
    pairs += [PairLimits(each, relative) for ends, each in sides.items() if len(ends) == 2]
    if section.points and point is None and height is None:
        raise InputError(
            f"{job.where('tolerance.points')}: tolerance.points needs point or height."
        )
    has_users = corners or any(not isinstance(each, PairEntry) for each in section.pairs)
    has_users = has_users or any(pair.relative is relative for pair in pairs)
    return Tolerance(
        point=point,
        height=height,
        points=names("tolerance.points", section.points),
        neighbours=None if has_users else relative,
        pairs=tuple(pairs),
        redundancy=section.redundancy,
        blunder_shift=shift,
    )


def _pair(
    job: Job, number: int, stated: list[str] | PairEntry, usual: Allowance | None, names: Names
) -> PairLimits:
    key = f"tolerance.pairs.{number}"
    entry = stated if isinstance(stated, PairEntry) else PairEntry(points=stated)
    first, second = names(key, entry.points)
    with job.blame(key):
        own = [
            _allowance(job, e) for e in (entry.relative, entry.across, entry.along, entry.height)
        ]
        if first == second:
            raise InputError(f'"{first}" is paired with itself.')
        if not any(own) and usual is None:
            raise InputError('the pair has no limit. Add one, such as relative = "20 mm + 50 ppm".')
        azimuth = (
            None if entry.azimuth is None else parse_si(entry.azimuth, "angle", job.angle_unit)
        )
    relative, across, along, height = own
    return PairLimits(
        (first, second), relative if any(own) else usual, across, along, height, azimuth
    )


def _allowance(job: Job, text: str | None) -> Allowance | None:
    if text is None:
        return None
    if _ALTA.fullmatch(text):
        return alta_nsps(in_feet=job.length_unit in ("ft", "us-ft"))
    if not any(terms := parse_distance_accuracy(text)):
        raise InputError(f'"{text}" allows nothing. Give a limit above zero.')
    return Allowance(*terms)


def read_length(job: Job, key: str, text: str | float | None, unit: str | None) -> float | None:
    """Only where a bare number is taken in ``unit`` may it be zero."""
    if text is None:
        return None
    with job.blame(key):
        metres = parse_si(str(text), "length", unit)
        if metres < 0 or (metres == 0 and unit is None):
            raise InputError(f'"{text}" is not above zero.')
    return metres
