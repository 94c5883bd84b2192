#!/usr/bin/env python3
"""scikit-learn as an outside tool: the product behind linear_kernel and brute-force
NearestNeighbors, then the latter's selection by argpartition, without their checks.

Threads take batches of R. The sparse form calls `argpartition` once a row, which is faster than
padding the rows into a table.

The form `dense` multiplies into dense batches, and `sparse` into sparse ones.
"""
# ruff: noqa: E402

import sys
from collections.abc import Callable
from functools import partial
from itertools import pairwise

sys.dont_write_bytecode = True

import adapter
import layouts
import numpy as np
from adapter import Array, Facts, Form, Job, Matrix, Search

BATCH_SCORES = 1 << 19  # few enough to stay in the cache, enough to hide the cost of a call
FEWEST_DENSE_ROWS = 8

Select = Callable[[Matrix, Array, Array], None]  # fills ids and scores from a batch's product


def best_of_dense(product: Array, ids: Array, scores: Array) -> None:
    k = ids.shape[1]
    ids[:] = np.argpartition(product, -k, axis=1)[:, -k:]
    scores[:] = np.take_along_axis(product, ids, axis=1)


def best_of_sparse(product: Matrix, ids: Array, scores: Array) -> None:
    """A call for each long row is faster than padding the rows into one table."""
    k, weights, starts = ids.shape[1], product.data, product.indptr
    lengths = np.diff(starts)
    places = np.tile(np.arange(k), (len(lengths), 1))
    filled, long = places < lengths[:, None], np.flatnonzero(lengths > k)
    if len(long):
        spans = zip(starts[long].tolist(), starts[long + 1].tolist(), strict=True)
        places[long] = [weights[first:end].argpartition(-k)[-k:] for first, end in spans]
    kept = (places + starts[:-1, None])[filled]
    ids[filled], scores[filled] = product.indices[kept], weights[kept]


def batch_edges(r: Matrix, transposed: Matrix, dense: bool) -> list[int]:
    rows, s_rows = r.shape[0], transposed.shape[1]
    scores_a_row = s_rows
    if not dense:
        multiply_adds = np.diff(transposed.indptr).take(r.indices).sum(dtype=np.int64)
        scores_a_row = min(s_rows, 1 + int(multiply_adds) // rows)
    return [*range(0, rows, max(FEWEST_DENSE_ROWS, BATCH_SCORES // scores_a_row)), rows]


def build(s: Matrix, job: Job, dense: bool) -> Search:
    from sklearn.utils.extmath import safe_sparse_dot

    s, renumber = layouts.narrow_enough(s)
    transposed = s.T.tocsr()
    select = best_of_dense if dense else best_of_sparse

    def search(r: Matrix) -> tuple[Array, Array]:
        r = renumber(r)
        ids = np.empty((r.shape[0], job.k), np.int32)
        scores = np.zeros(ids.shape, np.float32)

        def join_batch(edges: tuple[int, int]) -> None:
            first, end = edges
            batch = layouts.rows_of(r, first, end - first)
            product = safe_sparse_dot(batch, transposed, dense_output=dense)
            select(product, ids[first:end], scores[first:end])

        list(job.pool.map(join_batch, pairwise(batch_edges(r, transposed, dense))))
        ids[scores <= 0] = -1
        return ids, scores

    return search


def too_sparse(facts: Facts) -> str | None:
    return "most scores are 0, which suits form sparse" if facts.shared < 0.5 else None


def too_dense(facts: Facts) -> str | None:
    return "few scores are 0, which suits form dense" if facts.shared > 2 else None


FORMS = {
    "dense": Form(partial(build, dense=True), too_sparse),
    "sparse": Form(partial(build, dense=False), too_dense),
}

if __name__ == "__main__":
    adapter.main(["scikit-learn"], FORMS)
