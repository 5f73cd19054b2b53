"""Topcon GTS-7, as also written by South: a keyword and its fields, a sighting on two lines."""

import re

from geounc.errors import UnitError
from geounc.formats import values
from geounc.formats.field.recorder import LineRecorder, fields

_LENGTH_UNITS = {"M": "m", "F": "feet"}
_ANGLE_UNITS = {"D": "dms", "G": "gon"}
_INERT = frozenset({"DATE", "NAME", "NOTE", "CTL", "GTS-700", "GTS-600", "TopSURV", "MLM"})
# No pressure in mmHg is this high. Below it, the record's unit cannot be told.
_SURELY_HECTOPASCAL = 820


class Gts7(LineRecorder):
    format = "Topcon GTS-7"
    signature = re.compile(r"(?:UNITS|STN|BKB|BS|FS|SS|SD|HV|HD|XYZ)[ \t]+[^\s,#'][^,#']*,")

    target = ""
    description = ""
    is_backsight = False
    is_skipping = False
    owner = ""  # the point that coordinates would belong to

    def record(self, text: str) -> None:
        keyword, _, rest = text.strip().replace("\t", " ").partition(" ")
        match keyword:
            case "SD" | "HV" | "HD":
                self._readings(keyword, rest)
            case "BS" | "FS" | "SS":
                self.target, height, self.description = fields(rest, 3)
                self.owner, self.is_backsight, self.is_skipping = (
                    self.target,
                    keyword == "BS",
                    False,
                )
                if height:
                    self.target_height = self.length(height, "target height")
            case "STN":
                self.owner, height, self.description = fields(rest, 3)
                self.target = ""
                self.open_setup(self.owner, self.length(height, "instrument height"))
            case "BKB":
                self.owner, azimuth, circle, _ = fields(rest, 4)
                self.description = ""
                self.set_backsight(
                    self.owner, self.angle(azimuth, "azimuth"), self.angle(circle, "hz")
                )
            case "XYZ" | "NEZ":
                self.axis_order = "NE" if keyword == "NEZ" else self.options.axis_order or "EN"
                self.store(self.owner, self.coordinates(fields(rest, 4)[:3]), self.description)
            case _:
                self._other(keyword, rest.strip())

    def _other(self, keyword: str, rest: str) -> None:
        first, second, _ = fields(rest, 3)
        match keyword:
            case "UNITS":
                length, angle = first[:1].upper(), second[:1].upper()
                if length not in _LENGTH_UNITS or angle not in _ANGLE_UNITS:
                    raise UnitError("UNITS needs M or F, then D or G. Correct the line.")
                self.length_unit, self.angle_unit = _LENGTH_UNITS[length], _ANGLE_UNITS[angle]
            case "JOB":
                self.title = first
            case "INST":
                self.instrument = rest
            case "SCALE":
                self.scale_factor = values.optional_number(first, "scale")
            case "TEMP":
                if values.is_number(second) and float(second) > _SURELY_HECTOPASCAL:
                    self.set_weather(f"{first} degC", f"{second} hPa")
            case "OFFSET" | "PTL_OFF":
                self.note_offset()
                if self.setup.sightings:
                    self.setup.sightings[-1].is_offset = True
            case "RES_OBS":
                self.owner, self.is_skipping = first, True
                self.note("a resection's pointings do not name their station and were left out.")
            case _ if keyword not in _INERT:
                # Readings that follow may belong to this record rather than to the last target.
                self.target = "" if self.setup.sightings else self.target
                self.skip(keyword[:12])

    def _readings(self, keyword: str, rest: str) -> None:
        if self.is_skipping:
            return
        hz, second, third, _ = fields(rest, 4)
        sighting = self.sighting(self.target)
        sighting.hz = self.angle(hz, "hz")
        if keyword == "HD":
            sighting.horizontal = self.distance(second, "horizontal distance")
            sighting.height_difference = self.length(third, "height difference")
        else:
            sighting.zenith = self.angle(second, "zenith")
            sighting.slope = self.distance(third, "slope") if keyword == "SD" else None
        sighting.is_backsight |= self.is_backsight
        sighting.description = self.description
        self.add(sighting)
