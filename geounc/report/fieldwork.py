"""The report's sections on closures and sets."""

import math
from collections.abc import Sequence
from typing import TypeVar

from geounc.fieldwork.closure import Closure, Misclosure
from geounc.fieldwork.compass import compare_with_adjustment
from geounc.fieldwork.faces import Scatter
from geounc.fieldwork.setups import ReducedSetup
from geounc.fieldwork.summary import FieldworkSummary
from geounc.network.solution import Solution
from geounc.network.tables import Presentation
from geounc.report.document import Block, Paragraph, Section, Table
from geounc.report.fieldwork_json import fieldwork_json
from geounc.report.fieldwork_warnings import describe_suspects, is_good, quantity, route, title
from geounc.report.numbers import Style, fixed

__all__ = ["fieldwork_json", "fieldwork_sections"]

_IN_FULL = 3  # closures that get a table of their own
_Item = TypeVar("_Item")


def fieldwork_sections(
    summary: FieldworkSummary,
    presentation: Presentation,
    solution: Solution | None = None,
    limit: int | None = None,
) -> list[Section]:
    """With a ``solution``, compass-rule coordinates stand beside the adjusted ones."""
    style = Style(presentation)
    closures = sorted(summary.closures, key=lambda each: (is_good(each), -len(each.points)))
    sections = []
    if closures:
        blocks = _closure_blocks(closures, summary.unchecked_routes, style, limit)
        sections.append(Section("Closures", blocks))
    # A free station between two known points has three, and is no traverse to a surveyor.
    traverses = [each for each in closures if len(each.compass) > 3 - (each.across is not None)]
    if traverses and (len(traverses) <= _IN_FULL or limit is None):
        blocks = [b for each in traverses for b in _compass_blocks(each, solution, style, limit)]
        sections.append(Section("Compass rule", blocks))
    if blocks := _set_blocks(summary, style, limit):
        sections.append(Section("Sets", blocks))
    return sections


def _cut(items: Sequence[_Item], limit: int | None) -> tuple[Sequence[_Item], int]:
    return items[:limit], len(items) - len(items[:limit])


def _ratio(closure: Closure) -> str:
    ratio = closure.ratio
    return "" if ratio is None else f"1:{float(f'{ratio:.3g}'):.0f}"


def _closure_blocks(
    closures: list[Closure], unchecked: int, style: Style, limit: int | None
) -> list[Block]:
    blocks: list[Block] = [
        Paragraph(
            "Computed minus known, before adjusting. Limits follow from the error model and hold "
            "99.7 % of good work.",
            "note",
        )
    ]
    is_few = len(closures) <= _IN_FULL
    failing = [each for each in closures if not each.closes_in_plan or not each.meets_tolerance]
    for closure in closures if is_few else failing[:_IN_FULL]:
        blocks += _one_closure(closure, style)
    if not is_few:
        blocks.append(_closures_table(closures, style, limit))
    if unchecked:
        text = f"{unchecked} further loops or connections are left to the adjustment to check."
        blocks.append(Paragraph(text, "note"))
    return blocks


def _one_closure(closure: Closure, style: Style) -> list[Block]:
    legs = len(closure.points) - 1
    facts = [f"{legs} {'leg' if legs == 1 else 'legs'}"]
    if closure.length is not None:
        facts.append(f"{style.length(closure.length)[:-3]} {style.length_unit}")
    if closure.ratio is not None:
        facts.append(f"closes to {_ratio(closure)}")
    line = "the first leg" if closure.kind == "loop" else "the line"
    as_observed = None
    if closure.angular and closure.unbalanced is not None:
        as_observed = Misclosure(closure.unbalanced, math.inf)
    named = (
        (f"angular, {closure.angles} angles", closure.angular),
        ("linear, angles as observed", as_observed),
        ("linear, angles balanced" if closure.angular else "linear", closure.linear),
        (f"  along {line}", closure.along if closure.across else None),
        (f"  across {line}", closure.across),
        ("height", closure.height),
    )
    parts = [(name, part) for name, part in named if part is not None]
    columns = 4 if any(part.tolerance for _, part in parts) else 3
    rows = []
    for name, part in parts:
        sizes = (part.value, part.limit, part.tolerance)
        rows.append([name, *(style.error(v, part is closure.angular) for v in sizes)][:columns])
    marked = frozenset(number for number, (_, part) in enumerate(parts) if not _passes(part))
    blocks: list[Block] = [
        Paragraph(f"{title(closure)}: {', '.join(facts)}.", "good" if is_good(closure) else "bad"),
        Table(["Misclosure", "Value", "Limit", "Job's limit"][:columns], rows, marked=marked),
    ]
    if closure.suspects:
        blocks.append(Paragraph(describe_suspects(closure, style), "bad"))
    return blocks


def _passes(part: Misclosure) -> bool:
    return part.is_within_limit and part.meets_tolerance


