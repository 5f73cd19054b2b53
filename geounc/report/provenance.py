"""What a report that stands on its own adds: its warnings, and what it was made from."""

from geounc.report.content import Content
from geounc.report.document import Paragraph, Section
from geounc.version import __version__


def full_sections(content: Content, limit: int | None) -> list[Section]:
    first, *rest = content.sections(limit)
    warnings = [Paragraph(each, "warning") for each in content.warnings]
    origin = Section("Made from", [Paragraph(f"geounc {__version__}")])
    for each in content.inputs:
        digest = f"SHA-256 {each.sha256}" if each.sha256 else "read from a pipe"
        origin.blocks.extend([Paragraph(each.name), Paragraph(digest, "note")])
    return [first, *([Section("Warnings", [*warnings])] if warnings else []), *rest, origin]
