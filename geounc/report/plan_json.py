"""The JSON of a plan."""

from dataclasses import asdict
from typing import Any

import numpy as np

from geounc.planning.closures import ExpectedClosure
from geounc.planning.outcome import PlanOutcome
from geounc.report.encoding import LongList
from geounc.report.numbers import GON
from geounc.report.observations import observations_json
from geounc.report.points import pairs_json, points_json
from geounc.report.review import checks_json

_OF_OBSERVATIONS = ("kind", "station", "target", "sigma", "redundancy", "mdb", "mdb_shift")


def plan_json(outcome: PlanOutcome) -> dict[str, Any]:
    design, solution, found = outcome.design, outcome.solution, outcome.optimisation
    return {
        "meets_tolerance": outcome.verdict.met,
        "minutes": design.minutes,
        "dimension": design.dimension,
        "dof": solution.dof,
        "defect": solution.defect,
        "scaled_by": solution.scaled_by,
        "confidence": solution.tables.settings.confidence,
        "ellipse_factor": solution.confidence_factor(2),
        "points": points_json(solution),
        "budgets": outcome.budgets,
        "undetermined": outcome.undetermined,
        "pairs": pairs_json(solution, np.vstack([outcome.chosen_pairs, solution.neighbours])),
        "setups": [
            {"station": s.station, "targets": s.targets, "sets": s.sets, "measure": s.measure}
            for s in design.setups
        ],
        "blocked": [[each.station, each.target] for each in outcome.blocked],
        "blocked_reasons": [each.reason for each in outcome.blocked],
        "observations": _observations(outcome),
        "checks": checks_json(outcome.verdict),
        "limiting_sources": outcome.limiting_sources,
        "closures": [_closure(each) for each in outcome.closures],
        "closures_omitted": outcome.closures_omitted,
        "route": outcome.route or None,
        "optimisation": found
        and {
            "stated_minutes": found.stated_minutes,
            "proven": found.proven,
            "changes": [asdict(each) for each in found.changes],
        },
        "comparison": [asdict(each) for each in outcome.comparison] or None,
        "simulation": outcome.simulation and asdict(outcome.simulation),
        "assumptions": dict(outcome.assumptions),
    }


def _observations(outcome: PlanOutcome) -> LongList:
    """As in an adjustment, less all that needs a reading."""
    every = observations_json(outcome.solution)

    def rows(at: slice) -> list[dict[str, Any]]:
        return [
            {key: getattr(row, key) for key in _OF_OBSERVATIONS} | {"reason": row.reason}
            for row in every.items(at)
        ]

    return LongList(every.length, rows)


def _closure(closure: ExpectedClosure) -> dict[str, Any]:
    angles = {"angular": closure.angular, "angular_tolerance": closure.angular_tolerance}
    return asdict(closure) | {key: angle and angle * GON for key, angle in angles.items()}
