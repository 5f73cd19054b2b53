"""Points and oriented directions in one coordinate frame: the control's, or a local one."""

import math
from cmath import phase, rect
from collections import defaultdict
from itertools import islice

from geounc.network.start.consensus import AGREEMENT, Trust, largest_cluster
from geounc.network.start.evidence import Evidence
from geounc.network.start.intersections import Circle, Ray
from geounc.network.start.locate import Fix, locate
from geounc.network.start.polar import polar_fix
from geounc.network.start.sights import Bundle, Sights

_MOST_ANCHORS = 24


class Frame:
    """A frame begun without a length is not ``scaled``, and ignores lengths. One begun without a
    direction is not ``handed``: it may be a mirror image, and ignores directions."""

    def __init__(self, sights: Sights, *, scaled: bool = True, handed: bool = True) -> None:
        self.sights = sights
        self.scaled = scaled
        self.handed = handed
        self.positions: dict[int, complex] = {}
        self.orientations: dict[Bundle, float] = {}
        self.azimuths: defaultdict[int, dict[int, float]] = defaultdict(dict)
        """For each target, the azimuth to it from each station that has an oriented bundle."""

    def orient(self, bundle: Bundle, orientation: float) -> None:
        self.orientations[bundle] = orientation
        for target, direction in bundle.directions.items():
            self.azimuths[target].setdefault(bundle.station, direction + orientation)

    def unoriented(self, station: int) -> list[Bundle]:
        if not self.handed:
            return []
        return [b for b in self.sights.bundles.get(station, ()) if b not in self.orientations]

    def find_orientation(self, bundle: Bundle) -> tuple[float, Trust] | None:
        """Orient a bundle at a placed station.

        Coordinates help to outvote a blunder, but the value comes from reciprocal directions where
        there are any. Errors of position then never feed back into the orientation.
        """
        station, positions = bundle.station, self.positions
        here, incoming = positions[station], self.azimuths[station]
        votes, weights = [], []
        if incoming.keys().isdisjoint(bundle.directions) and self._awaits_reciprocal(bundle):
            return None
        for target, direction in bundle.directions.items():
            if target in incoming:
                votes.append(incoming[target] + math.pi - direction)
                weights.append(1e12)
            elif target in positions and (sight := positions[target] - here):
                votes.append(phase(sight) - direction)
                weights.append(abs(sight) ** 2)
        if len(votes) < 2:
            return (votes[0], Trust.UNCHECKED) if votes else None
        cluster = largest_cluster(votes, AGREEMENT, math.tau)
        mean = sum(weights[i] * vote for i, vote in cluster) / sum(weights[i] for i, _ in cluster)
        return mean, Trust.CONFIRMED if 2 * len(cluster) > len(votes) else Trust.DOUBTFUL

    def find_position(self, point: int) -> Fix | None:
        legs = self._legs(point)
        if len(legs) > 1 or (legs and not self._has_two_anchors(point)):
            fix = polar_fix(legs)
            if fix is not None:
                return fix
        return locate(self.evidence(point)) if self._has_two_anchors(point) else None

    def evidence(self, point: int) -> Evidence:
        positions, lengths = self.positions, self.sights.lengths
        rays = [Ray(positions[s], a) for s, a in self.azimuths[point].items() if s in positions]
        circles = []
        for other, length in lengths[point].items() if self.scaled else ():
            if other in positions:
                circles.append(Circle(positions[other], length))
                if abs(lengths[other][point] / length - 1) > AGREEMENT / 10:  # else no new evidence
                    circles.append(Circle(positions[other], lengths[other][point]))
        fans = [
            [(positions[t], value) for t, value in bundle.directions.items() if t in positions]
            for bundle in self.sights.bundles[point]
            if self.handed and not (bundle.from_north and bundle in self.orientations)
        ]
        return Evidence(
            rays[:_MOST_ANCHORS],
            circles[:_MOST_ANCHORS],
            [fan[:_MOST_ANCHORS] for fan in fans if len(fan) > 1],
        )

    def north(self) -> float | None:
        """The rotation that would bring this frame's azimuths to the observed ones."""
        positions = self.positions
        votes = [
            azimuth - phase(positions[target] - here)
            for station, here in positions.items()
            for bundle in self.sights.bundles.get(station, ())
            if bundle.from_north
            for target, azimuth in bundle.directions.items()
            if target in positions
        ]
        cluster = largest_cluster(votes, AGREEMENT, math.tau)
        return sum(vote for _, vote in cluster) / len(cluster) if cluster else None

    def _awaits_reciprocal(self, bundle: Bundle) -> bool:
        """Whether a target is about to be oriented by a reciprocal direction, and sights back."""
        return any(
            bundle.station in other.directions
            and not self.azimuths[target].keys().isdisjoint(other.directions)
            for target in bundle.directions
            if target in self.positions
            for other in self.unoriented(target)
        )

    def _legs(self, point: int) -> list[tuple[complex, complex]]:
        positions, lengths = self.positions, self.sights.lengths
        measured = lengths[point] if self.scaled else {}
        return [
            (positions[station], rect(lengths[station][point], azimuth))
            for station, azimuth in self.azimuths[point].items()
            if station in measured and station in positions
        ]

    def _has_two_anchors(self, point: int) -> bool:
        placed = filter(self.positions.__contains__, self.sights.neighbours[point])
        return next(islice(placed, 1, None), None) is not None
