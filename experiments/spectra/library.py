"""usage: library.py PROGRAM DATA_FOLDER

Searches the MassBank queries against the library at 0.01 Da, with square roots and cosine, beside
matchms and ms_entropy. All run on one thread. Times count indexing, and neither reading nor
compiling. A tool that takes minutes runs on a sample of the queries, and its search is scaled up.
"""

import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", NUMBA_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
os.environ["TQDM_DISABLE"] = "1"

import matchms  # noqa: E402
import ms_entropy  # noqa: E402
import numpy as np  # noqa: E402
from massbank import Record, read_records  # noqa: E402
from matchms.similarity import BlinkCosine, CosineGreedy, FlashSimilarity  # noqa: E402

TOLERANCE = 0.01
WINDOW = 0.01
ROUNDS = 3
SAMPLE = 600

Hits = dict[int, tuple[int, float]]  # each query's best row of the library, and its score


def run_ours(program: Path, folder: Path, windowed: bool) -> tuple[Hits, float]:
    """The time is the kernel's, and that of all else in the join that is not reading pages."""
    words = [str(program), "join", "queries.kjp", "library.kjp", "-k", "1", "--threads", "1"]
    words += ["--precursor-window", f"{WINDOW}Da"] if windowed else []
    words += ["-o", "hits.tsv", "--stats", "run.json"]
    subprocess.run(words, cwd=folder, check=True, stderr=subprocess.DEVNULL)
    with (folder / "hits.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        hits = {int(row["r"]): (int(row["s"]), float(row["score"])) for row in rows}
    record = json.loads((folder / "run.json").read_text())
    return hits, record["wall_s"] - record["io_measured_s"]


def as_spectrum(record: Record) -> Any:
    return matchms.Spectrum(
        mz=record.peaks[:, 0].copy(),
        intensities=np.sqrt(record.peaks[:, 1]),
        metadata={"precursor_mz": record.precursor or None},
        metadata_harmonization=False,
    )


def search_greedily(queries: list[Any], library: list[Any]) -> Hits:
    """Scores only the pairs within the window."""
    greedy = CosineGreedy(TOLERANCE)
    precursors = np.array([spectrum.get("precursor_mz") or np.inf for spectrum in library])
    hits: Hits = {}
    for r, query in enumerate(queries):
        near = np.abs(precursors - (query.get("precursor_mz") or -1)) <= WINDOW + 1e-9
        for s in np.flatnonzero(near):
            score = float(greedy.pair(library[s], query)["score"])
            if score > hits.get(r, (0, 0))[1]:
                hits[r] = (int(s), score)
    return hits


def seconds_of(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def time_matrix(method: Callable[..., Any], queries: list[Any], library: list[Any]) -> float:
    """A call with one query shows what the library costs, which is not scaled up."""
    sample = queries[:: len(queries) // SAMPLE]
    method(library[:50], queries[:5])
    fixed = seconds_of(lambda: method(library, queries[:1]))
    whole = seconds_of(lambda: np.argmax(method(library, sample), axis=0))
    return min(fixed, whole) + max(whole - fixed, 0) * len(queries) / len(sample)


def time_entropy(queries: list[Record], library: list[Record], windowed: bool) -> float:
    """Its cleaning of the peaks is left out, as part of reading."""
    flash = ms_entropy.FlashEntropySearch(max_ms2_tolerance_in_da=TOLERANCE * 1.2)

    def cleaned(record: Record) -> dict[str, Any]:
        precursor = record.precursor or 2000
        peaks = flash.clean_spectrum_for_search(precursor, record.peaks.astype(np.float32))
        return {"precursor_mz": precursor, "peaks": peaks}

    references = [entry for entry in map(cleaned, library) if len(entry["peaks"]) > 0]
    asked = list(map(cleaned, queries))
    started = time.perf_counter()
    flash.build_index(references, clean_spectra=False)
    for query in asked:
        if windowed:
            flash.identity_search(query["precursor_mz"], query["peaks"], WINDOW, TOLERANCE).argmax()
        else:
            flash.open_search(query["peaks"], TOLERANCE).argmax()
    return time.perf_counter() - started


def report_scores(name: str, hits: Hits, queries: list[Any], library: list[Any]) -> None:
    greedy = CosineGreedy(TOLERANCE)
    near = sum(
        abs(float(greedy.pair(library[s], queries[r])["score"]) - score) <= 0.01
        for r, (s, score) in hits.items()
    )
    print(
        f"{name}: {near / len(hits):.1%} of {len(hits)} best hits are within 0.01 of CosineGreedy"
    )


def report_compounds(name: str, hits: Hits, queries: list[Record], library: list[Record]) -> None:
    known = {record.compound for record in library} - {""}
    asked = [r for r, query in enumerate(queries) if query.compound in known]
    right = sum(r in hits and library[hits[r][0]].compound == queries[r].compound for r in asked)
    print(f"  {name}: the right compound for {right / len(asked):.1%} of {len(asked)} queries")


def report_times(ours: Callable[[], float], tools: dict[str, Callable[[], float]]) -> None:
    """A tool that took over ten seconds runs once."""
    for name, tool in tools.items():
        pairs = [(ours(), tool())]
        while len(pairs) < ROUNDS and pairs[0][1] < 10:
            pairs.append((ours(), tool()))
        mine, theirs = map(statistics.median, zip(*pairs, strict=True))
        ratio = statistics.median(other / own for own, other in pairs)
        print(f"  {name}: {theirs:.2f} s, {ratio:.1f} times our {mine:.3f} s ({len(pairs)} pairs)")


def main(program: Path, source: Path, folder: Path) -> None:
    matchms.set_matchms_logger_level("ERROR")
    records = []
    for name in ("queries", "library"):
        archive = source / f"{name}.tar.gz"
        words = [str(program), "convert", str(archive), "--tolerance", f"{TOLERANCE}Da", "--sqrt"]
        subprocess.run([*words, "--metric", "cosine", "-o", f"{name}.kjp"], cwd=folder, check=True)
        records.append(read_records(archive))
    asked, known = records
    queries, library = ([as_spectrum(record) for record in side] for side in records)

    def our_seconds(windowed: bool) -> float:
        return run_ours(program, folder, windowed)[1]

    def flash(window: float | None) -> Callable[..., Any]:
        method = FlashSimilarity(
            "cosine", tolerance=TOLERANCE, noise_cutoff=0, identity_precursor_tolerance=window
        )
        return partial(method.matrix, n_jobs=1)

    hits = run_ours(program, folder, True)[0]
    report_scores(f"Within {WINDOW} Da of the precursor", hits, queries, library)
    report_compounds("knnjoin", hits, asked, known)
    started = time.perf_counter()
    greedy_hits = search_greedily(queries, library)
    greedy_seconds = time.perf_counter() - started
    report_compounds("matchms", greedy_hits, asked, known)
    print(f"  matchms CosineGreedy on the eligible pairs: {greedy_seconds:.2f} s")
    report_times(
        partial(our_seconds, True),
        {
            "matchms Flash (sampled)": partial(time_matrix, flash(WINDOW), queries, library),
            "ms_entropy Flash": partial(time_entropy, asked, known, True),
        },
    )
    report_scores("With no window", run_ours(program, folder, False)[0], queries, library)
    blink = BlinkCosine(TOLERANCE, prefilter=False).matrix
    report_times(
        partial(our_seconds, False),
        {
            "matchms Flash (sampled)": partial(time_matrix, flash(None), queries, library),
            "matchms Blink (sampled)": partial(time_matrix, blink, queries, library),
            "ms_entropy Flash": partial(time_entropy, asked, known, False),
        },
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(
            Path(sys.argv[1]).resolve(),
            Path(sys.argv[2], "corpus/massbank").resolve(),
            Path(scratch),
        )
