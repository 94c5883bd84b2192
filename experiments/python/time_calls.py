"""usage: time_calls.py PROGRAM CORPUS_FOLDER

Times whole Python calls on one thread, in interleaved rounds, beside our kernel's own time.
"""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np  # noqa: E402
import pandas  # noqa: E402
import sparse_dot_topn  # noqa: E402
import string_grouper  # noqa: E402
from scipy import sparse  # noqa: E402
from sklearn.neighbors import NearestNeighbors  # noqa: E402

import knnjoin  # noqa: E402

ROUNDS = 5
KERNEL_ROUNDS = 15  # this ratio is near 1, so noise counts for more
LONG_SECONDS = 1.5  # a tool that takes longer runs once
COSINE = ["--metric", "cosine"]


def seconds_of(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def kernel_seconds(program: Path, folder: Path) -> float:
    words = [str(program), "join", "r.kjp", "s.kjp", "--threads", "1", "-o", os.devnull]
    record = subprocess.check_output([*words, "--stats", "-"], cwd=folder)
    return float(json.loads(record)["kernel_wall_s"])


def ratio_to(ours: Callable[[], object], tool: Callable[[], object]) -> float:
    pairs = [(seconds_of(ours), seconds_of(tool))]
    while len(pairs) < ROUNDS and pairs[0][1] < LONG_SECONDS:
        pairs.append((seconds_of(ours), seconds_of(tool)))
    return statistics.median(theirs / own for own, theirs in pairs)


def report_join(name: str, makers: list[list[str]], program: Path, folder: Path) -> None:
    sides = []
    for side, words in zip(("r.kjp", "s.kjp"), makers, strict=True):
        subprocess.run([str(program), *words, "-o", side], cwd=folder, check=True)
        sides.append(knnjoin.read(folder / side).matrix)
    for matrix in sides:
        matrix.resize(matrix.shape[0], max(side.shape[1] for side in sides))
    r, s = map(sparse.csr_matrix, sides)
    ours = partial(knnjoin.join, r, s, threads=1)
    pairs = [(seconds_of(ours), kernel_seconds(program, folder)) for _ in range(KERNEL_ROUNDS)]
    topn = ratio_to(ours, lambda: sparse_dot_topn.sp_matmul_topn(r, s.T, 5))
    scikit = ratio_to(ours, lambda: NearestNeighbors(metric="cosine").fit(s).kneighbors(r))
    print(
        f"{name:16} {statistics.median(call for call, _ in pairs):6.3f} s, "
        f"{statistics.median(call / kernel for call, kernel in pairs):.2f} times the kernel's; "
        f"sparse_dot_topn takes {topn:.1f} times as long, and NearestNeighbors {scikit:.1f}"
    )


def made_up_names(count: int) -> Any:
    """One in four is an earlier one with a letter changed."""
    chance = random.Random(1)
    syllables = [a + b + c for a in "bdgklmnprst" for b in "aeiou" for c in ("", "n", "r")]
    names: list[str] = []
    for number in range(count):
        words = ("".join(chance.choices(syllables, k=3)) for _ in range(2))
        name = " ".join([*words, chance.choice(["inc", "ltd", "holdings", "group"])])
        if number % 4 == 3:
            name = chance.choice(names)
            at = chance.randrange(len(name))
            name = name[:at] + "x" + name[at + 1 :]
        names.append(name)
    return pandas.Series(names)


def report_string_grouper() -> None:
    names = made_up_names(40_000)
    found = {}

    def match(module: Any) -> None:
        with mock.patch("string_grouper.string_grouper.sp_matmul_topn", module.sp_matmul_topn):
            table = string_grouper.match_strings(
                names, use_sp_matmul_rs=False, number_of_processes=1
            )
        found[module] = table.set_index(["left_index", "right_index"]).similarity.sort_index()

    ratio = ratio_to(partial(match, knnjoin), partial(match, sparse_dot_topn))
    ours, theirs = found[knnjoin], found[sparse_dot_topn]
    if not ours.index.equals(theirs.index) or not np.allclose(ours, theirs, rtol=0, atol=1e-6):
        raise SystemExit("string_grouper finds other matches with our function")
    print(
        f"string_grouper, on {len(names)} made-up names: the same {len(ours)} matches; "
        f"with sparse_dot_topn it takes {ratio:.1f} times as long"
    )


def main(program: Path, corpus: Path, folder: Path) -> None:
    tiny = sparse.csr_array(np.eye(10, dtype=np.float32))
    brief = statistics.median(seconds_of(lambda: knnjoin.join(tiny, tiny)) for _ in range(999))
    print(f"10 x 10: {brief * 1e3:.2f} ms")
    massbank = [corpus / f"massbank/{side}.tar.gz" for side in ("queries", "library")]
    news = [corpus / f"text/20ng_{side}_bow.npz" for side in ("test", "train")]
    joins = {
        "massbank-cosine": [["convert", str(p), "--bin-width=0.01", *COSINE] for p in massbank],
        "newsgroups": [["convert", str(path), *COSINE] for path in news],
        "uniform-100": [["gen", "uniform", f"--rows={n}", f"--seed={n}"] for n in (10000, 50000)],
        "uniform-400": [
            ["gen", "uniform", "--nnz=400", f"--rows={n}", f"--seed={n}"] for n in (2000, 50000)
        ],
    }
    for name, makers in joins.items():
        report_join(name, makers, program, folder)
    report_string_grouper()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), Path(scratch))
