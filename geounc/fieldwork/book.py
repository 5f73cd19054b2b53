"""The field book that every instrument format is read into: metres and radians, as recorded."""

from dataclasses import dataclass, field

from geounc.errors import place
from geounc.models.accuracy import Accuracy
from geounc.network.tables import Presentation


@dataclass(slots=True)
class Sighting:
    """One pointing. A zenith angle above half a turn tells face two."""

    target: str
    line: int
    hz: float | None = None  # clockwise circle reading
    zenith: float | None = None
    slope: float | None = None
    horizontal: float | None = None
    height_difference: float | None = None  # tilting axis to prism, as the instrument gave it
    target_height: float | None = None
    set: int | None = None  # where the file numbers its sets
    face: int | None = None  # 1 or 2 where the file flags it, which serves without a zenith angle
    circle: int = 0  # changes within a station record when the circle is reset
    hz_offset: float = 0.0  # add to ``hz`` to bring it onto the circle of the other readings
    is_backsight: bool = False
    description: str = ""
    # What the file reports, and whether the distance already includes it.
    ppm: float | None = None
    prism_constant: float | None = None
    corrected: bool = True
    # The reading is an azimuth on the job's own north, rather than on an arbitrary circle.
    is_azimuth: bool = False
    # Computed by the instrument from a pointing nearby and offsets that were typed in.
    is_offset: bool = False


@dataclass(slots=True)
class StationRecord:
    """One occupation as the file records it. ``station`` is None if the file names none."""

    station: str | None
    file: str
    line: int
    instrument_height: float | None = None
    sightings: list[Sighting] = field(default_factory=list)
    backsight: str | None = None
    backsight_azimuth: float | None = None
    backsight_circle: float | None = None
    temperature: float | None = None  # °C
    pressure: float | None = None  # hPa
    scale_factor: float | None = None  # stated by the file, not applied to the readings
    accuracy: Accuracy | None = None  # where the file states the instrument's
    instrument: str = ""
    unnamed: list[Sighting] = field(default_factory=list)  # pointings at no named target


@dataclass(slots=True)
class Levelling:
    """A levelled height difference from mark to mark."""

    station: str
    target: str
    height_difference: float
    file: str
    line: int
    length: float | None = None
    sigma: float | None = None


@dataclass(slots=True)
class ListedPoint:
    """Coordinates from a point list, or stored in a field file."""

    name: str
    file: str
    line: int
    east: float | None = None
    north: float | None = None
    height: float | None = None
    role: str = ""  # "fixed", "fixed-plane", "fixed-height", "datum", or blank for a new point
    u_east: float | None = None  # with these the point is weighted control
    u_north: float | None = None
    u_height: float | None = None
    keyed_in: bool = False  # typed into the instrument rather than computed by it
    description: str = ""


@dataclass(slots=True)
class FieldBook:
    """The contents of one file."""

    file: str
    format: str
    setups: list[StationRecord] = field(default_factory=list)
    levellings: list[Levelling] = field(default_factory=list)
    points: list[ListedPoint] = field(default_factory=list)
    states_roles: bool = False  # the point list has a role column
    presentation: Presentation = field(default_factory=Presentation)
    warnings: list[str] = field(default_factory=list)  # each starts with file:line

    def warn(self, line: int, message: str) -> None:
        self.warnings.append(f"{place(self.file, line)}: {message}")
