"""The non-linear steps behind a result, so that Monte Carlo can take them again for each draw.

A value that is linear in its inputs has no history, since its derivatives say all about it.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

# A history costs memory now and time in every draw, so both are bounded, counted in numbers.
_ALWAYS_KEPT, _KEPT_PER_ELEMENT, _NEVER_KEPT = 5000, 100, 2**22


class Step:
    """An operation on earlier steps and linear values. ``cost`` grows along every chain."""

    __slots__ = ("action", "cost", "operands", "size")

    def __init__(self, action: Any, operands: Sequence[Any], size: int, cost: int) -> None:
        self.action, self.operands, self.size, self.cost = action, operands, size, cost


LOST = Step(None, (), 0, _NEVER_KEPT)
"""The history of a value that is not linear, but whose steps cannot be taken again."""


def record(action: Callable[..., Any], value: Any, operands: Sequence[Any]) -> Step:
    """The history of ``value``, which is the magnitude of ``action(*operands)``."""
    size = 1 if type(value) is float else value.size or 1
    cost, sources = 0, []
    for operand in operands:
        step = operand._history
        if step and step.cost > cost:
            cost = step.cost
        sources.append(step or operand)
    cost += size
    if cost > _ALWAYS_KEPT and cost > min(_ALWAYS_KEPT + _KEPT_PER_ELEMENT * size, _NEVER_KEPT):
        return LOST
    return Step(action, sources, size, cost)


def bearing_near(estimate: Any) -> Callable[[Any, Any], Any]:
    """arctan2 on the turn of the estimate, so that draws about due south stay together."""
    return lambda y, x: (np.arctan2(y, x) - (estimate - math.pi)) % math.tau + (estimate - math.pi)


class Replay:
    """Uncertain values as a function of ``leaves``, which are linear in their inputs."""

    def __init__(self, values: Sequence[Any], caller: str) -> None:
        if any(value._history is LOST for value in values):
            warnings.warn(
                f"An argument of {caller} is a non-linear result whose steps were not kept, so it "
                "enters as a linear function of its inputs. Compute it inside the model.",
                stacklevel=3,
            )
        self._ends = [x if x._history in (None, LOST) else x._history for x in values]
        found = {id(each): each for each in self._ends}
        waiting = list(found.values())
        while waiting:
            for operand in getattr(waiting.pop(), "operands", ()):
                if id(operand) not in found and (isinstance(operand, Step) or operand._terms):
                    found[id(operand)] = operand
                    waiting.append(operand)
        steps = [each for each in found.values() if isinstance(each, Step)]
        self._steps = sorted(steps, key=lambda step: step.cost)
        self.leaves = [each for each in found.values() if not isinstance(each, Step)]
        self.size = sum(step.size for step in steps)

    def __call__(self, leaves: Sequence[Any]) -> list[Any]:
        known = {id(old): new for old, new in zip(self.leaves, leaves, strict=True)}
        for step in self._steps:
            operands = (
                known[id(each)] if id(each) in known else leaves[0]._exact(each._value, each._unit)
                for each in step.operands
            )
            known[id(step)] = step.action(*operands)
        return [known[id(each)] for each in self._ends]
