"""Points and the groups of observations in a gama-local document, written to a table builder."""

import math

import numpy as np

from geounc.formats.gama import values
from geounc.formats.gama.covariance import split_band
from geounc.formats.gama.grammar import DEFAULT_DEVIATIONS, SIGHTS
from geounc.formats.gama.values import MILLIMETRE, Attributes, ContentError, point_name
from geounc.network.builder import TableBuilder
from geounc.network.tables import NONE, Floats, Kind, NetworkTables, Role

_VECTOR_KINDS = (Kind.VECTOR_EAST, Kind.VECTOR_NORTH, Kind.VECTOR_UP)
_COORDINATE_KINDS = (Kind.EAST, Kind.NORTH, Kind.HEIGHT)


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
        self._station: str | None = None
        self._instrument_height = 0.0
        self._orientation = NONE
        self._units: list[float] = []  # signed, of the deviation of each row in the group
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
        self._station = " ".join(attributes.get("from", "").split()) or None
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
        name = point_name(attributes.get("id"), "id")
        for axis, sign, value in self.point(attributes):
            self.builder.observe(_COORDINATE_KINDS[axis], name, None, value, math.nan, line=line)
            self._await_covariance("point", sign * MILLIMETRE, line)

    def vector(self, attributes: Attributes, line: int) -> None:
        station, target = (point_name(attributes.get(key), key) for key in ("from", "to"))
        for (axis, sign), key in zip(self.axes.components, ("dx", "dy", "dz"), strict=True):
            value = sign * values.number(attributes.get(key, ""), key)
            self.builder.observe(_VECTOR_KINDS[axis], station, target, value, math.nan, line=line)
            self._await_covariance("vec", sign * MILLIMETRE, line)
        if values.optional(attributes, "from_dh") or values.optional(attributes, "to_dh"):
            warning = "from_dh and to_dh on a vector have no effect: vectors run mark to mark."
            if warning not in self.builder.warnings:
                self.builder.warnings.append(warning)

    def height_difference(self, attributes: Attributes, line: int) -> None:
        deviation = values.optional(attributes, "stdev")
        if deviation is None and attributes.get("dist", "").strip():
            deviation = self.sigma_apr * math.sqrt(values.positive(attributes["dist"], "dist"))
        self.builder.observe(
            Kind.HEIGHT_DIFFERENCE,
            self._station_of(attributes),
            point_name(attributes.get("to"), "to"),
            values.number(attributes.get("val", ""), "val"),
            self._sigma("dh", deviation, MILLIMETRE, line),
            line=line,
        )

    def sight(self, name: str, attributes: Attributes, line: int) -> None:
        """Read any child of ``obs`` that a total station measures."""
        text = attributes.get("val", "")
        deviation = values.optional(attributes, "stdev") if "stdev" in attributes else None
        if name == "distance" or name == "s-distance":
            value, unit = values.positive(text, "val"), MILLIMETRE
            if deviation is None and self._distance_default is not None:
                deviation = self._distance_default.at(value)
        else:
            value, unit = self._zenith(text) if name == "z-angle" else self._horizontal(text)
            if deviation is None:
                deviation = self._angle_defaults.get(name)
        sigma = self._sigma(name, deviation, unit, line)
        kind, station, observe = SIGHTS[name], self._station_of(attributes), self.builder.observe
        if name == "angle":
            backsight = point_name(attributes.get("bs") or attributes.get("to"), "bs")
            target = point_name(attributes.get("fs") or attributes.get("rs"), "fs")
            observe(kind, station, target, value, sigma, backsight=backsight, line=line)
            return
        target = point_name(attributes.get("to"), "to")
        if name == "direction":
            if self._orientation == NONE:
                self._orientation = self.builder.new_orientation()
            observe(kind, station, target, value, sigma, orientation=self._orientation, line=line)
        elif name == "s-distance" or name == "z-angle":
            own = values.optional(attributes, "from_dh")
            observe(
                kind,
                station,
                target,
                value,
                sigma,
                instrument_height=self._instrument_height if own is None else own,
                target_height=values.optional(attributes, "to_dh") or 0.0,
                line=line,
            )
        else:
            observe(kind, station, target, value, sigma, line=line)

    def covariance(self, attributes: Attributes, text: str) -> None:
        """Replace the deviations of the group that is open."""
        sigmas, blocks = split_band(attributes, text, np.array(self._units))
        first = len(self.builder) - len(sigmas)
        self._sigmas.append((first, sigmas))
        for rows, matrix in blocks:
            self.builder.correlate((first + rows).tolist(), matrix)
        self.unweighted = None

    def build(self) -> NetworkTables:
        tables = self.builder.build()
        for first, sigmas in self._sigmas:
            tables.observations.sigma[first : first + len(sigmas)] = sigmas
        return tables

    def _station_of(self, attributes: Attributes) -> str:
        if self._station and not ("from" in attributes and attributes["from"].strip()):
            return self._station
        return point_name(attributes.get("from"), "from")

    def _horizontal(self, text: str) -> tuple[float, float]:
        value, unit = values.angle(text)
        return self.turn * value % math.tau, self.turn * unit

    def _zenith(self, text: str) -> tuple[float, float]:
        value, unit = values.angle(text)
        if not 0 < value < math.tau:
            raise ContentError(f'the zenith angle "{text}" must lie between zero and a full turn.')
        return (math.tau - value, -unit) if value > math.pi else (value, unit)

    def _sigma(self, name: str, deviation: float | None, unit: float, line: int) -> float:
        if deviation is None or deviation <= 0:
            self._await_covariance(name, unit, line)
            return math.nan
        self._units.append(unit)
        return deviation * abs(unit)

    def _await_covariance(self, name: str, unit: float, line: int) -> None:
        self._units.append(unit)
        self.unweighted = self.unweighted or (name, line)
