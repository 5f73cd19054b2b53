"""Loads STAR*NET data, with whatever a job or a point list adds to it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from geounc.errors import InputError
from geounc.fieldwork.azimuths import add_azimuths
from geounc.fieldwork.control import declare_points
from geounc.fieldwork.datum import free_where_uncontrolled
from geounc.fieldwork.grid import Grid, reduce_to_grid
from geounc.fieldwork.names import look_alike_warnings
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.reduction import Reduction, true_heights, with_start
from geounc.formats.job.schema import FileEntry, Job
from geounc.formats.starnet.options import StarnetOptions
from geounc.formats.starnet.reader import read_starnet
from geounc.network.builder import TableBuilder
from geounc.network.start.search import find_start
from geounc.network.tables import Role
from geounc.workflow.job_figures import job_azimuths, job_grid
from geounc.workflow.job_inputs import (
    job_accuracy,
    job_aliases,
    named_roles,
    read_point_files,
)
from geounc.workflow.load_field import listed_points, read_books
from geounc.workflow.review_fieldwork import review_fieldwork
from geounc.workflow.survey import Survey

_FOR_FIELD_BOOKS = ("apply_weather", "prism_constant", "prism_corrections", "mean_of_sets")


def load_starnet(job: Job, entries: Sequence[FileEntry], others: Sequence[FileEntry]) -> Survey:
    """``others`` are the files beside the STAR*NET ones, which may only be point lists."""
    notes, builder = Notes(), TableBuilder()
    lists, books = read_point_files(job), read_books(job, others, set())
    for book in (book for book in books if book.setups or book.levellings):
        raise InputError(
            f"{book.file}: a field book cannot be adjusted together with STAR*NET data. Give the "
            "raw files of both, or adjust one and list its points as weighted control."
        )
    paths = [job.resolve(entry.file) for entry in entries]
    grid = job_grid(job)
    options = replace(_options(job, entries, notes), crs=grid.crs, geoid_height=grid.geoid_height)
    summary = read_starnet(paths, builder, options)
    notes.warnings += [*builder.warnings, *(t for book in (*lists, *books) for t in book.warnings)]
    notes.assumptions += summary.assumptions
    declare_points(builder, listed_points(job, lists, books, notes))
    _apply_named_roles(job, builder)
    add_azimuths(builder, job_azimuths(job))
    tables = builder.build()
    notes.warnings += look_alike_warnings(tables.points.names)

    if grid == Grid():
        grid = Grid(summary.crs, summary.scale_factor, where=str(paths[0]))
    grid = replace(grid, geoid_height=summary.geoid_height)
    start = find_start(tables, warnings=notes.warnings)
    heights = true_heights(tables, start)
    tables = with_start(free_where_uncontrolled(tables, {}, notes), start)
    tables = replace(
        reduce_to_grid(tables, grid, notes, heights),
        presentation=job.presentation(replace(tables.presentation, crs=grid.crs)),
        settings=job.settings(tables.settings),
    )
    inputs = [*summary.files, *(job.resolve(each.file) for each in (*job.point_files, *others))]
    return review_fieldwork(job, Reduction(tables, [], {}), inputs, notes)


def _options(job: Job, entries: Sequence[FileEntry], notes: Notes) -> StarnetOptions:
    first = entries[0]
    if any(each != FileEntry(file=each.file) for each in entries) and len(entries) > 1:
        raise InputError(
            f"{job.where('observations')}: STAR*NET files are read as one, so their options go at "
            "the top of the job. Use .INST and .UNITS to change them within the data."
        )
    for key in (key for key in _FOR_FIELD_BOOKS if job.option(first, key)):
        raise InputError(f"{job.where(key)}: {key} does not apply to STAR*NET data. Remove it.")
    named = {n: job_accuracy(job, n, notes.warnings, "independent") for n in job.instruments}
    accuracy = named[first.instrument] if first.instrument else None
    if accuracy is None and job.instrument is not None:
        accuracy = job_accuracy(job, None, notes.warnings, "independent")
    states_k = job.weather is not None and job.weather.refraction is not None
    return StarnetOptions(
        accuracy=accuracy,
        instruments=named,
        length_unit=job.option(first, "length_unit"),
        angle_unit=job.option(first, "angle_unit"),
        axis_order=job.option(first, "axis_order"),
        encoding=job.option(first, "encoding"),
        dimension=job.dimension,
        refraction=job.stated_weather().refraction.value if states_k else None,
        aliases=job_aliases(job, first),
    )


def _apply_named_roles(job: Job, builder: TableBuilder) -> None:
    for name, role in named_roles(job).items():
        if name not in builder.index:
            raise InputError(f'{job.where(role)}: no file has "{name}". Check the name.')
        chosen, row = Role[role.upper()], builder.index[name]
        east, _, height = map(math.isfinite, builder.coordinates[row])
        if chosen == Role.FIXED and not (east or height):
            raise InputError(f'{job.where(role)}: no file has coordinates for "{name}". Add them.')
        if east or chosen == Role.DATUM:
            builder.plane_roles[row] = chosen
        if height or chosen == Role.DATUM:
            builder.height_roles[row] = chosen
