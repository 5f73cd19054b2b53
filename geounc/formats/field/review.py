"""Checks of a whole book, whatever its format."""

import math
from collections.abc import Iterator
from statistics import median

from geounc.errors import InputError, place
from geounc.fieldwork.book import FieldBook

_LINES_LISTED = 12


def name_stations(book: FieldBook, station: str | None) -> None:
    """Give the setups that the file leaves unnamed the names stated, or warn of them."""
    unnamed = [setup for setup in book.setups if setup.station is None]
    if not unnamed:
        return
    first, count = unnamed[0], len(unnamed)
    where = place(first.file, first.line)
    lines = ", ".join(str(setup.line) for setup in unnamed[:_LINES_LISTED])
    if count == 1:
        problem = 'no station is named for this setup. Name it: station = "S1".'
    else:
        problem = (
            f"no station is named for {count} setups, from lines {lines}"
            f"{', ...' if count > _LINES_LISTED else ''}. "
            'Name each, in order: station = "S1,S2,...".'
        )
    if station is None:
        book.warnings.append(f"{where}: {problem}")
        return
    names = [station.strip()] if count == 1 else [name.strip() for name in station.split(",")]
    if len(names) != count or not all(names) or "," in names[0]:
        given = len([name for name in station.split(",") if name.strip()])
        raise InputError(f"{where}: station gives {given} of them, but {problem}")
    for setup, name in zip(unnamed, names, strict=True):
        setup.station = name


def warn_of_steep_sights(book: FieldBook) -> None:
    """Most sights are nearly level, which shows up a wrong angle unit or a wrong zero."""
    zeniths = [s.zenith for setup in book.setups for s in setup.sightings if s.zenith is not None]
    if len(zeniths) < 3:
        return

    def tilt(factor: float) -> float:
        return median(abs(math.degrees(zenith * factor) % 180 - 90) for zenith in zeniths)

    in_gon = book.presentation.angle_unit == "gon"
    other, factor = ("degrees", 10 / 9) if in_gon else ("gon", 0.9)
    if tilt(1) > 75:
        advice = "If they count from the horizon, convert them to zenith angles."
    elif tilt(1) > 6 and tilt(factor) < 2:
        advice = f"In {other} they would be level: check the angle unit."
    else:
        return
    first = book.setups[0]
    book.warnings.append(f"{place(first.file, first.line)}: most zenith angles are steep. {advice}")


def is_ascii(book: FieldBook) -> bool:
    """Whether the book would be the same in any code page."""
    return all(text.isascii() for text in _texts(book))


def _texts(book: FieldBook) -> Iterator[str]:
    for setup in book.setups:
        yield setup.station or ""
        yield from (each.target + each.description for each in setup.sightings)
    yield from (each.station + each.target for each in book.levellings)
    yield from (each.name + each.description for each in book.points)
