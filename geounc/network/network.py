"""A network built in code, with units."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, get_args

import numpy as np

from geounc.errors import InputError, check_choice
from geounc.models.accuracy import Accuracy
from geounc.models.instrument import Instrument
from geounc.models.stated import Figure, blame
from geounc.models.weather import Weather
from geounc.network.builder import TableBuilder
from geounc.network.equations import COORDINATES, LENGTHS, VECTOR
from geounc.network.readings import Reading, Row, Units, correlated_groups, curvature, square_metres
from geounc.network.setup import Setup
from geounc.network.tables import (
    Floats,
    Kind,
    NetworkTables,
    Presentation,
    Role,
    Scaling,
    Settings,
)

RoleName = Literal["new", "fixed", "datum"]
_ROLES = {"new": Role.AUTO, "fixed": Role.FIXED, "datum": Role.DATUM}


class Network:
    """Points and observations for :func:`geounc.adjust`.

    Values are text such as ``"95 gon"``, pint quantities, or bare numbers in ``length_unit`` and
    ``angle_unit``. An ``uncertainty`` is a standard deviation; zero holds the observation exact.
    It may also come with the value, as ``"100 m +- 2 mm"`` or as an ``Uncertain``, whose
    correlations with other such values are kept. Points need not be declared, and need no
    starting coordinates. Angles are clockwise, azimuths from north.

    Args:
        instrument: the default for :meth:`setup`.
        scaled_by: ``"aposteriori"`` multiplies the uncertainties by sigma0.
        confidence: the level of reported ellipses and of the global test.
        estimate_scale: adds one unknown scale for all distances.
    """

    def __init__(
        self,
        instrument: Instrument | None = None,
        *,
        length_unit: str = "m",
        angle_unit: str | None = None,
        scaled_by: Scaling = "apriori",
        confidence: float = 0.95,
        estimate_scale: bool = False,
    ) -> None:
        check_choice("length_unit", length_unit, ("m", "ft", "us-ft"))
        check_choice("angle_unit", angle_unit or "gon", ("gon", "deg", "dms"))
        check_choice("scaled_by", scaled_by, get_args(Scaling))
        if not 0 < confidence < 1:
            raise InputError(f"confidence: {confidence} is not between 0 and 1, like 0.95.")
        self._instrument = instrument
        self._units = Units(length_unit, angle_unit)
        self._settings = Settings(scaled_by, confidence, estimate_scale)
        self._points: dict[str, dict[str, Any]] = {}
        self._rows: list[Row] = []
        self._blocks: list[tuple[range, Floats]] = []
        self._setups: list[tuple[str, Accuracy]] = []
        self._orientations = 0
        self._warnings: list[str] = []

    def __repr__(self) -> str:
        return f"<Network: {len(self._rows)} observations>"

    def point(
        self,
        name: str,
        east: Figure | None = None,
        north: Figure | None = None,
        height: Figure | None = None,
        *,
        role: RoleName = "new",
        height_role: RoleName | None = None,
        uncertainty: Figure | Sequence[Figure] | None = None,
        covariance: Any = None,
        description: str = "",
    ) -> None:
        """Give a point coordinates: starting values if it is ``"new"``, else control.

        ``role`` applies to the coordinates that are given, unless ``height_role`` differs.
        Coordinates with an ``uncertainty`` (one, or one each) or a ``covariance`` matrix are
        weighted control.
        """
        name = str(name)
        with blame(f"point {name}"):
            if name in self._points:
                raise InputError("it is declared twice.")
            if (east is None) != (north is None):
                raise InputError("east and north come together.")
            check_choice("role", role, tuple(_ROLES))
            check_choice("height_role", height_role or role, tuple(_ROLES))
            given = {
                axis: each for axis, each in enumerate((east, north, height)) if each is not None
            }
            if not given and role == "fixed":
                raise InputError("a fixed point needs coordinates.")
            readings, matrix = self._read_several(list(given.values()), uncertainty, covariance)
            roles = [_ROLES[role]] * 2 + [_ROLES[height_role or role]]
            observed = []
            for axis, reading in zip(given, readings, strict=True):
                if reading.sigma is not None:
                    if roles[axis] == Role.FIXED:
                        raise InputError('it has an uncertainty, so it cannot be "fixed" too.')
                    observed.append(Row(COORDINATES[axis], name, None, reading))
        self._add_together(observed, matrix)
        keys = ("east", "north", "height")
        self._points[name] = {
            **{keys[axis]: each.value for axis, each in zip(given, readings, strict=True)},
            "plane_role": roles[0] if 0 in given else None,
            "height_role": roles[2] if 2 in given else None,
            "description": description,
        }

    def directions(
        self, station: str, readings: Mapping[str, Figure], uncertainty: Figure | None = None
    ) -> None:
        """One set of circle readings by target, with one unknown orientation."""
        orientation = self._new_orientation()
        self._rows += [
            self._row(Kind.DIRECTION, station, target, value, uncertainty, orientation=orientation)
            for target, value in readings.items()
        ]

    def angle(
        self, station: str, backsight: str, target: str, value: Figure, uncertainty: Figure = None
    ) -> None:
        """The angle at ``station``, clockwise from ``backsight`` to ``target``."""
        row = self._row(Kind.ANGLE, station, target, value, uncertainty, backsight=str(backsight))
        self._rows.append(row)

    def azimuth(self, station: str, target: str, value: Figure, uncertainty: Figure = None) -> None:
        self._rows.append(self._row(Kind.AZIMUTH, station, target, value, uncertainty))

    def distance(
        self, station: str, target: str, value: Figure, uncertainty: Figure = None
    ) -> None:
        """A horizontal distance."""
        self._rows.append(self._row(Kind.DISTANCE, station, target, value, uncertainty))

    def slope(
        self,
        station: str,
        target: str,
        value: Figure,
        uncertainty: Figure = None,
        *,
        instrument_height: Figure = 0,
        target_height: Figure = 0,
    ) -> None:
        """A slope distance from the instrument to the target above the marks."""
        heights = self._heights(instrument_height, target_height)
        self._rows.append(self._row(Kind.SLOPE, station, target, value, uncertainty, **heights))

    def zenith(
        self,
        station: str,
        target: str,
        value: Figure,
        uncertainty: Figure = None,
        *,
        instrument_height: Figure = 0,
        target_height: Figure = 0,
        refraction: float | None = None,
    ) -> None:
        """A zenith angle. The earth is curved with a ``refraction`` coefficient, else flat."""
        details = self._heights(instrument_height, target_height) | curvature(refraction)
        self._rows.append(self._row(Kind.ZENITH, station, target, value, uncertainty, **details))

    def height_difference(
        self, station: str, target: str, value: Figure, uncertainty: Figure = None
    ) -> None:
        """The height of ``target`` minus that of ``station``."""
        self._rows.append(self._row(Kind.HEIGHT_DIFFERENCE, station, target, value, uncertainty))

    def vector(
        self,
        station: str,
        target: str,
        value: Sequence[Figure],
        uncertainty: Figure | Sequence[Figure] | None = None,
        *,
        covariance: Any = None,
    ) -> None:
        """A GNSS baseline as east, north and up, with uncertainties or a 3×3 covariance."""
        with blame(f"vector {station}-{target}"):
            readings, matrix = self._read_several(list(value), uncertainty, covariance)
            if len(readings) != 3 or any(each.sigma is None for each in readings):
                raise InputError("it needs east, north and up, with an uncertainty or covariance.")
        pairs = zip(VECTOR, readings, strict=True)
        self._add_together([Row(k, str(station), str(target), each) for k, each in pairs], matrix)

    def setup(
        self,
        station: str,
        *,
        height: Figure = 0,
        instrument: Instrument | None = None,
        weather: Weather | None = None,
    ) -> Setup:
        """Place a total station over a mark. Its sights are weighted by the error model.

        ``weather`` gives the refraction coefficient, and the uncertainty of it and of the air.
        Distances are taken as already corrected.
        """
        instrument = instrument or self._instrument
        with blame(f"setup at {station}"):
            if instrument is None:
                raise InputError("it needs an instrument, here or for the whole network.")
            weather = weather or Weather()
            self._setups.append((str(station), instrument.accuracy_in(weather)))
            self._warnings += instrument.warnings
            return Setup(self, self._units.exact(height, "length"), weather.refraction.value)

    def _new_orientation(self) -> int:
        self._orientations += 1
        return self._orientations - 1

    def _heights(self, instrument: Figure, target: Figure) -> dict[str, float]:
        with blame("instrument or target height"):
            return {
                "instrument_height": self._units.exact(instrument, "length"),
                "target_height": self._units.exact(target, "length"),
            }

    def _row(
        self, kind: Kind, station: str, target: str, value: Figure, sigma: Figure, **details: Any
    ) -> Row:
        with blame(f"{kind.label.replace('_', ' ')} {station}-{target}"):
            reading = self._units.read(value, "angle" if kind.is_angular else "length", sigma)
            if reading.sigma is None and "setup" not in details:
                raise InputError("it has no uncertainty. Give one, or observe from a setup.")
            if str(station) in (str(target), details.get("backsight")):
                raise InputError("it leads from a point to the same point.")
            if kind in LENGTHS and reading.value <= 0:
                raise InputError(f"{value} is not positive.")
            if kind == Kind.ZENITH and not 0 <= reading.value <= math.pi:
                raise InputError(f"{value} is not a face-one zenith angle, within half a turn.")
        return Row(kind, str(station), str(target), reading, details)

    def _read_several(
        self, values: list[Figure], sigmas: Any, covariance: Any
    ) -> tuple[list[Reading], Floats | None]:
        matrix = None
        if covariance is not None:
            if sigmas is not None:
                raise InputError("give an uncertainty or a covariance, not both.")
            matrix = square_metres(covariance, self._units.length, len(values))
            sigmas = [f"{each!r} m" for each in np.sqrt(matrix.diagonal()).tolist()]
        if not isinstance(sigmas, list | tuple) and not getattr(sigmas, "shape", ()):
            sigmas = [sigmas] * len(values)
        if len(sigmas) != len(values):
            raise InputError(f"{len(sigmas)} uncertainties are given for {len(values)} values.")
        pairs = zip(values, sigmas, strict=True)
        return [self._units.read(value, "length", sigma) for value, sigma in pairs], matrix

    def _add_together(self, rows: list[Row], covariance: Floats | None) -> None:
        if covariance is not None:
            self._blocks.append((range(len(self._rows), len(self._rows) + len(rows)), covariance))
        self._rows += rows

    def _tables(self) -> NetworkTables:
        builder = TableBuilder()
        builder.settings = self._settings
        builder.presentation = Presentation(
            angle_unit=self._units.angle or "gon", length_unit=self._units.length
        )
        builder.warnings += dict.fromkeys(self._warnings)
        for name, point in self._points.items():
            builder.point(name, **point)
        for station, accuracy in self._setups:
            builder.new_setup(station, accuracy)
        for row in self._rows:
            value = float(np.mean([row.reading.value, *row.repeats]))
            sigma = row.reading.sigma or 0.0
            builder.observe(row.kind, row.station, row.target, value, sigma, **row.details)
        for rows, matrix in self._blocks:
            builder.correlate(rows, matrix)
        linked = [n for n, row in enumerate(self._rows) if row.reading.uncertain is not None]
        if len(linked) > 1:
            for group, matrix in correlated_groups(
                [self._rows[n].reading.uncertain for n in linked]
            ):
                builder.correlate([linked[each] for each in group], matrix)
        return builder.build()
