"""From the paths that a user gives to a network, whatever the files are."""

from collections.abc import Sequence
from pathlib import Path

from geounc.errors import InputError
from geounc.formats.options import ReadOptions
from geounc.formats.source import read_bytes
from geounc.workflow.survey import Survey

__all__ = ["Survey", "load_survey"]


def load_survey(paths: Sequence[Path], reading: ReadOptions | None = None) -> Survey:
    """Load a job file, a gama-local file, STAR*NET files, or field files and point lists."""
    if not paths:
        raise InputError("No file is given. Name a job file, or field files and point lists.")
    reading = reading or ReadOptions()
    if len(paths) == 1 and paths[0].suffix.lower() != ".toml" and not reading.stated:
        from geounc.formats.gama.reader import is_gama, read_gama

        data = read_bytes(paths[0])
        if is_gama(data):
            return Survey(read_gama(data, str(paths[0])), inputs=[paths[0]])
    # Imported here, as a gama file needs none of it and starts sooner without.
    from geounc.workflow.load_files import load_files

    return load_files(paths, reading)