def _closures_table(closures: list[Closure], style: Style, limit: int | None) -> Table:
    def against(part: Misclosure | None, *, is_angle: bool = False) -> str:
        if part is None:
            return ""
        write = style.small_angle if is_angle else style.small
        return f"{write(part.value)}/{write(min(part.limit, part.tolerance or part.limit))}"

    shown, omitted = _cut(closures, limit)
    headers = [
        "Route (value/limit)",
        f"Angular {style.small_angle_unit}",
        f"Linear {style.small_unit}",
        "Ratio",
        f"Height {style.small_unit}",
    ]
    rows = [
        [
            route(c),
            against(c.angular, is_angle=True),
            against(c.linear),
            _ratio(c),
            against(c.height),
        ]
        for c in shown
    ]
    kept = [column for column in range(len(headers)) if any(row[column] for row in rows)]
    marked = frozenset(number for number, each in enumerate(shown) if not is_good(each))
    cells = [[row[column] for column in kept] for row in rows]
    return Table([headers[column] for column in kept], cells, marked=marked, omitted=omitted)


def _compass_blocks(
    closure: Closure, solution: Solution | None, style: Style, limit: int | None
) -> list[Block]:
    points, omitted = _cut(compare_with_adjustment(closure, solution), limit)
    note = f"{title(closure)} by the compass (Bowditch) rule"
    if solution is not None:
        note += "; Δ is least squares minus compass rule"
    if not closure.is_placed:
        note += ". No control orients it, so it hangs on its first leg"
    headers = ["Point", *style.plane(f"East {style.length_unit}", f"North {style.length_unit}")]
    rows = [[name, *map(style.coordinate, style.plane(at.imag, at.real))] for name, at, _ in points]
    if solution is not None:
        headers += style.plane(f"ΔE {style.small_unit}", f"ΔN {style.small_unit}")
        for row, (_, _, shift) in zip(rows, points, strict=True):
            row += map(style.small, style.plane(shift.imag, shift.real))
    return [Paragraph(f"{note}.", "note"), Table(headers, rows, omitted=omitted)]


def _set_blocks(summary: FieldworkSummary, style: Style, limit: int | None) -> list[Block]:
    setups = [each for each in summary.setups if each.has_repeats]
    if not setups:
        return []
    blocks: list[Block] = [_precision_table(setups, style)]
    shown, omitted = _cut(setups, limit)
    unit = style.small_angle_unit.replace("″", "seconds")
    rows = [
        [
            each.occupation.station,
            str(each.directions.sets),
            str(each.targets),
            style.small_angle(each.directions.collimation),
            style.small_angle(each.sights.index_error),
            style.small_angle(each.directions.scatter.deviation),
            style.small_angle(each.sights.zenith_scatter.deviation),
        ]
        for each in shown
    ]
    note = f"By setup, in {unit}. Add collimation and index to face one; s is for one set."
    headers = ["Station", "Sets", "Targets", "Collimation", "Index", "s direction", "s zenith"]
    blocks += [Paragraph(note, "note"), Table(headers, rows, omitted=omitted)]
    wide, omitted = _cut(summary.wide_sets, limit)
    if wide:
        rows = []
        for each in wide:
            allowed = (
                summary.limits.set_difference if summary.breaks_tolerance(each) else each.allowed
            )
            sizes = (style.error(size, each.is_angular) for size in (each.difference, allowed))
            rows.append([quantity(each), "{}, {}".format(*each.lines), *sizes])
        blocks.append(Paragraph("These repeats differ by more than allowed:", "bad"))
        blocks.append(
            Table(["Quantity", "Lines", "Difference", "Allowed"], rows, 2, omitted=omitted)
        )
    return blocks


def _precision_table(setups: list[ReducedSetup], style: Style) -> Block:
    """Each instrument's pooled precision, beside its datasheet's."""
    rows = []
    accuracies = dict.fromkeys(each.occupation.accuracy for each in setups)
    for accuracy in accuracies:
        own = [each for each in setups if each.occupation.accuracy == accuracy]
        whose = f", {accuracy.name}" if len(accuracies) > 1 and accuracy.name else ""
        for name, scatters, stated in (
            ("direction", [each.directions.scatter for each in own], accuracy.direction),
            ("zenith angle", [each.sights.zenith_scatter for each in own], accuracy.zenith),
            (
                "distance (repeats only)",
                [each.sights.distance_scatter for each in own],
                accuracy.distance_constant,
            ),
        ):
            pooled = sum(scatters, Scatter())
            if pooled.deviation is not None:
                sizes = (
                    style.error(size, not name.startswith("distance"))
                    for size in (pooled.deviation, stated)
                )
                ratio = fixed(pooled.deviation / stated, 2) if stated else ""
                rows.append([name + whose, *sizes, ratio, str(pooled.dof)])
    if not rows:
        return Paragraph("No set was repeated, so the precision achieved is unknown.", "note")
    return Table(["Precision of one set", "Achieved", "Stated", "Ratio", "Redundancy"], rows)
