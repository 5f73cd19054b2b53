"""Closed formulas that the propagated results are checked against."""

import math

GON = math.pi / 200
ARCSEC = math.pi / 648_000


def instrument_centring_in_angle(sigma, first, second, angle):
    """STAR*NET manual, appendix C.4."""
    third_squared = (first - second) ** 2 + 4 * first * second * math.sin(angle / 2) ** 2
    return sigma * math.sqrt(third_squared) / (first * second)


def target_centring_in_angle(sigma, first, second):
    return sigma * math.hypot(first, second) / (first * second)


def height_on_a_sphere(slope, zenith, k, radius):
    """Exact geometry: the sight is an arc of curvature k·sin z/R, and its chord dips by half."""
    chord_zenith = zenith + math.asin(k * slope * math.sin(zenith) / (2 * radius))
    level, up = slope * math.sin(chord_zenith), radius + slope * math.cos(chord_zenith)
    return radius * math.atan2(level, up), math.hypot(level, up) - radius
