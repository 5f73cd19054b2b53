"""One setup's observations with their errors, for the propagator to follow."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from geounc.models.angles import within_turn
from geounc.models.centring import Offset, eccentric_direction, eccentric_distance
from geounc.models.distance import height_difference, horizontal_distance
from geounc.models.instrument import Instrument
from geounc.models.operands import random_error
from geounc.models.refractivity import Carrier
from geounc.models.sights import Sights
from geounc.models.stated import Number
from geounc.models.weather import Weather, air_ppm
from geounc.uncertainty.matrices import covariance

_AIR_UNITS = {"temperature": "K", "pressure": "hPa", "humidity": "%", "wet_bulb": "K"}


class Errors:
    """Independent errors of zero, each under the name of its source."""

    def __init__(self) -> None:
        self._errors: list[tuple[str, str, float, Number]] = []

    def new(self, source: str, sigma: float, unit: str, detail: str = "") -> Number:
        error = random_error(sigma, f"{source}, {detail}" if detail else source, unit)
        if sigma > 0:
            self._errors.append((source, detail, sigma, error))
        return error

    def variances(self, *results: Number, by_detail: bool = False) -> dict[str, float]:
        """Each source's part of the summed variance of some results."""
        parts: dict[str, float] = defaultdict(float)
        matrix = covariance(*results, *(error for *_, error in self._errors))
        with_results = matrix[len(results) :, : len(results)]
        for (source, detail, sigma, _), row in zip(self._errors, with_results, strict=True):
            parts[detail if by_detail else source] += float(np.sum((row / sigma) ** 2))
        return dict(parts)


class Setup:
    """The observations of ``sights`` as uncertain numbers in metres and radians.

    The textbook's formulas differ from the error model in four ways: every direction has its own
    instrument offset, centring lies along the slope, a + b·D adds in quadrature, and the earth
    is flat for distances.
    """

    def __init__(
        self,
        instrument: Instrument,
        weather: Weather,
        sights: Sights,
        textbook: bool,
        apply_weather: bool,
    ) -> None:
        accuracy = instrument.accuracy_in(weather)
        self.carrier = instrument.carrier
        if textbook:
            self.carrier = Carrier("textbook")
            accuracy = replace(
                accuracy,
                centring="independent",
                distance_rule="quadrature",
                atmosphere=weather.ppm_uncertainty(self.carrier) * 1e-6,
            )
        self.accuracy, self.sights, self.textbook = accuracy, sights, textbook
        self.errors = errors = Errors()
        self.refraction = weather.refraction.value
        self._shared_offset = self._offset("instrument centring", accuracy.instrument_centring)
        self.target = self._offset("target centring", accuracy.target_centring)
        """The offset of the target whose distance is measured."""

        carrier = weather.stand_in(self.carrier)
        air = {
            key: value + errors.new("atmosphere", u, _AIR_UNITS[key], key.replace("_", " "))
            for key, (value, u) in weather.air.items()
        }
        self.ppm = air_ppm(carrier, air)
        is_applied = apply_weather or (textbook and weather.has_air)
        self.applied_ppm = weather.ppm(self.carrier) if is_applied else None
        measured_ppm = air_ppm(carrier, {key: each.value for key, each in weather.air.items()})
        self._correction = 1e-6 * (self.ppm - measured_ppm + (self.applied_ppm or 0.0))

    def reduce(self, slope: float) -> tuple[Number, Number]:
        """The horizontal distance and the height difference between the marks."""
        accuracy, sights, errors = self.accuracy, self.sights, self.errors
        measured = slope + errors.new("distance", accuracy.distance(slope), "m")
        zenith = sights.zenith + self._pointing("zenith", accuracy.zenith, sights.sets)
        refraction = self.refraction + errors.new("refraction", accuracy.refraction, "")
        rise = height_difference(
            measured,
            zenith,
            self._correction,
            instrument_height=sights.instrument_height
            + errors.new("instrument height", accuracy.height, "m"),
            target_height=sights.target_height + errors.new("target height", accuracy.height, "m"),
            refraction=refraction,
        )
        offsets = sights.azimuth, self._instrument_offset(), self.target
        off_centre = eccentric_distance(slope, *offsets) - slope
        if self.textbook:
            return horizontal_distance(measured + off_centre, zenith, self._correction), rise
        # The curvature term is so small that its only uncertain part is k. The budget of a steep
        # sight is then that of S = S_d·sin V, which is what one checks it against.
        curvature = horizontal_distance(
            slope, sights.zenith, refraction=refraction
        ) - horizontal_distance(slope, sights.zenith)
        level = horizontal_distance(measured, zenith, self._correction)
        return level + curvature + off_centre, rise

    def direction(self, length: float, azimuth: float, target: Offset | None = None) -> Number:
        """The mean direction to a target, on a circle whose orientation is exact."""
        pointing = self._pointing("direction", self.accuracy.direction, self.sights.sets)
        return self._centred(length, azimuth, target) + pointing

    def angle(self, backsight: float, foresight: float, target: Offset | None = None) -> Number:
        sights = self.sights
        size = within_turn(sights.angle or 0.0)
        back = self._centred(backsight, sights.azimuth - size, None)
        fore = self._centred(foresight, sights.azimuth, target)
        return fore - back + self.angle_pointing(sights.sets)

    def angle_pointing(self, sets: int) -> Number:
        """The error of reading an angle: that of two directions, unless it has its own figure."""
        direction, angle = self.accuracy.direction, self.accuracy.angle
        if not math.isclose(angle, math.sqrt(2) * direction):
            return self._pointing("angle", angle, sets)
        back, fore = (self._pointing("direction", direction, sets) for _ in range(2))
        return fore - back

    def _pointing(self, source: str, per_set: float, sets: int) -> Number:
        pointings = sets * self.sights.faces
        return self.errors.new(source, per_set * math.sqrt(2 / pointings), "rad")

    def _centred(self, length: float, azimuth: float, target: Offset | None) -> Number:
        target = target or self._offset("target centring", self.accuracy.target_centring)
        return eccentric_direction(length, azimuth, self._instrument_offset(), target)

    def _instrument_offset(self) -> Offset:
        # Within one setup forced centring is the same as per-setup: each mark has one offset.
        if self.accuracy.centring != "independent":
            return self._shared_offset
        return self._offset("instrument centring", self.accuracy.instrument_centring)

    def _offset(self, source: str, sigma: float) -> Offset:
        return (
            self.errors.new(source, sigma, "m", "east"),
            self.errors.new(source, sigma, "m", "north"),
        )
