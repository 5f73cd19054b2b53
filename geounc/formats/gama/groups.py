"""Points and the groups of observations in a gama-local document."""

import math
from dataclasses import replace

import numpy as np

from geounc.formats.gama import values
from geounc.formats.gama.covariance import Room, split_band
from geounc.formats.gama.grammar import DEFAULT_DEVIATIONS, SIGHTS
from geounc.formats.gama.rows import count_rows, pack_row, unpack_rows
from geounc.formats.gama.values import MILLIMETRE, Attributes, ContentError, point_name
from geounc.network.builder import TableBuilder
from geounc.network.equations import COORDINATES, VECTOR
from geounc.network.tables import NONE, Floats, Kind, NetworkTables, Role

_SAME_POINT = "the observation leads from a point to the same point."


class GroupReader:
    """Converts to metres and radians, east and north, clockwise, as the elements arrive."""

    def __init__(self, file: str) -> None:
        self.builder = TableBuilder(default_role=Role.OUTSIDE)
        self.builder.use_file(file)
        self.axes = values.Axes.parse("ne")
        self.turn = 1.0  # −1 if the file's angles run anticlockwise
        self.sigma_apr = 10.0
        self.unweighted: tuple[str, int] | None = None  # the group's first row with no deviation
        self._angle_defaults: dict[str, float] = {}
        self._distance_default: values.DistanceDeviation | None = None
        self._index = self.builder.index
        self._rows = bytearray()
        self._station = NONE
        self._instrument_height = 0.0
        self._orientation = NONE
        self._units: list[float] = []  # signed, of the deviation of each row in the group
        self._room = Room()
        self._sigmas: list[tuple[int, Floats]] = []

    def set_defaults(self, attributes: Attributes) -> None:
        stated = {
            name: text
            for name, key in DEFAULT_DEVIATIONS.items()
            if (text := attributes.get(key, "").strip())
        }
        distance = stated.pop("distance", None)
        stated.pop("s-distance", None)
        self._distance_default = values.DistanceDeviation.parse(distance) if distance else None
        self._angle_defaults = {
            name: values.number(text, DEFAULT_DEVIATIONS[name]) for name, text in stated.items()
        }

    def open_group(self, attributes: Attributes) -> None:
        self._station = self._point(attributes, "from") if _states(attributes, "from") else NONE
        self._instrument_height = values.optional(attributes, "from_dh") or 0.0
        self._orientation = NONE
        self._units = []

    def point(self, attributes: Attributes) -> list[tuple[int, float, float]]:
        """Declare a point. Return axis, sign and value of each coordinate that it states."""
        name = point_name(attributes.get("id"), "id")
        given = [values.optional(attributes, key) for key in "xyz"]
        if (given[0] is None) != (given[1] is None):
            raise ContentError(f'point "{name}" needs both x and y, or neither.')
        plane_role, height_role = values.roles(attributes)
        row = self.builder.point(name, plane_role=plane_role, height_role=height_role)
        stated = []
        for (axis, sign), value in zip(self.axes.components, given, strict=True):
            if value is not None:
                self.builder.coordinates[row][axis] = sign * value
                stated.append((axis, sign, sign * value))
        return stated

    def observed_point(self, attributes: Attributes, line: int) -> None:
        for axis, sign, value in self.point(attributes):
            self._add(COORDINATES[axis], self._point(attributes, "id"), NONE, value, line)
            self._await_covariance("point", sign * MILLIMETRE, line)

    def vector(self, attributes: Attributes, line: int) -> None:
        station, target = self._point(attributes, "from"), self._point(attributes, "to")
        for (axis, sign), key in zip(self.axes.components, ("dx", "dy", "dz"), strict=True):
            value = sign * values.number(attributes.get(key, ""), key)
            self._add(VECTOR[axis], station, target, value, line)
            self._await_covariance("vec", sign * MILLIMETRE, line)
        if values.optional(attributes, "from_dh") or values.optional(attributes, "to_dh"):
            warning = "from_dh and to_dh on a vector have no effect: vectors run mark to mark."
            if warning not in self.builder.warnings:
                self.builder.warnings.append(warning)

    def height_difference(self, attributes: Attributes, line: int) -> None:
        deviation = values.optional(attributes, "stdev")
        if deviation is None and _states(attributes, "dist"):
            deviation = self.sigma_apr * math.sqrt(values.positive(attributes["dist"], "dist"))
        ends = self._station_of(attributes), self._point(attributes, "to")
        value = values.number(attributes.get("val", ""), "val")
        sigma = self._sigma("dh", deviation, MILLIMETRE, line)
        self._add(Kind.HEIGHT_DIFFERENCE, *ends, value, line, sigma)

    def sight(self, name: str, attributes: Attributes, line: int) -> None:
        """Read any child of ``obs`` that a total station measures. Large files are all these."""
        text = attributes.get("val", "")
        deviation = values.optional(attributes, "stdev") if "stdev" in attributes else None
        if name == "distance" or name == "s-distance":
            value, unit = values.positive(text, "val"), MILLIMETRE
            if deviation is None and self._distance_default is not None:
                deviation = self._distance_default.at(value)
        else:
            value, unit = values.angle(text)
            if name != "z-angle":
                value, unit = self.turn * value % math.tau, self.turn * unit
            elif not 0 < value <= math.pi:
                value, unit = _face_two(value, text), -unit
            if deviation is None:
                deviation = self._angle_defaults.get(name)
        sigma = self._sigma(name, deviation, unit, line)

        station = self._station
        if station == NONE or "from" in attributes:
            station = self._station_of(attributes)
        back = circle = NONE
        above = raised = 0.0
        if name == "angle":
            back = self._point(attributes, "to" if _states(attributes, "to") else "bs")
            target = self._point(attributes, "rs" if _states(attributes, "rs") else "fs")
        else:
            target = self._index.get(attributes.get("to", ""), NONE)
            if target == NONE:
                target = self._point(attributes, "to")
        if name == "direction":
            if self._orientation == NONE:
                self._orientation = self.builder.new_orientation()
            circle = self._orientation
        elif name == "s-distance" or name == "z-angle":
            own = values.optional(attributes, "from_dh")
            above = self._instrument_height if own is None else own
            raised = values.optional(attributes, "to_dh") or 0.0
        if station in (target, back):
            raise ContentError(_SAME_POINT)
        self._rows += pack_row(
            SIGHTS[name], station, target, back, circle, line, value, sigma, above, raised
        )

    def covariance(self, attributes: Attributes, text: str) -> None:
        """Replace the deviations of the group that is open."""
        sigmas, blocks = split_band(attributes, text, np.array(self._units), self._room)
        first = count_rows(self._rows) - len(sigmas)
        self._sigmas.append((first, sigmas))
        for rows, matrix in blocks:
            self.builder.correlate((first + rows).tolist(), matrix)
        self.unweighted = None

    def build(self) -> NetworkTables:
        table = unpack_rows(self._rows)
        for first, sigmas in self._sigmas:
            table.sigma[first : first + len(sigmas)] = sigmas
        return replace(self.builder.build(), observations=table)

    def _add(
        self,
        kind: Kind,
        station: int,
        target: int,
        value: float,
        line: int,
        sigma: float = math.nan,
    ) -> None:
        if station == target:
            raise ContentError(_SAME_POINT)
        self._rows += pack_row(kind, station, target, NONE, NONE, line, value, sigma, 0.0, 0.0)

    def _point(self, attributes: Attributes, key: str) -> int:
        return self.builder.point_index(point_name(attributes.get(key), key))

    def _station_of(self, attributes: Attributes) -> int:
        if self._station != NONE and not _states(attributes, "from"):
            return self._station
        return self._point(attributes, "from")

    def _sigma(self, name: str, deviation: float | None, unit: float, line: int) -> float:
        if deviation is None or deviation < values.NEARLY_ZERO:
            self._await_covariance(name, unit, line)
            return math.nan
        self._units.append(unit)
        return deviation * abs(unit)

    def _await_covariance(self, name: str, unit: float, line: int) -> None:
        self._units.append(unit)
        self.unweighted = self.unweighted or (name, line)


def _states(attributes: Attributes, key: str) -> bool:
    return bool(attributes.get(key, "").strip())


def _face_two(zenith: float, text: str) -> float:
    """The face-one value of a zenith angle that is not in face one."""
    if not 0 < zenith < math.tau:
        raise ContentError(f'the zenith angle "{text}" must lie between zero and a full turn.')
    return math.tau - zenith
