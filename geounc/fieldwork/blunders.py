"""Asks which single leg or angle of a traverse would explain its misclosure."""

import cmath
from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geounc.fieldwork.links import Links, pair
from geounc.fieldwork.propagation import Propagation
from geounc.fieldwork.traverse import Traverse, unit
from geounc.network.tables import Floats

_AS_GOOD = 6.0  # in χ²: a suspect that fits only this much worse cannot be ruled out
_MOST = 3

Part = tuple[int, ...]
"""A leg's two points, or a station and the two that it sights."""


@dataclass(frozen=True)
class Suspect:
    kind: str  # leg, angle or scale
    points: tuple[str, ...]
    size: float  # observed minus true: metres, radians or a ratio
    disagreement: float | None = None  # between a leg's own distances, if too large


def parts_of(traverse: Traverse) -> tuple[list[Part], list[Part]]:
    """The legs, and for each turn the angle that it stands for."""
    path = traverse.path
    before, after = (path[-2], path[1]) if traverse.is_loop else (-1, -1)
    corners = zip(path, [before, *path], [*path[1:], after], strict=False)
    angles: list[Part] = [(station, *pair(back, fore)) for station, back, fore in corners]
    return [pair(*ends) for ends in pairwise(path)], angles[: len(traverse.turns)]


def find_suspects(
    traverse: Traverse, links: Links, propagation: Propagation, cleared: Container[Part]
) -> list[Suspect]:
    """The likeliest first. ``cleared`` holds the parts of traverses that close well."""
    functions = [*traverse.misclosure(balanced=False), *filter(None, [traverse.angular])]
    observed = np.array([each.value for each in functions])
    weight = np.linalg.pinv(propagation.covariance(functions), rcond=1e-15, hermitian=True)
    total = float(observed @ weight @ observed)
    fits = []
    for kind, part, signature in _signatures(traverse):
        effect = signature[: len(observed)]
        strength = effect @ weight @ effect
        if part not in cleared and strength > 0:
            size = float(effect @ weight @ observed / strength)
            fits.append((total - size**2 * strength, kind, part, size))
    fits.sort()
    if not fits or fits[0][0] > max(2 * _AS_GOOD, 0.02 * total) or fits[0][0] > total / 2:
        return []
    # The covariance is itself wrong by the blunder's relative size, which blurs the ranking.
    close = [fit for fit in fits if fit[0] <= 2 * fits[0][0] + _AS_GOOD]
    names = links.tables.points.names
    order = {point: number for number, point in reversed(list(enumerate(traverse.path)))}
    suspects = [
        Suspect(
            kind,
            tuple(
                names[each]
                for each in (sorted(part, key=order.__getitem__) if kind == "leg" else part[:1])
            ),
            size,
            _disagreement(links, propagation, part) if kind == "leg" else None,
        )
        for _, kind, part, size in close[: 20 * _MOST]
    ]
    return [each for each in suspects if each.disagreement][:_MOST] or suspects[:_MOST]


def _signatures(traverse: Traverse) -> Iterator[tuple[str, Part, Floats]]:
    """What a unit error in each part does to the misclosures in north, east and azimuth."""
    points, (legs, angles) = traverse.run(balanced=False), parts_of(traverse)
    for part, (first, second) in zip(legs, pairwise(points), strict=True):
        yield "leg", part, _vector(unit(second - first), 0)
    # A wrong angle swings the rest of the traverse about its station, along a chord.
    swing = traverse.angular.value if traverse.angular else 0.0
    chord = (1 - cmath.rect(1, -swing)) / swing if abs(swing) > 1e-6 else 1j
    for number in traverse.measured_turns:
        yield "angle", angles[number], _vector(chord * (points[-1] - points[number]), 1)
    if not traverse.is_loop and len(legs) > 1:
        yield "scale", (), _vector(points[-1], 0)


def _vector(shift: complex, turn: float) -> Floats:
    return np.array([shift.real, shift.imag, turn])


def _disagreement(links: Links, propagation: Propagation, leg: Part) -> float | None:
    repeats = sorted(links.legs[leg[0], leg[1]], key=lambda each: each.value)
    spread = repeats[-1] - repeats[0]
    return spread.value if spread.value > 5 * propagation.sigma(spread) > 0 else None
