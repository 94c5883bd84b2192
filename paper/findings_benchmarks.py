"""The benchmarks of whole calls and searches, in plain text.

Times come from their records. What a script worked out itself, such as how far two tools' answers
agree, is read from the printed.txt beside them.
"""

import csv
import re
from pathlib import Path

from plain import Table, about, listed, percent, sentences, span
from run import Record, Run, Sweep


def printed(folder: Path, pattern: str) -> list[re.Match[str]]:
    text = (folder / "printed.txt").read_text(encoding="utf-8")
    found = list(re.finditer(pattern, text, re.MULTILINE))
    if not found:
        raise ValueError(f"{folder}/printed.txt has no line like '{pattern}'")
    return found


def slowdown(line: Record) -> float:
    """The kernel's time over the baseline's."""
    return 1 / float(line["speed_up"])


def slowdown_cell(line: Record) -> str:
    marks = ["sampled"] * (line["sampled"] == "1") + ["one run"] * (line["pairs"] == "1")
    return about(slowdown(line)) + (f" ({', '.join(marks)})" if marks else "")


def beside(run: Run, folder: Path, ours: str, left_out: str = "") -> Table:
    lines = [line for line in run.ranking(folder, ours) if line["kernel"] != left_out]
    tools = list(dict.fromkeys(line["kernel"] for line in lines if line["kernel"] != ours))
    cells = {(line["point"], line["kernel"]): slowdown_cell(line) for line in lines}
    rows = [
        [f"`{own['point']}`", about(float(own["time"]))]
        + [cells.get((own["point"], tool), "") for tool in tools]
        for own in lines
        if own["kernel"] == ours and any((own["point"], tool) in cells for tool in tools)
    ]
    return Table(["Search", "Our seconds", *(f"Speed-up over {tool}" for tool in tools)], rows)


def over_yardstick(run: Run, folder: Path, ours: str, yardstick: str) -> str:
    lines = (line for line in run.ranking(folder, yardstick) if line["kernel"] == ours)
    return listed(f"{slowdown(line):.2f} times as long on `{line['point']}`" for line in lines)


def kept_index(run: Run, folder: Path) -> str:
    single, batches = (
        [
            line
            for line in run.ranking(folder / name, ours, "--column=search_s")
            if line["kernel"] != ours
        ]
        for name, ours in (("single", "index:batch=1"), ("batches", "index"))
    )
    by_size: dict[int, list[float]] = {}
    for line in batches:
        by_size.setdefault(int(line["point"].partition("=")[2]), []).append(slowdown(line))
    sizes = "; ".join(f"{span(ratios)} with {rows:,} queries" for rows, ratios in by_size.items())
    return (
        f"On the large real joins, one query is {span(map(slowdown, single))} times as fast as "
        "with sparse_dot_topn and a prepared transpose. "
        f"A batch's speed-up over `join` is {sizes}."
    )


def overhead(folder: Path) -> Table:
    callers = {
        "Command": ("command kjp", "command csr"),
        "From `.npz`": ("command npz",),
        "Compressed": ("command compressed",),
        "Library": ("library csr",),
        "Python": ("python csr",),
    }
    rows = []
    for case in printed(folder, r"^(\S+) +kernel allowance.*\n((?:  .*\n)+)"):
        calls = re.findall(r"^  (\w+) +(\w+)(?: +[\d.]+){3} +([\d.]+)", case[2], re.MULTILINE)
        shares = {f"{caller} {form}": float(share) for caller, form, share in calls}
        worst = (max(shares[call] for call in own) for own in callers.values())
        rows.append([f"`{case[1]}`", *(f"{share:.2f}" for share in worst)])
    return Table(["Join", *callers], rows)


def agreement(folder: Path, pattern: str) -> str:
    """The pattern's groups are a part and its whole."""
    found = printed(folder, pattern)
    part, whole = (sum(int(line[group]) for line in found) for group in (1, 2))
    return f"{part:,} of {whole:,}"


def jaccard(run: Run, folder: Path) -> str:
    same = agreement(folder, r"the same scores for (\d+) of (\d+)")
    return (
        "Beside the cosine, Jaccard's score takes "
        f"{over_yardstick(run, folder / 'sweep', 'jaccard', 'cosine')}. "
        f"FPSim2 gives the same scores for {same} queries."
    )


def library(run: Run, folder: Path) -> str:
    same = agreement(folder, r"scored by matchms: (\d+) of (\d+)")
    ours, theirs = (line[1] for line in printed(folder, r"the right compound for (\S+) of"))
    return (
        f"matchms gives {same} best hits the same score, to 1e-5. With a window, the best hit is "
        f"the right compound for {ours} of the queries whose compound the library has, and for "
        f"{theirs} with matchms. Beside the plain sum, our search takes "
        f"{over_yardstick(run, folder / 'sweep', 'knnjoin', 'plain-sum')}."
    )


def identify(folder: Path) -> str:
    memory = max(int(line[1]) for line in printed(folder, r"knnjoin takes (\d+) MB"))
    yeast = printed(folder, r"accepted at 1%: (\d+), and Comet (\d+)")[0]
    known = printed(folder, r"knnjoin accepts (\d+) of (\d+) at 1%; (\d+) have")[-1]
    comet = printed(folder, r"Comet accepts \d+ of \d+ at 1%; (\d+) have")[0]
    albumin = printed(folder, r"runs of albumin: (\d+) accepted")[0]
    trapped = [float(line[1]) / 100 for line in printed(folder, r"at 1%:.* trap, ([\d.]+)%")]
    return sentences(
        f"`identify` takes at most {memory} MB there. At a q-value of 1%, it accepts {yeast[1]} "
        f"yeast spectra of an ion trap, and Comet {yeast[2]}. Of the {known[2]} with known "
        f"peptides it accepts {known[1]}, of which {known[3]} are right; Comet gets {comet[1]} "
        f"right. It accepts {albumin[1]} of the OpenMS runs against a small database.",
        "With shuffled proteins added as a trap, 0.5% of the accepted matches should fall into it. "
        f"In {len(trapped)} kinds of search, {span(trapped, percent)} do.",
    )


def threads_and_buffers(sweep: Sweep) -> Table:
    seconds = {
        tuple(point.settings[axis] for axis in ("dataset", "threads", "buffer")): point.value(
            "tuned", "kernel_wall_s"
        )
        for point in sweep.points
    }
    rows = [
        [
            f"`{join}`",
            f"{seconds[join, '1', '100%'] / seconds[join, '2', '100%']:.2f}",
            f"{seconds[join, '1', '10%'] / seconds[join, '1', '100%']:.2f}",
        ]
        for join in dict.fromkeys(place[0] for place in seconds)
    ]
    return Table(["Join", "Speed-up from a second thread", "Slowdown with a buffer of 10%"], rows)


def placement(table: Path) -> str:
    with table.open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file, delimiter="\t"))
    padded, heavier = (
        [line for line in lines if line["copy"].startswith("padded") == is_padded]
        for is_padded in (True, False)
    )
    tied, missed = (
        sum(line["verdict"] == "no_clear_difference" for line in own) for own in (padded, heavier)
    )
    return (
        f"Of {len(padded)} copies of IIB and IIIB with padding before each function, {tied} tied "
        f"with the original. Of {len(heavier)} copies that do 5% more work, "
        f"{len(heavier) - missed} were found."
    )
