"""The figures of a job that only the reduction needs, read into metres and radians."""

import math
import re
from dataclasses import replace
from functools import cache

from geounc.errors import InputError
from geounc.fieldwork.azimuths import Azimuth
from geounc.fieldwork.book import FieldBook
from geounc.fieldwork.closure import Limits
from geounc.fieldwork.grid import Grid
from geounc.fieldwork.sources import DEFAULT_INSTRUMENT, Source, WeatherCorrection
from geounc.formats.job.instrument import correction_ppm, to_accuracy
from geounc.formats.job.lines import find_line
from geounc.formats.job.schema import FileEntry, Job
from geounc.units.text import Kind, parse_distance_accuracy, parse_si
from geounc.workflow.job_inputs import job_accuracy, job_aliases

_LARGEST_PRISM_CONSTANT = 0.5
_BEARING = re.compile(r"\s*([NS])\s*(\d.*?)\s*([EW])\s*", re.IGNORECASE)


def job_grid(job: Job) -> Grid:
    def height(key: str) -> float | None:
        stated = getattr(job, key)
        with job.blame(key):
            return (
                None if stated is None else parse_si(str(stated), "length", job.length_unit or "m")
            )

    if job.crs is None:
        return Grid(scale_factor=job.scale_factor)
    heights = height("geoid_height"), height("mean_height")
    return Grid(job.crs_name, None, *heights, where=job.where("crs"))


def job_limits(job: Job) -> Limits:
    section = job.tolerance
    if section is None:
        return Limits()

    def size(key: str, kind: Kind) -> float | None:
        text = getattr(section, key)
        with job.blame(f"tolerance.{key}"):
            return None if text is None else _positive(parse_si(text, kind), text)

    linear = ratio = None
    if (text := section.linear_closure) is not None:
        with job.blame("tolerance.linear_closure"):
            linear = parse_distance_accuracy(text)
            _positive(sum(linear), text)
    if section.closure_ratio is not None:
        with job.blame("tolerance.closure_ratio"):
            ratio = _ratio(str(section.closure_ratio))
    return Limits(
        size("angular_closure", "angle"),
        linear,
        ratio,
        size("levelling_closure", "length"),
        size("set_difference", "angle"),
    )


def _positive(value: float, text: str) -> float:
    if value <= 0:
        raise InputError(f'"{text}" can never be met. Give a limit above zero.')
    return value


def _ratio(text: str) -> float:
    found = re.fullmatch(r"(?:1[:/])?(\d+(?:\.0)?)", re.sub(r"[\s_]|[,'](?=\d{3}\b)", "", text))
    if not found or not 1 < float(found[1]) < math.inf:
        raise InputError(f'"{text}" is not a ratio. Write it like "1:10000".')
    return float(found[1])


def job_azimuths(job: Job) -> list[Azimuth]:
    found, aliases = [], job_aliases(job)
    for number, entry in enumerate(job.azimuths):
        with job.blame(f"azimuths.{number}"):
            value = _azimuth(str(entry.value), job.angle_unit)
            sigma = 0.0 if entry.uncertainty is None else parse_si(entry.uncertainty, "angle")
            if sigma < 0:
                raise InputError(f'"{entry.uncertainty}" is negative. Give zero or more.')
        station, target = (aliases.get(name, name) for name in (entry.station, entry.target))
        line = find_line(job.lines, ("azimuths", str(number)))
        found.append(Azimuth(station, target, value, sigma, str(job.path), line))
    return found


def _azimuth(text: str, unit: str | None) -> float:
    """Clockwise from north, or a quadrant bearing such as ``S 12-30-00 W``."""
    if not (found := _BEARING.fullmatch(text)):
        return parse_si(text, "angle", unit)
    bearing = parse_si(found[2], "angle", unit)
    if bearing > math.pi / 2 + 1e-12:
        raise InputError(f'the bearing "{text}" is more than a right angle.')
    from_north = bearing if found[1] in "Nn" else math.pi - bearing
    return from_north if found[3] in "Ee" else math.tau - from_north


def job_source(job: Job, entry: FileEntry, book: FieldBook, warnings: list[str]) -> Source:
    """A book with the instrument and the corrections that the job gives it."""
    named = {name: job_accuracy(job, name, warnings) for name in job.instruments}
    accuracy = None if job.instrument is None else job_accuracy(job, None, warnings)
    if entry.instrument is not None:
        accuracy, named = named[entry.instrument], {}
    job.stated_weather()
    air = to_accuracy(None, job.weather)
    aliases = job_aliases(job, entry)
    with job.blame("prism_constant"):
        constant = _prism(job.option(entry, "prism_constant") or "0")
    with job.blame("prism_corrections"):
        corrections = {
            aliases.get(name, name): _prism(text)
            for name, text in (job.option(entry, "prism_corrections") or {}).items()
        }
    return Source(
        book,
        accuracy,
        named,
        replace(DEFAULT_INSTRUMENT, atmosphere=air.atmosphere, refraction=air.refraction),
        _weather_correction(job, entry) if job.option(entry, "apply_weather") else None,
        constant,
        corrections,
        job.option(entry, "mean_of_sets"),
    )


def _prism(text: str) -> float:
    if abs(constant := parse_si(text, "length")) > _LARGEST_PRISM_CONSTANT:
        raise InputError(f'"{text}" is too large for a prism. Check the unit, as in "-30 mm".')
    return constant


def _weather_correction(job: Job, entry: FileEntry) -> WeatherCorrection:
    section = job.instrument if entry.instrument is None else job.instruments[entry.instrument]

    @cache
    def correction(temperature: float | None, pressure: float | None) -> float:
        with job.blame("apply_weather"):
            return correction_ppm(section, job.weather, temperature=temperature, pressure=pressure)

    return correction
