"""Finds a free place beside each point for its name. Everything is in typographic points."""

from collections.abc import Iterator

import numpy as np

from geounc.network.tables import Floats

_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
_GAPS = (3, 7, 12, 18)
_COST_OF_GAP = 1.2  # per point of distance, against 1 for each point of line that is covered


class Board:
    """Remembers what is taken, which no label may touch, and lines, which one rather avoids."""

    def __init__(self, width: float, height: float) -> None:
        self._taken = np.zeros((int(width), int(height)), dtype=bool)
        self._lines = np.zeros(self._taken.shape)

    def take(self, left: float, bottom: float, width: float, height: float) -> None:
        self._taken[self._box(left - 1, bottom - 1, width + 2, height + 2)] = True

    def add_lines(self, starts: Floats, ends: Floats) -> None:
        steps = np.ceil(np.linalg.norm(ends - starts, axis=1)).astype(int) + 1
        line = np.repeat(np.arange(len(steps)), steps)
        along = (np.arange(len(line)) - (np.cumsum(steps) - steps)[line]) / steps[line]
        cells = (starts[line] + along[:, None] * (ends - starts)[line]).astype(int)
        cells = cells[((cells >= 0) & (cells < self._lines.shape)).all(axis=1)]
        self._lines[cells[:, 0], cells[:, 1]] = 1

    def place(self, point: Floats, width: float, height: float) -> tuple[float, float] | None:
        """Take the best free box and give its lower left corner; None if there is no room."""
        choices = list(self._choices(point, width, height))
        if not choices:
            return None
        _, left, bottom = min(choices, key=lambda choice: choice[0])
        self.take(left, bottom, width, height)
        return left, bottom

    def _choices(
        self, point: Floats, width: float, height: float
    ) -> Iterator[tuple[float, float, float]]:
        right, top = self._taken.shape
        for gap in _GAPS:
            for across, up in _SIDES:
                reach = gap if across and up else gap + 2.5
                left = point[0] + across * reach + (across - 1) * width / 2
                bottom = point[1] + up * reach + (up - 1) * height / 2
                if 1 <= left <= right - width - 1 and 1 <= bottom <= top - height - 1:
                    box = self._box(left, bottom, width, height)
                    if not self._taken[box].any():
                        yield self._lines[box].sum() + _COST_OF_GAP * gap, left, bottom

    @staticmethod
    def _box(left: float, bottom: float, width: float, height: float) -> tuple[slice, slice]:
        return (
            slice(max(round(left), 0), max(round(left + width), 0)),
            slice(max(round(bottom), 0), max(round(bottom + height), 0)),
        )
