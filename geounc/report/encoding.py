"""From results to bytes that their destination can take."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import msgspec

FORMAT = 1
_SLICE = 5000

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ufffe\uffff]")
_PLAIN = {
    "″": '"',
    "′": "'",
    "σ": "sigma",
    "τ": "tau",
    "√": "sqrt ",
    "±": "+-",
    "−": "-",
    "–": "-",
    "→": "->",
    "…": "...",
    "≤": "<=",
    "≥": ">=",
    "°": " deg",
    "█": "#",
    "×": "x",
    "·": "*",
    "²": "^2",
}


@dataclass(frozen=True)
class LongList:
    """A JSON array that is made a slice at a time, as a million rows would fill the memory."""

    length: int
    items: Callable[[slice], Sequence[Any]]


def json_pieces(document: Mapping[str, Any], warnings: Sequence[str]) -> Iterator[bytes]:
    """The JSON of a result, as UTF-8. NaN becomes null."""
    encode = msgspec.json.Encoder(enc_hook=lambda number: number.tolist()).encode
    yield encode({"format": FORMAT, "warnings": list(warnings)})[:-1]
    for key, value in document.items():
        yield b"," + encode(key) + b":"
        if not isinstance(value, LongList):
            yield encode(value)
            continue
        yield b"["
        for start in range(0, value.length, _SLICE):
            yield b"," * bool(start) + encode(value.items(slice(start, start + _SLICE)))[1:-1]
        yield b"]"
    yield b"}\n"


def encode_json(document: Mapping[str, Any], warnings: Sequence[str]) -> bytes:
    return b"".join(json_pieces(document, warnings))


def printable(text: str, encoding: str | None) -> str:
    """Make control characters visible, and spell out what the stream cannot encode."""
    text = _CONTROLS.sub(lambda found: f"\\x{ord(found[0]):02x}", text)
    return text if text.isascii() else "".join(_encodable(c, encoding or "utf-8") for c in text)


def one_line(text: str) -> str:
    """A name as a drawing can hold it."""
    return printable(text, "utf-8").replace("\n", "\\x0a")


def _encodable(character: str, encoding: str) -> str:
    try:
        character.encode(encoding)
    except UnicodeEncodeError:
        similar = unicodedata.normalize("NFKC", character)
        escaped = similar.encode("ascii", "backslashreplace").decode()
        return _PLAIN.get(character, escaped)
    return character
