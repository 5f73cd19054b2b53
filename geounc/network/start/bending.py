"""Bends a long frame onto its control, as the compass rule does for a traverse."""

from statistics import median

import numpy as np

from geounc.network.start.consensus import AGREEMENT
from geounc.network.start.frame import Frame

_FEWEST_POINTS = 3


def bend_onto(places: dict[int, complex], base: Frame) -> dict[int, complex]:
    """Spread the gaps at common points over the others, if most are large against the sights.

    A large gap at only a few is a blunder in the control, which is better left in plain view.
    """
    known, neighbours = base.positions, base.sights.neighbours
    gaps = {point: known[point] - place for point, place in places.items() if point in known}
    if len(gaps) < _FEWEST_POINTS or len(gaps) == len(places):
        return places

    def is_large(point: int) -> bool:
        sights = [abs(places[o] - places[point]) for o in neighbours[point] if o in places]
        return bool(sights) and abs(gaps[point]) > AGREEMENT / 4 * median(sights)

    if 2 * sum(map(is_large, gaps)) <= len(gaps):
        return places
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    # Each free point moves by the mean of its neighbours' moves.
    index = {point: row for row, point in enumerate(places)}
    links = [
        (index[p], index[o]) for p in places if p not in gaps for o in neighbours[p] if o in index
    ]
    rows, columns = np.array(links, dtype=np.intp).reshape(-1, 2).T
    weights = (1 - 1e-9) / np.bincount(rows)[rows]  # short of 1, for parts that reach no control
    means = sparse.csc_array((weights, (rows, columns)), shape=(len(index),) * 2)
    wanted = np.array([gaps.get(point, 0j) for point in places])
    system = sparse.csc_array(sparse.eye_array(len(index)) - means)
    moves = spsolve(system, np.column_stack([wanted.real, wanted.imag])) @ [1, 1j]
    return {point: place + complex(moves[index[point]]) for point, place in places.items()}
