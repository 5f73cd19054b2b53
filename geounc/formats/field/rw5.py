"""Carlson and TDS RW5: comma-separated fields, each led by its tag."""

import math
import re
from statistics import median

from geounc.errors import InputError, UnitError
from geounc.fieldwork.book import Sighting
from geounc.formats import values
from geounc.formats.field.recorder import LineRecorder, could_be_packed, from_horizon, prism_in
from geounc.formats.values import quoted

_FACES = {"BD": 1, "FD": 1, "BR": 2, "FR": 2}
_SHOTS = frozenset({"SS", "TR", "OB", "RB", "RF", *_FACES})
_GNSS = frozenset(
    {"GPS", "GS", "GT", "G0", "G1", "G2", "G3", "G4", "BP", "EP", "BL", "CV", "AH", "RX", "EQ"}
)
# Attributes, coordinate systems and results, none of which bears on a reading.
_INERT = frozenset({"AT", "FC", "AP", "CS", "ES", "CF", "SD", "OE", "SL", "SR", "CG", "CT"})
_LENGTH_UNITS = {"0": "ft", "1": "m", "2": "us-ft"}
_ANGLE_UNITS = {"0": "dms", "1": "gon"}
_BEARING = re.compile(r"([NS])(.*)([EW])")
_ANGLE_FIELD = re.compile(r",(AR|ZE)(\d{1,3}\.\d{1,9})\b", re.ASCII)

Tags = dict[str, str]


