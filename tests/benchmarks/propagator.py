"""Time the propagator beside its peers, from creating the inputs to reading the uncertainties.

    python -m tests.benchmarks.propagator [sights] [single] [draws] [growth] [gtc]

The model is S = (1 + ppm(p, t)) · S_d · sin V. Times are the least CPU time of several runs.
The peers come with the ``benchmark`` extra.
"""

import gc
import math
import sys
import time
import tracemalloc

import numpy as np
from threadpoolctl import threadpool_limits

import geounc as gu

GON = math.pi / 200
U_SLOPE, U_ZENITH, U_T, U_P = 0.005, 0.001, 1.0, 10.0


def level(slope, zenith, t, p, sin=np.sin):
    ppm = 278.96 - 0.2904 * p / (1 + 0.003661 * t)
    return (1 + 1e-6 * ppm) * slope * sin(zenith)


def level_with_units(slope, zenith, t, p):
    return level(slope, zenith, t.in_units_of("degC"), p.in_units_of("mbar"))


def inputs(slopes, zeniths):
    return (
        gu.measured(slopes, U_SLOPE, unit="m"),
        gu.measured(zeniths, U_ZENITH, unit="gon"),
        gu.measured(15.0, U_T, unit="degC"),
        gu.measured(1013.0, U_P, unit="mbar"),
    )


def survey(count):
    random = np.random.default_rng(1)
    return random.uniform(20, 1000, count), random.uniform(80, 120, count)


def race(*runners, repeats=7, calls=1):
    """Seconds per call of each runner. They take turns, so that all meet the same noise."""
    best = [math.inf] * len(runners)
    for _ in range(repeats):
        for index, runner in enumerate(runners):
            gc.collect()
            start = time.process_time()
            for _ in range(calls):
                runner()
            best[index] = min(best[index], (time.process_time() - start) / calls)
    return best


def peak_megabytes(runner):
    tracemalloc.start()
    runner()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def many_by_geounc(slopes, zeniths):
    result = level_with_units(*inputs(slopes, zeniths))
    return result.uncertainty.magnitude, result.sum().uncertainty.magnitude


def many_by_uncertainties(slopes, zeniths):
    from uncertainties import ufloat, unumpy

    slope, zenith = unumpy.uarray(slopes, U_SLOPE), unumpy.uarray(zeniths * GON, U_ZENITH * GON)
    result = level(slope, zenith, ufloat(15, U_T), ufloat(1013, U_P), unumpy.sin)
    return unumpy.std_devs(result), result.sum().std_dev


def many_by_gtc(slopes, zeniths):
    import GTC

    t, p = GTC.ureal(15, U_T), GTC.ureal(1013, U_P)
    result = [
        level(GTC.ureal(s, U_SLOPE), GTC.ureal(z * GON, U_ZENITH * GON), t, p, GTC.sin)
        for s, z in zip(slopes.tolist(), zeniths.tolist(), strict=True)
    ]
    each = np.array([x.u for x in result])
    # Adding in pairs spares GTC its quadratic time for a running sum.
    while len(result) > 1:
        result = [sum(result[start : start + 2]) for start in range(0, len(result), 2)]
    return each, result[0].u


def many_by_hand(slopes, zeniths):
    heat = 1 + 0.003661 * 15
    scale = 1 + 1e-6 * (278.96 - 0.2904 * 1013 / heat)
    air = 0.2904e-6 / heat * math.hypot(U_P, 1013 * 0.003661 / heat * U_T)
    sine, cosine = np.sin(zeniths * GON), np.cos(zeniths * GON)
    own = scale**2 * ((sine * U_SLOPE) ** 2 + (slopes * cosine * (U_ZENITH * GON)) ** 2)
    shared = air * slopes * sine
    return np.sqrt(own + shared**2), math.sqrt(own.sum() + shared.sum() ** 2)


def compare_many(name, peer):
    data, answers = survey(100_000), []
    (theirs,) = race(lambda: answers.append(peer(*data)), repeats=2)
    ours, by_hand = race(lambda: many_by_geounc(*data), lambda: many_by_hand(*data))
    for found, expected in zip(many_by_geounc(*data), answers[0], strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-9)
    print(
        f"100,000 sights: {ours * 1e3:.1f} ms, {theirs / ours:.0f} times faster than {name} "
        f"({theirs:.2f} s); hand-derived numpy is {theirs / by_hand:.0f} times faster"
    )


