"""`tuned` beside other tools, from the files that `make bench-peers` writes."""

from pathlib import Path
from statistics import geometric_mean, median

import tex
from run import Ratio, Record, extremes, read_csv, span_of

HEADLINE = "1 thread"
OTHERS = ("2 threads", "k=100", "k=1000")
CONDITIONS = ("Processor", "Peers", "Program", "Trial", "Measured with another build")
# It is another workload's data again, with more of R, so a mean would count that data twice.
FULL_SPECTRA = "standin-spectra-full"


def speed_up(pairs: list[Record], variant: str) -> Ratio:
    return Ratio([float(pair["speed_up"]) for pair in pairs if pair["variant"] == variant])


def mark(pairs: list[Record], variant: str) -> str:
    return tex.star(any(float(p["peer_sampled"]) < 1 for p in pairs if p["variant"] == variant))


def row(workload: str, pairs: list[Record]) -> tex.Row:
    first = [pair for pair in pairs if pair["variant"] == HEADLINE]
    usual = speed_up(pairs, HEADLINE)
    return [
        tex.escape(workload),
        tex.escape(first[0]["peer"]),
        tex.number(median(float(pair["peer_s"]) for pair in first)) + mark(pairs, HEADLINE),
        tex.number(median(float(pair["kernel_wall_s"]) for pair in first)),
        tex.number(usual.value) + mark(pairs, HEADLINE),
        "--".join(map(tex.number, extremes(usual.pairs))) if len(first) > 1 else "one run",
        *(tex.number(speed_up(pairs, other).value) + mark(pairs, other) for other in OTHERS),
    ]


def conditions(page: Path) -> str:
    if not page.exists():
        return "The conditions of these runs are not recorded."
    lines = page.read_text(encoding="utf-8").splitlines()
    cells = (line.strip("| ").split(" | ") for line in lines)
    return " ".join(tex.escape(": ".join(fact)) + "." for fact in cells if fact[0] in CONDITIONS)


def headline(workloads: dict[str, list[Record]]) -> str:
    values = [speed_up(w, HEADLINE).value for name, w in workloads.items() if name != FULL_SPECTRA]
    if not values:
        return ""
    aside = ", leaving the full-size spectra aside" if FULL_SPECTRA in workloads else ""
    return (
        f"On one thread it ran at {span_of(values, tex.number)} times the speed "
        f"of the fastest peer, and {tex.number(geometric_mean(values))} in the geometric mean of "
        f"{tex.counted(len(values), 'workload')}{aside}."
    )


def losses(workloads: dict[str, list[Record]]) -> str:
    behind = [
        f"{tex.escape(name)} ({variant})"
        for name, pairs in workloads.items()
        for variant in (HEADLINE, *OTHERS)
        if speed_up(pairs, variant).value < 1
    ]
    return f"It was behind on {tex.listed(behind)}." if behind else "It was behind nowhere there."


def peers(folder: Path) -> str:
    path = folder / "peers.csv"
    workloads: dict[str, list[Record]] = {}
    for pair in read_csv(path.read_text(encoding="utf-8")) if path.exists() else []:
        if pair["speed_up"]:
            workloads.setdefault(pair["workload"], []).append(pair)
    workloads = {name: w for name, w in workloads.items() if speed_up(w, HEADLINE).pairs}
    if not workloads:
        return tex.missing("comparison with other tools", "make bench-peers")
    kernel = tex.listed(tex.code(pair["kernel"]) for w in workloads.values() for pair in w)
    text = f"Table~\\ref{{peers}} has the results for {kernel}. {headline(workloads)}"
    text += f" {losses(workloads)}\n"
    header = [
        ["", "", "\\multicolumn{2}{c}{Seconds}", "\\multicolumn{5}{c}{Speed-up}"],
        ["Workload", "Fastest peer", "peer", "ours", HEADLINE, "its range", *OTHERS],
    ]
    caption = (
        "The fastest peer's time over ours, as the median of paired runs, with five neighbours "
        "but for the last two columns. Workloads named standin use generated spectra. "
        "$^*$\\,The peer ran on a sample of $R$, and its time is scaled up. "
        + conditions(folder / "peers.md")
    )
    rows = [row(name, pairs) for name, pairs in workloads.items()]
    return text + tex.table("peers", caption, "llrrrrrrr", header, rows)
