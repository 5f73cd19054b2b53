"""Coordinates, ellipses and budgets of a solution, as JSON and as tables."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from geounc.network.ellipse import ellipses
from geounc.network.solution import Solution
from geounc.network.tables import Floats, Indices, Role
from geounc.report.document import Bars, Table
from geounc.report.encoding import LongList
from geounc.report.numbers import GON, Style


def shown_points(solution: Solution) -> Indices:
    return np.flatnonzero(np.isfinite(solution.coordinates).any(axis=1))


def uncertainties(solution: Solution) -> Floats:
    """Standard uncertainties (points, 3): zero where fixed, NaN where there is no coordinate."""
    sigmas = np.sqrt(solution.precision.variances().reshape(-1, 3))
    return np.where(np.isfinite(solution.coordinates), sigmas, np.nan)


def role_names(solution: Solution) -> list[str]:
    """``fixed`` if no coordinate of a point was adjusted, else ``datum`` or ``new``."""
    is_datum = (solution.roles == Role.DATUM).any(axis=1) & (solution.defect > 0)
    moved = np.where(is_datum, "datum", "new")
    return list(np.where(solution.adjusted.any(axis=1), moved, "fixed").tolist())


def nulled(values: Floats) -> list[Any]:
    """As Python numbers, with None for NaN."""
    boxed = values.astype(object)
    boxed[np.isnan(values)] = None
    return list(boxed.tolist())


def _ellipses_json(covariances: Floats, exists: np.ndarray) -> list[dict[str, float] | None]:
    major, minor, azimuth = ellipses(covariances)
    columns = (each.tolist() for each in (exists, major, minor, azimuth * GON))
    return [
        {"major": a, "minor": b, "azimuth": t} if there else None
        for there, a, b, t in zip(*columns, strict=True)
    ]


def points_json(solution: Solution) -> dict[str, dict[str, Any]]:
    points, shown = solution.tables.points, shown_points(solution)
    keys = ("east", "north", "height", "u_east", "u_north", "u_height")
    numbers = nulled(np.hstack([solution.coordinates, uncertainties(solution)])[shown])
    in_plane = np.isfinite(solution.coordinates[shown, 0])
    shapes = _ellipses_json(solution.precision.covariances[shown], in_plane)
    roles = role_names(solution)
    return {
        points.names[point]: dict(
            zip(keys, row, strict=True),
            ellipse=shape,
            role=roles[point],
            description=points.descriptions[point] or None,
        )
        for point, row, shape in zip(shown.tolist(), numbers, shapes, strict=True)
    }


def _relative(solution: Solution, pairs: Indices) -> tuple[Floats, Floats, Floats]:
    """Each pair's covariance, horizontal distance, and uncertainty of the height difference."""
    covariances = solution.precision.relative(*pairs.T)
    line = solution.coordinates[pairs[:, 1]] - solution.coordinates[pairs[:, 0]]
    u_height = np.where(np.isnan(line[:, 2]), np.nan, np.sqrt(covariances[:, 2, 2].clip(min=0)))
    return covariances, np.hypot(line[:, 0], line[:, 1]), u_height


def pairs_json(solution: Solution, pairs: Indices) -> LongList:
    names = solution.tables.points.names
    covariances, distances, u_height = _relative(solution, pairs)

    def rows(at: slice) -> list[dict[str, Any]]:
        shapes = _ellipses_json(covariances[at], np.isfinite(distances[at]))
        columns = pairs[at].tolist(), nulled(distances[at]), shapes, nulled(u_height[at])
        return [
            {"from": names[a], "to": names[b], "distance": d, "ellipse": shape, "u_height": u}
            for (a, b), d, shape, u in zip(*columns, strict=True)
        ]

    return LongList(len(pairs), rows)


def _without_empty_columns(
    headers: list[str], rows: list[list[str]], total: int, text: int
) -> Table:
    kept = [c for c in range(len(headers)) if c < text or any(row[c] for row in rows)]
    cells = [[row[c] for c in kept] for row in rows]
    return Table([headers[c] for c in kept], cells, text, omitted=total - len(rows))


def worst_first(solution: Solution) -> Indices:
    """The adjusted points, least certain first."""
    covariances = solution.precision.covariances
    size = np.maximum(ellipses(covariances)[0] ** 2, covariances[:, 2, 2])
    moved = np.flatnonzero(solution.adjusted.any(axis=1))
    return moved[np.argsort(-size[moved], kind="stable")]


def _listed_points(solution: Solution, every: Indices, limit: int | None) -> Indices:
    """All in their own order if they fit, else the least certain."""
    return every if limit is None or len(every) <= limit else worst_first(solution)[:limit]


