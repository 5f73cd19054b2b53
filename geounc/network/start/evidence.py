"""All that ties one unknown point to known ones, and how well a trial position fits it."""

import math
from cmath import phase
from dataclasses import dataclass
from itertools import chain, islice

from geounc.network.start.consensus import AGREEMENT, wrap
from geounc.network.start.intersections import Circle, Locus, Ray
from geounc.network.start.resection import Fan, arcs, fan_misfits

_LOCI_OF_A_KIND = 5
_SINGULAR = 1e-9


@dataclass(slots=True)
class Evidence:
    rays: list[Ray]
    circles: list[Circle]
    fans: list[Fan]

    def anchors(self) -> list[complex]:
        """The known point behind each misfit."""
        return [each[0] for each in chain(self.rays, self.circles, *self.fans)]

    def loci(self) -> list[Locus]:
        curved = islice(chain.from_iterable(map(arcs, self.fans)), _LOCI_OF_A_KIND)
        circles = {circle.centre: circle for circle in self.circles}.values()
        return [*self.rays[:_LOCI_OF_A_KIND], *islice(circles, _LOCI_OF_A_KIND), *curved]

    def misfits(self, at: complex) -> list[float]:
        """Computed minus measured, in radians or as a part of the length."""
        misfits = [wrap(phase(at - origin) - azimuth) for origin, azimuth in self.rays]
        misfits += [abs(at - centre) / radius - 1 for centre, radius in self.circles]
        for fan in self.fans:
            misfits += fan_misfits(fan, at)
        return misfits

    def refine(self, at: complex, misfits: list[float]) -> tuple[complex, float]:
        """One least-squares step on the evidence that agrees.

        Also returns the geometry's strength: near 1 for a square cut, 0 for none.
        """
        xx = xy = yy = 0.0
        pull = 0j
        for gradient, misfit in self._equations(at, misfits):
            xx += gradient.real**2
            xy += gradient.real * gradient.imag
            yy += gradient.imag**2
            pull -= gradient * misfit
        strength = (xx + yy) / 2 - math.hypot((xx - yy) / 2, xy)
        if strength < _SINGULAR:
            return at, 0.0
        step = complex(yy * pull.real - xy * pull.imag, xx * pull.imag - xy * pull.real)
        step /= xx * yy - xy**2
        if abs(step) > 0.2 * min(abs(at - anchor) for anchor in self.anchors()):
            return at, strength
        return at + step, strength

    def _equations(self, at: complex, misfits: list[float]) -> list[tuple[complex, float]]:
        """Gradient and misfit of each agreeing observation, both scaled to metres."""
        each = iter(misfits)
        equations = []
        for turn, group in ((1j, self.rays), (1, self.circles)):
            for (anchor, _), misfit in zip(group, each, strict=False):
                if abs(misfit) < AGREEMENT:
                    length = abs(at - anchor)
                    equations.append((turn * (at - anchor) / length, misfit * length))
        for fan in self.fans:
            sights = [
                (at - target, misfit)
                for (target, _), misfit in zip(fan, each, strict=False)
                if abs(misfit) < AGREEMENT
            ]
            # The orientation is eliminated by taking off the weighted means.
            weight = sum(abs(sight) ** 2 for sight, _ in sights) or 1.0
            mean_gradient = 1j * sum(sight for sight, _ in sights) / weight
            mean_misfit = sum(abs(sight) ** 2 * misfit for sight, misfit in sights) / weight
            for sight, misfit in sights:
                length = abs(sight)
                gradient = 1j * sight / length - mean_gradient * length
                equations.append((gradient, (misfit - mean_misfit) * length))
        return equations
