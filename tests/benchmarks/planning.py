"""Time planning beside adjusting, and optimising beside planning.

    python -m tests.benchmarks.planning [site] [optimise]

Each figure is that of the whole ``geounc ... --json`` process.
"""

import json

import numpy as np

from tests.benchmarks.adjustment import command, least_in_turn, run
from tests.planning import jobs
from tests.support import geounc

STREET = 100.0  # metres between the crossings of the simulated town


def town(columns, rows, rng):
    """A station at each crossing that sights the next ones, and control at the corners."""
    corners = {(x, y) for x in (0, columns - 1) for y in (0, rows - 1)}
    points = {
        f"P{x}_{y}": (*(STREET * np.array([x, y]) + rng.uniform(-3, 3, 2)), (x, y) in corners)
        for x in range(columns)
        for y in range(rows)
    }
    setups = [
        (f"P{x}_{y}", [name for name in near if name in points], 1)
        for x in range(columns)
        for y in range(rows)
        for near in [[f"P{x + 1}_{y}", f"P{x}_{y + 1}", f"P{x - 1}_{y}", f"P{x}_{y - 1}"]]
    ]
    return points, setups


def buildings(columns, rows, count, rng):
    """Houses within the blocks. One in 200 stands in a street."""
    blocks = rng.integers(0, (columns - 1, rows - 1), (count, 2))
    corners = STREET * blocks + rng.uniform(8, 80, (count, 2))
    corners[::200, 1] = STREET * blocks[::200, 1] - 6
    outline = np.array([(0, 0), (12, 0), (12, 12), (0, 12), (0, 0)])
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"house {number}"},
            "geometry": {"type": "Polygon", "coordinates": [(corner + outline).round(2).tolist()]},
        }
        for number, corner in enumerate(corners)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def site(folder):
    rng = np.random.default_rng(1)
    points, setups = town(40, 25, rng)
    (folder / "site.geojson").write_text(buildings(40, 25, 10_000, rng))
    plan = {"obstacles": "site.geojson", "clearance": "0.5 m"}
    job = jobs.write(folder, points, setups, plan=plan, tolerance={"point": "50 mm"})
    planned = geounc("plan", job, "--json", "--book", folder / "book.csv").json
    jobs.fill_book(folder / "book.csv", points, rng)
    observed = jobs.write(folder, points, None, top={"observations": ["book.csv"]}, name="a.toml")
    network = folder / "network.gkf"
    network.write_text(jobs.gama(points, planned["setups"], rng))
    for name, path in (("its field book", observed), ("it as a gama-local file", network)):
        ours, theirs = least_in_turn(command("plan", job), command("adjust", path), 7)
        print(
            f"1000 stations, 10000 obstacles, {len(planned['blocked'])} blocked sights: plan "
            f"{ours:.2f} s, adjusting {name} {theirs:.2f} s; {ours / theirs:.2f} times (at most 2)"
        )


def optimise(folder):
    rng = np.random.default_rng(1)
    points, names = jobs.traverse(48, rng)
    (folder / "site.geojson").write_text(buildings(10, 5, 300, rng))
    fine = {"instrument_centring": "0.3 mm", "target_centring": "0.3 mm"}
    along = {"traverse": names, "max_sight": "400 m"}
    grid, setups = town(10, 5, rng)
    cases = {
        "traverse, sets only": (points, [], along | {"extra_sights": False}, 0.7, {}),
        "traverse, sets and sights": (points, [], along, 0.45, {}),
        "traverse, any sight": (points, [], {"traverse": names}, 0.15, {}),
        "traverse, optional stations": (points, [], along | {"optional": names[3:-3:2]}, 0.6, {}),
        "town": (grid, setups, {"obstacles": "site.geojson"}, 0.8, {}),
        "town, reliability": (grid, setups, {"max_sight": "250 m"}, 0.85, {"redundancy": 0.3}),
    }
    for name, (places, stated, plan, share, more) in cases.items():
        job = jobs.write(folder, places, stated, plan=plan, instrument=fine)
        limit = share * jobs.worst_major(geounc("plan", job, "--json").json)
        loose = jobs.write(folder, places, stated, plan=plan, instrument=fine, name="plain.toml")
        tolerance = {"point": f"{limit} m"} | more
        job = jobs.write(folder, places, stated, plan=plan, instrument=fine, tolerance=tolerance)
        slow, plain = least_in_turn(command("plan", job, "--optimise"), command("plan", loose), 3)
        print(
            f"50 stations, {name}: optimise {slow:.2f} s, plan {plain:.2f} s; "
            f"{slow / plain:.1f} times (at most 20)"
        )


if __name__ == "__main__":
    run({"site": site, "optimise": optimise})
