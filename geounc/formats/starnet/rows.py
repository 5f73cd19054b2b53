"""Writes readings to the table, each with its typed standard error or the instrument's."""

import math
from dataclasses import dataclass, replace

from geounc.errors import InputError
from geounc.formats.starnet.fields import Fields, Reading
from geounc.formats.starnet.instrument import Instrument
from geounc.formats.starnet.state import State
from geounc.network.builder import TableBuilder
from geounc.network.tables import NONE, Kind


@dataclass(frozen=True, slots=True)
class Row:
    """One observation, with the settings that were in force at its line."""

    kind: Kind
    station: str
    target: str
    reading: Reading
    instrument: Instrument
    backsight: str | None = None
    orientation: int = NONE
    length: float | None = None  # of the line, for errors that grow with it
    heights: tuple[float, float] | None = None
    scale: float = 1.0
    curvature: float = 0.0
    typed: float | None = None  # the value on the line, where the reading is reduced from it


def range_rows(
    state: State,
    ends: tuple[str, str],
    fields: Fields,
    distance: Reading | None,
    up: Reading | None,
) -> list[Row]:
    """A distance and a zenith angle or height difference, as the mode in force has them."""
    instrument, heights = state.instrument, fields.heights
    rows, typed = [], up.value if up else None
    sloped = bool(state.spatial) and not state.delta
    if sloped and up is not None:
        zenith = up.value % math.tau
        up = replace(up, value=min(zenith, math.tau - zenith))
        if up.value < 1e-9 or up.value > math.pi - 1e-9:
            raise InputError("the zenith angle is plumb. Give a height difference (L) instead.")
    if sloped and state.plane_only and distance is not None:
        if up is None:
            raise InputError("in a 2D adjustment a slope distance needs its zenith angle.")
        distance, sloped = replace(distance, value=distance.value * math.sin(up.value)), False
    length = distance.value if distance else None
    if distance is not None:
        kind = Kind.SLOPE if sloped else Kind.DISTANCE
        rows.append(
            Row(
                kind, *ends, distance, instrument, length=length, heights=heights, scale=state.scale
            )
        )
    if up is None or state.plane_only:
        return rows
    if sloped:
        row = Row(Kind.ZENITH, *ends, up, instrument, heights=heights, scale=state.scale)
        rows.append(replace(row, curvature=state.curvature, typed=typed))
    else:
        marks = replace(up, value=up.value + (heights[0] - heights[1] if heights else 0.0))
        row = Row(Kind.HEIGHT_DIFFERENCE, *ends, marks, instrument, length=length)
        rows.append(replace(row, heights=heights, typed=typed))
    return rows


class RowWriter:
    def __init__(self, builder: TableBuilder) -> None:
        self.builder = builder
        self.used_fallback = False
        self.named: set[str] = set()
        self._setup = NONE
        self._occupation: tuple[str, Instrument] | None = None
        self._height: float | None = None

    def write(self, row: Row, line: int) -> None:
        """A row whose typed standard error is final takes no part in a setup's errors."""
        sigma, setup = row.reading.sigma, NONE
        if sigma is None:
            sigma, setup = row.instrument.sigma(row.kind, row.length), self._setup_of(row)
            self.used_fallback |= row.instrument.is_assumed
        elif not row.reading.is_final:
            setup = self._setup_of(row)
        is_sloped = row.kind in (Kind.SLOPE, Kind.ZENITH)
        heights = row.heights if row.heights and is_sloped else (0.0, 0.0)
        turns = row.kind in (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH)
        self.named.update((row.station, row.target, row.backsight or row.target))
        self.builder.observe(
            row.kind,
            row.station,
            row.target,
            row.reading.value % math.tau if turns else row.reading.value,
            sigma,
            backsight=row.backsight,
            instrument_height=heights[0],
            target_height=heights[1],
            orientation=row.orientation,
            setup=setup,
            scale=row.scale,
            curvature=row.curvature,
            line=line,
        )

    def _setup_of(self, row: Row) -> int:
        """Consecutive lines at one station, with one instrument at one height, are one setup."""
        height = row.heights[0] if row.heights else None
        moved = None not in (height, self._height) and height != self._height
        if moved or self._occupation != (row.station, row.instrument):
            self._occupation, self._height = (row.station, row.instrument), None
            self._setup = self.builder.new_setup(row.station, row.instrument.accuracy)
        self._height = self._height if height is None else height
        return self._setup
