"""Stored jobs and results of format 1 have to open, whole, in every later release."""

import json

import pytest

from tests.support import ROOT, geounc

FOLDER = ROOT / "tests/fixtures/format-1"
_FOR_PEOPLE = {"warnings", "assumptions", "reason", "text", "blocked_reasons"}


def assert_holds(stored, now, path=""):
    """Keys may be added, and none may go or change its meaning."""
    if isinstance(stored, dict):
        assert stored.keys() <= now.keys(), path
        for key in stored.keys() - _FOR_PEOPLE:
            assert_holds(stored[key], now[key], f"{path}.{key}")
    elif isinstance(stored, list):
        assert len(stored) == len(now), path
        for number, (old, new) in enumerate(zip(stored, now, strict=True)):
            assert_holds(old, new, f"{path}[{number}]")
    elif isinstance(stored, float):
        absolute = 1e-12 if "budget" in path else 1e-7
        relative = 0 if path.endswith((".east", ".north", ".height")) else 1e-5
        assert now == pytest.approx(stored, abs=absolute, rel=relative), path
    else:
        assert now == stored, path


@pytest.mark.parametrize(
    "arguments",
    [["adjust", "--budget", "2"], ["plan"], ["read"], ["budget", "--slope", "250 m"]],
    ids=lambda arguments: arguments[0],
)
def test_the_stored_job_gives_the_stored_result(arguments, monkeypatch):
    monkeypatch.chdir(FOLDER)
    stored = json.loads((FOLDER / f"{arguments[0]}.json").read_text(encoding="utf-8"))
    assert stored["format"] == 1
    assert_holds(stored, geounc(*arguments, "job.toml", "--json").json)
