import pytest

from tests.fieldwork.honesty import simulate


@pytest.mark.parametrize(("case", "count"), [("plane", 300), ("spatial", 120), ("forced", 120)])
def test_ellipses_and_closure_limits_are_honest(tmp_path, case, count):
    means, errors = simulate(tmp_path, case, count)
    for mean, error, expected in zip(means, errors, (0.95, 0.95, 1, 1), strict=True):
        assert mean == pytest.approx(expected, abs=3 * error)
