"""Adjusts a network, or predicts the precision of a design."""

from dataclasses import dataclass, replace

import numpy as np

from geounc.errors import InputError
from geounc.linalg.threads import one_thread
from geounc.network.attempt import Attempt
from geounc.network.cautions import cautions
from geounc.network.iteration import Fit, Progress
from geounc.network.reweighting import discarded, estimate_variances, robust_fit
from geounc.network.selection import Selection
from geounc.network.snooping import snoop
from geounc.network.solution import Solution, assemble
from geounc.network.tables import NetworkTables

_IMPLAUSIBLE_SIGMA0 = 100


def _silent(_: str) -> None:
    return None


@dataclass(frozen=True)
class Options:
    free: bool = False  # take all points as datum
    snoop: bool = False
    robust: bool = False
    reweight: bool = False  # estimate variance components, and apply them
    progress: Progress = _silent


def adjust_tables(tables: NetworkTables, options: Options | None = None) -> Solution:
    options = options or Options()
    for row in np.flatnonzero(~np.isfinite(tables.observations.value))[:1]:
        raise InputError(f"{tables.locate(row)} has no value.")
    with one_thread():
        attempt = Attempt(Selection(tables, options.free), options.progress)
        attempt.find_start()
        fit = _first_fit(attempt)
        rejected: dict[int, str] = {}
        if options.snoop:
            fit, rejected = snoop(attempt, fit)
        if options.robust:
            fit, without_weight = _discard_outliers(attempt, fit)
            rejected |= without_weight
        inflation, factors = np.ones(len(fit.system.rows)), np.ones(len(fit.system.rows))
        reweighted: dict[str, float] = {}
        if options.reweight and fit.converged:
            fit, inflation, reweighted = estimate_variances(attempt.solver, fit)
        if options.robust:
            fit, factors = robust_fit(attempt.solver, fit, inflation)
        eased = factors > 1.001
        downweighted = zip(
            fit.system.rows[eased].tolist(), np.sqrt(factors[eased]).tolist(), strict=True
        )
        options.progress("computing uncertainties")
        solution = assemble(
            attempt.selection,
            fit,
            rejected=rejected,
            downweighted=dict(downweighted),
            reweighted=reweighted,
        )
    return _with_cautions(solution, fit)


def predict_tables(tables: NetworkTables) -> Solution:
    """The precision and reliability that the observations would have. Their values are ignored."""
    unmeasured = replace(tables.observations, value=np.full(len(tables.observations), np.nan))
    with one_thread():
        attempt = Attempt(Selection(replace(tables, observations=unmeasured)), _silent)
        fit = attempt.fit(1)
        return _with_cautions(assemble(attempt.selection, fit, observed=False), fit)


def _with_cautions(solution: Solution, fit: Fit) -> Solution:
    warnings = dict.fromkeys([*solution.warnings, *cautions(solution, fit)])
    return replace(solution, warnings=list(warnings))


def _first_fit(attempt: Attempt) -> Fit:
    """Adjust; and where the given starting values led astray, try those that the data give."""
    selection = attempt.selection
    limit = selection.tables.settings.max_iterations
    fit = attempt.fit(limit)
    plausible = fit.converged and fit.sum_of_squares <= _IMPLAUSIBLE_SIGMA0**2 * max(fit.dof, 1)
    given = selection.adjusted & np.isfinite(selection.tables.points.coordinates)
    # A free network takes its datum from the given values, and a low limit is a wish to stop.
    if plausible or not given.any() or len(fit.defect.held) or limit < 10:
        return fit
    start = attempt.starting_values(forget=given)
    second = attempt.solver.iterate(attempt.solver.start(start), limit)
    if second.converged and (not fit.converged or second.sum_of_squares < fit.sum_of_squares / 2):
        selection.coordinates = start
        selection.warnings.append(
            "The given starting coordinates led to no sound solution, so others were computed "
            "from the observations."
        )
        return second
    return fit


def _discard_outliers(attempt: Attempt, fit: Fit) -> tuple[Fit, dict[int, str]]:
    """Rows that robust estimation leaves no weight go, so that they count in no statistic."""
    selection, rows = attempt.selection, fit.system.rows
    trial, factors = robust_fit(attempt.solver, fit, np.ones(len(rows)))
    reasons = dict.fromkeys(
        rows[discarded(factors)].tolist(), "robust estimation gave it no weight"
    )
    if not reasons:
        return fit, reasons
    selection.leave_out(np.isin(np.arange(len(selection.used)), list(reasons)), reasons.__getitem__)
    selection.coordinates = trial.state.coordinates.copy()
    return attempt.fit(selection.tables.settings.max_iterations), reasons
