"""What a release offers has to keep working, so the pinned list may only grow."""

import re

import pytest

from tests.support import ROOT
from tests.surface import surface

PINNED = (ROOT / "tests/fixtures/surface.txt").read_text(encoding="utf-8").splitlines()


def test_the_public_surface_is_the_pinned_one():
    assert surface() == PINNED


@pytest.mark.parametrize("kind", ["geounc", "command", "job", "json"])
def test_all_of_it_is_documented(kind):
    text = "\n".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    code = " ".join(re.findall(r"```.*?```|`[^`]*`", text, re.S))
    known = set(re.findall(r"--[\w-]+|\w+", code))
    names = {
        re.split(r"[ .]", line.partition("(")[0])[-1] for line in PINNED if line.startswith(kind)
    }
    assert names
    assert not names - known
