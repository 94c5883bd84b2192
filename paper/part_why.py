"""The experiments of experiments/why/: IIIB's threshold, its profile, and where it leads IIB."""

import math
import re
from collections.abc import Callable
from pathlib import Path

import tex
from findings_kernels import savings
from measures import remainder_dots, unindexed, unrefined, work
from plain import counted, how_many, listed, sentences
from run import Point, Ratio, Run, Sweep, points_of, share

SWEEPS = {
    "accumulator": "Defaults",
    "density": "Non-zeros a row",
    "weights": "Raw and normalised weights",
    "r-share": "$R$'s share of a small buffer",
    "map-spectra": "Neighbours and buffer",
    "map-zipf": "Skewed dimensions",
    "map-few-rows": "Few rows of $R$ and one neighbour",
}
LEAST_PAIRS = 6  # with fewer, no interval for a median reaches 95%
# Each is IIB and IIIB with the same accumulator.
FORMS = {
    "the array": ("iib", "iiib"),
    "the array and look-ups": ("iib", "iiib:remainder=lookup"),
    "the hash table": ("iib:accumulator=hash", "iiib:accumulator=hash"),
    "the hash table and look-ups": (
        "iib:accumulator=hash",
        "iiib:accumulator=hash,remainder=lookup",
    ),
}


def threshold_cells(point: Point | None, kernel: str) -> tex.Row:
    if point is None:
        return ["--"] * 3
    least, mean = (
        share(point.value(kernel, f"{kind}_prune_score_e6"), point.value(kernel, "probed_pairs"))
        for kind in ("min", "mean")
    )
    left_out = share(point.value(kernel, "block_unindexed"), point.value(kernel, "block_features"))
    return [tex.number(least / 1e6), tex.number(mean / 1e6), tex.percent(left_out)]


def threshold_finding(sweep: Sweep) -> str:
    last = {point.settings["metric"]: point for point in sweep.points}
    parts = []
    for metric, words in (("dot", "raw weights"), ("cosine", "unit vectors")):
        if metric in last:
            least, mean = (
                last[metric].value(sweep.kernels[0], f"{kind}_prune_score_e6")
                for kind in ("min", "mean")
            )
            parts.append(f"{tex.percent(share(least, mean))} of the mean pruneScore with {words}")
    return f"At the end of a small join, the threshold is {listed(parts)}."


def threshold(run: Run) -> str:
    if "threshold" not in run.why:
        return tex.missing("record of MinPruneScore", "make why")
    return threshold_finding(run.why["threshold"]) + " Table~\\ref{threshold} follows its rise."


def explanation(page: Path) -> str:
    """The sentences of `knnjoin explain iiib iib`, with the kernels' names for its A and B."""
    if not page.exists():
        return tex.missing("profile of IIIB and IIB", "make explain")
    text = re.sub(r"\n  ", " ", page.read_text(encoding="utf-8"))
    text = re.sub(r"\b[AB]\b", lambda name: {"A": "IIIB", "B": "IIB"}[name[0]], text)
    found = re.findall(r"^- (.*)", text, re.MULTILINE)
    items = "".join(f"\\item[--] {tex.escape(sentence)}\n" for sentence in found)
    return f"\\begin{{itemize}}\\setlength{{\\itemsep}}{{0pt}}\n{items}\\end{{itemize}}\n"


def threshold_table(sweep: Sweep) -> str:
    points = {(p.settings["probe.block"], p.settings["metric"]): p for p in sweep.points}
    rows = []
    for block in dict.fromkeys(block for block, _ in points):
        raw, unit = (points.get((block, metric)) for metric in ("dot", "cosine"))
        cells = threshold_cells(raw, sweep.kernels[0]) + threshold_cells(unit, sweep.kernels[0])
        rows.append([tex.escape(block), *cells])
    header = [
        ["", "\\multicolumn{3}{c}{Raw weights}", "\\multicolumn{3}{c}{Unit vectors}"],
        ["Block of $S$", *["MinPruneScore", "Mean pruneScore", "Unindexed"] * 2],
    ]
    caption = (
        f"The threshold as each block of $S$ arrives (\\textbf{{{sweep.data()}}}, {sweep.size()}; "
        f"blocks of $R$: {sweep.span('r_blocks')}, of $S$: {sweep.span('s_blocks')})."
    )
    return tex.table("threshold", caption, "lrrrrrr", header, rows)


