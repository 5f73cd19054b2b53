"""What is wrong with the sets and the closures, in sentences."""

from geounc.fieldwork.blunders import Suspect
from geounc.fieldwork.closure import Closure
from geounc.fieldwork.directions import SetDifference
from geounc.fieldwork.summary import FieldworkSummary
from geounc.report.numbers import Style

_MOST = 5
_LONGEST_ROUTE = 7
_LARGEST_SCALE = 5e-3
_QUANTITIES = {"zenith": "zenith angle"}


def fieldwork_warnings(summary: FieldworkSummary, style: Style) -> list[str]:
    wide = [describe_difference(each, summary, style) for each in summary.wide_sets]
    failed = [each for each in summary.closures if not is_good(each)]
    failed.sort(key=lambda each: (each.meets_tolerance, not each.suspects))
    closures = [describe_failure(each, style) for each in failed]
    return [*_first(wide, "repeats differ by more than allowed"), *_first(closures, "do not close")]


def _first(texts: list[str], what: str) -> list[str]:
    rest = [f"{len(texts) - _MOST} more {what}; the report lists them."] * (len(texts) > _MOST)
    return [*texts[:_MOST], *rest]


def is_good(closure: Closure) -> bool:
    return closure.is_within_limits and closure.meets_tolerance


def route(closure: Closure) -> str:
    names = closure.points
    return "-".join(names if len(names) <= _LONGEST_ROUTE else [*names[:3], "…", *names[-2:]])


def title(closure: Closure) -> str:
    kind = {"loop": "Loop", "connecting": "Traverse", "levelling": "Levelling"}[closure.kind]
    return f"{kind} {route(closure)}"


def quantity(difference: SetDifference) -> str:
    return f"{_QUANTITIES.get(difference.kind, difference.kind)} {'-'.join(difference.points)}"


def describe_difference(difference: SetDifference, summary: FieldworkSummary, style: Style) -> str:
    allowed, whose = difference.allowed, "the instrument's accuracy"
    if summary.breaks_tolerance(difference):
        allowed, whose = summary.limits.set_difference or 0.0, "the job"
    return (
        f"{difference.file}:{difference.lines[0]}: {quantity(difference)} differs by "
        f"{style.error(difference.difference, difference.is_angular)} from the set at line "
        f"{difference.lines[1]}, where {whose} allows "
        f"{style.error(allowed, difference.is_angular)}. The mean is used."
    )


def describe_failure(closure: Closure, style: Style) -> str:
    faults = []
    for name, part in (
        ("angular", closure.angular),
        ("linear", closure.linear),
        ("height", closure.height),
    ):
        if part and not (part.is_within_limit and part.meets_tolerance):
            limit, whose = part.limit, "the instrument"
            if not part.meets_tolerance:
                limit, whose = part.tolerance or 0.0, "the job"
            size, allowed = (_size(each, name == "angular", style) for each in (part.value, limit))
            faults.append(f"{name} misclosure {size}, where {whose} allows {allowed}")
    return f"{title(closure)}: {'; '.join(faults)}. {describe_suspects(closure, style)}".strip()


def describe_suspects(closure: Closure, style: Style) -> str:
    causes = [_cause(each, style) for each in closure.suspects]
    return f"Likely cause: {', or '.join(causes)}." if causes else ""


def _cause(suspect: Suspect, style: Style) -> str:
    name, is_over = "-".join(suspect.points), suspect.size > 0
    if suspect.kind == "angle":
        size = _size(abs(suspect.size), True, style)
        return f"the angle at {name} is {size} too {'large' if is_over else 'small'}"
    if suspect.disagreement:
        return f"leg {name}, whose distances differ by {_size(suspect.disagreement, False, style)}"
    way = "long" if is_over else "short"
    if suspect.kind == "scale" and abs(suspect.size) > _LARGEST_SCALE:
        return f"wrong control or a wrong length unit, as all legs are far too {way}"
    if suspect.kind == "scale":
        return (
            f"a missing scale factor, as all legs are {1e6 * abs(suspect.size):.0f} ppm too {way}"
        )
    return f"leg {name} is {_size(abs(suspect.size), False, style)} too {way}"


def _size(value: float, is_angle: bool, style: Style) -> str:
    if is_angle and abs(value) > 0.005:
        return f"{style.angle(value)} {style.angle_unit}"
    if not is_angle and abs(value) >= 0.25:
        return f"{style.length(value)} {style.length_unit}"
    return style.error(value, is_angle)
