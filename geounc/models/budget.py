"""The error budget of one sight or one angle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geounc.errors import InputError
from geounc.models.accuracy import Accuracy
from geounc.models.angles import limit_factor, within_turn
from geounc.models.instrument import Instrument
from geounc.models.polar import Ellipse, error_ellipse, polar_point
from geounc.models.setup import Setup
from geounc.models.sights import Sights
from geounc.models.stated import Number
from geounc.models.weather import Weather
from geounc.uncertainty.coerce import attach, nominal

Unit = Literal["m", "rad", "ppm"]

_CENTRING = ("instrument centring", "target centring")
_SLOPE = ("distance", "zenith", "atmosphere", "refraction")
# What can reach each result. These are listed even where they come to nothing.
_SOURCES = {
    "horizontal_distance": (*_SLOPE, *_CENTRING),
    "height_difference": (*_SLOPE, "instrument height", "target height"),
    "direction": ("direction", *_CENTRING),
    "polar_point": ("direction", *_SLOPE, *_CENTRING),
    "angle": ("direction", *_CENTRING),
    "set_difference": ("direction",),
    "atmospheric_ppm": ("temperature", "pressure"),
}


@dataclass(frozen=True)
class Result:
    """One result, as plain numbers in ``unit``, and as ``uncertain`` values to compute with."""

    unit: Unit
    value: float | tuple[float, float] | None  # a point has east and north
    variances: dict[str, float]  # by source, largest first; for a point, east plus north
    uncertain: Number  # for a point, a pair

    @property
    def uncertainty(self) -> float:
        return math.sqrt(sum(self.variances.values()))

    @property
    def largest_source(self) -> str | None:
        """The source to attack first."""
        return next(iter(self.variances)) if self.uncertainty > 0 else None

    def uncertainty_if_halved(self, source: str) -> float:
        return math.sqrt(self.uncertainty**2 - 0.75 * self.variances[source])


class Conditions(NamedTuple):
    """Everything but the geometry."""

    instrument: Instrument
    weather: Weather
    textbook: bool = False
    apply_weather: bool = False  # the slope distance still lacks its atmospheric correction


@dataclass(frozen=True)
class BudgetOutcome:
    """What each source of error does to a sight or an angle.

    ``results`` holds ``horizontal_distance``, ``height_difference``, ``direction`` and
    ``polar_point`` for a sight, ``angle`` and ``set_difference`` for an angle, and
    ``atmospheric_ppm`` where the weather and the instrument's reference air are known.
    """

    results: dict[str, Result]
    sights: Sights
    conditions: Conditions
    accuracy: Accuracy
    applied_ppm: float | None = None
    warnings: list[str] = field(default_factory=list)
    angle_unit: str = "gon"  # of the report
    length_unit: str = "m"

    @property
    def ellipse(self) -> Ellipse | None:
        """The polar point's standard ellipse, in metres and radians."""
        point = self.results.get("polar_point")
        if point is None:
            return None
        major, minor, azimuth = error_ellipse(*point.uncertain)
        return Ellipse(major.m_as("m"), minor.m_as("m"), azimuth.m_as("rad"))

    @property
    def allowed_set_difference(self) -> float | None:
        """How far the angle may differ between two sets, in radians."""
        difference = self.results.get("set_difference")
        if difference is None:
            return None
        return limit_factor(self.sights.confidence) * difference.uncertainty

    @property
    def unstated(self) -> list[str]:
        """The sources that would reach these results, and count as zero for want of a figure."""
        reaching = {source for name in self.results for source in _SOURCES[name]}
        return [source for source in self.accuracy.unstated() if source in reaching]

    def against_length(
        self, lengths: Sequence[float] | NDArray[np.float64]
    ) -> dict[str, dict[str, NDArray[np.float64]]]:
        """Variances by result and source, for each length in metres of the slope or foresight.

        An angle keeps its size and the ratio of its sights.
        """
        runs = [sight_budget(_scaled(self.sights, each), self.conditions) for each in lengths]
        return {
            name: {
                source: np.array([run.results[name].variances.get(source, 0.0) for run in runs])
                for source in result.variances
            }
            for name, result in self.results.items()
        }


def sight_budget(sights: Sights, conditions: Conditions) -> BudgetOutcome:
    """Run the models of one setup through the propagator."""
    instrument, weather, textbook, apply_weather = conditions
    setup = Setup(instrument, weather, sights, textbook, apply_weather)
    _check_angle_is_given(sights, setup.accuracy)
    found: dict[str, tuple[Unit, Number]] = {}
    angle = None
    if sights.slope is not None:
        level, rise = setup.reduce(sights.slope)
        length = float(nominal(level))
        azimuth = direction = setup.direction(length, within_turn(sights.azimuth), setup.target)
        if sights.is_oriented and sights.backsight is not None:
            angle = setup.angle(sights.backsight, length, setup.target)
            azimuth = sights.azimuth + (angle - nominal(angle))
        found["horizontal_distance"] = "m", level
        found["height_difference"] = "m", rise
        if angle is None:
            found["direction"] = "rad", direction
        found["polar_point"] = "m", polar_point(level, azimuth)
    if sights.backsight is not None and sights.foresight is not None:
        angle = setup.angle(sights.backsight, sights.foresight)
    if angle is not None:
        found["angle"] = "rad", angle
        found["set_difference"] = "rad", setup.angle_pointing(1) - setup.angle_pointing(1)
    if sights.slope is not None and weather.has_air and setup.carrier.is_known:
        found["atmospheric_ppm"] = "ppm", setup.ppm

    results = {name: _result(name, *each, setup) for name, each in found.items()}
    if "angle" in results and sights.angle is None:
        results["angle"] = replace(results["angle"], value=None)
    return BudgetOutcome(results, sights, conditions, setup.accuracy, setup.applied_ppm)


def _result(name: str, unit: Unit, found: Number, setup: Setup) -> Result:
    parts = found if isinstance(found, tuple) else (found,)
    variances = setup.errors.variances(*parts, by_detail=name == "atmospheric_ppm")
    listed = dict.fromkeys(_SOURCES[name], 0.0)
    rounding = 1e-24 * sum(variances.values())  # cos(π/2) is not quite zero
    listed |= {source: part for source, part in variances.items() if part > rounding}
    ranked = dict(sorted(listed.items(), key=lambda item: -item[1]))
    if isinstance(found, tuple):
        east, north = found
        value = float(nominal(east)), float(nominal(north))
        return Result(unit, value, ranked, (attach(east, unit), attach(north, unit)))
    return Result(unit, float(nominal(found)), ranked, attach(found, unit))


def _check_angle_is_given(sights: Sights, accuracy: Accuracy) -> None:
    size_matters = accuracy.instrument_centring > 0 and accuracy.centring != "independent"
    if sights.backsight is not None and sights.angle is None and size_matters:
        raise InputError(
            'angle: give its size, such as "200 gon". What the instrument\'s centring does to an '
            "angle depends on it."
        )


def _scaled(sights: Sights, length: float) -> Sights:
    factor = length / (sights.slope or sights.foresight or length)
    return replace(
        sights,
        slope=sights.slope and sights.slope * factor,
        backsight=sights.backsight and sights.backsight * factor,
        foresight=sights.foresight and sights.foresight * factor,
    )
