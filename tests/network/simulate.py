"""Simulated networks, and a dense adjustment of them that shares no code with the package."""

import math
from dataclasses import dataclass, replace

import numpy as np

from geounc.models.accuracy import EARTH_RADIUS, Accuracy
from geounc.network.builder import TableBuilder
from geounc.network.tables import Kind, Role

ACCURACY = Accuracy(
    instrument_centring=0.001, target_centring=0.002, height=0.0015, atmosphere=3e-6, refraction=0.5
)


def measure(kind, start, end, back=None, hi=0.0, ht=0.0, scale=1.0, curvature=0.0):
    """What an observation should read. Works on uncertain values too."""
    if kind >= Kind.EAST:
        return start[kind - Kind.EAST]
    east, north, up = (end[axis] - start[axis] for axis in range(3))
    if kind >= Kind.HEIGHT_DIFFERENCE:
        return (up, east, north, up)[kind - Kind.HEIGHT_DIFFERENCE]
    level, rise = np.hypot(east, north) / scale, up + ht - hi
    if kind == Kind.ANGLE:
        return np.arctan2(east, north) - measure(Kind.AZIMUTH, start, back)
    if kind == Kind.ZENITH:
        return np.arctan(-rise / level) + math.pi / 2 + curvature * level
    if kind == Kind.SLOPE:
        return np.hypot(level, rise)
    return level if kind == Kind.DISTANCE else np.arctan2(east, north)


def simulate(
    seed, count=6, fixed=2, spatial=True, centring=None, absolute=True, origin=(0, 0, 0), noise=1.0
):
    """Every station sights its four nearest neighbours. Returns tables and true coordinates."""
    rng = np.random.default_rng(seed)
    side = math.ceil(math.sqrt(count))
    cells = np.column_stack([*np.divmod(np.arange(count), side), np.zeros(count)])
    truth = 200 * cells + rng.uniform(-50, 50, (count, 3)) + origin
    builder = TableBuilder()
    for point, place in enumerate(truth):
        role = Role.FIXED if point < fixed else Role.NEW
        start = place + (point >= fixed) * rng.normal(0, 0.05, 3)
        roles = {"plane_role": role, "height_role": role if spatial else Role.OUTSIDE}
        builder.point(f"P{point}", *start, **roles)

    def observe(kind, a, b, sigma, back=None, offset=0.0, **more):
        shape = {"scale": 0.9996, "curvature": 7e-8}
        ends = truth[a], truth[a if b is None else b], truth[a if back is None else back]
        value = measure(kind, *ends, 1.5, 1.7, **shape) - offset + noise * rng.normal(0, sigma)
        names = [None if each is None else f"P{each}" for each in (a, b, back)]
        heights = {"instrument_height": 1.5, "target_height": 1.7}
        return builder.observe(
            kind, *names[:2], value, sigma, backsight=names[2], **heights, **shape, **more
        )

    for station in range(count):
        near = np.argsort(np.linalg.norm(truth - truth[station], axis=1))[1:5].tolist()
        setup = {}
        if centring:
            setup["setup"] = builder.new_setup(f"P{station}", replace(ACCURACY, centring=centring))
        circle = {"orientation": builder.new_orientation(), "offset": rng.uniform(0, 6)}
        for target in near:
            observe(Kind.DIRECTION, station, target, 1e-5, **circle, **setup)
            observe(Kind.SLOPE if spatial else Kind.DISTANCE, station, target, 0.002, **setup)
            if spatial:
                observe(Kind.ZENITH, station, target, 2e-5, **setup)
        observe(Kind.ANGLE, station, near[0], 2e-5, back=near[1], **setup)
    if spatial:
        observe(Kind.HEIGHT_DIFFERENCE, 0, count - 1, 0.001)
    if absolute:
        observe(Kind.AZIMUTH, 1, 2, 3e-5)
        axes = 3 if spatial else 2
        mix = np.array([[3, 1, 0.5], [1, 4, -1], [0.5, -1, 9]])[:axes, :axes] * 1e-6
        for first, target in ((Kind.VECTOR_EAST, 3), (Kind.EAST, None)):
            rows = [observe(Kind(first + axis), count - 1, target, 0.002) for axis in range(axes)]
            builder.correlate(rows, mix)
    return builder.build(), truth


def with_roles(tables, plane, height=None):
    points = replace(
        tables.points,
        plane_role=np.array(plane),
        height_role=tables.points.height_role if height is None else np.array(height),
    )
    return replace(tables, points=points)


def with_column(tables, name, changes):
    column = getattr(tables.observations, name).copy()
    column[list(changes)] = list(changes.values())
    return replace(tables, observations=replace(tables.observations, **{name: column}))


def _read(table, row, places):
    shape = (table.instrument_height, table.target_height, table.scale, table.curvature)
    return measure(table.kind[row], *places, *(column[row] for column in shape))


