"""GNSS vectors (G0 to G3), which are earth-centred and so need the job's grid."""

from dataclasses import dataclass, field, replace

import numpy as np

from geounc.errors import InputError
from geounc.formats.starnet.fields import names
from geounc.formats.starnet.records import Record, blame, spell_out
from geounc.formats.starnet.state import State
from geounc.formats.values import number, quoted
from geounc.network.builder import TableBuilder
from geounc.network.equations import VECTOR
from geounc.network.start.search import find_start
from geounc.network.tables import Floats

_ROUNDS = 3


@dataclass
class _Vector:
    record: Record
    station: str
    target: str
    as_covariance: bool
    factors: tuple[float, float]  # on the standard errors, across and up
    triples: list[list[float]] = field(default_factory=list)  # of G1, G2 and G3, in metres

    def covariance(self) -> Floats:
        diagonal, (xy, xz, yz) = np.array(self.triples[1]), self.triples[2]
        off = np.array([[0, xy, xz], [xy, 0, yz], [xz, yz, 0]])
        if self.as_covariance:
            return np.asarray(np.diag(diagonal) + off)
        return np.asarray(np.outer(diagonal, diagonal) * (np.eye(3) + off))


class Vectors:
    def __init__(self, state: State) -> None:
        self._state = state
        self._vectors: list[_Vector] = []
        self._as_covariance: bool | None = None
        self._factors = (1.0, 1.0)

    def read(self, record: Record) -> None:
        if record.code == ".GPS":
            self._option(record.words)
        elif record.code == "G1":
            if self._as_covariance is None:
                raise InputError("put .GPS WEIGHT COVARIANCE or STDERRCORR before the vectors.")
            station, target = names(self._state, record, 2)
            vector = _Vector(record, station, target, self._as_covariance, self._factors)
            vector.triples.append(_triple(record.words[1:]))
            self._vectors.append(vector)
        elif record.code != "G0":
            if not self._vectors or len(self._vectors[-1].triples) + 1 != int(record.code[1]):
                raise InputError(f"{record.code} is out of place. A vector is G1, G2 and G3.")
            self._vectors[-1].triples.append(_triple(record.words))

    def names(self) -> list[str]:
        return [name for vector in self._vectors for name in (vector.station, vector.target)]

    def add_to(self, builder: TableBuilder) -> None:
        """Turn each vector into differences of grid coordinates and heights where it lies."""
        vectors = self._vectors
        if not vectors:
            return
        for vector in vectors:
            if len(vector.triples) < 3:
                raise InputError(f"{vector.record.place}: this vector lacks its G2 and G3 lines.")
        with blame(vectors[0].record):
            self._add(builder)

    def _add(self, builder: TableBuilder) -> None:
        vectors, earth = self._vectors, self._state.earth
        ends = np.array([[builder.point_index(n) for n in (v.station, v.target)] for v in vectors])
        given = np.array(builder.coordinates)
        if np.isnan(given).all(axis=0).any():
            raise InputError("GNSS vectors need a point with coordinates and a height.")
        offsets = np.array([vector.triples[0] for vector in vectors])
        middle = np.nanmedian(given, axis=0)
        starts = np.tile(middle, (len(vectors), 1))
        for _ in range(_ROUNDS):
            found = self._positions(builder, earth.differences(starts, offsets))[ends[:, 0]]
            starts = np.where(np.isnan(found), middle, found)
        differences = earth.differences(starts, offsets)
        moved = [earth.differences(starts, offsets + unit) - differences for unit in np.eye(3)]
        for vector, values, turn in zip(vectors, differences, np.stack(moved, axis=2), strict=True):
            across, up = vector.factors
            turn = np.array([[across], [across], [up]]) * turn
            builder.use_file(vector.record.file)
            rows = _observe(builder, vector, values)
            builder.correlate(rows, turn @ vector.covariance() @ turn.T)

    def _positions(self, builder: TableBuilder, differences: Floats) -> Floats:
        """Starting values from all observations, the vectors among them."""
        tables = builder.build()
        trial = TableBuilder()
        for name in tables.points.names:
            trial.point_index(name)
        for vector, values in zip(self._vectors, differences, strict=True):
            _observe(trial, vector, values)
        own, added = vars(tables.observations), vars(trial.build().observations)
        joined = {name: np.concatenate([own[name], added[name]]) for name in own}
        return find_start(replace(tables, observations=replace(tables.observations, **joined)))

    def _option(self, words: list[str]) -> None:
        action = spell_out(words[0], ("WEIGHT", "FACTOR")) if words else None
        if action == "WEIGHT" and len(words) == 2:
            form = spell_out(words[1], ("COVARIANCE", "STDERRCORR"))
            if form is not None:
                self._as_covariance = form == "COVARIANCE"
                return
        if action == "FACTOR" and len(words) in (1, 2, 4):
            factors = [number(word, "the factor") for word in words[1::2]] or [1.0]
            self._factors = factors[0], factors[-1]
            return
        raise InputError(
            f".GPS {quoted(' '.join(words))} is not read, and could change the result. "
            "Only WEIGHT COVARIANCE, WEIGHT STDERRCORR and FACTOR are."
        )


def _observe(builder: TableBuilder, vector: _Vector, values: Floats) -> list[int]:
    return [
        builder.observe(kind, vector.station, vector.target, value, np.nan, line=vector.record.line)
        for kind, value in zip(VECTOR, values.tolist(), strict=True)
    ]


def _triple(words: list[str]) -> list[float]:
    if len(words) != 3:
        raise InputError(f"a vector's line holds three numbers, but this has {len(words)} entries.")
    return [number(word, "the vector's value") for word in words]
