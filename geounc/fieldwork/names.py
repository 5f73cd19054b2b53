"""Point names: aliases, look-alikes, and new names where one name covers two points."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from geounc.errors import InputError
from geounc.fieldwork.book import FieldBook


def resolve_aliases(aliases: Mapping[str, str]) -> dict[str, str]:
    """Follow chains, so that each name leads straight to its last one."""
    resolved: dict[str, str] = {}
    for first in aliases:
        chain, name = dict[str, None](), first
        while aliases.get(name, name) != name and name not in resolved:
            if name in chain:
                circle = " = ".join([*chain, name])
                raise InputError(f'"{circle}" goes in a circle. Remove one.')
            chain[name] = None
            name = aliases[name]
        resolved |= dict.fromkeys(chain, resolved.get(name, name))
    return resolved


def names_in(book: FieldBook) -> Iterator[str]:
    """The stations and targets of a book's observations."""
    for record in book.setups:
        if record.station is not None:
            yield record.station
        yield from (sighting.target for sighting in record.sightings)
    for line in book.levellings:
        yield from (line.station, line.target)


def apply_aliases(book: FieldBook, aliases: Mapping[str, str]) -> set[str]:
    """Rename points in place, and return the aliases that were met."""
    met: set[str] = set()

    def rename(name: str) -> str:
        if name in aliases:
            met.add(name)
        return aliases.get(name, name)

    for record in book.setups:
        record.station = record.station and rename(record.station)
        record.backsight = record.backsight and rename(record.backsight)
        for sighting in record.sightings:
            sighting.target = rename(sighting.target)
    for line in book.levellings:
        line.station, line.target = rename(line.station), rename(line.target)
    # What the instrument computed for a check shot must not replace the point's own position.
    own = {point.name for point in book.points}
    if not is_point_list(book):
        book.points = [each for each in book.points if aliases.get(each.name) not in own]
    for point in book.points:
        point.name = rename(point.name)
    return met


def is_point_list(book: FieldBook) -> bool:
    """Whether a book's points are the user's own, rather than stored by an instrument."""
    return book.format in ("CSV", "xlsx")


def look_alikes(names: Iterable[str]) -> list[list[str]]:
    """Groups of names that differ only in letter case or leading zeros."""
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for name in dict.fromkeys(names):
        groups[re.sub(r"(?<![\d.])0+(?=\d)", "", name.casefold())].append(name)
    return [group for group in groups.values() if len(group) > 1]


def look_alike_warnings(names: Iterable[str]) -> list[str]:
    return [
        f'"{other}" and "{first}" differ only in letter case or leading zeros, and are kept as two '
        f'points. If they are one, add aliases = {{ "{other}" = "{first}" }} to a job file.'
        for first, *others in look_alikes(names)
        for other in others
    ]


class NameMaker:
    """Gives out names that nothing else in the survey has."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._last: dict[str, int] = {}

    def another(self, name: str) -> str:
        """``P~2``, ``P~3``, ... for further points that are all called ``P``."""
        return self._next(f"{name}~", 2)

    def station(self) -> str:
        return self._next("setup", 1)

    def _next(self, stem: str, first: int) -> str:
        number = self._last.get(stem, first)
        while f"{stem}{number}" in self._taken:
            number += 1
        self._last[stem] = number
        self._taken.add(f"{stem}{number}")
        return f"{stem}{number}"