def _gradients(table, row, coordinates):
    """Central differences by each end's three coordinates."""
    places = np.nan_to_num(coordinates[[end[row] for end in table.ends]])
    steps = np.eye(9).reshape(9, 3, 3) * 0.01
    changes = np.array(
        [_read(table, row, places + h) - _read(table, row, places - h) for h in steps]
    )
    return np.angle(np.exp(1j * changes)).reshape(3, 3) / 0.02


def _shared_errors(tables, coordinates, gradients):
    """For each source, each error's effect on the rows."""
    table, effects = tables.observations, {}

    def add(source, key, row, effect):
        effects.setdefault(source, {}).setdefault(key, np.zeros(len(table)))[row] += effect

    for row in np.flatnonzero(table.setup >= 0):
        setup = table.setup[row]
        accuracy = tables.setups[setup].accuracy
        for end, point in enumerate(each[row] for each in table.ends):
            # Every mark of these networks carries the instrument at some time.
            carrier = "target" if end and accuracy.centring != "forced" else "instrument"
            owner = {"forced": 0, "per-setup": setup, "independent": row}[accuracy.centring]
            for axis in range(3 * (point >= 0)):
                sigma = accuracy.height if axis == 2 else getattr(accuracy, f"{carrier}_centring")
                source = f"{carrier} {'height' if axis == 2 else 'centring'}"
                add(source, (owner, point, axis), row, sigma * gradients[row, end, axis])
        if table.kind[row] in (Kind.DISTANCE, Kind.SLOPE):
            add("atmosphere", setup, row, accuracy.atmosphere * table.value[row])
        if table.kind[row] == Kind.ZENITH:
            level = math.dist(*coordinates[[table.station[row], table.target[row]], :2])
            level /= table.scale[row]
            add("refraction", setup, row, accuracy.refraction * level / 2 / EARTH_RADIUS)
    return {name: sum(np.outer(e, e) for e in each.values()) for name, each in effects.items()}


@dataclass
class Dense:
    correction: np.ndarray  # what one more step would add to the coordinates
    covariance: np.ndarray  # of all 3n coordinates
    gain: np.ndarray  # coordinates by observations
    shared: dict
    total: np.ndarray
    redundancy: np.ndarray
    w: np.ndarray
    test_variance: np.ndarray
    sum_of_squares: float


def dense_adjustment(tables, coordinates, adjusted, datum=None):
    """Generalised least squares with the full covariance of the observations."""
    table, count = tables.observations, len(coordinates)
    rows = range(len(table))
    gradients = np.array([_gradients(table, row, coordinates) for row in rows])
    design = np.zeros((len(table), count + 1, 3))
    for end, points in enumerate(table.ends):
        design[rows, points] += gradients[:, end]
    free = np.flatnonzero(adjusted)
    circles = table.orientation[:, None] == np.arange(table.orientation.max() + 1)
    design = np.hstack([design.reshape(len(table), -1)[:, free], -1e-2 * circles])

    places = np.nan_to_num(coordinates)[np.column_stack(table.ends)]
    gap = table.value - np.array([_read(table, row, places[row]) for row in rows])
    for members in circles.T:
        gap[members] -= gap[members][0]
    angular = [Kind(kind).is_angular for kind in table.kind]
    gap[angular] = (gap[angular] + np.pi) % (2 * np.pi) - np.pi

    total = np.diag(table.sigma**2)
    for block in tables.blocks:
        total[np.ix_(block.rows, block.rows)] = block.matrix
    shared = _shared_errors(tables, coordinates, gradients)
    total = total + sum(shared.values())
    weight = np.linalg.inv(total)
    normal = design.T @ weight @ design
    if datum is None:
        cofactor = np.linalg.inv(normal)
    else:
        strengths, vectors = np.linalg.eigh(normal)
        held = np.append(datum.ravel()[free], np.zeros(circles.shape[1]))
        border = 1e3 * vectors[:, strengths < 1e-9 * strengths[-1]] * held[:, None]
        bordered = np.block([[normal, border], [border.T, np.zeros((border.shape[1],) * 2)]])
        cofactor = np.linalg.inv(bordered)[: len(normal), : len(normal)]
    solver = cofactor @ design.T @ weight
    residual = design @ solver @ gap - gap
    projector = np.eye(len(table)) - design @ solver
    test_variance = (weight @ projector).diagonal()
    gain = np.zeros((3 * count, len(table)))
    gain[free] = solver[: len(free)]
    return Dense(
        correction=gain @ gap,
        covariance=gain @ total @ gain.T,
        gain=gain,
        shared=shared,
        total=total,
        redundancy=projector.diagonal(),
        w=weight @ residual / np.sqrt(np.abs(test_variance) + 1e-300),
        test_variance=test_variance,
        sum_of_squares=residual @ weight @ residual,
    )
