"""Writes the tables and the figure."""

import csv
import shutil
import subprocess
from pathlib import Path
from statistics import median

from measured import Pair, Result
from targets import SAMPLED_MARK, evaluate, memory_allowance
from tools import PEERS
from workloads import ALL_VARIANTS, HEADLINE, ONE_THREAD, TWO_THREADS, Variant

Row = list[str]

NOTES = f"""\
A speed-up is the fastest peer's time over ours: the median of the pairs, with their range where
there are several. Ours is the whole kernel time, the peer's its product call alone. Every peer's
scores agreed with ours. Workloads named standin use generated spectra, not measured ones.

A figure marked {SAMPLED_MARK} comes from a peer's run on a seeded sample of R. Its time is scaled
up, with its fixed cost counted once, and its memory is that of the sample.
"""


def table(title: str, header: Row, rows: list[Row]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows]]
    return "\n".join([f"## {title}", "", *lines, ""])


def mark(sampled: bool) -> str:
    return SAMPLED_MARK if sampled else ""


def speed_up(result: Result, variant: Variant) -> str:
    ratios = result.ratios(variant)
    if not ratios:
        return ""
    spread = f" ({min(ratios):.1f} to {max(ratios):.1f})" if len(ratios) > 1 else ""
    return f"{median(ratios):.1f}{mark(result.sampled(variant))}{spread}"


def headline_row(result: Result) -> Row:
    pairs = result.of(ONE_THREAD)
    peers = [pair.peer for pair in pairs if pair.peer]
    ours_s = median(pair.ours["kernel_wall_s"] for pair in pairs)
    peer_s = median(peer.seconds(result.r_rows) for peer in peers)
    return [
        result.workload,
        f"{result.r_rows:,} x {result.s_rows:,}",
        peers[0].form,
        f"{peer_s:.3g}{mark(result.sampled(ONE_THREAD))}",
        f"{ours_s:.3g}",
        f"{1e9 * ours_s / result.multiply_adds:.3f}" if result.multiply_adds else "",
        speed_up(result, ONE_THREAD),
        speed_up(result, TWO_THREADS),
        str(len(pairs)),
    ]


def tools_row(result: Result) -> Row:
    ours = result.of(ONE_THREAD)[0].ours
    row = [result.workload, f"{ours['kernel_wall_s']:.3g} s, {ours['peak_rss_bytes'] / 1e6:.0f} MB"]
    for peer in PEERS:
        runs = [r for r in result.screening if r.form.startswith(peer) and r.k == ONE_THREAD.k]
        best = min(runs, key=lambda run: run.seconds(result.r_rows))
        cost = f"{best.seconds(result.r_rows):.3g} s, {best.peak_bytes / 1e6:.0f} MB"
        row.append(cost + mark(best.rows < result.r_rows))
    return row


def markdown(results: list[Result], facts: dict[str, str]) -> str:
    paired = [result for result in results if result.ratios(ONE_THREAD)]
    others = [variant for variant in ALL_VARIANTS if variant not in HEADLINE]
    other_rows = [[r.workload, *(speed_up(r, variant) for variant in others)] for r in paired]
    header = ["Workload", "R x S", "Fastest peer", "Its s", "Our s"]
    header += ["Our ns per unpruned multiply-add", "Speed-up, 1 thread", "2 threads", "Pairs"]
    sections = [
        "# knnjoin beside its peers\n",
        NOTES,
        table("Speed at k=5", header, [headline_row(result) for result in paired]),
        table(
            "Speed-up in other settings, on one thread",
            ["Workload", *(variant.name for variant in others)],
            [row for row in other_rows if any(row[1:])],
        ),
        table(
            "Time and peak memory of each tool, from one run at k=5 on one thread",
            ["Workload", "knnjoin", *PEERS],
            [tools_row(result) for result in paired],
        ),
        table(
            "Targets",
            ["Target", "Verdict", "Misses, or the worst value"],
            [target.row() for target in evaluate(results)],
        ),
        table("Conditions", ["Fact", "Value"], [list(fact) for fact in facts.items()]),
    ]
    return "\n".join(sections)


def csv_row(result: Result, pair: Pair) -> dict[str, object]:
    peer = pair.peer
    return {
        "workload": result.workload,
        "variant": pair.variant,
        "round": pair.round,
        "build": result.build,
        **pair.ours,
        "index_allowance_bytes": round(memory_allowance(pair)),
        "unpruned_multiply_adds": peer and result.multiply_adds,
        "peer": peer and peer.form,
        "peer_s": peer and peer.seconds(result.r_rows),
        "peer_sampled": peer and peer.rows / result.r_rows,
        "peer_fixed_s": peer.fixed_s if peer and peer.rows < result.r_rows else None,
        "peer_peak_rss_bytes": peer and peer.peak_bytes,
        "speed_up": peer and peer.seconds(result.r_rows) / pair.ours["kernel_wall_s"],
    }


def write_csv(path: Path, results: list[Result]) -> None:
    rows = [csv_row(result, pair) for result in results for pair in result.pairs]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def draw(folder: Path, results: list[Result]) -> None:
    lines = ["# workload, then for 1 and for 2 threads: median, least, most, sampled"]
    for result in results:
        if all(result.ratios(variant) for variant in HEADLINE):
            cells: list[object] = [result.workload]
            for variant in HEADLINE:
                ratios = result.ratios(variant)
                cells += [median(ratios), min(ratios), max(ratios), int(result.sampled(variant))]
            lines.append(" ".join(map(str, cells)))
    if len(lines) > 1:
        (folder / "peers.dat").write_text("\n".join(lines) + "\n")
        shutil.copy(Path(__file__).with_name("peers.gp"), folder)
        shutil.copy(Path(__file__).parents[2] / "plots" / "style.gp", folder)
        subprocess.run(["gnuplot", "peers.gp"], cwd=folder, check=True)


def write_report(folder: Path, results: list[Result], facts: dict[str, str]) -> str:
    text = markdown(results, facts)
    (folder / "peers.md").write_text(text)
    write_csv(folder / "peers.csv", results)
    draw(folder, results)
    return text
