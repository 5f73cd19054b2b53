"""Reads a gama-local document into network tables."""

from dataclasses import replace

from geounc.errors import InputError, place
from geounc.formats.gama import grammar, values
from geounc.formats.gama.groups import GroupReader
from geounc.formats.gama.plumb_line import reduce_to_parallel_verticals
from geounc.formats.gama.values import Attributes, ContentError
from geounc.formats.xml import XmlReader, root_name
from geounc.network.tables import NetworkTables, Presentation, Scaling, Settings

_GROUPS = frozenset(("obs", "height-differences", "coordinates", "vectors"))
_WITH_TEXT = frozenset(("description", "cov-mat"))
_CLOSED = _GROUPS | _WITH_TEXT
_SCALINGS: dict[str, Scaling] = {"apriori": "apriori", "aposteriori": "aposteriori"}
_TURNS = {"left-handed": 1.0, "right-handed": -1.0}
_DEFAULT_LATITUDE = 50 * values.GON


def is_gama(data: bytes) -> bool:
    return root_name(data) in grammar.ROOTS


def read_gama(data: bytes, file: str) -> NetworkTables:
    """Read a whole document. ``file`` is the name that messages use."""
    return _Document(file).read(data)


class _Document:
    """Follows the structure, and hands points and observations to a ``GroupReader``."""

    def __init__(self, file: str) -> None:
        self._xml = XmlReader(file)
        self._groups = GroupReader(file)
        self._path = [""]
        self._text: list[str] = []
        self._matrix: tuple[Attributes, int] | None = None  # of the open group, with its line
        self._has_network = False
        self._latitude: float | None = None
        self._settings = Settings(scaled_by="aposteriori")
        self._presentation = Presentation()

    def read(self, data: bytes) -> NetworkTables:
        try:
            self._xml.parse(data, self._start, self._end, self._characters, is_shallow=True)
        except ContentError as fault:
            raise self._xml.error(str(fault)) from None
        tables = self._groups.build()
        del self._groups  # frees the packed rows
        if not len(tables.observations):
            raise self._xml.error("the file ends with no observations.")
        tables.warnings.extend(self._xml.warnings)
        tables = replace(tables, settings=self._settings, presentation=self._presentation)
        if self._latitude is not None:
            return reduce_to_parallel_verticals(tables, self._latitude)
        return tables

    def _start(self, name: str, attributes: Attributes) -> None:
        parent = self._path[-1]
        allowed = grammar.ALLOWED[parent].get(name)
        if allowed is None or not allowed.issuperset(attributes):
            raise ContentError(grammar.explain_fault(parent, name, attributes))
        if self._matrix is not None:
            raise ContentError(f"<{name}> follows <cov-mat>, which must come last in its group.")
        self._path.append(name)
        if name in grammar.SIGHTS:
            self._groups.sight(name, attributes, self._xml.line)
        elif name in _GROUPS:
            self._groups.open_group(attributes)
        elif name == "point" and parent == "coordinates":
            self._groups.observed_point(attributes, self._xml.line)
        elif name == "point":
            self._groups.point(attributes)
        elif name == "dh":
            self._groups.height_difference(attributes, self._xml.line)
        elif name == "vec":
            self._groups.vector(attributes, self._xml.line)
        else:
            self._start_structure(name, attributes)

    def _start_structure(self, name: str, attributes: Attributes) -> None:
        if name == "cov-mat":
            self._matrix = attributes, self._xml.line
        elif name == "points-observations":
            self._groups.set_defaults(attributes)
        elif name == "parameters":
            self._parameters({key: text.strip() for key, text in attributes.items()})
        elif name == "network":
            self._network(attributes)
        elif attributes.get("xmlns", grammar.NAMESPACE) != grammar.NAMESPACE:
            raise ContentError(f'xmlns must be "{grammar.NAMESPACE}", or be left out.')

    def _characters(self, text: str) -> None:
        if self._path[-1] in _WITH_TEXT:
            self._text.append(text)
        elif not text.isspace():
            raise ContentError(
                f'the text "{text.strip()[:40]}" cannot stand in <{self._path[-1]}>.'
            )

    def _end(self, name: str) -> None:
        self._path.pop()
        if name not in _CLOSED:
            return
        if name == "description":
            title = self._take_text().strip().partition("\n")[0].strip()
            self._presentation = replace(
                self._presentation, title=self._presentation.title or title
            )
        elif name != "cov-mat":
            self._close_group(name)

    def _take_text(self) -> str:
        text, self._text = "".join(self._text), []
        return text

    def _close_group(self, group: str) -> None:
        if self._matrix is not None:
            (attributes, line), self._matrix = self._matrix, None
            try:
                self._groups.covariance(attributes, self._take_text())
            except ContentError as fault:
                raise InputError(f"{place(self._xml.file, line)}: {fault}") from None
        if self._groups.unweighted is not None:
            name, line = self._groups.unweighted
            if name in grammar.SIGHTS:
                fix = f"Give stdev, or {grammar.DEFAULT_DEVIATIONS[name]} in <points-observations>."
            else:
                fix = "Give stdev or dist." if name == "dh" else f"End <{group}> with a <cov-mat>."
            raise InputError(
                f"{place(self._xml.file, line)}: <{name}> has no standard deviation above zero. "
                + fix
            )

    def _network(self, attributes: Attributes) -> None:
        if self._has_network:
            raise ContentError("a second <network> begins. A file holds one.")
        self._has_network = True
        self._groups.axes = values.Axes.parse(attributes.get("axes-xy", "ne"))
        turn = _TURNS.get(attributes.get("angles", "left-handed").strip())
        if turn is None:
            raise ContentError('angles must be "left-handed" (clockwise) or "right-handed".')
        self._groups.turn = turn
        north_first = self._groups.axes.components[0][0] == 1
        self._presentation = replace(self._presentation, axis_order="NE" if north_first else "EN")

    def _parameters(self, attributes: Attributes) -> None:
        if text := attributes.get("sigma-apr"):
            self._groups.sigma_apr = values.positive(text, "sigma-apr")
        if text := attributes.get("sigma-act"):
            if text not in _SCALINGS:
                raise ContentError(f'sigma-act="{text}" must be "apriori" or "aposteriori".')
            self._settings = replace(self._settings, scaled_by=_SCALINGS[text])
        if text := attributes.get("conf-pr"):
            confidence = values.number(text, "conf-pr")
            if not 0 < confidence < 1:
                raise ContentError(f'conf-pr="{text}" must lie between 0 and 1, such as 0.95.')
            self._settings = replace(self._settings, confidence=confidence)
        if text := attributes.get("angular") or attributes.get("angles"):
            if text not in ("360", "400"):
                raise ContentError(f'angular="{text}" must be 400 or 360.')
            unit = "dms" if text == "360" else "gon"
            self._presentation = replace(self._presentation, angle_unit=unit)
        if text := attributes.get("latitude"):
            self._latitude = values.angle(text, "latitude")[0]
        elif attributes.get("ellipsoid") and self._latitude is None:
            self._latitude = _DEFAULT_LATITUDE
