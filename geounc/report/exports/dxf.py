"""The map as DXF, in the job's grid and length unit, with each kind of thing on its own layer."""

import io
import math
import re

import numpy as np
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from geounc.network.tables import Floats
from geounc.report.encoding import one_line
from geounc.report.scene import Scene, SightState, round_down, site_lines
from geounc.units.text import LENGTH_UNITS

# With their AutoCAD colour numbers.
_LAYERS = {
    "CONTROL": 6,
    "POINTS": 7,
    "LABELS": 7,
    "DESCRIPTIONS": 8,
    "SIGHTS": 8,
    "SUSPECT": 1,
    "REJECTED": 1,
    "BLOCKED": 30,
    "ELLIPSES": 5,
    "OBSTACLES": 9,
    "NOTES": 7,
}
_SIGHT_LAYERS: dict[SightState, str] = {
    "sight": "SIGHTS",
    "suspect": "SUSPECT",
    "rejected": "REJECTED",
    "blocked": "BLOCKED",
}
_INSUNITS = {"m": 6, "ft": 2, "us-ft": 21}


def dxf_bytes(scene: Scene, title: str) -> bytes:
    scene.require_positions()
    style = scene.style
    unit = LENGTH_UNITS[style.length_unit]
    # A point without a height lies at zero, as CAD has no other way to say so.
    places = np.c_[scene.positions, np.nan_to_num(scene.solution.coordinates[:, 2])] / unit
    low, high = places[scene.drawn].min(axis=0), places[scene.drawn].max(axis=0)
    extent = float((high - low)[:2].max()) or 1.0
    size = round_down(extent / max(60, 8 * math.sqrt(scene.drawn.sum())))

    drawing = new("R2010", units=_INSUNITS[style.length_unit])
    drawing.header["$PDMODE"], drawing.header["$PDSIZE"] = 34, size / 2
    drawing.set_modelspace_vport(1.3 * extent, tuple((low + high)[:2] / 2))
    for name, colour in _LAYERS.items():
        drawing.layers.add(name, color=colour)
    space = drawing.modelspace()
    _add_points(space, scene, places, size)
    _add_lines(space, scene, places, unit)
    notes = [scene.caveat, title, scene.ellipse_note * bool(len(scene.ellipses[0]))]
    for row, note in enumerate(filter(None, notes)):
        _add_text(space, note, low + size * np.array([0, -6 - 3 * row, 0]), 1.5 * size, "NOTES")
    stream = io.StringIO()
    drawing.write(stream)
    return stream.getvalue().encode()


def _add_points(space: Modelspace, scene: Scene, places: Floats, size: float) -> None:
    descriptions = scene.solution.tables.points.descriptions
    for point in np.flatnonzero(scene.drawn):
        place, layer = places[point], "CONTROL" if scene.is_control[point] else "POINTS"
        space.add_point(place, {"layer": layer})
        _add_text(space, scene.names[point], place + size * np.array([0.5, 0.5, 0]), size, "LABELS")
        if text := descriptions[point]:
            _add_text(space, text, place + size * np.array([0.5, -1.5, 0]), size, "DESCRIPTIONS")
        if scene.suspect_points[point]:
            space.add_circle(place, size, {"layer": "SUSPECT"})


def _add_lines(space: Modelspace, scene: Scene, places: Floats, unit: float) -> None:
    for state, pairs in scene.sights.items():
        for start, end in places[pairs].tolist():
            space.add_line(start, end, {"layer": _SIGHT_LAYERS[state]})
    for point, major, minor, azimuth in zip(*scene.ellipses, strict=True):
        axis = major * scene.enlargement / unit * np.array([np.sin(azimuth), np.cos(azimuth), 0])
        ratio = min(max(minor / major, 1e-6), 1.0)
        space.add_ellipse(places[point], axis, ratio, dxfattribs={"layer": "ELLIPSES"})
    rings, lines = site_lines(scene.obstacles)
    for line in [*rings, *lines]:
        if len(line) == 1:
            space.add_point(line[0] / unit, {"layer": "OBSTACLES"})
        else:
            space.add_lwpolyline((line / unit).tolist(), dxfattribs={"layer": "OBSTACLES"})


def _add_text(space: Modelspace, text: str, place: Floats, size: float, layer: str) -> None:
    space.add_text(_literal(text), height=size, dxfattribs={"layer": layer, "insert": place})


def _literal(text: str) -> str:
    """CAD programs read %%d, ^J and \\U+00E6 as codes, even in plain text."""
    text = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", one_line(text)).replace("^", "^ ")
    return text.replace("%", "%%%") if "%%" in text else text
