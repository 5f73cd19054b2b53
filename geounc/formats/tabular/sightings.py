"""Field books: one pointing to a row."""

import math
import re

from geounc.errors import InputError
from geounc.fieldwork.book import Sighting, StationRecord
from geounc.formats import values
from geounc.formats.tabular.cells import BLANKS
from geounc.formats.tabular.table import Table
from geounc.formats.values import quoted

_FACES = dict.fromkeys(("1", "i", "f1", "l", "fl", "left", "d", "direct"), 1)
_FACES |= dict.fromkeys(("2", "ii", "f2", "r", "fr", "right", "reverse"), 2)
_PACKED_LOOK = re.compile(r"\d+[.,][0-5]\d[0-5]\d\d?")
# A decimal fraction looks packed 36 times in 100, so twelve in a row do 5 times in a million.
_ENOUGH_TO_TELL = 12


class SightingRows:
    """A new setup starts where the station or the instrument height changes.

    A blank station, instrument height or set repeats the one above, as in a paper book.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        self.setups: list[StationRecord] = []
        self.set: int | None = None
        self.set_labels: dict[str, int] = {}
        self.circles = 0

    def read(self) -> None:
        table = self.table
        self._check_columns()
        table.read_rows(self._read_row)
        table.book.setups += [setup for setup in self.setups if setup.sightings]
        self._warn_of_packed_look()

    def _check_columns(self) -> None:
        table, columns = self.table, self.table.header.columns
        if "angle" in table and "hz" in table:
            raise table.error('there are columns for both "angle" and "hz". Rename or remove one.')
        if "backsight" in table and "angle" not in table:
            raise table.error(
                'a "backsight" column goes with an "angle" column, turned from the backsight to '
                'the target. Name it so, or give the backsight a row of its own under "hz".'
            )
        if "distance" in table:
            if "zenith" in table or "horizontal" in table:
                raise table.error(
                    f"column {quoted(columns['distance'].title)} may hold slope or horizontal "
                    'distances. Name it "slope" or "horizontal".'
                )
            table.book.warn(table.line, "with no zenith angles, distances are read as horizontal.")
        if "horizontal" in table and "zenith" in table and "hz" not in table:
            column = columns["horizontal"]
            if column.unit is None and column.title.casefold() == "horizontal":
                raise table.error(
                    'column "horizontal" may hold directions or distances. Name it "hz" or "hd".'
                )

    def _read_row(self, line: int, cells: list[str]) -> None:
        table = self.table
        setup = self._setup(line, cells)
        self._follow_set(table.cell(cells, "set"))
        sighting = self._sighting(line, cells)
        readings = (sighting.hz, sighting.zenith, sighting.slope, sighting.horizontal)
        if all(each is None for each in (*readings, sighting.height_difference)):
            if sighting.target:
                table.book.warn(line, "the row has no readings and was left out.")
            return
        if not sighting.target:
            raise InputError("the row has readings but no target. Name it.")
        if setup.station is None and "station" in table:
            raise InputError("the row has no station, nor has any row above it. Name it.")
        if "backsight" in table and sighting.hz is not None:
            self._add_backsight(setup, sighting, table.name(cells, "backsight"))
        setup.sightings.append(sighting)

    def _setup(self, line: int, cells: list[str]) -> StationRecord:
        table = self.table
        last = self.setups[-1] if self.setups else None
        station = table.name(cells, "station") or (last.station if last else None)
        height = table.length(cells, "hi")
        if last and station == last.station:
            if last.instrument_height is None:
                last.instrument_height = height
            if height in (None, last.instrument_height):
                return last
        self.setups.append(StationRecord(station, table.book.file, line, height))
        self.set = None
        return self.setups[-1]

    def _follow_set(self, label: str) -> None:
        if re.fullmatch(r"[0-9]{1,9}([.,]0*)?", label):
            self.set = int(re.split("[.,]", label)[0])
        elif label not in BLANKS:
            self.set = self.set_labels.setdefault(label.casefold(), len(self.set_labels) + 1)

    def _sighting(self, line: int, cells: list[str]) -> Sighting:
        table = self.table
        zenith = table.angle(cells, "zenith")
        if zenith is not None and zenith < 0:
            raise InputError(
                f"zenith {quoted(table.cell(cells, 'zenith'))} is negative. "
                "Give angles from the zenith, not from the horizon."
            )
        level = "horizontal" if "horizontal" in table else "distance"
        return Sighting(
            table.name(cells, "target"),
            line,
            hz=table.angle(cells, "hz" if "hz" in table else "angle"),
            zenith=zenith,
            slope=values.distance(table.length(cells, "slope"), "slope"),
            horizontal=values.distance(table.length(cells, level), level),
            height_difference=table.length(cells, "dh"),
            target_height=table.length(cells, "ht"),
            set=self.set,
            face=_face(table.cell(cells, "face")),
            description=table.name(cells, "description"),
        )

    def _add_backsight(self, setup: StationRecord, sighting: Sighting, backsight: str) -> None:
        """A turned angle is two directions on a circle of their own."""
        if not backsight:
            raise InputError("the angle has no backsight. Name it.")
        self.circles += 1
        sighting.circle = self.circles
        is_reversed = sighting.face == 2 or (sighting.zenith or 0) > math.pi
        setup.sightings.append(
            Sighting(
                backsight,
                sighting.line,
                hz=0.0,
                set=sighting.set,
                face=2 if is_reversed else 1,
                circle=sighting.circle,
                is_backsight=True,
            )
        )

    def _warn_of_packed_look(self) -> None:
        table = self.table
        if table.angle_unit != "deg":
            return
        texts = {table.cell(cells, key) for _, cells in table.rows for key in ("hz", "zenith")}
        telling = [text for text in texts if re.search(r"[.,]\d\d0*[1-9]", text[:20])]
        if len(telling) >= _ENOUGH_TO_TELL and all(_PACKED_LOOK.match(t + "0") for t in telling):
            table.book.warn(
                table.line,
                "the angles were read as decimal degrees, but all look like packed DDD.MMSS. "
                'If they are, state angle_unit = "dms".',
            )


def _face(cell: str) -> int | None:
    if cell in BLANKS:
        return None
    if cell.casefold() not in _FACES:
        raise InputError(f"face {quoted(cell)} is unknown. Use 1 or 2.")
    return _FACES[cell.casefold()]
