"""A report's content, apart from its look. The terminal and HTML both render these blocks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "good", "bad", "note", "warning"] = "plain"


@dataclass(frozen=True)
class Facts:
    """Labelled values, one to a line."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """Formatted cells. Put the rows that matter most first: a long table is cut short."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # this many columns from the left hold text, the rest numbers
    marked: frozenset[int] = frozenset()  # rows that need attention
    omitted: int = 0  # rows that were not even formatted


def cut_table(
    headers: list[str], rows: list[list[str]], text_columns: int, limit: int | None
) -> Table:
    return Table(headers, rows[:limit], text_columns, omitted=len(rows) - len(rows[:limit]))


@dataclass(frozen=True)
class Bars:
    """A budget: each source's name, formatted contribution and share of the variance (0 to 1)."""

    rows: Sequence[tuple[str, str, float]]


@dataclass(frozen=True)
class Chart:
    """A plot, which sizes its own figure. A terminal leaves it out."""

    description: str
    draw: Callable[["Figure"], None]
    is_map: bool = False


Block = Paragraph | Facts | Table | Bars | Chart


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block] = field(default_factory=list)
