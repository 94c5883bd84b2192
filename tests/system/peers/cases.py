"""The pairs of matrices that the adapters are checked on."""

import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

Matrix = Any


@dataclass(frozen=True)
class Case:
    name: str
    r: Matrix
    s: Matrix
    k: int
    threads: int
    declining: tuple[str, ...]  # parts of the names of the forms that must decline
    least_recall: float = 0.8  # of an approximate form


def read_csr(path: Path) -> Matrix:
    with path.open("rb") as file:
        rows, columns, count = np.fromfile(file, "<i8", 3)
        starts = np.fromfile(file, "<i8", rows + 1)
        dims, weights = np.fromfile(file, "<i4", count), np.fromfile(file, "<f4", count)
    return sp.csr_matrix((weights, dims, starts), shape=(rows, columns))


def write_csr(path: Path, matrix: Matrix, width: int) -> None:
    parts = (matrix.shape[0], width, matrix.nnz), matrix.indptr, matrix.indices, matrix.data
    kinds = "<i8", "<i8", "<i4", "<f4"
    path.write_bytes(b"".join(map(lambda p, t: np.asarray(p, t).tobytes(), parts, kinds)))


def random_rows(seed: int, rows: int, dims: int, density: float, low: float = 0.01) -> Matrix:
    """Every seventh row is empty, the first among them."""
    rng = np.random.default_rng(seed)
    matrix = sp.random(rows, dims, density, "csr", np.float32, rng)
    matrix.data[:] = rng.uniform(low, 1, matrix.nnz)
    matrix.data[np.repeat(np.arange(rows) % 7 == 0, np.diff(matrix.indptr))] = 0
    matrix.eliminate_zeros()
    return matrix


def pair(r_rows: int, s_rows: int, *shape: Any) -> tuple[Matrix, Matrix]:
    return random_rows(1, r_rows, *shape), random_rows(2, s_rows, *shape)


def hashed(matrix: Matrix) -> Matrix:
    indices = matrix.indices * ((2**31 - 1) // matrix.shape[1])
    return sp.csr_matrix((matrix.data, indices, matrix.indptr), shape=(matrix.shape[0], 2**31 - 1))


def generated() -> Iterator[Case]:
    signed = "pruned", "seismic", "window=10000"
    yield Case("signed, in blocks", *pair(300, 17_000, 100, 0.1, -1), 100, 2, signed)
    yield Case("short rows", *pair(300, 17_000, 600, 0.005), 100, 2, ("form=dense",), 0.6)
    r, s = pair(70, 200, 3000, 0.003)
    yield Case("hashed, k is all of S", hashed(r), hashed(s), 200, 1, ("blocks", "form=dense"), 0.6)
    r, s = pair(2, 300, 40, 0.4)
    yield Case("large weights, few queries", r * 1e9, s * 1e9, 5, 3, ("blocks", "form=sparse"))
    r, s = pair(300, 3300, 300_000, 1e-4)  # over 65,536 of them in use
    yield Case("many dimensions", r, s, 1, 1, ("blocks", "form=dense", "mkl"), 0.5)


def real(knnjoin: str, corpus: Path, scratch: Path) -> Iterator[Case]:
    def converted(name: str, *options: str) -> Matrix:
        path = scratch / "converted.csr"
        subprocess.run([knnjoin, "convert", corpus / name, *options, "-o", path], check=True)
        return read_csr(path)

    spectra, text = "mixed/mpa_batch11.mgf", "text/20ng_test_bow.npz"
    if not all((corpus / name).exists() for name in (spectra, text)):
        print(f"Real data is left out: 'make corpus' puts it in {corpus}.")
        return
    rows = converted(spectra, "--sqrt", "--metric", "cosine")
    yield Case("spectra", rows, rows, 5, 1, ("blocks", "form=dense"))
    rows = converted(text, "--metric", "cosine")
    yield Case("text", rows[:200], rows[200:1200], 100, 2, ("blocks", "form=sparse"), 0.6)
