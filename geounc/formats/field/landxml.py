"""The raw observations and points of a LandXML file."""

from collections.abc import Iterator

from geounc.errors import InputError, UnitError
from geounc.fieldwork.book import FieldBook
from geounc.formats import values
from geounc.formats.field.recorder import Recorder
from geounc.formats.values import quoted
from geounc.formats.xml import Element

_ANGLE_UNITS = {
    "radians": "rad",
    "grads": "gon",
    "decimal degrees": "deg",
    "decimal dd.mm.ss": "dms",
}
_LENGTH_UNITS = {
    "meter": "m",
    "millimeter": "mm",
    "centimeter": "cm",
    "kilometer": "km",
    "foot": "ft",
    "ussurveyfoot": "us-ft",
}


class LandXml(Recorder):
    format = "LandXML"

    direction_unit: str | None = None

    def read(self, root: Element) -> FieldBook:
        self.axis_order = "NE"
        self.stations = {
            each.attributes.get("id", ""): each for each in _descendants(root, "InstrumentSetup")
        }
        self.backsights: dict[str, Element] = {}
        self.names = {key: _station_name(each) for key, each in self.stations.items()}
        self.opened: tuple[str, int] | None = None
        with self.reading():
            for units in root.find_all("Units"):
                for system in units.children:
                    self._units(system)
            for project in root.find_all("Project"):
                self.title = project.attributes.get("name", "")
            for key, station in self.stations.items():
                if backsight := station.find("Backsight"):
                    self.backsights[key] = backsight
            self._walk(root, "")
        return self.finish()

    def _units(self, system: Element) -> None:
        self.line = system.line
        # Radians are the schema's default.
        self.angle_unit = _unit(system, "angularUnit", "radians", _ANGLE_UNITS)
        angular = system.attributes.get("angularUnit", "radians")
        self.direction_unit = _unit(system, "directionUnit", angular, _ANGLE_UNITS)
        self.length_unit = _unit(system, "linearUnit", "", _LENGTH_UNITS)

    def _walk(self, parent: Element, setup_id: str) -> None:
        """A setup may be named by the observation, its group, or only the group's backsight."""
        for element in parent.children:
            self.line = element.line
            own_id = element.attributes.get("setupID", setup_id)
            match element.name:
                case "RawObservation":
                    if element.attributes.get("status") != "deleted":
                        self._sighting(element, own_id)
                case "Backsight":
                    self.backsights[own_id] = element
                    setup_id = own_id if parent.name == "ObservationGroup" else setup_id
                case "InstrumentSetup":
                    self._walk(element, element.attributes.get("id", ""))
                case "CgPoint" | "ControlPoint":
                    self._store(element.attributes.get("name", ""), element)
                case "InstrumentPoint":
                    self._store(self.names.get(setup_id, ""), element)
                case "ReducedObservation" | "GPSVector" | "GPSPosition":
                    self.note(f"{element.name} elements are not read.")
                case _:
                    self._walk(element, own_id)

    def _store(self, name: str, point: Element) -> None:
        texts = [*point.text.split(), "", "", ""][:3]
        keyed_in = point.name == "ControlPoint" or point.attributes.get("pntSurv") == "control"
        self.store(name, self.coordinates(texts), _description(point), keyed_in=keyed_in)

    def _occupy(self, setup_id: str) -> None:
        if not setup_id and len(self.stations) == 1:
            setup_id = next(iter(self.stations))
        if setup_id not in self.stations:
            raise InputError(
                f"setupID {quoted(setup_id)} leads to no InstrumentSetup. Add it or correct the ID."
            )
        backsight = self.backsights.get(setup_id)
        if self.opened == (setup_id, id(backsight)):
            return
        self.opened = (setup_id, id(backsight))
        station = self.stations[setup_id]
        self.line = station.line
        height = self.length(station.attributes.get("instrumentHeight", ""), "instrumentHeight")
        self.open_setup(self.names[setup_id], height)
        if backsight:
            self.line = backsight.line
            circle = self.angle(backsight.attributes.get("circle", ""), "circle")
            name = _point_name(backsight.find("BacksightPoint"))
            self.set_backsight(name, self._azimuth(backsight), circle)

    def _sighting(self, element: Element, setup_id: str) -> None:
        self._occupy(setup_id)
        self.line = element.line
        given = element.attributes
        point = element.find("TargetPoint")
        sighting = self.sighting(
            _point_name(point, self.names.get(given.get("targetSetupID", "?")))
        )
        sighting.hz = self.angle(given.get("horizAngle", ""), "horizAngle")
        if sighting.hz is None and (azimuth := self._azimuth(element)) is not None:
            sighting.hz, sighting.is_azimuth = azimuth, True
            sighting.circle = self.circle("azimuth")
        sighting.zenith = self.angle(given.get("zenithAngle", ""), "zenithAngle")
        sighting.slope = self.distance(given.get("slopeDistance", ""), "slopeDistance")
        sighting.horizontal = self.distance(given.get("horizDistance", ""), "horizDistance")
        sighting.height_difference = self.length(given.get("vertDistance", ""), "vertDistance")
        sighting.target_height = self.length(given.get("targetHeight", ""), "targetHeight")
        sighting.face = {"true": 1, "false": 2}.get(given.get("directFace", ""))
        sighting.is_backsight |= given.get("purpose") == "backsight"
        if point and (description := _description(point)) != sighting.target:
            sighting.description = description
        offsets = element.find("OffsetVals")
        if offsets and any(text.strip("-0. ") for text in offsets.attributes.values()):
            sighting.is_offset = True
            self.note_offset()
        self.add(sighting)

    def _azimuth(self, element: Element) -> float | None:
        text = element.attributes.get("azimuth", "")
        if self.direction_unit is None:
            return self.angle(text, "azimuth")
        return values.angle(text, self.direction_unit, "azimuth")


def _descendants(parent: Element, name: str) -> Iterator[Element]:
    for child in parent.children:
        if child.name == name:
            yield child
        else:
            yield from _descendants(child, name)


def _unit(system: Element, attribute: str, default: str, units: dict[str, str]) -> str:
    stated = system.attributes.get(attribute, default)
    if stated.lower() not in units:
        raise UnitError(f"{attribute} {quoted(stated)} is not read. Use {', '.join(units)}.")
    return units[stated.lower()]


def _point_name(point: Element | None, setup_name: str | None = None) -> str:
    given = point.attributes if point else {}
    return (given.get("pntRef") or given.get("name") or setup_name or given.get("desc", "")).strip()


def _station_name(station: Element) -> str:
    stated = station.attributes.get("stationName", "").strip()
    return stated or _point_name(station.find("InstrumentPoint"))


def _description(point: Element) -> str:
    return point.attributes.get("code") or point.attributes.get("desc", "")
