"""From a job's ``[plan]`` and its points to a design."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import pairwise

import numpy as np

from geounc.errors import InputError
from geounc.fieldwork.book import ListedPoint
from geounc.fieldwork.control import declare_points
from geounc.fieldwork.names import resolve_aliases
from geounc.formats.job.plan import PlanSection
from geounc.formats.job.schema import Job
from geounc.models.accuracy import EARTH_RADIUS, EXAMPLE_FIGURES, Accuracy
from geounc.network.builder import TableBuilder
from geounc.network.selection import listed
from geounc.network.tables import Kind, Role
from geounc.planning.design import (
    Design,
    Effort,
    PlannedAzimuth,
    PlannedPoint,
    PlannedSetup,
    traverse_setups,
)
from geounc.planning.route import RouteRequest
from geounc.units.text import parse_si

_SAME_SPOT = 0.001  # metres


def planned_points(listed_points: Iterable[ListedPoint]) -> dict[str, PlannedPoint]:
    """With the roles and weights that the adjustment will give them."""
    builder = TableBuilder()
    declare_points(builder, listed_points)
    tables = builder.build()
    points, control = tables.points, tables.observations
    sigmas = np.zeros((len(points.names), 3))
    sigmas[control.station, control.kind - Kind.EAST] = control.sigma
    return {
        name: PlannedPoint(east, north, height, plane, up, (u_east, u_north, u_height), text)
        for name, (east, north, height), plane, up, (u_east, u_north, u_height), text in zip(
            points.names,
            builder.coordinates,
            builder.plane_roles,
            builder.height_roles,
            sigmas.tolist(),
            points.descriptions,
            strict=True,
        )
    }


class DesignReader:
    def __init__(self, job: Job, points: Mapping[str, PlannedPoint]) -> None:
        self.job, self.plan = job, job.plan or PlanSection()
        self._listed = points
        self.points = {name: each for name, each in points.items() if math.isfinite(each.east)}
        self._aliases = resolve_aliases(job.aliases)

    def names(self, key: str, names: Iterable[str]) -> tuple[str, ...]:
        """Points that a key names, each of which needs a position."""
        found = tuple(self._aliases.get(name, name) for name in names)
        for name in (each for each in found if each not in self.points):
            near = get_close_matches(name, self.points, n=1)
            hint = f' Did you mean "{near[0]}"?' if near and name not in self._listed else ""
            raise self._error(
                key,
                f'the point list has no position for "{name}".{hint} A plan needs rough '
                "coordinates of new points too.",
            )
        return found

    def route(self) -> RouteRequest | None:
        if (entry := self.plan.route) is None:
            return None
        back, first, last, ahead = self.names("plan.route", [*entry.start, *entry.end])
        for name in (back, first, last, ahead):
            if not self.points[name].is_known:
                raise self._error("plan.route", f'"{name}" is not control. Give it the role fixed.')
        self._check_sights("plan.route", [(first, back), (last, ahead)])
        return RouteRequest((back, first), (last, ahead), entry.prefix, self.plan.sets)

    def design(self, accuracy: Accuracy, route: RouteRequest | None = None) -> Design:
        """The traverse of a ``route`` is not yet part of it."""
        job, plan, traverses = self.job, self.plan, self._traverses()
        refraction = job.stated_weather().refraction.value
        setups = self._setups(traverses)
        stated_sets = (plan.sets, plan.min_sets, *(each.sets for each in setups))
        max_sets = plan.max_sets or max(Effort.max_sets, *stated_sets)
        if plan.min_sets > max_sets:
            raise self._error("plan.min_sets", f"it is above max_sets = {max_sets}.")
        design = Design(
            points=self.points,
            setups=setups,
            accuracy=accuracy,
            traverses=traverses,
            closing=tuple(tuple(self._aliases.get(n, n) for n in each) for each in job.traverses),
            azimuths=self._azimuths(),
            no_prism=frozenset(self.names("plan.no_prism", plan.no_prism)),
            optional=tuple(dict.fromkeys(self.names("plan.optional", plan.optional))),
            effort=Effort(
                plan.setup_minutes,
                plan.pointing_minutes,
                plan.min_sets,
                max_sets,
                plan.extra_sights,
            ),
            curvature=(1 - refraction) / (2 * EARTH_RADIUS),
            settings=replace(job.settings(), scaled_by="apriori"),
            presentation=job.presentation(),
        )
        used = {*design.observed, *((*route.start, *route.end) if route else ())}
        if not design.setups and not route:
            example = 'traverse = ["A", "B", "1", "2", "C", "D"]'
            raise self._error("plan", f"there is nothing to observe. Add {example}, or setups.")
        self._check_frame(design, used)
        design = replace(design, dimension=self._dimension(used))
        if design.dimension == 2:
            design = replace(design, points={n: p.flattened() for n, p in self.points.items()})
        with job.blame("instrument"):
            check_accuracy(accuracy, design)
        return design

    def _error(self, key: str, cause: str) -> InputError:
        name = ".".join(part for part in key.split(".") if not part.isdigit())
        return InputError(f"{self.job.where(key)}: {name}: {cause}")

    def _check_sights(self, key: str, sights: Iterable[tuple[str, str]]) -> None:
        for station, target in sights:
            here, there = self.points[station], self.points[target]
            if station == target:
                raise self._error(key, f'"{station}" cannot be sighted from itself.')
            if math.hypot(here.east - there.east, here.north - there.north) < _SAME_SPOT:
                self._check_degrees(self.points)
                raise self._error(key, f'"{station}" and "{target}" are on one spot. Move one.')

    def _traverses(self) -> tuple[tuple[str, ...], ...]:
        stated = {f"plan.traverses.{n}": each for n, each in enumerate(self.plan.traverses)}
        if self.plan.traverse:
            stated = {"plan.traverse": self.plan.traverse} | stated
        found = []
        for key, names in stated.items():
            if len(names) < 3:
                raise self._error(key, "it needs a backsight, a station and a foresight at least.")
            found.append(self.names(key, names))
            self._check_sights(key, pairwise(found[-1]))
        return tuple(found)

    def _setups(self, traverses: tuple[tuple[str, ...], ...]) -> tuple[PlannedSetup, ...]:
        """An entry at a station of a traverse extends that setup. Any further one is another."""
        setups = [each for names in traverses for each in traverse_setups(names, self.plan.sets)]
        open_to: dict[str, list[int]] = {}
        for row, setup in enumerate(setups):
            open_to.setdefault(setup.station, []).append(row)
        for number, entry in enumerate(self.plan.setups):
            key = f"plan.setups.{number}"
            station, *targets = self.names(key, [entry.station, *entry.targets])
            self._check_sights(key, ((station, target) for target in targets))
            if len(set(targets)) < len(targets):
                raise self._error(
                    key, f'a target of "{station}" is listed twice. Use sets to repeat.'
                )
            row = open_to[station].pop(0) if open_to.get(station) else len(setups)
            own = [name for each in setups[row : row + 1] for name in each.targets]
            every = tuple(targets if set(own) <= set(targets) else dict.fromkeys(own + targets))
            sets = entry.sets or self.plan.sets
            setups[row : row + 1] = [PlannedSetup(station, every, sets, entry.measure)]
        return tuple(setups)

    def _azimuths(self) -> tuple[PlannedAzimuth, ...]:
        found = []
        for number, entry in enumerate(self.plan.azimuths):
            key = f"plan.azimuths.{number}"
            station, target = self.names(key, [entry.station, entry.target])
            self._check_sights(key, [(station, target)])
            with self.job.blame(key):
                if (sigma := parse_si(entry.uncertainty, "angle")) <= 0:
                    raise InputError("uncertainty: it must be above zero.")
            found.append(PlannedAzimuth(station, target, sigma))
        # Once a planned azimuth is measured, the job lists it with its value as well.
        planned = {frozenset((each.station, each.target)) for each in found}
        for number, given in enumerate(self.job.azimuths):
            key = f"azimuths.{number}"
            station, target = self.names(key, [given.station, given.target])
            self._check_sights(key, [(station, target)])
            with self.job.blame(key):
                sigma = abs(parse_si(given.uncertainty, "angle")) if given.uncertainty else 0.0
            if {station, target} not in planned:
                found.append(PlannedAzimuth(station, target, sigma, is_given=True))
        return tuple(found)

    def _check_degrees(self, names: Iterable[str]) -> None:
        places = np.array([(self.points[name].east, self.points[name].north) for name in names])
        if 1 < np.abs(places).max() <= 180 and 0 < np.ptp(places, axis=0).max() < 0.5:
            raise self._error(
                "points",
                "the coordinates look like longitude and latitude. Project them to a grid.",
            )

    def _check_frame(self, design: Design, used: set[str]) -> None:
        self._check_degrees(used)
        if not any(p.is_known or p.plane_role == Role.DATUM for p in design.points.values()):
            raise self._error(
                "points",
                "no point holds the network in place. Give the control the role fixed, or for a "
                "free network give points the role datum.",
            )

    def _dimension(self, used: set[str]) -> int:
        points = {name: point for name, point in self.points.items() if name in used}
        flat = [name for name, point in points.items() if math.isnan(point.height)]
        held = any(p.height_role != Role.AUTO or p.sigmas[2] for p in points.values())
        stated = self.job.dimension
        if stated == 1:
            raise self._error("dimension", "a plan is made in 2 or 3 dimensions.")
        if stated == 3 and (flat or not held):
            need = (
                f"a rough height for {listed(flat)}" if flat else "a point that is fixed in height"
            )
            raise self._error("dimension", f"a plan in 3 dimensions needs {need}.")
        return stated or (3 if held and not flat else 2)


def check_accuracy(accuracy: Accuracy, design: Design) -> None:
    """A figure of zero would hold the observations exact, so it is refused."""
    setups, unstated = design.setups, accuracy.unstated()
    angles = not setups or any(map(design.measures_angles, setups))
    lengths = not setups or any(design.measures_distance(s, t) for s in setups for t in s.targets)
    needed = {"direction": angles, "zenith": angles and design.dimension == 3, "distance": lengths}
    for key in (key for key in needed if needed[key] and key in unstated):
        raise InputError(
            f'no {key} accuracy is stated. Add {key} = "{EXAMPLE_FIGURES[key]}", or a model.'
        )
