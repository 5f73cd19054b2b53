"""The ``geounc`` command."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from geounc.errors import ConvergenceError, GeouncError

COMMANDS = ("init", "budget", "plan", "read", "adjust")


def _show_version(wanted: bool) -> None:
    if wanted:
        from geounc import __version__

        print(f"geounc {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Follow uncertainty from an instrument's datasheet to adjusted coordinates.

    Example: geounc adjust day1.gsi control.csv --out report.html
    """


def _application(arguments: Sequence[str]) -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    application.callback()(_root)
    # Only the command that was asked for is imported, as start-up time dominates small jobs.
    asked = [name for name in arguments[:1] if name in COMMANDS]
    for name in asked or COMMANDS:
        application.command(name)(getattr(import_module(f"geounc.cli.{name}"), name))
    return application


def run(arguments: Sequence[str]) -> int:
    """Run a command and return its exit status."""
    try:
        _application(arguments)(list(arguments), prog_name="geounc")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except GeouncError as error:
        from geounc.cli.output import complain

        complain("error", str(error))
        return 1 if isinstance(error, ConvergenceError) else 2
    return 0


def main() -> None:
    # The solver works on one thread, so a pool of them would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and readers make many lasting objects and few cycles, so collecting seldom pays.
    gc.set_threshold(200_000)
    status = run(sys.argv[1:])
    gc.freeze()  # spares the collection at exit
    sys.exit(status)
