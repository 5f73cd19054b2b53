"""The JSON of an adjustment."""

from dataclasses import asdict
from typing import Any

import numpy as np

from geounc.report.observations import observations_json
from geounc.report.outcome import AdjustmentOutcome
from geounc.report.points import pairs_json, points_json


def adjustment_json(outcome: AdjustmentOutcome) -> dict[str, Any]:
    solution = outcome.solution
    names, test = solution.tables.points.names, solution.global_test
    asked = np.array(outcome.pairs, dtype=np.intp).reshape(-1, 2)
    document: dict[str, Any] = {
        "converged": solution.converged,
        "iterations": solution.iterations,
        "dof": solution.dof,
        "defect": solution.defect,
        "sum_of_squares": solution.sum_of_squares,
        "sigma0": solution.sigma0,
        "scaled_by": solution.scaled_by,
        "confidence": solution.tables.settings.confidence,
        "ellipse_factor": solution.confidence_factor(2),
        "global_test": test and asdict(test),
        "scale": solution.scale and {"value": solution.scale, "uncertainty": solution.u_scale},
        "points": points_json(solution),
        "undetermined": {names[point]: why for point, why in solution.undetermined.items()},
        "pairs": pairs_json(solution, np.vstack([asked, solution.neighbours])),
        "observations": observations_json(solution),
        "variance_components": {
            name: asdict(each) | {"applied": solution.reweighted.get(name)}
            for name, each in solution.variance_components.items()
        },
        "budgets": {each.name: each.by_source for each in outcome.budgets},
        "setup_budgets": {each.name: dict(each.by_setup) for each in outcome.budgets},
        "assumptions": dict(outcome.assumptions),
        # The same keys whatever the input was.
        **{key: [] for key in ("closures", "setups", "set_differences", "remarks", "checks")},
        "unchecked_closures": 0,
        "planned": {},
    }
    if outcome.fieldwork is not None:
        from geounc.report.fieldwork import fieldwork_json

        document |= fieldwork_json(outcome.fieldwork, solution)
    if outcome.review is not None:
        from geounc.report.review import review_json

        document |= review_json(outcome.review)
    return document | {"meets_tolerance": outcome.meets_tolerance}
