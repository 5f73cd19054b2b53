"""Chooses an output's format by its suffix."""

import io
from collections.abc import Sequence
from pathlib import Path

from geounc.errors import InputError
from geounc.report.content import Content
from geounc.report.encoding import encode_json

ANY_RESULT = ("html", "txt", "json", "csv", "xlsx", "svg", "png", "pdf")
OF_NETWORKS = (*ANY_RESULT, "geojson", "dxf", "gkf")


def format_of(path: Path, allowed: Sequence[str]) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    suffix = {"htm": "html"}.get(suffix, suffix)
    if suffix not in allowed:
        cause = "needs a network" if suffix in OF_NETWORKS else "names no format"
        choices = ", ".join(f".{each}" for each in allowed)
        raise InputError(f'{path}: the suffix "{path.suffix}" {cause}. Use one of {choices}.')
    return suffix


def encode(content: Content, suffix: str) -> tuple[bytes, list[str]]:
    """An output's bytes, and warnings about what its format cannot hold."""
    if suffix == "json":
        return encode_json(content.document(), content.warnings), []
    if suffix == "html":
        from geounc.report.html.page import html_page

        return html_page(content).encode(), []
    if suffix == "txt":
        return as_text(content, None).encode(), []
    if suffix in ("csv", "xlsx"):
        return _spreadsheet(content, suffix), []
    if suffix in ("svg", "png", "pdf"):
        from geounc.report.plots.canvas import render

        return render(content.picture, suffix)
    return _network(content, suffix)


def as_text(content: Content, limit: int | None) -> str:
    from geounc.report.provenance import full_sections
    from geounc.report.terminal import print_sections

    stream = io.StringIO()
    stream.write(f"{content.heading}\n\n")
    print_sections(full_sections(content, limit), stream, limit, width=100)
    return stream.getvalue()


def _spreadsheet(content: Content, suffix: str) -> bytes:
    from geounc.report.exports.sheets import report_sheet
    from geounc.report.exports.spreadsheet import csv_bytes, xlsx_bytes
    from geounc.report.provenance import full_sections

    if suffix == "csv":
        return csv_bytes(content.sheets()[0])
    return xlsx_bytes([*content.sheets(), report_sheet(full_sections(content, 1))])


def _network(content: Content, suffix: str) -> tuple[bytes, list[str]]:
    scene = content.scene
    assert scene is not None  # format_of allows these suffixes for networks alone
    if suffix == "gkf":
        from geounc.formats.gama.writer import write_gama

        return write_gama(scene.solution)
    if suffix == "geojson":
        from geounc.report.exports.geojson import geojson_bytes

        local = "the job has no crs, so the file is in its grid, not in longitude and latitude."
        return geojson_bytes(scene), [] if scene.solution.tables.presentation.crs else [local]
    from geounc.report.exports.dxf import dxf_bytes

    missing = scene.undrawn
    notes = [f"{missing} points have no plane position, and are not in it."] if missing else []
    return dxf_bytes(scene, content.heading), notes
