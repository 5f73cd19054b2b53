"""Reading a test's own text as a file."""

import pytest

from geounc.formats.field.detect import read_field_file
from geounc.formats.options import ReadOptions


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Saves text or bytes as "f" and reads that."""
    monkeypatch.chdir(tmp_path)

    def run(content, **options):
        (tmp_path / "f").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_field_file("f", ReadOptions(**options))

    return run


def sightings(book):
    return [sighting for setup in book.setups for sighting in setup.sightings]


def stations(book):
    return [(setup.station, setup.instrument_height) for setup in book.setups]
