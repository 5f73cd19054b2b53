"""One design with different instruments or ways of centring."""

from dataclasses import dataclass, replace

import numpy as np

from geounc.models.accuracy import Accuracy
from geounc.network.ellipse import confidence_factor, ellipses
from geounc.planning.design import Design
from geounc.planning.prediction import predict
from geounc.planning.tolerance import CONFIDENCE, Tolerance
from geounc.planning.verdict import judge


@dataclass(frozen=True)
class Alternative:
    """``major`` and ``height`` are the largest over all points, in metres at 95 %.

    ``source`` is the largest in the budget of the ``worst`` point, with its ``share``.
    """

    name: str
    worst: str | None
    major: float | None
    height: float | None
    source: str | None
    share: float | None
    usage: float | None  # the tightest check's share of its limit
    meets_tolerance: bool | None


def try_alternative(
    name: str, accuracy: Accuracy, design: Design, tolerance: Tolerance, sought: list[str]
) -> Alternative:
    solution = predict(replace(design, accuracy=accuracy))
    verdict, covariances = judge(tolerance, solution, sought), solution.precision.covariances
    majors = ellipses(covariances)[0]
    worst = int(majors.argmax())
    shares = solution.precision.point_shares(worst)
    source = max(shares, key=shares.__getitem__) if majors[worst] else None
    height = None
    if solution.adjusted[:, 2].any():
        height = confidence_factor(CONFIDENCE, 1) * float(np.sqrt(covariances[:, 2, 2].max()))
    return Alternative(
        name=name,
        worst=solution.tables.points.names[worst] if source else None,
        major=confidence_factor(CONFIDENCE, 2) * float(majors[worst]) if source else None,
        height=height,
        source=source,
        share=shares[source] / sum(shares.values()) if source else None,
        usage=verdict.usage if verdict.stated else None,
        meets_tolerance=verdict.met,
    )
