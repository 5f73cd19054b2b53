"""The result of a Monte Carlo run, and its verdict on the linear result."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.arguments import Layout
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.dof import check_probability
from geounc.uncertainty.graph import Floats
from geounc.uncertainty.matrices import to_correlation
from geounc.uncertainty.printing import format_measurement, last_place
from geounc.uncertainty.tally import MAX_COVARIANCE, Tally


def whole_number(number: Any, name: str, least: int) -> int:
    if not isinstance(number, Real) or not least <= float(number) < 2**62 or float(number) % 1:
        raise InputError(f"{name} must be a whole number from {least} up, not {number!r}.")
    return int(float(number))


def numerical_tolerance(uncertainties: Floats, digits: int) -> Floats:
    """Half a unit of the last of ``digits`` significant digits."""
    return np.array([10.0 ** last_place(u, digits) / 2 if u else 0.0 for u in uncertainties])


@dataclass(frozen=True, slots=True)
class Validation:
    """Whether both ends of the linear coverage interval lie within ``tolerance`` of the true ones.

    ``low`` and ``high`` are the two distances, or None where the model has no linear result.
    If ``conclusive`` is false, sampling noise could turn the verdict, so take more draws.
    """

    valid: bool
    conclusive: bool
    tolerance: Any
    low: Any
    high: Any

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if self.low is None:
            return "There is no linear result: the model has no derivative at the estimates."
        verdict = "The linear result is " + ("valid" if self.valid else "not valid")
        if not isinstance(self.low, tuple) and not np.ndim(self.low):
            off = max(self.low, self.high)
            verdict += (
                f": its interval is off by {off:.2g~P}, and {self.tolerance:.2g~P} is allowed"
            )
        return verdict + ("." if self.conclusive else ". More draws could change that.")


class MonteCarloRun:
    """The distribution of a model's results.

    For a model that returns a tuple, each figure is indexed like the tuple.
    """

    def __init__(self, tally: Tally, layout: Layout, linear: Uncertain | None) -> None:
        self._tally, self._layout, self._linear = tally, layout, linear

    @property
    def draws(self) -> int:
        return self._tally.count

    @property
    def value(self) -> Any:
        """The mean of the results."""
        return self._layout.split(self._tally.mean)

    @property
    def uncertainty(self) -> Any:
        """The standard deviation of the results."""
        return self._layout.split(self._tally.deviation, spread=True)

    @property
    def samples(self) -> Any:
        """The results along a last axis. Of a very long run, the first 64 MB."""
        return self._layout.split(self._tally.kept)

    def _check_coverage(self, probability: float, draws: int) -> float:
        if (1 - check_probability(probability)) * draws < 2 - 1e-9:
            raise InputError(f"{draws} draws are too few for a probability of {probability}.")
        return probability

    def interval(self, probability: float = 0.95, *, shortest: bool = False) -> tuple[Any, Any]:
        """The ends of the probabilistically symmetric coverage interval, or of the shortest."""
        find = self._tally.shortest if shortest else self._tally.symmetric
        low, high = find(self._check_coverage(probability, self.draws))
        return self._layout.split(low), self._layout.split(high)

    def covariance(self) -> Floats:
        """The covariance matrix of the flattened results, in their units."""
        matrix = self._tally.covariance
        if matrix is None:
            raise InputError(
                f"A run keeps the covariance of at most {MAX_COVARIANCE} results. "
                "Let the model return only those that you need."
            )
        return matrix

    def correlation(self) -> Floats:
        return to_correlation(self.covariance())

    def region_factors(self, probability: float = 0.95) -> tuple[float, float]:
        """The factors that make coverage regions for all results together.

        The first scales the standard ellipsoid, and the second the box with half-sides u.
        """
        values, vectors = np.linalg.eigh(self.correlation())
        self._check_coverage(probability, self._tally.kept.shape[1])
        deviation = np.where(self._tally.deviation > 0, self._tally.deviation, np.inf)
        scores = (self._tally.kept - self._tally.mean[:, None]) / deviation[:, None]
        spanned = values > 1e-12
        whitened = (vectors[:, spanned] / np.sqrt(values[spanned])).T @ scores
        distances = (np.linalg.norm(whitened, axis=0), np.abs(scores).max(axis=0))
        ellipsoid, box = (float(np.quantile(each, probability)) for each in distances)
        return ellipsoid, box

    def validate(self, probability: float = 0.95, *, digits: int = 2) -> Validation:
        """Compare the linear coverage interval with this run's, to ``digits`` digits of u."""
        tally, digits = self._tally, whole_number(digits, "digits", 1)
        self._check_coverage(probability, self.draws)
        if (linear := self._linear) is None:
            tolerance = numerical_tolerance(tally.deviation, digits)
            return Validation(False, True, self._layout.split(tolerance, spread=True), None, None)
        deviation = linear._deviation()
        tolerance = numerical_tolerance(np.where(deviation > 0, deviation, tally.deviation), digits)
        ends = linear._value + [[-1], [1]] * (linear.coverage_factor(probability) * deviation)
        distances = np.abs(ends - tally.symmetric(probability))
        # Two standard errors of each end, from the binomial scatter of the share beyond it.
        tail = (1 - probability) / 2
        scatter = 2 * math.sqrt(tail * (1 - tail) / self.draws)
        inner, outer = (tally.symmetric(probability + sign * 2 * scatter) for sign in (-1, 1))
        noise = np.abs(outer - inner) / 2
        allowed = tolerance + 8 * np.spacing(np.abs(ends))
        valid = bool((distances <= allowed).all())
        conclusive = (distances + noise <= allowed).all() or (distances - noise > allowed).any()
        figures = (self._layout.split(each, spread=True) for each in (tolerance, *distances))
        return Validation(valid, bool(conclusive), *figures)

    def __repr__(self) -> str:
        results = describe(self._layout, self._tally.mean, self._tally.deviation)
        return f"{results} from {self.draws:,} draws"


def describe(layout: Layout, values: Floats, deviations: Floats) -> str:
    parts, start = [], 0
    for shape, unit in zip(layout.shapes, layout.units, strict=True):
        span = slice(start, start := start + math.prod(shape))
        value, deviation = values[span].reshape(shape), deviations[span].reshape(shape)
        parts.append(format_measurement(value, deviation, unit))
    return ", ".join(parts)
