#!/usr/bin/env -S python3 -B
"""Searches an S that is kept, `batch` rows a call: with our `Index`, with our `join`, which keeps
nothing, or with sparse_dot_topn and a transpose that is made once. A batch of 0 is all of R."""

from collections.abc import Callable

from adapter import Form, Job, Matrix, Search, main

Call = Callable[[Matrix], Matrix]


def index(s: Matrix, job: Job) -> Call:
    import knnjoin

    search: Call = knnjoin.Index(s, k=job.k, threads=job.threads).search
    return search


def join(s: Matrix, job: Job) -> Call:
    import knnjoin

    return lambda r: knnjoin.join(r, s, k=job.k, threads=job.threads)


def transposed(s: Matrix, job: Job) -> Call:
    from sparse_dot_topn import sp_matmul_topn

    columns = s.T.tocsr()
    return lambda r: sp_matmul_topn(r, columns, job.k, threshold=0, n_threads=job.threads)


def in_batches(prepare: Callable[[Matrix, Job], Call]) -> Form:
    from scipy.sparse import vstack

    def build(s: Matrix, job: Job) -> Search:
        call = prepare(s, job)

        def search(r: Matrix) -> Matrix:
            with job.off_the_clock():
                step = int(job.keys["batch"]) or r.shape[0]
                batches = [r[first : first + step] for first in range(0, r.shape[0], step)]
                call(batches[0])  # the first call also waits for fresh memory
            found = [call(batch) for batch in batches]
            with job.off_the_clock():
                return vstack(found, "csr")

        return search

    return Form(build, keys={"batch": 0})


FORMS = {form.__name__: in_batches(form) for form in (index, join, transposed)}
main(["scipy", "sparse-dot-topn"], FORMS)
