"""The map of a network or a design."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextToPath

from geounc.network.tables import Floats, Indices, Mask
from geounc.report.encoding import one_line
from geounc.report.plots.canvas import BLUE, GREY, INK, ORANGE, RED
from geounc.report.plots.frame import Frame, add_north_arrow, add_scale_bars, make_frame
from geounc.report.plots.labels import Board
from geounc.report.scene import Scene, SightState, site_lines

_CROWD = 250  # with more points than this, marks shrink and only the notable ones are named
_NOTABLE = 40
_NAME_SIZE = 8
_NEEDS_LEADER = 9  # typographic points between a name and its mark
_SIGHTS: dict[SightState, tuple[str, dict[str, Any]]] = {
    "sight": ("Sight", {"color": GREY, "linewidth": 0.7, "zorder": 2}),
    "blocked": ("Blocked", {"color": ORANGE, "linewidth": 1.1, "linestyle": ":", "zorder": 3}),
    "rejected": ("Rejected", {"color": RED, "linewidth": 1.3, "linestyle": "--", "zorder": 5}),
    "suspect": ("Suspect", {"color": RED, "linewidth": 1.2, "zorder": 5}),
}


def draw_map(figure: Figure, scene: Scene, title: str = "") -> None:
    is_crowded = bool(scene.drawn.sum() > _CROWD)
    outlines = scene.outlines(18 if scene.drawn.sum() > 2000 else 48)
    frame = make_frame(figure, scene)
    board = Board(*frame.size)
    keys = [
        *_draw_points(frame, board, scene, is_crowded),
        *_draw_sights(frame, board, scene, is_crowded),
        *_draw_ellipses(frame, board, scene, outlines, is_crowded),
        *_draw_site(frame, scene),
    ]
    add_north_arrow(frame, board)
    add_scale_bars(frame, board, scene)
    unnamed = _draw_names(frame, board, scene, is_crowded)
    figure.legend(
        handles=keys,
        loc="lower center",
        ncols=5 if len(keys) < 6 else 4,
        columnspacing=1.2,
        borderaxespad=0.2,
    )
    heading = scene.caveat or one_line(title)
    frame.axes.set_title(heading[:70], color=RED if scene.caveat else INK)
    if unnamed and len(heading) < 50:
        note = f"no room for {unnamed} names"
        frame.axes.set_title(note, loc="right", size=7.5, weight="normal", color=GREY)


def _add_path(frame: Frame, lines: Sequence[Floats] | Floats, name: str, **look: Any) -> None:
    """Many lines as one path, which keeps a large map small and quick."""
    vertices = np.concatenate(list(lines)) / frame.unit
    codes = np.full(len(vertices), Path.LINETO, dtype=Path.code_type)
    codes[np.cumsum([0, *map(len, lines)])[:-1]] = Path.MOVETO
    look = {"fill": False, "snap": False, "capstyle": "round"} | look
    frame.axes.add_artist(PathPatch(Path(vertices, codes), gid=f"map-{name}", **look))


def _draw_points(frame: Frame, board: Board, scene: Scene, is_crowded: bool) -> list[Artist]:
    dot = max(3.5 * min(_CROWD / scene.drawn.sum(), 1) ** 0.35, 0.8)
    hollow = {"markerfacecolor": "none", "markeredgewidth": 1.3, "color": RED}
    control_size = 7 if (scene.is_control & scene.drawn).sum() <= _CROWD else 2.5
    groups: list[tuple[str, Mask, str, float, dict[str, Any]]] = [
        ("Control", scene.is_control, "^", control_size, {"zorder": 7}),
        ("New point", ~scene.is_control, "o", dot, {"zorder": 4 if is_crowded else 7}),
        ("Suspect control", scene.suspect_points, "o", 13, {"zorder": 7, **hollow}),
    ]
    keys: list[Artist] = []
    for label, chosen, marker, size, extra in groups:
        if not len(places := scene.positions[chosen & scene.drawn]):
            continue
        look: dict[str, Any] = {"color": INK, "marker": marker, "ls": "", "markeredgewidth": 0}
        look |= extra
        gid = f"map-{label.lower().replace(' ', '-')}"
        frame.axes.plot(*places.T / frame.unit, markersize=size, gid=gid, snap=False, **look)
        keys.append(Line2D([], [], label=label, markersize=min(max(size, 3.5), 9), **look))
        if len(places) <= _CROWD:
            for x, y in frame.to_page(places):
                board.take(x - 2, y - 2, 4, 4)
    return keys


def _draw_sights(frame: Frame, board: Board, scene: Scene, is_crowded: bool) -> list[Artist]:
    keys: list[Artist] = []
    for state, (label, look) in _SIGHTS.items():
        if not len(lines := scene.positions[scene.sights[state]]):
            continue
        keys.append(Line2D([], [], label=label, **look))
        thin = {"linewidth": 0.25, "alpha": 0.7} if is_crowded and state == "sight" else {}
        _add_path(frame, lines, state, **look | thin)
        if len(lines) <= 10 * _CROWD:
            board.add_lines(frame.to_page(lines[:, 0]), frame.to_page(lines[:, 1]))
    if len(scene.sights["suspect"]) > 1 and len(worst := scene.most_suspect):
        glow: dict[str, Any] = {"color": RED, "linewidth": 7, "alpha": 0.4}
        _add_path(frame, scene.positions[worst], "most-suspect", zorder=5, **glow)
        keys.append(Line2D([], [], label="Most suspect", **glow))
    return keys


def _draw_ellipses(
    frame: Frame, board: Board, scene: Scene, outlines: Floats, is_crowded: bool
) -> list[Artist]:
    if not len(outlines):
        return []
    look: dict[str, Any] = {"edgecolor": BLUE, "facecolor": BLUE + "22", "fill": True}
    _add_path(frame, outlines, "ellipses", linewidth=0.35 if is_crowded else 0.9, zorder=3, **look)
    if not is_crowded:
        rings = frame.to_page(outlines)
        board.add_lines(rings[:, :-1].reshape(-1, 2), rings[:, 1:].reshape(-1, 2))
    return [Patch(label=scene.ellipse_note, **look)]


def _draw_site(frame: Frame, scene: Scene) -> list[Artist]:
    keys: list[Artist] = []
    rings, lines = site_lines(scene.obstacles)
    solid: dict[str, Any] = {"edgecolor": "#a39a8c", "facecolor": "#e6e0d6", "fill": True}
    if rings:
        _add_path(frame, rings, "obstacles", linewidth=0.5, zorder=1, **solid)
    if lines:
        # A pole is a single position, and needs a length to show.
        lines = [np.vstack([each, each[-1] + frame.metres_per_point / 10]) for each in lines]
        _add_path(frame, lines, "walls", color="#a39a8c", linewidth=2, zorder=1)
    if rings or lines:
        keys.append(Patch(label="Obstacle", **solid))
    if scene.area is not None and (border := site_lines([scene.area])[0]):
        look: dict[str, Any] = {"color": "#3d8b52", "linestyle": "-.", "linewidth": 0.8}
        _add_path(frame, border, "area", zorder=1, **look)
        keys.append(Line2D([], [], label="Allowed area", **look))
    return keys


def _by_importance(scene: Scene, is_crowded: bool) -> Indices:
    points, major, _, _ = scene.ellipses
    order = [
        points[np.argsort(-major)[:1]],
        scene.most_suspect.ravel(),
        np.flatnonzero(scene.suspect_points),
        np.flatnonzero(scene.is_control & scene.drawn)[: _NOTABLE // 2],
        np.concatenate([scene.sights["rejected"], scene.sights["suspect"]])[:, 0],
        np.flatnonzero(scene.drawn & (not is_crowded)),
    ]
    unique = np.array(list(dict.fromkeys(np.concatenate(order).tolist())), dtype=np.intp)
    return unique[:_NOTABLE] if is_crowded else unique


def _draw_names(frame: Frame, board: Board, scene: Scene, is_crowded: bool) -> int:
    """Give how many names are left out."""
    size = _NAME_SIZE if scene.drawn.sum() <= 60 else _NAME_SIZE - 1.5
    measure, font = TextToPath().get_text_width_height_descent, FontProperties(size=size)
    backing = {"facecolor": "white", "linewidth": 0, "alpha": 1 if is_crowded else 0.5, "pad": 0.5}
    unnamed, leaders = int(scene.drawn.sum()), []
    for point in _by_importance(scene, is_crowded):
        name, place = one_line(scene.names[point]), frame.to_page(scene.positions[point])
        box = np.array([measure(name, font, ismath=False)[0] + 1, size + 1])
        if (corner := board.place(place, *box)) is None:
            continue
        start = frame.from_page(corner[0], corner[1] + 0.27 * size)
        frame.axes.text(*start, name, size=size, zorder=9, bbox=backing, gid="map-name")
        nearest = place.clip(corner, corner + box)
        if np.linalg.norm(nearest - place) > (0 if is_crowded else _NEEDS_LEADER):
            leaders.append(frame.corner + frame.metres_per_point * np.array([place, nearest]))
        unnamed -= 1
    if leaders:
        _add_path(frame, leaders, "name", color=INK, linewidth=0.35, zorder=8)
    return unnamed
