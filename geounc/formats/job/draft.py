"""Writes a commented job file for a user to complete."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from geounc.models.accuracy import Accuracy
from geounc.units.text import ANGLE_UNITS

Value = str | float | Sequence["Value"] | Mapping[str, "Value"]

_COMMENT_COLUMN = 36
# Each group's heading, then its keys with an example and a comment.
_TOP: dict[str, list[tuple[str, Value, str]]] = {
    "Files": [
        ("title", "My survey", ""),
        ("observations", ["book.csv"], "instrument files, or CSV field books"),
        ("points", "points.csv", "point,east,north,height,role"),
    ],
    "Units of CSV files and of reports. A unit that a file states always wins.": [
        ("angle_unit", "gon", "gon, deg or dms"),
        ("length_unit", "m", "m, ft or us-ft"),
    ],
    "Control, beside the point list. With none, the network is free.": [
        ("fixed", ["A", "B"], "listed, or stored in a field file"),
        ("azimuths", [{"station": "A", "target": "B", "value": "100 gon"}], ""),
        ("aliases", {"A2": "A"}, "second names of one point"),
        ("dimension", 2, "default: what the data supports"),
    ],
    "Control on a map grid needs one of these.": [
        ("crs", "EPSG:25832", ""),
        ("scale_factor", 0.9996, "grid over ground"),
    ],
}
_WEATHER: list[tuple[str, Value, str]] = [
    ("temperature", "15 degC +- 2 K", ""),
    ("pressure", "1013 hPa +- 5 hPa", ""),
    ("refraction", "0.13 +- 0.5", "the coefficient k"),
]
_PLAN: list[tuple[str, Value, str]] = [
    ("traverse", ["A", "B", "1", "2", "C", "D"], "a setup at each inner point"),
    ("sets", 2, ""),
    ("obstacles", "site.geojson", ""),
]
_TOLERANCE: list[tuple[str, Value, str]] = [
    ("point", "10 mm", "semi-major axis of the 95 % ellipse"),
    ("angular_closure", "3 mgon", "times the root of the number of angles"),
    ("closure_ratio", "1:10000", ""),
]


@dataclass
class Draft:
    """``stated`` keys are in force. ``offered`` ones replace the examples, and stay comments."""

    stated: dict[str, Value] = field(default_factory=dict)
    offered: dict[str, Value] = field(default_factory=dict)
    accuracy: Accuracy | None = None
    accuracy_note: str = ""
    in_gon: bool = True
    is_whole_network: bool = False  # the file has its own points and weights


def write_draft(draft: Draft) -> str:
    lines = [
        "# A job for geounc. Paths are relative to this file. To use a line, remove its #.",
        "format = 1",
    ]
    values = draft.offered | draft.stated
    usual = {key for keys in _TOP.values() for key, _, _ in keys}
    groups = _TOP | {"How to read": [(k, v, "") for k, v in values.items() if k not in usual]}
    if draft.is_whole_network:
        groups = {"Files": _TOP["Files"][:2]}
    for heading, keys in groups.items():
        lines += ["", f"# {heading}"] if keys else []
        lines += [_line(k, values.get(k, v), note, k in draft.stated) for k, v, note in keys]
    if not draft.is_whole_network:
        lines += _instrument(draft)
        lines += ["", "# The uncertainty of the air. Distances are taken as already corrected."]
        lines += ["# [weather]", *(_line(*each, is_on=False) for each in _WEATHER)]
        lines += ["", "# For geounc plan. The point list then needs rough positions of new points."]
        lines += ["# [plan]", *(_line(*each, is_on=False) for each in _PLAN)]
    lines += ["", "# Limits of your own. If one is not met, the exit status is 1.", "# [tolerance]"]
    limits = _TOLERANCE[:1] if draft.is_whole_network else _TOLERANCE
    return "\n".join([*lines, *(_line(*each, is_on=False) for each in limits), ""])


def _instrument(draft: Draft) -> list[str]:
    accuracy = draft.accuracy
    lines = ["", f"# {draft.accuracy_note}", "[instrument]" if accuracy else "# [instrument]"]
    lines.append(_line("model", "Leica TS16", "fills what is left out below", is_on=False))
    if accuracy is None:
        return lines
    unit = "mgon" if draft.in_gon else "arcsec"

    def millimetres(metres: float) -> str:
        return f"{1e3 * metres:.6g} mm"

    distance = (
        f"{millimetres(accuracy.distance_constant)} + {1e6 * accuracy.distance_ratio:.6g} ppm"
    )
    keys = [
        ("direction", f"{accuracy.direction / ANGLE_UNITS[unit]:.6g} {unit}", "one two-face set"),
        ("zenith", f"{accuracy.zenith / ANGLE_UNITS[unit]:.6g} {unit}", ""),
        ("distance", distance, ""),
        ("instrument_centring", millimetres(accuracy.instrument_centring), "per horizontal axis"),
        ("target_centring", millimetres(accuracy.target_centring), ""),
        ("centring", accuracy.centring, "forced, if tripods stay in place"),
        ("height", millimetres(accuracy.height), "of instrument and target heights"),
    ]
    if accuracy.distance_rule != "linear":
        keys.append(("distance_rule", accuracy.distance_rule, ""))
    if accuracy.levelling:
        keys.append(("levelling", millimetres(accuracy.levelling), "for one kilometre"))
    return lines + [_line(*each, is_on=True) for each in keys]


def _line(key: str, value: Value, comment: str, is_on: bool) -> str:
    text = f"{'' if is_on else '# '}{key} = {_toml(value)}"
    return f"{text:<{_COMMENT_COLUMN - 2}}  # {comment}" if comment else text


def _toml(value: Value) -> str:
    if isinstance(value, str | float | int):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Mapping):
        keys = [key if key.isascii() and key.isalpha() else _toml(key) for key in value]
        pairs = (f"{key} = {_toml(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    return f"[{', '.join(map(_toml, value))}]"
