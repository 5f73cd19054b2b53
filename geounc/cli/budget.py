"""``geounc budget``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from geounc.cli.options import BudgetOutFlag, check_out, write_out
from geounc.cli.output import JsonFlag, emit


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def budget(
    job: Annotated[
        Path | None, typer.Argument(help="A job file with [instrument] and perhaps [weather].")
    ] = None,
    instrument: Annotated[
        str | None,
        _option("NAME", "A model in the catalogue, or one of the job's [instruments]."),
    ] = None,
    slope: Annotated[str | None, _option("LENGTH", "Slope distance to a point.")] = None,
    zenith: Annotated[str | None, _option("ANGLE", "Its zenith angle. Default: level.")] = None,
    azimuth: Annotated[str | None, _option("ANGLE", "Its azimuth. Default: north.")] = None,
    instrument_height: Annotated[str | None, _option("LENGTH", "Default: zero.")] = None,
    target_height: Annotated[str | None, _option("LENGTH", "Default: zero.")] = None,
    backsight: Annotated[str | None, _option("LENGTH", "Horizontal length of it.")] = None,
    foresight: Annotated[
        str | None, _option("LENGTH", "Horizontal length of it. Default: the sight of --slope.")
    ] = None,
    angle: Annotated[str | None, _option("ANGLE", "Clockwise from backsight to foresight.")] = None,
    sets: Annotated[int, _option("N", "Number of sets.")] = 1,
    faces: Annotated[int, _option("N", "Faces read in each set, 1 or 2.")] = 2,
    confidence: Annotated[
        float | None,
        _option("P", "Of the allowed difference between sets, such as 0.999. Default: 3 sigma."),
    ] = None,
    textbook: Annotated[
        bool, typer.Option("--textbook", help="Use the classroom formulas.")
    ] = False,
    out: BudgetOutFlag = None,
    json_output: JsonFlag = False,
) -> None:
    """Show where the error of a sight or an angle comes from.

    \b
    Examples:
      geounc budget job.toml --slope "250 m" --zenith "95 gon"
      geounc budget job.toml --backsight "100 m" --foresight "320 m" --angle "200 gon"
      geounc budget --instrument "Leica TS60" --slope "800 m" --zenith "88 deg" --sets 3
    """
    from geounc.report.budget import budget_json, budget_sections
    from geounc.workflow.budget import budget as find_budget

    check_out(out, [job] if job else [], of_network=False)
    result = find_budget(
        job,
        instrument=instrument,
        slope=slope,
        zenith=zenith,
        azimuth=azimuth,
        instrument_height=instrument_height,
        target_height=target_height,
        backsight=backsight,
        foresight=foresight,
        angle=angle,
        sets=sets,
        faces=faces,
        confidence=confidence,
        textbook=textbook,
    )
    if out:
        write_out(out, result)
    outcome = result._outcome
    emit(
        json_output,
        lambda: budget_json(outcome),
        lambda: budget_sections(outcome),
        outcome.warnings,
    )
