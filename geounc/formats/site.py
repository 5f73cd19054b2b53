"""Reads obstacles and areas from GeoJSON or WKT: x east and y north, in the job's length unit."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geounc.errors import InputError, place
from geounc.formats.geojson_shapes import GeoJsonReader
from geounc.formats.source import split_lines
from geounc.network.tables import Floats

_GEOGRAPHIC = re.compile(r"CRS:?84|\b(4326|4258|4269|4283|7844)\b")
_TINY = 0.05  # as metres this is no obstacle; as degrees it is some kilometres
_FARTHEST = 1e9
_REPAIRS_NAMED = 10
_DEEPEST = 32


@dataclass(frozen=True)
class Shapes:
    file: str
    geometries: list[BaseGeometry]
    names: list[str]

    def area(self) -> BaseGeometry:
        """All of them as one piece of ground."""
        for geometry, name in zip(self.geometries, self.names, strict=True):
            if not geometry.area:
                raise InputError(
                    f"{self.file}: {name} encloses nothing. Give the area as polygons."
                )
        if not self.geometries:
            raise InputError(f"{self.file}: it holds no polygon, so no station has a place.")
        return shapely.union_all(self.geometries)


def read_shapes(text: str, file: str, unit: float, points: Floats, warnings: list[str]) -> Shapes:
    """``unit`` is in metres. ``points`` are the job's own, to see that the file belongs to them."""
    if text.lstrip().startswith(("{", "[")):
        reader = GeoJsonReader(file, warnings)
        (found, names), crs = reader.read(text), reader.crs
    else:
        found, names, crs = _read_wkt(text, file)
    if not found:
        warnings.append(f"{file}: it holds no geometry.")
        return Shapes(file, [], [])
    shapes = np.array(found, dtype=object)
    bounds = shapely.bounds(shapes)
    for row in np.flatnonzero(~(np.abs(bounds) < _FARTHEST).all(axis=1))[:1]:
        raise InputError(f"{file}: {names[row]} has a coordinate that is no place on a map.")
    _check_frame(bounds, points / unit, bool(_GEOGRAPHIC.search(crs)), file, warnings)
    _repair(shapes, names, file, warnings)
    if unit != 1:
        shapes = shapely.transform(shapes, lambda places: places * unit)
    return Shapes(file, list(shapes), names)


def _read_wkt(text: str, file: str) -> tuple[list[Any], list[str], str]:
    """A geometry may run over several lines. Lines that start with # are comments."""
    texts, starts, pending, depth = [], [], "", 0
    for number, line in enumerate(split_lines(text), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if not pending:
            starts.append(number)
        pending, depth = f"{pending} {line}", depth + line.count("(") - line.count(")")
        if depth <= 0 and ("(" in pending or "EMPTY" in pending.upper()):
            texts.append(pending)
            pending, depth = "", 0
    texts += [pending] if pending else []
    crs = " ".join(re.findall(r"SRID=(\d+)", text))
    shapes, names = [], []
    for each, start in zip(texts, starts, strict=True):
        if each.upper().count("GEOMETRYCOLLECTION") > _DEEPEST:
            raise InputError(f"{place(file, start)}: it has too many collections within one.")
        try:
            with np.errstate(all="ignore"):
                shape = shapely.from_wkt(re.sub(r"^\s*SRID=\d+;", "", each).strip(" \t;,"))
        except (shapely.errors.ShapelyError, NotImplementedError) as error:
            raise InputError(
                f"{place(file, start)}: this is neither GeoJSON nor usable WKT ({error}). Write "
                "one geometry to a line, like POLYGON ((0 0, 10 0, 10 10, 0 0))."
            ) from None
        if not np.isfinite(shapely.get_coordinates(shape)).all():
            raise InputError(f"{place(file, start)}: a coordinate is not a number.")
        if not shape.is_empty:
            shapes.append(shapely.force_2d(shape))
            names.append(f"the {shape.geom_type} on line {start}")
    return shapes, names, crs


def _check_frame(
    bounds: Floats, points: Floats, says_degrees: bool, file: str, warnings: list[str]
) -> None:
    low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    span = float(np.ptp(points, axis=0).max())
    gap = float(np.maximum(low - points.max(axis=0), points.min(axis=0) - high).max())
    if np.abs(bounds).max() <= 180 and np.abs([low, high]).max(axis=0).min() <= 90:
        sizes = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
        size = np.median(sizes[sizes > 0]) if sizes.any() else (high - low).max()
        is_astray = gap > (span if size < 1 else max(10 * span, 1000))
        if says_degrees or 0 < size < _TINY or is_astray:
            raise InputError(
                f"{file}: its coordinates, near {low[0]:.4f}, {low[1]:.4f}, look like longitude "
                "and latitude. Export it in the coordinate system of the points."
            )
    if gap > span:
        warnings.append(
            f"{file}: all of it lies far from the points. Check its coordinate system, its unit, "
            "and that x is east."
        )


def _repair(shapes: np.ndarray, names: list[str], file: str, warnings: list[str]) -> None:
    invalid = np.flatnonzero(~shapely.is_valid(shapes))
    for row in invalid[:_REPAIRS_NAMED]:
        reason = shapely.is_valid_reason(shapes[row])
        warnings.append(f"{file}: {names[row]} is not valid ({reason}), and was repaired.")
    if len(invalid) > _REPAIRS_NAMED:
        rest = ", ".join(names[row] for row in invalid[_REPAIRS_NAMED:])
        warnings.append(f"{file}: these were repaired too: {rest}.")
    # Each method alone can lose something: overlapping parts, or what has collapsed to a line.
    solid, outline = (
        shapely.make_valid(shapes[invalid], method=m) for m in ("structure", "linework")
    )
    shapes[invalid] = shapely.union(solid, outline)
