"""The result of adjusting or predicting a network, as arrays in metres and radians."""

import math
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

import numpy as np

from geounc.errors import InputError
from geounc.linalg.arrays import entries
from geounc.network.ellipse import confidence_factor
from geounc.network.iteration import Fit
from geounc.network.precision import Precision
from geounc.network.selection import Selection
from geounc.network.statistics import (
    W_LIMIT,
    GlobalTest,
    Reliability,
    Statistics,
    VarianceComponent,
    global_test,
    tau_limit,
)
from geounc.network.system import System
from geounc.network.tables import NONE, Floats, Indices, Mask, NetworkTables, Scaling


@dataclass(frozen=True)
class Solution:
    """Arrays run over the points or the observations of ``tables``."""

    tables: NetworkTables
    coordinates: Floats  # NaN where a coordinate takes no part
    roles: Indices  # (points, 3), as they were applied
    adjusted: Mask
    used: Mask
    left_out: dict[int, str]  # rows that could not be used, and why
    rejected: dict[int, str]  # rows judged to be blunders
    downweighted: dict[int, float]  # the factor on the standard deviation, from robust estimation
    reweighted: dict[str, float]  # the factor on each source's standard deviation
    undetermined: dict[int, str]
    warnings: list[str]
    converged: bool
    iterations: int
    dof: int
    defect: int
    internal_defect: int  # the part of it that is movement within the network
    sum_of_squares: float
    sigma0: float | None
    scaled_by: Scaling
    scale: float | None
    u_scale: float | None
    statistics: Statistics
    variance_components: dict[str, VarianceComponent]
    precision: Precision
    system: System

    @cached_property
    def global_test(self) -> GlobalTest | None:
        if self.sigma0 is None:
            return None
        return global_test(self.sigma0, self.dof, self.tables.settings.confidence)

    @property
    def tests_with_tau(self) -> bool:
        """Whether the stated accuracies count only in proportion to each other."""
        return self.scaled_by == "aposteriori" and self.dof > 1

    @property
    def suspicion(self) -> Floats:
        return self.statistics.tau if self.tests_with_tau else self.statistics.w

    @property
    def suspicion_limit(self) -> float:
        return tau_limit(self.dof) if self.tests_with_tau else W_LIMIT

    @cached_property
    def suspect(self) -> Mask:
        """The observations in use that fail their test."""
        return np.abs(self.suspicion) > self.suspicion_limit

    def index(self, name: str) -> int:
        """The row of a point that has coordinates."""
        point = self._indices.get(name)
        if point is None:
            near = get_close_matches(str(name), self._indices, n=1)
            hint = f' Did you mean "{near[0]}"?' if near else ""
            raise InputError(f'There is no point "{name}".{hint}')
        if np.isnan(self.coordinates[point]).all():
            why = self.undetermined.get(point, "it takes no part in the adjustment")
            raise InputError(f'"{name}" has no coordinates: {why}.')
        return point

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: point for point, name in enumerate(self.tables.points.names)}

    def confidence_factor(self, dimension: int) -> float:
        """From standard uncertainties to the job's confidence level."""
        return confidence_factor(self.tables.settings.confidence, dimension, self.variance_dof)

    @property
    def variance_dof(self) -> int | None:
        """The degrees of freedom of the variance factor, if it is estimated."""
        return self.dof if self.scaled_by == "aposteriori" else None

    @cached_property
    def neighbours(self) -> Indices:
        """The pairs (count, 2) of points that an observation joins, unless both are fixed."""
        table, count = self.system.model.table, len(self.coordinates)
        first = np.concatenate([table.station, table.station])
        second = np.concatenate([table.target, table.backsight])
        moves = self.adjusted[:, 0] | self.adjusted[:, 2]
        kept = (second != NONE) & (moves[first] | moves[second])
        keys = np.sort(np.minimum(first, second)[kept] * count + np.maximum(first, second)[kept])
        return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], count))


def assemble(
    selection: Selection,
    fit: Fit,
    *,
    observed: bool = True,
    rejected: dict[int, str] | None = None,
    downweighted: dict[int, float] | None = None,
    reweighted: dict[str, float] | None = None,
) -> Solution:
    tables, rejected = selection.tables, rejected or {}
    inverse = fit.cofactor.selected()
    reliability = Reliability(fit, inverse)
    sigma0 = math.sqrt(fit.sum_of_squares / fit.dof) if observed and fit.dof > 0 else None
    scaled_by = tables.settings.scaled_by if sigma0 else "apriori"
    variance_factor = sigma0**2 if sigma0 and scaled_by == "aposteriori" else 1.0
    scale = np.array([fit.system.unknowns.scale])
    u_scale = None
    if scale[0] != NONE:
        u_scale = math.sqrt(variance_factor * max(entries(inverse, scale, scale)[0], 0))
    precision = Precision(fit, inverse, variance_factor)
    presentation = replace(tables.presentation, extra_digits=_extra_digits(precision))
    return Solution(
        tables=replace(tables, presentation=presentation),
        coordinates=fit.state.coordinates,
        roles=selection.roles,
        adjusted=selection.adjusted,
        used=selection.used,
        left_out={row: why for row, why in selection.left_out.items() if row not in rejected},
        rejected=rejected,
        downweighted=downweighted or {},
        reweighted=reweighted or {},
        undetermined=selection.undetermined,
        warnings=[*tables.warnings, *selection.warnings],
        converged=fit.converged or not observed,
        iterations=fit.iterations,
        dof=fit.dof,
        defect=len(fit.defect.held),
        internal_defect=fit.defect.internal,
        sum_of_squares=fit.sum_of_squares,
        sigma0=sigma0,
        scaled_by=scaled_by,
        scale=None if u_scale is None else float(fit.state.scale),
        u_scale=u_scale,
        statistics=reliability.statistics(sigma0),
        variance_components=reliability.variance_components() if observed else {},
        precision=precision,
        system=fit.system,
    )


def _extra_digits(precision: Precision) -> int:
    variances = precision.variances()
    if not len(variances := variances[variances > 1e-14]):
        return 0
    typical = math.sqrt(np.median(variances))
    return (typical < 0.0005) + (typical < 0.00005)
