"""From a job or an instrument to the error budget of a sight or an angle."""

import os
from dataclasses import replace
from pathlib import Path

import msgspec

from geounc.errors import InputError
from geounc.formats.job.instrument import InstrumentSection, to_instrument
from geounc.formats.job.load import load_job
from geounc.formats.job.schema import Job
from geounc.models.accuracy import Accuracy
from geounc.models.budget import BudgetOutcome, Conditions, sight_budget
from geounc.models.instrument import Instrument
from geounc.models.sights import Sights
from geounc.models.stated import Figure, blame, read_exact
from geounc.models.weather import Weather
from geounc.units.text import LENGTH_UNITS, Kind, parse_si, split_number
from geounc.workflow.budget_result import SightBudget

# What a model from the catalogue replaces in a job. The way of setting up stays.
_DATASHEET_KEYS = (
    *("direction", "zenith", "angle", "distance"),
    *("atmosphere", "wavelength", "reference_index"),
)


def budget(
    job: str | os.PathLike[str] | Instrument | None = None,
    *,
    instrument: Instrument | str | None = None,
    weather: Weather | None = None,
    slope: Figure | None = None,
    zenith: Figure | None = None,
    azimuth: Figure | None = None,
    instrument_height: Figure | None = None,
    target_height: Figure | None = None,
    backsight: Figure | None = None,
    foresight: Figure | None = None,
    angle: Figure | None = None,
    sets: int = 1,
    faces: int = 2,
    confidence: float | None = None,
    textbook: bool = False,
) -> SightBudget:
    """Budget the errors of a sight (``slope``, ``zenith``) or of an angle.

    Lengths and angles are text or pint quantities. Bare numbers are in the job's stated units.

    Args:
        job: the path of a job file, or an ``Instrument``.
        instrument: an ``Instrument``, one of the job's ``[instruments]``, or a name in the
            catalogue. The last replaces the job's datasheet figures and keeps its centring.
        weather: replaces the job's.
        slope, zenith, azimuth: the sight to a point, by default level and to the north.
        instrument_height, target_height: above their marks, by default zero.
        backsight, foresight, angle: horizontal lengths, and the clockwise angle between them.
            Without ``foresight`` the sight to the point takes its place.
        sets, faces: how often each direction and zenith angle is read.
        confidence: of the allowed difference between sets, by default three standard deviations.
        textbook: use the classroom formulas in place of the error model.
    """
    if isinstance(job, Instrument):
        if instrument is not None:
            raise InputError("Two instruments are given. Leave out one of them.")
        job, instrument = None, job
    loaded = None if job is None else load_job(Path(job))
    station = _choose_instrument(loaded, instrument)
    weather = weather or (loaded.stated_weather() if loaded else Weather())
    of_point = {
        "zenith": zenith,
        "azimuth": azimuth,
        "instrument_height": instrument_height,
        "target_height": target_height,
    }
    for name, figure in of_point.items():
        if slope is None and figure is not None:
            raise InputError(f"slope: it is missing, and {name} has no meaning without it.")
    stated = of_point | {"slope": slope, "backsight": backsight, "foresight": foresight}
    geometry = {
        name: _read(name, figure, loaded)
        for name, figure in (stated | {"angle": angle}).items()
        if figure is not None
    }
    sights = Sights(**geometry, sets=sets, faces=faces, confidence=confidence)
    apply_weather = bool(loaded and loaded.apply_weather and slope is not None)
    if loaded and apply_weather and not textbook:
        with loaded.blame("apply_weather"):
            weather.ppm(station.carrier)
    _check_something_is_stated(station, weather, loaded)
    conditions = Conditions(station, weather, textbook, apply_weather)
    result = sight_budget(sights, conditions)
    outcome = replace(
        result,
        warnings=[*station.warnings, *_doubts(result)],
        angle_unit=(loaded and loaded.angle_unit) or _unit_as_typed(zenith, angle),
        length_unit=(loaded and loaded.length_unit) or _length_as_typed(slope, backsight),
    )
    return SightBudget(outcome, [loaded.path] if loaded else [])


def _choose_instrument(job: Job | None, choice: Instrument | str | None) -> Instrument:
    if isinstance(choice, Instrument):
        return choice
    if job is None:
        if choice is None:
            raise InputError('Give a job file, or an instrument such as "Leica TS16".')
        return _from_catalogue(InstrumentSection(), choice)
    if choice is None and job.instrument is None:
        if len(job.instruments) != 1:
            names = ", ".join(job.instruments) or "the catalogue"
            raise InputError(
                f"{job.path}: there is no [instrument] table. Add one, or choose an instrument "
                f"from {names}."
            )
        (choice,) = job.instruments
    if choice in job.instruments:
        with job.blame(f"instruments.{choice}"):
            return to_instrument(job.instruments[choice])
    with job.blame("instrument"):
        own = to_instrument(job.instrument)
    return own if choice is None else _from_catalogue(job.instrument or InstrumentSection(), choice)


def _from_catalogue(section: InstrumentSection, model: str) -> Instrument:
    blank = dict.fromkeys(_DATASHEET_KEYS)
    return to_instrument(msgspec.structs.replace(section, model=model, **blank))


def _check_something_is_stated(instrument: Instrument, weather: Weather, job: Job | None) -> None:
    if instrument.accuracy_in(weather).unstated() == Accuracy().unstated():
        where = f"{job.where('instrument')}: " if job else ""
        raise InputError(
            f'{where}the instrument states no accuracy. Give a model, or direction = "1 mgon" and '
            'distance = "2 mm + 2 ppm".'
        )


def _read(name: str, figure: Figure, job: Job | None) -> float:
    kind: Kind = "angle" if name in ("zenith", "azimuth", "angle") else "length"
    with blame(name):
        if job is not None and isinstance(figure, str | int | float):
            return parse_si(str(figure), kind, getattr(job, f"{kind}_unit"))
        return read_exact(figure, kind)


def _unit_as_typed(*angles: Figure) -> str:
    """Without a job to say so, report in the units of the question."""
    typed = [str(angle) for angle in angles if angle is not None]
    return "gon" if not typed or any("gon" in each or "grad" in each for each in typed) else "dms"


def _length_as_typed(*lengths: Figure) -> str:
    length = next((each for each in lengths if isinstance(each, str)), "1 m")
    metres = parse_si(f"1 {split_number(length)[1]}", "length", "m")
    return next((unit for unit, size in LENGTH_UNITS.items() if size == metres), "m")


def _doubts(result: BudgetOutcome) -> list[str]:
    return [
        f"No {source} accuracy is stated, so the budget leaves it out."
        for source in result.unstated
        if source in ("direction", "zenith", "distance")
    ]
