"""From a job file to a plan, and from an adjustment to its review against that plan."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geounc.errors import GeouncError, InputError, NetworkError
from geounc.formats.job.load import load_job
from geounc.formats.job.plan import PlanSection
from geounc.formats.job.schema import Job
from geounc.formats.job.site import read_site, site_files
from geounc.formats.job.tolerance import read_tolerance
from geounc.network.selection import listed
from geounc.network.solution import Solution
from geounc.planning.closures import expected_closures
from geounc.planning.design import Design, Pair
from geounc.planning.outcome import PlanOutcome
from geounc.planning.prediction import predict
from geounc.planning.review import Review, review
from geounc.planning.route import best_route
from geounc.planning.site import BlockedSight, Site
from geounc.planning.verdict import judge
from geounc.report.plan_notes import for_a_plan, plan_assumptions, plan_warnings
from geounc.workflow.job_figures import job_limits
from geounc.workflow.job_inputs import job_aliases
from geounc.workflow.plan_job import PlanJob, alternative_accuracy, read_plan_job

if TYPE_CHECKING:
    from geounc.planning.comparison import Alternative
    from geounc.workflow.plan_result import Plan


@dataclass(frozen=True)
class PlanOptions:
    optimise: bool = False
    compare: Sequence[str] = ()
    simulate: int | None = None
    seed: int = 0
    budget: Sequence[str] = ()
    pairs: Sequence[Pair] = ()
    progress: Callable[[str], None] = lambda _: None


def plan(
    job: str | os.PathLike[str],
    *,
    optimise: bool = False,
    compare: str | Sequence[str] = (),
    simulate: int | None = None,
    seed: int = 0,
    budget: str | Sequence[str] = (),
    pairs: Sequence[tuple[str, str]] = (),
) -> "Plan":
    """Predict the precision and reliability of a job's ``[plan]``, and judge its ``[tolerance]``.

    Args:
        optimise: find the design of least field time that meets the tolerances.
        compare: instruments of the job or the catalogue, or ways of centring, to try as well.
        simulate: how often to observe the design with random errors and adjust it.
        seed: of those errors.
        budget: points whose budgets the reports are to show, in place of the worst one's.
        pairs: pairs of points whose relative ellipses they are to hold, beside the neighbours'.
    """
    from geounc.workflow.plan_result import Plan

    if not isinstance(job, str | os.PathLike):
        raise InputError("plan takes the path of a job file.")
    choices, names = ([each] if isinstance(each, str) else each for each in (compare, budget))
    return Plan(plan_job(Path(job), PlanOptions(optimise, choices, simulate, seed, names, pairs)))


def plan_job(path: Path, options: PlanOptions) -> PlanOutcome:
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a plan is made from a job file, whose name ends in .toml.")
    stated = read_plan_job(load_job(path))
    tolerance, warnings, found = stated.tolerance, list(stated.warnings), None
    if options.optimise and not tolerance.is_stated:
        raise InputError(
            f"{stated.job.where('tolerance')}: there is no tolerance to optimise for. Add one "
            'under [tolerance], like point = "8 mm".'
        )
    design, blocked = _observable(stated, options)
    with _explained(stated, design, blocked):
        if options.optimise:
            from geounc.planning.optimise.search import optimise

            options.progress("optimising")
            found = optimise(design, stated.site, tolerance)
            design = found.design
        solution = predict(design)
    asked = [(str(first), str(second)) for first, second in options.pairs]
    for name in (*options.budget, *(name for pair in asked for name in pair)):
        solution.index(name)  # refuses a point that the plan does not have
    closures, omitted = expected_closures(design, solution, job_limits(stated.job))
    comparison, simulation = _compare(stated, design, options.compare, warnings), None
    if options.simulate is not None:
        from geounc.planning.simulation import simulate

        simulation = simulate(solution, options.simulate, options.seed, options.progress)
    outcome = PlanOutcome(
        design=design,
        solution=solution,
        site=stated.site,
        blocked=blocked,
        verdict=judge(tolerance, solution, sorted({*design.sought, *tolerance.named})),
        warnings=warnings,
        pairs=list(dict.fromkeys([*asked, *stated.pairs, *(p.points for p in tolerance.pairs)])),
        closures=closures,
        closures_omitted=omitted,
        inputs=stated.inputs,
        assumptions=plan_assumptions(design, stated.site, solution),
        budgeted=list(dict.fromkeys(options.budget)),
        optimisation=found,
        route=design.traverses[-1] if stated.route else (),
        comparison=comparison,
        simulation=simulation,
    )
    warnings[:] = dict.fromkeys([*warnings, *plan_warnings(outcome)])
    return outcome


def _observable(stated: PlanJob, options: PlanOptions) -> tuple[Design, list[BlockedSight]]:
    """The design without its blocked sights, and with its route."""
    blocked = stated.site.blocked(stated.design)
    design = stated.design.without_sights({(each.station, each.target) for each in blocked})
    if stated.route:
        options.progress("finding a route")
        with stated.job.blame("plan.route"):
            design = best_route(
                design, stated.site, stated.route, stated.tolerance, options.optimise
            )
    return design, blocked


@contextmanager
def _explained(stated: PlanJob, design: Design, blocked: list[BlockedSight]) -> Iterator[None]:
    """Where nothing can be predicted, blocked sights are the likely cause."""
    try:
        if not design.setups:
            raise NetworkError("No sight is left to observe.")
        yield
    except NetworkError as error:
        parts = [f"{stated.job.where('plan')}: {for_a_plan(str(error))}"]
        if blocked:
            sights = listed((f"{b.station}-{b.target} {b.reason}" for b in blocked), 4)
            parts += [f"Left out as blocked: {sights}.", *stated.site.cautions(design, blocked)]
        raise NetworkError(" ".join(parts)) from None


def _compare(
    stated: PlanJob, design: Design, choices: Sequence[str], warnings: list[str]
) -> "list[Alternative]":
    if not choices:
        return []
    from geounc.planning.comparison import try_alternative

    accuracies = {"as stated": design.accuracy}
    accuracies |= {each: alternative_accuracy(stated, each, warnings) for each in choices}
    sought = sorted({*design.sought, *stated.tolerance.named})
    return [
        try_alternative(name, accuracy, design, stated.tolerance, sought)
        for name, accuracy in accuracies.items()
    ]


def review_adjustment(job: Job, solution: Solution) -> Review:
    """A plan that cannot be made costs the comparison, but never the adjustment."""
    aliases = job_aliases(job)

    def names(_: str, stated: Iterable[str]) -> tuple[str, ...]:
        return tuple(aliases.get(name, name) for name in stated)

    tolerance, section = read_tolerance(job, names), job.plan or PlanSection()
    planned, site, warnings = None, Site(), list[str]()
    try:
        if section.traverse or section.traverses or section.setups or section.route:
            stated = read_plan_job(job)
            site, (design, blocked) = stated.site, _observable(stated, PlanOptions())
            with _explained(stated, design, blocked):
                planned = predict(design)
        elif len(places := solution.coordinates[np.isfinite(solution.coordinates[:, 0]), :2]):
            site = read_site(job, places, warnings)
    except GeouncError as error:
        warnings.append(f"The plan is left out of this report. {error}")
    found = review(solution, tolerance, planned)
    return replace(found, warnings=[*warnings, *found.warnings], site=site, inputs=site_files(job))
