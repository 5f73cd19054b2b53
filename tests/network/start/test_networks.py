"""Seeded networks whose control points cannot see each other."""

import math
import random
import subprocess
import sys

import numpy as np
import pytest

from geounc.formats.gama.reader import read_gama
from geounc.network.adjustment import adjust_tables
from geounc.network.start.search import find_start
from tests.network.start.simulation import Survey, free_stations, grid, with_blunders

SEEDS = range(4)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("blunders", [0, 0.1])
@pytest.mark.parametrize("layout", [grid, free_stations])
def test_directions_and_distances(layout, blunders, seed):
    survey = with_blunders(*layout(12, seed), blunders)
    assert survey.error() < 1
    assert not survey.warnings


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("blunders", [0, 0.05])
def test_directions_only(blunders, seed):
    assert with_blunders(*grid(12, seed), blunders, distances=False).error() < 2


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("blunders", [0, 0.05])
def test_distances_only(blunders, seed):
    survey, sights = scattered(seed, 60, 9)
    for station, targets in sights.items():
        wrong = {targets[1]: 50} if survey.random.random() < blunders else None
        survey.distances(station, targets, wrong)
    assert survey.error() < 1


@pytest.mark.parametrize("seed", SEEDS)
def test_three_dimensions(seed):
    survey, sights = grid(8, seed)
    for station, targets in sights.items():
        survey.directions(station, targets)
        survey.slopes(station, targets)
    assert survey.error(slice(3)) < 0.5


def scattered(seed, count, reach):
    """Random points, each sighting its nearest neighbours. Four are known."""
    rng = random.Random(seed)
    truth = {str(n): (rng.uniform(0, 2000), rng.uniform(0, 2000)) for n in range(count)}
    sights = {
        name: sorted(truth, key=lambda other: math.dist(place, truth[other]))[1 : reach + 1]
        for name, place in truth.items()
    }
    return Survey(truth, list(truth)[:4], seed), sights


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_mix_of_sights_leads_to_the_true_solution(seed):
    survey, sights = scattered(seed, 60, 7)
    for station, targets in sights.items():
        if survey.random.random() < 0.7:
            survey.directions(station, targets)
        survey.distances(station, [each for each in targets if survey.random.random() < 0.5])
    solution = adjust_tables(survey.builder.build())
    assert 0.8 < solution.sigma0 < 1.2
    assert np.abs(solution.coordinates - list(survey.truth.values()))[:, :2].max() < 0.1


def test_a_long_traverse_between_two_lone_points():
    truth = {str(n): (100.0 * n, 30 * math.sin(n)) for n in range(1500)}
    survey = Survey(truth, ("0", "1499"))
    for n in range(1, 1499):
        survey.polar(str(n), [str(n - 1), str(n + 1)])
    assert survey.error() < 10  # the angles alone bend the middle by metres


@pytest.mark.parametrize("flags", [[], ["--3d"], ["--free"], ["--blunders", "12"]])
def test_the_benchmark_networks(shared, flags):
    def make(*more):
        command = [sys.executable, shared / "tools/make_network.py", "400", *flags, *more]
        return read_gama(subprocess.run(command, capture_output=True, check=True).stdout, "f")

    solution, bare = adjust_tables(make()), make("--no-approx")
    assert bare.points.names == solution.tables.points.names
    gaps = np.abs(find_start(bare) - solution.coordinates)[solution.adjusted]
    assert gaps.max() < 2


@pytest.mark.parametrize(("every", "ends"), [(25, 2), (25, 1), (4, 2), (2, 2)])
def test_lone_control_along_a_traverse_does_not_build_up_error(every, ends):
    count = 100 * every + 1
    truth = {str(n): (100.0 * n, 30 * math.sin(n)) for n in range(count)}
    known = {*range(0, count, every), *range(ends), *range(count - ends, count)}
    survey = Survey(truth, set(map(str, known)))
    survey.angular_noise = 5e-5
    for n in range(count):
        survey.polar(str(n), [str(each) for each in (n - 1, n + 1) if 0 <= each < count])
    assert survey.error() < 5  # a twentieth of a sight, from which a few iterations suffice
