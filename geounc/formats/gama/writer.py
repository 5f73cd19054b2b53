"""Writes an adjusted network as gama-local input, so that Gama can check the result."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from xml.sax.saxutils import escape

import numpy as np

from geounc.formats.gama.cartesian import (
    GROUP_NAMES,
    GROUP_OF_KIND,
    Cartesian,
    in_gama_units,
    to_cartesian,
)
from geounc.formats.gama.clusters import arrange
from geounc.formats.gama.grammar import NAMESPACE, SIGHTS
from geounc.formats.gama.values import GON
from geounc.network.selection import listed
from geounc.network.solution import Solution
from geounc.network.tables import Kind, Role

_ELEMENTS = {kind: name for name, kind in SIGHTS.items()} | {Kind.HEIGHT_DIFFERENCE: "dh"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_EXPLANATION = (
    "Reduced by geounc: observations run from mark to mark in a flat space, and the covariances "
    "include the shared errors. The coordinates are the adjusted ones."
)


def write_gama(solution: Solution) -> tuple[bytes, list[str]]:
    """The XML, and a warning for each thing that Gama cannot express."""
    warnings = _about_the_adjustment(solution)
    names = _identifiers(solution, warnings)
    network, bounds = arrange(to_cartesian(solution, warnings), solution.coordinates, warnings)
    groups = _Groups(network, names)
    spans = list(pairwise(bounds.tolist()))
    # Observed coordinates overwrite a point's own, so they come before the points.
    control = sum(groups.name_at(first) == "coordinates" for first, _ in spans)

    tables = solution.tables
    description = "\n".join(filter(None, (tables.presentation.title, _EXPLANATION, *warnings)))
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<gama-local xmlns="{NAMESPACE}">',
        '<network axes-xy="ne" angles="left-handed">',
        f"<description>\n{_text(description)}\n</description>",
        f'<parameters sigma-apr="10" sigma-act="{solution.scaled_by}" '
        f'conf-pr="{tables.settings.confidence}" tol-abs="1e12" '
        f'angular="{400 if tables.presentation.angle_unit == "gon" else 360}"/>',
        "<points-observations>",
        *(line for span in spans[:control] for line in groups.lines(*span)),
        *_points(solution, names),
        *(line for span in spans[control:] for line in groups.lines(*span)),
        "</points-observations>\n</network>\n</gama-local>\n",
    ]
    return "\n".join(lines).encode(), warnings


def _about_the_adjustment(solution: Solution) -> list[str]:
    warnings = []
    if not solution.converged:
        warnings.append("NOT CONVERGED: the coordinates are only the adjustment's last attempt.")
    if np.isnan(solution.tables.observations.value).all():
        warnings.append("This is a plan: the observations are computed from the coordinates.")
    if unused := int((~solution.used).sum()):
        rows = np.flatnonzero(~solution.used)[:4].tolist()
        examples = "; ".join(map(solution.tables.locate, rows)) + "; ..." * (unused > len(rows))
        warnings.append(f"Observations that were not used are not written ({unused}): {examples}")
    return warnings


def _text(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text), {'"': "&quot;"})


def _identifiers(solution: Solution, warnings: list[str]) -> list[str]:
    """The names as attribute text. Gama collapses blanks, which must not merge two points."""
    given = solution.tables.points.names
    taken, identifiers, changed = set(given), [], []
    for name in given:
        plain = " ".join(_NOT_IN_XML.sub("\ufffd", name).split())
        if plain != name or not name:
            while plain in taken or not plain:
                plain += "_"
            taken.add(plain)
            changed.append(f'{name!r} as "{plain}"')
        identifiers.append(_text(plain))
    if changed:
        warnings.append(f"Gama cannot spell some names, so they are written: {listed(changed)}.")
    return identifiers


def _points(solution: Solution, names: list[str]) -> Iterator[str]:
    rows = zip(names, solution.coordinates.tolist(), solution.roles.tolist(), strict=True)
    for name, (east, north, height), roles in rows:
        values, status = "", {"fix": "", "adj": ""}
        for letters, role, value, text in (
            ("xy", roles[0], east, f' x="{north:.7f}" y="{east:.7f}"'),
            ("z", roles[2], height, f' z="{height:.7f}"'),
        ):
            if math.isfinite(value) and role != Role.OUTSIDE:
                values += text
                key = "fix" if role == Role.FIXED else "adj"
                status[key] += letters.upper() if role == Role.DATUM else letters
        if values:
            stated = "".join(f' {key}="{letters}"' for key, letters in status.items() if letters)
            yield f'<point id="{name}"{values}{stated}/>'


class _Groups:
    """Spells runs of rows as the groups of the document."""

    def __init__(self, network: Cartesian, names: list[str]) -> None:
        table = network.table
        self._covariance = in_gama_units(network)
        self._kinds = [Kind(kind) for kind in table.kind.tolist()]
        self._values: list[float] = table.value.tolist()
        self._sigmas: list[float] = np.sqrt(self._covariance.diagonal()).tolist()
        self._station, self._target, self._backsight = (
            [names[point] for point in end.tolist()] for end in table.ends
        )

    def name_at(self, row: int) -> str:
        return GROUP_NAMES[int(GROUP_OF_KIND[self._kinds[row]])]

    def lines(self, first: int, end: int) -> Iterator[str]:
        name, rows = self.name_at(first), range(first, end)
        station = None
        if name == "obs":
            directions = (row for row in rows if self._kinds[row] == Kind.DIRECTION)
            station = self._station[next(directions, first)]
        yield f"<{name}>" if station is None else f'<obs from="{station}">'
        yield from filter(None, (self._element(row, station) for row in rows))
        yield from self._matrix(first, end, required=name in ("coordinates", "vectors"))
        yield f"</{name}>"

    def _element(self, row: int, group_station: str | None) -> str:
        """Empty for a component that the element of an earlier row holds."""
        kind, values = self._kinds[row], self._values
        station, target = self._station[row], self._target[row]
        if kind == Kind.NORTH:
            return f'  <point id="{station}" x="{values[row]:.8f}" y="{values[row + 1]:.8f}"/>'
        if kind == Kind.HEIGHT:
            return f'  <point id="{station}" z="{values[row]:.8f}"/>'
        if kind == Kind.VECTOR_NORTH:
            offsets = 'dx="{:.8f}" dy="{:.8f}" dz="{:.8f}"'.format(*values[row : row + 3])
            return f'  <vec from="{station}" to="{target}" {offsets}/>'
        if kind not in _ELEMENTS:
            return ""
        ends = "" if station == group_station else f' from="{station}"'
        if kind == Kind.ANGLE:
            ends += f' bs="{self._backsight[row]}" fs="{target}"'
        else:
            ends += f' to="{target}"'
        value = f"{values[row] / GON % 400:.9f}" if kind.is_angular else f"{values[row]:.8f}"
        return f'  <{_ELEMENTS[kind]}{ends} val="{value}" stdev="{self._sigmas[row]:.9g}"/>'

    def _matrix(self, first: int, end: int, *, required: bool) -> Iterator[str]:
        covariance, size = self._covariance, end - first
        starts = covariance.indptr[first : end + 1]
        if starts[-1] - starts[0] == size and not required:
            return
        part = slice(starts[0], starts[-1])
        rows = np.repeat(np.arange(size), np.diff(starts))
        offsets = covariance.indices[part] - first - rows
        upper = offsets >= 0
        band = np.zeros((size, offsets.max() + 1))
        band[rows[upper], offsets[upper]] = covariance.data[part][upper]
        yield f'  <cov-mat dim="{size}" band="{offsets.max()}">'
        for row, entries in enumerate(band):
            yield "    " + " ".join([f"{entry:.12g}" for entry in entries[: size - row].tolist()])
        yield "  </cov-mat>"
