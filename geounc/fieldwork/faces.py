"""Pairs of faces, and the collimation and index errors that they reveal."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean, median

from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import GROSS_ANGLE, Occupation, Pointing
from geounc.units.angles import wrap

LIMIT_FACTOR = 3.0
"""Field checks allow three standard deviations, which 99.7 % of good work stays within."""
_ODD_PAIR = 6.0


@dataclass(slots=True)
class Reading:
    """An angle from both faces, or from one. A two-face set has weight 1."""

    pointing: Pointing
    value: float
    weight: float
    half_difference: float | None = None  # add it to face one; None without a pair

    @property
    def line(self) -> int:
        return self.pointing.line


@dataclass(frozen=True, slots=True)
class Scatter:
    """A weighted sum of squared residuals and its degrees of freedom."""

    squares: float = 0.0
    dof: int = 0

    def __add__(self, other: "Scatter") -> "Scatter":
        return Scatter(self.squares + other.squares, self.dof + other.dof)

    @property
    def deviation(self) -> float | None:
        return math.sqrt(self.squares / self.dof) if self.dof > 0 else None


def pair_faces(angles: Iterable[tuple[Pointing, float]], single_weight: float) -> list[Reading]:
    """Pair one target's face-one angles, each with the nearest pointing of the other face."""
    readings: list[Reading] = []
    waiting: list[Reading] = []
    for pointing, value in angles:
        if waiting and waiting[-1].pointing.face_two != pointing.face_two:
            reading = waiting.pop()
            half = wrap(value - reading.value) / 2
            reading.value += half
            reading.weight *= 2
            reading.half_difference = half if pointing.face_two else -half
        else:
            readings.append(Reading(pointing, value, single_weight))
            waiting.append(readings[-1])
    return readings


def axis_error(
    readings: list[Reading], occupation: Occupation, notes: Notes, *, horizontal: bool
) -> float | None:
    """The mean collimation or index error. If it is significant, single faces are freed of it."""

    def lever(reading: Reading) -> float:
        return reading.pointing.lever if horizontal else 1.0

    sigma = occupation.accuracy.direction if horizontal else occupation.accuracy.zenith
    pairs = [
        (each, each.half_difference * lever(each))
        for each in readings
        if each.half_difference is not None
    ]
    if not pairs:
        return None
    plausible = [error for _, error in pairs if abs(error) <= 2 * GROSS_ANGLE]
    usual = median(plausible) if plausible else 0.0
    errors = []
    for reading, error in pairs:
        if abs(error - usual) <= _ODD_PAIR * sigma:
            errors.append(error)
            continue
        kind = "direction" if horizontal else "zenith angle"
        notes.remark(
            occupation.file,
            reading.line,
            f"{kind} {occupation.station}-{reading.pointing.target}",
            "the two faces disagree far more than in the other pairs. Their mean is used; "
            "check both readings.",
        )
    if not errors:
        return usual if plausible else None
    mean = fmean(errors)
    if abs(mean) > LIMIT_FACTOR * sigma / math.sqrt(len(errors)):
        for each in readings:
            if each.half_difference is None:
                each.value += (-mean if each.pointing.face_two else mean) / lever(each)
    return mean
