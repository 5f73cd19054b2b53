"""The geometries of a GeoJSON file (RFC 7946), built in bulk. Heights are dropped."""

import gc
import json
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import msgspec
import numpy as np
import shapely

from geounc.errors import InputError, place

_DEEPEST = 32
_NAME_KEYS = ("name", "Name", "NAME", "id", "ID")
_FEWEST = {"Point": 1, "LineString": 2, "Polygon": 3}


@dataclass
class _Parts:
    """Simple geometries of one type. Each has one run of positions, or one for each ring."""

    names: list[str] = field(default_factory=list)
    runs: list[Any] = field(default_factory=list)
    owners: list[int] = field(default_factory=list)


class GeoJsonReader:
    def __init__(self, file: str, warnings: list[str]) -> None:
        self._file, self._warnings = file, warnings
        self._parts = {kind: _Parts() for kind in _FEWEST}
        self._without_geometry: list[str] = []
        self.crs = ""

    def read(self, text: str) -> tuple[list[Any], list[str]]:
        """The geometries, and the name of each."""
        # A town is a million small lists, none in a cycle: collecting would double the time.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return self._read(text)
        finally:
            if was_collecting:
                gc.enable()

    def _read(self, text: str) -> tuple[list[Any], list[str]]:
        document = self._decode(text)
        if isinstance(document, dict):
            self.crs = str(document.get("crs", ""))
        self._walk(document, "the geometry", 0)
        if lacking := self._without_geometry:
            more = f" and {len(lacking) - 1} more" if len(lacking) > 1 else ""
            self._warnings.append(f"{self._file}: {lacking[0]}{more}: no geometry, so left out.")
        shapes = [
            shape for kind, parts in self._parts.items() for shape in self._build(kind, parts)
        ]
        return shapes, [name for parts in self._parts.values() for name in parts.names]

    def _decode(self, text: str) -> Any:
        try:
            try:
                return msgspec.json.decode(text)
            except msgspec.DecodeError:
                return json.loads(text)  # slower, but it tells the line
        except json.JSONDecodeError as error:
            where = place(self._file, error.lineno)
            raise InputError(f"{where}: this is not valid JSON ({error.msg}).") from None
        except (RecursionError, ValueError):
            raise InputError(f"{self._file}: this is not GeoJSON that can be read.") from None

    def _error(self, name: str, cause: str) -> InputError:
        return InputError(f"{self._file}: {name} {cause}")

    def _members(self, item: dict[str, Any], key: str, name: str) -> list[Any]:
        members = item.get(key)
        if not isinstance(members, list):
            raise self._error(name, f'has no list of "{key}".')
        return members

    def _walk(self, item: Any, name: str, depth: int) -> None:
        kind = item.get("type") if isinstance(item, dict) else None
        if depth > _DEEPEST:
            raise self._error(name, "is nested too deeply.")
        if kind == "Feature":
            name = _label(item) or name
            if item.get("geometry") is None:
                self._without_geometry.append(name)
            else:
                self._walk(item["geometry"], name, depth + 1)
        elif kind == "FeatureCollection":
            for number, feature in enumerate(self._members(item, "features", name), 1):
                self._walk(feature, f"feature {number}", depth + 1)
        elif kind == "GeometryCollection":
            for geometry in self._members(item, "geometries", name):
                self._walk(geometry, name, depth + 1)
        elif isinstance(kind, str) and kind.removeprefix("Multi") in _FEWEST:
            coordinates = self._members(item, "coordinates", name)
            if not coordinates:
                self._without_geometry.append(name)
            for part in (
                coordinates if kind.startswith("Multi") or not coordinates else [coordinates]
            ):
                self._add(kind.removeprefix("Multi"), part, name)
        else:
            raise self._error(name, "is not a GeoJSON feature or geometry: its type is unknown.")

    def _add(self, kind: str, coordinates: Any, name: str) -> None:
        parts = self._parts[kind]
        runs = coordinates
        if kind != "Polygon":
            runs = [[coordinates]] if kind == "Point" else [coordinates]
        if not runs or not isinstance(runs, list):
            raise self._error(name, "has a polygon without rings.")
        for run in runs:
            if not isinstance(run, list) or len(run) < _FEWEST[kind]:
                raise self._error(name, f"is a {kind} with fewer than {_FEWEST[kind]} positions.")
            parts.runs.append(run)
            parts.owners.append(len(parts.names))
        parts.names.append(name)

    def _build(self, kind: str, parts: _Parts) -> list[Any]:
        if not parts.runs:
            return []
        places = _positions(parts.runs)
        if places is None:
            run = next(n for n, each in enumerate(parts.runs) if _positions([each]) is None)
            raise self._error(parts.names[parts.owners[run]], "has a position that is not [x, y].")
        run_of = np.repeat(np.arange(len(parts.runs)), [len(run) for run in parts.runs])
        shapes: Any
        if kind == "Point":
            shapes = shapely.points(places)
        elif kind == "LineString":
            shapes = shapely.linestrings(places, indices=run_of)
        else:
            rings = np.asarray(shapely.linearrings(places, indices=run_of))
            shapes = shapely.polygons(rings, indices=np.array(parts.owners))
        return list(np.asarray(shapes))


def _positions(runs: list[Any]) -> np.ndarray | None:
    try:
        flat = [value for each in chain.from_iterable(runs) for value in (each[0], each[1])]
        places = np.array(msgspec.convert(flat, list[float]))
    except (TypeError, LookupError, msgspec.ValidationError):
        return None
    return places.reshape(-1, 2) if np.isfinite(places).all() else None


def _label(feature: dict[str, Any]) -> str | None:
    properties = feature.get("properties")
    for holder in (properties if isinstance(properties, dict) else {}, feature):
        for key in _NAME_KEYS:
            if holder.get(key) is not None:
                return f'"{str(holder[key])[:60]}"'
    return None
