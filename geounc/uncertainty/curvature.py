"""A second-order estimate, for models that are too curved for the linear one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geounc.errors import InputError, UnsupportedError
from geounc.uncertainty.arguments import Layout, call_with, uncertain_arguments
from geounc.uncertainty.core import Uncertain
from geounc.uncertainty.create import independent
from geounc.uncertainty.graph import Floats, ancestry
from geounc.uncertainty.history import Replay
from geounc.uncertainty.matrices import sensitivity
from geounc.uncertainty.run import describe
from geounc.uncertainty.sampling import Mixture
from geounc.units.algebra import ONE

_STEP = 1 / 64  # In standard uncertainties.
_MAX_INPUTS = 1000


@dataclass(frozen=True, slots=True)
class SecondOrder:
    """The expectation and the standard deviation of a model's results."""

    value: Any
    uncertainty: Any
    _text: str = field(compare=False)

    def __repr__(self) -> str:
        return self._text


def second_order(model: Callable[..., Any], *arguments: Any) -> SecondOrder:
    """Propagate with the next terms of the Taylor series, so that (0 ± 10)² is 100 ± 141.

    For independent inputs of unit variance, u² = Σ fᵢ² + ΣΣ (fᵢⱼ²/2 + fᵢ fᵢⱼⱼ), and the mean moves
    by Σ fᵢᵢ/2. Correlated inputs are first made independent, and the terms with i = j allow for
    the kurtosis of bounded distributions. Higher derivatives are differences of exact gradients.
    """
    replay = Replay(uncertain_arguments(model, arguments, "second_order"), "second_order")
    mixture = Mixture(replay.leaves)
    if mixture.count > _MAX_INPUTS:
        raise InputError(f"second_order takes at most {_MAX_INPUTS} inputs. Use monte_carlo.")
    layout = Layout(model(*arguments), Uncertain)
    mixing = [each.toarray() for each in mixture.mixing]

    def evaluate(point: Floats) -> tuple[Floats, Floats]:
        standard = independent(point, 1.0, ONE)
        moved = [
            ((matrix @ standard).reshape(x.shape) + x._value)._rescaled(1.0, 0.0, x._unit)
            if x._terms
            else x
            for x, matrix in zip(mixture.values, mixing, strict=True)
        ]
        result = layout.flatten(call_with(model, arguments, replay(moved)), Uncertain)
        if any(not node.depth and node not in standard._terms for node in ancestry(result._terms)):
            raise UnsupportedError(
                "The model uses an uncertain value that is not one of its arguments. "
                "Pass it to second_order as an argument."
            )
        return result._value, sensitivity(result, standard)

    mean, slopes = evaluate(np.zeros(mixture.count))
    variance = np.square(slopes).sum(axis=1)
    kurtoses = [source.kurtosis for source in mixture.sources for _ in range(source.count)]
    for j, (step, kurtosis) in enumerate(zip(_STEP * np.eye(mixture.count), kurtoses, strict=True)):
        ahead, behind = evaluate(step)[1], evaluate(-step)[1]
        second = (ahead - behind) / (2 * _STEP)
        third = (ahead - 2 * slopes + behind) / _STEP**2
        mean = mean + second[:, j] / 2
        variance += (second**2 / 2 + slopes * third).sum(axis=1)
        variance += (kurtosis - 3) * (second[:, j] ** 2 / 4 + slopes[:, j] * third[:, j] / 3)
    if (variance < 0).any():
        raise InputError("The model is too curved for a second-order estimate. Use monte_carlo.")
    deviation = np.sqrt(variance)
    text = describe(layout, mean, deviation)
    return SecondOrder(layout.split(mean), layout.split(deviation, spread=True), text)