def points_table(solution: Solution, limit: int | None = None) -> Table:
    """Coordinates with standard uncertainties."""
    style, names = Style(solution.tables.presentation), solution.tables.points.names
    axes = [*style.plane(0, 1), 2]
    sigmas, every = uncertainties(solution), shown_points(solution)
    headers = ["Point"]
    headers += [f"{('East', 'North', 'Height')[axis]}\n{style.length_unit}" for axis in axes]
    headers += [f"u({'ENH'[axis]})\n{style.small_unit}" for axis in axes]

    def uncertainty(point: int, axis: int) -> str:
        is_fixed = solution.roles[point, axis] == Role.FIXED
        return "fixed" if is_fixed else style.small(sigmas[point, axis])

    rows = [
        [
            names[point],
            *(style.coordinate(solution.coordinates[point, axis]) for axis in axes),
            *(uncertainty(point, axis) for axis in axes),
        ]
        for point in _listed_points(solution, every, limit)
    ]
    return _without_empty_columns(headers, rows, len(every), 1)


def _ellipse_headers(style: Style) -> list[str]:
    axes = [f"{name}\n{style.small_unit}" for name in ("Major", "Minor")]
    return [*axes, f"Azimuth\n{style.rough_angle_unit}", f"Height ±\n{style.small_unit}"]


def _ellipse_cells(
    solution: Solution, covariances: Floats, in_plane: np.ndarray, u_height: Floats
) -> list[list[str]]:
    style = Style(solution.tables.presentation)
    plane, line = solution.confidence_factor(2), solution.confidence_factor(1)
    major, minor, azimuth = (np.where(in_plane, each, np.nan) for each in ellipses(covariances))
    return [
        [
            style.small(plane * a),
            style.small(plane * b),
            style.rough_angle(t),
            style.small(line * u),
        ]
        for a, b, t, u in zip(major, minor, azimuth, u_height, strict=True)
    ]


def ellipses_table(solution: Solution, limit: int | None = None) -> Table:
    """Ellipses and height intervals at the confidence level."""
    every = np.flatnonzero(solution.adjusted.any(axis=1))
    points = _listed_points(solution, every, limit)
    adjusted = solution.adjusted[points]
    u_height = np.where(adjusted[:, 2], uncertainties(solution)[points, 2], np.nan)
    cells = _ellipse_cells(
        solution, solution.precision.covariances[points], adjusted[:, 0], u_height
    )
    rows = [[solution.tables.points.names[p], *row] for p, row in zip(points, cells, strict=True)]
    headers = ["Point", *_ellipse_headers(Style(solution.tables.presentation))]
    return _without_empty_columns(headers, rows, len(every), 1)


def pairs_table(solution: Solution, pairs: Indices, limit: int | None = None) -> Table:
    """Relative ellipses at the confidence level, the largest first."""
    style, names = Style(solution.tables.presentation), solution.tables.points.names
    covariances, distances, u_height = _relative(solution, pairs)
    order = np.argsort(-covariances.trace(axis1=1, axis2=2), kind="stable")[:limit]
    cells = _ellipse_cells(
        solution, covariances[order], np.isfinite(distances[order]), u_height[order]
    )
    rows = [
        [names[a], names[b], style.length(distance), *row]
        for (a, b), distance, row in zip(pairs[order], distances[order], cells, strict=True)
    ]
    headers = ["From", "To", f"Distance\n{style.length_unit}", *_ellipse_headers(style)]
    return _without_empty_columns(headers, rows, len(pairs), 2)


def confidence_note(solution: Solution) -> str:
    """What level the ellipses have, and how they are scaled."""
    level = f"{100 * solution.tables.settings.confidence:g} %"
    scaling = "a priori, not by sigma0"
    if solution.scaled_by == "aposteriori":
        scaling = f"a posteriori, by sigma0 = {solution.sigma0:.3f}"
    factors = [
        f"{solution.confidence_factor(dimension):.3f} × {what}"
        for dimension, what, axis in ((2, "the standard ellipse", 0), (1, "u(H)", 2))
        if solution.adjusted[:, axis].any()
    ]
    return f"{level} confidence: {' and '.join(factors)}. Scaled {scaling}."


def variance_bars(variances: Mapping[str, float], style: Style) -> Bars:
    """A budget of a length, largest source first."""
    total = sum(variances.values()) or 1.0
    return Bars(
        [
            (name, style.error(math.sqrt(max(variance, 0)), is_angle=False), variance / total)
            for name, variance in sorted(variances.items(), key=lambda item: -item[1])
        ]
    )
