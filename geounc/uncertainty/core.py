"""``Uncertain``: a value with a unit that remembers how it depends on every input."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.budget import Budget, make_budget
from geounc.uncertainty.dof import coverage_factor, effective_dof
from geounc.uncertainty.graph import (
    Node,
    Terms,
    ancestry,
)
from geounc.uncertainty.history import LOST
from geounc.uncertainty.linearised import Linearised
from geounc.uncertainty.printing import format_measurement
from geounc.units import algebra
from geounc.units.algebra import Unit, difference
from geounc.units.quantities import as_magnitude, to_quantity

if TYPE_CHECKING:
    from pint import Quantity


def _unpickle(nodes: list[Node], value: Any, unit: Unit, terms: Terms, bent: bool) -> "Uncertain":
    return Uncertain(value, unit, terms, LOST if bent else None)


class Uncertain(Linearised):
    """A scalar or an array with a unit, a standard uncertainty and all its correlations.

    Make one with ``measured``, ``correlated`` or their relatives, then use it in arithmetic and
    in numpy's functions. Derivatives are exact. It cannot be changed, so a copy is the same value.
    """

    __slots__ = ()

    @property
    def value(self) -> "Quantity[Any]":
        """The estimate."""
        own = self._value
        quantity: Quantity[Any] = to_quantity(own if type(own) is float else own.copy(), self._unit)
        return quantity

    @property
    def uncertainty(self) -> "Quantity[Any]":
        """The standard uncertainty. It is a difference, so for °C it is in Δ°C."""
        quantity: Quantity[Any] = to_quantity(self._deviation(), difference(self._unit))
        return quantity

    @property
    def unit(self) -> Any:
        """The pint unit of the estimate."""
        return to_quantity(1.0, self._unit).units

    @property
    def dof(self) -> Any:
        """The effective degrees of freedom (Welch-Satterthwaite): a float, or an array.

        Correlated inputs from one sample count as one component. Other correlated inputs with
        finite degrees of freedom raise an error, because the formula does not hold for them.
        """
        return effective_dof(self._terms, self.shape)

    def coverage_factor(self, probability: float = 0.95) -> Any:
        """k for this coverage probability, from Student's t with the effective ``dof``."""
        return coverage_factor(probability, self.dof)

    def expanded(
        self, probability: float | None = None, *, k: float | None = None
    ) -> "Quantity[Any]":
        """The expanded uncertainty k·u, for a coverage probability (default 0.95) or a given k."""
        if k is None:
            k = self.coverage_factor(0.95 if probability is None else probability)
        elif probability is not None or np.any(as_magnitude(k, "coverage factor") <= 0):
            raise InputError("Give either a coverage probability or a positive k, not both.")
        quantity: Quantity[Any] = to_quantity(k * self._deviation(), difference(self._unit))
        return quantity

    def interval(self, probability: float = 0.95) -> tuple["Quantity[Any]", "Quantity[Any]"]:
        """The ends of the coverage interval, value ∓ k·u."""
        half = self.coverage_factor(probability) * self._deviation()
        low, high = self._value - half, self._value + half
        return to_quantity(low, self._unit), to_quantity(high, self._unit)

    def budget(self) -> Budget:
        """What each input contributes to the variance of this scalar, largest first."""
        if self.shape:
            raise InputError(
                f"A budget belongs to one value, and this array has the shape {self.shape}. "
                "Pick an element, as in x[0].budget()."
            )
        return make_budget(self._value, self._unit, self._terms)

    def __format__(self, specification: str) -> str:
        return format_measurement(self._value, self._deviation(), self._unit, specification)

    def __repr__(self) -> str:
        return format(self)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # With parents listed first, pickle never has to recurse down a long chain.
        return _unpickle, (
            ancestry(self._terms),
            self._value,
            self._unit,
            self._terms,
            bool(self._history),
        )


algebra.outrank_quantities(Uncertain)