def lead_cell(point: Point, form: tuple[str, str]) -> str:
    ratio = point.ratio(*form)
    if ratio.clearly_above_one:
        return f"\\textbf{{{tex.number(ratio.value)}}}"
    return tex.number(ratio.value) + ("" if ratio.clearly_below_one or not ratio.pairs else "?")


def map_table(sweeps: dict[str, Sweep]) -> str:
    rows: list[tex.Row] = []
    for name, sweep in sweeps.items():
        state = "" if sweep.complete else "; incomplete"
        rows.append([f"{SWEEPS[name]}: {sweep.data()}, {sweep.size()}{state}"])
        for point in sweep.points:
            shares = [tex.percent(measure(point)) for measure in (unindexed, unrefined)]
            costs = [tex.number(work(point)), tex.percent(remainder_dots(point))]
            leads = [lead_cell(point, form) for form in FORMS.values()]
            rows.append([point.name() or "one point", *shares, *costs, *leads])
    times = "\\multicolumn{4}{c}{CPU time, IIB / IIIB}"
    forms = ["array", "look-ups", "hash", "both"]
    header = [
        ["", "Features", "Block pairs at", "Multiply-adds,", "Pairs with", times],
        ["Point", "unindexed", "threshold 0", "IIIB / IIB", "line 21", *forms],
    ]
    caption = (
        "IIIB against IIB on small joins. A time ratio above one favours IIIB. It is bold if IIIB "
        "is faster with 95\\% confidence, plain if it is slower with that confidence, and has a "
        "question mark otherwise. The last column has the hash table and look-ups."
    )
    return tex.table("map", caption, "lrrrrrrrr", header, rows)


def beats_every_iib(point: Point, wins: Callable[[Ratio], bool]) -> bool:
    return any(
        all(wins(point.ratio(iib, iiib)) for iib, _ in FORMS.values()) for _, iiib in FORMS.values()
    )


def victories(points: list[Point], wins: Callable[[Ratio], bool], how: str) -> str:
    counts = {
        title: sum(wins(point.ratio(*form)) for point in points) for title, form in FORMS.items()
    }
    won = listed(f"in {count} when it used {title}" for title, count in counts.items() if count)
    return sentences(
        f"In {how_many(sum(beats_every_iib(point, wins) for point in points))} of them was a form "
        f"of IIIB {how} than both forms of IIB.",
        f"IIIB was {how} than the IIB with the same map {won}." if won else "",
    )


def verdict(points: list[Point]) -> str:
    pairs = max(point.ratio(*form).pairs for point in points for form in FORMS.values())
    if pairs >= LEAST_PAIRS:
        return victories(points, lambda ratio: ratio.clearly_above_one, "clearly faster")
    return sentences(
        victories(points, lambda ratio: ratio.value > 1, "faster in the median"),
        f"With at most {counted(pairs, 'pair')} of runs, no difference is clear at 95\\% "
        f"confidence, which takes {LEAST_PAIRS}.",
    )


def maps(run: Run) -> dict[str, Sweep]:
    return {name: run.why[name] for name in SWEEPS if name in run.why}


def leads(run: Run) -> str:
    absent = listed(tex.code(name) for name in SWEEPS if name not in run.why)
    text = tex.missing(f"run of {absent}", "make why") if absent else ""
    points = points_of(maps(run).values())
    if not points:
        return text
    return text + sentences(
        f"We searched for such a case in {counted(len(points), 'small join')}, which vary what "
        "the paper left open (Table~\\ref{map}). There IIIB saves up to "
        f"{tex.percent(max(savings(points), default=math.nan))} of the multiply-adds.",
        verdict(points),
    )


def tables(run: Run) -> str:
    text = threshold_table(run.why["threshold"]) if "threshold" in run.why else ""
    return text + (map_table(maps(run)) if maps(run) else "")
