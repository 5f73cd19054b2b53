"""The look of every plot, and its way into a file or a page."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geounc.report.document import Chart

WIDTH = 7.0  # inches, which fills an A4 page
INK, GREY, BLUE, RED, ORANGE = "#1c2430", "#8b95a1", "#1668b8", "#c8202f", "#d9820b"

_STYLE: Any = {
    "font.size": 8.5,
    "text.color": INK,
    "text.parse_math": False,  # a point may be called $x$
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "geounc",
    "pdf.fonttype": 42,
    "agg.path.chunksize": 10_000,
}
_NO_DATE: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
    "png": {},
}
_MISSING_GLYPH = r"Glyph \d+ .* missing from"


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]):
        yield


def render(chart: Chart, suffix: str) -> tuple[bytes, list[str]]:
    """A chart as ``svg``, ``png`` or ``pdf``, and warnings about it."""
    stream = io.BytesIO()
    with styled(), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING_GLYPH)
        figure = Figure(figsize=(WIDTH, WIDTH))
        chart.draw(figure)
        figure.savefig(stream, format=suffix, dpi=200, metadata=_NO_DATE[suffix])
    notes = []
    if suffix != "svg" and any(re.match(_MISSING_GLYPH, str(each.message)) for each in caught):
        notes.append("the font lacks some letters of the names. SVG and HTML show them all.")
    return stream.getvalue(), notes


def inline_svg(chart: Chart) -> str:
    """The ``svg`` element alone. Its text is escaped, and it has no id that another could share."""
    svg = render(chart, "svg")[0].decode()
    svg = re.sub(r'<g id="(?:map-([\w-]+)|[^"]*)"', _as_class, svg[svg.index("<svg") :])
    svg = re.sub(r"<style[^>]*>[^<]*</style>", "", svg, count=1)
    return re.sub(r"\n +<", "\n<", svg)


def _as_class(found: re.Match[str]) -> str:
    return f'<g class="{found[1]}"' if found[1] else "<g"


def show(chart: Chart) -> Axes:
    """Draw on a new pyplot figure, so that ``plt.show()`` and notebooks find it."""
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=(WIDTH, WIDTH))
    with styled():
        chart.draw(figure)
    return figure.axes[0]
