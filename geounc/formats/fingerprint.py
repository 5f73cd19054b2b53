"""Identifies the files that a result was made from."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from geounc.errors import InputError


@dataclass(frozen=True)
class InputFile:
    name: str  # as it was given
    path: Path  # absolute, as the working folder may change before a result is saved
    sha256: str | None  # None for a pipe, which cannot be read again


def fingerprints(paths: Iterable[Path]) -> list[InputFile]:
    return [InputFile(str(path), path.absolute(), _digest(path)) for path in dict.fromkeys(paths)]


def _digest(path: Path) -> str | None:
    try:
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: it can no longer be read ({error.strerror}).") from None
