"""Reads a job file, and says where and why if it cannot."""

import re
import tomllib
from pathlib import Path
from typing import Any

import msgspec

from geounc.errors import InputError, place
from geounc.formats.job.check import JobChecker
from geounc.formats.job.lines import index_lines
from geounc.formats.job.schema import Job, JobKeys
from geounc.formats.source import read_lines

FORMAT = 1
MAX_JOB_CHARACTERS = 20_000_000

_SYNTAX_HINTS = (
    ("[“”„‘’«»]", 'Use straight quotes: "...".'),
    (r'"[^"]*[^\x00-\x7f]\\', "Save the file as UTF-8, and write paths with /."),
    (r'"[^"]*\\', "Write paths with /, or put them in single quotes."),
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write numbers with a decimal point."),
    (r"""=\s*[^\s"'\[{]""", 'Text, and a number with its unit, go in quotes: "5 mm".'),
    (r"^\s*\w+\s*:", "Write key = value."),
    ("^```", "Remove this line."),
    (r"^\s*(;|//)", "A comment starts with #."),
)


def load_job(path: Path) -> Job:
    """Read and check a job file. The files that it names are not opened."""
    text_lines = [line.replace("\xa0", " ") for line in read_lines(path)]
    text = "\n".join(text_lines)
    document = _parse(text, str(path))
    lines = index_lines(text)
    stated = document.get("format", FORMAT)
    if type(stated) is int and stated != FORMAT:
        raise InputError(
            f"{place(str(path), lines[('format',)])}: this version of geounc reads job files of "
            f"format {FORMAT}, not {stated}. Install a newer geounc."
        )
    keys = JobChecker(str(path), lines).convert(document, JobKeys)
    job = Job(**msgspec.structs.asdict(keys), path=path, lines=lines)
    _check_together(job)
    return job


def _parse(text: str, file: str) -> dict[str, Any]:
    if len(text) > MAX_JOB_CHARACTERS:
        raise InputError(f"{file}: this is too large for a job file. List data under observations.")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{file}: brackets are nested too deeply for a job file.") from None
    except ValueError as error:
        found = re.fullmatch(r"(.*) \(at (?:line (\d+).*|end of document)\)", str(error), re.DOTALL)
        cause = found[1] if found else str(error)
        line = int(found[2]) if found and found[2] else text.count("\n") + 1
        written = text.split("\n")[line - 1].strip()[:200]
        if "overwrite" in cause or "twice" in cause:
            hint = "A key or table may be given only once."
        else:
            hint = next((fix for form, fix in _SYNTAX_HINTS if re.search(form, written)), "")
        message = f"{place(file, line)}: cannot read `{written}` as TOML ({cause}). {hint}"
        raise InputError(message.strip()) from None


def _check_together(job: Job) -> None:
    if job.crs is not None and job.scale_factor is not None:
        raise InputError(
            f"{job.where('scale_factor')}: crs and scale_factor both reduce distances to the "
            "grid. Keep one of them."
        )
    for key in ("geoid_height", "mean_height"):
        if getattr(job, key) is not None and job.crs is None:
            raise InputError(
                f"{job.where(key)}: {key} serves the reduction to a grid. Add crs, or remove it: "
                "a scale_factor already includes the height."
            )
    for key, entries in (("points", job.point_files), ("observations", job.observation_files)):
        for number, entry in enumerate(entries):
            where = job.where(f"{key}.{number}")
            if not entry.file.strip() or not entry.file.isprintable():
                raise InputError(
                    f"{where}: {entry.file!r} is not a file name. Write paths with /, or put "
                    "them in single quotes."
                )
            if entry.instrument is not None and entry.instrument not in job.instruments:
                raise InputError(
                    f'{where}: instrument "{entry.instrument}" is not defined. '
                    f"Add a table [instruments.{entry.instrument}]."
                )
    if both := [name for name in job.fixed if name in job.datum]:
        raise InputError(f'{job.where("datum")}: "{both[0]}" is in fixed and in datum. Keep one.')
