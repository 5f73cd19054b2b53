"""Where lines and circles cross. Every plane construction is a crossing of two such loci."""

import cmath
import math
from typing import NamedTuple

_PARALLEL = 1e-6
_GRAZING = 1e-3  # loci that touch or just miss are taken to cross this far apart, over the radius


class Ray(NamedTuple):
    origin: complex
    azimuth: float


class Circle(NamedTuple):
    centre: complex
    radius: float


Locus = Ray | Circle


def crossings(first: Locus, second: Locus) -> list[complex]:
    """A ray counts as its whole line here. The caller's check of the misfit rules out the rest."""
    if isinstance(first, Ray):
        return _lines(first, second) if isinstance(second, Ray) else _line_circle(first, second)
    return _line_circle(second, first) if isinstance(second, Ray) else _circles(first, second)


def _lines(first: Ray, second: Ray) -> list[complex]:
    sine = math.sin(first.azimuth - second.azimuth)
    if abs(sine) < _PARALLEL:
        return []
    across = ((second.origin - first.origin) * cmath.rect(1, -second.azimuth)).imag
    return [first.origin + cmath.rect(across / sine, first.azimuth)]


def _line_circle(ray: Ray, circle: Circle) -> list[complex]:
    along = cmath.rect(1, ray.azimuth)
    centre = (circle.centre - ray.origin) / along
    half = math.sqrt(max(circle.radius**2 - centre.imag**2, 0))
    return [ray.origin + along * (centre.real + side * half) for side in (1, -1)]


def _circles(first: Circle, second: Circle) -> list[complex]:
    base = second.centre - first.centre
    length = abs(base)
    smaller = min(first.radius, second.radius)
    if length <= _PARALLEL * smaller:
        return []
    foot = (first.radius**2 - second.radius**2 + length**2) / (2 * length)
    squared = first.radius**2 - foot**2
    half = math.sqrt(squared) if squared > 0 else _GRAZING * smaller
    return [first.centre + base / length * complex(foot, side * half) for side in (1, -1)]
