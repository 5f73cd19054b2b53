"""Sorts the given files by what they are. Files without a job are treated as the simplest job."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from geounc.errors import InputError
from geounc.formats.gama.reader import is_gama, read_gama
from geounc.formats.job.load import load_job
from geounc.formats.job.schema import FileEntry, FileOptions, Job, JobKeys
from geounc.formats.options import ReadOptions
from geounc.formats.source import decode, read_bytes
from geounc.workflow.job_inputs import existing
from geounc.workflow.survey import Survey

_HEAD = 1 << 18
_JOB_KEY = re.compile(r"^\s*(observations|points)\s*=\s*[\"'\[{]", re.MULTILINE)
_FOR_GAMA = {
    *("format", "title", "observations", "angle_unit", "length_unit", "axis_order"),
    *("scaled_by", "confidence", "estimate_scale", "max_iterations", "tolerance"),
}


def load_files(paths: Sequence[Path], reading: ReadOptions) -> Survey:
    jobs = [path for path in paths if file_format(path) == "job"]
    if not jobs:
        files: list[str | FileEntry] = [str(path) for path in paths]
        return replace(_load(Job(path=Path(), observations=files, **reading.stated)), job=None)
    if len(paths) > 1:
        raise InputError(
            f"{jobs[0]} is a job file, so give it alone. List the other files in it, under "
            "observations or points."
        )
    for key in reading.stated:
        raise InputError(f"{jobs[0]} is a job file, so state {key} in it and not as an option.")
    survey = _load(load_job(jobs[0]))
    return replace(survey, inputs=[jobs[0], *survey.inputs])


def file_format(path: Path) -> str:
    """One of job, gama, starnet and field."""
    if path.suffix.lower() == ".toml":
        return "job"
    data = read_bytes(path)
    if is_gama(data):
        return "gama"
    try:
        head = decode(data if len(data) <= _HEAD else data[:_HEAD].rpartition(b"\n")[0], str(path))
    except InputError:  # not text, which the field readers explain or, for a workbook, read
        return "field"
    if _JOB_KEY.search(head):
        return "job"
    from geounc.formats.starnet.detect import is_starnet

    return "starnet" if is_starnet(head) else "field"


def _load(job: Job) -> Survey:
    entries = job.observation_files
    if not entries:
        raise InputError(
            f'{job.path}: the job lists no observations. Add observations = ["book.csv"]; before '
            "fieldwork, use geounc plan."
        )
    paths = [existing(job, entry, "observations") for entry in entries]
    refuse_repeats(paths)
    formats = [file_format(path) for path in paths]
    if "job" in formats:
        raise InputError(f"{job.where('observations')}: a job cannot list another job file.")
    if "gama" in formats:
        return _load_gama(job, paths[formats.index("gama")], is_alone=len(paths) == 1)
    field = [entry for entry, each in zip(entries, formats, strict=True) if each == "field"]
    if "starnet" in formats:
        from geounc.workflow.load_starnet import load_starnet

        return load_starnet(job, [entry for entry in entries if entry not in field], field)
    from geounc.workflow.load_field import load_field

    return load_field(job, field)


def refuse_repeats(paths: Sequence[Path]) -> None:
    seen = set()
    for path in paths:
        if path.resolve() in seen:
            raise InputError(f"{path} is given twice, which would count it twice. Give it once.")
        seen.add(path.resolve())


def _load_gama(job: Job, path: Path, *, is_alone: bool) -> Survey:
    if not is_alone:
        raise InputError(f"{path}: a gama-local file is a whole network, so give it alone.")
    for key in JobKeys.__struct_fields__:
        is_option = key in FileOptions.__struct_fields__ and getattr(job, key) is not None
        if (is_option or (key,) in job.lines) and key not in _FOR_GAMA:
            raise InputError(
                f"{job.where(key) if job.lines else path}: {key} cannot apply, since {path.name} "
                "is a gama-local file with its own points and weights. Remove it."
            )
    tables = read_gama(read_bytes(path), str(path))
    presentation, settings = job.presentation(tables.presentation), job.settings(tables.settings)
    return Survey(replace(tables, presentation=presentation, settings=settings), job, inputs=[path])
