"""Gauss-Newton iteration, with exact observations and the datum as conditions on each step."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geounc.errors import NetworkError
from geounc.linalg.analysis import Analysis
from geounc.linalg.arrays import times
from geounc.linalg.cholesky import Cholesky
from geounc.linalg.cofactor import Cofactor
from geounc.network.defect import Defect, factorise, find_defect, null_space
from geounc.network.diagnosis import diagnose
from geounc.network.equations import evaluate
from geounc.network.system import Model, State, System
from geounc.network.tables import NONE, Floats, Kind, Mask

Progress = Callable[[str], None]

_SETTLED_METRES = 1e-6
_SETTLED_SIGMAS = 1e-5  # per unknown; where points are uncertain by metres, rounding exceeds 1 µm
_UNDAMPED_ITERATIONS = 8
_DIVERGED = 1e9  # metres


@dataclass(frozen=True)
class Fit:
    """Where the iteration ended, with its last equations."""

    state: State
    system: System
    cofactor: Cofactor
    residual: Floats  # of the system's rows, with the shared errors taken out
    defect: Defect
    iterations: int
    last_shift: float
    converged: bool

    @property
    def dof(self) -> int:
        rows, unknowns = self.system.design.shape
        return int(rows - unknowns + len(self.defect.held))

    @property
    def sum_of_squares(self) -> float:
        return self.system.weighted_square(self.residual)


class Solver:
    """Solves one model, again and again if the weights change.

    The datum keeps the ``datum`` coordinates as near as it can to their ``reference`` values.
    """

    def __init__(self, model: Model, datum: Mask, reference: Floats, progress: Progress) -> None:
        self.model, self.reference, self.progress = model, reference, progress
        unknowns = model.unknowns
        self._datum = np.flatnonzero(datum[unknowns.point, unknowns.axis])
        self._prepared: tuple[Analysis, Defect] | None = None

    def start(self, coordinates: Floats) -> State:
        """Orient each set by its middle direction, which one blunder cannot spoil."""
        table = self.model.table
        table = table.take(table.kind == Kind.DIRECTION)
        count = self.model.tables.observations.orientation.max(initial=NONE) + 1
        orientations = np.full(count, np.nan)
        sets = table.orientation
        guesses = np.nan_to_num(evaluate(table, coordinates).value - table.value)
        mean = np.arctan2(*(np.bincount(sets, part(guesses), count) for part in (np.sin, np.cos)))
        offsets = (guesses - mean[sets] + np.pi) % (2 * np.pi) - np.pi
        order = np.lexsort((offsets, sets))
        present, first, sizes = np.unique(sets[order], return_index=True, return_counts=True)
        orientations[present] = guesses[order[first + sizes // 2]]
        return State(coordinates, orientations)

    def iterate(self, state: State, limit: int, inflation: Floats | None = None) -> Fit:
        damping, previous_size, iteration = 1.0, np.inf, 0
        while True:
            iteration += 1
            self.progress(f"iteration {iteration}")
            fit, size = self._step(state, inflation, damping, iteration)
            if fit.converged or iteration >= limit or not fit.last_shift < _DIVERGED:
                return fit
            if iteration >= _UNDAMPED_ITERATIONS and size > 0.9 * previous_size:
                damping = max(damping / 2, 1 / 16)
            state, previous_size = fit.state, size
            del fit  # or two factorisations would be in memory at once

    def _step(
        self, state: State, inflation: Floats | None, damping: float, iteration: int
    ) -> tuple[Fit, float]:
        """One iteration, and the size of its step in standard deviations."""
        unknowns, system = self.model.unknowns, self.model.linearise(state, inflation)
        defect, factor = self._factorise(system, state)
        cofactor, step = self._solve(system, factor, defect, state)
        residual = times(system.design, step) - system.misclosure

        step[unknowns.parameter_count :] = 0
        size = system.weighted_square(times(system.design, step)) ** 0.5
        shift = float(np.abs(step[: unknowns.coordinate_count]).max(initial=0))
        # A first step may move only the orientations, which then move the points.
        still = shift < _SETTLED_METRES and iteration > 1
        settled = still or size < _SETTLED_SIGMAS * len(step) ** 0.5
        if shift < _DIVERGED:
            state = self._moved(state, step * (1.0 if settled else damping))
        converged = settled and bool(np.isin(factor.held, defect.held).all())
        return Fit(state, system, cofactor, residual, defect, iteration, shift, converged), size

    def _factorise(self, system: System, state: State) -> tuple[Defect, Cholesky]:
        if self._prepared is None:
            analysis = system.analyse()
            defect, factor = find_defect(system, analysis, state.coordinates)
            self._prepared = analysis, defect
            return defect, factor
        analysis, defect = self._prepared
        return defect, factorise(system, analysis, defect.held)

    def _solve(
        self, system: System, factor: Cholesky, defect: Defect, state: State
    ) -> tuple[Cofactor, Floats]:
        cofactor = Cofactor.of(factor)
        step = factor.solve(np.asarray(system.weighted.T @ system.misclosure))
        if len(system.exact):
            conditions = system.design[system.exact]
            response = factor.solve(conditions.toarray().T)
            inverse = self._invert_conditions(times(conditions, response), system)
            step -= response @ (inverse @ (conditions @ step - system.misclosure[system.exact]))
            cofactor = cofactor.corrected(response, -inverse)
        if len(defect.held):
            free = null_space(factor, defect.held)
            datum = self._datum_conditions(free, state)
            unknowns = self.model.unknowns
            total = step.copy()
            moved = state.coordinates - self.reference
            total[: unknowns.coordinate_count] += moved[unknowns.point, unknowns.axis]
            step -= free @ (datum.T @ total)
            cofactor = cofactor.projected(free, datum)
        return cofactor, step

    def _invert_conditions(self, coupling: Floats, system: System) -> Floats:
        sizes = np.sqrt(np.maximum(coupling.diagonal(), 1e-300))
        strengths, mixtures = np.linalg.eigh(coupling / np.outer(sizes, sizes))
        if strengths[0] < 1e-11:
            row = system.rows[system.exact[np.abs(mixtures[:, 0]).argmax()]]
            raise NetworkError(
                f"{self.model.tables.locate(row)} is held exact, but fixed points and other exact "
                "observations already determine it. Give it a standard deviation."
            )
        inverse: Floats = (mixtures / strengths) @ mixtures.T / np.outer(sizes, sizes)
        return inverse

    def _datum_conditions(self, free: Floats, state: State) -> Floats:
        """E with EᵀZ = I, such that Eᵀx = 0 minimises the corrections to the datum points."""
        unknowns = self.model.unknowns
        count = free.shape[1]
        _, triangle = np.linalg.qr(free[: unknowns.coordinate_count])
        basis = free @ np.linalg.pinv(triangle)
        at_datum = np.pad(basis[self._datum], ((0, count), (0, 0)))
        _, grips, mixtures = np.linalg.svd(at_datum, full_matrices=False)
        if (loose := grips < 1e-7).any():
            names = self.model.tables.points.names
            raise diagnose(basis @ mixtures[loose].T, unknowns, state.coordinates, names)
        conditions = np.zeros_like(free)
        conditions[self._datum] = np.linalg.pinv(free[self._datum]).T
        return conditions

    def _moved(self, state: State, step: Floats) -> State:
        unknowns = self.model.unknowns
        coordinates, orientations = state.coordinates.copy(), state.orientations.copy()
        coordinates[unknowns.point, unknowns.axis] += step[: unknowns.coordinate_count]
        orientations[unknowns.sets] += step[unknowns.orientations]
        scale = state.scale + (step[unknowns.scale] if unknowns.scale != NONE else 0.0)
        return State(coordinates, orientations, scale)
