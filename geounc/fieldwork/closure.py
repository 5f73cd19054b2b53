"""Misclosures of traverses and levelling, beside what the instrument and the job allow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from geounc.errors import InputError
from geounc.fieldwork.blunders import Suspect, find_suspects, parts_of
from geounc.fieldwork.faces import LIMIT_FACTOR
from geounc.fieldwork.links import Linear, Links, Pair, combine
from geounc.fieldwork.propagation import Propagation
from geounc.fieldwork.routes import MOST_ROUTES, find_routes
from geounc.fieldwork.traverse import Traverse, build_traverse, unit
from geounc.network.tables import NONE, NetworkTables

# The ellipse that holds as much in two dimensions as the limit does in one.
_PLANE_FACTOR = math.sqrt(-2 * math.log(math.erfc(LIMIT_FACTOR / math.sqrt(2))))
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Limits:
    """The job's own limits, in metres and radians."""

    angular: float | None = None  # times the root of the number of angles
    linear: tuple[float, float] | None = None  # a constant, and a ratio of the length
    ratio: float | None = None
    levelling: float | None = None  # times the root of the length in kilometres
    set_difference: float | None = None

    def linear_for(self, length: float) -> float | None:
        stated = [self.linear[0] + self.linear[1] * length] if self.linear else []
        return min([*stated, *([length / self.ratio] if self.ratio else [])], default=None)


@dataclass(frozen=True)
class Misclosure:
    """Computed minus known. ``limit`` comes from the error model, ``tolerance`` from the job."""

    value: float
    limit: float
    tolerance: float | None = None

    @property
    def is_within_limit(self) -> bool:
        return abs(self.value) <= self.limit + _ROUNDING

    @property
    def meets_tolerance(self) -> bool:
        return self.tolerance is None or abs(self.value) <= self.tolerance + _ROUNDING


@dataclass(frozen=True)
class Closure:
    """Linear figures hold after the angular misclosure is shared equally among the angles."""

    kind: str  # loop, connecting or levelling
    points: list[str]
    length: float | None
    angles: int = 0
    angular: Misclosure | None = None
    linear: Misclosure | None = None
    along: Misclosure | None = None  # from first to last point; in a loop, along the first leg
    across: Misclosure | None = None  # to the right
    height: Misclosure | None = None
    unbalanced: float | None = None  # the linear misclosure with the angles as observed
    compass: list[complex] = field(default_factory=list)  # north + i·east
    is_placed: bool = True  # False for a loop that no control places and orients
    suspects: list[Suspect] = field(default_factory=list)

    @property
    def ratio(self) -> float | None:
        if self.length is None or self.linear is None or self.linear.value < _ROUNDING:
            return None
        return self.length / self.linear.value

    @property
    def closes_in_plan(self) -> bool:
        return all(each.is_within_limit for each in (self.angular, self.linear) if each)

    @property
    def is_within_limits(self) -> bool:
        return self.closes_in_plan and (self.height is None or self.height.is_within_limit)

    @property
    def meets_tolerance(self) -> bool:
        return all(
            each.meets_tolerance for each in (self.angular, self.linear, self.height) if each
        )


