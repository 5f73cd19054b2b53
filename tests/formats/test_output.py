import os

import pytest

from geounc import InputError
from geounc.formats.output import write_output


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "report.txt"
    path.write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"report\.txt: it cannot be written \(No space"):
        write_output(path, b"new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name == "nt", reason="links and modes are those of POSIX")
def test_links_to_an_input_are_refused_and_others_followed(tmp_path):
    source, other = tmp_path / "points.csv", tmp_path / "other.csv"
    source.write_text("mine")
    (tmp_path / "soft.csv").symlink_to(source)
    (tmp_path / "hard.csv").hardlink_to(source)
    for name in ("soft.csv", "hard.csv", f"../{tmp_path.name}/points.csv"):
        with pytest.raises(InputError, match="it is an input"):
            write_output(tmp_path / name, b"new", [source])
    assert source.read_text() == "mine"

    other.touch(0o640)
    (tmp_path / "link.csv").symlink_to(other)
    write_output(tmp_path / "link.csv", b"new", [source])
    assert (other.read_text(), other.stat().st_mode & 0o777) == ("new", 0o640)
