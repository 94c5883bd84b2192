"""Where the time of the four experiments goes, from their own counters."""

import math
from collections.abc import Callable

import findings_kernels
import measures
import tex
from plain import about, listed, percent, sentences, span
from run import EXPERIMENTS, LOOKUP, Point, Run, Sweep, share

KERNELS = {"bf": "BF", "iib": "IIB", "iiib": "IIIB", LOOKUP: "look-ups", "tuned": "\\texttt{tuned}"}
PAPERS_FACTOR = 10  # of BF's time over IIB's, on spectra


def having(sweep: Sweep | None, measure: Callable[[Point], float]) -> list[Point]:
    return [point for point in sweep.points if not math.isnan(measure(point))] if sweep else []


def seconds(point: Point, kernel: str) -> str:
    return tex.number(point.value(kernel)) + tex.star(point.sampled(kernel))


def table(run: Run) -> str:
    rows: list[tex.Row] = []
    shares = (measures.unindexed, measures.remainder_dots)
    rates = (measures.ns_per_merge, measures.ns_per_multiply_add, measures.ns_per_remainder_dot)
    for name in (name for name in EXPERIMENTS if name in run.main):
        rows.append([f"{tex.code(name)}: {run.label(name)}"])
        for point in run.main[name].points:
            times = [seconds(point, kernel) for kernel in KERNELS]
            counts = [tex.percent(measure(point)) for measure in shares]
            rows.append([point.name(), *times, *counts, *(tex.number(r(point)) for r in rates)])
    header = [
        [
            "",
            "\\multicolumn{5}{c}{CPU seconds}",
            "Features",
            "Pairs with",
            "\\multicolumn{3}{c}{Nanoseconds for each}",
        ],
        ["Point", *KERNELS.values(), "unindexed", "line 21", "merge", "product", "line 21"],
    ]
    caption = (
        "The four experiments in numbers, as medians. The last three columns divide BF's time by "
        "the pairs, IIB's by its multiply-adds, and IIIB's time beyond IIB's by the pairs that "
        "needed line~21. $^*$\\,Scaled up from a sample of $R$."
    )
    return tex.table("costs", caption, "lrrrrrrrrrr", header, rows) if rows else ""


def savings(run: Run) -> str:
    if not (saving := findings_kernels.iiib_saving(run)):
        return tex.missing("run of both IIB and IIIB", "make figures")
    caption = (
        "IIIB against IIB, as the range over each data set's points. The first two columns are "
        "exact counts. The times are IIIB's divided by IIB's, so a value above 1 is slower."
    )
    return (
        tex.finding(f"{saving} These counts need no clock, and are the same on any machine.")
        + tex.prose(findings_kernels.iiib_time(run))
        + " Table~\\ref{savings} gives the figures for each kind of data.\n"
        + tex.plain_table("savings", caption, "lrrrr", findings_kernels.iiib_table(run))
    )


def change(first: str, last: str) -> str:
    return f"stays at {first}" if first == last else f"goes from {first} to {last}"


def trends(run: Run) -> str:
    points = having(run.main.get("buffer"), measures.work)
    if not points or "buffer" not in points[0].settings:
        return tex.missing("run of IIB and IIIB on spectra along the buffer size", "make figures")
    ends = (points[0], points[-1])
    sizes = " to ".join(point.settings["buffer"] for point in ends)
    saved = change(*(percent(1 - measures.work(point)) for point in ends))
    dots = change(*(percent(measures.remainder_dots(point)) for point in ends))
    blocks = change(*(f"{point.value('iib', 'r_blocks'):.0f}" for point in ends))
    return tex.prose(
        f"On {run.main['buffer'].source()}, as the buffer goes from {sizes}, the saving {saved}, "
        f"and the share of unfinished pairs {dots}. I/O moves in steps, since S is read once for "
        f"each block of R; the number of those blocks {blocks}."
    )


def exponent(points: list[Point]) -> float:
    """Of IIIB's time, from the smallest S of these points on."""
    least = min(point.value("iiib", "s_rows") for point in points)
    return points[0].sweep.exponent("iiib", "s_rows", least)


def relative_size(run: Run) -> str:
    points = having(run.main.get("size-ratio"), measures.work)
    if not points:
        return tex.missing("run of IIB and IIIB along the relative size", "make figures")
    refined = [point for point in points if point.value("iiib", "s_blocks") > 1]
    if len(refined) == len(points) or len(refined) < 2:
        return ""
    return tex.prose(
        f"That is so at {listed(point.words() for point in points if point not in refined)}. "
        "Over the other points, IIIB's time grows as the size of S to the power "
        f"{exponent(refined):.2f}, against {exponent(points):.2f} over all."
    )


def lead_over_bf(run: Run) -> str:
    sweep = run.main.get("k")
    points = having(sweep, lambda point: point.ratio("bf", "iib").value)
    if sweep is None or not points:
        return tex.missing("run of BF and IIB on spectra", "make figures")
    features, shared = (
        measures.features_of_a_pair(points[0]),
        measures.shared_dimensions(points[0]),
    )
    needed = share(measures.ns_per_merge(points[0]), shared) / PAPERS_FACTOR
    small = having(run.why.get("accumulator"), lambda point: point.ratio("bf", "iib").value)
    array, hashed = (
        span(findings_kernels.ratios(small, "bf", iib)) for iib in ("iib", "iib:accumulator=hash")
    )
    return tex.prose(
        sentences(
            f"On {sweep.source()} a pair has {about(features)} features and shares {about(shared)} "
            f"dimensions. Our array takes {about(measures.ns_per_multiply_add(points[0]))} ns "
            f"for an update, and the paper's factor of {PAPERS_FACTOR} would follow from a map "
            f"that takes {about(needed)} ns.",
            f"On a small join, a hash table changes IIB's lead from {array} to {hashed}."
            if hashed
            else "",
        )
    )
