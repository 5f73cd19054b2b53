"""Listed points as control: fixed, weighted, or the datum of a free network."""

from collections.abc import Iterable
from dataclasses import replace

from geounc.errors import InputError, place
from geounc.fieldwork.book import FieldBook, ListedPoint
from geounc.fieldwork.names import is_point_list
from geounc.network.builder import TableBuilder
from geounc.network.tables import Kind, Role

_AXES = (("east", Kind.EAST), ("north", Kind.NORTH), ("height", Kind.HEIGHT))
_SAME = 5e-5


def declare_points(builder: TableBuilder, points: Iterable[ListedPoint]) -> None:
    """Enter coordinates and roles. A coordinate with an uncertainty becomes an observation."""
    first: dict[tuple[str, str], ListedPoint] = {}
    for point in points:
        _check(point)
        row = builder.point(point.name, description=point.description)
        for axis, (key, kind) in enumerate(_AXES):
            value, sigma, role = getattr(point, key), _sigma(point, key), _role(point, key)
            roles = builder.height_roles if key == "height" else builder.plane_roles
            if value is None:
                if role == Role.DATUM and point.east is None and point.height is None:
                    roles[row] = role
                continue
            earlier = first.setdefault((point.name, key), point)
            if earlier is not point and not _replaces(point, earlier, key):
                continue
            first[point.name, key] = point
            builder.coordinates[row][axis] = value
            roles[row] = role
            if sigma:
                builder.use_file(point.file)
                builder.observe(kind, point.name, None, value, sigma, line=point.line)


def stored_points(books: Iterable[FieldBook]) -> dict[str, ListedPoint]:
    """The last coordinates in the instruments' memory. A point stays keyed in once it was."""
    points = [point for book in books if not is_point_list(book) for point in book.points]
    keyed = {point.name for point in points if point.keyed_in}
    last = {point.name: point for point in points}
    return last | {name: replace(last[name], keyed_in=True) for name in keyed}


def lacks_roles(book: FieldBook) -> bool:
    """Whether a point list says nothing of what its points are."""
    stated = (p.role or p.u_east or p.u_north or p.u_height for p in book.points)
    return bool(book.points) and not book.states_roles and not any(stated)


def _sigma(point: ListedPoint, key: str) -> float | None:
    sigma: float | None = getattr(point, f"u_{key}")
    return sigma


def _role(point: ListedPoint, key: str) -> Role:
    if _sigma(point, key):
        return Role.AUTO
    if point.role in ("fixed", "fixed-height" if key == "height" else "fixed-plane"):
        return Role.FIXED
    return Role.DATUM if point.role == "datum" else Role.AUTO


def _replaces(point: ListedPoint, earlier: ListedPoint, key: str) -> bool:
    """Control wins over a starting value. Two of one rank must agree."""
    new, old = (
        _role(each, key) != Role.AUTO or bool(_sigma(each, key)) for each in (point, earlier)
    )
    gap = abs(getattr(point, key) - getattr(earlier, key))
    if new == old and gap > _SAME and (new or point.file == earlier.file):
        raise InputError(
            f'{place(point.file, point.line)}: "{point.name}" is also listed at '
            f"{place(earlier.file, earlier.line)}, where its {key} differs by {gap:.4f} m. "
            "Remove or rename one of them."
        )
    return new and not old


def _check(point: ListedPoint) -> None:
    where = f'{place(point.file, point.line)}: "{point.name}"'
    if (point.east is None) != (point.north is None):
        raise InputError(f"{where} has only one of east and north. Give both or neither.")
    if bool(point.u_east) != bool(point.u_north):
        raise InputError(f"{where} has only one of u_east and u_north. Give both or neither.")
    lacks_plane, lacks_height = point.east is None, point.height is None
    if {
        "fixed": lacks_plane and lacks_height,
        "fixed-plane": lacks_plane,
        "fixed-height": lacks_height,
    }.get(point.role):
        raise InputError(f"{where} is fixed but lacks the coordinates. Give them or free it.")
