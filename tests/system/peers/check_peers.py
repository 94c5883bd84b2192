"""Runs every form of every adapter, and compares its neighbours with those of `knnjoin join`.

usage: check_peers.py KNNJOIN CORPUS [TEXT]    TEXT picks forms by name
"""

import os
import platform
import subprocess
import sys
import tempfile
import time
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from cases import Case, generated, real, write_csr

Array = Any

ADAPTERS = Path(__file__).resolve().parents[3] / "experiments/peers"
EXACT = [
    "example.py",
    "run_sp_matmul_rs.py form=tiled",
    "run_sp_matmul_rs.py form=untiled",
    "run_sparse_dot_topn.py form=whole",
    "run_sparse_dot_topn.py form=blocks",
    "run_similaripy.py form=whole",
    "run_similaripy.py form=blocks",
    "run_scikit_learn.py form=dense",
    "run_scikit_learn.py form=sparse",
    "run_mkl.py form=spmmd",
    "run_mkl.py form=mm",
    "run_sindi.py form=lists",
    "run_sindi.py form=scan",
    "run_sindi.py form=scan window=10000",
]
APPROXIMATE = [
    "run_sindi.py form=pruned doc_prune=0.1 query_prune=0.1 rescore=8",
    "run_seismic.py n_postings=200 query_cut=30 heap_factor=0.1",
]
NOT_INSTALLED = () if platform.machine() == "x86_64" else ("mkl", "sindi", "seismic")
FLOAT32_ERROR = 1e-5  # as a share of the largest score


def run(form: str, *arguments: object, python: tuple[str, ...] = (), **options: Any) -> Any:
    script, *keys = form.split()
    words = [*python, ADAPTERS / script, *map(str, arguments), "name=label", *keys]
    return subprocess.run(words, capture_output=True, text=True, timeout=120, **options)


def read_neighbours(path: Path, case: Case) -> tuple[Array, Array]:
    words = np.fromfile(path, "<i4")
    assert words[:2].tolist() == [case.r.shape[0], case.k], "the header is wrong"
    ids, scores = words[2:].reshape(2, -1, case.k)
    return ids, scores.view("<f4")


def scores_of(ids: Array, case: Case) -> Array:
    rows, places = np.nonzero(ids >= 0)
    scores = np.zeros(ids.shape)
    if len(rows):
        r, s = case.r[rows].astype(float), case.s[ids[rows, places]]
        s.resize(r.shape[0], max(r.shape[1], s.shape[1]))
        scores[rows, places] = r.multiply(s).sum(axis=1).A1
    return scores


def check_neighbours(form: str, case: Case, scratch: Path) -> None:
    ids, stated = read_neighbours(scratch / "found.gt", case)
    assert ids.min() >= -1 and ids.max() < case.s.shape[0], "an id is no row of S"
    ordered = np.sort(ids)
    assert not ((np.diff(ordered) == 0) & (ordered[:, 1:] >= 0)).any(), "an id comes twice"

    true_ids, true = read_neighbours(scratch / "true.gt", case)
    true = np.where(true_ids >= 0, true, 0)
    scores, slack = scores_of(ids, case), FLOAT32_ERROR * true.max()
    assert not (abs(stated - scores)[ids >= 0] > slack).any(), "a stated score is wrong"
    if form in EXACT:
        ranked = -np.sort(-np.maximum(scores, 0))
        assert abs(ranked - true).max() <= slack, "it missed a neighbour"
    else:
        last = np.where(true > 0, true, np.inf).min(axis=1, keepdims=True)
        hits = np.minimum(((scores > 0) & (scores >= last - slack)).sum(1), (true > 0).sum(1))
        recall = hits.sum() / (true > 0).sum()
        assert recall >= case.least_recall, f"its recall is {recall:.3f}"


def check_form(form: str, case: Case, scratch: Path) -> None:
    with (
        (scratch / "r.csr").open("rb") as r,
        (scratch / "s.csr").open("rb") as s,
        (scratch / "found.gt").open("wb") as out,
    ):
        descriptors = [file.fileno() for file in (r, s, out)]
        *inputs, output = (f"/dev/fd/{descriptor}" for descriptor in descriptors)
        start = time.perf_counter()
        result = run(form, *inputs, case.k, case.threads, output, pass_fds=descriptors)
        elapsed = time.perf_counter() - start
    assert result.returncode == 0, f"status {result.returncode}: {result.stderr}"
    said = dict(line.partition(" ")[::2] for line in result.stdout.splitlines())
    declines = any(part in form for part in case.declining + NOT_INSTALLED)
    assert ("declined" in said) == declines, said.get("declined", "it should have declined")
    if not declines:
        wall = float(said["build_s"]) + float(said["search_s"])
        assert 0 < wall < elapsed, "its times are impossible"
        if "cpu_s" in said:
            assert float(said["cpu_s"]) < 1.1 * case.threads * wall + 0.02, "too many threads ran"
        check_neighbours(form, case, scratch)


def check_case(knnjoin: str, case: Case, forms: list[str], scratch: Path) -> int:
    r, s = scratch / "r.csr", scratch / "s.csr"
    width = max(case.r.shape[1], case.s.shape[1])
    write_csr(r, case.r, width)
    write_csr(s, case.s, width)
    join = [knnjoin, "join", r, s, "-k", str(case.k), "-o", scratch / "true.gt"]
    subprocess.run(join, check=True, capture_output=True)
    # The example makes a list for every dimension.
    forms = [form for form in forms if form != "example.py" or width < 2**30]
    failures = 0
    for form in forms:
        try:
            check_form(form, case, scratch)
        except AssertionError as failure:
            print(f"FAILED {case.name}: {form}: {failure}")
            failures += 1
    print(f"{case.name}: {len(forms) - failures} of {len(forms)} forms passed", flush=True)
    return failures


def check_refusals() -> None:
    arguments = "r", "s", 1, 1, "out"
    for keys, message in (
        ("form=other", "there is no form 'other'"),
        ("form=lists doc_prune=0.1", "form lists has no key 'doc_prune'"),
        ("window=wide", "window must be a whole number"),
    ):
        result = run(f"run_sindi.py {keys}", *arguments)
        assert result.returncode == 1 and message in result.stderr, result
    without_packages = run("run_mkl.py", *arguments, python=(sys.executable, "-S"))
    assert without_packages.stdout == "declined numpy is not installed\n", without_packages


def main(knnjoin: str, corpus: str, text: str = "") -> None:
    forms = [form for form in EXACT + APPROXIMATE if text in form]
    assert forms, f"no form has '{text}' in its name"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    files = set(ADAPTERS.rglob("*"))
    check_refusals()
    with tempfile.TemporaryDirectory() as folder:
        cases = chain(generated(), real(knnjoin, Path(corpus), Path(folder)))
        failures = sum(check_case(knnjoin, case, forms, Path(folder)) for case in cases)
    assert set(ADAPTERS.rglob("*")) == files, "an adapter wrote into the checkout"
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
