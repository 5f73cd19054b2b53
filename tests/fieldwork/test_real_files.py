"""Real downloads, through ``geounc adjust``."""

import json

import pytest

from tests.fieldwork.simulation import adjusted, refused, warning

ALIASES = 'aliases = { "1087" = "103", "1093" = "104" }'


def loop(shared, folder, keys):
    job = folder / "job.toml"
    job.write_text(f"observations = {json.dumps(str(shared / 'field/rw5/Trav_19leg.rw5'))}\n{keys}")
    return adjusted(job)


def test_a_network_in_gsi_needs_no_job(shared):
    result = adjusted(shared / "field/gsi16/network.GSI")
    assert (len(result["points"]), len(result["setups"]), result["defect"]) == (22, 22, 4)
    assert result["converged"]
    assert result["sigma0"] < 1
    assert all(each["within_limits"] for each in result["closures"])
    warning(result, "default instrument")


def test_a_loop_of_19_legs(shared, tmp_path):
    result = loop(shared, tmp_path, ALIASES)
    (closure,) = result["closures"]
    assert (closure["kind"], closure["angles"]) == ("loop", 19)
    assert closure["unbalanced"] == pytest.approx(0.016, abs=0.001)
    for line in (547, 548, 555, 556):
        warning(result, f"rw5:{line}:", "garbled")


def test_two_aliases_add_four_to_the_redundancy_in_plan(shared, tmp_path):
    apart, joined = (loop(shared, tmp_path, f"dimension = 2\n{keys}") for keys in ("", ALIASES))
    assert joined["dof"] - apart["dof"] == 4


def test_a_setup_with_no_heights_is_the_outlier(shared):
    result = adjusted(shared / "field/jobxml/APT_0321_V3.jxl")
    worst, second, *_ = sorted(result["observations"], key=lambda each: -abs(each["w"] or 0))
    assert [worst[key] for key in ("kind", "station", "target", "line")] == [
        "zenith",
        "4",
        "3",
        3157,
    ]
    assert abs(worst["w"]) > 3 * abs(second["w"])
    warning(result, "direction 8-99")


def test_setups_that_nothing_ties_together_are_explained(shared):
    assert "nothing ties it to the rest" in refused(shared / "field/sdr/example.sdr")
