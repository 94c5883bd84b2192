import inspect

import numpy as np
import pytest
import sparse_dot_topn
from scipy import sparse
from sklearn import neighbors
from sklearn.cluster import DBSCAN
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import knnjoin


def drawn(count, seed, dtype="f8", density=0.2):
    return sparse.csr_matrix(
        sparse.random_array((count, 40), density=density, rng=seed, dtype=dtype)
    )


def test_the_signature_is_that_of_sparse_dot_topn():
    ours, theirs = (
        [(name, one.default) for name, one in inspect.signature(function).parameters.items()]
        for function in (knnjoin.sp_matmul_topn, sparse_dot_topn.sp_matmul_topn)
    )
    assert ours == theirs


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("threshold", [None, 0.6])
@pytest.mark.parametrize("transposed", [True, False])
def test_the_product_is_that_of_sparse_dot_topn(dtype, threshold, transposed):
    a, b = drawn(30, 1, dtype), drawn(50, 2, dtype)
    ours, theirs = (
        module.sp_matmul_topn(a, b.T if transposed else b, 4, threshold, sort=True)
        for module in (knnjoin, sparse_dot_topn)
    )
    assert type(ours) is type(theirs) and ours.dtype == theirs.dtype and ours.shape == theirs.shape
    assert ours.indices.tolist() == theirs.indices.tolist()
    np.testing.assert_allclose(ours.data, theirs.data, rtol=1e-6)


def test_a_threshold_is_strict_and_whole_numbers_stay_whole():
    a = sparse.csr_matrix([[1], [2], [3]])
    found = knnjoin.sp_matmul_topn(a, a.T, 3, threshold=3, idx_dtype=np.int64)
    assert found.toarray().tolist() == [[0, 0, 0], [0, 4, 6], [0, 6, 9]] and found.nnz == 4
    assert found.dtype == a.dtype and found.indices.dtype == np.int64


def test_a_product_that_would_differ_raises():
    signed = sparse.csr_matrix([[1.0], [-1.0]])
    with pytest.raises(ValueError, match="at or below 0"):
        knnjoin.sp_matmul_topn(signed, signed.T, 2)
    assert knnjoin.sp_matmul_topn(signed, signed.T, 2, 0).toarray().tolist() == [[1, 0], [0, 1]]
    for weight, message in ((2**24 + 1, "rounded"), (2**20, "too large")):
        large = sparse.csr_matrix([[weight]], dtype=np.int32)
        with pytest.raises(ValueError, match=message):
            knnjoin.sp_matmul_topn(large, large, 1)


@parametrize_with_checks([knnjoin.KNeighborsTransformer()])
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("mode", ["distance", "connectivity"])
def test_the_graph_is_that_of_scikit_learn(mode):
    fitted, asked = drawn(60, 1, density=0.5), drawn(20, 2, density=0.5)
    ours, theirs = (
        module.KNeighborsTransformer(mode=mode, metric="cosine").fit(fitted).transform(asked)
        for module in (knnjoin, neighbors)
    )
    assert ours.indices.tolist() == theirs.indices.tolist()
    np.testing.assert_allclose(ours.data, theirs.data, atol=1e-6)


def test_short_rows_are_filled_up_at_distance_one():
    rows = [[1, 0, 0], [0, 1, 0], [0, 0, 0], [0, 2, 0]]
    graph = knnjoin.KNeighborsTransformer(n_neighbors=2).fit_transform(rows)
    assert graph.indices.reshape(4, 3).tolist() == [[0, 1, 2], [1, 3, 0], [0, 1, 2], [1, 3, 0]]
    assert graph.data.reshape(4, 3).tolist() == [[0, 1, 1], [0, 0, 1], [1, 1, 1], [0, 0, 1]]


@pytest.mark.parametrize("layout", [np.array, sparse.csr_array])
def test_negative_weights_give_distances_over_one(layout):
    fitted = layout([[-1.0, 0], [-3, 4], [0, 2], [1, 0]])
    graph = knnjoin.KNeighborsTransformer(n_neighbors=2).fit(fitted).transform(layout([[2.0, 0]]))
    assert graph.indices.tolist() == [3, 2, 1]
    np.testing.assert_allclose(graph.data, [0, 1, 1.6])


@pytest.mark.filterwarnings("error")
def test_the_graph_feeds_pipelines():
    labels = np.arange(60) % 3
    rows = drawn(60, 3).toarray() / 20 + np.eye(40)[labels]
    clusters = make_pipeline(
        knnjoin.KNeighborsTransformer(n_neighbors=19), DBSCAN(0.2, metric="precomputed")
    )
    assert clusters.fit_predict(rows).tolist() == labels.tolist()
    classes = make_pipeline(
        knnjoin.KNeighborsTransformer(), neighbors.KNeighborsClassifier(metric="precomputed")
    )
    assert classes.fit(rows[:45], labels[:45]).predict(rows[45:]).tolist() == labels[45:].tolist()
