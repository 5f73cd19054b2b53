"""What a header row says: the kind of table, and each column's meaning and unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from geounc.errors import InputError
from geounc.formats.values import quoted

TableKind = Literal["book", "levelling", "staff", "points"]

_UNITS = {
    "gon": "gon gons grad grads grd",
    "deg": "deg dd decdeg decimaldegrees",
    "degrees": "° º degree degrees",  # may be decimal or packed
    "dms": "dms ddmmss dddmmss ddmmsss °'\" °′″",
    "rad": "rad radian radians",
    "mil": "mil mils",
    "m": "m metre metres meter meters",
    "km": "km",
    "cm": "cm",
    "mm": "mm",
    "feet": "ft foot feet",  # may be either foot
    "ft": "ift intft intlft",
    "us-ft": "usft ftus sft usfeet ussurveyfeet ussurveyfoot",
}
UNIT_WORDS = {word: unit for unit, words in _UNITS.items() for word in words.split()}
ANGULAR_UNITS = frozenset({"gon", "deg", "degrees", "dms", "rad", "mil"})


def _spellings(stems: str, endings: str) -> str:
    return " ".join(stem + end for stem in stems.split() for end in ("", *endings.split()))


def _sigmas(names: str) -> str:
    marks = ("u", "s", "sd", "sig", "sigma", "std", "stdev", "stddev", "σ")
    return " ".join(f"{mark}{name} {name}{mark}" for name in names.split() for mark in marks)


_NAMED = "id name no nr number point pt"
_STATION = _spellings("station stn from at standpoint standpunkt occupied", _NAMED)
_TARGET = _spellings("target tgt to ziel zielpunkt", _NAMED)
_POINT = _spellings("point pt pnt punkt", "id name no nr number num nummer")
_DESCRIPTION = "description desc | code remark remarks note notes comment comments"
_RISE = "heightdifference heightdiff dh deltah δh dz hdiff elevationdifference"

# Names after the bar give way to a column with a name before it.
_SYNONYMS: dict[TableKind, dict[str, str]] = {
    "book": {
        "station": f"{_STATION} | setup sta st",
        "target": f"{_TARGET} foresight | {_POINT} fs name",
        "backsight": "backsight | bs",
        "set": "set round satz setno setnumber | series",
        "face": "face lage",
        "hz": "hz ha hcr direction dir richtung hzangle hangle horizontalangle horizangle "
        "horizontalcircle horizontaldirection hzdirection",
        "angle": "angle angleright turnedangle ar",
        "zenith": "zenith zenit v vz va za ze zen vcr zenithangle zenithdistance zenitwinkel "
        "vertical verticalangle vertangle vangle verticalcircle | z",
        "slope": "slope sd slopedistance slopedist sdist sdistance schrägstrecke schrägdistanz",
        "horizontal": "horizontal hd horizontaldistance horizontaldist horizdist hdist hdistance",
        "distance": "distance dist",
        "dh": f"{_RISE} vd verticaldistance",
        "hi": "hi ih instrumentheight instheight instrheight hinst heightofinstrument",
        "ht": "ht th hr rh targetheight prismheight reflectorheight rodheight heightoftarget",
        "description": _DESCRIPTION,
    },
    "levelling": {
        "station": _STATION,
        "target": _TARGET,
        "dh": _RISE,
        "back": "backsight bs back",
        "fore": "foresight fs fore",
        "length": "length distance dist | horizontal hd",
        "sigma": f"sigma stdev stddev std uncertainty u σ {_sigmas('dh')}",
        "description": _DESCRIPTION,
    },
    "staff": {
        "point": f"{_POINT} | station stn name",
        "back": "backsight bs back",
        "intermediate": "intermediate intermediatesight is",
        "fore": "foresight fs fore",
        "description": _DESCRIPTION,
    },
    "points": {
        "point": f"{_POINT} name | station stn mark id p no nr number",
        "east": "east easting eastings e rechtswert ost",
        "north": "north northing northings n hochwert nord",
        "x": "x xcoordinate xcoord",
        "y": "y ycoordinate ycoord",
        "height": "height elevation elev el h z up höhe zcoordinate zcoord | rl level altitude",
        "role": "role",
        "unit": "unit units",
        "u_east": _sigmas("east easting e"),
        "u_north": _sigmas("north northing n"),
        "u_x": _sigmas("x"),
        "u_y": _sigmas("y"),
        "u_height": _sigmas("height elevation h z"),
        "description": f"{_DESCRIPTION} d",
    },
}
_MEANINGS = {
    kind: {
        name: (key, rank)
        for key, names in keys.items()
        for rank, group in enumerate(names.split("|"))
        for name in group.split()
    }
    for kind, keys in _SYNONYMS.items()
}
TEXT_COLUMNS = frozenset(
    {"station", "target", "backsight", "point", "set", "face", "role", "unit", "description"}
)
_LETTERS = {"P": "point", "N": "north", "E": "east", "Z": "height", "D": "description"}
_LETTERS |= {"H": "height", "X": "x", "Y": "y"}
# Bookkeeping and results, which nobody expects to be read.
_BYSTANDERS = re.compile(
    r"ellipse|major|minor|cov|corr|date|time|observer|operator|skip$|rise$|fall$|line$|no$|nr$"
)
_BRACKETED = re.compile(r"([^(\[]*)[(\[]([^()\[\]]*)[)\]]\W*")
_SUFFIXED = re.compile(r"(.*?)[\s_/]+(?:in\s+)?(us[-_ ]ft|[^\s_/]+)")
_LONGEST_TITLE = 60


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    unit: str | None  # a value of ``UNIT_WORDS``, or what stood in brackets


@dataclass(frozen=True)
class Header:
    kind: TableKind
    width: int
    columns: dict[str, Column]
    unread: list[Column] = field(default_factory=list)
    clash: tuple[str, str] | None = None  # two titles with one meaning

    def with_units(self, cells: Sequence[str]) -> "Header | None":
        """This header with the units from a row beneath it, if that is what the row holds."""
        units = [UNIT_WORDS.get(_bare_unit(cell)) for cell in cells]
        if not any(units) or any(re.search(r"\d", cell) for cell in cells):
            return None
        units += [None] * self.width
        columns = {
            key: replace(column, unit=units[column.index] or column.unit)
            for key, column in self.columns.items()
        }
        return replace(self, columns=columns)


def read_header(cells: Sequence[str]) -> Header | None:
    """The header that these cells make, or None if they name no table that can be read."""
    titles = [_split_title(cell) for cell in cells]
    for kind in _SYNONYMS:
        header = _match(kind, cells, titles)
        if _is_complete(kind, header.columns.keys() | set()):
            return header
    return None


def stated_header(columns: str) -> Header:
    """The header that the ``columns`` key gives to a table without one."""
    letters = columns.strip().upper()
    if set(letters) <= _LETTERS.keys():
        cells = [_LETTERS[letter] for letter in letters]
    else:
        cells = [cell.strip() for cell in columns.split(",")]
    header = read_header(cells)
    if header is None:
        raise InputError(
            f"columns {quoted(columns)} does not describe a table. Give letters such as "
            '"PNEZD" or "PENZ", or names such as "station,target,hz,zenith,slope".'
        )
    return header


def _is_complete(kind: TableKind, keys: set[str]) -> bool:
    is_line = {"station", "target"} <= keys
    if kind == "book":
        readings = {"hz", "angle", "zenith", "slope"}
        # With a height difference alone, a distance is the length of a levelling run.
        if not keys & {"dh", "backsight"}:
            readings |= {"horizontal", "distance"}
        return "target" in keys and bool(keys & readings)
    if kind == "levelling":
        return is_line and ("dh" in keys or {"back", "fore"} <= keys)
    if kind == "staff":
        return {"point", "back", "fore"} <= keys
    return "point" in keys and bool(keys & {"east", "north", "x", "y", "height"})


def _match(kind: TableKind, cells: Sequence[str], titles: list[tuple[str, str | None]]) -> Header:
    meanings = _MEANINGS[kind]
    columns: dict[str, Column] = {}
    ranks: dict[str, int] = {}
    unread, clash = [], None
    known = [(meanings.get(name, ("", 2)), index) for index, (name, _) in enumerate(titles)]
    for (key, rank), index in sorted(known, key=lambda each: each[0][1]):
        name, unit = titles[index]
        column = Column(index, cells[index], unit)
        if key == "horizontal" and unit in ANGULAR_UNITS:
            key = "hz"
        if key and key not in columns:
            columns[key], ranks[key] = column, rank
        elif key and key != "description" and ranks[key] == rank == 0:
            clash = (columns[key].title, column.title)
        elif key != "description" and not _BYSTANDERS.match(name):
            unread.append(column)
    if kind == "book" and "station" not in columns and _is_point_list(columns, titles):
        columns = {}
    return Header(kind, len(cells), columns, unread, clash)


def _is_point_list(columns: dict[str, Column], titles: list[tuple[str, str | None]]) -> bool:
    """A column named Z or SD beside point names does not make a field book."""
    meanings = {_MEANINGS["points"].get(name, ("", 0))[0] for name, _ in titles}
    return "hz" not in columns and bool(meanings & {"east", "north", "x", "y", "height"})


def _bare_unit(text: str) -> str:
    return re.sub(r"[\s()\[\]._-]", "", text.casefold())


def _split_title(title: str) -> tuple[str, str | None]:
    """``"Slope distance [m]"`` becomes ``("slopedistance", "m")``."""
    name, unit = title[:_LONGEST_TITLE].casefold().strip(), None
    if match := _BRACKETED.fullmatch(name):
        name, word = match[1], _bare_unit(match[2])
        # As in "Easting (X)", brackets may hold another name rather than a unit.
        is_name = any(word in meanings for meanings in _MEANINGS.values())
        unit = UNIT_WORDS.get(word, None if is_name else word or None)
    elif (match := _SUFFIXED.fullmatch(name)) and _bare_unit(match[2]) in UNIT_WORDS:
        name, unit = match[1], UNIT_WORDS[_bare_unit(match[2])]
    return re.sub(r"[\W_]", "", name), unit
