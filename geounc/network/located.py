"""A solution's points as uncertain values, and the quantities that follow from them."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from geounc.errors import InputError
from geounc.network.ellipse import confidence_factor, ellipses
from geounc.network.solution import Solution
from geounc.network.tables import Floats

if TYPE_CHECKING:
    from geounc.uncertainty.core import Uncertain

_ON_A_POINT = 0.001  # metres by which a polygon's corner may miss the point that it means


class StakeOut(NamedTuple):
    """The angle to turn from the backsight, and the horizontal distance to lay off."""

    angle: "Uncertain"
    distance: "Uncertain"


class Ellipse(NamedTuple):
    """Semi-axes and the azimuth of the major one, as pint quantities."""

    major: Any
    minor: Any
    azimuth: Any


class Located:
    """What adjustments and plans both offer. Distances and areas are in the coordinates' plane."""

    def __init__(self, solution: Solution) -> None:
        self._solution = solution

    @property
    def names(self) -> list[str]:
        """The points that have coordinates, control included."""
        names, coordinates = self._solution.tables.points.names, self._solution.coordinates
        return [names[point] for point in np.flatnonzero(np.isfinite(coordinates).any(axis=1))]

    def point(self, name: str) -> "Uncertain":
        """East, north and height in metres, correlated with every other point.

        It holds what the point has: two values in a plane network, one in a levelling network.
        """
        point = self._index(name)
        axes = np.flatnonzero(np.isfinite(self._solution.coordinates[point]))
        return self._coordinates[3 * point + axes]

    def height(self, name: str) -> "Uncertain":
        return self._coordinates[3 * self._having(name, 2) + 2]

    def distance(self, first: str, second: str) -> "Uncertain":
        """The horizontal distance."""
        east, north = self._line(first, second)
        length: Uncertain = np.hypot(east, north)
        return length

    def azimuth(self, station: str, target: str) -> "Uncertain":
        """The grid bearing, clockwise from north."""
        east, north = self._line(station, target)
        return self._within_a_turn(np.arctan2(east, north))

    def stake_out(self, station: str, backsight: str, target: str) -> StakeOut:
        turn = self.azimuth(station, target) - self.azimuth(station, backsight)
        return StakeOut(self._within_a_turn(turn), self.distance(station, target))

    def area(self, corners: Sequence[str] | Any) -> "Uncertain":
        """The area within named corners, or of a shapely polygon whose corners are points."""
        import shapely

        if isinstance(corners, shapely.Geometry):
            if not isinstance(corners, shapely.Polygon | shapely.MultiPolygon) or corners.is_empty:
                raise InputError(f"An area needs a polygon, not this {type(corners).__name__}.")
            rings = [
                (-1 if number else 1, self._points_at(shapely.get_coordinates(ring)[:-1]))
                for polygon in shapely.get_parts(corners)
                for number, ring in enumerate(shapely.get_rings(polygon))
            ]
        else:
            rings = [(1, [self._having(name, 0) for name in corners])]
        first, *rest = (sign * self._ring_area(ring) for sign, ring in rings)
        area: Uncertain = sum(rest, first)
        return area

    def ellipse(
        self, name: str, relative_to: str | None = None, confidence: float | None = None
    ) -> Ellipse:
        """The standard ellipse of a point or a pair, or that at a ``confidence`` such as 0.95."""
        import pint

        solution = self._solution
        point = np.array([self._having(name, 0)])
        covariance = solution.precision.covariances[point]
        if relative_to is not None:
            covariance = solution.precision.relative(
                point, np.array([self._having(relative_to, 0)])
            )
        factor = 1.0
        if confidence is not None:
            if not 0 < confidence < 1:
                raise InputError(f"confidence: {confidence} is not between 0 and 1, like 0.95.")
            factor = confidence_factor(confidence, 2, solution.variance_dof)
        major, minor, azimuth = (float(each[0]) for each in ellipses(covariance))
        quantity = pint.get_application_registry().Quantity  # type: ignore[no-untyped-call]
        return Ellipse(
            quantity(factor * major, "m"),
            quantity(factor * minor, "m"),
            quantity(azimuth, "rad").to("grade" if self._angle_unit == "gon" else "degree"),
        )

    def budget(self, name: str) -> dict[str, float]:
        """A point's u_east² + u_north² + u_height² by source, in m²."""
        return self._solution.precision.point_shares(self._index(name))

    @cached_property
    def _coordinates(self) -> "Uncertain":
        from geounc.uncertainty.operator import from_operator

        solution = self._solution
        values = np.nan_to_num(solution.coordinates).ravel()
        dof = solution.variance_dof or np.inf
        return from_operator(values, "m", solution.precision, dof=dof, label="adjustment")

    @property
    def _angle_unit(self) -> str:
        return "gon" if self._solution.tables.presentation.angle_unit == "gon" else "deg"

    def _within_a_turn(self, angle: Any) -> "Uncertain":
        angle = angle.to(self._angle_unit)
        turn = (400 if self._angle_unit == "gon" else 360) * angle.value.units
        wrapped: Uncertain = angle + turn if angle.value.magnitude < 0 else angle
        return wrapped

    def _index(self, name: str) -> int:
        return self._solution.index(str(name))

    def _having(self, name: str, axis: int) -> int:
        point = self._index(name)
        if np.isnan(self._solution.coordinates[point, axis]):
            raise InputError(f'"{name}" has no {"height" if axis == 2 else "plane position"}.')
        return point

    def _line(self, first: str, second: str) -> tuple[Any, Any]:
        start, end = (3 * self._having(name, 0) for name in (first, second))
        if start == end:
            raise InputError(f'There is no line from "{first}" to itself.')
        every = self._coordinates
        return every[end] - every[start], every[end + 1] - every[start + 1]

    def _points_at(self, places: Floats) -> list[int]:
        from scipy.spatial import KDTree

        coordinates = self._solution.coordinates[:, :2]
        placed = np.flatnonzero(np.isfinite(coordinates[:, 0]))
        gaps, nearest = np.atleast_1d(*KDTree(coordinates[placed]).query(places))
        for corner in np.flatnonzero(gaps > _ON_A_POINT)[:1]:
            name = self._solution.tables.points.names[placed[nearest[corner]]]
            raise InputError(
                f"The corner at {places[corner, 0]:.3f}, {places[corner, 1]:.3f} is no adjusted "
                f'point: the nearest, "{name}", is {gaps[corner]:.3f} m away. Use the adjusted '
                "coordinates, or give the corners' names."
            )
        return [self._index(self._solution.tables.points.names[each]) for each in placed[nearest]]

    def _ring_area(self, ring: list[int]) -> "Uncertain":
        import shapely

        places = self._solution.coordinates[ring, :2]
        if len(set(ring)) < 3 or not shapely.Polygon(places).is_valid:
            names = ", ".join(self._solution.tables.points.names[point] for point in ring)
            raise InputError(f"The outline {names} crosses itself or encloses nothing.")
        # Counting from the first corner keeps the digits that grid coordinates would cost.
        here, ahead, every = 3 * np.array(ring), 3 * np.roll(ring, -1), self._coordinates
        east = every[here] + every[ahead] - 2 * every[3 * ring[0]]
        area: Uncertain = abs((east * (every[ahead + 1] - every[here + 1])).sum()) / 2
        return area
