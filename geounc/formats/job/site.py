"""From a job's ``[plan]`` to the site: obstacles, the allowed area and the limits on sights."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING

from geounc.errors import InputError
from geounc.formats.job.plan import PlanSection
from geounc.formats.job.schema import Job
from geounc.formats.job.tolerance import read_length
from geounc.formats.source import decode, read_bytes
from geounc.network.tables import Floats
from geounc.planning.site import Site
from geounc.units.text import LENGTH_UNITS

if TYPE_CHECKING:
    from geounc.formats.site import Shapes

_WKT = re.compile(
    r"\s*((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*Z?\s*\(.*\)\s*", re.I | re.S
)


def _sources(plan: PlanSection) -> list[str]:
    return [plan.obstacles] if isinstance(plan.obstacles, str) else plan.obstacles


def site_files(job: Job) -> list[Path]:
    """Those of the obstacles and the area that exist."""
    plan = job.plan or PlanSection()
    names = (each for each in (*_sources(plan), plan.area) if each and not _WKT.fullmatch(each))
    return [path for path in dict.fromkeys(map(job.resolve, names)) if path.is_file()]


def read_site(job: Job, points: Floats, warnings: list[str]) -> Site:
    plan, unit = job.plan or PlanSection(), job.length_unit or "m"
    clearance, shortest, longest = (
        read_length(job, f"plan.{key}", getattr(plan, key), unit)
        for key in ("clearance", "min_sight", "max_sight")
    )
    shortest, longest = shortest or 0.0, math.inf if longest is None else longest
    if shortest >= longest:
        raise InputError(f"{job.where('plan.max_sight')}: plan.max_sight is not above min_sight.")
    obstacles, names, sources = [], [], _sources(plan)
    for number, source in enumerate(sources, 1):
        shapes = _shapes(job, "plan.obstacles", source, points, warnings)
        obstacles += shapes.geometries
        if _WKT.fullmatch(source):
            names += [f"obstacle {number}"] * len(shapes.names)
        else:
            names += [f"{n} in {source}" for n in shapes.names] if sources[1:] else shapes.names
    area = (
        None if plan.area is None else _shapes(job, "plan.area", plan.area, points, warnings).area()
    )
    return Site(obstacles, names, area, clearance or 0.0, shortest, longest)


def _shapes(job: Job, key: str, source: str, points: Floats, warnings: list[str]) -> "Shapes":
    """``source`` is a file's name, or else WKT itself."""
    from geounc.formats.site import read_shapes

    unit = LENGTH_UNITS[job.length_unit or "m"]
    if _WKT.fullmatch(source):
        return read_shapes(source, f"{job.where(key)}: {key}", unit, points, warnings)
    path = job.resolve(source)
    if path not in site_files(job):
        raise InputError(
            f"{job.where(key)}: {key}: there is no file {path}. Paths are relative to the job file."
        )
    text = decode(read_bytes(path), str(path), warnings=warnings)
    return read_shapes(text, str(path), unit, points, warnings)
