"""`tuned` beside other tools, from the files that `make bench-peers` writes."""

from pathlib import Path
from statistics import geometric_mean, median

import tex
from run import Ratio, Record, extremes, read_csv

HEADLINE = "1 thread"
OTHERS = ("2 threads", "k=100", "k=1000")
CONDITIONS = ("Processor", "Peers", "Trial", "Measured with another build")


def speed_up(pairs: list[Record], variant: str) -> Ratio:
    return Ratio([float(pair["speed_up"]) for pair in pairs if pair["variant"] == variant])


def mark(pairs: list[Record], variant: str) -> str:
    sampled = any(float(p["peer_sampled"]) < 1 for p in pairs if p["variant"] == variant)
    return "\\rlap{$^*$}" if sampled else ""


def row(workload: str, pairs: list[Record]) -> tex.Row:
    first = [pair for pair in pairs if pair["variant"] == HEADLINE]
    headline = speed_up(pairs, HEADLINE)
    return [
        tex.escape(workload),
        tex.escape(first[0]["peer"]),
        tex.number(median(float(pair["peer_s"]) for pair in first)) + mark(pairs, HEADLINE),
        tex.number(median(float(pair["kernel_wall_s"]) for pair in first)),
        tex.number(headline.value) + mark(pairs, HEADLINE),
        "--".join(map(tex.number, extremes(headline.pairs))) if len(first) > 1 else "one run",
        *(tex.number(speed_up(pairs, other).value) + mark(pairs, other) for other in OTHERS),
    ]


def conditions(page: Path) -> str:
    if not page.exists():
        return "The conditions of these runs are not recorded."
    lines = page.read_text(encoding="utf-8").splitlines()
    cells = (line.strip("| ").split(" | ") for line in lines)
    return " ".join(tex.escape(": ".join(fact)) + "." for fact in cells if fact[0] in CONDITIONS)


def peers(folder: Path) -> str:
    path = folder / "peers.csv"
    workloads: dict[str, list[Record]] = {}
    for pair in read_csv(path.read_text(encoding="utf-8")) if path.exists() else []:
        if pair["speed_up"]:
            workloads.setdefault(pair["workload"], []).append(pair)
    workloads = {name: w for name, w in workloads.items() if speed_up(w, HEADLINE).pairs}
    if not workloads:
        return tex.missing("comparison with other tools", "make bench-peers")
    values = [speed_up(pairs, HEADLINE).value for pairs in workloads.values()]
    kernel = tex.listed(tex.code(pair["kernel"]) for w in workloads.values() for pair in w)
    text = (
        f"On one thread, {kernel} ran at {tex.span(*map(tex.number, extremes(values)))} times the "
        f"speed of the fastest peer, and {tex.number(geometric_mean(values))} in the geometric "
        f"mean. It was ahead on {sum(value > 1 for value in values)} of "
        f"{tex.counted(len(values), 'workload')} (Table~\\ref{{peers}}).\n"
    )
    header = [
        ["", "", "\\multicolumn{2}{c}{Seconds}", "\\multicolumn{5}{c}{Speed-up}"],
        ["Workload", "Fastest peer", "peer", "ours", HEADLINE, "its range", *OTHERS],
    ]
    caption = (
        "The fastest peer's time over ours, as the median of paired runs. Workloads named standin "
        "use generated spectra. $^*$\\,The peer ran on a sample of $R$, and its time is scaled up. "
        + conditions(folder / "peers.md")
    )
    rows = [row(name, pairs) for name, pairs in workloads.items()]
    return text + tex.table("peers", caption, "llrrrrrrr", header, rows)
