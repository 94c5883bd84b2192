"""The experiments of experiments/why/: IIIB's threshold, and where it leads IIB."""

import tex
from measures import remainder_dots, unindexed, unrefined, work
from run import ENOUGH_PAIRS, Point, Run, Sweep, share, span_of

SWEEPS = {
    "accumulator": "Defaults",
    "density": "Non-zeros a row",
    "weights": "Raw and normalised weights",
    "r-share": "$R$'s share of a small buffer",
    "map-spectra": "Neighbours and buffer",
    "map-zipf": "Skewed dimensions",
    "map-few-rows": "Few rows of $R$ and one neighbour",
}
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
DEFAULT_FORM = FORMS["the array"]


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
            parts.append(f"{tex.number(100 * share(least, mean))}\\% of that mean with {words}")
    return f"At the last block recorded it is {tex.listed(parts)}."


def threshold(run: Run) -> str:
    sweep = run.why.get("threshold")
    if sweep is None:
        return tex.missing("record of MinPruneScore", "make why")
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
    return (
        "Table~\\ref{threshold} follows MinPruneScore through a join, beside the mean of the "
        f"scores whose minimum it is. {threshold_finding(sweep)}\n"
        + tex.table("threshold", caption, "lrrrrrr", header, rows)
    )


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
        f"won every one of at least {ENOUGH_PAIRS} paired runs, plain if it lost every one, and "
        "has a question mark otherwise. The last column has the hash table and look-ups."
    )
    return tex.table("map", caption, "lrrrrrrrr", header, rows)


def form_finding(sweeps: dict[str, Sweep], title: str, form: tuple[str, str]) -> str:
    found = [(p.ratio(*form), p, sweep) for sweep in sweeps.values() for p in sweep.points]
    found = [entry for entry in found if entry[0].pairs]
    if not found:
        return f"No point was run with {title}."
    best, point, sweep = max(found, key=lambda entry: entry[0].value)
    return (
        f"With {title}, IIIB was clearly faster at "
        f"{sum(ratio.clearly_above_one for ratio, _, _ in found)} of {len(found)} points and "
        f"clearly slower at {sum(ratio.clearly_below_one for ratio, _, _ in found)}; its best "
        f"ratio was {tex.number(best.value)} ({sweep.data()}, {point.name() or 'defaults'})."
    )


def beats_every_iib(point: Point) -> bool:
    return any(
        all(point.ratio(iib, iiib).clearly_above_one for iib, _ in FORMS.values())
        for _, iiib in FORMS.values()
    )


def causes(sweeps: dict[str, Sweep]) -> str:
    points = [point for sweep in sweeps.values() for point in sweep.points]
    changes = {
        "The hash table multiplied IIB's time by": ("iib:accumulator=hash", "iib"),
        "Look-ups in place of the merge multiplied IIIB's by": ("iiib:remainder=lookup", "iiib"),
    }
    sentences = [
        "Some form of IIIB was clearly faster than both forms of IIB at "
        f"{tex.counted(sum(map(beats_every_iib, points)), 'point')}."
    ]
    for words, kernels in changes.items():
        if values := [p.ratio(*kernels).value for p in points if p.ratio(*kernels).pairs]:
            sentences.append(f"{words} {span_of(values, tex.number)}.")
    if fewer := [point for point in points if work(point) < 1]:
        lost = sum(point.ratio(*DEFAULT_FORM).clearly_below_one for point in fewer)
        sentences.append(
            f"IIIB did fewer multiply-adds than IIB at {tex.counted(len(fewer), 'point')}; with "
            f"the array it was clearly slower at {lost} of those."
        )
    return " ".join(sentences)


def leads(run: Run) -> str:
    sweeps = {name: run.why[name] for name in SWEEPS if name in run.why}
    absent = tex.listed(tex.code(name) for name in SWEEPS if name not in sweeps)
    text = tex.missing(f"run of {absent}", "make why") if absent else ""
    if not sweeps:
        return text
    findings = [form_finding(sweeps, title, form) for title, form in FORMS.items()]
    text += "Table~\\ref{map} varies what the paper left open. "
    return text + " ".join([*findings, causes(sweeps)]) + "\n" + map_table(sweeps)
