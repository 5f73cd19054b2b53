"""Numbers the unknowns: coordinates, orientations, the scale, then the shared errors."""

import numpy as np

from geounc.network.equations import LENGTHS
from geounc.network.shared_errors import Term
from geounc.network.tables import NONE, Indices, Kind, Mask, Observations


class Unknowns:
    def __init__(
        self, table: Observations, adjusted: Mask, terms: list[Term], estimate_scale: bool
    ) -> None:
        self.coordinate_count = int(adjusted.sum())
        self.column = np.full(adjusted.shape, NONE)
        self.column[adjusted] = np.arange(self.coordinate_count)
        self.point, self.axis = np.nonzero(adjusted)

        directions = np.flatnonzero(table.kind == Kind.DIRECTION)
        self.sets, first = np.unique(table.orientation[directions], return_index=True)
        self.set_stations = table.station[directions[first]]
        self.orientations = slice(self.coordinate_count, self.coordinate_count + len(self.sets))

        has_scale = estimate_scale and bool(table.of_kind(*LENGTHS).any())
        self.scale = self.orientations.stop if has_scale else NONE
        self.parameter_count: int = self.orientations.stop + has_scale

        def joined(name: str) -> Indices:
            parts = (getattr(term, name)[term.identity != NONE] for term in terms)
            return np.concatenate([np.empty(0, dtype=np.intp), *parts])

        self._identities, first = np.unique(joined("identity"), return_index=True)
        self.error_sources = joined("source")[first]
        self.error_rows = joined("rows")[first]  # some row that each error enters
        self._error_groups = joined("group")[first]
        self.count = self.parameter_count + len(first)

    def orientation_columns(self, sets: Indices) -> Indices:
        return self.coordinate_count + np.searchsorted(self.sets, sets)

    def error_columns(self, identities: Indices) -> Indices:
        return self.parameter_count + np.searchsorted(self._identities, identities)

    def groups(self) -> Indices:
        """Labels for unknowns that are best eliminated together."""
        points, sets = len(self.column), len(self.sets)
        # Only a station's first set joins it: one monitored for years has thousands.
        of_sets = points + np.arange(sets)
        stations, first = np.unique(self.set_stations, return_index=True)
        of_sets[first] = stations
        of_scale = np.full(int(self.scale != NONE), points + sets)
        of_errors = np.where(self._error_groups < points, 0, sets + 1) + self._error_groups
        return np.concatenate([self.point, of_sets, of_scale, of_errors])
