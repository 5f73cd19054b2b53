"""Directions, zenith angles and angles from sets."""

import math
from numbers import Integral
from statistics import NormalDist

import numpy as np

from geounc.errors import InputError
from geounc.models.operands import (
    ANGLE,
    ANGLE_DEVIATION,
    ZENITH,
    Angle,
    random_error,
    with_units,
)
from geounc.uncertainty.coerce import deviation, nominal

_LARGEST_AXIS_ERROR = 0.05  # radians; collimation error grows on steep sights


def within_turn(angle: Angle, start: float = 0.0) -> Angle:
    """Add whole turns to an angle in radians until it lies in the turn from ``start``."""
    # Twice, because a tiny negative angle rounds up to a whole turn.
    return (angle - start) % math.tau % math.tau + start


@with_units(ANGLE, face_one=ANGLE, face_two=ANGLE)
def mean_direction(face_one: Angle, face_two: Angle) -> Angle:
    """The mean of both faces, which is free of collimation error, also across zero."""
    collimation = within_turn(face_two - face_one - math.pi, -math.pi) / 2
    _check_faces(collimation)
    return within_turn(face_one + collimation)


@with_units(ANGLE, face_one=ZENITH, face_two=ZENITH)
def mean_zenith(face_one: Angle, face_two: Angle) -> Angle:
    """The mean of both faces, which is free of index error: Z = Z_I + (400 gon − Z_I − Z_II)/2."""
    index_error = (math.tau - face_one - face_two) / 2
    _check_faces(index_error)
    return face_one + index_error


def _check_faces(half_difference: Angle) -> None:
    if np.any(np.abs(nominal(half_difference)) > _LARGEST_AXIS_ERROR):
        raise InputError(
            "face_one and face_two are too far apart to be the two faces of one target. Give both "
            "as they were read."
        )


@with_units(ANGLE, backsight=ANGLE, foresight=ANGLE)
def included_angle(backsight: Angle, foresight: Angle) -> Angle:
    """The clockwise angle between two directions: β = R_F − R_B, within one turn."""
    return within_turn(foresight - backsight)


@with_units(ANGLE, mean=ANGLE, accuracy=ANGLE_DEVIATION)
def from_sets(
    mean: Angle, accuracy: Angle, sets: int = 1, *, faces: int = 2, label: str = "direction"
) -> Angle:
    """A direction or zenith angle that is the mean of some sets, as a new uncertain value.

    ``accuracy`` is the datasheet's figure, which holds for the mean of both faces (DIN 18723,
    ISO 17123-3). Each pointing is √2 worse, and all of them are independent.
    """
    check_sets(sets, faces)
    pointing = math.sqrt(2) * nominal(accuracy)
    shape = np.broadcast_shapes(np.shape(mean), np.shape(pointing))
    return mean + random_error(
        np.broadcast_to(pointing / math.sqrt(sets * faces), shape), label, "rad"
    )


@with_units(ANGLE, backsight=ANGLE, foresight=ANGLE, accuracy=ANGLE_DEVIATION)
def angle_from_sets(
    backsight: Angle, foresight: Angle, accuracy: Angle, sets: int = 1, *, faces: int = 2
) -> Angle:
    """The angle between two mean directions, each of the datasheet's ``accuracy`` per set.

    Angles to an array of foresights share the error of their one backsight.
    """
    return included_angle(
        from_sets(backsight, accuracy, sets, faces=faces, label="backsight direction"),
        from_sets(foresight, accuracy, sets, faces=faces, label="foresight direction"),
    )


@with_units(ANGLE, accuracy=ANGLE_DEVIATION)
def allowed_set_difference(
    accuracy: Angle, confidence: float | None = None, *, faces: int = 2
) -> Angle:
    """How far the same angle from two sets may differ, for directions of this ``accuracy``.

    The limit is three standard deviations (99.7 %), or what ``confidence`` asks for. Centring
    has no part in it, as it does not change between sets.
    """
    first, second = (angle_from_sets(0, math.pi, accuracy, faces=faces) for _ in range(2))
    return limit_factor(confidence) * deviation(second - first)


def limit_factor(confidence: float | None) -> float:
    if confidence is None:
        return 3.0
    if not 0 < confidence < 1:
        raise InputError(f"confidence: {confidence} is not between 0 and 1. Write it like 0.999.")
    return -NormalDist().inv_cdf((1 - confidence) / 2)


def check_sets(sets: int, faces: int) -> None:
    if not isinstance(sets, Integral) or not 1 <= sets <= 10**6:
        raise InputError(f"sets: {sets} is not a number of sets. Give a whole number from 1.")
    if faces not in (1, 2):
        raise InputError(f"faces: {faces} is neither 1 nor 2.")
