import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from geounc.linalg.analysis import Analysis
from geounc.linalg.arrays import entries, product_on_own_pattern, structure
from geounc.linalg.cholesky import Cholesky
from geounc.linalg.cofactor import Cofactor
from geounc.linalg.threads import one_thread


def edges(shape, nodes, rng):
    every = np.arange(1, nodes)
    if shape == "chain":
        return every, every - 1
    if shape == "star":
        return every, 0 * every
    if shape == "tree":
        return every, rng.integers(0, every)
    if shape == "islands":
        return every[::2], every[::2] - 1
    side = int(np.sqrt(nodes))
    return np.r_[every, every[side:]], np.r_[every - 1, every[side:] - side]


def system(shape, nodes, seed):
    """A design matrix with two unknowns to a node, in shuffled order."""
    rng = np.random.default_rng(seed)
    first, second = (np.tile(each, 2) for each in edges(shape, nodes, rng))
    columns = np.column_stack([2 * first, 2 * first + 1, 2 * second, 2 * second + 1]).ravel()
    shuffle = rng.permutation(2 * nodes)
    rows = np.repeat(np.arange(len(first)), 4)
    design = sp.csr_array(
        (rng.normal(size=len(rows)), (rows, shuffle[columns])), shape=(len(first), 2 * nodes)
    )
    return design, np.argsort(shuffle) // 2


def factorised(matrix, groups):
    analysis = Analysis(structure(matrix), groups)
    return Cholesky(analysis, matrix, matrix.diagonal(), 1e-10)


shapes = st.sampled_from(["chain", "star", "tree", "islands", "grid"])


@given(shapes, st.sampled_from([5, 40, 200, 260]), st.integers(0, 999))
def test_sparse_equals_dense(shape, nodes, seed):
    design, groups = system(shape, nodes, seed)
    normal = sp.csr_array(design.T @ design + 0.1 * sp.eye_array(2 * nodes))
    rng = np.random.default_rng(seed)
    basis, right = rng.normal(size=(2, 2 * nodes, 2))
    mixing = np.array([[1.0, 0.3], [0.3, -0.5]])
    filling = sp.csr_array(design[::2].T @ design[::2])
    with one_thread():
        dense = np.linalg.inv(normal.toarray()) + basis @ mixing @ basis.T
        cofactor = Cofactor.of(factorised(normal, groups)).corrected(basis, mixing)
        assert cofactor.apply(right) == pytest.approx(dense @ right, abs=1e-8)
        selected = cofactor.selected().tocoo()
        assert selected.nnz == normal.nnz
        np.testing.assert_allclose(selected.data, dense[selected.coords], atol=1e-9)
        expected = (dense * (filling @ dense)).sum(axis=0)
        np.testing.assert_allclose(cofactor.sandwich_diagonals([filling])[0], expected, 1e-7, 1e-7)


def test_a_singular_matrix_holds_as_many_unknowns_as_it_lacks_in_rank():
    first, second = edges("grid", 400, None)
    # Cutting the grid's links across two lines leaves three islands, each free to shift.
    kept = first // 140 == second // 140
    links = sp.csr_array((np.ones(kept.sum()), (first[kept], second[kept])), shape=(400, 400))
    normal = sp.csr_array(sp.diags_array((links + links.T).sum(axis=1)) - links - links.T)
    assert sorted(factorised(normal, np.arange(400)).held // 140) == [0, 1, 2]


@pytest.mark.parametrize("shape", ["chain", "star", "tree", "islands"])
def test_fill_stays_in_proportion(shape):
    design, groups = system(shape, 4000, 1)
    normal = sp.csr_array(design.T @ design + sp.eye_array(8000))
    fronts = Analysis(structure(normal), groups).fronts
    assert max(front.width + len(front.boundary) for front in fronts) < 150
    assert len(fronts) < 600


@pytest.mark.parametrize("density", [0.05, 0.9])
def test_product_on_own_pattern(density):
    left = sp.random_array((30, 80), density=density, format="csr", random_state=1)
    right = sp.random_array((80, 80), density=0.5, format="csr", random_state=2)
    expected = (left @ right).toarray() * (left.toarray() != 0)
    np.testing.assert_allclose(product_on_own_pattern(left, right).toarray(), expected)


def test_entries_of_a_long_row():
    count = 3000
    columns = np.arange(0, count, 2)
    matrix = sp.csr_array((columns + 1.0, (np.ones_like(columns), columns)), shape=(3, count))
    asked = np.arange(count)
    expected = np.where(asked % 2, 0, asked + 1)
    assert (entries(matrix, np.array(1), asked) == expected).all()
