"""Renders a report's blocks for a terminal, a pipe or a text file.

The layout is ours because rich's tables fold numbers and take a millisecond a row.
"""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import TextIO

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from geounc.report.document import Bars, Block, Chart, Facts, Paragraph, Section, Table
from geounc.report.encoding import printable

Line = tuple[str, str]  # text and style

_TONES = {"plain": "", "good": "bold green", "bad": "bold red", "note": "dim", "warning": "yellow"}
_BAR_WIDTH = 30
_GAP = "  "
_NARROWEST = 14  # to which a column of text is wrapped
_WIDEST = 100
_MOST_ROWS = 60
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|(?:mm|m|mgon|gon|ppm|ft|us-ft)\b)")  # never a line break


def row_limit(points: int) -> int:
    """A small job is shown whole, and a large one as a summary."""
    return _MOST_ROWS if points <= _MOST_ROWS else 10


def print_sections(
    sections: Sequence[Section],
    stream: TextIO,
    limit: int | None = _MOST_ROWS,
    width: int | None = None,
) -> None:
    """``limit`` is the most rows of a table. Without ``width``, that of the terminal is used."""
    console = Console(file=stream, highlight=False, force_jupyter=False)
    layout = _Layout(width or min(console.width, _WIDEST), console.encoding, limit)
    for section in sections:
        for text, style in layout.section(section):
            if console.is_terminal and width is None:
                console.print(Text(text, style), soft_wrap=True)
            else:
                stream.write(text + "\n")


class _Layout:
    def __init__(self, width: int, encoding: str, limit: int | None) -> None:
        self._width, self._encoding, self._limit = width, encoding, limit

    def section(self, section: Section) -> Iterator[Line]:
        blocks = [block for block in section.blocks if not isinstance(block, Chart)]
        if not blocks:
            return
        title = self._safe(section.title)
        yield title, "bold"
        yield "=" * min(cell_len(title), self._width), "dim"
        for number, block in enumerate(blocks):
            if number and _is_tabular(blocks[number - 1]):
                yield "", ""
            yield from self._block(block)
        yield "", ""

    def _safe(self, text: str) -> str:
        return printable(text, self._encoding)

    def _block(self, block: Block) -> Iterator[Line]:
        if isinstance(block, Paragraph):
            for line in _wrapped(self._safe(block.text), self._width):
                yield line, _TONES[block.tone]
        elif isinstance(block, Facts):
            yield from ((line, "") for row in self._grid(block.rows, 2) for line in row)
        elif isinstance(block, Bars):
            yield from self._bars(block)
        elif isinstance(block, Table):
            yield from self._table(block)

    def _bars(self, bars: Bars) -> Iterator[Line]:
        cells = [(name, amount, f"{100 * share:.1f} %") for name, amount, share in bars.rows]
        for (first, *rest), (_, _, share) in zip(self._grid(cells, 1), bars.rows, strict=True):
            room = min(_BAR_WIDTH, self._width - cell_len(first) - len(_GAP))
            bar = self._safe("█" * round(room * min(max(share, 0), 1)))
            yield from ((line, "") for line in (f"{first}{_GAP}{bar}".rstrip(), *rest))

    def _table(self, table: Table) -> Iterator[Line]:
        shown = table.rows[: self._limit]
        header, *rows = self._grid([table.headers, *shown], table.text_columns)
        yield from ((line, "bold") for line in header)
        yield "-" * max(cell_len(line) for row in (header, *rows) for line in row), "dim"
        for number, row in enumerate(rows):
            yield from ((line, "red" if number in table.marked else "") for line in row)
        if more := len(table.rows) - len(shown) + table.omitted:
            yield f"and {more} more rows; --json and --out report.txt give them all", "dim"

    def _grid(self, rows: Sequence[Sequence[str]], text_columns: int) -> list[list[str]]:
        """The lines of each row. Text is wrapped to fit, and numbers never are."""
        cells = [[self._safe(cell).split("\n") for cell in row] for row in rows]
        widths = [
            max(cell_len(line) for cell in column for line in cell)
            for column in zip_longest(*cells, fillvalue=[""])
        ]
        excess = sum(widths) + len(_GAP) * (len(widths) - 1) - self._width
        for _ in range(excess if text_columns else 0):
            widest = max(range(min(text_columns, len(widths))), key=widths.__getitem__)
            widths[widest] -= widths[widest] > _NARROWEST
        return [_row_lines(row, widths, text_columns) for row in cells]


def _is_tabular(block: Block) -> bool:
    return isinstance(block, Table | Facts | Bars)


def _wrapped(text: str, width: int) -> list[str]:
    lines: list[str] = []
    for line in text.split("\n"):
        if cell_len(line) <= width:
            lines.append(line)
        else:
            parts = textwrap.wrap(_BEFORE_UNIT.sub("\0", line), width, break_on_hyphens=False)
            lines += [part.replace("\0", " ") for part in parts]
    return lines


def _row_lines(row: list[list[str]], widths: list[int], text_columns: int) -> list[str]:
    columns = [
        _wrapped("\n".join(cell), width) if number < text_columns else cell
        for number, (cell, width) in enumerate(zip(row, widths, strict=False))
    ]
    lines = []
    for parts in zip_longest(*columns, fillvalue=""):
        padded = []
        for number, (part, width) in enumerate(zip(parts, widths, strict=False)):
            space = " " * (width - cell_len(part))
            padded.append(part + space if number < text_columns else space + part)
        lines.append(_GAP.join(padded).rstrip())
    return lines
