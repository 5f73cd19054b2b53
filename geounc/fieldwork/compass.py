"""Compass-rule coordinates beside those of the adjustment."""

import cmath
import math
from contextlib import suppress

from geounc.errors import InputError
from geounc.fieldwork.closure import Closure
from geounc.fieldwork.traverse import unit
from geounc.network.solution import Solution


def compare_with_adjustment(
    closure: Closure, solution: Solution | None
) -> list[tuple[str, complex, complex]]:
    """Each point's name, position and shift to its adjusted position, as north + i·east.

    A loop that no control places is hung on its adjusted first point and first leg.
    """
    count = len(closure.compass) - (closure.kind == "loop")
    names, positions = closure.points[:count], closure.compass[:count]
    adjusted = [complex(math.nan, math.nan)] * count
    if solution is not None and count:
        for number, name in enumerate(names):
            with suppress(InputError):  # the adjustment could not determine the point
                east, north, _ = solution.coordinates[solution.index(name)]
                adjusted[number] = complex(north, east)
        if not closure.is_placed and all(map(cmath.isfinite, adjusted[:2])):
            turn = unit(adjusted[1] - adjusted[0]) / unit(positions[1])
            positions = [adjusted[0] + turn * each for each in positions]
    return [
        (name, at, best - at) for name, at, best in zip(names, positions, adjusted, strict=True)
    ]
