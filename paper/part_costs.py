"""Where the time of the four experiments goes, from their own counters."""

import math
from collections.abc import Callable

import measures
import tex
from run import EXPERIMENTS, Point, Run, Sweep, share, span_of

KERNELS = ("bf", "iib", "iiib", "tuned")
SAME_DATA = (("data-size", "size-ratio"), ("k", "buffer"))
PAPERS_FACTOR = 10  # of BF's time over IIB's, on spectra

Measure = Callable[[Point], float]


def span(points: list[Point], measure: Measure, shown: Callable[[float], str]) -> str:
    return span_of([measure(point) for point in points], shown)


def having(sweep: Sweep | None, measure: Measure) -> list[Point]:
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
            "\\multicolumn{4}{c}{CPU seconds}",
            "Features",
            "Pairs with",
            "\\multicolumn{3}{c}{Nanoseconds for each}",
        ],
        ["Point", *map(tex.code, KERNELS), "unindexed", "line 21", "merge", "product", "line 21"],
    ]
    caption = (
        "The four experiments in numbers, as medians. The last three columns divide BF's time by "
        "the pairs, IIB's by its multiply-adds, and IIIB's time beyond IIB's by the pairs that "
        "needed line~21. $^*$\\,Scaled up from a sample of $R$."
    )
    return tex.table("costs", caption, "lrrrrrrrrr", header, rows)


def saving(sweeps: list[Sweep]) -> str:
    points = [point for sweep in sweeps for point in having(sweep, measures.work)]
    if not points:
        return ""
    return (
        f"On {tex.listed(sweep.data() for sweep in sweeps)}, IIIB left "
        f"{span(points, measures.unindexed, tex.percent)} of the features unindexed and did "
        f"{span(points, measures.work, tex.number)} times IIB's multiply-adds. It needed line~21 "
        f"for {span(points, measures.remainder_dots, tex.percent)} of all pairs."
    )


def savings(run: Run) -> str:
    groups = ([run.main[name] for name in names if name in run.main] for names in SAME_DATA)
    sentences = list(filter(None, map(saving, groups)))
    if not sentences:
        return tex.missing("run of both IIB and IIIB", "make figures")
    return " ".join(["Table~\\ref{costs} has each point.", *sentences]) + "\n" + table(run)


def passes(sweep: Sweep | None) -> str:
    """Names the first point with each number of blocks."""
    first: dict[float, Point] = {}
    for point in having(sweep, measures.work):
        first.setdefault(point.value("iib", "r_blocks"), point)
    steps = (
        f"{tex.number(point.value('iib', 'io_modelled_s'))}\\,s with "
        f"{tex.counted(round(blocks), 'block')} (from {point.name()})"
        for blocks, point in first.items()
    )
    opening = "$S$ is read once for each block of $R$, so modelled I/O moves in steps: "
    return f"{opening}{tex.listed(steps)}." if first else ""


def trends(run: Run) -> str:
    sentences = []
    for name in ("k", "buffer"):
        if points := having(run.main.get(name), measures.work):
            ends = (points[0], points[-1])
            dots = (tex.percent(measures.remainder_dots(point)) for point in ends)
            times = (tex.number(point.ratio("iiib", "iib").value) for point in ends)
            sentences.append(
                f"From {' to '.join(point.name() for point in ends)}, the share of pairs with "
                f"line~21 goes from {' to '.join(dots)}, and IIIB's time over IIB's from "
                f"{' to '.join(times)}."
            )
    if not sentences:
        return tex.missing("run of IIB and IIIB on spectra", "make figures")
    return " ".join([*sentences, passes(run.main.get("buffer"))])


def lists(run: Run) -> str:
    points = having(run.main.get("size-ratio"), measures.work)
    if not points:
        return tex.missing("run of IIB and IIIB along the relative size", "make figures")
    return " ".join(
        f"At {point.name()}, a list holds {tex.number(measures.list_length(point))} entries on "
        f"average, a multiply-add takes {tex.number(measures.ns_per_multiply_add(point))}\\,ns, "
        f"and {tex.percent(measures.remainder_dots(point))} of pairs need line~21."
        for point in (points[0], points[-1])
    )


def step_costs(run: Run) -> str:
    sweep = run.main.get("k")
    points = having(sweep, lambda point: point.ratio("bf", "iib").value)
    if sweep is None or not points:
        return tex.missing("run of BF and IIB on spectra", "make figures")
    point = points[0]
    features, shared = measures.features_of_a_pair(point), measures.shared_dimensions(point)
    merge = measures.ns_per_merge(point)
    return (
        f"On {sweep.data()} a pair has {tex.number(features)} features and shares "
        f"{tex.number(shared)} dimensions, a factor of {tex.number(share(features, shared))}. At "
        f"{point.name()}, BF took {tex.number(share(merge, features))}\\,ns for each feature and "
        f"IIB {tex.number(measures.ns_per_multiply_add(point))}\\,ns for each multiply-add; the "
        f"paper's factor of {PAPERS_FACTOR} would need "
        f"{tex.number(share(merge, shared) / PAPERS_FACTOR)}\\,ns."
    )


def lead_over_bf(run: Run) -> str:
    def leads(point: Point) -> str:
        array, table = (point.ratio("bf", k).value for k in ("iib", "iib:accumulator=hash"))
        return f"{tex.number(array)} and {tex.number(table)}"

    found = []
    for name in ("accumulator", "density"):
        sweep = run.why.get(name)
        points = having(sweep, lambda point: point.ratio("bf", "iib").value)
        if sweep and points:
            ends = (points[0], points[-1])
            places = (f"{leads(p)}{' at ' if p.settings else ''}{p.name()}" for p in ends)
            found.append(f"on {sweep.data()}, {', and '.join(dict.fromkeys(places))}")
    if not found:
        return step_costs(run) + tex.missing("run of BF beside both accumulators", "make why")
    return (
        f"{step_costs(run)} On the small joins of Table~\\ref{{map}}, sampled BF's time over "
        f"IIB's, with the array and with the hash table, is: {'; '.join(found)}."
    )
