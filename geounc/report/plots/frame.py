"""A map's frame: its extent, grid coordinates, north arrow and scale bars."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from geounc.network.tables import Floats
from geounc.report.plots.canvas import BLUE, INK, WIDTH
from geounc.report.plots.labels import Board
from geounc.report.scene import Scene, round_down
from geounc.units.text import LENGTH_UNITS

# Typographic points around the frame, and between it and what is drawn.
_LEFT, _RIGHT, _TOP, _BOTTOM = 32, 18, 20, 66
_MARGIN, _SCALE_STRIP = 34, 22
_LOWEST, _TALLEST = 170, 500


@dataclass(frozen=True)
class Extent:
    unit: float  # metres in the job's length unit
    corner: Floats  # lower left, in metres
    size: Floats  # in points
    metres_per_point: float

    def to_page(self, positions: Floats) -> Floats:
        return (positions - self.corner) / self.metres_per_point

    def from_page(self, across: float, up: float) -> tuple[float, float]:
        east, north = (self.corner + self.metres_per_point * np.array([across, up])) / self.unit
        return east, north


@dataclass(frozen=True)
class Frame(Extent):
    """The axes count in the job's length unit, so that a user can add to them."""

    axes: Axes


def map_extent(scene: Scene) -> Extent:
    """As much of a page as the points and their ellipses need, at one scale."""
    contents = np.vstack([scene.positions[scene.drawn], scene.outlines(8).reshape(-1, 2)])
    low, high = contents.min(axis=0), contents.max(axis=0)
    width = 72 * WIDTH - _LEFT - _RIGHT
    room = np.array([width, _TALLEST - _SCALE_STRIP]) - 2 * _MARGIN
    scale = float(((high - low) / room).max()) or 0.1
    size = np.array([width, max((high - low)[1] / scale + 2 * _MARGIN + _SCALE_STRIP, _LOWEST)])
    corner = (low + high) / 2 - scale * (size + np.array([0, _SCALE_STRIP])) / 2
    return Extent(LENGTH_UNITS[scene.style.length_unit], corner, size, scale)


def make_frame(figure: Figure, scene: Scene) -> Frame:
    extent = map_extent(scene)
    total = extent.size + np.array([_LEFT + _RIGHT, _TOP + _BOTTOM])
    figure.set_size_inches(*total / 72)
    axes = figure.add_axes((*np.array([_LEFT, _BOTTOM]) / total, *extent.size / total))
    frame = Frame(**vars(extent), axes=axes)
    _add_coordinates(frame, scene.style.length_unit)
    return frame


def _add_coordinates(frame: Frame, unit: str) -> None:
    axes = frame.axes
    (west, south), (east, north) = frame.from_page(0, 0), frame.from_page(*frame.size)
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    axes.set(xlabel=f"East ({unit})", ylabel=f"North ({unit})")
    step = round_down(130 * frame.metres_per_point / frame.unit)
    for axis, length in zip((axes.xaxis, axes.yaxis), frame.size, strict=True):
        most = round(length * frame.metres_per_point / frame.unit / step + 0.6)
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 6):z.12g}"))
    axes.tick_params(axis="y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")
    axes.patch.set_gid("map-frame")


def add_north_arrow(frame: Frame, board: Board) -> None:
    x, y = frame.size - (15, 40)
    outline = [(x, y + 24), (x + 5, y), (x, y + 6), (x - 5, y)]
    east, north = zip(*(frame.from_page(*corner) for corner in outline), strict=True)
    frame.axes.fill(east, north, color=INK, linewidth=0, zorder=8, gid="map-north-arrow")
    frame.axes.text(*frame.from_page(x, y + 27), "N", ha="center", weight="bold", zorder=8)
    board.take(x - 7, y - 2, 14, 40)


def add_scale_bars(frame: Frame, board: Board, scene: Scene) -> None:
    """One for the map, and one for the ellipses."""
    style = scene.style
    length = round_down(110 * frame.metres_per_point / frame.unit)
    points = length * frame.unit / frame.metres_per_point
    _bar(frame, 12, points, f"{length:g} {style.length_unit}", INK)
    largest = scene.ellipses[1].max(initial=0) * scene.enlargement / frame.metres_per_point
    if largest > 2:  # else there is nothing to hold it against
        small = 0.001 if style.length_unit == "m" else frame.unit
        per_point = frame.metres_per_point / scene.enlargement / small
        length = round_down(60 * per_point)
        _bar(frame, 210, length / per_point, f"{length:g} {style.small_unit} of an ellipse", BLUE)
    strip = frame.from_page(0, 0)[1], frame.from_page(0, _SCALE_STRIP - 2)[1]
    frame.axes.axhspan(*strip, color="white", linewidth=0, zorder=1.5)  # hides the obstacles
    board.take(0, 0, frame.size[0], _SCALE_STRIP - 2)


def _bar(frame: Frame, left: float, length: float, text: str, colour: str) -> None:
    corners = [(left, 13), (left, 9), (left + length, 9), (left + length, 13)]
    east, north = zip(*(frame.from_page(*corner) for corner in corners), strict=True)
    gid = f"map-{'scale-bar' if colour == INK else 'ellipse-bar'}"
    frame.axes.plot(east, north, color=colour, linewidth=1.2, zorder=8, gid=gid)
    frame.axes.text(*frame.from_page(left + length + 5, 8), text, color=colour, size=8, zorder=8)
