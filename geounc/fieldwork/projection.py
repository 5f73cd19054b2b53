"""What a map projection does to lines, found by comparing each with its geodesic.

That holds for any projection, conformal or not.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import pyproj

from geounc.errors import InputError
from geounc.network.tables import Floats
from geounc.units.angles import wrap

_SHORTEST = 20.0  # metres; shorter lines are extended, to keep rounding out of the ratio
_MARGIN = 3.0  # degrees; zones are often used beyond their edges


@dataclass(frozen=True)
class Lines:
    scale: Floats  # grid distance over the distance on the ellipsoid
    arc_to_chord: Floats  # radians to add to an observed direction
    radius: Floats  # of the ellipsoid, along the line
    skew: Floats  # radians to add for each metre of the target's height, as normals are skew


class Projection:
    """Positions are arrays (n, 2) of east and north in metres, whatever unit the CRS has."""

    def __init__(self, name: str) -> None:
        try:
            crs = pyproj.CRS.from_user_input(name).to_2d()
            if not crs.is_projected:
                raise InputError(
                    f'crs "{name}" ({crs.name}) is not a map projection. Give a projected one, '
                    'such as "EPSG:25832".'
                )
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self._project = pyproj.Proj(crs)
        except pyproj.exceptions.ProjError:
            raise InputError(f'crs "{name}" is unknown. Write it like "EPSG:25832".') from None
        self.name = name if crs.name == "unknown" else f"{name} ({crs.name})"
        self._crs = crs
        self._area = crs.area_of_use
        self.metres: float = crs.axis_info[0].unit_conversion_factor  # in the CRS's own unit
        self._ellipsoid = crs.get_geod() or pyproj.Geod(ellps="GRS80")
        # Grids of southing and westing list the axis that plays the part of north first.
        self._swapped = [axis.direction for axis in crs.axis_info[:2]] == ["south", "west"]

    def covers(self, positions: Floats) -> bool:
        if self._area is None:
            return True
        longitude, latitude = (each[0] for each in self._geographic(positions.mean(axis=0)[None]))
        west, south, east, north = self._area.bounds
        across = (east - west) % 360 or 360
        inside = (longitude - west + _MARGIN) % 360 <= across + 2 * _MARGIN
        return bool(inside and south - _MARGIN <= latitude <= north + _MARGIN)

    def lines(self, first: Floats, second: Floats) -> Lines:
        bearing = np.arctan2(*(second - first).T)
        length = np.maximum(np.hypot(*(second - first).T), _SHORTEST)
        end = first + length[:, None] * np.column_stack([np.sin(bearing), np.cos(bearing)])
        with np.errstate(invalid="ignore", divide="ignore"):
            station = self._geographic(first)
            azimuth, _, geodesic = self._ellipsoid.inv(*station, *self._geographic(end))
            step = np.array([0.0, _SHORTEST / 2])
            ahead, behind = (
                self._ellipsoid.inv(*station, *self._geographic(first + way))[0]
                for way in (step, -step)
            )
            # The mean of both ways cancels the bending of the short step itself.
            grid_north = np.radians(ahead) + wrap(np.radians(behind - ahead) - np.pi) / 2
            turn = wrap(bearing - (np.radians(azimuth) - grid_north))
            radius = self._radius(station[1], azimuth)
            skew = np.cos(np.radians(station[1])) ** 2 * np.sin(2 * np.radians(azimuth))
            return Lines(length / geodesic, turn, radius, self._ellipsoid.es * skew / (2 * radius))

    def longitude_latitude(self, positions: Floats) -> Floats:
        """Degrees in WGS 84, as (n, 2)."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            transformer = pyproj.Transformer.from_crs(self._crs, "EPSG:4326", always_xy=True)
        return np.array(transformer.transform(*self._own(positions)), dtype=float).T

    def _own(self, positions: Floats) -> tuple[list[float], list[float]]:
        x, y = (positions[:, ::-1] if self._swapped else positions).T / self.metres
        return x.tolist(), y.tolist()

    def _geographic(self, positions: Floats) -> tuple[Floats, Floats]:
        longitude, latitude = self._project(*self._own(positions), inverse=True)
        return np.asarray(longitude, dtype=float), np.asarray(latitude, dtype=float)

    def _radius(self, latitude: Floats, azimuth: Floats) -> Floats:
        """Euler's formula for the radius of a normal section."""
        squared = self._ellipsoid.es
        w = 1 - squared * np.sin(np.radians(latitude)) ** 2
        normal = self._ellipsoid.a / np.sqrt(w)
        meridian = normal * (1 - squared) / w
        cosine = np.cos(np.radians(azimuth)) ** 2
        radius: Floats = 1 / (cosine / meridian + (1 - cosine) / normal)
        return radius
