import pytest

from geounc.errors import InputError
from geounc.formats.source import decode, read_bytes, split_lines


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_bytes(tmp_path / "absent")
    with pytest.raises(InputError, match="folder"):
        read_bytes(tmp_path)


def test_over_500_mb_is_refused(tmp_path):
    with (tmp_path / "big").open("wb") as stream:
        stream.truncate(500_000_001)
    with pytest.raises(InputError, match="500 MB"):
        read_bytes(tmp_path / "big")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_needs_no_warning(encoding):
    warnings = []
    assert decode("point,Věž\n".encode(encoding), "f", warnings=warnings) == "point,Věž\n"
    assert not warnings


@pytest.mark.parametrize(("name", "page"), [("Süd 5°", "cp1252"), ("Репер", "cp1251")])
def test_a_code_page_is_guessed_aloud(name, page):
    warnings = []
    assert decode(f"a\r{name}".encode(page), "f", warnings=warnings) == f"a\r{name}"
    assert warnings[0].startswith(f"f:2: the text is not UTF-8 and was read as {page}")


@pytest.mark.parametrize(("encoding", "cause"), [("utf-8", "f:2: "), ("klingon", "unknown")])
def test_a_wrong_encoding_is_refused(encoding, cause):
    with pytest.raises(InputError, match=cause):
        decode(b"a\n\xfc", "f", encoding)


def test_mixed_line_ends():
    assert split_lines("\x02a\r\nb\rc\n\nd\r\r\ne\x1a") == ["a", "b", "c", "", "d", "e"]


def test_a_stray_byte_does_not_spoil_the_rest():
    warnings = []
    assert decode("Věž Süd\n".encode() + b"5\xb0", "f", warnings=warnings) == "Věž Süd\n5°"
    assert warnings[0].startswith("f:2: ")


def test_text_copied_from_a_terminal_or_a_page():
    assert split_lines("\x1b[32mFor\xa0M5\x1b[0m") == ["For M5"]
