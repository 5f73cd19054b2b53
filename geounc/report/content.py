"""Everything that the outputs of one result are made from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from geounc.report.document import Chart, Section

if TYPE_CHECKING:
    from geounc.formats.fingerprint import InputFile
    from geounc.report.exports.sheets import Sheet
    from geounc.report.scene import Scene


@dataclass(frozen=True)
class Content:
    """The callables put off work that a given output does not need."""

    kind: str  # such as "Adjustment"
    title: str
    warnings: Sequence[str]
    inputs: Sequence["InputFile"]
    document: Callable[[], Mapping[str, Any]]
    sections: Callable[[int | None], list[Section]]  # given the most rows that a table may have
    sheets: Callable[[], "list[Sheet]"]  # the first is the CSV
    picture: Chart
    scene: "Scene | None" = None

    @property
    def heading(self) -> str:
        return f"{self.kind}: {self.title}" if self.title else self.kind
