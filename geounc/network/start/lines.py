"""One value per sighted line: medians of repeats, and slope distances brought to the horizontal."""

from dataclasses import dataclass

import numpy as np

from geounc.network.tables import Floats, Indices, Kind, Mask, Observations

_KEY = 1 << 31
_LEAST_STEEPNESS = 0.02  # flatter sights give no usable length from a height difference


@dataclass(frozen=True)
class Lines:
    """Values on directed lines, sorted by station and then target."""

    station: Indices
    target: Indices
    value: Floats

    @classmethod
    def medians(cls, station: Indices, target: Indices, value: Floats) -> "Lines":
        """The lower median on each line, which is always one of the values. NaN is skipped."""
        valid = np.isfinite(value)
        keys, value = station[valid].astype(np.int64) * _KEY + target[valid], value[valid]
        order = np.lexsort((value, keys))
        unique, first, counts = np.unique(keys[order], return_index=True, return_counts=True)
        return cls(unique // _KEY, unique % _KEY, value[order[first + (counts - 1) // 2]])

    @classmethod
    def of_kind(cls, table: Observations, kind: Kind) -> "Lines":
        rows = table.kind == kind
        return cls.medians(table.station[rows], table.target[rows], table.value[rows])

    def on(self, station: Indices, target: Indices) -> Floats:
        """The values on these lines, NaN where there is none."""
        if not len(self.value):
            return np.full(len(station), np.nan)
        keys = self.station.astype(np.int64) * _KEY + self.target
        wanted = station.astype(np.int64) * _KEY + target
        at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[at] == wanted, self.value[at], np.nan)

    def either_way(self, station: Indices, target: Indices) -> Floats:
        forward = self.on(station, target)
        return np.where(np.isnan(forward), self.on(target, station), forward)

    def rows(self) -> "zip[tuple[int, int, float]]":
        return zip(self.station.tolist(), self.target.tolist(), self.value.tolist(), strict=True)


def plane_vectors(table: Observations) -> tuple[Lines, Lines]:
    """The azimuths and lengths of the vectors."""
    east = Lines.of_kind(table, Kind.VECTOR_EAST)
    north = Lines.of_kind(table, Kind.VECTOR_NORTH).on(east.station, east.target)
    return (
        Lines.medians(east.station, east.target, np.arctan2(east.value, north)),
        Lines.medians(east.station, east.target, np.hypot(east.value, north)),
    )


def bare_slopes(table: Observations) -> Mask:
    """Slope distances on lines with no zenith angle."""
    bare: Mask = table.kind == Kind.SLOPE
    zeniths = Lines.of_kind(table, Kind.ZENITH)
    bare[bare] = np.isnan(zeniths.either_way(table.station[bare], table.target[bare]))
    return bare


def horizontal_lengths(table: Observations, heights: Floats, rough: bool = False) -> Lines:
    """All horizontal lengths that the observations give.

    ``rough`` adds, on lines with nothing better, slope distances as they are and lengths from
    zenith angles between known heights.
    """
    rise = heights[table.target] + table.target_height
    rise -= heights[table.station] + table.instrument_height
    lengths = np.where(table.kind == Kind.DISTANCE, table.value, np.nan)
    slopes = np.flatnonzero(table.kind == Kind.SLOPE)
    slope = table.value[slopes]
    zenith = Lines.of_kind(table, Kind.ZENITH).either_way(
        table.station[slopes], table.target[slopes]
    )
    squared = slope**2 - rise[slopes] ** 2
    levelled = np.sqrt(np.where(squared >= 0, squared, np.nan))
    lengths[slopes] = np.where(np.isnan(zenith), levelled, slope * np.abs(np.sin(zenith)))
    vectors = plane_vectors(table)[1]

    def collect() -> Lines:
        return Lines.medians(
            np.concatenate([table.station, vectors.station]),
            np.concatenate([table.target, vectors.target]),
            np.concatenate([lengths * table.scale, vectors.value]),
        )

    if rough:
        lacking = np.isnan(collect().either_way(table.station, table.target))
        steep = lacking & (table.kind == Kind.ZENITH)
        steep &= np.abs(np.cos(table.value)) > _LEAST_STEEPNESS
        lengths[steep] = np.abs(rise[steep] * np.tan(table.value[steep]))
        flat = lacking & (table.kind == Kind.SLOPE)
        lengths[flat] = table.value[flat]
    return collect()
