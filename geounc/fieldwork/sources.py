"""A field book with what the job says about it: its instrument and its corrections."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from geounc.errors import InputError, place
from geounc.fieldwork.book import FieldBook, Sighting, StationRecord
from geounc.models.accuracy import Accuracy
from geounc.units.text import ANGLE_UNITS

_MGON = ANGLE_UNITS["mgon"]
_AS_RECORDED = "taken as applied by the instrument"

DEFAULT_INSTRUMENT = Accuracy(
    direction=_MGON,
    zenith=_MGON,
    angle=2**0.5 * _MGON,
    distance_constant=0.002,
    distance_ratio=2e-6,
    instrument_centring=0.001,
    target_centring=0.001,
    height=0.002,
    levelling=0.002,
    name="default instrument",
)
"""An everyday total station and level, for files that state no accuracy and have no job."""

EVERY_TARGET = "*"
"""The key of a prism correction that holds for all distances."""

WeatherCorrection = Callable[[float | None, float | None], float]
"""Parts per million, from a setup's own temperature (°C) and pressure (hPa) if it has them."""


@dataclass(frozen=True)
class Source:
    book: FieldBook
    accuracy: Accuracy | None = None  # the job's, which wins over the file's
    by_instrument: Mapping[str, Accuracy] = field(default_factory=dict)  # as records name them
    default: Accuracy = DEFAULT_INSTRUMENT
    weather: WeatherCorrection | None = None
    prism_constant: float = 0.0
    prism_corrections: Mapping[str, float] = field(default_factory=dict)  # by target
    mean_of_sets: int | None = None  # each row is already the mean of this many two-face sets

    def accuracy_of(self, record: StationRecord) -> Accuracy:
        chosen = self.by_instrument.get(record.instrument, self.accuracy)
        if chosen is not None:
            return chosen
        stated, default = record.accuracy, self.default
        if stated is None:
            return default
        if not stated.distance(1.0):
            stated = replace(
                stated,
                distance_constant=default.distance_constant,
                distance_ratio=default.distance_ratio,
            )
        return replace(
            stated,
            direction=stated.direction or default.direction,
            zenith=stated.zenith or stated.direction or default.zenith,
            atmosphere=default.atmosphere,
            refraction=default.refraction,
            name=f"{stated.name or record.instrument or 'instrument'}, as the file states it",
        )

    def weather_ppm(self, record: StationRecord) -> float:
        return self.weather(record.temperature, record.pressure) if self.weather else 0.0

    def correct(self, length: float, sighting: Sighting, weather_ppm: float) -> float:
        """A distance with the atmosphere and the prism constant in it exactly once."""
        for key, wanted, recorded in (
            ("apply_weather", self.weather, sighting.ppm),
            ("prism_constant", self.prism_constant, sighting.prism_constant),
        ):
            if wanted and recorded:
                raise InputError(
                    f"{place(self.book.file, sighting.line)}: the file has its own correction for "
                    f"this distance, so {key} would correct it twice. Remove {key} for this file."
                )
        ppm, constant = weather_ppm, self.prism_constant
        if not sighting.corrected:
            ppm += sighting.ppm or 0.0
            constant += sighting.prism_constant or 0.0
        constant += sum(
            self.prism_corrections.get(each, 0) for each in (sighting.target, EVERY_TARGET)
        )
        return length * (1 + ppm * 1e-6) + constant

    def describe_corrections(self) -> str | None:
        """Who applied the atmosphere and the prism constant, and how much."""
        measured = [
            (record, sighting)
            for record in self.book.setups
            for sighting in record.sightings
            if sighting.slope or sighting.horizontal
        ]
        if not measured:
            return None
        air = _by_whom([(each.ppm, each.corrected) for _, each in measured], 1, "ppm")
        prism = _by_whom([(each.prism_constant, each.corrected) for _, each in measured], 1e3, "mm")
        if self.weather:
            applied = _span([self.weather_ppm(record) for record in self.book.setups], 1, "ppm")
            air = f"applied by geounc from the weather ({applied})"
        if self.prism_constant:
            prism = f"applied by geounc from the job ({_span([self.prism_constant], 1e3, 'mm')})"
        targets = {sighting.target for _, sighting in measured}
        added = [
            f"; {1e3 * size:+.1f} mm added by geounc to "
            + ("every distance" if name == EVERY_TARGET else f"distances to {name}")
            for name, size in self.prism_corrections.items()
            if name in targets or name == EVERY_TARGET
        ]
        if air == prism == _AS_RECORDED:
            return f"atmosphere and prism constant {air}{''.join(added)}"
        return f"atmosphere {air}; prism constant {prism}{''.join(added)}"


def _by_whom(recorded: list[tuple[float | None, bool]], factor: float, unit: str) -> str:
    parts = []
    for corrected, words in (
        (True, "applied by the instrument"),
        (False, "applied by geounc from the file"),
    ):
        if values := [value for value, done in recorded if value is not None and done == corrected]:
            parts.append(f"{words} ({_span(values, factor, unit)})")
    return " and ".join(parts) or _AS_RECORDED


def _span(values: list[float], factor: float, unit: str) -> str:
    ends = dict.fromkeys(f"{round(factor * each, 1) + 0:g}" for each in (min(values), max(values)))
    return f"{' to '.join(ends)} {unit}"
