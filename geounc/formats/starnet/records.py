"""The live lines of a data file and of those it includes, split into words."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from geounc.errors import InputError, place
from geounc.formats.source import read_lines
from geounc.formats.values import located, quoted

MAX_NESTING = 20
MOST_REPEATS = 10
_QUOTE = re.compile("['\"]")

READ_OPTIONS = (
    *("2D", "3D", "ALIAS", "DATA", "DELTA", "GPS", "INCLUDE", "INSTRUMENT", "MULTIPLIER"),
    *("ORDER", "REFRACTION", "SCALE", "SEPARATOR", "UNITS"),
    *("ADDCENTERING", "CURVE", "EDM", "ELEVATION", "LONGITUDE"),
)
OUTPUT_OPTIONS = ("COPYINPUT", "ELLIPSE", "LOSTSTATIONS", "PTOLERANCE", "RELATIVE")


@dataclass(frozen=True, slots=True)
class Record:
    """One line. The code is in capitals, and an option's is spelled out, with its point."""

    code: str
    words: list[str]
    description: str
    file: str
    line: int

    @property
    def place(self) -> str:
        return place(self.file, self.line)


@contextmanager
def blame(record: Record) -> Iterator[None]:
    """Give errors the record's place, unless they have one."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{record.file}:"):
            raise
        raise located(error, record.file, record.line) from None


def spell_out(word: str, choices: Iterable[str]) -> str | None:
    """The one choice that a word abbreviates, in any letter case."""
    word = word.upper()
    matches = [choice for choice in choices if choice.startswith(word)]
    return word if word in matches else matches[0] if len(matches) == 1 else None


def find_file(name: str, folder: Path) -> Path:
    """Find a file as Windows would, and beside its parent if the job was moved."""
    path = folder / name.replace("\\", "/")
    try:
        if path.exists():
            return path
        homes = (home for home in (path.parent, folder) if home.is_dir())
        files = (file for home in homes for file in sorted(home.iterdir()))
        return next((file for file in files if file.name.lower() == path.name.lower()), path)
    except (OSError, ValueError):
        return path


class RecordSource:
    def __init__(self, encoding: str | None, warnings: list[str]) -> None:
        self.files: list[Path] = []
        self._encoding, self._warnings = encoding, warnings
        self._times_read: dict[Path, int] = {}

    def read(self, path: Path, parents: tuple[Path, ...] = ()) -> Iterator[Record]:
        notes: list[str] = []
        lines = read_lines(path, self._encoding, notes)
        if any(not line.partition("#")[0].isascii() for line in lines):
            self._warnings += notes
        self.files.append(path)
        live = True
        for number, line in enumerate(lines, 1):
            record = _split(line, str(path), number)
            if record is None:
                continue
            if record.code == ".DATA":
                live = switch(record, not live)
            elif live and record.code == ".INCLUDE":
                yield from self._include(record, path, (*parents, path.resolve()))
            elif live:
                yield record

    def _include(self, record: Record, parent: Path, parents: tuple[Path, ...]) -> Iterator[Record]:
        name = " ".join(record.words).strip("\"'")
        path = find_file(name, parent.parent)
        try:
            identity = path.resolve() if path.is_file() else None
        except (OSError, ValueError):
            identity = None
        if identity is None:
            raise InputError(f"{record.place}: the included file {quoted(name)} does not exist.")
        if identity in parents:
            raise InputError(f"{record.place}: {name} includes itself. Break the loop.")
        if len(parents) > MAX_NESTING:
            raise InputError(f"{record.place}: includes nest over {MAX_NESTING} deep.")
        self._times_read[identity] = self._times_read.get(identity, 0) + 1
        if self._times_read[identity] > MOST_REPEATS:
            raise InputError(f"{record.place}: {name} is included over {MOST_REPEATS} times.")
        return self.read(path, parents)


def _split(line: str, file: str, number: int) -> Record | None:
    data, description = line.partition("#")[0], ""
    if not data.lstrip().startswith(".") and (quote := _QUOTE.search(data)):
        data, description = data[: quote.start()], data[quote.end() :].strip()
        description = description.removesuffix(quote[0])
    words = data.split()
    if not words:
        return None
    code = words[0].upper()
    if code.startswith("."):
        code = "." + (spell_out(code[1:], READ_OPTIONS + OUTPUT_OPTIONS) or code[1:])
    return Record(code, words[1:], description, file, number)


def switch(record: Record, otherwise: bool) -> bool:
    """ON or OFF."""
    if not record.words:
        return otherwise
    word = spell_out(record.words[0], ("ON", "OFF"))
    if word is None:
        raise InputError(f"{record.place}: {record.code} takes ON or OFF.")
    return word == "ON"
