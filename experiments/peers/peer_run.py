"""Times one form of one peer in a process of its own, on all of R or on a seeded sample."""

import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from matrices import Array, Matrix, Prepared, load_matrix, ranked_scores
from tools import FORMS, Product

SAMPLE_SEED = 1
BALLAST_DIMS = 256


@dataclass(frozen=True)
class PeerRun:
    form: str
    k: int
    rows: int  # how many of R were run
    fixed_s: float  # the part of a call that does not grow with R; 0 when all of R was run
    row_s: float  # the rest, for one row
    peak_bytes: int

    def seconds(self, r_rows: int) -> float:
        return self.fixed_s + self.row_s * r_rows


def sample(r_rows: int, count: int) -> Array:
    return np.sort(np.random.default_rng(SAMPLE_SEED).permutation(r_rows)[:count])


def ballast_for(r: Matrix, form: str) -> Matrix:
    """Rows in spare dimensions that S lacks: a call on them alone costs only its fixed part.

    sp-matmul-rs tiles S only if R has two non-zeros for each dimension. Where all of R has, so
    does the ballast; a small sample would otherwise be timed on a slower path.
    """
    tiles = form == "sp-matmul-rs" and r.nnz >= 2 * r.shape[1]
    rows = 2 * r.shape[1] // BALLAST_DIMS + 3 if tiles else 1
    spare = np.ones((rows, BALLAST_DIMS), np.float32)
    return sp.hstack([sp.csr_matrix((rows, r.shape[1]), dtype=np.float32), spare], format="csr")


def timed(product: Product, r: Matrix, k: int, threads: int) -> tuple[float, Matrix]:
    start = time.perf_counter()
    neighbours = product(r, k, threads)
    return time.perf_counter() - start, neighbours


def peak_bytes_since_reset(reset: bool = False) -> int:
    if reset:
        Path("/proc/self/clear_refs").write_text("5")
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def run_here(
    data: Prepared, form: str, ks: list[int], threads: int, rows: int
) -> list[tuple[PeerRun, Array]]:
    r, s_transposed = load_matrix(data.r), load_matrix(data.s_transposed)
    ballast = None
    if rows < data.r_rows:
        ballast = ballast_for(r, form)
        r.resize(data.r_rows, ballast.shape[1])
        s_transposed.resize(ballast.shape[1], data.s_rows)
        r = sp.vstack([r[sample(data.r_rows, rows)], ballast], format="csr")

    toy = sp.identity(64, np.float32, format="csr")
    FORMS[form](toy)(toy, 1, threads)  # loads the code and starts the threads
    product = FORMS[form](s_transposed)
    del s_transposed

    fixed = 0.0 if ballast is None else timed(product, ballast, min(ks), threads)[0]
    runs = []
    for k in ks:
        peak_bytes_since_reset(reset=True)
        seconds, neighbours = timed(product, r, k, threads)
        # Noise must not let a form pass for free: some of every call grows with R.
        fixed_part = min(fixed, 0.9 * seconds)
        row_s = (seconds - fixed_part) / rows
        run = PeerRun(form, k, rows, fixed_part, row_s, peak_bytes_since_reset())
        runs.append((run, ranked_scores(neighbours, k)[:rows]))
        del neighbours
    return runs


def run_peer(
    data: Prepared, form: str, ks: list[int], threads: int, rows: int
) -> list[tuple[PeerRun, Array]]:
    """Returns, for each k, the run and the ranked scores of `sample(data.r_rows, rows)`."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(run_here, data, form, ks, threads, rows).result()
