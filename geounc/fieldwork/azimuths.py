"""Known azimuths, also those to a far mark that has no position and only orients the circle."""

import math
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass

import numpy as np

from geounc.errors import InputError, place
from geounc.fieldwork.occupations import Occupation
from geounc.network.builder import TableBuilder
from geounc.network.tables import Kind


@dataclass(frozen=True)
class Azimuth:
    station: str
    target: str
    value: float
    sigma: float
    file: str
    line: int


def add_azimuths(builder: TableBuilder, azimuths: Sequence[Azimuth]) -> None:
    for each in azimuths:
        for name in (name for name in (each.station, each.target) if name not in builder.index):
            raise InputError(
                f'{place(each.file, each.line)}: no observation or point list has "{name}".'
            )
        builder.use_file(each.file)
        builder.observe(
            Kind.AZIMUTH, each.station, each.target, each.value, each.sigma, line=each.line
        )


def far_marks(
    azimuths: Sequence[Azimuth], occupations: Sequence[Occupation], placed: Container[str]
) -> dict[str, Azimuth]:
    """By mark: the azimuths to points that one station alone sights, and with no distance."""
    wanted = {each.target: each for each in azimuths if each.target not in placed}
    sighted = set()
    for occupation in occupations if wanted else ():
        wanted.pop(occupation.station, None)
        for pointing in (each for each in occupation.pointings if each.target in wanted):
            sighted.add(pointing.target)
            is_elsewhere = wanted[pointing.target].station != occupation.station
            if is_elsewhere or pointing.slope or pointing.horizontal:
                del wanted[pointing.target]
    return {mark: azimuth for mark, azimuth in wanted.items() if mark in sighted}


class Transfers:
    """Carries a far mark's azimuth over to another target on the same circle.

    The new azimuth holds that target's direction, so the two are correlated.
    """

    def __init__(self, builder: TableBuilder) -> None:
        self._builder = builder
        self._by_direction: dict[int, tuple[float, list[tuple[int, Azimuth, float]]]] = {}

    def add(
        self, azimuth: Azimuth, target: str, row: int, setup: int, turn: float, sigmas: list[float]
    ) -> None:
        """``row`` is the direction to ``target``. ``sigmas`` are its own, then the mark's."""
        self._builder.use_file(azimuth.file)
        added = self._builder.observe(
            Kind.AZIMUTH,
            azimuth.station,
            target,
            (azimuth.value + turn) % math.tau,
            math.hypot(*sigmas, azimuth.sigma),
            setup=setup,
            line=azimuth.line,
        )
        self._by_direction.setdefault(row, (sigmas[0], []))[1].append((added, azimuth, sigmas[1]))

    def correlate(self) -> None:
        """One block for each station, from each row's response to the independent errors."""
        stations: defaultdict[str, dict[int, dict[object, float]]] = defaultdict(dict)
        for row, (sigma, transfers) in self._by_direction.items():
            for added, azimuth, of_mark in transfers:
                stations[azimuth.station][row] = {row: sigma}
                stations[azimuth.station][added] = {
                    row: sigma,
                    added: of_mark,
                    azimuth: azimuth.sigma,
                }
        for responses in stations.values():
            errors = dict.fromkeys(error for each in responses.values() for error in each)
            matrix = np.array([[each.get(e, 0.0) for e in errors] for each in responses.values()])
            self._builder.correlate(list(responses), matrix @ matrix.T)
