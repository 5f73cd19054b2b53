"""``geounc init``."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from geounc.cli import read_flags as flags
from geounc.cli.output import warn


def init(
    files: Annotated[
        list[Path] | None, typer.Argument(help="Field files and point lists to fill it in from.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The job file to write.")] = Path(
        "job.toml"
    ),
    angle_unit: flags.AngleUnit = None,
    length_unit: flags.LengthUnit = None,
    foot: flags.Foot = None,
    axis_order: flags.AxisOrder = None,
    columns: flags.Columns = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    station: flags.Station = None,
    sheet: flags.Sheet = None,
) -> None:
    """Write a commented job file. An existing file is never overwritten.

    Where a message names a key such as angle_unit, give it here as --angle-unit.

    Example: geounc init day1.gsi control.csv
    """
    from geounc.formats.options import ReadOptions
    from geounc.report.encoding import printable
    from geounc.workflow.init import create_job

    options = ReadOptions(
        angle_unit, length_unit, foot, axis_order, columns, decimal, encoding, station, sheet
    )
    warn(create_job(out, files or [], options))
    step = "Check the instrument and the control" if files else "Name your files and instrument"
    print(
        printable(f"Wrote {out}. {step} in it, then run: geounc adjust {out}", sys.stdout.encoding)
    )
