import pytest

from tests.support import ROOT, geounc

EXAMPLES = ROOT / "examples"


@pytest.mark.parametrize("job", ["city-block/job.toml", "city-block/route.toml", "tunnel/job.toml"])
def test_each_example_can_meet_its_tolerance(job):
    run = geounc("plan", EXAMPLES / job, "--optimise")
    assert run.status == 0
    assert "PASSED" in run.stdout
