"""Point lists."""

import re
from dataclasses import replace

from geounc.errors import InputError
from geounc.fieldwork.book import ListedPoint
from geounc.formats.tabular.cells import BLANKS
from geounc.formats.tabular.table import Table
from geounc.formats.values import quoted

_ROLE_WORDS = {
    "fixed": "fixed fix control known held fixed3d fixedxyz fixedenh",
    "fixed-plane": "fixedplane planefixed fixed2d fixedxy fixeden fixedne fixedhorizontal",
    "fixed-height": "fixedheight heightfixed fixed1d fixedz fixedh fixedvertical benchmark",
    "datum": "datum",
    "": "new adjusted unknown free approximate weighted",
}
_ROLES = {word: role for role, words in _ROLE_WORDS.items() for word in words.split()}
_NO_CONTROL = {
    "planned": "the list comes from a plan, whose uncertainties are only predicted",
    "notconverged": "the list comes from an adjustment that did not converge",
}


def read_points(table: Table) -> None:
    """Add the table's points to its book."""
    east, north = _plane_columns(table)
    book = table.book
    book.states_roles |= "role" in table
    if east in table and table.header.columns[north].index < table.header.columns[east].index:
        book.presentation = replace(book.presentation, axis_order="NE")
    seen: dict[str, ListedPoint] = {}

    def read_row(line: int, cells: list[str]) -> None:
        point = ListedPoint(
            table.name(cells, "point"),
            book.file,
            line,
            east=table.length(cells, east),
            north=table.length(cells, north),
            height=table.length(cells, "height"),
            role=_role(table.cell(cells, "role")),
            u_east=_uncertainty(table, cells, "u_east", east),
            u_north=_uncertainty(table, cells, "u_north", north),
            u_height=_uncertainty(table, cells, "u_height", "height"),
            description=table.name(cells, "description"),
        )
        _check(point)
        first = seen.setdefault(point.name, point)
        if first is point:
            book.points.append(point)
        elif replace(point, line=first.line, description=first.description) != first:
            raise InputError(
                f"point {quoted(point.name)} is also on line {first.line}, with other values. "
                "Keep one of the two."
            )

    table.read_rows(read_row)


def _plane_columns(table: Table) -> tuple[str, str]:
    for first, second in (("east", "north"), ("x", "y")):
        if (first in table) != (second in table):
            have, lack = (first, second) if first in table else (second, first)
            raise table.error(
                f"there is a column for {have} but none for {lack}. Add or rename it."
            )
    if "east" in table or "x" not in table:
        return "east", "north"
    if table.options.axis_order is None:
        raise table.error(
            'X is east in some countries and north in others. State which: axis_order = "EN" '
            'if X is east, "NE" if X is north. Or name the columns east and north.'
        )
    return ("x", "y") if table.options.axis_order == "EN" else ("y", "x")


def _role(cell: str) -> str:
    word = re.sub(r"[\s_-]", "", cell.casefold())
    if word in _NO_CONTROL:
        raise InputError(
            f"the role is {quoted(cell)}: {_NO_CONTROL[word]}, so these are no control points. "
            "To use them as starting values, remove the role and uncertainty columns."
        )
    role = "" if cell in BLANKS else _ROLES.get(word)
    if role is None:
        raise InputError(
            f"role {quoted(cell)} is unknown. Use fixed, fixed-plane, fixed-height or datum, "
            "or leave it blank for a new point."
        )
    return role


def _uncertainty(table: Table, cells: list[str], key: str, coordinate: str) -> float | None:
    key = f"u_{coordinate}" if f"u_{coordinate}" in table else key
    value = table.length(cells, key)
    if value is not None and value < 0:
        raise InputError(f"{key} is negative. Give a standard deviation, or leave it blank.")
    if value and table.cell(cells, coordinate) in BLANKS:
        raise InputError(f"{key} is given but {coordinate} is not. Give both or neither.")
    return value or None


def _check(point: ListedPoint) -> None:
    if not point.name:
        raise InputError("the point has no name. Give it one or remove the row.")
    name = quoted(point.name)
    if (point.east is None) != (point.north is None):
        raise InputError(f"point {name} has one plane coordinate. Give both or neither.")
    given = {"fixed-plane": [point.east], "fixed-height": [point.height]}
    given["fixed"] = [point.east, point.height]
    if all(value is None for value in given.get(point.role, [0.0])):
        raise InputError(f"point {name} is {point.role} but lacks those coordinates. Add them.")
