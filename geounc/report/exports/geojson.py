"""The map as GeoJSON: in longitude and latitude if the job has a CRS, else in its own grid."""

from collections.abc import Callable, Iterator
from typing import Any

import msgspec
import numpy as np

from geounc.errors import InputError
from geounc.network.tables import Floats
from geounc.report.encoding import FORMAT
from geounc.report.exports.sheets import point_roles
from geounc.report.points import points_json
from geounc.report.scene import Scene
from geounc.units.text import LENGTH_UNITS

Convert = Callable[[Floats], Floats]


def geojson_bytes(scene: Scene) -> bytes:
    scene.require_positions()
    solution, convert = scene.solution, _converter(scene)
    features = [*_points(scene, convert), *_sights(scene, convert), *_ellipses(scene, convert)]
    if scene.caveat:
        for feature in features:
            feature["properties"]["warning"] = scene.caveat
    crs = solution.tables.presentation.crs
    return msgspec.json.encode(
        {
            "type": "FeatureCollection",
            "format": FORMAT,
            "converged": solution.converged,
            "grid": crs,
            "geometry_unit": "degree" if crs else scene.style.length_unit,
            "features": features,
        }
    )


def _converter(scene: Scene) -> Convert:
    crs = scene.solution.tables.presentation.crs
    if not crs:
        return lambda positions: np.round(positions / LENGTH_UNITS[scene.style.length_unit], 5)
    from geounc.fieldwork.projection import Projection

    projection = Projection(crs)

    def geographic(positions: Floats) -> Floats:
        if not positions.size:
            return positions
        found = projection.longitude_latitude(positions.reshape(-1, 2))
        if not np.isfinite(found).all():
            raise InputError(f'Some points lie outside "{crs}", and have no longitude.')
        return np.round(found, 10).reshape(positions.shape)

    return geographic


def _feature(shape: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _points(scene: Scene, convert: Convert) -> Iterator[dict[str, Any]]:
    facts, roles = points_json(scene.solution), point_roles(scene.solution, scene.is_planned)
    drawn = np.flatnonzero(scene.drawn)
    places = dict(zip(drawn.tolist(), convert(scene.positions[drawn]).tolist(), strict=True))
    for point, name in enumerate(scene.names):
        if name not in facts:
            continue
        flat: dict[str, Any] = facts[name] | {"role": roles[point]}
        shape = flat.pop("ellipse") or {}
        flat |= {f"ellipse_{key}": shape.get(key) for key in ("major", "minor", "azimuth")}
        feature = _feature("Point", places.get(point), layer="point", name=name, **flat)
        yield feature if point in places else feature | {"geometry": None}


def _sights(scene: Scene, convert: Convert) -> Iterator[dict[str, Any]]:
    for state, pairs in scene.sights.items():
        for pair, line in zip(pairs, convert(scene.positions[pairs]).tolist(), strict=True):
            ends = dict(zip(("from", "to"), (scene.names[end] for end in pair), strict=True))
            yield _feature("LineString", line, layer=state, **ends)


def _ellipses(scene: Scene, convert: Convert) -> Iterator[dict[str, Any]]:
    for point, ring in zip(scene.ellipses[0], convert(scene.outlines(36)).tolist(), strict=True):
        yield _feature(
            "Polygon",
            [ring],
            layer="ellipse",
            point=scene.names[point],
            confidence=scene.solution.tables.settings.confidence,
            enlargement=scene.enlargement,
        )
