"""Total-station models: plain functions of numbers, quantities or uncertain values.

Arguments may be text such as ``"250 m"``, pint quantities, ``Uncertain`` values or arrays of them.
Bare numbers are metres, radians, °C, hPa and plain ratios, and give a bare number back. Once one
argument has a unit, every length, angle, temperature and pressure needs one.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geounc.models.angles import (
        allowed_set_difference,
        angle_from_sets,
        from_sets,
        included_angle,
        mean_direction,
        mean_zenith,
    )
    from geounc.models.atmosphere import atmospheric_correction, group_index, vapour_pressure
    from geounc.models.catalogue import datasheets
    from geounc.models.centring import (
        centring_offset,
        eccentric_angle,
        eccentric_direction,
        eccentric_distance,
    )
    from geounc.models.distance import distance_accuracy, height_difference, horizontal_distance
    from geounc.models.instrument import Instrument
    from geounc.models.polar import error_ellipse, polar_point
    from geounc.models.weather import Weather

__all__ = [
    "Instrument",
    "Weather",
    "allowed_set_difference",
    "angle_from_sets",
    "atmospheric_correction",
    "centring_offset",
    "datasheets",
    "distance_accuracy",
    "eccentric_angle",
    "eccentric_direction",
    "eccentric_distance",
    "error_ellipse",
    "from_sets",
    "group_index",
    "height_difference",
    "horizontal_distance",
    "included_angle",
    "mean_direction",
    "mean_zenith",
    "polar_point",
    "vapour_pressure",
]

# Loaded on first use, so that an adjustment can import the error model and nothing else.
_MODULES = (
    "angles",
    "atmosphere",
    "catalogue",
    "centring",
    "distance",
    "instrument",
    "polar",
    "weather",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES:
            found = vars(import_module(f"{__name__}.{module}"))
            if name in found:
                globals()[name] = found[name]
                return found[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
