"""Small simulated surveys with known true coordinates."""

import math
import random

import numpy as np

from geounc.network.builder import TableBuilder
from geounc.network.start.search import find_start
from geounc.network.tables import Kind, Role

SIX_NEIGHBOURS = [(0, 1), (1, 1), (1, 0), (0, -1), (-1, -1), (-1, 0)]


class Survey:
    """Observes true points with 1″ and 2 mm of noise. ``off`` adds a blunder."""

    angular_noise = 5e-6

    def __init__(self, truth, known=(), seed=1):
        self.truth = {name: (*place, 0.0)[:3] for name, place in truth.items()}
        self.random = random.Random(seed)
        self.builder = TableBuilder()
        self.warnings = []
        for name, place in self.truth.items():
            if name in known:
                self.builder.point(name, *place, plane_role=Role.FIXED, height_role=Role.FIXED)
            else:
                self.builder.point(name)

    def line(self, station, target):
        return [b - a for a, b in zip(self.truth[station], self.truth[target], strict=True)]

    def bearing(self, station, target):
        return math.atan2(*self.line(station, target)[:2])

    def observe(self, kind, station, target, value, **more):
        sigma = self.angular_noise if kind.is_angular else 0.002
        value += self.random.gauss(0, sigma)
        self.builder.observe(kind, station, target, value, sigma, **more)

    def directions(self, station, targets, off=None):
        number, zero = self.builder.new_orientation(), self.random.uniform(0, math.tau)
        for target in targets:
            value = (self.bearing(station, target) - zero + (off or {}).get(target, 0)) % math.tau
            self.observe(Kind.DIRECTION, station, target, value, orientation=number)

    def distances(self, station, targets, off=None):
        for target in targets:
            value = math.hypot(*self.line(station, target)[:2]) + (off or {}).get(target, 0)
            self.observe(Kind.DISTANCE, station, target, value)

    def polar(self, station, targets):
        self.directions(station, targets)
        self.distances(station, targets)

    def angle(self, station, back, target):
        value = (self.bearing(station, target) - self.bearing(station, back)) % math.tau
        self.observe(Kind.ANGLE, station, target, value, backsight=back)

    def azimuth(self, station, target):
        self.observe(Kind.AZIMUTH, station, target, self.bearing(station, target) % math.tau)

    def slopes(self, station, targets, zeniths=True, hi=1.6, ht=0.2):
        heights = {"instrument_height": hi, "target_height": ht}
        for target in targets:
            east, north, up = self.line(station, target)
            level, up = math.hypot(east, north), up + ht - hi
            self.observe(Kind.SLOPE, station, target, math.hypot(level, up), **heights)
            if zeniths:
                self.observe(Kind.ZENITH, station, target, math.atan2(level, up), **heights)

    def level(self, station, target, off=0.0):
        self.observe(Kind.HEIGHT_DIFFERENCE, station, target, self.line(station, target)[2] + off)

    def start(self):
        return find_start(self.builder.build(), warnings=self.warnings)

    def error(self, axes=slice(0, 2)):
        """The largest error of a starting value; NaN if one is missing."""
        return np.abs(self.start() - np.array(list(self.truth.values())))[:, axes].max()


def grid(side, seed=1, step=25):
    """A jittered 200 m grid, its sights, and control points that are ``step`` rows apart."""
    rng = random.Random(seed)
    cells = [(row, column) for row in range(side) for column in range(side)]
    rng.shuffle(cells)
    truth = {
        str(cell): (
            6e5 + 200 * cell[0] + rng.uniform(-60, 60),
            54e5 + 200 * cell[1] + rng.uniform(-60, 60),
            rng.uniform(0, 30),
        )
        for cell in cells
    }
    sights = {
        str((row, column)): [
            n for i, j in SIX_NEIGHBOURS if (n := str((row + i, column + j))) in truth
        ]
        for row, column in cells
    }
    ticks = {*range(0, side, step), side - 1}
    return Survey(truth, {str((row, column)) for row in ticks for column in ticks}, seed), sights


def free_stations(side, seed=1):
    """A station in each cell of a grid, sighting the nine marks around it."""
    marks, _ = grid(side, seed)
    rng = random.Random(seed)
    cells = [(row, column) for row in range(side - 2) for column in range(side - 2)]
    stations = {
        f"S{cell}": (6e5 + 200 * cell[0] + 290 + rng.uniform(0, 20), 54e5 + 200 * cell[1] + 300)
        for cell in cells
    }
    corners = {str((row, column)) for row in (0, side - 1) for column in (0, side - 1)}
    sights = {
        f"S{row, column}": [str((row + i, column + j)) for i in range(3) for j in range(3)]
        for row, column in cells
    }
    return Survey(marks.truth | stations, corners, seed), sights


def with_blunders(survey, sights, share, distances=True):
    """Observe all sights; at a share of the stations, one is grossly wrong."""
    rng = survey.random
    for station, targets in sights.items():
        turned, stretched = {}, {}
        if rng.random() < share:
            victim, other = rng.sample(targets, 2)
            fault = rng.choice(["direction", "distance", "target"])
            if fault == "direction":
                turned[victim] = math.pi / 2
            elif fault == "distance":
                stretched[victim] = 100.0
            else:
                turned[victim] = survey.bearing(station, other) - survey.bearing(station, victim)
                lengths = [math.hypot(*survey.line(station, each)[:2]) for each in (other, victim)]
                stretched[victim] = lengths[0] - lengths[1]
        survey.directions(station, targets, turned)
        if distances:
            survey.distances(station, targets, stretched)
    return survey
