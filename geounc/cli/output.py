"""What every command prints: results to standard output, the rest to standard error."""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any

import typer

from geounc.report.document import Section
from geounc.report.encoding import json_pieces, printable

JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON, in metres and gon.")]

_WARNINGS_SHOWN = 20


def complain(level: str, message: str) -> None:
    print(f"{level}: {printable(message, sys.stderr.encoding)}", file=sys.stderr)


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings[:_WARNINGS_SHOWN]:
        complain("warning", warning)
    if len(warnings) > _WARNINGS_SHOWN:
        complain("warning", f"{len(warnings) - _WARNINGS_SHOWN} more; --json lists them all.")


def emit(
    json_output: bool,
    document: Callable[[], Mapping[str, Any]],
    sections: Callable[[], list[Section]],
    warnings: Sequence[str],
) -> None:
    """Print the warnings, then the result in the form that was asked for."""
    warn(warnings)
    if json_output:
        sys.stdout.flush()
        sys.stdout.buffer.writelines(json_pieces(document(), warnings))
        sys.stdout.buffer.flush()
    else:
        from geounc.report.terminal import print_sections

        print_sections(sections(), sys.stdout)
