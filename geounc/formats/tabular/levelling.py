"""Levelling: one run to a row, or a level book of staff readings."""

from geounc.errors import InputError
from geounc.fieldwork.book import Levelling
from geounc.formats.tabular.table import Table
from geounc.formats.values import quoted

_SHORTEST_PLAUSIBLE_RUN = 5.0


def read_runs(table: Table) -> None:
    """Add a height difference for each row with a station and a target."""
    book = table.book
    lengths: list[float] = []

    def read_row(line: int, cells: list[str]) -> None:
        station, target = table.name(cells, "station"), table.name(cells, "target")
        rise = _rise(table, cells)
        if rise is None:
            book.warn(line, "the row has no height difference and was left out.")
            return
        if not station or not target:
            raise InputError("a height difference needs both a station and a target. Name them.")
        length, sigma = (_positive(table, cells, key) for key in ("length", "sigma"))
        book.levellings.append(Levelling(station, target, rise, book.file, line, length, sigma))
        if length:
            lengths.append(length)

    table.read_rows(read_row)
    is_bare = lengths and table.header.columns["length"].unit is None
    if is_bare and max(lengths) < _SHORTEST_PLAUSIBLE_RUN:
        book.warn(
            table.line,
            f"every run is under {_SHORTEST_PLAUSIBLE_RUN:g} m long. "
            'If the lengths are kilometres, head the column "length [km]".',
        )


def _rise(table: Table, cells: list[str]) -> float | None:
    rise, back, fore = (table.length(cells, key) for key in ("dh", "back", "fore"))
    if rise is None and back is not None and fore is not None:
        return back - fore
    return rise


def _positive(table: Table, cells: list[str], key: str) -> float | None:
    value = table.length(cells, key)
    if value is not None and value <= 0:
        raise InputError(
            f"{key} {quoted(table.cell(cells, key))} must be above zero. "
            "Leave it blank if it is not known."
        )
    return value


class LevelBook:
    """One row to each staff position. Change points may go without a name."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.origin = ""  # the last named point that had a backsight
        self.collimation: float | None = None  # line of sight above the origin

    def read(self) -> None:
        self.table.read_rows(self._read_row)
        if self.collimation is not None:
            self.table.book.warn(
                self.table.rows[-1][0],
                f"the run from {quoted(self.origin)} does not end with a foresight to a named "
                "point, so its last readings were left out.",
            )

    def _read_row(self, line: int, cells: list[str]) -> None:
        table, book = self.table, self.table.book
        name = table.name(cells, "point")
        back, between, fore = (table.length(cells, key) for key in ("back", "intermediate", "fore"))
        if between is not None and (fore is not None or back is not None or not name):
            raise InputError("an intermediate sight needs a row and a point name of its own.")
        reading = fore if between is None else between
        rise = None
        if reading is not None:
            if self.collimation is None:
                raise InputError("no backsight comes before this reading. Add it.")
            rise = self.collimation - reading
            if name:
                book.levellings.append(Levelling(self.origin, name, rise, book.file, line))
            elif back is None:
                raise InputError("a change point needs a backsight on its row, or else a name.")
        if back is not None:
            self._take_backsight(name, back, rise)
        elif fore is not None:
            self.collimation = None

    def _take_backsight(self, name: str, back: float, rise: float | None) -> None:
        if rise is None and self.collimation is not None:
            raise InputError("the backsight before this one has no foresight. Add it.")
        if name:
            self.origin, self.collimation = name, back
        elif rise is None:
            raise InputError("a run must start on a named point. Name it.")
        else:
            self.collimation = rise + back
