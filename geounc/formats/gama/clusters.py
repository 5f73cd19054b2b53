"""Sorts rows into Gama's groups, each of which has one covariance matrix and one orientation."""

from dataclasses import replace

import numpy as np
from scipy.sparse import block_diag, csr_array
from scipy.sparse.csgraph import connected_components

from geounc.formats.gama.cartesian import GROUP_NAMES, GROUP_OF_KIND, Cartesian
from geounc.linalg.arrays import diagonal_matrix, structure
from geounc.network.tables import NONE, Floats, Indices, Kind, Observations

# The components that Gama wants together, in its order: x is north.
_TOGETHER = (
    (Kind.VECTOR_NORTH, Kind.VECTOR_EAST, Kind.VECTOR_UP),
    (Kind.NORTH, Kind.EAST),
)
_NO_WEIGHT = 100.0**2  # m²


def arrange(
    network: Cartesian, coordinates: Floats, warnings: list[str]
) -> tuple[Cartesian, Indices]:
    """The rows in the order of writing, and where each group starts and the last one ends."""
    network, element = _completed(network, coordinates, warnings)
    labels = _labels(network, element)
    network, kept = _one_set_each(network, labels)
    table, labels, element = network.table, labels[kept], element[kept]
    rank = np.zeros(len(Kind), dtype=np.intp)
    for kinds in _TOGETHER:
        rank[list(kinds)] = range(len(kinds))
    order = np.lexsort((rank[table.kind], element, labels, GROUP_OF_KIND[table.kind]))
    arranged = Cartesian(table.take(order), csr_array(network.covariance[order][:, order]))
    return arranged, np.flatnonzero(np.diff(labels[order], prepend=NONE, append=NONE))


def _completed(
    network: Cartesian, coordinates: Floats, warnings: list[str]
) -> tuple[Cartesian, Indices]:
    """Fill up vectors and positions. Also returns the first row of each row's XML element."""
    table = network.table
    element = np.arange(len(table))
    fillers: list[tuple[int, Kind]] = []
    for kinds in _TOGETHER:
        elements: list[dict[int, int]] = []
        latest: dict[tuple[int, int], dict[int, int]] = {}
        for row in np.flatnonzero(table.of_kind(*kinds)).tolist():
            ends, kind = (table.station[row], table.target[row]), table.kind[row]
            if ends not in latest or kind in latest[ends]:
                elements.append({})
                latest[ends] = elements[-1]
            latest[ends][kind] = row
        for rows in elements:
            element[list(rows.values())] = first = min(rows.values())
            fillers += [(first, kind) for kind in kinds if kind not in rows]
    if not fillers:
        return network, element

    models, missing = np.array(fillers).T
    is_vector = missing < Kind.EAST
    axis = missing - np.where(is_vector, Kind.VECTOR_EAST, Kind.EAST)
    start, end = (coordinates[each[models], axis] for each in (table.station, table.target))
    value = np.where(is_vector, end - start, start)
    if count := np.isfinite(value).sum():
        warnings.append(
            f"Gama wants whole vectors and positions. {count} missing components were filled in "
            "with almost no weight, and Gama counts them as degrees of freedom."
        )
    rows_from = np.append(np.arange(len(table)), models)
    table = replace(
        table.take(rows_from),
        kind=np.append(table.kind, missing),
        value=np.append(table.value, np.nan_to_num(value)),
    )
    parts = [network.covariance, diagonal_matrix(np.full(len(fillers), _NO_WEIGHT))]
    return Cartesian(table, csr_array(block_diag(parts))), element[rows_from]


def _labels(network: Cartesian, element: Indices) -> Indices:
    """Equal for rows that must share a group, or that read well in one."""
    table, covariance = network.table, network.covariance
    rows = np.arange(len(table))
    directions = np.flatnonzero(table.kind == Kind.DIRECTION)
    leader = element.copy()
    leader[directions] = _first_of(directions, table.orientation[directions])
    graph = structure(covariance) + csr_array(
        (np.ones(len(rows)), (rows, leader)), covariance.shape
    )
    labels = connected_components(graph, directed=False)[1].astype(np.intp)

    group = GROUP_OF_KIND[table.kind]
    is_sight = group == GROUP_NAMES.index("obs")
    follows = np.bincount(labels)[labels] == 1
    follows[1:] &= (np.diff(group) == 0) & ((np.diff(table.station) == 0) | ~is_sight[1:])
    return labels[np.maximum.accumulate(np.where(follows, 0, rows))]


def _first_of(rows: Indices, keys: Indices) -> Indices:
    """For each of the rows, the first one that has its key."""
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first][inverse]


def _one_set_each(network: Cartesian, labels: Indices) -> tuple[Cartesian, Indices]:
    """Turn a group's further direction sets into correlated angles, which say the same.

    Also returns the rows that remain.
    """
    table = network.table
    directions = np.flatnonzero(table.kind == Kind.DIRECTION)
    opening = _first_of(directions, labels[directions])
    further = directions[table.orientation[directions] != table.orientation[opening]]
    if not len(further):
        return network, np.arange(len(table))
    back = np.full(len(table), NONE)
    back[further] = _backsights(table, further)
    turned = np.flatnonzero(back != NONE)
    kept = np.setdiff1d(np.arange(len(table)), np.setdiff1d(further, turned))
    entries = np.append(np.ones(len(kept)), np.full(len(turned), -1.0))
    places = np.searchsorted(kept, np.append(kept, turned)), np.append(kept, back[turned])
    differences = csr_array((entries, places), shape=(len(kept), len(table)))
    is_angle = back[kept] != NONE
    angles = replace(
        table.take(kept),
        kind=np.where(is_angle, Kind.ANGLE, table.kind[kept]),
        backsight=np.where(is_angle, table.target[back[kept]], table.backsight[kept]),
        value=differences @ table.value,
    )
    return Cartesian(angles, csr_array(differences @ network.covariance @ differences.T)), kept


def _backsights(table: Observations, rows: Indices) -> Indices:
    """The row that each direction is turned from, which has another target; NONE for the first."""
    sets = table.orientation[rows]
    back = _first_of(rows, sets)
    repeats = table.target[rows] == table.target[back]
    other_of_set = np.full(sets.max() + 1, NONE)
    other_of_set[sets[~repeats]] = rows[~repeats]
    return np.where(rows == back, NONE, np.where(repeats, other_of_set[sets], back))
