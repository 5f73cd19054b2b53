"""Between the job's grid, latitude and longitude, and earth-centred coordinates."""

import math

import numpy as np

from geounc.errors import InputError
from geounc.formats.values import quoted
from geounc.network.tables import Floats

_OFF_GRID = "the points lie off the grid. Check crs, .ORDER and .LONGITUDE."


class Earth:
    """Grid coordinates are in metres, and heights count from the geoid."""

    def __init__(self, crs: str | None, geoid_height: float) -> None:
        if crs is None:
            raise InputError('GNSS vectors and P lines need a grid. Give crs = "EPSG:…" in a job.')
        import pyproj

        try:
            self._projection = pyproj.Proj(pyproj.CRS(crs), preserve_units=True)
        except pyproj.exceptions.ProjError:
            raise InputError(f"the grid {quoted(crs)} is unknown.") from None
        self._metres = self._projection.crs.axis_info[0].unit_conversion_factor
        shape = pyproj.CRS(crs).get_geod()
        if shape is None or not self._projection.crs.is_projected:
            raise InputError(f"{quoted(crs)} is no map grid. Give a projected crs.")
        self._centred = pyproj.Transformer.from_pipeline(f"+proj=cart +a={shape.a} +b={shape.b}")
        self._geoid_height = geoid_height

    def on_grid(self, latitude: float, longitude: float) -> tuple[float, float]:
        """East and north, from radians north and east."""
        east, north = self._projection(math.degrees(longitude), math.degrees(latitude))
        if not math.isfinite(east + north):
            raise InputError(_OFF_GRID)
        return east * self._metres, north * self._metres

    def differences(self, starts: Floats, offsets: Floats) -> Floats:
        """Earth-centred vectors from some places, as differences of east, north and height."""
        east, north, height = starts.T
        longitude, latitude = self._projection(
            east / self._metres, north / self._metres, inverse=True
        )
        centred = self._centred.transform(longitude, latitude, height + self._geoid_height)
        x, y, z = np.array(centred) + offsets.T
        longitude, latitude, height = self._centred.transform(x, y, z, direction="INVERSE")
        plane = np.array(self._projection(longitude, latitude)) * self._metres
        ends = np.column_stack([*plane, height - self._geoid_height])
        if not np.isfinite(ends).all():
            raise InputError(_OFF_GRID)
        return np.asarray(ends - starts)
