"""Writes reduced setups and levelling as rows of the observation table, with their own errors."""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass

from geounc.errors import InputError, place
from geounc.fieldwork.azimuths import Azimuth, Transfers
from geounc.fieldwork.book import Levelling
from geounc.fieldwork.directions import MeanDirection
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import Occupation
from geounc.fieldwork.setups import ReducedSetup
from geounc.fieldwork.sights import Sight
from geounc.models.accuracy import EXAMPLE_FIGURES, Accuracy
from geounc.network.builder import TableBuilder
from geounc.network.tables import Kind

_KILOMETRE = 1000.0
_PLUMB = 1e-4  # radians from the vertical, within which a sight has no direction


@dataclass(frozen=True)
class RowWriter:
    """``dimension`` None keeps the height of each sight that has its instrument and target heights.

    ``tied`` holds the stations whose height matters: sighted, listed, or occupied again.
    """

    builder: TableBuilder
    dimension: int | None
    curvature: float
    tied: Container[str]
    notes: Notes
    far_marks: Mapping[str, Azimuth]
    transfers: Transfers

    def add_setup(self, reduced: ReducedSetup) -> None:
        occupation, builder = reduced.occupation, self.builder
        builder.use_file(occupation.file)
        setup = builder.new_setup(occupation.station, occupation.accuracy)
        lengths = {each.target: each.slope or each.horizontal or 0 for each in reduced.sights.means}
        for bundle in reduced.directions.bundles if self.dimension != 1 else ():
            self._add_directions(occupation, bundle, setup, lengths)
        for sight in reduced.sights.means:
            if sight.target in self.far_marks:
                continue
            heights = self._heights(occupation, sight)
            if heights is None:
                self._add_level_distance(occupation, sight, setup)
            elif self.dimension == 1:
                self._add_rise(occupation, sight, setup, heights[0] - heights[1])
            else:
                self._add_spatial(occupation, sight, setup, heights)

    def _add_directions(
        self,
        occupation: Occupation,
        bundle: list[MeanDirection],
        setup: int,
        lengths: dict[str, float],
    ) -> None:
        def sigma(mean: MeanDirection) -> float:
            return _stated(occupation, "direction", mean.line) / math.sqrt(mean.weight)

        orientation = self.builder.new_orientation()
        rows = {
            mean: self.builder.observe(
                Kind.DIRECTION,
                occupation.station,
                mean.target,
                mean.value,
                sigma(mean),
                orientation=orientation,
                setup=setup,
                line=mean.line,
            )
            for mean in bundle
            if mean.target not in self.far_marks
        }
        for mark in (mean for mean in bundle if rows and mean.target in self.far_marks):
            other = max(rows, key=lambda mean: lengths.get(mean.target, 0))
            azimuth, turn = self.far_marks[mark.target], other.value - mark.value
            sigmas = [sigma(other), sigma(mark)]
            self.transfers.add(azimuth, other.target, rows[other], setup, turn, sigmas)
            self.builder.use_file(occupation.file)
            text = f"{mark.target} is taken as far away, and only orients {occupation.station}"
            self.notes.assume("Azimuth marks", text)

    def add_levelling(self, line: Levelling, accuracy: Accuracy) -> int | None:
        """Returns the row, unless the job has no heights."""
        subject = f"levelling {line.station}-{line.target}"
        if self.dimension == 2:
            self.notes.remark(line.file, line.line, subject, "left out, as dimension = 2.")
            return None
        if not line.sigma and not accuracy.levelling:
            raise InputError(
                f"{place(line.file, line.line)}: this height difference has no standard deviation. "
                'Add levelling = "2 mm" (for one kilometre) under [instrument].'
            )
        if not line.sigma and not line.length:
            text = "it has no length and no standard deviation, so it is weighted as 1 km."
            self.notes.remark(line.file, line.line, subject, text)
        sigma = line.sigma or accuracy.levelling * math.sqrt(
            (line.length or _KILOMETRE) / _KILOMETRE
        )
        self.builder.use_file(line.file)
        return self.builder.observe(
            Kind.HEIGHT_DIFFERENCE,
            line.station,
            line.target,
            line.height_difference,
            sigma,
            line=line.line,
        )

    def _heights(self, occupation: Occupation, sight: Sight) -> tuple[float, float] | None:
        """The heights of instrument and target, or None if the sight serves only in plan."""
        if self.dimension == 2 or (sight.zenith is None and sight.slope is None):
            return None
        instrument, target = occupation.instrument_height, sight.target_height
        if instrument is not None and target is not None:
            return instrument, target
        if self.dimension is None and target is not None and occupation.station not in self.tied:
            text = "it has no instrument height, so its height is that of the instrument itself."
            self.notes.remark(occupation.file, occupation.line, occupation.station, text)
            return 0.0, target
        if self.dimension is None:
            fate = "so it gives no height. To take what is missing as 0, set dimension = 3."
        else:
            fate = "which is taken as 0."
        self._remark(occupation, sight, f"the sight lacks an instrument or target height, {fate}")
        return None if self.dimension is None else (instrument or 0.0, target or 0.0)

    def _add_level_distance(self, occupation: Occupation, sight: Sight, setup: int) -> None:
        level = sight.level(self.curvature)
        if self.dimension == 1:
            self._remark(occupation, sight, "the sight gives no height, so it is left out.")
        elif level is None and sight.slope is not None:
            self._remark(
                occupation,
                sight,
                "the slope distance has no zenith angle, so it is left out. If it is a horizontal "
                'distance, name its column "horizontal".',
            )
        elif level is not None and level <= _PLUMB * (sight.slope or 0):
            self._remark(occupation, sight, "the sight is vertical, so it is left out in plan.")
        elif level is not None:
            sigma, line = self._sigmas(occupation, sight)[0], sight.distance_line
            ends = (occupation.station, sight.target)
            self.builder.observe(
                Kind.DISTANCE,
                *ends,
                level,
                sigma,
                instrument_height=occupation.instrument_height or 0.0,  # for the grid's scale
                target_height=sight.target_height or 0.0,
                setup=setup,
                line=line,
            )

    def _add_rise(self, occupation: Occupation, sight: Sight, setup: int, lift: float) -> None:
        level = sight.level(self.curvature)
        if level is None or not sight.zenith:
            self._add_level_distance(occupation, sight, setup)
            return
        rise = level / math.tan(sight.zenith - self.curvature * level) + lift
        ends, sigma = (occupation.station, sight.target), self._sigmas(occupation, sight)[1]
        self.builder.observe(
            Kind.HEIGHT_DIFFERENCE, *ends, rise, sigma, setup=setup, line=sight.zenith_line
        )

    def _add_spatial(
        self, occupation: Occupation, sight: Sight, setup: int, heights: tuple[float, float]
    ) -> None:
        def observe(kind: Kind, value: float, sigma: float, line: int) -> None:
            self.builder.observe(
                kind,
                occupation.station,
                sight.target,
                value,
                sigma,
                instrument_height=heights[0],
                target_height=heights[1],
                setup=setup,
                curvature=self.curvature if kind == Kind.ZENITH else 0.0,
                line=line,
            )

        if sight.horizontal is not None:
            self._add_level_distance(occupation, sight, setup)
        if sight.slope is not None:
            sigma = _stated(occupation, "distance", sight.distance_line, sight.slope)
            observe(Kind.SLOPE, sight.slope, sigma, sight.distance_line)
        if sight.zenith is not None:
            observe(Kind.ZENITH, sight.zenith, _zenith_sigma(occupation, sight), sight.zenith_line)

    def _sigmas(self, occupation: Occupation, sight: Sight) -> tuple[float, float]:
        """The sight's own errors in its horizontal distance and in its height difference."""
        length = sight.slope or sight.horizontal or 0.0
        along = _stated(occupation, "distance", sight.distance_line, length)
        if sight.zenith is None or (sight.slope is None and self.dimension != 1):
            return along, 0.0
        sine, cosine = math.sin(sight.zenith), math.cos(sight.zenith)
        across = length * _zenith_sigma(occupation, sight)
        if sight.slope is None:
            return along, math.hypot(along * cosine / sine, across / sine**2)
        return math.hypot(along * sine, across * cosine), math.hypot(along * cosine, across * sine)

    def _remark(self, occupation: Occupation, sight: Sight, text: str) -> None:
        line = sight.distance_line or sight.zenith_line
        self.notes.remark(occupation.file, line, f"{occupation.station}-{sight.target}", text)


def _zenith_sigma(occupation: Occupation, sight: Sight) -> float:
    return _stated(occupation, "zenith", sight.zenith_line) / math.sqrt(sight.zenith_weight)


def _stated(occupation: Occupation, key: str, line: int, length: float = 0.0) -> float:
    """A figure of the instrument. Zero would hold the observation exact, so it is refused."""
    accuracy = occupation.accuracy
    sigma: float = accuracy.distance(length) if key == "distance" else getattr(accuracy, key)
    if sigma <= 0:
        raise InputError(
            f"{place(occupation.file, line)}: the job's instrument states no accuracy for this "
            f'{key}. Add {key} = "{EXAMPLE_FIGURES[key]}", or a model, under [instrument].'
        )
    return sigma
