"""A stand-in for sparse_dot_topn.sp_matmul_topn."""

import os
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from ._join import join
from ._library import DataError, OptionError

_MOST_EXACT_WEIGHT = 2**24


def _check_weights(sides: tuple[Any, Any], threshold: float | None) -> None:
    for side in sides:
        if side.nnz == 0:
            continue
        if (threshold is None or threshold < 0) and side.data.min() < 0:
            raise OptionError(
                "with negative weights, products at or below 0 could be among the top n, and "
                "knnjoin never returns those; pass a threshold of 0 or more"
            )
        if side.dtype.kind in "iu" and np.abs(side.data).max() > _MOST_EXACT_WEIGHT:
            raise DataError("whole weights above 2**24 would be rounded to float32")


def _thread_count(n_threads: int | None) -> int:
    if n_threads is not None and n_threads < 0:
        return max(len(os.sched_getaffinity(0)) - 1, 1)
    return n_threads or 1


def sp_matmul_topn(
    A: Any,
    B: Any,
    top_n: int,
    threshold: float | None = None,
    sort: bool = False,
    density: float | None = None,
    n_threads: int | None = None,
    idx_dtype: DTypeLike | None = None,
) -> sparse.csr_matrix:
    """Computes A @ B, and keeps the `top_n` largest entries of each row that exceed `threshold`.

    The signature is that of sparse_dot_topn's function. As there, B is transposed if only that
    fits, and `n_threads` is 1 for None and all cores but one for -1. The result differs thus:

    - Entries at or below 0 are never returned. Where negative weights could make those matter, it
      raises OptionError, unless the threshold is 0 or more.
    - float64 weights are rounded to float32, so scores agree to about 7 digits, and near ties can
      fall otherwise. Whole weights that would be rounded raise DataError.
    - Of equal entries, those of the lowest columns are kept.
    - Rows are always sorted, largest first, so `sort` has no effect. Nor has `density`.

    It is fastest if B is `S.T` of a CSR matrix S, since that needs no copy.
    """
    if not (sparse.issparse(A) and sparse.issparse(B)):
        raise TypeError("A and B must be SciPy sparse matrices")
    if A.shape[1] not in B.shape:
        raise DataError(f"A has {A.shape[1]} columns, and B has the shape {B.shape}")
    sides = A.tocsr(), (B.T if A.shape[1] == B.shape[0] else B).tocsr()
    dtype = np.result_type(A.dtype, B.dtype)
    if threshold is not None and dtype.kind in "iu":
        threshold = round(threshold)
    _check_weights(sides, threshold)
    found = join(*sides, top_n, min_score=threshold, threads=_thread_count(n_threads))
    if dtype.kind in "iu" and found.nnz and found.data.max() > min(np.iinfo(dtype).max, 2**53):
        raise DataError(f"a product is too large to be exact in {dtype}")
    result = sparse.csr_matrix(
        (found.data.astype(dtype, copy=False), found.indices, found.indptr), shape=found.shape
    )
    if threshold is not None:
        result.data[result.data <= threshold] = 0
    result.eliminate_zeros()
    if idx_dtype is not None:
        result.indices = result.indices.astype(idx_dtype, copy=False)
        result.indptr = result.indptr.astype(idx_dtype, copy=False)
    return result
