"""An independent prediction: dense matrices, numerical derivatives, and no code of geounc.

Every error source is a set of columns that lead into the observations, so C = Σ B Bᵀ.
"""

import math
from collections import defaultdict

import numpy as np

RADIUS = 6_378_000.0
MGON = math.pi / 200_000
DELTA = 4.132148  # z(0.9995) + z(0.8)
MODEL = {
    "direction": MGON,
    "distance": (0.002, 2e-6),
    "instrument centring": 0.001,
    "target centring": 0.0015,
}


def reading(kind, line):
    level = math.hypot(*line[:2])
    if kind == "zenith":
        return math.atan2(level, line[2]) + 0.87 * level / (2 * RADIUS)
    return float(np.linalg.norm(line)) if kind == "distance" else math.atan2(line[0], line[1])


def gradient(kind, line):
    steps = 1e-3 * np.eye(len(line))
    gaps = (reading(kind, line + step) - reading(kind, line - step) for step in steps)
    return np.array([math.remainder(gap, 2 * math.pi) / 2e-3 for gap in gaps])


class Dense:
    """``azimuths`` are (station, target, sigma); ``control`` maps a point to its sigma."""

    def __init__(
        self, points, setups, model=MODEL, centring="per-setup", azimuths=(), control=None
    ):
        self.places = {name: np.array(each[:-1], float) for name, each in points.items()}
        self.size = size = len(next(iter(self.places.values())))
        self.new = [name for name, each in points.items() if not each[-1]]
        self.stations = {setup[0] for setup in setups}
        self.rows, self.errors, self.labels = [], [], []
        for number, (station, targets, sets) in enumerate(setups):
            for target in targets:
                for kind in ["direction", "zenith", "distance"][:: 4 - size]:
                    if kind != "direction" or len(targets) > 1:
                        self._sight(kind, number, station, target, sets, model, centring)
        for station, target, sigma in azimuths:
            self._row("azimuth", station, target, sigma)
        for name, sigma in (control or {}).items():
            for axis in range(size):
                self.rows.append({(name, axis): 1.0})
                self.errors.append({("control", name, axis): sigma})
        self._solve()

    def _row(self, kind, station, target, sigma):
        slope = gradient(kind, self.places[target] - self.places[station])
        ends = ((station, -1), (target, 1))
        self.rows.append(
            {(p, a): s * slope[a] for p, s in ends if p in self.new for a in range(self.size)}
        )
        self.errors.append({(kind, len(self.rows)): sigma})
        self.labels.append((kind, station, target))
        return slope

    def _sight(self, kind, number, station, target, sets, model, centring):
        line = self.places[target] - self.places[station]
        sigma = model["direction"] / math.sqrt(sets)
        if kind == "distance":
            sigma = model["distance"][0] + model["distance"][1] * np.linalg.norm(line)
        slope = self._row(kind, station, target, sigma)
        errors = self.errors[-1]
        if kind == "direction":
            self.rows[-1]["circle", number] = -1.0
        if kind == "distance":
            errors["atmosphere", number] = model.get("atmosphere", 0) * np.linalg.norm(line)
        if kind == "zenith":
            errors["refraction", number] = (
                model.get("refraction", 0) * math.hypot(*line[:2]) / (2 * RADIUS)
            )
        for mark, sign, side in ((station, -1, "instrument"), (target, 1, "target")):
            owner = {"per-setup": number, "forced": None, "independent": len(self.rows)}[centring]
            if centring == "forced":
                side = "instrument" if mark in self.stations else "target"
            for axis in range(self.size):
                source = f"{side} {'height' if axis == 2 else 'centring'}"
                size = model.get("height" if axis == 2 else source, 0)
                errors[source, owner, mark, axis] = sign * slope[axis] * size

    def _solve(self):
        unknowns = [(name, axis) for name in self.new for axis in range(self.size)]
        unknowns = list(dict.fromkeys([*unknowns, *(key for row in self.rows for key in row)]))
        self.design = np.array([[row.get(key, 0.0) for key in unknowns] for row in self.rows])
        self.sources = defaultdict(float)
        for key in {key for row in self.errors for key in row}:
            column = np.array([row.get(key, 0.0) for row in self.errors])
            self.sources[key[0]] += np.outer(column, column)
        self.weight = np.linalg.inv(sum(self.sources.values()))
        self.inverse = np.linalg.inv(self.design.T @ self.weight @ self.design)
        self.gain = self.inverse @ self.design.T @ self.weight

    def pick(self, name, other=None):
        """The matrix that takes the unknowns to a point, or to its difference from another."""
        rows = np.zeros((self.size, len(self.inverse)))
        for point, sign in ((name, 1), (other, -1)):
            if point in self.new:
                start = self.size * self.new.index(point)
                rows[:, start : start + self.size] = sign * np.eye(self.size)
        return rows

    def covariance(self, name, other=None):
        return self.pick(name, other) @ self.inverse @ self.pick(name, other).T

    def ellipse(self, name, other=None):
        """Major, minor, and the azimuth in gon."""
        values, vectors = np.linalg.eigh(self.covariance(name, other)[:2, :2])
        return *np.sqrt(values[::-1]), math.atan2(*vectors[:, 1]) * 200 / math.pi % 200

    def budget(self, name):
        gain = self.pick(name) @ self.gain
        return {s: np.trace(gain @ part @ gain.T) for s, part in self.sources.items() if part.any()}

    def reliability(self):
        """Each row's redundancy number and smallest detectable blunder."""
        left = np.eye(len(self.rows)) - self.design @ self.gain
        return left.diagonal(), DELTA / np.sqrt((self.weight @ left).diagonal().clip(min=1e-30))
