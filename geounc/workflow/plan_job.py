"""What a job says about the survey to come: its design, its site and its tolerances."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

import msgspec

from geounc.errors import InputError
from geounc.formats.job.design import DesignReader, check_accuracy, planned_points
from geounc.formats.job.instrument import InstrumentSection, to_accuracy
from geounc.formats.job.schema import Job
from geounc.formats.job.site import read_site, site_files
from geounc.formats.job.tolerance import read_tolerance
from geounc.models.accuracy import Accuracy, Centring
from geounc.planning.design import Design, Pair
from geounc.planning.route import RouteRequest
from geounc.planning.site import Site
from geounc.planning.tolerance import Tolerance
from geounc.workflow.job_inputs import job_accuracy, job_points

_FOR_HEIGHTS = "For a plan in 3D, give every point a rough height and fix one."


@dataclass(frozen=True)
class PlanJob:
    job: Job
    design: Design  # as stated, blocked sights included
    site: Site
    tolerance: Tolerance
    route: RouteRequest | None
    pairs: list[Pair]
    warnings: list[str]

    @property
    def inputs(self) -> list[Path]:
        job = self.job
        listed = [job.resolve(each.file) for each in (*job.point_files, *job.observation_files)]
        return [*(p for p in dict.fromkeys([job.path, *listed]) if p.is_file()), *site_files(job)]


def read_plan_job(job: Job) -> PlanJob:
    if job.plan is None:
        raise InputError(
            f"{job.path}: the job has no [plan]. Add it, with what is to be observed, like "
            'traverse = ["A", "B", "1", "2", "C", "D"].'
        )
    if not job.point_files:
        raise InputError(
            f'{job.path}: the job lists no points. Add points = "points.csv", with the control '
            "and rough coordinates of the new points."
        )
    books = job_points(job)
    warnings = [text for book in books for text in book.warnings]
    reader = DesignReader(job, planned_points(each for book in books for each in book.points))
    only = next(iter(job.instruments)) if not job.instrument and len(job.instruments) == 1 else None
    route = reader.route()
    design = reader.design(job_accuracy(job, only, warnings), route)
    tolerance = read_tolerance(job, reader.names)
    tolerance, idle = tolerance.within(plane=True, heights=design.dimension == 3)
    warnings += [f"{text} {_FOR_HEIGHTS}" for text in idle]
    if tolerance.points:
        # The job says which points matter, so the rest of its list need not be reached.
        spare = (n for n in design.sought if n not in design.observed | tolerance.named)
        design = replace(design, optional=(*design.optional, *spare))
    site = read_site(job, design.positions(design.points), warnings)
    named = (reader.names(f"plan.pairs.{n}", each) for n, each in enumerate(job.plan.pairs))
    pairs = [(first, second) for first, second in named]
    if route and any(
        names[:2] + names[-2:] == route.start + route.end for names in design.traverses
    ):
        warnings.append(
            f"{job.where('plan.route')}: a traverse joins the route's ends already, so this is a "
            "second one. Remove route if that traverse is the one to keep."
        )
    return PlanJob(job, design, site, tolerance, route, pairs, warnings)


def alternative_accuracy(stated: PlanJob, choice: str, warnings: list[str]) -> Accuracy:
    """A way of centring, one of the job's ``[instruments]``, or a model from the catalogue."""
    job = stated.job
    for centring in get_args(Centring):
        if choice == centring:
            return replace(stated.design.accuracy, centring=centring)
    if choice in job.instruments:
        accuracy = job_accuracy(job, choice, warnings)
        with job.blame(f"instruments.{choice}"):
            check_accuracy(accuracy, stated.design)
        return accuracy
    # The datasheet changes, and the way of setting up stays.
    own = job.instrument or next(iter(job.instruments.values()))
    kept = ("instrument_centring", "target_centring", "centring", "height", "distance_rule")
    section = InstrumentSection(model=choice, **{k: msgspec.structs.asdict(own)[k] for k in kept})
    try:
        return to_accuracy(section, job.weather, warnings=warnings)
    except InputError as error:
        others = ", ".join([*job.instruments, *get_args(Centring)])
        cause = str(error).removeprefix("model: ")
        raise InputError(f"compare: {cause} Or choose one of {others}.") from None
