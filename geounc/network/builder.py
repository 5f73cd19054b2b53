"""Collects points and observations row by row, in metres and radians, into tables."""

import math
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from geounc.errors import InputError, place
from geounc.models.accuracy import Accuracy
from geounc.network.tables import (
    NONE,
    CovarianceBlock,
    Floats,
    Kind,
    NetworkTables,
    Observations,
    Points,
    Presentation,
    Role,
    Settings,
    Setup,
)

_INDEX_COLUMNS = ("kind", "station", "target", "backsight", "orientation", "setup", "file", "line")
_FLOAT_COLUMNS = ("value", "sigma", "instrument_height", "target_height", "scale", "curvature")


class TableBuilder:
    """What readers, the reduction of field books and designs all write to.

    ``default_role`` is given to points that observations name but nothing declares.
    """

    def __init__(self, default_role: Role = Role.AUTO) -> None:
        self.settings = Settings()
        self.presentation = Presentation()
        self.warnings: list[str] = []
        self.default_role = default_role
        self.index: dict[str, int] = {}
        self.coordinates: list[list[float]] = []
        self.plane_roles: list[Role] = []
        self.height_roles: list[Role] = []
        self.descriptions: list[str] = []
        self.setups: list[Setup] = []
        self._blocks: list[CovarianceBlock] = []
        self._files: dict[str, int] = {}
        self._file = NONE
        self._orientations = 0
        # Flat arrays hold a million rows in a fifth of the memory of tuples.
        self._indices = array("q")
        self._floats = array("d")

    def __len__(self) -> int:
        return len(self._floats) // len(_FLOAT_COLUMNS)

    def use_file(self, name: str) -> None:
        """Name the file that the following observations come from."""
        self._file = self._files.setdefault(name, len(self._files))

    def point_index(self, name: str) -> int:
        """The row of a point, which is made if it is new."""
        row = self.index.get(name)
        if row is None:
            row = self.index[name] = len(self.index)
            self.coordinates.append([math.nan] * 3)
            self.plane_roles.append(self.default_role)
            self.height_roles.append(self.default_role)
            self.descriptions.append("")
        return row

    def point(
        self,
        name: str,
        east: float | None = None,
        north: float | None = None,
        height: float | None = None,
        *,
        plane_role: Role | None = None,
        height_role: Role | None = None,
        description: str = "",
    ) -> int:
        """Declare or update a point. What is left out stays as it was."""
        row = self.point_index(name)
        for axis, value in enumerate((east, north, height)):
            if value is not None:
                self.coordinates[row][axis] = value
        if plane_role is not None:
            self.plane_roles[row] = plane_role
        if height_role is not None:
            self.height_roles[row] = height_role
        if description:
            self.descriptions[row] = description
        return row

    def new_setup(self, station: str, accuracy: Accuracy) -> int:
        self.setups.append(Setup(self.point_index(station), accuracy))
        return len(self.setups) - 1

    def new_orientation(self) -> int:
        self._orientations += 1
        return self._orientations - 1

    def observe(
        self,
        kind: Kind,
        station: str,
        target: str | None,
        value: float,
        sigma: float,
        *,
        backsight: str | None = None,
        instrument_height: float = 0.0,
        target_height: float = 0.0,
        orientation: int = NONE,
        setup: int = NONE,
        scale: float = 1.0,
        curvature: float = 0.0,
        line: int = 0,
    ) -> int:
        """Add a row and return its number. ``Observations`` explains the arguments."""
        if station in (target, backsight):
            where = "" if self._file == NONE else f"{place(list(self._files)[self._file], line)}: "
            raise InputError(f'{where}an observation leads from "{station}" to the same point.')
        self._indices.extend(
            (
                kind,
                self.point_index(station),
                NONE if target is None else self.point_index(target),
                NONE if backsight is None else self.point_index(backsight),
                orientation,
                setup,
                self._file,
                line,
            )
        )
        self._floats.extend((value, sigma, instrument_height, target_height, scale, curvature))
        return len(self._floats) // len(_FLOAT_COLUMNS) - 1

    def correlate(self, rows: Sequence[int], covariance: Floats) -> None:
        """Give some rows a covariance matrix. The adjustment checks that it is definite."""
        self._blocks.append(CovarianceBlock(np.array(rows, dtype=np.intp), covariance))

    def build(self) -> NetworkTables:
        indices = np.asarray(self._indices, dtype=np.intp).reshape(-1, len(_INDEX_COLUMNS))
        floats = np.asarray(self._floats, dtype=float).reshape(-1, len(_FLOAT_COLUMNS))
        columns: dict[str, Any] = dict(zip(_INDEX_COLUMNS, indices.T.copy(), strict=True))
        columns |= dict(zip(_FLOAT_COLUMNS, floats.T.copy(), strict=True))
        points = Points(
            names=list(self.index),
            coordinates=np.array(self.coordinates, dtype=float).reshape(-1, 3),
            plane_role=np.array(self.plane_roles, dtype=np.intp),
            height_role=np.array(self.height_roles, dtype=np.intp),
            descriptions=list(self.descriptions),
        )
        return NetworkTables(
            points,
            Observations(**columns),
            list(self.setups),
            list(self._blocks),
            list(self._files),
            self.settings,
            self.presentation,
            list(self.warnings),
        )
