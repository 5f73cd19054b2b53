"""Writes small jobs, and observes their field books.

A point is (east, north, fixed) or (east, north, height, fixed).
A setup is (station, targets, sets).
"""

import csv
import json
import math

GON = 200 / math.pi
K95 = 2.447746830680816  # √χ²(2, 0.95)
INSTRUMENT = {
    "direction": "1 mgon",
    "distance": "2 mm + 2 ppm",
    "instrument_centring": "1 mm",
    "target_centring": "1.5 mm",
}
SIX = {
    "A": (1000.0, 2000.0, True),
    "B": (1180.0, 2140.0, True),
    "1": (1340.0, 2110.0, False),
    "2": (1490.0, 2230.0, False),
    "C": (1700.0, 2190.0, True),
    "D": (1880.0, 2370.0, True),
}


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


def write(folder, points=SIX, setups=(), *, top=None, instrument=None, name="job.toml", **tables):
    """``tables`` are further sections. With ``setups`` None there is no [plan]."""
    rows = ["point,east,north,height,role"]
    for point, (east, north, *height, fixed) in points.items():
        role = fixed if isinstance(fixed, str) else "fixed" * bool(fixed)
        rows.append(f"{point},{east:.7f},{north:.7f},{height[0] if height else ''},{role}")
    (folder / "points.csv").write_text("\n".join(rows) + "\n")
    tables = {"instrument": INSTRUMENT | (instrument or {})} | tables
    if setups:
        entries = [{"station": s, "targets": t, "sets": int(n)} for s, t, n in setups]
        tables["plan"] = tables.get("plan", {}) | {"setups": entries}
    elif setups is not None:
        tables.setdefault("plan", {"traverse": list(points)})
    lines = []
    for title, keys in {
        "": {"angle_unit": "gon", "points": "points.csv"} | (top or {}),
        **tables,
    }.items():
        lines += [f"[{title}]"] * bool(title)
        lines += [f"{key} = {toml(value)}" for key, value in keys.items() if value is not None]
    (folder / name).write_text("\n".join(lines) + "\n")
    return folder / name


def traverse(count, rng, *, closing=True, heights=False):
    """Two control points, ``count`` new ones, and two more of control if it is ``closing``."""
    names = ["A", "B", *(f"N{n}" for n in range(1, count + 1)), *(["C", "D"] if closing else [])]
    east, north, azimuth, points = 1000.0, 2000.0, 1.2, {}
    for name in names:
        height = [round(rng.uniform(90, 130), 3)] if heights else []
        points[name] = (round(east, 3), round(north, 3), *height, name[0] != "N")
        leg, way = rng.uniform(70, 190), azimuth + rng.uniform(-0.7, 0.7)
        east, north = east + leg * math.sin(way), north + leg * math.cos(way)
    return points, names


def along(names, sets):
    return [
        (s, [back, ahead], sets)
        for back, s, ahead in zip(names, names[1:], names[2:], strict=False)
    ]


def worst_major(document):
    return K95 * max(point["ellipse"]["major"] for point in document["points"].values())


def line(points, station, target):
    """Azimuth in gon, horizontal distance and rise."""
    east, north, *rise = (
        b - a for a, b in zip(points[station][:-1], points[target][:-1], strict=True)
    )
    return math.atan2(east, north) * GON, math.hypot(east, north), sum(rise)


def fill_book(path, points, rng):
    """Readings with small errors, in an Earth curved by (1 − 0.13) / 2R."""
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        azimuth, level, rise = line(points, row["station"], row["target"])
        zenith = (math.atan2(level, rise) + 0.87 * level / (2 * 6_378_000)) * GON
        zenith, second = zenith + rng.normal(0, 5e-4), row["face"] == "2"
        readings = {
            "hz": (azimuth + 37 * int(row["set"]) + 200 * second + rng.normal(0, 5e-4)) % 400,
            "zenith": 400 - zenith if second else zenith,
            "horizontal": level + rng.normal(0, 5e-4),
            "slope": math.hypot(level, rise) + rng.normal(0, 5e-4),
            "hi": 1.5,
            "ht": 1.5,
        }
        row |= {key: f"{value:.5f}" for key, value in readings.items() if key in row}
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def gama(points, setups, rng):
    """The setups of a plan's JSON, observed, in gama-local's format."""
    lines = [
        '<gama-local><network axes-xy="en"><parameters sigma-apr="1" sigma-act="apriori"/>',
        '<points-observations direction-stdev="10" distance-stdev="2">',
    ]
    for name, (east, north, fixed) in points.items():
        lines.append(
            f'<point id="{name}" x="{east}" y="{north}" {"fix" if fixed else "adj"}="xy"/>'
        )
    for setup in setups:
        lines.append(f'<obs from="{setup["station"]}">')
        for target in setup["targets"]:
            azimuth, level, _ = line(points, setup["station"], target)
            lines.append(f'<direction to="{target}" val="{rng.normal(azimuth, 1e-3) % 400:.5f}"/>')
            lines.append(f'<distance to="{target}" val="{rng.normal(level, 2e-3):.4f}"/>')
        lines.append("</obs>")
    return "\n".join([*lines, "</points-observations></network></gama-local>"])
