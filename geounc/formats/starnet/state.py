"""The settings in force at a line: from the job, the project file and the inline options."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from geounc.errors import InputError
from geounc.formats.starnet.earth import Earth
from geounc.formats.starnet.instrument import FALLBACK, Instrument
from geounc.formats.starnet.options import StarnetOptions
from geounc.formats.starnet.project import Keys, Project
from geounc.formats.starnet.records import OUTPUT_OPTIONS, Record, spell_out, switch
from geounc.formats.values import number, quoted
from geounc.models.accuracy import EARTH_RADIUS
from geounc.units.text import LENGTH_UNITS

_LENGTHS = {
    "METERS": 1.0,
    "METRES": 1.0,
    "M": 1.0,
    "FEETUS": LENGTH_UNITS["us-ft"],
    "FEETINT": LENGTH_UNITS["ft"],
    "KILOMETERS": 1e3,
    "CENTIMETERS": 1e-2,
    "MILLIMETERS": 1e-3,
}
_ORDERS = ("NE", "EN", "ATFROMTO", "FROMATTO")
_DEFAULT_REFRACTION = 0.07  # STAR*NET's coefficient, which is half of k


class State:
    """A unit or order that is None has not been stated anywhere."""

    def __init__(self, options: StarnetOptions, project: Project | None) -> None:
        keys = project.settings if project else Keys("")
        self.assumed: dict[str, str] = {}
        self.length_unit = _project_length(options, keys)
        self.in_gon = options.angle_unit == "gon" or (
            options.angle_unit is None and project is not None and project.in_gon
        )
        self.states_angles = options.angle_unit in ("gon", "dms") or project is not None
        self.order = options.axis_order or keys.text("coordinate_order").upper() or None
        self.at_first = not keys.text("angle_station_order").upper().startswith("FROM")
        stated = options.dimension or {"2D": 2, "3D": 3}.get(keys.text("adjustment_type").upper())
        self.spatial = None if stated is None else stated == 3
        self.plane_only = stated == 2
        self.delta = keys.text("3d_input_mode")[:1].upper() not in ("", "S")
        self.multiplier = self.scale = 1.0
        self.separator = "-"
        self.aliases: dict[str, str] = {}
        self.refraction = keys.number("index_of_refraction", _DEFAULT_REFRACTION)
        if options.refraction is not None:
            self.refraction = options.refraction / 2
        self.project_scale = 1.0 if project and project.on_grid else keys.number("scale_factor", 1)
        if not 0.5 < self.project_scale < 2:
            raise InputError(f"{keys.file}: scale_factor must be near 1. Correct it.")
        self._defaults = self.length_unit, self.in_gon, self.refraction
        self._job_aliases, self._aliasing = options.aliases, True
        self._default, self._library = _instruments(options, project)
        self._instrument = self._default
        self._in_quadrature = False
        self.adds_centring = self.ellipsoidal = False
        self.curved = True
        self._west_positive = keys.number("longitude_convention") == 0 if project else None
        self._default_west = self._west_positive
        self.crs, self.geoid_height = options.crs, options.geoid_height
        if project and project.on_grid:
            self.crs = self.crs or project.crs()
            if self.geoid_height is None:
                self.geoid_height = keys.number("geoid_height")
        self.instrument = self._instrument
        self._has_library = bool(self._library)

    @property
    def metres(self) -> float:
        """Metres in one unit of the data."""
        if self.length_unit is None:
            self.assumed["Length unit"] = "metres. If not, add .UNITS, or length_unit to a job."
        return (self.length_unit or 1.0) * self.multiplier

    @property
    def north_first(self) -> bool:
        if self.order is None:
            self.assumed["Coordinate order"] = "north, east. If not, add .ORDER EN."
        return self.order != "EN"

    @property
    def curvature(self) -> float:
        return (1 - 2 * self.refraction) / (2 * EARTH_RADIUS) if self.curved else 0.0

    @property
    def west_positive(self) -> bool:
        if self._west_positive is None:
            self.assumed["Longitude sign"] = (
                "positive to the west. If not, add .LONGITUDE NEGATIVE."
            )
        return self._west_positive is not False

    @cached_property
    def earth(self) -> Earth:
        return Earth(self.crs, self.geoid_height or 0.0)

    def warnings(self) -> list[str]:
        return [f"{key} not stated: taken as {text}" for key, text in self.assumed.items()]

    def name(self, word: str) -> str:
        name = self.aliases.get(word, word) if self._aliasing else word
        return self._job_aliases.get(name, name)

    def apply(self, record: Record) -> None:
        """Follow an inline option."""
        words = record.words
        match record.code[1:]:
            case "2D" | "3D":
                self.spatial = record.code == ".3D"
            case "DELTA":
                self.delta = switch(record, not self.delta)
            case "UNITS":
                self._units(words)
            case "ORDER":
                self._order(words)
            case "MULTIPLIER":
                self.multiplier = _factor(words, "the multiplier")
            case "SCALE":
                self.scale = _factor(words, "the scale") / self.project_scale if words else 1.0
            case "SEPARATOR":
                self.separator = words[0] if words else "-"
            case "REFRACTION":
                self.refraction = number(words[0], "refraction") if words else self._defaults[2]
            case "INSTRUMENT":
                self._instrument = self._named(" ".join(words)) if words else self._default
                self._weigh()
            case "EDM":
                self._in_quadrature = _choice(record, "ADDITIVE", "PROPAGATE") == "PROPAGATE"
                self._weigh()
            case "ADDCENTERING":
                self.adds_centring = switch(record, not self.adds_centring)
            case "CURVE":
                self.curved = switch(record, not self.curved)
            case "ELEVATION":
                self.ellipsoidal = _choice(record, "ORTHOMETRIC", "ELLIPSOIDAL") == "ELLIPSOIDAL"
            case "LONGITUDE":
                sign = _choice(record, "POSITIVEWEST", "NEGATIVEWEST")
                self._west_positive = sign == "POSITIVEWEST" if sign else self._default_west
            case "ALIAS":
                self._alias(words)
            case option if option not in OUTPUT_OPTIONS:
                raise InputError(
                    f"the option {quoted(record.code)} is not read, and could change the result. "
                    "If it does not, put # before it."
                )

    def _weigh(self) -> None:
        self.instrument = self._instrument
        if self._in_quadrature:
            accuracy = replace(self.instrument.accuracy, distance_rule="quadrature")
            self.instrument = replace(self.instrument, accuracy=accuracy)

    def _units(self, words: Sequence[str]) -> None:
        if not words:
            self.length_unit, self.in_gon, _ = self._defaults
        for word in words:
            unit = spell_out(word, (*_LENGTHS, "DMS", "GONS"))
            if unit is None:
                raise InputError(
                    f"the unit {quoted(word)} is unknown or ambiguous. "
                    "Use Meters, FeetUS, FeetInt, DMS or Gons."
                )
            if unit in _LENGTHS:
                self.length_unit = _LENGTHS[unit]
            else:
                self.in_gon, self.states_angles = unit == "GONS", True

    def _order(self, words: Sequence[str]) -> None:
        for word in words:
            order = spell_out(word.replace("-", ""), _ORDERS)
            if order is None:
                raise InputError(f".ORDER takes NE, EN, AtFromTo or FromAtTo, not {quoted(word)}.")
            if order in ("NE", "EN"):
                self.order = order
            else:
                self.at_first = order == "ATFROMTO"

    def _alias(self, words: Sequence[str]) -> None:
        action = spell_out(words[0], ("NAME", "ON", "OFF", "CLEAR")) if words else None
        if action == "NAME" and len(words) > 2:
            self.aliases.update(dict.fromkeys(words[2:], words[1]))
        elif action == "CLEAR":
            self.aliases.clear()
        elif action in ("ON", "OFF"):
            self._aliasing = action == "ON"
        else:
            raise InputError(
                "only .ALIAS NAME station alias ..., ON, OFF and CLEAR are read. "
                "List the names that way, or under aliases in a job."
            )

    def _named(self, name: str) -> Instrument:
        if name.upper() in self._library:
            return self._library[name.upper()]
        if self._has_library:
            raise InputError(
                f"the instrument {quoted(name)} is unknown. Add [instruments.{name}] to the job."
            )
        self.assumed[f"Instrument {name}"] = (
            f"the default one. To state it, add [instruments.{name}] to a job."
        )
        return self._default


def _choice(record: Record, *choices: str) -> str | None:
    """The option's word, spelled out; None if it has none."""
    word = spell_out(record.words[0], choices) if record.words else None
    if record.words and word is None:
        raise InputError(f"{record.code} takes {' or '.join(choices)}.")
    return word


