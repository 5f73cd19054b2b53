"""The ways in which a network can move as a whole: shifts, rotations and changes of scale."""

import numpy as np

from geounc.network.tables import NONE, Floats, Indices
from geounc.network.unknowns import Unknowns

SHIFT_EAST, SHIFT_NORTH, SHIFT_UP, ROTATION, TILT_EAST, TILT_NORTH, SCALE, STRETCH_UP = range(8)
_TURN_CIRCLES, _RESCALE_DISTANCES = 8, 9


def point_motions(offsets: Floats, axis: Indices) -> Floats:
    """How far each of the eight motions moves a coordinate, given its point's offset."""
    east, north, up = offsets.T
    zero, one = np.zeros(len(offsets)), np.ones(len(offsets))
    by_axis = np.array(
        [
            [one, zero, zero, north, up, zero, east, zero],
            [zero, one, zero, -east, zero, up, north, zero],
            [zero, zero, one, zero, -east, -north, zero, up],
        ]
    )
    return by_axis[axis, :, np.arange(len(axis))]


def candidate_motions(unknowns: Unknowns, coordinates: Floats, part: Indices) -> Floats:
    """Motions of all unknowns, each connected part moving about its own centre."""
    count = unknowns.coordinate_count
    places = np.nan_to_num(coordinates[unknowns.point])
    sizes = np.maximum(np.bincount(part[:count]), 1)
    centres = np.column_stack([np.bincount(part[:count], each) / sizes for each in places.T])
    motions = np.zeros((unknowns.count, 10))
    motions[:count, :8] = point_motions(places - centres[part[:count]], unknowns.axis)
    motions[unknowns.orientations, _TURN_CIRCLES] = 1
    if unknowns.scale != NONE:
        motions[unknowns.scale, _RESCALE_DISTANCES] = 1
    return motions