def sights():
    compare_many("uncertainties", many_by_uncertainties)
    small, large = survey(100_000), survey(1_000_000)
    short, long = race(lambda: many_by_geounc(*small), lambda: many_by_geounc(*large))
    low, high = (peak_megabytes(lambda d=data: many_by_geounc(*d)) for data in (small, large))
    print(f"100,000 sights: at most {low:.0f} MB allocated (target: 100 times faster, 100 MB)")
    print(
        f"1,000,000 sights: {long / short:.1f} times the time and {high / low:.1f} times the "
        "memory of 100,000 (target: 15)"
    )


def gtc():
    compare_many("GTC", many_by_gtc)


def single():
    from uncertainties import ufloat, umath

    def by_geounc():
        return level_with_units(*inputs(250.0, 95.0)).uncertainty

    def by_uncertainties():
        slope, zenith = ufloat(250.0, U_SLOPE), ufloat(95 * GON, U_ZENITH * GON)
        return level(slope, zenith, ufloat(15.0, U_T), ufloat(1013.0, U_P), umath.sin).std_dev

    assert math.isclose(by_geounc().magnitude, by_uncertainties(), rel_tol=1e-12)
    ours, theirs = race(by_geounc, by_uncertainties, repeats=15, calls=1000)
    print(
        f"One sight with units: {ours * 1e6:.0f} µs, {ours / theirs:.2f} times the time of "
        "uncertainties without units (target: 2)"
    )


def draws(count=10**6):
    def by_geounc():
        run = gu.monte_carlo(level_with_units, *inputs(250.0, 95.0), draws=count, seed=1)
        return run.value.magnitude, run.uncertainty.magnitude

    def by_numpy():
        normal = np.random.default_rng(1).normal
        stated = ((250, U_SLOPE), (95 * GON, U_ZENITH * GON), (15, U_T), (1013, U_P))
        result = level(*(normal(mean, deviation, count) for mean, deviation in stated))
        return result.mean(), result.std(ddof=1)

    np.testing.assert_allclose(by_geounc(), by_numpy(), rtol=0, atol=5e-5)
    ours, theirs = race(by_geounc, by_numpy)
    print(
        f"1,000,000 draws: {ours * 1e3:.0f} ms, {ours / theirs:.2f} times the time of plain numpy "
        "(target: 1.5)"
    )


def summing(count):
    total = 0
    for _ in range(count):
        total = total + gu.measured(1.0, 0.01, unit="m")
    assert math.isclose(total.uncertainty.magnitude, 0.01 * math.sqrt(count))


def reusing(count):
    """Each step uses the last result twice, so a tree walk would take 2ⁿ steps."""
    x = sum(gu.measured(1.0, 0.01) for _ in range(100))
    for _ in range(count):
        x = 0.5 * x + 0.5 * x + gu.measured(0.0, 0.01)
    assert math.isclose(x.uncertainty.magnitude, 0.01 * math.sqrt(100 + count))


def sharing(count):
    """One intermediate of many inputs feeds many results, and each one is read."""
    mean = sum(gu.measured(1.0, 0.01) for _ in range(count)) / count
    for _ in range(count):
        found = (mean * gu.measured(1.0, 0.01)).uncertainty.magnitude
    assert math.isclose(found, 0.01 * math.sqrt(1 + 1 / count))


def growth():
    for text, runner, count in (
        ("Summing {:,} scalars", summing, 10_000),
        ("Reusing an intermediate {:,} times in a chain", reusing, 1000),
        ("Reading {0:,} results of one intermediate of {0:,} inputs", sharing, 1000),
    ):
        runners = (lambda n=n, run=runner: run(n) for n in (count // 10, count, count * 10))
        tenth, once, tenfold = race(*runners, repeats=3)
        print(
            f"{text.format(count)}: {once * 1e3:.0f} ms, {once / tenth:.1f} times a tenth as "
            f"many; ten times as many take {tenfold / once:.1f} times that (in proportion: 10)"
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        for each in sys.argv[1:] or ("sights", "single", "draws", "growth"):
            globals()[each]()
