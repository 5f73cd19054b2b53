"""``geounc plan``."""

from pathlib import Path
from typing import Annotated

import typer

from geounc.cli.options import OutFlag, check_out, split_pair, write_out
from geounc.cli.output import JsonFlag, emit
from geounc.cli.progress import progress
from geounc.errors import InputError
from geounc.report.document import Section


def plan(
    job: Annotated[Path, typer.Argument(help="A job file with a [plan].")],
    optimise: Annotated[
        bool,
        typer.Option(
            "--optimise", "--optimize", help="Find the least field time that meets the tolerances."
        ),
    ] = False,
    budget: Annotated[
        list[str] | None, typer.Option(metavar="POINT", help="Show a point's variance by source.")
    ] = None,
    pair: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Show two points' relative ellipse.")
    ] = None,
    compare: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Try another instrument of the job or the catalogue, or a way of centring.",
        ),
    ] = None,
    simulate: Annotated[
        int | None,
        typer.Option(metavar="N", help="Observe N times with random errors, and adjust each."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of those errors.")] = 0,
    book: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write an empty CSV field book.")
    ] = None,
    out: OutFlag = None,
    json_output: JsonFlag = False,
) -> None:
    """Predict a survey's precision, and find the least work that meets the tolerance.

    Example: geounc plan job.toml --optimise --book book.csv
    """
    from geounc.formats.empty_book import check_book_path, write_empty_book
    from geounc.report.plan_json import plan_json
    from geounc.workflow.plan import PlanOptions, plan_job

    check_out(out, [job])
    if book is not None:
        check_book_path(book)
        if any(book.resolve() == each.resolve() for each in out or ()):
            raise InputError(f"{book}: --book and --out both name it. Give each its own file.")
    pairs = [split_pair(each) for each in pair or ()]
    with progress() as show:
        options = PlanOptions(optimise, compare or (), simulate, seed, budget or (), pairs, show)
        outcome = plan_job(job, options)
    if out:
        from geounc.workflow.plan_result import Plan

        write_out(out, Plan(outcome))
    if book is not None:
        write_empty_book(outcome.design, book)

    def sections() -> list[Section]:
        from geounc.report.plan import plan_sections
        from geounc.report.terminal import row_limit

        return plan_sections(outcome, row_limit(len(outcome.design.observed)))

    emit(json_output, lambda: plan_json(outcome), sections, outcome.warnings)
    if not outcome.succeeded:
        raise typer.Exit(1)
