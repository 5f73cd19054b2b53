"""A total station's sights in a network built in code, weighted by the error model."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from geounc.errors import InputError
from geounc.models.stated import Figure, blame
from geounc.network.equations import LENGTHS
from geounc.network.readings import Reading, Row, curvature
from geounc.network.tables import Kind

if TYPE_CHECKING:
    from geounc.network.network import Network


class Setup:
    """One placing of an instrument, from :meth:`Network.setup`. Its sights share one circle."""

    def __init__(self, network: "Network", height: float, refraction: float) -> None:
        self._network = network
        self._station, self._accuracy = network._setups[-1]
        self._details: dict[str, Any] = {
            "setup": len(network._setups) - 1,
            "instrument_height": height,
        }
        self._curvature = curvature(refraction)
        self._orientation = network._new_orientation()
        self._lines: dict[tuple[Kind, str, float], Row] = {}

    def sight(
        self,
        target: str,
        *,
        direction: Figure | None = None,
        zenith: Figure | None = None,
        slope: Figure | None = None,
        distance: Figure | None = None,
        target_height: Figure = 0,
        sets: float = 1,
    ) -> None:
        """The mean of ``sets`` two-face sets to a target; one face alone is half a set.

        ``distance`` is horizontal. A distance that is repeated from this setup is averaged with
        the earlier ones, and gains nothing by it.
        """
        network, accuracy = self._network, self._accuracy
        given = {
            Kind.DIRECTION: direction,
            Kind.ZENITH: zenith,
            Kind.SLOPE: slope,
            Kind.DISTANCE: distance,
        }
        with blame(f"sight {self._station}-{target}"):
            if not sets > 0 or all(value is None for value in given.values()):
                raise InputError("it needs a reading, and more than zero sets.")
            height = network._units.exact(target_height, "length")
        extras: dict[Kind, Mapping[str, Any]] = {
            Kind.DIRECTION: {"orientation": self._orientation},
            Kind.ZENITH: self._curvature,
        }
        rows = []
        for kind, value in given.items():
            if value is not None:
                details = {**self._details, "target_height": height, **extras.get(kind, {})}
                rows.append(network._row(kind, self._station, target, value, None, **details))
        for row in (row for row in rows if row.reading.sigma is None):
            angular = accuracy.zenith if row.kind == Kind.ZENITH else accuracy.direction
            value = row.reading.value
            sigma = angular / math.sqrt(sets) if row.kind.is_angular else accuracy.distance(value)
            if not sigma:
                raise InputError(f"The instrument states no accuracy for a {row.kind.label}.")
            row.reading = Reading(value, sigma)
        for row in rows:
            key = row.kind, str(target), height if row.kind == Kind.SLOPE else 0.0
            first = self._lines.setdefault(key, row) if row.kind in LENGTHS else row
            if first is row:
                network._rows.append(row)
            else:
                first.repeats.append(row.reading.value)
