"""Safe XML reading with line numbers: no entities, no external DOCTYPE, limited depth."""

import codecs
import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from geounc.errors import InputError, place

MAX_DEPTH = 100

_HEAD_BYTES = 65536
_SEARCHED_IN_TURN = 40  # children; more get an index
_DECLARED = re.compile(rb"""<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_CODE_PAGES = ("cp", "iso8859", "mac", "koi8", "shift_jis", "euc", "gb", "big5", "tis")
_PROLOG = re.compile(
    rb"\s*+(?:(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)\s*+)*+"
    rb"<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)",
    re.DOTALL,
)


class XmlReader:
    """Streams one document to callbacks. Names come as written, with any prefix."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.warnings: list[str] = []
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.specified_attributes = True
        parser.EntityDeclHandler = self._refuse_declaration
        parser.SkippedEntityHandler = self._refuse_reference

    @property
    def line(self) -> int:
        """The line being read."""
        return self._parser.CurrentLineNumber

    def error(self, message: str) -> InputError:
        return InputError(f"{place(self.file, self.line)}: {message}")

    def parse(
        self,
        data: bytes,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
        *,
        is_shallow: bool = False,
    ) -> None:
        """Read the whole document. The text of one element may come in pieces.

        ``is_shallow`` says that ``start`` itself refuses deep nesting, which saves the counting.
        """
        depth = 0

        def enter(name: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            depth += 1
            if depth > MAX_DEPTH:
                raise self.error(f"elements are nested over {MAX_DEPTH} deep, which is refused.")
            start(name, attributes)

        def leave(name: str) -> None:
            nonlocal depth
            depth -= 1
            if end is not None:
                end(name)

        parser = self._parser
        parser.StartElementHandler = start if is_shallow else enter
        parser.EndElementHandler = end if is_shallow else leave
        parser.CharacterDataHandler = text
        try:
            parser.Parse(_as_utf8(data, self.file, self.warnings), True)
        except expat.ExpatError as fault:
            raise InputError(
                f"{place(self.file, fault.lineno)}: this is not well-formed XML "
                f"({expat.ErrorString(fault.code)}). Is the file damaged or cut short?"
            ) from None
        finally:
            # The handlers would keep all that was read alive until the next garbage collection.
            parser.StartElementHandler = parser.EndElementHandler = None
            parser.CharacterDataHandler = None

    def _refuse_declaration(self, name: str, *_: object) -> None:
        raise self.error(f'the entity "{name}" is declared. Entities are refused: write it out.')

    def _refuse_reference(self, name: str, *_: object) -> None:
        raise self.error(f'the entity "&{name};" is unknown. Write its text out.')


@dataclass(slots=True)
class Element:
    """An element of a document that was read whole. Its name has no prefix."""

    name: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)
    _first: dict[str, "Element"] | None = None

    def find(self, name: str) -> "Element | None":
        if len(self.children) <= _SEARCHED_IN_TURN:
            return next((child for child in self.children if child.name == name), None)
        if self._first is None:
            self._first = {child.name: child for child in reversed(self.children)}
        return self._first.get(name)

    def find_all(self, name: str) -> list["Element"]:
        return [child for child in self.children if child.name == name]

    def text_of(self, name: str, default: str = "") -> str:
        """The text of the first child of this name."""
        child = self.find(name)
        return default if child is None else child.text


def read_tree(data: bytes, file: str, warnings: list[str]) -> Element:
    """Read a whole document and return its root. Texts are stripped."""
    reader = XmlReader(file)
    document = Element("", {}, 0)
    path: list[tuple[Element, list[str]]] = [(document, [])]

    def start(name: str, attributes: dict[str, str]) -> None:
        element = Element(name.rpartition(":")[2], attributes, reader.line)
        path[-1][0].children.append(element)
        path.append((element, []))

    def end(_: str) -> None:
        element, pieces = path.pop()
        element.text = "".join(pieces).strip()

    reader.parse(data, start, end, lambda piece: path[-1][1].append(piece))
    warnings += reader.warnings
    return document.children[0]


def root_name(data: bytes) -> str | None:
    """The name of the root element, or None if this does not begin like XML."""
    match = _PROLOG.match(_as_utf8(data[:_HEAD_BYTES], "", []))
    return match[1].decode() if match else None


def _as_utf8(data: bytes, file: str, warnings: list[str]) -> bytes:
    """Recode by the byte pattern first, since editors change an encoding but not its label."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace").encode()
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace").encode()
    if data.startswith(codecs.BOM_UTF8):
        return data[len(codecs.BOM_UTF8) :]
    if data.isascii():
        return data
    if code_page := _declared_code_page(data):
        return data.decode(code_page, "replace").encode()
    try:
        data.decode()
    except UnicodeDecodeError:
        warnings.append(
            f"{file} is not UTF-8 and declares no known code page, so it was read as "
            "Windows-1252. If names look wrong, state the encoding in the XML declaration."
        )
        return data.decode("cp1252", "replace").encode()
    return data


def _declared_code_page(data: bytes) -> str | None:
    if match := _DECLARED.match(data):
        with contextlib.suppress(LookupError):
            name = codecs.lookup(match[1].decode().lower().replace("cp-", "cp")).name
            if name.startswith(_CODE_PAGES):
                return name
    return None
