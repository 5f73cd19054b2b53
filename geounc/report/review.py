"""Results against the job's tolerances, and an adjustment beside its plan."""

import math
from collections import Counter
from typing import Any

from geounc.network.tables import Presentation
from geounc.planning.review import Achieved, Review
from geounc.planning.verdict import ROUNDING, Check, Verdict
from geounc.report.document import Block, Paragraph, Section, Table
from geounc.report.numbers import Style, fixed

BRIEF = 100  # a report whose tables get no more rows than this is kept short
_PASSED_SHOWN = 3  # of each kind, in a brief report


def review_sections(
    review: Review, presentation: Presentation, limit: int | None = None
) -> list[Section]:
    style, sections = Style(presentation), []
    if review.verdict.stated:
        sections.append(tolerance_section(review.verdict, style, limit))
    if review.points:
        note = Paragraph("Semi-major axes and height intervals at 95 %.", "note")
        sections.append(Section("Achieved beside planned", [note, _beside(review, style, limit)]))
    return sections


def review_json(review: Review) -> dict[str, Any]:
    return {
        "checks": checks_json(review.verdict),
        "planned": {
            each.name: {
                "planned_major": each.planned_major,
                "major": each.major,
                "planned_height": each.planned_height,
                "height": each.height,
            }
            for each in review.points
        },
    }


def checks_json(verdict: Verdict) -> list[dict[str, Any]]:
    return [
        {
            "kind": c.kind,
            "subject": c.subject,
            "value": c.value,
            "limit": c.limit,
            "passed": c.passed,
        }
        for c in verdict.checks
    ]


def check_figures(check: Check, style: Style) -> tuple[str, str]:
    """The result and its limit, with their units."""
    if check.kind == "determined":
        return "no", ""
    if check.kind == "redundancy":
        return fixed(check.value, 2), f"≥ {check.limit:g}"
    absent = "unchecked" if check.kind == "blunder shift" else "undetermined"
    value, limit = (style.error(each, is_angle=False) for each in (check.value, check.limit))
    return value or absent, limit


def describe_check(check: Check, style: Style) -> str:
    if check.kind == "determined":
        return f"{check.subject} is not determined"
    value, limit = check_figures(check, style)
    if check.kind == "redundancy":
        return f"redundancy of {check.subject}: {value}, where {check.limit:g} is asked"
    joint = " of" if check.kind in ("blunder shift", "height") else ""
    just = "just over " if value == limit and not check.passed else ""
    return f"{check.kind}{joint} {check.subject}: {just}{value}, where {limit} is allowed"


def percent(share: float | None) -> str:
    """A share just above the whole keeps the digits that show it."""
    if share is None or not math.isfinite(share):
        return ""
    return (
        f"{math.ceil(1000 * share) / 10} %"
        if 1 + ROUNDING < share < 1.005
        else f"{100 * share:.0f} %"
    )


def tolerance_section(verdict: Verdict, style: Style, limit: int | None) -> Section:
    """A brief report has the failures, and the tightest few of each kind that pass."""
    checks, seen = verdict.checks, Counter[str]()
    shown = checks[:limit]
    if limit is not None and limit <= BRIEF:
        shown = []
        for check in checks:
            seen[check.kind] += 1
            if seen[check.kind] <= (
                _PASSED_SHOWN if check.passed else max(limit // 3, _PASSED_SHOWN)
            ):
                shown.append(check)
    rows = [
        [
            c.kind,
            c.subject,
            *check_figures(c, style),
            percent(c.usage),
            "ok" if c.passed else "FAILS",
        ]
        for c in shown
    ]
    failed = len(verdict.failures)
    summary = f"{failed} of {len(checks)} checks fail{'s' * (failed == 1)}."
    if not failed:
        summary = f"All {len(checks)} checks pass." if len(checks) > 1 else "The check passes."
    blocks: list[Block] = [Paragraph(f"{summary} The tightest first; precision is at 95 %.")]
    marked = frozenset(row for row, check in enumerate(shown) if not check.passed)
    headers = ["Check", "Of", "Result", "Limit", "Used", ""]
    blocks.append(Table(headers, rows, 2, marked, len(checks) - len(shown)))
    return Section("Tolerances", blocks if checks else [Paragraph("They apply to no result.")])


def _ratio(point: Achieved) -> float:
    pairs = ((point.major, point.planned_major), (point.height, point.planned_height))
    ratios = [found / planned for found, planned in pairs if planned > 0 and found >= 0]
    return max(ratios, default=math.inf)


def _beside(review: Review, style: Style, limit: int | None) -> Table:
    points = review.points
    if limit is not None and len(points) > limit:
        points = sorted(points, key=lambda each: -_ratio(each))[:limit]
    has_heights = any(math.isfinite(each.planned_height) for each in points)
    titles = ["Planned\nmajor", "Achieved\nmajor", "Planned\nheight ±", "Achieved\nheight ±"]
    count = 4 if has_heights else 2
    rows = [
        [
            p.name,
            *map(style.small, (p.planned_major, p.major, p.planned_height, p.height)[:count]),
            percent(_ratio(p)),
        ]
        for p in points
    ]
    headers = [
        "Point",
        *(f"{title} {style.small_unit}" for title in titles[:count]),
        "Achieved /\nplanned",
    ]
    return Table(headers, rows, omitted=len(review.points) - len(rows))
