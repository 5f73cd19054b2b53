"""Propagation of distributions by Monte Carlo, after JCGM 101 and JCGM 102."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from geounc.errors import ConvergenceError, GeouncError, InputError
from geounc.uncertainty.arguments import Layout, call_with, uncertain_arguments
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.dof import check_probability
from geounc.uncertainty.draws import Draws
from geounc.uncertainty.graph import Floats
from geounc.uncertainty.history import Replay
from geounc.uncertainty.inputs import WORKING_SIZE
from geounc.uncertainty.run import MonteCarloRun, numerical_tolerance, whole_number
from geounc.uncertainty.sampling import Mixture
from geounc.uncertainty.tally import Tally

_BATCH = 2**14  # Small enough for a model's temporaries to stay in the processor's cache.
_MIN_ROUNDS = 10  # With fewer, the scatter between rounds is often small by chance.


class _Simulation:
    def __init__(
        self, model: Callable[..., Any], arguments: Sequence[Any], replay: Replay, seed: Any
    ) -> None:
        self.model, self.arguments, self.replay = model, arguments, replay
        self.mixture = Mixture(replay.leaves)
        try:
            self.random = np.random.default_rng(seed)
        except (TypeError, ValueError):
            raise InputError(f"The seed must be a whole number from 0 up, not {seed!r}.") from None
        self.layout = Layout(self._evaluate(2), Draws)
        widest = max(self.mixture.rows, self.mixture.count, self.layout.size, replay.size)
        self.batch = int(np.clip(WORKING_SIZE // widest, 2, _BATCH))

    def _evaluate(self, count: int) -> Any:
        with np.errstate(all="ignore"):
            values = self.replay(self.mixture.draw(count, self.random))
            return call_with(self.model, self.arguments, values)

    def batches(self, draws: int) -> Iterator[Floats]:
        for start in range(0, draws, self.batch):
            count = min(self.batch, draws - start)
            results = self.layout.flatten(self._evaluate(count), Draws)._numbers
            results = np.broadcast_to(results, (self.layout.size, count))
            if not np.isfinite(results).all():
                failed = np.count_nonzero(~np.isfinite(results).all(axis=0))
                raise InputError(
                    f"The model is not finite for {failed} of {count} draws. An input's "
                    "distribution reaches outside the model's domain, as in the root of a negative."
                )
            yield results

    def linear_result(self) -> Any:
        """None if the model has none, or does with its draws what one value cannot do."""
        try:
            return self.layout.flatten(self.model(*self.arguments), Uncertain)
        except (GeouncError, AttributeError, TypeError):
            return None

    def warn_of_heavy_tails(self) -> None:
        if any(s.distribution == "normal" and np.any(s.dof <= 2) for s in self.mixture.sources):
            warnings.warn(
                "An input with two degrees of freedom or fewer is drawn from a t distribution that "
                "has no variance. Coverage intervals hold, but the uncertainty will not settle.",
                stacklevel=3,
            )


def _run_until_stable(
    simulation: _Simulation, total: Tally, digits: int, probability: float, max_draws: int
) -> None:
    """Repeat rounds until mean, uncertainty and interval ends are all good to ``digits``."""
    per_round = max(10_000, math.ceil(100 / (1 - probability)))
    rounds = Tally(4 * total.size, with_covariance=False)
    while total.count + per_round <= max_draws:
        this = Tally(total.size, with_covariance=False)
        for draws in simulation.batches(per_round):
            this.add(draws)
            total.add(draws)
        figures = np.concatenate([this.mean, this.deviation, *this.symmetric(probability)])
        rounds.add(figures[:, None])
        if rounds.count >= _MIN_ROUNDS:
            scatter = 2 * rounds.deviation.reshape(4, -1) / math.sqrt(rounds.count)
            if (scatter <= numerical_tolerance(total.deviation, digits)).all():
                return
    raise ConvergenceError(
        f"The results were not stable to {digits} digits within {max_draws:,} draws. Their "
        "distribution may have heavy tails. Raise max_draws, lower digits, or fix draws=."
    )


def monte_carlo(
    model: Callable[..., Any],
    *arguments: Any,
    draws: int | None = None,
    seed: Any = None,
    digits: int = 2,
    probability: float = 0.95,
    max_draws: int = 20_000_000,
) -> MonteCarloRun:
    """Draw the uncertain arguments from their distributions and run the model on all draws.

    The model is the function that serves linear propagation, and may return a tuple. Without
    ``draws``, the run goes on until the value, the uncertainty and the ends of the interval for
    ``probability`` are stable to ``digits`` significant digits of the uncertainty.

    A normal input with finite degrees of freedom is drawn from a t whose scale is its
    uncertainty. An argument that is itself a result is computed anew from each draw of its inputs,
    on the branches that its estimate took. Where that is not possible, a warning says so.
    """
    digits, probability = whole_number(digits, "digits", 1), check_probability(probability)
    replay = Replay(uncertain_arguments(model, arguments, "monte_carlo"), "monte_carlo")
    simulation = _Simulation(model, arguments, replay, seed)
    simulation.warn_of_heavy_tails()
    total = Tally(simulation.layout.size)
    if draws is None:
        limit = whole_number(max_draws, "max_draws", 2)
        _run_until_stable(simulation, total, digits, probability, limit)
    else:
        for results in simulation.batches(whole_number(draws, "draws", 2)):
            total.add(results)
    return MonteCarloRun(total, simulation.layout, simulation.linear_result())
