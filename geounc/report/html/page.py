"""Fills the templates, which escape all text."""

import base64
import hashlib
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from geounc.report.content import Content
from geounc.report.document import Chart, Section, Table
from geounc.report.encoding import printable
from geounc.report.plots.canvas import inline_svg
from geounc.report.plots.frame import map_extent
from geounc.report.provenance import full_sections
from geounc.report.scene import Scene

_MOST_ROWS = 20_000
_ROWS_AT_FIRST = 400  # the rest wait as data, since a browser lays out long tables slowly
_ROWS_IN_A_NOTEBOOK = 10


def html_page(content: Content) -> str:
    """A whole page, which loads nothing and may run no script but its own."""
    script = _asset("tables.js") + _asset("map.js")
    return _render(
        "page.html",
        content,
        full_sections(content, _MOST_ROWS),
        _ROWS_AT_FIRST,
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        places=content.scene and _places(content.scene),
    )


def html_fragment(content: Content) -> str:
    """A summary for a notebook, with no script."""
    sections = full_sections(content, _ROWS_IN_A_NOTEBOOK)
    return _render("fragment.html", content, sections, _ROWS_IN_A_NOTEBOOK, script=None)


def _render(name: str, content: Content, sections: list[Section], rows: int, **more: object) -> str:
    template = _environment().get_template(name)
    style = Markup(_asset("style.css"))
    return template.render(content=content, sections=sections, rows=rows, style=style, **more)


def _asset(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_visible,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "svg": _svg,
        "later": _later,
    }
    return environment


def _visible(value: object) -> object:
    return printable(value, "utf-8") if type(value) is str else value


def _svg(chart: Chart) -> Markup:
    return Markup(inline_svg(chart))


def _later(table: Table, start: int) -> dict[str, object]:
    rows = [[printable(cell, "utf-8") for cell in row] for row in table.rows[start:]]
    return {"rows": rows, "marked": [row - start for row in sorted(table.marked) if row >= start]}


def _places(scene: Scene) -> dict[str, object] | None:
    """Each point's name and its place as shares of the map's frame, for zooming and finding."""
    if not scene.drawn.any():
        return None
    extent = map_extent(scene)
    shares = (extent.to_page(scene.positions[scene.drawn]) / extent.size).round(6)
    names = (name for name, drawn in zip(scene.names, scene.drawn, strict=True) if drawn)
    return {
        "names": [printable(name, "utf-8") for name in names],
        "across": shares[:, 0].tolist(),
        "up": shares[:, 1].tolist(),
        "width": extent.size[0] * extent.metres_per_point / extent.unit,
        "unit": scene.style.length_unit,
    }
