"""Checks finished plane positions against all sights, to tell whether the search went astray."""

from typing import NamedTuple

import numpy as np

from geounc.network.start.consensus import AGREEMENT
from geounc.network.start.fitting import Places
from geounc.network.start.lines import Lines
from geounc.network.tables import NONE, Floats, Kind, Mask, Observations


class Review(NamedTuple):
    """The smaller, the better."""

    unplaced: int
    misfits: int
    is_suspect: bool


def review(table: Observations, lengths: Lines, places: Places, sought: Mask) -> Review:
    """Blunders leave scattered misfits. Where they crowd at one point, it is misplaced."""
    turned = table.take(table.of_kind(Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH))
    computed = np.abs(places[lengths.target] - places[lengths.station])
    misfit = np.concatenate(
        [(computed - lengths.value) / (lengths.value + 1), _angular_misfits(turned, places)]
    )
    is_off = np.abs(misfit) > AGREEMENT
    ends = np.concatenate([lengths.station, turned.station, lengths.target, turned.target])
    off, total = (
        np.bincount(ends, np.tile(each, 2), len(places)) for each in (is_off, np.isfinite(misfit))
    )
    crowded = sought & (off >= 2) & (5 * off >= total)
    return Review(int(np.isnan(places[sought]).sum()), int(is_off.sum()), bool(crowded.any()))


def _angular_misfits(table: Observations, places: Places) -> Floats:
    here = places[table.station]
    zero = np.where(table.backsight == NONE, 1, places[table.backsight] - here)
    turns = (places[table.target] - here) * zero.conjugate() * np.exp(-1j * table.value)
    rows = (table.kind == Kind.DIRECTION) & np.isfinite(turns)
    sets, votes = table.orientation[rows], np.angle(turns[rows])
    mean = np.arctan2(np.bincount(sets, np.sin(votes)), np.bincount(sets, np.cos(votes)))[sets]
    offsets = np.angle(np.exp(1j * (votes - mean)))
    turns[rows] = np.exp(1j * (offsets - Lines.medians(sets, sets, offsets).on(sets, sets)))
    return np.asarray(np.angle(turns))
