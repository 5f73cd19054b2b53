"""Chooses sets and extra sights for a given set of stations."""

import math
from dataclasses import dataclass

import numpy as np

from geounc.network.tables import NONE, Mask
from geounc.planning.optimise.exact import Search
from geounc.planning.optimise.forecast import Forecast
from geounc.planning.optimise.greedy import exchange, strengthen, trim
from geounc.planning.optimise.problem import Assessment, Problem

_SEARCHED_SETUPS = 80  # larger designs get the greedy result
_SMALL = 10  # setups
_TRIED_IN_FULL = 50_000  # designs
_OPEN_SIGHTS = 5  # of one setup in a small search, which tries every selection of them


@dataclass(frozen=True)
class Chosen:
    """If ``design`` fails, it is the best that was found. ``proven`` then means none passes."""

    design: Assessment
    proven: bool


def quick_choice(problem: Problem) -> Chosen:
    """By greedy steps alone."""
    least = problem.assess(problem.uniform(problem.min_sets, extras=False))
    if least.passes:
        return Chosen(least, proven=True)
    most = problem.assess(problem.uniform(problem.max_sets, extras=True))
    # More work never worsens precision, so what this design misses is out of reach.
    if (most.precision_usage * problem.always).max(initial=0) > 1 + problem.slack:
        return Chosen(most, proven=True)
    full = (
        [most]
        if most.passes
        else [most, problem.assess(problem.uniform(problem.min_sets, extras=True))]
    )
    # Reliability that all the sights together miss is seldom met by most of them.
    hopeful = full[-1].passes or problem.model.setup_count <= _SMALL
    found = [strengthen(least, budget=math.inf if hopeful else 2 * least.pointings), *full]
    passing = next((each for each in found if each.passes), None)
    return Chosen(trim(passing) if passing else min(found, key=lambda a: a.usage), proven=False)


def refine(problem: Problem, start: Chosen, below: float = math.inf) -> Chosen:
    """Search on from a quick choice, for a design of fewer pointings than ``below``."""
    setups, best = problem.model.setup_count, start.design
    if start.proven or setups > _SEARCHED_SETUPS:
        return start
    small, none = setups <= _SMALL, np.zeros_like(problem.is_extra)
    seeds = [problem.assess(problem.uniform(problem.min_sets, extras=False)), best]
    # Reliability gives no bounds, so such designs have to be tried one by one.
    patience = 2000 if small else 60
    designs = (problem.max_sets - problem.min_sets + 1) ** setups
    if problem.tolerance.on_reliability and designs <= _TRIED_IN_FULL:
        patience = _TRIED_IN_FULL + 1

    def search(free: Mask, taken: Mask, evaluations: int) -> bool:
        nonlocal best
        limit = min(below, best.pointings if best.passes else math.inf)
        outcome = Search(problem, free, taken).run([*seeds, best], limit, evaluations)
        best = outcome.best or best
        return outcome.proven

    proven = search(none, ~problem.is_extra, patience)
    if not problem.is_extra.any():
        return Chosen(best if proven or not best.passes else exchange(best, 100), proven)
    if best.passes:
        best = exchange(best, 200 if small else 100)
    free = _promising(best, _OPEN_SIGHTS if small else 1)
    proven = search(free, best.choice.active, 400 if small else 40)
    return Chosen(best, proven and bool((free == problem.is_extra).all()))


def _promising(now: Assessment, count: int) -> Mask:
    """At each setup the extra sights that are taken, then those that would buy most."""
    problem = now.problem
    worth = np.where(now.choice.active, np.inf, 0.0)
    if now.covariance:
        forecast = Forecast(now)
        moves = forecast.moves(1)
        is_sight = moves.sight != NONE
        worth[moves.sight[is_sight]] = -(forecast.usage(moves.change[is_sight]) ** 8).sum(axis=1)
    free = np.zeros_like(problem.is_extra)
    for setup in range(problem.model.setup_count):
        own = np.flatnonzero(problem.is_extra & (problem.model.setup == setup))
        free[own[np.argsort(-worth[own], kind="stable")[:count]]] = True
    return free
