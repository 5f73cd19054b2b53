"""Residuals and reliability of a solution's observations, as JSON and as tables."""

import msgspec
import numpy as np

from geounc.network.equations import ANGULAR
from geounc.network.solution import Solution
from geounc.network.tables import Indices, Kind
from geounc.report.document import Table
from geounc.report.encoding import LongList
from geounc.report.numbers import GON, Style, fixed
from geounc.report.points import nulled


class ObservationRow(msgspec.Struct, gc=False):
    """One observation in metres or gon. A ``rejected`` one took no part, for ``reason``."""

    kind: str
    station: str
    target: str | None
    backsight: str | None
    value: float | None
    sigma: float | None
    residual: float | None
    redundancy: float | None
    w: float | None
    tau: float | None
    mdb: float | None
    mdb_shift: float | None
    weight: float
    rejected: bool
    reason: str | None
    file: str | None
    line: int | None


def observations_json(solution: Solution) -> LongList:
    tables, found = solution.tables, solution.statistics
    table = tables.observations
    unit = np.where(table.of_kind(*ANGULAR), GON, 1.0)
    # Index -1, which stands for nothing, finds the None at the end.
    kinds, names, files = (
        np.array([*labels, None], dtype=object)
        for labels in ([kind.label for kind in Kind], tables.points.names, tables.files)
    )
    reasons = np.full(len(table), None)
    for row, reason in (solution.left_out | solution.rejected).items():
        reasons[row] = reason
    weights = solution.used.astype(float)
    weights[list(solution.downweighted)] = [each**-2 for each in solution.downweighted.values()]

    def rows(at: slice) -> list[ObservationRow]:
        numbers = (
            *(each[at] * unit[at] for each in (table.value, found.sigma, found.residual)),
            *(each[at] for each in (found.redundancy, found.w, found.tau)),
            *(found.mdb[at] * unit[at], found.mdb_shift[at], weights[at]),
        )
        columns = (
            kinds[table.kind[at]].tolist(),
            *(names[end[at]].tolist() for end in table.ends),
            *map(nulled, numbers),
            (~solution.used[at]).tolist(),
            reasons[at].tolist(),
            files[table.file[at]].tolist(),
            [line or None for line in table.line[at].tolist()],
        )
        return list(map(ObservationRow, *columns))

    return LongList(len(table), rows)


def most_suspect_first(solution: Solution) -> Indices:
    rows = np.flatnonzero(solution.used)
    return rows[np.argsort(-np.nan_to_num(np.abs(solution.suspicion[rows])), kind="stable")]


def residuals_table(solution: Solution, limit: int | None = None) -> Table:
    tables, found = solution.tables, solution.statistics
    style = Style(tables.presentation)
    rows = most_suspect_first(solution)
    angular = tables.observations.of_kind(*ANGULAR)
    cells = [
        [
            tables.describe(row),
            style.error(found.residual[row], angular[row]),
            fixed(found.redundancy[row], 2),
            fixed(found.w[row], 1),
            fixed(found.tau[row], 1),
            style.error(found.mdb[row], angular[row]),
            style.error(found.mdb_shift[row], is_angle=False),
        ]
        for row in rows[:limit]
    ]
    marked = frozenset(np.flatnonzero(solution.suspect[rows[:limit]]).tolist())
    headers = ["Observation", "Residual", "r", "w", "τ", "MDB", "Its effect"]
    return Table(headers, cells, marked=marked, omitted=len(rows) - len(cells))


def residuals_note(solution: Solution) -> str:
    name = "τ" if solution.tests_with_tau else "w"
    return (
        f"Most suspect first; |{name}| above {solution.suspicion_limit:.2f} fails at 0.1 %. "
        "r: redundancy. MDB: the smallest bias that the w test finds with 80 % power."
    )


def unused_table(solution: Solution, limit: int | None = None) -> Table:
    """Every observation that took no part, or less than its full part, and why."""
    tables = solution.tables
    style, angular = Style(tables.presentation), tables.observations.of_kind(*ANGULAR)
    eased = {
        row: f"standard deviation multiplied by {factor:.2f}"
        for row, factor in solution.downweighted.items()
    }
    reasons = list((solution.rejected | solution.left_out | eased).items())
    cells = [
        [
            tables.describe(row),
            tables.place(row),
            reason,
            style.error(solution.statistics.residual[row], angular[row]),
        ]
        for row, reason in reasons[:limit]
    ]
    headers = ["Observation", "Place", "Reason", "Residual"]
    return Table(headers, cells, text_columns=3, omitted=len(reasons) - len(cells))


def components_table(solution: Solution) -> Table:
    applied = solution.reweighted
    cells = [
        [name, str(each.count), fixed(each.redundancy, 1), fixed(each.factor, 2)]
        + ([fixed(applied.get(name), 2)] if applied else [])
        for name, each in solution.variance_components.items()
    ]
    headers = ["Source", "Count", "Redundancy", "Found / stated"]
    return Table([*headers, "Applied"] if applied else headers, cells)
