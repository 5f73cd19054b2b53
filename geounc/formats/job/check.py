"""Checks parsed TOML against the job's structures, key by key, so that errors can name a line."""

import math
import re
from difflib import get_close_matches
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

import msgspec

from geounc.errors import InputError, place
from geounc.formats.job.lines import KeyPath, find_line

S = TypeVar("S", bound=msgspec.Struct)

_WORDS = {
    "str": "text in quotes",
    "int": "a whole number",
    "float": "a number",
    "bool": "true or false",
    "array": "a list",
    "object": "a table",
}
_EXAMPLES = {
    "aliases": 'aliases = { "1.1" = "A" }, with quotes around the names',
    "azimuths": 'azimuths = [{ station = "A", target = "B", value = "50 gon" }]',
    "confidence": "confidence = 0.95",
    "datum": 'datum = ["A", "B"]',
    "fixed": 'fixed = ["A", "B"]',
    "instrument": 'model = "Leica TS16", under a line [instrument]',
    "instruments": 'model = "Leica TS16", under a line [instruments.NAME]',
    "scale_factor": "scale_factor = 0.9996",
    "traverses": 'traverses = [["A", "B", "1", "C", "D"]]',
}


class JobChecker:
    def __init__(self, file: str, lines: dict[KeyPath, int]) -> None:
        self._file = file
        self._lines = lines
        self._homes: dict[str, str] = {}

    def convert(self, document: dict[str, Any], structure: type[S]) -> S:
        for top in _fields(structure):
            for section in filter(_is_struct, _choices(top.type)):
                if list not in _origins(top.type):
                    self._homes |= dict.fromkeys(_keys(section), f"under [{top.name}]")
        self._homes |= dict.fromkeys(_keys(structure), "at the top, before the first [table]")
        return msgspec.convert(self._check(document, structure, ()), structure)

    def _check(self, value: Any, wanted: Any, key: KeyPath) -> Any:
        if wanted is str and type(value) is str:  # most of a large job
            return value
        for choice in _choices(wanted):
            inner = get_args(choice)
            if isinstance(value, dict) and _is_struct(choice):
                value = self._table(value, choice, key)
            elif isinstance(value, dict) and get_origin(choice) is dict:
                return {k: self._check(v, inner[1], (*key, k)) for k, v in value.items()}
            elif isinstance(value, list) and get_origin(choice) is list:
                value = [self._check(v, inner[0], (*key, str(n))) for n, v in enumerate(value)]
            elif get_origin(choice) is Literal and len(_choices(wanted)) == 1:
                return self._one_of(value, inner, key)
        return self._leaf(value, wanted, key)

    def _table(self, table: dict[str, Any], structure: Any, key: KeyPath) -> dict[str, Any]:
        types = {each.encode_name: each.type for each in _fields(structure)}
        for name in table:
            if name not in types:
                advice = self._advice(name, list(types))
                raise InputError(f'{self._place((*key, name))}: unknown key "{name}". {advice}')
        for each in _fields(structure):
            if each.required and each.encode_name not in table:
                raise self._error(key, f'the key "{each.encode_name}" is missing.')
        return {name: self._check(each, types[name], (*key, name)) for name, each in table.items()}

    def _advice(self, name: str, known: list[str]) -> str:
        nearest = get_close_matches(name.lower(), known, n=1)
        if name in self._homes:
            other = f' Or did you mean "{nearest[0]}"?' if f"{name}s" in known else ""
            return f"It belongs {self._homes[name]}.{other}"
        if nearest:
            return f'Did you mean "{nearest[0]}"?'
        if nearest := get_close_matches(name.lower(), self._homes, n=1):
            return f'Did you mean "{nearest[0]}", {self._homes[nearest[0]]}?'
        return f"The keys here are {', '.join(known)}."

    def _one_of(self, value: Any, options: tuple[Any, ...], key: KeyPath) -> Any:
        for option in options:
            if _plain(option) == _plain(value):
                return option
        raise self._error(key, f'"{value}" is not one of {", ".join(map(str, options))}.')

    def _leaf(self, value: Any, wanted: Any, key: KeyPath) -> Any:
        if type(value) is int and wanted is str:  # point names are often numbers
            return str(value)
        if isinstance(value, float) and not math.isfinite(value):
            raise self._error(key, f"{value} is not a usable number.")
        try:
            msgspec.convert(value, wanted)
        except msgspec.ValidationError as error:
            cause = re.sub("`([^`]*)`", _in_words, str(error)).rstrip(".")
            if type(value) in (int, float) and _choices(wanted) == [str]:
                cause += f'. Give a value with its unit, such as "{value} mm"'
            elif key[0] in _EXAMPLES and not (key[0] == "instrument" and key[1:]):
                cause += f". Write it like {_EXAMPLES[key[0]]}"
            raise self._error(key, f"{cause[0].lower()}{cause[1:]}.") from None
        return value

    def _place(self, key: KeyPath) -> str:
        return place(self._file, find_line(self._lines, key))

    def _error(self, key: KeyPath, cause: str) -> InputError:
        name = ".".join(part for part in key if not part.isdigit())
        return InputError(f"{self._place(key)}: {name}: {cause}")


def _plain(value: object) -> str:
    return re.sub(r"[\s_-]", "", str(value)).casefold()


@cache
def _fields(structure: Any) -> tuple[msgspec.structs.FieldInfo, ...]:
    return msgspec.structs.fields(structure)


@cache
def _choices(wanted: Any) -> list[Any]:
    """The members of a union, without None."""
    if get_origin(wanted) is Annotated:
        return _choices(get_args(wanted)[0])
    if get_origin(wanted) in (Union, UnionType):
        return [choice for each in get_args(wanted) for choice in _choices(each)]
    return [] if wanted is NoneType else [wanted]


def _origins(wanted: Any) -> list[Any]:
    return [get_origin(choice) for choice in _choices(wanted)]


def _is_struct(wanted: Any) -> bool:
    return isinstance(wanted, type) and issubclass(wanted, msgspec.Struct)


def _keys(structure: Any) -> list[str]:
    return [each.encode_name for each in _fields(structure)]


def _in_words(match: re.Match[str]) -> str:
    names = [name for name in match[1].split(" | ") if name != "null"]
    return " or ".join(_WORDS.get(name, name) for name in names)
