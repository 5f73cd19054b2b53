"""Simulated fieldwork, pointing by pointing, from formulas that are independent of geounc's."""

import math
from dataclasses import dataclass, field

import numpy as np
import pytest

from tests.support import geounc

GON = 200 / math.pi
HEADER = "station,target,set,hz,zenith,slope,hi,ht"
INSTRUMENT = """
[instrument]
direction = "1 mgon"
distance = "2 mm + 2 ppm"
instrument_centring = "1 mm"
target_centring = "1.5 mm"
height = "2 mm"
"""
TRAVERSE = {
    "A": (1000.0, 2000.0, 102.4),
    "B": (1186.412, 2143.785, 105.21),
    "1": (1342.87, 2118.33, 109.64),
    "2": (1469.15, 2231.06, 116.08),
    "3": (1611.52, 2187.91, 113.37),
    "4": (1738.04, 2296.48, 108.92),
    "C": (1902.336, 2274.129, 104.655),
    "D": (2088.951, 2441.572, 111.3),
}
CONTROL = "ABCD"


@dataclass
class Crew:
    """Observes with the errors of INSTRUMENT, or with none if there is no seed."""

    points: dict
    seed: int | None = None
    sets: int = 1
    collimation: float = 0.0  # gon
    index: float = 0.0
    scale: float = 1.0  # grid over ground
    slope_errors: dict = field(default_factory=dict)  # by (station, target)
    hz_errors: dict = field(default_factory=dict)
    forced: bool = False  # tripods stay in place
    faces: tuple = (1, -1)
    refraction: float = 0.13

    def __post_init__(self):
        self.random = np.random.default_rng(self.seed)
        self.standing = {}

    def error(self, sigma):
        return 0.0 if self.seed is None else self.random.normal(0, sigma)

    def tripod(self, name, height, centring):
        east, north, up = self.points[name]
        offset = (self.error(centring), self.error(centring), self.error(0.002))
        if self.forced:
            offset = self.standing.setdefault(name, offset)
        return np.add((east, north, up + height), offset)

    def setup(self, station, targets, hi=1.55, ht=1.6):
        instrument, lines = self.tripod(station, hi, 0.001), {}
        for target in targets:
            east, north, rise = (
                self.tripod(target, ht, 0.001 if self.forced else 0.0015) - instrument
            )
            level = math.hypot(east, north) / self.scale
            slope = math.hypot(level, rise)
            slope += self.error(0.002 + 2e-6 * slope) + self.slope_errors.get((station, target), 0)
            zenith = math.acos(
                (rise - (1 - self.refraction) * level**2 / 12_756_000) / math.hypot(level, rise)
            )
            hz = math.atan2(east, north) * GON + self.hz_errors.get((station, target), 0)
            lines[target] = (hz, zenith * GON, slope)
        rows = []
        for number in range(self.sets):
            zero = lines[targets[0]][0] - number * 200 / self.sets
            for face in self.faces:
                for target in targets[::face]:
                    hz, zenith, slope = lines[target]
                    hz += self.error(0.001 * 2**0.5) - face * self.collimation + 100 * (1 - face)
                    zenith = face * (zenith + self.error(0.001 * 2**0.5)) - self.index
                    rows.append(
                        f"{station},{target},{number + 1},{(hz - zero) % 400:.5f},"
                        f"{zenith % 400:.5f},{slope + self.error(0.0002):.4f},{hi},{ht}"
                    )
        return rows

    def traverse(self, names):
        """A setup at each inner point, sighting both neighbours."""
        triples = zip(names, names[1:], names[2:], strict=False)
        return [row for back, at, fore in triples for row in self.setup(at, [back, fore])]


def write_job(folder, rows, control=None, keys="", instrument=INSTRUMENT, header=HEADER):
    """``control`` maps names to the coordinates that are held fixed."""
    (folder / "book.csv").write_text("\n".join([header, *rows]) + "\n")
    text = 'angle_unit = "gon"\nobservations = ["book.csv"]\n'
    if control:
        lines = [
            ",".join(map(str, (name, *at, *[""] * (3 - len(at)), "fixed")))
            for name, at in control.items()
        ]
        (folder / "points.csv").write_text("\n".join(["point,east,north,height,role", *lines]))
        text += 'points = "points.csv"\n'
    (folder / "job.toml").write_text(f"{text}{keys}\n{instrument}", encoding="utf-8")
    return folder / "job.toml"


def traverse_job(folder, keys="", instrument=INSTRUMENT, **crew):
    rows = Crew(TRAVERSE, **crew).traverse(list(TRAVERSE))
    return write_job(folder, rows, {name: TRAVERSE[name] for name in CONTROL}, keys, instrument)


def adjusted(*arguments, status=0):
    """The JSON of ``geounc adjust``."""
    run = geounc("adjust", *arguments, "--json")
    assert run.status == status, run.stderr
    return run.json


def refused(*arguments):
    run = geounc("adjust", *arguments)
    assert (run.status, run.stdout) == (2, "")
    return run.stderr


def warning(result, *phrases):
    """The first warning that holds all the phrases."""
    found = [each for each in result["warnings"] if all(phrase in each for phrase in phrases)]
    assert found, result["warnings"]
    return found[0]


def assert_true_points(result, truth, within=2e-4, axes=3):
    for name, expected in truth.items():
        found = [result["points"][name][key] for key in ("east", "north", "height")]
        assert found[:axes] == pytest.approx(expected[:axes], abs=within), name


def changed(row, column, change):
    """A row with one cell replaced by text, or shifted by a number, modulo 400."""
    cells, at = row.split(","), HEADER.split(",").index(column)
    cells[at] = change if isinstance(change, str) else f"{(float(cells[at]) + change) % 400:.5f}"
    return ",".join(cells)


def blanked(rows, *columns):
    for column in columns:
        rows = [changed(row, column, "") for row in rows]
    return rows


def known(*names):
    return {name: TRAVERSE[name] for name in names}
