"""Uncertainty for surveyors and metrologists.

The names here, and those of ``geounc.models``, are the public interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from geounc.version import __version__ as __version__

# Each name is imported when it is first used, so that a command loads only what it needs.
_HOMES = {
    "errors": "ConvergenceError GeouncError InputError NetworkError UnitError UnsupportedError",
    "models.instrument": "Instrument",
    "models.weather": "Weather",
    "network.network": "Network",
    "uncertainty.budget": "Budget",
    "uncertainty.core": "Uncertain",
    "uncertainty.create": "correlated measured",
    "uncertainty.curvature": "second_order",
    "uncertainty.dof": "coverage_factor",
    "uncertainty.ellipse": "coverage_ellipse",
    "uncertainty.fitting": "fit fit_line fit_polynomial",
    "uncertainty.foreign": "wrap",
    "uncertainty.implicit": "solve",
    "uncertainty.matrices": "correlation covariance sensitivity",
    "uncertainty.montecarlo": "monte_carlo",
    "uncertainty.type_a": "from_summary mean_of simultaneous",
    "uncertainty.type_b": (
        "arcsine error_band from_certificate from_specification rectangular student triangular"
    ),
    "workflow.adjust": "adjust",
    "workflow.adjustment": "Adjustment",
    "workflow.budget": "budget",
    "workflow.budget_result": "SightBudget",
    "workflow.plan": "plan",
    "workflow.plan_result": "Plan",
    "workflow.read": "read",
}

__all__ = [
    "Adjustment",
    "Budget",
    "ConvergenceError",
    "GeouncError",
    "InputError",
    "Instrument",
    "Network",
    "NetworkError",
    "Plan",
    "SightBudget",
    "Uncertain",
    "UnitError",
    "UnsupportedError",
    "Weather",
    "adjust",
    "arcsine",
    "budget",
    "correlated",
    "correlation",
    "covariance",
    "coverage_ellipse",
    "coverage_factor",
    "error_band",
    "fit",
    "fit_line",
    "fit_polynomial",
    "from_certificate",
    "from_specification",
    "from_summary",
    "mean_of",
    "measured",
    "models",
    "monte_carlo",
    "plan",
    "read",
    "rectangular",
    "second_order",
    "sensitivity",
    "simultaneous",
    "solve",
    "student",
    "triangular",
    "wrap",
]

if TYPE_CHECKING:
    from geounc import models
    from geounc.errors import (
        ConvergenceError,
        GeouncError,
        InputError,
        NetworkError,
        UnitError,
        UnsupportedError,
    )
    from geounc.models.instrument import Instrument
    from geounc.models.weather import Weather
    from geounc.network.network import Network
    from geounc.uncertainty.budget import Budget
    from geounc.uncertainty.core import Uncertain
    from geounc.uncertainty.create import correlated, measured
    from geounc.uncertainty.curvature import second_order
    from geounc.uncertainty.dof import coverage_factor
    from geounc.uncertainty.ellipse import coverage_ellipse
    from geounc.uncertainty.fitting import fit, fit_line, fit_polynomial
    from geounc.uncertainty.foreign import wrap
    from geounc.uncertainty.implicit import solve
    from geounc.uncertainty.matrices import correlation, covariance, sensitivity
    from geounc.uncertainty.montecarlo import monte_carlo
    from geounc.uncertainty.type_a import from_summary, mean_of, simultaneous
    from geounc.uncertainty.type_b import (
        arcsine,
        error_band,
        from_certificate,
        from_specification,
        rectangular,
        student,
        triangular,
    )
    from geounc.workflow.adjust import adjust
    from geounc.workflow.adjustment import Adjustment
    from geounc.workflow.budget import budget
    from geounc.workflow.budget_result import SightBudget
    from geounc.workflow.plan import plan
    from geounc.workflow.plan_result import Plan
    from geounc.workflow.read import read
else:

    def __getattr__(name: str) -> object:
        if name == "models":
            return import_module("geounc.models")
        for home, names in _HOMES.items():
            if name in names.split():
                found = globals()[name] = getattr(import_module(f"geounc.{home}"), name)
                return found
        raise AttributeError(f"module 'geounc' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