class Rw5(LineRecorder):
    format = "Carlson RW5"
    signature = re.compile(
        r"(?:--)?(?:JB,NM|MO,AD|(?:SP|GPS),PN|LS,H[IR]|(?:OC|BK|SS|TR|[BF][DR]|R[BF]),OP)"
    )

    has_mode = False
    counts_from_south = False
    follows_offset = False

    def survey(self, lines: list[str]) -> None:
        self.axis_order = "NE"
        self.lines = lines
        self.looks_packed: bool | None = None
        self.resection: list[Sighting] = []
        self.repeated: set[str] = set()
        self.instrument_height: float | None = None

    def record(self, text: str) -> None:
        text = text.strip()
        if text.startswith("--"):
            self._comment(text[2:].strip())
            return
        code, tags = _split(text)
        if code in _SHOTS:
            self._shot(code, tags)
        elif code in _GNSS:
            self.note("GNSS records are not read.")
        elif not re.fullmatch(r"[A-Z][A-Z\d]{1,2}", code):
            self.skip_line()
        elif code not in _INERT:
            self._other(code, tags)

    def close(self) -> None:
        if self.resection:
            self.book.warn(
                self.resection[0].line, "this resection has no station and was left out."
            )

    def _comment(self, text: str) -> None:
        if text.startswith("MO,") and not self.has_mode:
            self._mode(_split(text)[1])
        elif text.startswith("JB,"):
            self.title = _split(text)[1].get("NM", "")
        elif text.startswith("P.C. mm Applied"):
            self.prism_constant = prism_in(text)
        elif text.startswith("Equipment:"):
            self.instrument = text.partition(":")[2].strip()

    def _other(self, code: str, tags: Tags) -> None:
        match code:
            case "JB":
                self.title = tags.get("NM", "")
            case "MO":
                self.has_mode = True
                self._mode(tags)
            case "SP":
                self._store(tags.get("PN", ""), tags, keyed_in=not self.book.setups)
            case "OC":
                self.open_setup(tags.get("OP"), self.instrument_height)
                self._store(tags.get("OP", ""), tags, keyed_in=False)
                self.add_resection(self.resection)
            case "LS":
                self._heights(tags)
            case "BK":
                self._occupy(tags)
                azimuth = self._azimuth(self.angle(tags.get("BS", ""), "BS"))
                self.set_backsight(
                    tags.get("BP", ""), azimuth, self.angle(tags.get("BC", ""), "BC")
                )
            case "RS":
                self.resection.append(self._sighting(tags.get("PN", ""), tags))
            case "OF":
                self.follows_offset = True
            case "SK":
                self.note("stake-out shots may bear the design point's name and were left out.")
            case "RD" | "MD":
                self.note("of repeats stored as RD and MD, only the mean that follows is read.")
            case _:
                self.skip(code)

    def _mode(self, tags: Tags) -> None:
        length, angle = tags.get("UN", ""), tags.get("AU", "0")
        if length not in _LENGTH_UNITS or angle not in _ANGLE_UNITS:
            raise UnitError("the MO record needs UN0, UN1 or UN2, and AU0 or AU1. Correct it.")
        self.length_unit, self.angle_unit = _LENGTH_UNITS[length], _ANGLE_UNITS[angle]
        self.scale_factor = values.optional_number(tags.get("SF", ""), "SF")
        self.counts_from_south = tags.get("AD") == "1"
        if self.angle_unit == "gon" and self._contradicts_gon():
            if self.options.angle_unit not in ("gon", "dms"):
                raise UnitError(
                    "AU1 means gon, but the angles look like packed degrees. "
                    'State which they are: angle_unit = "gon" or "dms".'
                )
            self.angle_unit = self.options.angle_unit

    def _contradicts_gon(self) -> bool:
        """Some exports write AU1 over degrees: all is then packed, and level sights read 90."""
        if self.looks_packed is None:
            found = [each for line in self.lines for each in _ANGLE_FIELD.findall(line)]
            tilts = [abs(float(text) % 180 - 90) for tag, text in found if tag == "ZE"]
            self.looks_packed = (
                len(tilts) >= 3 and median(tilts) < 4 and all(could_be_packed(t) for _, t in found)
            )
        return self.looks_packed

    def _store(self, name: str, tags: Tags, *, keyed_in: bool) -> None:
        position = self.coordinates([tags.get(tag, "") for tag in ("N", "E", "EL")])
        self.store(name, position, tags.get("--", ""), keyed_in=keyed_in)

    def _heights(self, tags: Tags) -> None:
        if tags.get("HI"):
            self.instrument_height = self.length(tags["HI"], "HI")
            self.set_instrument_height(self.instrument_height)
        if tags.get("HR"):
            self.target_height = self.length(tags["HR"], "HR")

    def _occupy(self, tags: Tags) -> None:
        self.ensure_station(tags.get("OP", ""))
        self.set_instrument_height(self.instrument_height)

    def _shot(self, code: str, tags: Tags) -> None:
        target = tags.get("FP") or tags.get("BP", "")
        # TDS follows a set of RB and RF records with their mean.
        is_mean = code in ("SS", "TR") and target in self.repeated
        if code == "RF":
            self.repeated.add(target)
        elif is_mean:
            self.repeated.remove(target)
            return
        elif code != "RB":
            self.repeated.clear()
        self._occupy(tags)
        sighting = self._sighting(target, tags)
        sighting.face = _FACES.get(code)
        sighting.is_backsight |= code in ("BD", "BR", "RB")
        sighting.is_offset, self.follows_offset = self.follows_offset, False
        self.add(sighting)

    def _sighting(self, target: str, tags: Tags) -> Sighting:
        sighting = self.sighting(target)
        sighting.hz = self._direction(tags)
        if sighting.hz is None and (azimuth := self._stated_azimuth(tags)) is not None:
            sighting.hz, sighting.is_azimuth = azimuth, True
            sighting.circle = self.circle("azimuth")
        sighting.zenith = self.angle(tags.get("ZE", ""), "ZE")
        if sighting.zenith is None:
            sighting.zenith = from_horizon(self.angle(tags.get("VA", ""), "VA"))
        sighting.slope = self.distance(tags.get("SD", ""), "SD")
        sighting.horizontal = self.distance(tags.get("HD", ""), "HD")
        sighting.height_difference = self.length(tags.get("CE", ""), "CE")
        if tags.get("HR"):
            sighting.target_height = self.length(tags["HR"], "HR")
        sighting.description = tags.get("--", "")
        return sighting

    def _direction(self, tags: Tags) -> float | None:
        for tag in ("AR", "CR"):
            if tags.get(tag):
                return self.angle(tags[tag], tag)
        zero = self.setup.backsight_circle or 0.0
        for tag, start, sense in (("AL", 0.0, -1), ("DR", math.pi, 1), ("DL", math.pi, -1)):
            if (turned := self.angle(tags.get(tag, ""), tag)) is not None:
                return (zero + start + sense * turned) % math.tau
        return None

    def _stated_azimuth(self, tags: Tags) -> float | None:
        if not tags.get("BR"):
            return self.angle(tags.get("AZ", ""), "AZ")
        match = _BEARING.fullmatch(tags["BR"])
        if not match:
            raise InputError(f"bearing {quoted(tags['BR'])} is not written like N12.3456E.")
        bearing = self.angle(match[2], "bearing") or 0.0
        from_north = bearing if match[1] == "N" else math.pi - bearing
        return from_north if match[3] == "E" else math.tau - from_north

    def _azimuth(self, azimuth: float | None) -> float | None:
        if azimuth is not None and self.counts_from_south:
            return (azimuth + math.pi) % math.tau
        return azimuth


def _split(text: str) -> tuple[str, Tags]:
    head, _, description = text.partition(",--")
    code, *fields = (field.strip() for field in head.split(","))
    tags = {"--": description.strip()}
    for field in fields:
        width = 1 if field[:1] in ("N", "E") and not field[1:2].isalpha() else 2
        tags[field[:width]] = field[width:].strip()
    return code, tags
