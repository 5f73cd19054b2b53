"""Renders a report's blocks for a terminal, a pipe or a text file."""

from collections.abc import Iterator, Sequence
from typing import TextIO

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table as Grid
from rich.text import Text

from geounc.report.document import Bars, Block, Facts, Paragraph, Section, Table
from geounc.report.encoding import printable

_TONES = {"plain": "", "good": "bold green", "bad": "bold red", "note": "dim"}
_BAR_WIDTH = 30


def print_sections(sections: Sequence[Section], stream: TextIO, row_limit: int = 40) -> None:
    console = Console(file=stream, highlight=False)
    for section in sections:
        console.print(_text(section.title, console, "bold underline"))
        for block in section.blocks:
            for part in _render(block, console, row_limit):
                console.print(part)
        console.print()


def _text(text: str, console: Console, style: str = "") -> Text:
    return Text(printable(text, console.encoding), style)


def _render(block: Block, console: Console, row_limit: int) -> Iterator[RenderableType]:
    if isinstance(block, Paragraph):
        yield _text(block.text, console, _TONES[block.tone])
    elif isinstance(block, Table):
        yield _table(block, console, row_limit)
        if more := max(len(block.rows) - row_limit, 0) + block.omitted:
            yield Text(f"and {more} more rows; --json and --out give them all", "dim")
    else:
        rows = block.rows if isinstance(block, Facts) else _bar_rows(block)
        grid = Grid.grid(padding=(0, 2))
        for row in rows:
            grid.add_row(*(_text(cell, console) for cell in row))
        yield grid


def _bar_rows(bars: Bars) -> list[tuple[str, ...]]:
    return [
        (name, amount, f"{100 * share:5.1f} %", "█" * round(_BAR_WIDTH * min(max(share, 0), 1)))
        for name, amount, share in bars.rows
    ]


def _table(table: Table, console: Console, row_limit: int) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, header in enumerate(table.headers):
        is_text = column < table.text_columns
        grid.add_column(
            _text(header, console), justify="left" if is_text else "right", overflow="fold"
        )
    for number, row in enumerate(table.rows[:row_limit]):
        style = "red" if number in table.marked else ""
        grid.add_row(*(_text(cell, console) for cell in row), style=style)
    return grid
