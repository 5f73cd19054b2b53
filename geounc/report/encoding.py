"""From results to bytes that their destination can take."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import msgspec

FORMAT = 1

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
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
}


def encode_json(document: Mapping[str, Any], warnings: Sequence[str]) -> bytes:
    """The JSON of a result, as UTF-8. NaN becomes null."""
    whole = {"format": FORMAT, "warnings": list(warnings), **document}
    return msgspec.json.encode(whole, enc_hook=lambda number: number.tolist()) + b"\n"


def printable(text: str, encoding: str | None) -> str:
    """Make control characters visible, and spell out what the stream cannot encode."""
    text = _CONTROLS.sub(lambda found: f"\\x{ord(found[0]):02x}", text)
    return text if text.isascii() else "".join(_encodable(c, encoding or "utf-8") for c in text)


def _encodable(character: str, encoding: str) -> str:
    try:
        character.encode(encoding)
    except UnicodeEncodeError:
        similar = unicodedata.normalize("NFKC", character)
        escaped = similar.encode("ascii", "backslashreplace").decode()
        return _PLAIN.get(character, escaped)
    return character
