"""From a path to lines of text, however the file was saved."""

import codecs
import os
import re
import stat
from pathlib import Path

from geounc.errors import InputError, place

MAX_BYTES = 500_000_000

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SNIFFED_BYTES = 4096
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_LETTER_RUN = re.compile(rb"[\xc0-\xff]+")
# Serial framing, padding, the DOS end mark, byte-order marks left by joining files, and colours.
_FRAMING = re.compile("[\x00\x02\x03\x04\x0c\x1a\ufeff]|\x1b\\[[0-9;]{0,20}m")
_UNDECODED = re.compile("[\udc80-\udcff]")


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The whole file, or an ``InputError`` that says why it cannot be had."""
    file = Path(path)
    try:
        status = file.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{file}: this is a folder. Name a file in it.")
        check_size(status.st_size, str(file))
        with file.open("rb") as stream:
            # A pipe states no size, so it is read only up to the limit.
            data = stream.read() if stat.S_ISREG(status.st_mode) else stream.read(MAX_BYTES + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{file}: no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{file}: the file cannot be read ({cause}).") from None
    check_size(len(data), str(file))
    return data


def check_size(size: int, file: str, what: str = "the file") -> None:
    """Refuse more than ``MAX_BYTES``."""
    if size > MAX_BYTES:
        raise InputError(
            f"{file}: {what} is over the limit of {MAX_BYTES / 1e6:g} MB. Split it into several."
        )


def decode(
    data: bytes, file: str, encoding: str | None = None, warnings: list[str] | None = None
) -> str:
    """Text from bytes: by the byte-order mark, else ``encoding``, else UTF-16 or UTF-8.

    What is none of these is taken as a Windows code page. That cannot change a number, but it
    can change a name, so a note is added to ``warnings``.
    """
    stated = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    stated = stated or encoding or _unmarked_utf16(data)
    if stated:
        return _decode_as(data, file, stated)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        page = _code_page(data)
        if warnings is not None:
            line = len(split_lines(data[: error.start].decode("utf-8") + "."))
            warnings.append(
                f"{place(file, line)}: the text is not UTF-8 and was read as {page}. "
                'If names look wrong, state the code page, as in encoding = "cp1250".'
            )
    return _mostly_utf8(data, page) or _in_code_page(data, page)


def split_lines(text: str) -> list[str]:
    """Lines without their ends (LF, CRLF, CR or a mix) and without transmission control codes."""
    text = _FRAMING.sub("", text).replace("\xa0", " ")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.split("\n")
    if not lines[-1]:
        lines.pop()
    return lines


def read_lines(
    path: str | os.PathLike[str], encoding: str | None = None, warnings: list[str] | None = None
) -> list[str]:
    """The lines of a text file. Line n of the file is item n - 1."""
    return split_lines(decode(read_bytes(path), str(path), encoding, warnings))


def _decode_as(data: bytes, file: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{place(file, line)}: the text is not valid {encoding.removesuffix('-sig')}. "
            "The file is damaged or has another encoding; save it again as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f'{file}: encoding "{encoding}" is unknown. Use a name such as utf-8 or cp1252.'
        ) from None


def _in_code_page(data: bytes, page: str) -> str:
    try:
        return data.decode(page)
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _mostly_utf8(data: bytes, page: str) -> str | None:
    """UTF-8 with some stray bytes, as after an edit in another program. Only those are guessed."""
    text = data.decode("utf-8", "surrogateescape")
    stray = len(text) - len(text.encode("utf-8", "ignore").decode())
    if len(data) - len(text) <= 2 * stray:
        return None
    return _UNDECODED.sub(lambda byte: _in_code_page(bytes([ord(byte[0]) & 0xFF]), page), text)


def _unmarked_utf16(data: bytes) -> str | None:
    """Latin text in UTF-16 has a zero in nearly every second byte, and hardly any between."""
    head = data[:_SNIFFED_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """Cyrillic words are runs of high bytes, whereas accented letters stand among ASCII."""
    first = _HIGH_BYTE.search(data)
    start = first.start() if first else 0
    runs = [len(run) for run in _LETTER_RUN.findall(data, start, start + 16 * _SNIFFED_BYTES)]
    in_words = sum(length for length in runs if length >= 3)
    return "cp1251" if 2 * in_words > sum(runs) else "cp1252"
