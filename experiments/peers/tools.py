"""The peers, each in the forms that can be its fastest.

A form takes the transpose of S and does all that can be done without R. It returns the call that
is timed. Imports are local, so that a process holds one peer alone.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

import numpy as np
import scipy.sparse as sp
from matrices import Array, Matrix, Prepared

Product = Callable[[Matrix, int, int], Matrix]  # (R, k, threads) to the R x S neighbour matrix
Form = Callable[[Matrix], Product]

BLOCK_ROWS = 16_384  # rows of S whose sums fit the L2 cache
DENSE_BATCH_SCORES = 1 << 18
SPARSE_BATCH_ROWS = 128


def sp_matmul_rs(s_transposed: Matrix, tiled: bool) -> Product:
    from sp_matmul_rs import sp_matmul_topn

    width = None if tiled else s_transposed.shape[1]
    return lambda r, k, threads: sp_matmul_topn(
        r, s_transposed, k, threshold=0, n_threads=threads, chunk_cols=width
    )


def sparse_dot_topn(s_transposed: Matrix) -> Product:
    from sparse_dot_topn import sp_matmul_topn

    return lambda r, k, threads: sp_matmul_topn(r, s_transposed, k, threshold=0, n_threads=threads)


def similaripy(s_transposed: Matrix) -> Product:
    from similaripy import dot_product

    # Its own blocking reorders S inside the call; in_blocks does that work beforehand.
    return lambda r, k, threads: dot_product(
        r, s_transposed, k, verbose=False, format_output="csr", num_threads=threads, block_size=None
    )


def best_of_dense(scores: Array, k: int) -> Matrix:
    ids = np.argpartition(scores, -k, axis=1)[:, -k:]
    best = np.take_along_axis(scores, ids, axis=1).ravel()
    return sp.csr_matrix((best, ids.ravel(), np.arange(len(ids) + 1) * k), shape=scores.shape)


def best_of_sparse(scores: Matrix, k: int) -> Matrix:
    kept = np.concatenate(
        [
            first + np.argpartition(scores.data[first:end], -k)[-k:]
            if end - first > k
            else np.arange(first, end)
            for first, end in pairwise(scores.indptr.tolist())
        ]
    )
    starts = np.append(0, np.minimum(np.diff(scores.indptr), k).cumsum())
    return sp.csr_matrix((scores.data[kept], scores.indices[kept], starts), shape=scores.shape)


def scikit_learn(s_transposed: Matrix, dense: bool) -> Product:
    """The product behind linear_kernel and brute-force NearestNeighbors, then the latter's
    selection, without their checks and transposition."""
    from sklearn.utils.extmath import safe_sparse_dot

    s_rows = s_transposed.shape[1]
    batch = max(8, DENSE_BATCH_SCORES // s_rows) if dense else SPARSE_BATCH_ROWS
    select = best_of_dense if dense else best_of_sparse

    def best_of_batch(r: Matrix, k: int, first: int) -> Matrix:
        return select(
            safe_sparse_dot(r[first : first + batch], s_transposed, dense_output=dense), k
        )

    def product(r: Matrix, k: int, threads: int) -> Matrix:
        with ThreadPoolExecutor(threads) as pool:
            work = partial(best_of_batch, r, min(k, s_rows))
            return sp.vstack(list(pool.map(work, range(0, r.shape[0], batch))), format="csr")

    return product


def in_blocks(form: Form, s_transposed: Matrix) -> Product:
    """Cuts S beforehand, and merges the blocks' results as sparse_dot_topn's manual advises."""
    from sparse_dot_topn import zip_sp_matmul_topn

    firsts = range(0, s_transposed.shape[1], BLOCK_ROWS)
    blocks = [form(s_transposed[:, first : first + BLOCK_ROWS]) for first in firsts]
    return lambda r, k, threads: zip_sp_matmul_topn(
        k, [sp.csr_matrix(block(r, k, threads)) for block in blocks]
    )


FORMS: dict[str, Form] = {
    "sp-matmul-rs": partial(sp_matmul_rs, tiled=True),
    "sp-matmul-rs/untiled": partial(sp_matmul_rs, tiled=False),
    "sparse-dot-topn": sparse_dot_topn,
    "sparse-dot-topn/blocks": partial(in_blocks, sparse_dot_topn),
    "similaripy": similaripy,
    "similaripy/blocks": partial(in_blocks, similaripy),
    "scikit-learn": partial(scikit_learn, dense=True),
    "scikit-learn/sparse": partial(scikit_learn, dense=False),
}
PEERS = tuple(form for form in FORMS if "/" not in form)


def forms_for(data: Prepared) -> list[str]:
    """Leaves out the forms that cannot be their peer's fastest on this data."""
    density = data.multiply_adds / (data.r_rows * data.s_rows)
    useless = {
        "sparse-dot-topn/blocks": data.s_rows <= BLOCK_ROWS,
        "similaripy/blocks": data.s_rows <= BLOCK_ROWS,
        "scikit-learn": density < 0.5,
        "scikit-learn/sparse": density > 2,
    }
    return [form for form in FORMS if not useless.get(form)]
