"""Proposes a traverse between two pairs of control points."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from geounc.errors import InputError
from geounc.network.tables import Floats
from geounc.planning.design import Design, Pair, PlannedPoint, traverse_setups
from geounc.planning.prediction import predict
from geounc.planning.site import Site
from geounc.planning.tolerance import Tolerance
from geounc.planning.verdict import judge


@dataclass(frozen=True)
class RouteRequest:
    start: Pair  # the backsight, then the first station
    end: Pair  # the last station, then the foresight
    prefix: str
    sets: int


def best_route(
    design: Design, site: Site, request: RouteRequest, tolerance: Tolerance, optimised: bool
) -> Design:
    """Of the variants that meet the tolerance the quickest, or else the nearest to meeting it.

    The route gets more sets than stated if it needs them, unless the optimiser is to choose them.
    """
    kept, most = len(design.setups), max(request.sets, design.effort.max_sets)

    def merit(variant: Design) -> tuple[float, float, float]:
        verdict = judge(tolerance, predict(variant), variant.sought)
        return verdict.usage if verdict.failures else 0.0, variant.minutes, verdict.usage

    def with_enough_sets(variant: Design) -> Design:
        for sets in range(request.sets, most + 1):
            own = (replace(each, sets=sets) for each in variant.setups[kept:])
            trial = replace(variant, setups=(*design.setups, *own))
            if not merit(trial)[0]:
                break
        return trial

    variants = propose_routes(design, site, request)
    if not optimised:
        return min(map(with_enough_sets, variants), key=merit)
    if len(variants) == 1:
        return variants[0]
    from geounc.planning.optimise.search import optimise

    return min(variants, key=lambda each: merit(optimise(each, site, tolerance).design))


def propose_routes(design: Design, site: Site, request: RouteRequest) -> list[Design]:
    """The design with one more traverse, in a few variants. That traverse is its last."""
    from geounc.planning.paths import find_chains

    first, last = request.start[1], request.end[0]
    for each in site.blocked(design, [(first, request.start[0]), request.end]):
        raise InputError(
            f"the sight {each.station}-{each.target} {each.reason}. Choose other control to "
            "orient the traverse."
        )
    start, end = design.positions([first, last])
    if math.dist(start, end) < 1:
        raise InputError(f'"{first}" and "{last}" are on one spot. A route needs two ends.')
    chains = find_chains(site, start, end)
    if not chains:
        raise InputError(
            f'no chain of sights was found from "{first}" to "{last}". Widen the area, lessen the '
            "clearance or min_sight, or raise max_sight."
        )
    return [_with_traverse(design, request, chain) for chain in chains]


def _with_traverse(design: Design, request: RouteRequest, chain: Floats) -> Design:
    first, last = design.points[request.start[1]], design.points[request.end[0]]
    places = np.vstack([(first.east, first.north), chain, (last.east, last.north)])
    run = np.linalg.norm(np.diff(places, axis=0), axis=1).cumsum()
    # The ground is unknown, so heights rise evenly from one end to the other.
    heights = first.height + (last.height - first.height) * run[:-1] / run[-1]
    unused = (n for k in itertools.count(1) if (n := f"{request.prefix}{k}") not in design.points)
    stations = {
        name: PlannedPoint(east, north, height, description="proposed station")
        for (east, north), height, name in zip(
            chain.tolist(), heights.tolist(), unused, strict=False
        )
    }
    names = (*request.start, *stations, *request.end)
    return replace(
        design,
        points={**design.points, **stations},
        setups=(*design.setups, *traverse_setups(names, request.sets)),
        traverses=(*design.traverses, names),
    )
