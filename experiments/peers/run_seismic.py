#!/usr/bin/env python3
"""Seismic, from pyseismic-lsr, as an outside tool.

It takes both matrices as files, which lie in memory. Packing and writing them is left out, and its
reading of them is counted. It keeps weights as float16, so S is scaled by a power of two where
needed, and the adapter states no scores.

Seismic's keys have its own names, but not its own defaults: building takes most of its time in a
join, so these make a small index with few clusters. `n_postings` is the key that trades time for
recall.
"""
# ruff: noqa: E402

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain

sys.dont_write_bytecode = True

import adapter
import layouts
import numpy as np
from adapter import Array, Facts, Form, Job, Matrix, Search

SHORT_DIMS = 1 << 16  # what its faster index can number
LARGEST_EXPONENT = 15  # of a float16, in which it keeps weights

# Its own defaults build an index for far more queries than a join has.
BUILD_KEYS = {
    "n_postings": 20,
    "centroid_fraction": 0.001,
    "min_cluster_size": 2,
    "summary_energy": 0.1,
    "max_fraction": 10.0,
    "doc_cut": 15,
}
SEARCH_KEYS = {"query_cut": 20, "heap_factor": 0.5, "sorted": 1}


def packed(matrix: Matrix) -> Array:
    """Its file, in 32-bit words: the rows; then each row's length, dimensions and weights."""
    rows, starts, lengths = matrix.shape[0], matrix.indptr.astype(np.int64), np.diff(matrix.indptr)
    heads = 1 + np.arange(rows) + 2 * starts[:-1]
    dims_at = np.repeat(heads + 1 - starts[:-1], lengths) + np.arange(matrix.nnz)
    words = np.empty(1 + rows + 2 * matrix.nnz, "<u4")
    words[0], words[heads], words[dims_at] = rows, lengths, matrix.indices
    words[dims_at + np.repeat(lengths, lengths)] = matrix.data.view(np.uint32)
    return words


@contextmanager
def as_file(matrix: Matrix, job: Job) -> Iterator[str]:
    """It takes numbered dimensions in bulk only from a file. This one lies in memory."""
    with job.off_the_clock():
        descriptor = os.memfd_create("rows")
        with open(descriptor, "wb", closefd=False) as file:
            file.write(packed(matrix))
    yield f"/dev/fd/{descriptor}"
    with job.off_the_clock():
        os.close(descriptor)


def within_float16(matrix: Matrix) -> Matrix:
    """Scales by a power of two if a weight would overflow, or the largest is small. That keeps
    every row's ranking."""
    exponent = np.frexp(matrix.data.max())[1]
    if 0 <= exponent <= LARGEST_EXPONENT:
        return matrix
    weights = np.ldexp(matrix.data, LARGEST_EXPONENT - exponent)
    return type(matrix)((weights, matrix.indices, matrix.indptr), shape=matrix.shape)


def ids_of(hits: list[list[tuple[float, int]]], k: int) -> Array:
    filled = np.arange(k) < np.fromiter(map(len, hits), np.int32)[:, None]
    ids = np.full(filled.shape, -1, np.int32)
    ids[filled] = np.fromiter(chain.from_iterable(hits), [("score", "f4"), ("id", "i4")])["id"]
    return ids


def build(s: Matrix, job: Job) -> Search:
    import seismic

    s, renumber = layouts.compacted(s)
    kind = seismic.SeismicIndexRaw if s.shape[1] <= SHORT_DIMS else seismic.SeismicIndexRawLV
    with as_file(within_float16(s), job) as path:
        index = kind.build(path, **{key: job.keys[key] for key in BUILD_KEYS})

    def search(r: Matrix) -> tuple[Array, Array]:
        cut, factor, in_order = (job.keys[key] for key in SEARCH_KEYS)
        with as_file(renumber(r), job) as path:
            hits = index.batch_search(path, job.k, cut, factor, 0, bool(in_order), job.threads)
        ids = ids_of(hits, job.k)
        # Its scores come from rounded and perhaps scaled weights.
        return ids, np.broadcast_to(np.nan, ids.shape)

    return search


def signed(facts: Facts) -> str | None:
    return "its summaries need positive weights" if facts.signed else None


if __name__ == "__main__":
    adapter.main(["pyseismic-lsr"], {"raw": Form(build, signed, BUILD_KEYS | SEARCH_KEYS)})
