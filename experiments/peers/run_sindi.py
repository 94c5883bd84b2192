#!/usr/bin/env python3
"""SINDI, from pyvsag, as an outside tool.

The forms `lists` and `scan` are exact, and `pruned` is not. Forking for further threads is counted.
The key `window` is its window_size, from 10,000 to 60,000 rows of S. `pruned` also takes its ratios
of pruning as `doc_prune`, `query_prune` and `term_prune`, each at most 0.9, and rescores `rescore`
times k candidates.
"""
# ruff: noqa: E402

import json
import mmap
import multiprocessing
import sys
from collections.abc import Callable
from functools import partial

sys.dont_write_bytecode = True

import adapter
import layouts
import numpy as np
from adapter import Array, Facts, Form, Job, Matrix, Search

MOST_DIMS = 10_000_000
LEAST_SHARED_FOR_SCAN = 0.01
LABEL_OF_ROW_0 = 0x5A17 << 16  # rare in memory (see ids_of); rescoring keeps only 32 bits of it

EXACT_KEYS = {"window": 50_000}
PRUNED_KEYS = EXACT_KEYS | {"doc_prune": 0.3, "query_prune": 0.3, "term_prune": 0.0, "rescore": 20}


def arrays_of(matrix: Matrix) -> tuple[Array, Array, Array]:
    return matrix.indptr.view(np.uint32), matrix.indices.view(np.uint32), matrix.data


def ids_of(labels: Array, s_rows: int) -> Array:
    """pyvsag leaves the end of a short row uninitialised, so this keeps each real label once. A
    stale one does no harm, since no score is stated for it."""
    rows = labels - LABEL_OF_ROW_0
    ids = np.where(rows.view(np.uint64) < s_rows, rows, -1).astype(np.int32)
    ids.sort(axis=1)
    ids[:, 1:][ids[:, 1:] == ids[:, :-1]] = -1
    return ids


def in_processes(work: Callable[[int], None], count: int) -> None:
    """pyvsag holds Python's lock while it searches, so forked processes share the index."""
    context = multiprocessing.get_context("fork")
    others = [context.Process(target=work, args=(part,)) for part in range(1, count)]
    for process in others:
        process.start()
    work(0)
    for process in others:
        process.join()
        if process.exitcode:
            raise RuntimeError(f"a search process ended with {process.exitcode}")


def build(s: Matrix, job: Job, by_lists: bool) -> Search:
    """It collects a window's scores by walking the lists again, or by scanning all of them."""
    import pyvsag

    pyvsag.set_logger_off()  # it would log every empty row
    s, renumber = layouts.compacted(s) if s.shape[1] > MOST_DIMS else layouts.narrow_enough(s)
    rescore = job.keys.get("rescore", 0)
    indexing = {
        "term_id_limit": s.shape[1],
        "window_size": job.keys["window"],
        "doc_prune_ratio": job.keys.get("doc_prune", 0.0),
        "use_reorder": rescore > 0,
    }
    searching = {
        "n_candidate": max(1, rescore) * job.k,
        "query_prune_ratio": job.keys.get("query_prune", 0.0),
        "term_prune_ratio": job.keys.get("term_prune", 0.0),
        "use_term_lists_heap_insert": by_lists,
    }
    kind = {"dtype": "sparse", "metric_type": "ip", "dim": int(np.diff(s.indptr).max())}
    index = pyvsag.Index("sindi", json.dumps(kind | {"index_param": indexing}))
    index.build(*arrays_of(s), LABEL_OF_ROW_0 + np.arange(s.shape[0]))

    def search(r: Matrix) -> tuple[Array, Array]:
        r = renumber(r)
        shape = r.shape[0], job.k
        ids = np.ndarray(shape, np.int32, mmap.mmap(-1, 4 * shape[0] * shape[1]))
        parts = min(job.threads, shape[0])

        def work(part: int) -> None:
            queries = arrays_of(r[part::parts] if parts > 1 else r)
            labels, _ = index.knn_search(*queries, job.k, json.dumps({"sindi": searching}))
            ids[part::parts] = ids_of(labels, s.shape[0])

        in_processes(work, parts)
        # It returns 1 - score in float32, which loses small scores.
        return ids, np.broadcast_to(np.nan, shape)

    return search


def against_exact(facts: Facts) -> str | None:
    if facts.signed and facts.s_rows > facts.keys["window"]:
        return "with negative weights, it misses neighbours beyond its first window"
    return f"S uses over {MOST_DIMS:,} dimensions" if facts.s_dims > MOST_DIMS else None


def against_scan(facts: Facts) -> str | None:
    few = facts.shared < LEAST_SHARED_FOR_SCAN
    return "it would scan windows of scores that are nearly all 0" if few else against_exact(facts)


def against_pruned(facts: Facts) -> str | None:
    return "pruning by mass needs positive weights" if facts.signed else against_exact(facts)


FORMS = {
    "lists": Form(partial(build, by_lists=True), against_exact, EXACT_KEYS),
    "scan": Form(partial(build, by_lists=False), against_scan, EXACT_KEYS),
    "pruned": Form(partial(build, by_lists=True), against_pruned, PRUNED_KEYS),
}

if __name__ == "__main__":
    adapter.main(["pyvsag"], FORMS)
