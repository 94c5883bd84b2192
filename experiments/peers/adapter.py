"""The tool's side of the protocol in docs/outside-tools.md. Import it before NumPy.

A tool's clock runs from two CSR matrices in memory, with float32 weights and 32-bit indices, to the
tool's arrays of neighbours. It counts transposing, cutting into blocks, converting, indexing and
merging, and the dropping of unused dimensions. MKL's `mm` and Seismic always drop those; the others
do so only where there are more dimensions than entries in S, or more than SINDI can number.

Before the clock starts, a join of 64 made-up rows loads the tool's code and starts its threads.
Reading the input, deciding whether to decline, and padding and writing the output are left out too.
"""

import os
import resource
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import metadata
from threading import Barrier
from typing import Any, NoReturn

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # no peer calls it, and its idle threads would spin


def decline(reason: str) -> NoReturn:
    print(f"declined {reason}")
    sys.exit(0)


try:
    import numpy as np
    import scipy.sparse as sp
except ModuleNotFoundError as missing:
    decline(f"{missing.name} is not installed")

# NumPy and SciPy objects; the type checker runs without those packages.
Array = Any
Matrix = Any


def now() -> Array:
    """Wall seconds, and processor seconds with those of finished children."""
    # Under `ulimit -t`, time.process_time() moves only at the scheduler's ticks.
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in usages)
    return np.array([time.perf_counter(), cpu])


@dataclass
class Job:
    k: int
    threads: int
    keys: dict[str, float]
    pool: ThreadPoolExecutor  # for tools that have no threads of their own
    uncounted: Array = field(default_factory=lambda: np.zeros(2))

    def clock(self) -> Array:
        return now() - self.uncounted

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        start = now()
        yield
        self.uncounted += now() - start


@dataclass(frozen=True)
class Facts:
    """What a form may decline by. They are not timed, so a form must not use them to run."""

    s_rows: int
    s_dims: int  # those in use
    shared: float  # dimensions that a pair of rows shares, in the mean
    signed: bool
    keys: Mapping[str, float]


# From R to its neighbours: an R x S CSR matrix, or tables of ids and scores as in OUT.
Search = Callable[[Matrix], Matrix | tuple[Array, Array]]


@dataclass(frozen=True)
class Form:
    build: Callable[[Matrix, Job], Search]  # does all that can be done with S alone
    objection: Callable[[Facts], str | None] = lambda _: None
    keys: Mapping[str, float] = field(default_factory=dict)  # with their defaults


def read_csr(path: str) -> Matrix:
    with open(path, "rb") as file:
        rows, columns, count = np.fromfile(file, "<i8", 3).tolist()
        if max(rows, columns, count) >= 2**31:
            decline("the data does not fit 32-bit indices")
        starts = np.fromfile(file, "<i8", rows + 1).astype(np.int32)
        dims = np.fromfile(file, "<i4", count)
        weights = np.fromfile(file, "<f4", count)
    return sp.csr_matrix((weights, dims, starts), shape=(rows, columns))


def write_neighbours(path: str, found: Matrix | tuple[Array, Array], k: int) -> None:
    if isinstance(found, tuple):
        ids, scores = found
    else:
        found.eliminate_zeros()  # similaripy pads short rows with them
        filled = np.arange(k) < np.diff(found.indptr)[:, None]
        ids, scores = np.full(filled.shape, -1), np.full(filled.shape, np.nan)
        ids[filled], scores[filled] = found.indices, found.data
    with open(path, "wb") as file:
        for part, kind in ((ids.shape, "<u4"), (ids, "<i4"), (scores, "<f4")):
            file.write(np.asarray(part, kind).tobytes())


def facts_of(r: Matrix, s: Matrix, keys: Mapping[str, float]) -> Facts:
    (r_dims, r_counts), (s_dims, s_counts) = (
        np.unique(matrix.indices, return_counts=True) for matrix in (r, s)
    )
    _, in_r, in_s = np.intersect1d(r_dims, s_dims, assume_unique=True, return_indices=True)
    shared = float(r_counts[in_r] @ s_counts[in_s]) / max(1, r.shape[0] * s.shape[0])
    signed = any(matrix.data.min(initial=0) < 0 for matrix in (r, s))
    return Facts(s.shape[0], len(s_dims), shared, signed, keys)


def chosen(forms: Mapping[str, Form], words: Sequence[str]) -> tuple[Form, dict[str, float]]:
    given = {key: value for key, _, value in (word.partition("=") for word in words)}
    given.pop("name", None)
    name = given.pop("form", next(iter(forms)))
    if name not in forms:
        sys.exit(f"there is no form '{name}'; choose {' or '.join(forms)}")
    keys = dict(forms[name].keys)
    for key, value in given.items():
        if key not in keys:
            sys.exit(f"form {name} has no key '{key}'; it takes {', '.join(keys) or 'none'}")
        try:
            keys[key] = type(keys[key])(value)
        except ValueError:
            kind = "whole number" if isinstance(keys[key], int) else "number"
            sys.exit(f"{key} must be a {kind}, not '{value}'")
    return forms[name], keys


def versions(packages: Sequence[str]) -> str:
    try:
        return ", ".join(f"{package} {metadata.version(package)}" for package in packages)
    except metadata.PackageNotFoundError as missing:
        decline(f"{missing.name} is not installed")


def warm_up(form: Form, job: Job) -> None:
    """Loads the tool's code and starts its threads, on rows that have no part in the job."""
    everyone = Barrier(job.threads)
    list(job.pool.map(lambda _: everyone.wait(), range(job.threads)))
    rows = sp.csr_matrix(np.tri(64, dtype=np.float32))
    form.build(rows, Job(2, job.threads, job.keys, job.pool))(rows)


def main(packages: Sequence[str], forms: Mapping[str, Form]) -> None:
    """The first form is the default. Forms import their tool when called, after the thread limits
    are set."""
    if len(sys.argv) < 6:
        sys.exit(f"usage: {sys.argv[0]} R S K THREADS OUT [form={'|'.join(forms)}] [key=value]...")
    r_path, s_path, k, threads, out, *words = sys.argv[1:]
    form, keys = chosen(forms, words)
    version = versions(packages)
    os.environ.update(OMP_NUM_THREADS=threads, RAYON_NUM_THREADS=threads)
    r, s = read_csr(r_path), read_csr(s_path)
    facts = facts_of(r, s, keys)
    if not facts.shared:
        decline("R and S share no dimension")
    if reason := form.objection(facts):
        decline(reason)

    with ThreadPoolExecutor(int(threads)) as pool:
        job = Job(int(k), int(threads), keys, pool)
        warm_up(form, job)
        start = job.clock()
        search = form.build(s, job)
        built = job.clock()
        found = search(r)
        end = job.clock()

    write_neighbours(out, found, job.k)
    print()  # the tool may have left a line open
    print(f"version {version}")
    print(f"build_s {built[0] - start[0]:.6f}")
    print(f"search_s {end[0] - built[0]:.6f}")
    print(f"cpu_s {end[1] - start[1]:.6f}")
