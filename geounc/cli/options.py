"""The options that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geounc.cli.output import warn
from geounc.cli.progress import progress
from geounc.errors import InputError

if TYPE_CHECKING:
    from geounc.workflow.reported import Reported

_ANY = "Also write a file; repeat for more. The suffix chooses: .html .txt .json .csv .xlsx"
OutFlag = Annotated[
    list[Path] | None,
    typer.Option("--out", metavar="FILE", help=f"{_ANY} .geojson .dxf .svg .png .pdf .gkf"),
]
BudgetOutFlag = Annotated[
    list[Path] | None, typer.Option("--out", metavar="FILE", help=f"{_ANY} .svg .png .pdf")
]


def split_pair(text: str) -> tuple[str, str]:
    first, comma, second = text.partition(",")
    if not comma:
        raise InputError(f'--pair "{text}" needs two names with a comma between, like A,B.')
    return first.strip(), second.strip()


def check_out(paths: Sequence[Path] | None, given: Sequence[Path], of_network: bool = True) -> None:
    """Refuse a bad ``--out`` before the work, not after it."""
    if paths:
        from geounc.workflow.saving import check_outputs

        check_outputs(paths, given, of_network)


def write_out(paths: Sequence[Path], result: "Reported") -> None:
    from geounc.workflow.saving import save_outputs

    with progress() as show:
        warnings = save_outputs(result._content(), paths, show)
    warn(warnings)
