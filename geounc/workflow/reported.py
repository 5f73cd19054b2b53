"""What every result offers beside its numbers."""

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from geounc.errors import InputError
from geounc.formats.fingerprint import fingerprints
from geounc.report.encoding import encode_json

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from geounc.report.content import Content


class Reported(ABC):
    def __init__(self, inputs: Sequence[Path]) -> None:
        # Now, as the files may have changed by the time a report is saved.
        self._inputs = fingerprints(inputs)

    @abstractmethod
    def _content(self) -> "Content": ...

    @property
    def warnings(self) -> list[str]:
        return list(self._content().warnings)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with ``--json``."""
        content = self._content()
        encoded = encode_json(content.document(), content.warnings)
        return msgspec.json.decode(encoded, type=dict[str, Any])

    def save(self, *paths: str | os.PathLike[str]) -> None:
        """Write files as ``--out`` does: the suffix chooses the format."""
        from geounc.workflow.saving import save_outputs

        if not paths:
            raise InputError('save needs a path, such as "report.html".')
        for warning in save_outputs(self._content(), [Path(each) for each in paths]):
            warnings.warn(warning, stacklevel=2)

    def plot(self) -> "Axes":
        """Draw the map, or a budget's curves, on a new pyplot figure, in the job's units."""
        from geounc.report.plots.canvas import show

        return show(self._content().picture)

    def __str__(self) -> str:
        from geounc.report.exports.suffixes import as_text
        from geounc.report.terminal import row_limit

        content = self._content()
        return as_text(
            content, row_limit(len(content.scene.names) if content.scene else 0)
        ).rstrip()

    def _repr_html_(self) -> str:
        from geounc.report.html.page import html_fragment

        return html_fragment(self._content())
