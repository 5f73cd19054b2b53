import itertools
import math
import tomllib

import numpy as np
import pytest

import geounc as gu
from tests.planning import jobs
from tests.planning.dense import MGON, MODEL, Dense
from tests.planning.jobs import K95, SIX
from tests.support import geounc

COARSE = {"direction": "3 mgon"}


def minutes(setups):
    return sum(10 + sets * len(targets) for _, targets, sets in setups)


def worst(points, setups, centring="per-setup"):
    dense = Dense(points, setups, MODEL | {"direction": 3 * MGON}, centring)
    return K95 * max(dense.ellipse(name)[0] for name in dense.new)


def every_choice_of_sets(setups, most):
    for sets in itertools.product(range(1, most + 1), repeat=len(setups)):
        yield [(s, targets, n) for (s, targets, _), n in zip(setups, sets, strict=True)]


@pytest.mark.parametrize("seed", range(6))
def test_no_choice_of_sets_is_cheaper_than_the_optimisers(tmp_path, seed):
    rng, centring = np.random.default_rng(seed), ("per-setup", "forced", "independent")[seed % 3]
    points, names = jobs.traverse(2 + 2 * (seed % 2), rng, closing=seed % 2 == 0)
    setups = jobs.along(names, 1)
    setups[1][1].append("A")
    designs = [
        (minutes(each), worst(points, each, centring)) for each in every_choice_of_sets(setups, 4)
    ]
    for limit in np.quantile([size for _, size in designs], [0.02, 0.2, 0.5, 0.8]) * 1.00001:
        best = min(cost for cost, size in designs if size <= limit)
        for extras in (False, True):
            job = jobs.write(
                tmp_path,
                points,
                setups,
                plan={"max_sets": 4, "extra_sights": extras},
                instrument=COARSE | {"centring": centring},
                tolerance={"point": f"{limit} m"},
            )
            found = gu.plan(job, optimise=True)
            chosen = [(each.station, each.targets, each.sets) for each in found.setups]
            assert found.meets_tolerance
            assert worst(points, chosen, centring) <= limit * 1.00001
            assert found.minutes == minutes(chosen)
            assert found.minutes <= best if extras else found.minutes == best


def test_no_choice_of_sets_is_cheaper_for_a_tolerance_on_redundancy(tmp_path):
    setups = jobs.along(list(SIX), 1)
    model = MODEL | {"direction": 3 * MGON}
    least = [
        (minutes(s), Dense(SIX, s, model).reliability()[0].min())
        for s in every_choice_of_sets(setups, 3)
    ]
    limit = (least[0][1] + max(each for _, each in least)) / 2
    plan = {"max_sets": 3, "extra_sights": False}
    job = jobs.write(
        tmp_path, SIX, setups, plan=plan, instrument=COARSE, tolerance={"redundancy": limit}
    )
    assert gu.plan(job).meets_tolerance is False
    assert gu.plan(job, optimise=True).minutes == min(cost for cost, each in least if each >= limit)


def test_the_changes_add_up_and_the_printed_setups_keep_the_design(tmp_path):
    plan = {"traverse": list(SIX), "sets": 3, "optional": ["2"]}
    job = jobs.write(tmp_path, plan=plan, instrument=COARSE, tolerance={"point": "6 mm"})
    stated, found = gu.plan(job), gu.plan(job, optimise=True)
    changes = found.changes
    assert (changes[0].kind, changes[0].stations) == ("drop", ("2",))
    assert stated.minutes + sum(each.minutes for each in changes) == found.minutes
    assert changes[0].before == pytest.approx(stated.checks[0].usage)
    assert [c.before for c in changes[1:]] == pytest.approx([c.after for c in changes[:-1]])
    assert changes[-1].after == pytest.approx(found.checks[0].usage)

    text = geounc("plan", job, "--optimise").stdout
    printed = tomllib.loads(text[text.index("setups = [") : text.index("\n]") + 2])
    kept = gu.plan(
        jobs.write(
            tmp_path,
            plan=printed | {"optional": ["2"]},
            instrument=COARSE,
            tolerance={"point": "6 mm"},
        )
    )
    assert (kept.setups, kept.meets_tolerance) == (found.setups, True)


def test_a_station_stays_if_its_neighbours_cannot_see_each_other(tmp_path):
    plan = {"traverse": list(SIX), "optional": ["1", "2"], "max_sight": 450}
    plan["obstacles"] = "LINESTRING (1335 2150, 1335 2300)"  # between B and 2
    found = gu.plan(jobs.write(tmp_path, plan=plan, tolerance={"point": "30 mm"}), optimise=True)
    assert [(each.station, each.targets) for each in found.setups] == [
        ("B", ("A", "1")),
        ("1", ("B", "C")),
        ("C", ("1", "D")),
    ]


