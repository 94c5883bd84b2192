#!/usr/bin/env python3
"""Intel MKL's sparse products, with faiss's heaps for the selection, as an outside tool.

MKL is called through its C interface, so that a block of S gets its handle only once. Each thread
takes whole batches of R: MKL and faiss have different OpenMP runtimes, which would compete.

On an AMD EPYC it loads its generic code, not that for AVX2, so it may rank higher on Intel's
processors.

The form `spmmd` multiplies 256 rows of R by 8,192 of S into a dense block, and `mm` 2,048 sparse
rows of S by 64 dense rows of R. Both then use faiss's heaps.
"""
# ruff: noqa: E402

import ctypes
import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import metadata
from typing import Any

sys.dont_write_bytecode = True

import adapter
import layouts
import numpy as np
from adapter import Array, Facts, Form, Job, Matrix, Search

# Rows of R and of S in one product.
SPMMD_SHAPE = 256, 8192
MM_SHAPE = 64, 2048
MM_CALLS_TO_OPTIMISE = 4  # fewer do not repay MKL's analysis of a block
MM_MOST_DIMS = 1 << 22  # a dense batch of R then takes 1 GiB

# From mkl_spblas.h.
ZERO_BASED, NOT_TRANSPOSED, GENERAL, ROW_MAJOR = 0, 10, 20, 101


class Description(ctypes.Structure):
    _fields_ = [("type", ctypes.c_int), ("mode", ctypes.c_int), ("diag", ctypes.c_int)]


@cache
def libraries() -> tuple[ctypes.CDLL, Any]:
    os.environ.update(
        MKL_THREADING_LAYER="SEQUENTIAL", MKL_INTERFACE_LAYER="LP64", OMP_NUM_THREADS="1"
    )
    import faiss

    files = metadata.files("mkl") or []
    path = next(file.locate() for file in files if file.name.startswith("libmkl_rt.so"))
    mkl = ctypes.CDLL(str(path))
    whole, real, size = ctypes.c_int, ctypes.c_float, ctypes.c_size_t
    pointer, letter = ctypes.c_void_p, ctypes.c_char
    mkl.mkl_sparse_s_create_csr.argtypes = [pointer, whole, whole, whole, *[pointer] * 4]
    mkl.mkl_sparse_s_spmmd.argtypes = [whole, pointer, pointer, whole, pointer, whole]
    factors = [pointer, Description, whole, pointer, whole, whole]
    mkl.mkl_sparse_s_mm.argtypes = [whole, real, *factors, real, pointer, whole]
    mkl.MKL_Somatcopy.argtypes = [letter, letter, size, size, real, pointer, size, pointer, size]
    return mkl, faiss


def require(status: int) -> None:
    if status:
        raise RuntimeError(f"MKL failed with status {status}")


class Handle:
    """MKL's view of a CSR matrix, which it keeps alive."""

    def __init__(self, matrix: Matrix) -> None:
        self.mkl, self.matrix, self.pointer = libraries()[0], matrix, ctypes.c_void_p()
        arrays = matrix.indptr, matrix.indptr[1:], matrix.indices, matrix.data
        addresses = (array.ctypes.data for array in arrays)
        create = self.mkl.mkl_sparse_s_create_csr
        require(create(ctypes.byref(self.pointer), ZERO_BASED, *matrix.shape, *addresses))

    def __del__(self) -> None:
        self.mkl.mkl_sparse_destroy(self.pointer)


