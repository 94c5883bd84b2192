"""Prepares a workload once, in the best form for each side, and compares the sides' scores."""

import hashlib
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from workloads import Source, Workload

# NumPy and SciPy objects; the type checker runs without those packages.
Array = Any
Matrix = Any

FLOAT32_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Prepared:
    r_pages: Path
    s_pages: Path
    r: Path  # float32 and int32, over the dimensions that S uses
    s_transposed: Path
    r_rows: int
    s_rows: int
    multiply_adds: int  # of a join that prunes nothing
    cancellation: float  # the size of terms that may cancel in a score; 0 with no negative weight


def read_csr(path: Path) -> Matrix:
    with path.open("rb") as file:
        rows, columns, count = np.fromfile(file, "<i8", 3)
        starts = np.fromfile(file, "<i8", rows + 1)
        dims = np.fromfile(file, "<i4", count)
        weights = np.fromfile(file, "<f4", count)
    return sp.csr_matrix((weights, dims, starts), shape=(rows, columns))


def over_dimensions(matrix: Matrix, used: Array) -> Matrix:
    """Renumbers dimensions by their place in the sorted `used`, and drops all others."""
    places = np.minimum(np.searchsorted(used, matrix.indices), len(used) - 1)
    weights = np.where(used[places] == matrix.indices, matrix.data, np.float32(0))
    result = sp.csr_matrix((weights, places, matrix.indptr), shape=(matrix.shape[0], len(used)))
    result.eliminate_zeros()
    return result


def transposed(s: Matrix) -> tuple[Matrix, Array]:
    """The transpose without its empty rows, and the dimension of each row that is left."""
    if s.shape[1] > s.nnz:  # hashed dimensions: a table over all of them could fill the memory
        used = np.unique(s.indices)
        return over_dimensions(s, used).T.tocsr(), used
    whole = s.T.tocsr()
    used = np.flatnonzero(np.diff(whole.indptr))
    starts = np.append(whole.indptr[used], whole.nnz)
    return sp.csr_matrix((whole.data, whole.indices, starts), shape=(len(used), s.shape[0])), used


def save_matrix(path: Path, matrix: Matrix) -> None:
    with path.open("wb") as file:
        for part in (matrix.shape, matrix.data, matrix.indices, matrix.indptr):
            np.save(file, part)


def load_matrix(path: Path) -> Matrix:
    with path.open("rb") as file:
        shape, weights, dims, starts = (np.load(file) for _ in range(4))
    return sp.csr_matrix((weights, dims, starts), shape=tuple(shape))


def short_hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def page_file(program: Path, source: Source, preparation: tuple[str, ...], cache: Path) -> Path:
    path = cache / f"{short_hash(source.identity(), preparation)}.kjp"
    if path.exists():
        return path
    if source.generator and not preparation:
        arguments = ["gen", *source.generator]
    else:
        raw = source.path or page_file(program, source, (), cache)
        arguments = ["convert", str(raw.absolute()), *preparation]
    subprocess.run([program, *arguments, "-o", path], check=True)
    return path


def as_matrix(program: Path, pages: Path) -> Matrix:
    path = pages.with_suffix(".csr")
    subprocess.run([program, "convert", pages, "-o", path], check=True)
    matrix = read_csr(path)
    path.unlink()
    return matrix


def write_matrices(r: Matrix, s: Matrix, r_path: Path, s_path: Path) -> dict[str, Any]:
    s_transposed, used = transposed(s)
    r = over_dimensions(r, used)
    save_matrix(r_path, r)
    save_matrix(s_path, s_transposed)
    signed = any(m.data.min(initial=0) < 0 for m in (r, s))
    largest = [float(np.abs(m.data).max(initial=0)) if signed else 0 for m in (r, s)]
    return {
        "r_rows": r.shape[0],
        "s_rows": s.shape[0],
        "multiply_adds": int(np.diff(s_transposed.indptr)[r.indices].sum(dtype=np.int64)),
        "cancellation": largest[0] * largest[1],
    }


def prepare(program: Path, workload: Workload, cache: Path) -> Prepared:
    cache.mkdir(parents=True, exist_ok=True)
    r_pages = page_file(program, workload.r, workload.preparation, cache)
    s_pages = page_file(program, workload.s, workload.preparation, cache)
    facts = cache / f"{r_pages.stem}-{s_pages.stem}.json"
    r, s_transposed = facts.with_suffix(".matrix"), s_pages.with_suffix(".transposed")
    if not workload.with_peers:
        return Prepared(r_pages, s_pages, r, s_transposed, 0, 0, 0, 0)
    if not facts.exists():
        matrices = as_matrix(program, r_pages), as_matrix(program, s_pages)
        write_json(facts, write_matrices(*matrices, r, s_transposed))
    return Prepared(r_pages, s_pages, r, s_transposed, **json.loads(facts.read_text()))


def write_json(path: Path, value: object) -> None:
    """The file appears whole or not at all."""
    unfinished = path.with_suffix(".unfinished")
    unfinished.write_text(json.dumps(value, indent=1) + "\n")
    unfinished.replace(path)


def ranked_scores(neighbours: Matrix, k: int) -> Array:
    """A dense rows x k table of each row's positive scores, best first and padded with 0."""
    counts = np.diff(neighbours.indptr)
    table = np.zeros((neighbours.shape[0], k), np.float32)
    table[np.arange(k) < counts[:, None]] = np.maximum(neighbours.data[: neighbours.nnz], 0)
    table.sort(axis=1)
    return table[:, ::-1]


def disagreement(ground_truth: Path, rows: Array, theirs: Array, cancellation: float) -> str:
    """Describes the first score that differs from ours. Ids are not compared: peers break ties in
    any order."""
    count, k = (int(n) for n in np.fromfile(ground_truth, "<u4", 2))
    table = np.memmap(ground_truth, "<f4", "r", offset=8 + 4 * count * k, shape=(count, k))
    ours = np.zeros_like(theirs)
    ours[:, :k] = np.maximum(table[rows], 0)
    close = np.isclose(theirs, ours, FLOAT32_TOLERANCE, FLOAT32_TOLERANCE * cancellation)
    if close.all():
        return ""
    at, rank = np.argwhere(~close)[0]
    return f"row {rows[at]}, rank {rank + 1}: {theirs[at, rank]} against our {ours[at, rank]}"
