"""Finds a good design quickly: adds the work that buys most, then saves what is not needed."""

from collections.abc import Iterator

import numpy as np

from geounc.network.tables import NONE, Floats
from geounc.planning.optimise.forecast import Forecast, Moves
from geounc.planning.optimise.problem import Assessment, excess
from geounc.planning.optimise.sights import Choice

_SHORTLIST = 8
_SETUPS_PER_MOVE = 16  # large designs take several moves at once
_CAREFUL_STEPS = 60  # after these, a long way is taken in ever longer strides
_PATIENCE = 6  # steps that may pass without progress

Barred = tuple[int, int]  # a setup and a sight, as in ``Moves``


def strengthen(
    now: Assessment, *, barred: Barred | None = None, budget: float = np.inf
) -> Assessment:
    """Add work until the design passes, nothing helps, or it takes ``budget`` pointings."""
    best, stalled, steps = now, 0, 0
    while not now.passes and now.covariance and now.pointings < budget and stalled < _PATIENCE:
        forecast = Forecast(now)
        moves = forecast.moves(1)
        allowed = np.ones(len(moves.setup), dtype=bool)
        if barred:
            allowed &= (moves.setup != barred[0]) | (moves.sight != barred[1])
        if not allowed.any():
            break
        steps += 1
        stride = 1 + max(steps - _CAREFUL_STEPS, 0) // 4
        now = _step_up(forecast, moves, np.flatnonzero(allowed).tolist(), stride)
        stalled = 0 if now.passes or now.shortfall < best.shortfall else stalled + 1
        best = best if stalled else now
    return best


def _step_up(forecast: Forecast, moves: Moves, allowed: list[int], stride: int) -> Assessment:
    now, problem = forecast.now, forecast.now.problem
    total = np.zeros(moves.change.shape[1:])

    def ranked(among: list[int]) -> list[int]:
        after = excess(forecast.usage(total + moves.change[among])).sum(axis=1)
        worth = (excess(forecast.usage(total)).sum() - after) / moves.pointings[among]
        return [among[each] for each in np.argsort(-worth, kind="stable")]

    order = ranked(allowed)
    count = 1 + problem.model.setup_count // _SETUPS_PER_MOVE
    # Reliability and new neighbours are forecast only roughly, so the best few are tried.
    if count <= 4 and (now.precision_usage.max(initial=0) <= 1 or not problem.always.all()):
        trials = {m: problem.assess(moves.apply(now.choice, [m])) for m in order[:_SHORTLIST]}
        best = sorted(
            trials, key=lambda m: (trials[m].shortfall - now.shortfall) / moves.pointings[m]
        )
        if stride == 1 or trials[best[0]].passes:
            return trials[best[0]]
        return problem.assess(moves.apply(now.choice, best[:stride]))
    # Extra sights overlap in what they buy, so a step takes at most a few.
    picked: list[int] = []
    while (
        order
        and len(picked) < max(count, stride)
        and (not picked or forecast.usage(total).max() > 1)
    ):
        picked.append(order[0])
        total = total + moves.change[order[0]]
        if moves.sight[order[0]] != NONE and count <= 4 and len(picked) >= stride:
            break
        order = ranked([m for m in order[: 20 * count] if moves.setup[m] != moves.setup[order[0]]])
    return problem.assess(moves.apply(now.choice, picked))


def _savings(forecast: Forecast, moves: Moves) -> tuple[list[int], Floats]:
    """The moves by the harm that each does for a pointing saved, and the usage after each."""
    after = forecast.usage(moves.change).max(axis=1, initial=0)
    harm = (after - forecast.now.usage) / moves.pointings
    return np.argsort(harm, kind="stable").tolist(), after


def trim(now: Assessment) -> Assessment:
    """Save work for as long as the design still passes."""
    while True:
        trials = map(now.problem.assess, _lighter_choices(now))
        lighter = next((trial for trial in trials if trial.passes), None)
        if lighter is None:
            return now
        now = lighter


def _lighter_choices(now: Assessment) -> Iterator[Choice]:
    """Many savings together, then fewer, then single ones."""
    forecast = Forecast(now)
    moves = forecast.moves(-1)
    order, after = _savings(forecast, moves)
    total = np.zeros(moves.change.shape[1:])
    picked: dict[int, int] = {}
    for move in (each for each in order if after[each] <= 1 and moves.setup[each] not in picked):
        if forecast.usage(total + moves.change[move]).max(initial=0) <= 1:
            picked[moves.setup[move]] = move
            total = total + moves.change[move]
    together = list(picked.values())
    while len(together) > 1:
        yield moves.apply(now.choice, together)
        together = together[: len(together) // 2]
    rough = now.problem.tolerance.on_reliability
    for move in [each for each in order if rough or after[each] <= 1.01][: 2 * _SHORTLIST]:
        yield moves.apply(now.choice, [move])


def exchange(best: Assessment, evaluations: int) -> Assessment:
    """Give up one piece of work at a time, and see whether other work replaces it for less."""
    problem = best.problem
    stop = problem.evaluations + evaluations
    improved = True
    while improved:
        improved = False
        forecast = Forecast(best)
        moves = forecast.moves(-1)
        for move in _savings(forecast, moves)[0]:
            if problem.evaluations >= stop:
                return best
            barred = int(moves.setup[move]), int(moves.sight[move])
            trial = problem.assess(moves.apply(best.choice, [move]))
            trial = strengthen(trial, barred=barred, budget=best.pointings + 2)
            if trial.passes and _rank(trial := trim(trial)) < _rank(best):
                best, improved = trial, True
                break
    return best


def _rank(design: Assessment) -> tuple[int, float]:
    """At equal cost, more margin leaves room for the next saving."""
    return design.pointings, round(design.usage, 6)