def aligned_zeros(count: int) -> Array:
    """Starts on a cache line, as MKL's manual advises."""
    room = np.zeros(count + 16, np.float32)
    return room[-room.ctypes.data % 64 // 4 :][:count]


Offer = Callable[[Array, int, int], None]  # a batch's scores, for (first, count) rows of S
Multiply = Callable[[Matrix, Offer], None]  # offers a batch of R all its scores


def search_in_batches(
    r: Matrix, job: Job, most_rows: int, new_worker: Callable[[], Multiply]
) -> tuple[Array, Array]:
    """`new_worker` makes one thread's buffers."""
    faiss = libraries()[1]
    # Zeros are a valid heap, and one that admits only scores above 0.
    scores = np.zeros((r.shape[0], job.k), np.float32)
    ids = np.full(scores.shape, -1, np.int64)
    rows = min(most_rows, -(-r.shape[0] // job.threads))
    firsts = iter(range(0, r.shape[0], rows))

    def work(_: int) -> None:
        multiply, heaps = new_worker(), faiss.float_minheap_array_t()

        def offer(block: Array, s_first: int, count: int) -> None:
            heaps.addn(count, faiss.swig_ptr(block), s_first)

        for first in firsts:
            batch = layouts.rows_of(r, first, rows)
            heaps.nh, heaps.k = batch.shape[0], job.k
            heaps.val, heaps.ids = faiss.swig_ptr(scores[first:]), faiss.swig_ptr(ids[first:])
            multiply(batch, offer)

    list(job.pool.map(work, range(job.threads)))
    return ids, scores


def build_spmmd(s: Matrix, job: Job) -> Search:
    """Sparse R times the sparse transpose of S, into a dense block."""
    mkl, (r_rows, s_rows) = libraries()[0], SPMMD_SHAPE
    s, renumber = layouts.narrow_enough(s)
    blocks = enumerate(layouts.transposed_blocks(s, s_rows))
    handles = {at * s_rows: Handle(block) for at, block in blocks if block.nnz}

    def new_worker() -> Multiply:
        out = aligned_zeros(r_rows * s_rows)

        def multiply(batch: Matrix, offer: Offer) -> None:
            if not batch.nnz:
                return
            left = Handle(batch)
            for first, right in handles.items():
                count = right.matrix.shape[1]
                result = ROW_MAJOR, out.ctypes.data, count
                require(
                    mkl.mkl_sparse_s_spmmd(NOT_TRANSPOSED, left.pointer, right.pointer, *result)
                )
                offer(out, first, count)

        return multiply

    return lambda r: search_in_batches(renumber(r), job, r_rows, new_worker)


def build_mm(s: Matrix, job: Job) -> Search:
    """Sparse S times a dense batch of R. It needs no index of S."""
    mkl, (width, s_rows) = libraries()[0], MM_SHAPE
    s, renumber = layouts.compacted(s)
    blocks = {first: layouts.rows_of(s, first, s_rows) for first in range(0, s.shape[0], s_rows)}
    handles = {first: Handle(block) for first, block in blocks.items() if block.nnz}
    general = Description(GENERAL)

    def new_worker() -> Multiply:
        dense, by_s, by_r = (aligned_zeros(rows * width) for rows in (s.shape[1], s_rows, s_rows))
        # These pointers keep their arrays alive.
        dense_at, by_s_at, by_r_at = (
            a.ctypes.data_as(ctypes.c_void_p) for a in (dense, by_s, by_r)
        )

        def multiply(batch: Matrix, offer: Offer) -> None:
            rows = batch.shape[0]
            places = batch.indices * width + np.repeat(np.arange(rows), np.diff(batch.indptr))
            dense[places] = batch.data
            columns = min(width, -(-rows // 16) * 16)  # whole vectors are faster
            for first, left in handles.items():
                count = left.matrix.shape[0]
                factors = left.pointer, general, ROW_MAJOR, dense_at, columns, width
                require(mkl.mkl_sparse_s_mm(NOT_TRANSPOSED, 1, *factors, 0, by_s_at, width))
                mkl.MKL_Somatcopy(b"R", b"T", count, rows, 1, by_s_at, width, by_r_at, count)
                offer(by_r, first, count)
            dense[places] = 0

        return multiply

    def search(r: Matrix) -> tuple[Array, Array]:
        calls = r.shape[0] // width
        if calls >= MM_CALLS_TO_OPTIMISE:
            for block in handles.values():
                hint = NOT_TRANSPOSED, general, ROW_MAJOR, width, calls
                require(mkl.mkl_sparse_set_mm_hint(block.pointer, *hint))
                require(mkl.mkl_sparse_optimize(block.pointer))
        return search_in_batches(renumber(r), job, width, new_worker)

    return search


def too_sparse(facts: Facts) -> str | None:
    return "over 99% of its dense scores would be 0" if facts.shared < 0.01 else None


def too_sparse_or_wide(facts: Facts) -> str | None:
    return (
        "too many dimensions for dense rows" if facts.s_dims > MM_MOST_DIMS else too_sparse(facts)
    )


FORMS = {"spmmd": Form(build_spmmd, too_sparse), "mm": Form(build_mm, too_sparse_or_wide)}

if __name__ == "__main__":
    adapter.main(["mkl", "faiss-cpu"], FORMS)