def _factor(words: Sequence[str], what: str) -> float:
    factor = number(words[0], what) if words else 1.0
    if not 1e-6 < factor < 1e6:
        raise InputError(f"{what} {quoted(words[0])} must be a factor above zero.")
    return factor


def _project_length(options: StarnetOptions, keys: Keys) -> float | None:
    if options.length_unit:
        return LENGTH_UNITS[options.length_unit]
    name = keys.text("linear_units")
    if name and name.upper() not in _LENGTHS:
        raise InputError(f"{keys.file}: the unit {quoted(name)} is unknown. Give length_unit.")
    return _LENGTHS.get(name.upper())


def _instruments(
    options: StarnetOptions, project: Project | None
) -> tuple[Instrument, dict[str, Instrument]]:
    """The default instrument, and the named ones. The job's replace the project's."""
    default, library = FALLBACK, {}
    if project is not None and "distance_std_err" in project.settings.entries:
        default = project.instrument(project.settings, f"the instrument of {project.path.name}")
        library = {n.upper(): project.instrument(keys, n) for n, keys in project.library.items()}
    if options.accuracy is not None:
        default = Instrument(options.accuracy, per_turn=default.per_turn)
    for name, accuracy in options.instruments.items():
        named = replace(accuracy, name=accuracy.name or name)
        # L lines often follow a total station's .INST, and are then meant for the default level.
        if accuracy.levelling or default.is_assumed:
            library[name.upper()] = Instrument(named)
        else:
            named = replace(named, levelling=default.accuracy.levelling)
            library[name.upper()] = Instrument(named, per_turn=default.per_turn)
    return default, library
