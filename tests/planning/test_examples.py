import pytest

import geounc as gu
from tests.support import ROOT, geounc

CITY, ROUTE, TUNNEL = (
    ROOT / "examples" / name
    for name in ("city-block/job.toml", "city-block/route.toml", "tunnel/job.toml")
)


@pytest.mark.parametrize(("job", "status"), [(CITY, 1), (ROUTE, 0), (TUNNEL, 1)])
def test_each_example_can_be_made_to_pass_and_fits_the_terminal(job, status):
    stated, optimised = (
        geounc("plan", job),
        geounc("plan", job, "--optimise", "--compare", "independent"),
    )
    assert (stated.status, optimised.status) == (status, 0)
    assert max(map(len, (stated.stdout + optimised.stdout).splitlines())) <= 80


def test_in_the_city_a_hoarding_blocks_a_sight_and_optimising_saves_an_hour():
    stated, optimised = gu.plan(CITY), gu.plan(CITY, optimise=True)
    assert stated.blocked == [("6", "5")]
    assert optimised.minutes <= stated.minutes - 60
    assert {each.kind for each in optimised.changes} == {"drop", "sight", "sets"}


def test_the_tunnel_is_limited_across_its_axis_by_the_directions():
    document = gu.plan(TUNNEL).to_dict()
    tightest = document["checks"][0]
    assert (tightest["kind"], tightest["subject"], document["dimension"]) == ("across", "BW-BE", 3)
    assert next(iter(document["limiting_sources"])) == "direction"
