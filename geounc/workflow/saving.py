"""Writes a result's outputs."""

from collections.abc import Callable, Sequence
from pathlib import Path

from geounc.errors import InputError
from geounc.formats.output import check_output, write_output
from geounc.report.content import Content
from geounc.report.exports.suffixes import ANY_RESULT, OF_NETWORKS, encode, format_of


def check_outputs(paths: Sequence[Path], inputs: Sequence[Path], of_network: bool) -> list[str]:
    """Give each path's format, or refuse it. Cheap enough to call before the work too."""
    for path in paths:
        check_output(path, inputs)
    return [format_of(path, OF_NETWORKS if of_network else ANY_RESULT) for path in paths]


def save_outputs(
    content: Content, paths: Sequence[Path], progress: Callable[[str], None] = lambda _: None
) -> list[str]:
    """Nothing is written until all are made. Gives warnings of what a format cannot hold."""
    inputs = [each.path for each in content.inputs]
    suffixes = check_outputs(paths, inputs, content.scene is not None)
    made, warnings = {}, []
    for path, suffix in zip(paths, suffixes, strict=True):
        progress(f"making {path.name}")
        try:
            made[path], notes = encode(content, suffix)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        warnings += [f"{path}: {note}" for note in notes]
    for path, data in made.items():
        write_output(path, data, inputs)
    return warnings
