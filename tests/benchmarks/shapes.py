"""Seeded gama-local networks of the shapes that trouble sparse solvers."""

import math
import random

GON = 200 / math.pi
HEAD = (
    '<gama-local><network axes-xy="en"><parameters sigma-apr="1" sigma-act="apriori"/>'
    '<points-observations direction-stdev="5" distance-stdev="2">'
)
TAIL = "</points-observations></network></gama-local>"


def _plane(places, fixed, sights, rng):
    lines = [HEAD]
    for point, (east, north) in enumerate(places):
        state = f'x="{east:.5f}" y="{north:.5f}" fix="xy"' if point in fixed else 'adj="xy"'
        lines.append(f'<point id="{point}" {state}/>')
    for station, targets in sights.items():
        lines.append(f'<obs from="{station}">')
        for target in targets:
            east, north = (b - a for a, b in zip(places[station], places[target], strict=True))
            direction = (math.atan2(east, north) * GON + rng.gauss(0, 5e-4)) % 400
            distance = math.hypot(east, north) + rng.gauss(0, 0.002)
            lines.append(f'<direction to="{target}" val="{direction:.6f}"/>')
            lines.append(f'<distance to="{target}" val="{distance:.5f}"/>')
        lines.append("</obs>")
    return "\n".join([*lines, TAIL])


def traverse(count, control_every=500):
    """One long line, with a pair of control points now and then, and no starting values."""
    rng = random.Random(1)
    places = [(150 * step + rng.uniform(-30, 30), rng.uniform(-50, 50)) for step in range(count)]
    fixed = {each for each in range(count) if each % control_every < 2 or each >= count - 2}
    return _plane(places, fixed, {s: (s - 1, s + 1) for s in range(1, count - 1)}, rng)


def side_shots(count):
    rng = random.Random(1)
    places = [(0, 0), (0, 500)] + [
        (rng.uniform(5, 300), rng.uniform(-300, 300)) for _ in range(count)
    ]
    return _plane(places, {0, 1}, {0: range(1, count + 2)}, rng)


def levelling(count):
    """A grid of levelled lines, in shuffled order and with no plane coordinates."""
    rng = random.Random(1)
    side = round(math.sqrt(count))
    heights = [rng.uniform(0, 50) for _ in range(side**2)]
    order = rng.sample(range(1, side**2), side**2 - 1)
    lines = [HEAD, f'<point id="0" z="{heights[0]}" fix="z"/>']
    lines += [*(f'<point id="{point}" adj="z"/>' for point in order), "<height-differences>"]
    for end in order:
        for start in [end - 1] * (end % side > 0) + [end - side] * (end >= side):
            rise = heights[end] - heights[start] + rng.gauss(0, 0.001)
            lines.append(f'<dh from="{start}" to="{end}" val="{rise:.5f}" stdev="1"/>')
    return "\n".join([*lines, "</height-differences>", TAIL])
