"""The covariance of functions of the observations, under the adjustment's own error model."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from geounc.fieldwork.links import Linear
from geounc.network.equations import evaluate
from geounc.network.shared_errors import find_terms
from geounc.network.tables import NONE, Floats, Mask, NetworkTables


class Propagation:
    """Holds how each row in ``used`` responds to each independent error of one sigma."""

    def __init__(self, tables: NetworkTables, used: Mask) -> None:
        rows, table = np.flatnonzero(used), tables.observations.take(used)
        coordinates = tables.points.coordinates
        with np.errstate(invalid="ignore", divide="ignore"):
            linear = evaluate(table, coordinates)
            variance = table.sigma**2
            parts = []
            for term in find_terms(table, tables.setups, len(coordinates)):
                effect = np.nan_to_num(
                    term.coefficients(table, linear, coordinates), posinf=0, neginf=0
                )
                alone = term.identity == NONE
                variance[term.rows[alone]] += effect[alone] ** 2
                parts.append((effect[~alone], rows[term.rows[~alone]], term.identity[~alone]))
        for block in tables.blocks:
            if (kept := used[block.rows]).any():
                members, matrix = block.rows[kept], block.matrix[kept][:, kept]
                variance[np.searchsorted(rows, members)] -= tables.observations.sigma[members] ** 2
                sizes, axes = np.linalg.eigh(matrix)
                root = axes * np.sqrt(np.maximum(sizes, 0))
                own = np.tile(NONE - len(used) - members, len(members))
                parts.append((root.ravel(), np.repeat(members, len(members)), own))
        parts.append((np.sqrt(np.maximum(variance, 0)), rows, NONE - rows))
        effects, places, identities = (np.concatenate(each) for each in zip(*parts, strict=True))
        errors, columns = np.unique(identities, return_inverse=True)
        self._response = csr_array((effects, (places, columns)), shape=(len(used), len(errors)))

    def covariance(self, functions: Sequence[Linear]) -> Floats:
        rows = list({row for each in functions for row in each.terms})
        gradients = np.array([[each.terms.get(row, 0.0) for row in rows] for each in functions])
        response = self._response[np.array(rows, dtype=np.intp)].tocoo()
        _, errors = np.unique(response.col, return_inverse=True)
        effects = np.array(
            [np.bincount(errors, each[response.row] * response.data) for each in gradients]
        )
        return np.asarray(effects @ effects.T, dtype=float)

    def sigma(self, function: Linear) -> float:
        return float(np.sqrt(self.covariance([function])[0, 0]))
