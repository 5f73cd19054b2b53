"""Heights by levelling, vectors and zenith angles."""

from collections import defaultdict

import numpy as np

from geounc.network.start.consensus import Links, spread
from geounc.network.start.lines import Lines, horizontal_lengths
from geounc.network.tables import Floats, Kind, Mask, Observations

_AGREEMENT = 0.5  # metres


def carry_heights(table: Observations, coordinates: Floats) -> None:
    """Fill in the heights that follow from known ones."""
    heights = coordinates[:, 2]
    links = _links(table, coordinates)
    known = {point: float(heights[point]) for point in links if not np.isnan(heights[point])}
    _store(heights, spread(links, known, _AGREEMENT))


def invent_heights(table: Observations, coordinates: Floats, needed: Mask) -> list[int]:
    """Start each part with no known height from 0, or from a point that a slope distance reaches.

    Returns the points of the second sort, whose heights are rough.
    """
    heights = coordinates[:, 2]
    links = _links(table, coordinates)
    across: defaultdict[int, list[int]] = defaultdict(list)
    for station, target, _ in Lines.of_kind(table, Kind.SLOPE).rows():
        across[station].append(target)
        across[target].append(station)
    rough = []
    for point in np.flatnonzero(needed & np.isnan(heights)).tolist():
        if np.isnan(heights[point]) and (point in links or point in across):
            near = [heights[other] for other in across[point] if not np.isnan(heights[other])]
            # Exactly level slope distances would say nothing about the height.
            start = float(np.median(near)) + 1.0 if near else 0.0
            rough += [point] if near else []
            _store(heights, spread(links, {point: start}, _AGREEMENT))
    return rough


def _store(heights: Floats, found: dict[int, float]) -> None:
    heights[list(found)] = list(found.values())


def _links(table: Observations, coordinates: Floats) -> Links:
    rises = np.where(table.of_kind(Kind.HEIGHT_DIFFERENCE, Kind.VECTOR_UP), table.value, np.nan)
    zeniths = table.kind == Kind.ZENITH
    if zeniths.any():
        rises[zeniths] = _trigonometric_rises(table, table.take(zeniths), coordinates)
    links: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
    for station, target, rise in Lines.medians(table.station, table.target, rises).rows():
        links[station].append((target, rise))
        links[target].append((station, -rise))
    return links


def _trigonometric_rises(table: Observations, zeniths: Observations, coordinates: Floats) -> Floats:
    """Mark to mark, on the slope distance, else a horizontal one, else the coordinates."""
    ends = zeniths.station, zeniths.target
    sine = np.sin(zeniths.value)
    level = horizontal_lengths(table, coordinates[:, 2]).either_way(*ends)
    apart = np.hypot(*(coordinates[ends[1], :2] - coordinates[ends[0], :2]).T)
    slope = Lines.of_kind(table, Kind.SLOPE).on(*ends)
    level = np.where(np.isnan(level), apart, level)
    slope = np.where(np.isnan(slope), level / np.where(sine > 1e-3, sine, np.nan), slope)
    rise = slope * np.cos(zeniths.value) + zeniths.curvature * (slope * sine) ** 2
    return np.asarray(rise + zeniths.instrument_height - zeniths.target_height)
