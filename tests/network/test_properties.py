from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geounc.network.adjustment import Options, adjust_tables, predict_tables
from geounc.network.tables import CovarianceBlock, Kind, Points, Role
from tests.network.simulate import dense_adjustment, simulate, with_column, with_roles

seeds = st.integers(0, 10_000)
modes = st.sampled_from([None, "per-setup", "forced", "independent"])
few = settings(max_examples=10)


def assert_equals_dense(tables, solution, datum=None):
    dense = dense_adjustment(tables, solution.coordinates, solution.adjusted, datum)
    found, precision = solution.statistics, solution.precision
    assert solution.converged
    assert np.abs(dense.correction).max() < 1e-6
    assert solution.sum_of_squares == pytest.approx(dense.sum_of_squares, rel=1e-4)
    assert_allclose(precision.apply(np.eye(precision.size)), dense.covariance, 1e-4, 1e-10)
    assert_allclose(precision.variances(), dense.covariance.diagonal(), 1e-4, 1e-12)
    assert_allclose(found.sigma**2, dense.total.diagonal(), 1e-4)
    assert_allclose(found.redundancy, dense.redundancy, atol=1e-4)
    assert found.redundancy.sum() == pytest.approx(solution.dof)
    tested = np.isfinite(found.w)
    assert tested.mean() > 0.9
    assert_allclose(found.w[tested], dense.w[tested], atol=2e-3)
    assert_allclose(found.mdb[tested], 4.1321 / np.sqrt(dense.test_variance[tested]), 1e-3)
    assert_allclose(precision.effect(1).ravel(), dense.gain[:, 1], atol=1e-5)

    budgets = precision.point_budgets()
    assert_allclose(sum(budgets.values()), precision.covariances.trace(0, 1, 2), 1e-7, 1e-15)
    last = len(solution.coordinates) - 1
    for source, covariance in dense.shared.items():
        expected = (dense.gain @ covariance * dense.gain).sum(axis=1).reshape(-1, 3).sum(axis=1)
        assert_allclose(budgets.get(source, 0 * expected), expected, 1e-3, 1e-12)
        assert precision.point_shares(last).get(source, 0) == pytest.approx(expected[last], 1e-3)
    by_setup = sum(variance for _, variance in precision.setup_shares(last))
    assert by_setup == pytest.approx(precision.covariances[last].trace())
    return dense


@few
@given(seeds, modes, st.booleans())
def test_sparse_adjustment_equals_dense_generalised_least_squares(seed, centring, spatial):
    tables, _ = simulate(seed, centring=centring, spatial=spatial)
    assert_equals_dense(tables, adjust_tables(tables))


@pytest.mark.parametrize("centring", ["per-setup", "forced", "independent"])
def test_a_network_of_many_fronts_equals_dense(centring):
    tables, _ = simulate(3, count=20, centring=centring)
    solution = adjust_tables(tables)
    dense = assert_equals_dense(tables, solution)
    first, second = np.array([2, 2, 19]), np.array([19, 3, 5])
    blocks = dense.covariance.reshape(20, 3, 20, 3)
    expected = sum(
        sign * blocks[a, :, b, :]
        for sign, a, b in (
            (1, first, first),
            (1, second, second),
            (-1, first, second),
            (-1, second, first),
        )
    )
    assert_allclose(solution.precision.relative(first, second), expected, 1e-4, 1e-10)


@few
@given(seeds, modes, st.booleans(), st.integers(2, 6))
def test_a_free_network_equals_dense(seed, centring, spatial, datum_points):
    tables, _ = simulate(seed, fixed=0, spatial=spatial, centring=centring, absolute=False)
    roles = [Role.DATUM] * datum_points + [Role.NEW] * (6 - datum_points)
    tables = with_roles(tables, roles, roles if spatial else None)
    solution = adjust_tables(tables)
    assert solution.defect == (4 if spatial else 3)
    assert_equals_dense(tables, solution, solution.roles == Role.DATUM)
    moved = (solution.coordinates - tables.points.coordinates)[:datum_points]
    assert np.abs(np.nansum(moved, axis=0)).max() < 1e-8


