#!/usr/bin/env -S python3 -B
"""One whole Python call: that of our package, or scikit-learn's NearestNeighbors by cosine."""

from adapter import Array, Form, Job, Matrix, Search, main


def ours(s: Matrix, job: Job) -> Search:
    import knnjoin

    return lambda r: knnjoin.join(r, s, k=job.k, threads=job.threads)


def nearest_neighbors(s: Matrix, job: Job) -> Search:
    from sklearn.neighbors import NearestNeighbors

    index = NearestNeighbors(n_neighbors=job.k, metric="cosine", n_jobs=job.threads).fit(s)

    def search(r: Matrix) -> tuple[Array, Array]:
        distances, ids = index.kneighbors(r)
        return ids, distances * float("nan")  # they are no dot products

    return search


main(["scipy", "scikit-learn"], {"join": Form(ours), "neighbors": Form(nearest_neighbors)})
