"""Error ellipses, and the factors that take them to a confidence level."""

import math

import numpy as np

from geounc.network.tables import Floats


def ellipses(covariances: Floats) -> tuple[Floats, Floats, Floats]:
    """Standard semi-axes and the major one's azimuth in [0, π), from east-north covariances."""
    east, north, both = covariances[..., 0, 0], covariances[..., 1, 1], covariances[..., 0, 1]
    mean, spread = (east + north) / 2, np.hypot((north - east) / 2, both)
    major, minor = (np.sqrt(np.maximum(mean + sign * spread, 0)) for sign in (1, -1))
    return major, minor, np.arctan2(2 * both, north - east) / 2 % np.pi


def confidence_factor(confidence: float, dimension: int, dof: float | None = None) -> float:
    """The multiplier of standard semi-axes. Give ``dof`` if the variance factor is estimated."""
    if dimension == 2 and dof is None:
        return math.sqrt(-2 * math.log1p(-confidence))
    from scipy.special import chdtri, fdtri

    if dof is None:
        return math.sqrt(chdtri(dimension, 1 - confidence))
    return math.sqrt(dimension * fdtri(dimension, dof, confidence))
