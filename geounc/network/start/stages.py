"""The order in which the ways of finding starting values are tried: the sure ones first."""

import numpy as np

from geounc.network.start.fitting import Places
from geounc.network.start.heights import carry_heights, invent_heights
from geounc.network.start.lines import Lines, bare_slopes, horizontal_lengths
from geounc.network.start.plane import Doubts, PlaneSearch
from geounc.network.start.review import Review, review
from geounc.network.start.sights import Sights
from geounc.network.start.trilateration import Trilateration
from geounc.network.tables import Floats, Kind, Mask, Observations

_MOST_ROUNDS = 20
_MOST_ATTEMPTS = 8
_LARGE = 2000  # points


def fill_in(table: Observations, coordinates: Floats, plane: Mask, height: Mask) -> Doubts:
    """Complete ``coordinates`` for the points that need a plane position or a height."""
    return _Stages(table, coordinates, plane, height).run()


class _Stages:
    def __init__(self, table: Observations, coordinates: Floats, plane: Mask, height: Mask) -> None:
        self._table, self._coordinates = table, coordinates
        self._plane, self._height = plane, height
        self._doubts = Doubts()
        self._has_bare_slopes = bool(bare_slopes(table).any())

    def run(self) -> Doubts:
        table, coordinates = self._table, self._coordinates
        self._carry_heights()
        sure, rough = (horizontal_lengths(table, coordinates[:, 2], flag) for flag in (False, True))
        if self._has_bare_slopes or len(rough.value) > len(sure.value):
            self._alternate()
            if not table.of_kind(Kind.DIRECTION, Kind.ANGLE, Kind.DISTANCE).any():
                self._guess_in_space()
        self._search_plane(last=True)
        self._carry_heights()
        self._guess_in_space()
        if self._lacks(self._height, 2):
            self._doubts.rough += invent_heights(table, coordinates, self._height)
        return self._doubts

    def _lacks(self, needed: Mask, axis: int) -> bool:
        return bool(np.isnan(self._coordinates[needed, axis]).any())

    def _alternate(self) -> None:
        """Heights turn slope distances into lengths, and positions give heights in return."""
        for _ in range(_MOST_ROUNDS):
            before = np.isnan(self._coordinates).sum()
            self._search_plane(last=False)
            self._carry_heights()
            if self._has_bare_slopes:
                Trilateration(self._table, self._coordinates).run()
            if np.isnan(self._coordinates).sum() == before:
                return

    def _carry_heights(self) -> None:
        if self._lacks(self._height, 2):
            carry_heights(self._table, self._coordinates)

    def _guess_in_space(self) -> None:
        if self._has_bare_slopes and self._lacks(self._height, 2):
            self._doubts.mirrored += Trilateration(self._table, self._coordinates).guess()
            self._carry_heights()

    def _search_plane(self, last: bool) -> None:
        coordinates = self._coordinates
        if not (self._lacks(self._plane, 0) or self._lacks(self._plane, 1)):
            return
        lengths = horizontal_lengths(self._table, coordinates[:, 2], rough=last)
        places, doubts = self._best_search(lengths, last)
        self._doubts.mirrored += doubts.mirrored
        self._doubts.rough += doubts.rough
        found = np.column_stack([places.imag, places.real])
        blank = np.isnan(coordinates[:, :2]) & np.isfinite(places)[:, None]
        coordinates[:, :2][blank] = found[blank]

    def _best_search(self, lengths: Lines, may_guess: bool) -> tuple[Places, Doubts]:
        """A blunder among the first steps has nothing to outvote it, so others may be tried."""
        given = self._coordinates[:, 1] + 1j * self._coordinates[:, 0]
        rows = np.flatnonzero(np.isfinite(given))
        known = dict(zip(rows.tolist(), given[rows].tolist(), strict=True))
        sought = self._plane & np.isnan(given)
        outcomes: list[tuple[Review, Places, Doubts]] = []
        for attempt in range(_MOST_ATTEMPTS if sought.sum() < _LARGE else 2):
            search, doubts = PlaneSearch(Sights(self._table, lengths), known, attempt), Doubts()
            search.run()
            if may_guess:
                search.guess(doubts)
            places = given.copy()
            places[list(search.positions)] = list(search.positions.values())
            outcomes.append((review(self._table, lengths, places, sought), places, doubts))
            best = min(outcomes, key=lambda outcome: outcome[0])
            # What three starts agree on is the blunders' doing.
            if not best[0].is_suspect or sum(each[0] == best[0] for each in outcomes) > 2:
                break
        return best[1:]