def test_a_tolerance_out_of_reach_names_the_limit_and_gives_the_best_design(tmp_path):
    plan = {"traverse": list(SIX), "extra_sights": False}
    job = jobs.write(
        tmp_path, plan=plan, instrument={"target_centring": "5 mm"}, tolerance={"point": "3 mm"}
    )
    run, document = (
        geounc("plan", job, "--optimise"),
        geounc("plan", job, "--optimise", "--json").json,
    )
    dense = Dense(SIX, jobs.along(list(SIX), 6), MODEL | {"target centring": 0.005})
    name = max(dense.new, key=dense.ellipse)
    gain = np.linalg.eigh(dense.covariance(name))[1][:, 1] @ dense.pick(name) @ dense.gain
    share = gain @ dense.sources["target centring"] @ gain / dense.ellipse(name)[0] ** 2
    text = " ".join(run.stdout.split())
    assert run.status == 1
    assert "no design can meet the tolerances" in text
    assert (
        f"target centring is {100 * share:.0f} % of the variance; more sets will not help" in text
    )
    assert (document["meets_tolerance"], document["optimisation"]["proven"]) == (False, True)
    assert document["limiting_sources"]["target centring"] == pytest.approx(share, rel=1e-5)
    assert jobs.worst_major(document) == pytest.approx(K95 * dense.ellipse(name)[0], rel=1e-5)


def test_it_says_when_only_max_sets_is_in_the_way(tmp_path):
    limit = worst(SIX, jobs.along(list(SIX), 3))
    plan = {"traverse": list(SIX), "extra_sights": False, "max_sets": 2}
    job = jobs.write(tmp_path, plan=plan, instrument=COARSE, tolerance={"point": f"{limit} m"})
    text = " ".join(geounc("plan", job, "--optimise").stdout.split())
    assert "max_sets = 4" in text
    assert "more sets will not" not in text


def test_stated_sets_above_the_default_maximum_stay_within_reach(tmp_path):
    limit = 1.0001 * worst(SIX, jobs.along(list(SIX), 9))
    plan = {"traverse": list(SIX), "sets": 9, "extra_sights": False}
    job = jobs.write(tmp_path, plan=plan, instrument=COARSE, tolerance={"point": f"{limit} m"})
    assert gu.plan(job, optimise=True).meets_tolerance


def test_extra_sights_reach_a_point_that_the_design_misses(tmp_path):
    points = SIX | {"X": (1400.0, 2260.0, False)}
    job = jobs.write(tmp_path, points, plan={"traverse": list(SIX)}, tolerance={"point": "15 mm"})
    assert gu.plan(job).meets_tolerance is False
    found = gu.plan(job, optimise=True)
    assert found.meets_tolerance
    assert found.minutes == gu.plan(job).minutes + 1
    assert found.changes[0].before == math.inf


@pytest.mark.parametrize("count", [14, 130], ids=["dense", "sparse"])
def test_long_traverses_cost_less_than_the_same_sets_everywhere(tmp_path, count):
    points, names = jobs.traverse(count, np.random.default_rng(1))

    def job(sets, **tables):
        plan = {"traverse": names, "sets": sets, "extra_sights": False}
        return jobs.write(tmp_path, points, plan=plan, instrument=COARSE, **tables)

    even = gu.plan(job(3))
    found = gu.plan(
        job(1, tolerance={"point": f"{jobs.worst_major(even.to_dict())} m"}), optimise=True
    )
    assert found.meets_tolerance
    assert found.minutes < even.minutes


def test_a_free_network_and_an_exact_azimuth_can_be_optimised(tmp_path):
    free = {name: (*each[:2], "datum") for name, each in SIX.items()}
    one = {name: (*each[:2], name == "B") for name, each in SIX.items()}
    azimuth = {"azimuths": [{"station": "B", "target": "1", "value": 111.8}]}
    for points, top in ((free, {}), (one, azimuth)):
        limit = 0.8 * jobs.worst_major(gu.plan(jobs.write(tmp_path, points, top=top)).to_dict())
        job = jobs.write(tmp_path, points, top=top, tolerance={"point": f"{limit} m"})
        found = gu.plan(job, optimise=True)
        assert jobs.worst_major(found.to_dict()) <= limit
        assert found.changes[-1].after == pytest.approx(found.checks[0].usage, rel=1e-5)