class Closer:
    """Closes the traverses of a network that has its starting values."""

    def __init__(self, tables: NetworkTables, limits: Limits, lengths: Mapping[int, float]) -> None:
        """``lengths`` holds the length of levelled lines, by row."""
        self.links, self.limits, self.lengths = Links(tables), limits, lengths
        self.propagation = Propagation(tables, self.links.used)
        self.names = tables.points.names
        self.unchecked = 0  # routes beyond the limit of effort

    def named(self, names: Sequence[str]) -> Traverse:
        """A traverse as a job lists it, with or without its backsight and foresight."""
        index = {name: row for row, name in enumerate(self.names)}
        if unknown := [name for name in names if name not in index]:
            raise InputError(f'no observation or point list has "{unknown[0]}".')
        if len(names) < 3:
            raise InputError("a traverse needs at least three points.")
        path, known = [index[name] for name in names], self.links.known[:, 0]
        backsight = foresight = None
        if path[0] != path[-1] or path[1] == path[-2]:
            if known[path[:2]].all():
                backsight = path.pop(0)
            if len(path) > 2 and known[path[-2:]].all() and path[0] != path[-1]:
                foresight = path.pop()
        return build_traverse(self.links, path, backsight, foresight)

    def found(self, origins: Sequence[str] = (), most: int | None = None) -> list[Traverse]:
        """A loop with no control starts on the first of ``origins`` that it has."""
        ranks = {name: rank for rank, name in enumerate(origins)}
        links, known = self.links, self.links.known[:, 0]
        ends = links.is_station | known
        legs = [
            (a, b) for a, b in links.legs if ends[a] and ends[b] and not (known[a] and known[b])
        ]
        # A leg that is sighted from one end only has no angle at the other, so it can only close.
        one_way = {
            leg
            for leg in legs
            if not all(links.sights(*way) or known[way[0]] for way in (leg, leg[::-1]))
        }
        control = set(np.flatnonzero(known).tolist())
        routes = find_routes([leg for leg in legs if leg not in one_way], control, sorted(one_way))
        self.unchecked += routes.total - len(routes.paths)
        traverses: list[Traverse] = []
        for path in routes.paths:
            if len(traverses) == most:
                self.unchecked += 1
                continue
            try:
                traverses.append(build_traverse(links, self._as_walked(path, ranks)))
            except InputError:  # angles are missing, so only the adjustment can check these legs
                self.unchecked += 1
        return traverses

    def _as_walked(self, path: list[int], ranks: Mapping[str, int]) -> list[int]:
        if path[0] == path[-1] and not self.links.known[path[0], 0]:
            start = int(np.argmin([ranks.get(self.names[point], len(ranks)) for point in path]))
            path = [*path[start:-1], *path[: start + 1]]
        order = self.links.first_aim[path]
        order = order[order != NONE]
        return path[::-1] if np.sign(np.diff(order)).sum() < 0 else path

    def close(self, traverses: Sequence[Traverse]) -> list[Closure]:
        closures = [self._close(each) for each in traverses]
        cleared = set()
        for traverse, closure in zip(traverses, closures, strict=True):
            if closure.closes_in_plan and closure.across is not None:
                legs, angles = parts_of(traverse)
                cleared |= {*legs, *(angles if closure.angular else ())}
        return [
            closure
            if closure.closes_in_plan or closure.across is None
            else replace(
                closure, suspects=find_suspects(each, self.links, self.propagation, cleared)
            )
            for each, closure in zip(traverses, closures, strict=True)
        ]

    def levelling(self) -> list[Closure]:
        lines = self.links.levelled
        routes = find_routes(lines, set(np.flatnonzero(self.links.known[:, 2]).tolist()))
        runs = [(path, self._climb(lines, path)) for path in routes.paths]
        repeated = [(ends, repeats) for ends, repeats in lines.items() if len(repeats) > 1]
        self.unchecked += routes.total - len(routes.paths) + len(repeated[MOST_ROUTES:])
        for (first, second), repeats in repeated[:MOST_ROUTES]:
            ordered = sorted(repeats, key=lambda each: each.value)
            runs.append(([first, second, first], ordered[-1] - ordered[0]))
        return [self._levelled(path, climb) for path, climb in runs if climb is not None]

    def _levelled(self, path: list[int], climb: Linear) -> Closure:
        shares = {
            row: abs(share)
            for row, share in climb.terms.items()
            if self.links.tables.observations.target[row] >= 0
        }
        length = tolerance = None
        if all(row in self.lengths for row in shares):
            length = sum(self.lengths[row] * share for row, share in shares.items())
            tolerance = self.limits.levelling and self.limits.levelling * math.sqrt(length / 1000)
        names = [self.names[point] for point in path]
        return Closure("levelling", names, length, height=self._judge(climb, tolerance))

    def _climb(self, rises: dict[Pair, list[Linear]], path: list[int]) -> Linear | None:
        steps = [self.links.rise(rises, *ends) for ends in pairwise(path)]
        if path[0] != path[-1]:
            if not self.links.known[[path[0], path[-1]], 2].all():
                return None
            steps.append(self.links.coordinate(path[0], 2) - self.links.coordinate(path[-1], 2))
        return combine((step, 1.0) for step in steps if step) if all(steps) else None

    def _judge(self, function: Linear, tolerance: float | None = None) -> Misclosure:
        return Misclosure(
            function.value, LIMIT_FACTOR * self.propagation.sigma(function), tolerance
        )

    def _close(self, traverse: Traverse) -> Closure:
        links, path, angular = self.links, traverse.path, traverse.angular
        length = sum(leg.value for leg in traverse.legs)
        compass = traverse.compass_rule()
        axis = unit(compass[1 if traverse.is_loop else -1])
        along, across = traverse.misclosure(balanced=True, axis=axis)
        is_whole = traverse.is_loop or traverse.is_oriented
        count = len(traverse.measured_turns)
        allowed = self.limits.angular and self.limits.angular * math.sqrt(count)
        climb = self._climb(links.rises, path)
        origin = complex(links.coordinate(path[0], 1).value, links.coordinate(path[0], 0).value)
        is_placed = traverse.is_oriented or not traverse.is_loop
        return Closure(
            kind="loop" if traverse.is_loop else "connecting",
            points=[self.names[point] for point in path],
            length=length,
            angles=count if angular else 0,
            angular=self._judge(angular, allowed) if angular else None,
            linear=self._linear([along, across] if is_whole else [along], length),
            along=self._judge(along),
            across=self._judge(across) if is_whole else None,
            height=self._judge(climb) if climb else None,
            unbalanced=math.hypot(*(each.value for each in traverse.misclosure(balanced=False))),
            compass=[origin + each for each in compass] if is_placed else compass,
            is_placed=is_placed,
        )

    def _linear(self, parts: list[Linear], length: float) -> Misclosure:
        """The limit is the reach of the error ellipse in the direction of the misclosure."""
        vector = np.array([each.value for each in parts])
        size = float(np.linalg.norm(vector))
        way = vector / size if size else np.eye(len(parts))[0]
        covariance = self.propagation.covariance(parts) + _ROUNDING**2 * np.eye(len(parts))
        sigma = float(way @ np.linalg.pinv(covariance, hermitian=True) @ way) ** -0.5
        factor = _PLANE_FACTOR if len(parts) == 2 else LIMIT_FACTOR
        return Misclosure(size, factor * sigma, self.limits.linear_for(length))
