"""Closures and sets for the JSON of an adjustment, in metres and gon."""

import cmath
from dataclasses import asdict
from typing import Any

from geounc.fieldwork.closure import Closure, Misclosure
from geounc.fieldwork.compass import compare_with_adjustment
from geounc.fieldwork.faces import Scatter
from geounc.fieldwork.setups import ReducedSetup
from geounc.fieldwork.summary import FieldworkSummary
from geounc.network.solution import Solution
from geounc.report.numbers import GON


def fieldwork_json(summary: FieldworkSummary, solution: Solution | None = None) -> dict[str, Any]:
    return {
        "closures": [_closure(each, solution) for each in summary.closures],
        "unchecked_closures": summary.unchecked_routes,
        "setups": [_setup(each) for each in summary.setups],
        "set_differences": [
            {
                "kind": each.kind,
                "points": each.points,
                "file": each.file,
                "lines": each.lines,
                "difference": _scaled(each.difference, each.is_angular),
                "allowed": _scaled(each.allowed, each.is_angular),
                "meets_tolerance": not summary.breaks_tolerance(each),
            }
            for each in summary.wide_sets
        ],
        "remarks": [asdict(each) for each in summary.remarks],
    }


def _scaled(value: float | None, is_angle: bool) -> float | None:
    return None if value is None else float(value) * (GON if is_angle else 1.0)


def _misclosure(part: Misclosure | None, *, is_angle: bool = False) -> dict[str, Any] | None:
    if part is None:
        return None
    return {key: _scaled(value, is_angle) for key, value in asdict(part).items()}


def _closure(closure: Closure, solution: Solution | None) -> dict[str, Any]:
    return {
        "kind": closure.kind,
        "points": closure.points,
        "length": closure.length,
        "angles": closure.angles,
        "angular": _misclosure(closure.angular, is_angle=True),
        **{
            key: _misclosure(getattr(closure, key))
            for key in ("linear", "along", "across", "height")
        },
        "unbalanced": closure.unbalanced,
        "ratio": closure.ratio,
        "within_limits": closure.is_within_limits,
        "meets_tolerance": closure.meets_tolerance,
        "suspects": [
            {
                "kind": each.kind,
                "points": each.points,
                "size": _scaled(each.size, each.kind == "angle"),
            }
            for each in closure.suspects
        ],
        "compass_rule": {
            name: {
                "east": position.imag,
                "north": position.real,
                "shift": abs(shift) if cmath.isfinite(shift) else None,
            }
            for name, position, shift in compare_with_adjustment(closure, solution)
        },
    }


def _precision(scatter: Scatter, stated: float, *, is_angle: bool) -> dict[str, Any]:
    return {
        "achieved": _scaled(scatter.deviation, is_angle),
        "stated": _scaled(stated, is_angle),
        "dof": scatter.dof,
    }


def _setup(setup: ReducedSetup) -> dict[str, Any]:
    occupation, sights, accuracy = setup.occupation, setup.sights, setup.occupation.accuracy
    return {
        "station": occupation.station,
        "file": occupation.file,
        "line": occupation.line,
        "sets": setup.directions.sets,
        "targets": setup.targets,
        "collimation": _scaled(setup.directions.collimation, is_angle=True),
        "index_error": _scaled(sights.index_error, is_angle=True),
        "direction": _precision(setup.directions.scatter, accuracy.direction, is_angle=True),
        "zenith": _precision(sights.zenith_scatter, accuracy.zenith, is_angle=True),
        "distance": _precision(sights.distance_scatter, accuracy.distance_constant, is_angle=False),
    }
