"""Errors that several observations share: centring, heights, atmosphere and refraction.

Each is an extra unknown, in units of its own standard deviation, with a prior of zero. That keeps
the equations sparse and leaves the degrees of freedom unchanged.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geounc.models.accuracy import EARTH_RADIUS
from geounc.network.equations import AXES, LENGTHS, Linearised
from geounc.network.tables import NONE, Floats, Indices, Kind, Mask, Observations, Setup

SOURCES = (
    "instrument centring",
    "target centring",
    "instrument height",
    "target height",
    "atmosphere",
    "refraction",
)
_ATMOSPHERE, _REFRACTION = 4, 5


@dataclass(frozen=True)
class Term:
    """One error's way into some rows: a shift of one end along one axis, or the air."""

    rows: Indices
    source: Indices  # into SOURCES
    sigma: Floats
    identity: Indices  # rows with the same identity share the error; NONE: the row's alone
    group: Indices  # errors that belong together, such as the axes of one offset
    end: int = NONE
    axis: int = NONE

    def coefficients(self, table: Observations, linear: Linearised, xyz: Floats) -> Floats:
        """The change in each row for an error of one standard deviation."""
        if self.end != NONE:
            gradient: Floats = linear.ends[self.end][self.rows, self.axis]
            return self.sigma * gradient
        if self.source[0] == _ATMOSPHERE:
            return self.sigma * linear.value[self.rows]
        line = xyz[table.target[self.rows], :2] - xyz[table.station[self.rows], :2]
        level: Floats = np.linalg.norm(line, axis=1) / table.scale[self.rows]
        return -self.sigma * level / (2 * EARTH_RADIUS)


def find_terms(table: Observations, setups: list[Setup], point_count: int) -> list[Term]:
    if not setups:
        return []
    terms = _Finder(table, setups, point_count).terms()
    return [term for term in terms if len(term.rows)]


class _Finder:
    def __init__(self, table: Observations, setups: list[Setup], point_count: int) -> None:
        self.table, self.setups, self.point_count = table, setups, point_count
        self.forced = self._of_rows([each.accuracy.centring == "forced" for each in setups]) > 0
        self.alone = self._of_rows([each.accuracy.centring == "independent" for each in setups]) > 0

    def _of_rows(self, by_setup: list[float]) -> Floats:
        # The last place serves the rows with no setup.
        return np.array([*by_setup, 0.0])[self.table.setup]

    def _stated(self, name: str) -> Floats:
        return self._of_rows([getattr(each.accuracy, name) for each in self.setups])

    def terms(self) -> Iterator[Term]:
        centring = self._stated("instrument_centring"), self._stated("target_centring")
        height = self._stated("height")
        yield from self._offsets((0, 1), 0, *centring)
        yield from self._offsets((2,), 2, height, height)
        yield self._air(_ATMOSPHERE, self.table.of_kind(*LENGTHS), self._stated("atmosphere"))
        yield self._air(_REFRACTION, self.table.of_kind(Kind.ZENITH), self._stated("refraction"))

    def _group(self, rows: Indices, points: Indices) -> Indices:
        return (self.table.setup[rows] + 1) * self.point_count + points

    def _air(self, source: int, affected: Mask, sigma: Floats) -> Term:
        rows = np.flatnonzero(affected & (sigma > 0))
        group = self._group(rows, self.table.station[rows])
        return Term(rows, np.full(len(rows), source), sigma[rows], 8 * group + source, group)

    def _offsets(
        self, axes: tuple[int, ...], first_source: int, instrument: Floats, target: Floats
    ) -> Iterator[Term]:
        table, forced = self.table, self.forced
        # A tripod that stays in place was centred once: as an instrument, if it ever carries one.
        occupied = np.zeros(self.point_count + 1, dtype=bool)
        occupied[table.station[forced]] = True
        of_mark = np.zeros(self.point_count + 1)
        for end in (table.target, table.backsight):
            np.maximum.at(of_mark, end[forced], target[forced])
        of_mark[occupied] = 0
        np.maximum.at(of_mark, table.station[forced], instrument[forced])

        for number, end in enumerate(table.ends):
            sigma = np.where(forced, of_mark[end], target if number else instrument)
            is_target = np.where(forced, ~occupied[end], number > 0)
            for axis in axes:
                rows = np.flatnonzero((end != NONE) & (sigma > 0) & AXES[table.kind, axis])
                group = np.where(forced[rows], end[rows], self._group(rows, end[rows]))
                identity = np.where(self.alone[rows], NONE, 8 * group + axis)
                source = first_source + is_target[rows].astype(np.intp)
                yield Term(rows, source, sigma[rows], identity, group, number, axis)
