"""Screens the peers on a workload, and runs the fastest in turn with `tuned`."""

import json
import os
import random
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matrices import Array, Prepared, disagreement
from measured import Pair, Result
from peer_run import PeerRun, run_peer, sample
from tools import forms_for
from workloads import ONE_THREAD, Variant

SCREENED_KS = [5, 1000]
SCREENING_SHARE_OF_CAP = 1 / 8
GUESSED_S_PER_MULTIPLY_ADD = 4e-9  # these two size the screening's sample, and nothing else
GUESSED_S_PER_PAIR = 1e-9
KEPT_KEYS = (
    "kernel isa kernel_wall_s multiply_adds index_bytes peak_rss_bytes result_hash "
    "r_pages s_pages r_blocks s_blocks page_size"
).split()


@dataclass
class Bench:
    program: Path
    kernel: str
    cap_s: float  # 0 for none
    scratch: Path
    data: Prepared
    result: Result

    def ground_truth(self, k: int) -> Path:
        return self.scratch / f"{k}.gt"

    def run_ours(self, variant: Variant) -> dict[str, Any]:
        stats = self.scratch / "stats.json"
        command = [str(self.program), "join", str(self.data.r_pages), str(self.data.s_pages)]
        command += ["--kernel", self.kernel, "-k", str(variant.k)]
        command += ["--threads", str(variant.threads), "--events", "none"]
        command += ["--buffer", variant.buffer] if variant.buffer else []
        command += ["--stats", str(stats), "-o", str(self.ground_truth(variant.k))]
        forced = {"KNNJOIN_ISA": variant.isa} if variant.isa else {}
        subprocess.run(command, check=True, env={**os.environ, **forced})
        record = json.loads(stats.read_text())
        return {key: record[key] for key in KEPT_KEYS}

    def check(self, run: PeerRun, scores: Array) -> None:
        rows = sample(self.data.r_rows, run.rows)
        fault = disagreement(self.ground_truth(run.k), rows, scores, self.data.cancellation)
        if fault:
            raise ValueError(f"{self.result.workload}: {run.form} at k={run.k} differs: {fault}")

    def rows_within(self, cap_s: float, whole_s: float) -> int:
        """All of R, unless a sample saves more than the call that finds the fixed cost."""
        if cap_s == 0 or whole_s <= 1.5 * cap_s:
            return self.data.r_rows
        return min(self.data.r_rows, max(32, round(self.data.r_rows * cap_s / whole_s)))

    def screen(self) -> None:
        data = self.data
        guess_s = GUESSED_S_PER_MULTIPLY_ADD * data.multiply_adds
        guess_s += GUESSED_S_PER_PAIR * data.r_rows * data.s_rows
        rows = self.rows_within(self.cap_s * SCREENING_SHARE_OF_CAP, guess_s)
        self.run_ours(ONE_THREAD)
        screening = []
        for form in forms_for(data):
            runs = run_peer(data, form, SCREENED_KS, 1, rows)
            self.check(*runs[0])
            screening += [run for run, _ in runs]
        self.result.screening = screening

    def fastest(self, k: int) -> tuple[str, float]:
        """The form, and its expected time, interpolated between the two screened values of k."""
        weight = (k - SCREENED_KS[0]) / (SCREENED_KS[1] - SCREENED_KS[0])
        expected: dict[str, float] = {}
        for run in self.result.screening:
            share = weight if run.k == SCREENED_KS[1] else 1 - weight
            expected[run.form] = expected.get(run.form, 0) + share * run.seconds(self.data.r_rows)
        return min(expected.items(), key=lambda item: item[1])

    def run_fastest(self, k: int, threads: int) -> tuple[PeerRun, Array]:
        form, whole_s = self.fastest(k)
        return run_peer(self.data, form, [k], threads, self.rows_within(self.cap_s, whole_s))[0]

    def run_group(self, variants: list[Variant], number: int) -> None:
        """Runs variants of one k and thread count, and the peer, in seeded random order."""
        turns: list[Variant | None] = [*variants, None] if self.result.screening else [*variants]
        random.Random(f"{self.result.workload} {variants[0].name} {number}").shuffle(turns)
        records, peer = {}, None
        for turn in turns:
            if turn:
                records[turn] = self.run_ours(turn)
            else:
                peer = self.run_fastest(variants[0].k, variants[0].threads)
        if peer:
            self.check(*peer)
        pairs = [Pair(v.name, number, records[v], peer[0] if peer else None) for v in variants]
        self.check_hashes(pairs, variants[0].k)
        self.result.pairs += pairs
        for variant in variants:
            self.log(variant)

    def check_hashes(self, pairs: list[Pair], k: int) -> None:
        earlier = [pair for pair in self.result.pairs if pair.peer and pair.peer.k == k]
        hashes = {pair.ours["result_hash"]: pair.variant for pair in earlier + pairs}
        if len(hashes) > 1:
            raise ValueError(f"{self.result.workload}: our results differ at k={k}: {hashes}")

    def log(self, variant: Variant) -> None:
        pair = self.result.of(variant)[-1]
        line = f"{self.result.workload}, {variant.name}: {pair.ours['kernel_wall_s']:.3f} s"
        if pair.peer:
            line += f"; {pair.peer.form} {pair.peer.seconds(self.data.r_rows):.3f} s"
            line += " (sampled)" if pair.peer.rows < self.data.r_rows else ""
            line += f"; ratio {self.result.ratios(variant)[-1]:.2f}"
        print(line, file=sys.stderr)
