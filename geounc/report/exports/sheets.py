"""Results as rows of numbers and text, in the job's units."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geounc.network.ellipse import ellipses
from geounc.network.equations import ANGULAR
from geounc.network.solution import Solution
from geounc.report.document import Bars, Facts, Paragraph, Section
from geounc.report.numbers import GON, Style
from geounc.report.observations import observations_json
from geounc.report.points import shown_points, uncertainties
from geounc.units.text import LENGTH_UNITS

Cell = str | float | None

_LEAST = 1e-6  # of an uncertainty: zero would read back as none given


@dataclass(frozen=True)
class Sheet:
    name: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def _rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None or math.isnan(value) else round(value, decimals) + 0.0


def point_roles(solution: Solution, is_planned: bool) -> list[str]:
    """As a point list spells them. What is no control gets a role that reading back refuses."""
    moved = "planned" if is_planned else "adjusted" if solution.converged else "not-converged"
    held = np.isfinite(solution.coordinates) & ~solution.adjusted
    is_moved = solution.adjusted.any(axis=1)
    cases = [~is_moved, np.full(len(held), moved != "adjusted"), held[:, 0], held[:, 2]]
    return list(np.select(cases, ["fixed", moved, "fixed-plane", "fixed-height"], moved).tolist())


def points_sheet(solution: Solution, is_planned: bool) -> Sheet:
    """Standard uncertainties and ellipses. It reads back as weighted control."""
    points, style = solution.tables.points, Style(solution.tables.presentation)
    unit, axes = LENGTH_UNITS[style.length_unit], [*style.plane(0, 1), 2]
    angle_unit = "gon" if style.rough_angle_unit == "gon" else "deg"
    sigmas = np.where(solution.adjusted, np.maximum(uncertainties(solution) / unit, _LEAST), np.nan)
    major, minor, azimuth = ellipses(solution.precision.covariances)
    turned = azimuth * GON if angle_unit == "gon" else np.degrees(azimuth)
    shape = np.where(solution.adjusted[:, :1], np.c_[major / unit, minor / unit, turned], np.nan)
    roles = point_roles(solution, is_planned)
    rows = (
        [
            points.names[point],
            *(_rounded(each / unit, 5) for each in solution.coordinates[point, axes].tolist()),
            roles[point],
            *(_rounded(each, 6) for each in [*sigmas[point, axes].tolist(), *shape[point, :2]]),
            _rounded(shape[point, 2], 2),
            style.length_unit,
            points.descriptions[point],
        ]
        for point in shown_points(solution).tolist()
    )
    names = [("east", "north", "height")[axis] for axis in axes]
    headers = ["point", *names, "role", *(f"u_{name}" for name in names)]
    headers += ["ellipse_major", "ellipse_minor", f"ellipse_azimuth_{angle_unit}"]
    return Sheet("Points", [*headers, "unit", "description"], rows)


def residuals_sheet(solution: Solution) -> Sheet:
    style, angular = Style(solution.tables.presentation), {kind.label for kind in ANGULAR}
    angle = ("gon", 1.0) if style.rough_angle_unit == "gon" else ("deg", 0.9)
    length = (style.length_unit, 1 / LENGTH_UNITS[style.length_unit])

    def rows() -> Iterator[list[Cell]]:
        for row in observations_json(solution).items(slice(None)):
            unit, factor = angle if row.kind in angular else length
            sizes = (row.value, row.sigma, row.residual, row.mdb)
            yield [
                *(row.kind, row.backsight, row.station, row.target),
                *(_rounded(size and size * factor, 7) for size in sizes),
                unit,
                *(_rounded(each, 3) for each in (row.redundancy, row.w, row.tau, row.weight)),
                *(row.reason, row.file, row.line),
            ]

    headers = "kind backsight station target value sigma residual mdb unit redundancy w tau weight"
    return Sheet("Residuals", [*headers.split(), "left_out_because", "file", "line"], rows())


def report_sheet(sections: Sequence[Section]) -> Sheet:
    """What a report says in words."""
    rows: list[list[Cell]] = []
    for section in sections:
        for block in section.blocks:
            if isinstance(block, Paragraph):
                rows.append([section.title, None, block.text])
            elif isinstance(block, Facts | Bars):
                rows += [[section.title, *row[:2]] for row in block.rows]
    return Sheet("Report", ["section", "topic", "statement"], rows)
