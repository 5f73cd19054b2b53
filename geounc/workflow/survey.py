"""A network ready to adjust, with what is known of where it came from."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from geounc.network.tables import NetworkTables

if TYPE_CHECKING:
    from geounc.fieldwork.summary import FieldworkSummary
    from geounc.formats.job.schema import Job


@dataclass(frozen=True)
class Survey:
    tables: NetworkTables
    job: "Job | None" = None
    fieldwork: "FieldworkSummary | None" = None
    inputs: list[Path] = field(default_factory=list)  # every file that was read
    assumptions: list[tuple[str, str]] = field(default_factory=list)  # each topic once
