"""Trimble JobXML: records linked by ID, always in metres and decimal degrees."""

import math
from dataclasses import replace

from geounc.errors import InputError
from geounc.fieldwork.book import FieldBook, StationRecord
from geounc.formats import values
from geounc.formats.field.recorder import Recorder
from geounc.formats.values import quoted
from geounc.formats.xml import Element
from geounc.models.accuracy import Accuracy
from geounc.units.angles import wrap

_SHOWN_LENGTHS = {"InternationalFeet": "ft", "USSurveyFeet": "us-ft"}
_OFFSET_METHODS = ("Offset", "CircularObject", "RemoteObject")
_NOTHING = Element("", {}, 0)
# A backsight that reads this differently the second time shows that the circle was reset.
_SAME_CIRCLE = math.radians(1 / 60)


class JobXml(Recorder):
    format = "Trimble JobXML"

    def read(self, root: Element) -> FieldBook:
        self.title = root.attributes.get("jobName", "")
        records = _child(root, "FieldBook").children
        self.records = {each.attributes.get("ID", ""): each for each in records}
        self.setups: dict[str, StationRecord] = {}
        self.backsights: dict[tuple[str, str], float] = {}
        self.resets: dict[str, int] = {}
        with self.reading():
            for record in records:
                self.line = record.line
                if record.name == "PointRecord" and not _is_true(record, "Deleted", False):
                    self._point(record)
                elif record.name == "UnitsRecord":
                    self._units(record)
            stored = {point.name for point in self.book.points}
            for point in _child(root, "Reductions").find_all("Point"):
                if point.text_of("Name") not in stored:
                    self._store(point, keyed_in=False)
        return self.finish()

    def _units(self, record: Element) -> None:
        """These say only how the controller shows values."""
        self.angle_unit = "gon" if record.text_of("AngleUnits").startswith("Gon") else "dms"
        self.length_unit = _SHOWN_LENGTHS.get(record.text_of("DistanceUnits"), "m")
        self.axis_order = "NE" if record.text_of("CoordinateOrder").startswith("North") else "EN"

    def _point(self, record: Element) -> None:
        if circle := record.find("Circle"):
            self._sighting(record, circle)
        elif record.find("ECEFDeltas") or record.find("WGS84") or record.find("ECEF"):
            self.note("GNSS observations are not read.")
        elif record.text_of("Classification") != "Averaged":
            self._store(record, keyed_in=record.text_of("SurveyMethod") == "KeyedIn")

    def _store(self, record: Element, *, keyed_in: bool) -> None:
        grid = _child(record, "Grid")
        east, north, height = (self._number(grid, name) for name in ("East", "North", "Elevation"))
        self.line = record.line
        position = (east, north, height)
        self.store(record.text_of("Name"), position, record.text_of("Code"), keyed_in=keyed_in)

    def _sighting(self, record: Element, circle: Element) -> None:
        station = self._linked(record, "StationID")
        target, bearing = self._linked(record, "TargetID"), self._linked(record, "BackBearingID")
        atmosphere = self._linked(station, "AtmosphereID")
        key = record.text_of("StationID")
        if key not in self.setups:
            self._open(station, atmosphere, bearing)
            self.setups[key] = self.setup
        self.setup = self.setups[key]
        sighting = self.sighting(record.text_of("Name"))
        sighting.line = record.line
        sighting.hz = self._angle(circle, "HorizontalCircle")
        sighting.zenith = self._angle(circle, "VerticalCircle")
        sighting.slope = values.distance(self._number(circle, "EDMDistance"), "EDMDistance")
        sighting.face = {"Face1": 1, "Face2": 2}.get(circle.text_of("Face"))
        sighting.circle = self._circle_number(key, bearing)
        sighting.target_height = self._number(target, "TargetHeight")
        sighting.prism_constant = self._number(target, "PrismConstant")
        is_due = _is_true(atmosphere, "ApplyPPMToRawDistances", True)
        sighting.ppm = self._number(atmosphere, "PPM") if is_due else 0.0
        sighting.corrected = False
        sighting.is_backsight = record.text_of("Classification") == "BackSight"
        sighting.description = record.text_of("Code")
        self.line = record.line
        if any(word in record.text_of("Method") for word in _OFFSET_METHODS):
            sighting.is_offset = True
            self.note_offset()
        self.add(sighting)

    def _open(self, station: Element, atmosphere: Element, bearing: Element) -> None:
        instrument = self._linked(station, "InstrumentID")
        self.temperature = self._number(atmosphere, "Temperature")
        self.pressure = self._number(atmosphere, "Pressure")
        self.scale_factor = self._number(station, "ScaleFactor")
        self.instrument = instrument.text_of("Model") or instrument.text_of("Type")
        self.open_setup(station.text_of("StationName"), self._number(station, "TheodoliteHeight"))
        self.setup.line = station.line
        self.setup.accuracy = self._accuracy(instrument)
        first = self._angle(bearing, "Face1HorizontalCircle")
        second = self._angle(bearing, "Face2HorizontalCircle")
        correction = self._angle(bearing, "OrientationCorrection")
        if second is not None:
            second = (second - math.pi) % math.tau
            first = second if first is None else (first + wrap(second - first) / 2) % math.tau
        azimuth = None if first is None or correction is None else (first + correction) % math.tau
        self.set_backsight(bearing.text_of("BackSight"), azimuth, first)

    def _circle_number(self, station: str, bearing: Element) -> int:
        reading = self._angle(bearing, "Face1HorizontalCircle")
        if reading is not None:
            key = (station, bearing.text_of("BackSight"))
            if abs(wrap(reading - self.backsights.get(key, reading))) > _SAME_CIRCLE:
                self.resets[station] = self.resets.get(station, 0) + 1
            self.backsights[key] = reading
        return self.resets.get(station, 0)

    def _accuracy(self, instrument: Element) -> Accuracy | None:
        def stated(name: str) -> float:
            return abs(self._number(instrument, name) or 0.0)

        direction = math.radians(stated("HorizontalAnglePrecision"))
        accuracy = Accuracy(
            direction=direction,
            zenith=math.radians(stated("VerticalAnglePrecision")) or direction,
            angle=math.sqrt(2) * direction,
            distance_constant=stated("EDMPrecision"),
            distance_ratio=stated("EDMppm") * 1e-6,
            instrument_centring=stated("CenteringError"),
            target_centring=stated("BacksightCenteringError"),
        )
        is_usable = direction and accuracy.distance_constant
        return replace(accuracy, name=self.instrument) if is_usable else None

    def _linked(self, record: Element, link: str) -> Element:
        key = record.text_of(link)
        if not key.strip("0"):
            return _NOTHING
        if key not in self.records:
            self.line = record.line
            problem = f"{link} {quoted(key)} leads to no record"
            if link in ("StationID", "TargetID"):
                raise InputError(f"{problem}. Export the whole job again.")
            self.note(f"{problem}, so what it would state is missing.")
        return self.records.get(key, _NOTHING)

    def _number(self, parent: Element, name: str) -> float | None:
        return values.optional_number(self._text(parent, name), name)

    def _angle(self, parent: Element, name: str) -> float | None:
        return values.angle(self._text(parent, name), "deg", name)

    def _text(self, parent: Element, name: str) -> str:
        element = _child(parent, name)
        self.line = element.line or self.line
        return element.text


def _child(parent: Element, name: str) -> Element:
    return parent.find(name) or _NOTHING


def _is_true(record: Element, name: str, default: bool) -> bool:
    text = record.text_of(name).lower()
    return text in ("true", "1") if text else default
