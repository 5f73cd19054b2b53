"""``geounc adjust``."""

from pathlib import Path
from typing import Annotated

import typer

from geounc.cli import read_flags
from geounc.cli.options import OutFlag, check_out, split_pair, write_out
from geounc.cli.output import JsonFlag, emit, warn
from geounc.cli.progress import progress
from geounc.errors import NetworkError
from geounc.report.document import Section


def adjust(
    files: Annotated[
        list[Path],
        typer.Argument(
            help="A job file; or field files, point lists, gama-local or STAR*NET files."
        ),
    ],
    budget: Annotated[
        list[str] | None,
        typer.Option(metavar="POINT", help="Show a point's variance by source and by setup."),
    ] = None,
    pair: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Show two points' relative ellipse.")
    ] = None,
    free: Annotated[bool, typer.Option("--free", help="Take all points as datum.")] = False,
    snoop: Annotated[bool, typer.Option("--snoop", help="Reject blunders one by one.")] = False,
    robust: Annotated[bool, typer.Option("--robust", help="Weight outliers down.")] = False,
    reweight: Annotated[
        bool, typer.Option("--reweight", help="Estimate and apply each kind's variance.")
    ] = False,
    out: OutFlag = None,
    json_output: JsonFlag = False,
    angle_unit: read_flags.AngleUnit = None,
    length_unit: read_flags.LengthUnit = None,
    foot: read_flags.Foot = None,
    axis_order: read_flags.AxisOrder = None,
    columns: read_flags.Columns = None,
    decimal: read_flags.Decimal = None,
    encoding: read_flags.Encoding = None,
    station: read_flags.Station = None,
    sheet: read_flags.Sheet = None,
) -> None:
    """Reduce, close and adjust what was measured.

    Example: geounc adjust day1.gsi control.csv --snoop --out report.html
    """
    from geounc.formats.options import ReadOptions
    from geounc.network.adjustment import Options
    from geounc.report.adjustment_json import adjustment_json
    from geounc.workflow.adjust import adjust_survey
    from geounc.workflow.load import load_survey

    check_out(out, files)
    pairs = [split_pair(each) for each in pair or ()]
    reading = ReadOptions(
        angle_unit, length_unit, foot, axis_order, columns, decimal, encoding, station, sheet
    )
    survey = None
    try:
        with progress() as show:
            survey = load_survey(files, reading)
            options = Options(free, snoop, robust, reweight, show)
            outcome = adjust_survey(survey, options, budget or (), pairs)
    except NetworkError:
        # What reading and closing found often explains the failure.
        warn(survey.tables.warnings if survey else ())
        raise
    if out:
        from geounc.workflow.adjustment import Adjustment

        write_out(out, Adjustment(outcome))

    def sections() -> list[Section]:
        from geounc.report.adjustment import adjustment_sections
        from geounc.report.terminal import row_limit

        return adjustment_sections(outcome, row_limit(len(outcome.solution.coordinates)))

    emit(json_output, lambda: adjustment_json(outcome), sections, outcome.warnings)
    if not outcome.succeeded:
        raise typer.Exit(1)