@few
@given(seeds, modes)
def test_residuals_do_not_depend_on_the_minimal_datum(seed, centring):
    tables, _ = simulate(seed, fixed=0, spatial=False, centring=centring, absolute=False)
    new, fixed, datum = Role.NEW, Role.FIXED, Role.DATUM
    expected = adjust_tables(tables, Options(free=True))
    for roles in ([fixed, datum, new, new, new, new], [new, new, new, datum, new, datum]):
        found = adjust_tables(with_roles(tables, roles))
        assert found.dof == expected.dof
        assert_allclose(found.statistics.residual, expected.statistics.residual, atol=1e-8)
        assert_allclose(found.statistics.w, expected.statistics.w, atol=1e-4)


def shuffled(tables, rng):
    table, points = tables.observations, tables.points
    rows, order = rng.permutation(len(table)), rng.permutation(len(points.names))
    moved = np.append(np.argsort(order), -1)
    ends = {name: moved[getattr(table, name)] for name in ("station", "target", "backsight")}
    return order, replace(
        tables,
        points=Points(
            [points.names[each] for each in order],
            *(each[order] for each in (points.coordinates, points.plane_role, points.height_role)),
            points.descriptions,
        ),
        observations=replace(table, **ends).take(rows),
        setups=[replace(each, station=moved[each.station]) for each in tables.setups],
        blocks=[CovarianceBlock(np.argsort(rows)[b.rows], b.matrix) for b in tables.blocks],
    )


@few
@given(seeds, modes)
def test_results_do_not_depend_on_order_or_origin(seed, centring):
    origin = np.array([32_500_000, 5_400_000, 800])
    expected = adjust_tables(simulate(seed, centring=centring)[0])
    far, _ = simulate(seed, centring=centring, origin=origin)
    order, mixed = shuffled(far, np.random.default_rng(seed))
    found = adjust_tables(mixed)
    assert_allclose(found.coordinates - origin, expected.coordinates[order], rtol=0, atol=1e-7)
    assert_allclose(found.precision.covariances, expected.precision.covariances[order], 1e-5, 1e-13)
    assert found.sigma0 == pytest.approx(expected.sigma0, rel=1e-5)


@pytest.mark.parametrize("free", [False, True])
def test_exact_observations_are_the_limit_of_precise_ones(free):
    tables, _ = simulate(5, spatial=False, absolute=False)
    rows = [19, 26]
    exact = adjust_tables(with_column(tables, "sigma", dict.fromkeys(rows, 0.0)), Options(free))
    tight = {row: tables.observations.sigma[row] * 1e-3 for row in rows}
    precise = adjust_tables(with_column(tables, "sigma", tight), Options(free))
    assert np.abs(exact.statistics.residual[rows]).max() < 1e-10
    assert exact.dof == precise.dof == pytest.approx(exact.statistics.redundancy.sum())
    assert_allclose(exact.coordinates, precise.coordinates, rtol=0, atol=1e-7)
    assert_allclose(exact.precision.covariances, precise.precision.covariances, 1e-4, 1e-11)
    budgets = exact.precision.point_budgets()
    assert_allclose(sum(budgets.values()), exact.precision.covariances.trace(0, 1, 2), 1e-7)


def test_an_exact_azimuth_can_settle_the_datum():
    tables, _ = simulate(5, fixed=1, spatial=False, absolute=False)
    row = int(np.flatnonzero(tables.observations.kind == Kind.ANGLE)[0])
    azimuth = with_column(with_column(tables, "kind", {row: Kind.AZIMUTH}), "backsight", {row: -1})
    target = tables.observations.target[row]
    bearing = np.arctan2(*(tables.points.coordinates[target] - tables.points.coordinates[0])[:2])
    held = with_column(with_column(azimuth, "value", {row: bearing}), "sigma", {row: 0.0})
    solution = adjust_tables(held)
    assert solution.defect == 0
    assert np.linalg.eigvalsh(solution.precision.covariances[target, :2, :2])[0] < 1e-15


def test_a_prediction_has_the_precision_of_the_adjustment():
    tables, _ = simulate(8, centring="per-setup")
    predicted, adjusted = predict_tables(tables), adjust_tables(tables)
    assert predicted.sigma0 is None
    assert predicted.dof == adjusted.dof
    assert_allclose(predicted.precision.variances(), adjusted.precision.variances(), 5e-3)
    assert_allclose(predicted.statistics.mdb, adjusted.statistics.mdb, 5e-3)
