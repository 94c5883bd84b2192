"""What the report says of the run as a whole: the notice, the set-up and the limits."""

from collections.abc import Callable

import tex
from run import EXPERIMENTS, Record, Run, Sweep, extremes, share, span_of

NOTHING = tex.missing("run of the paper's experiments", "make figures")


def names(sweeps: list[str]) -> str:
    return tex.listed(map(tex.code, sweeps))


def good_records(sweeps: list[Sweep]) -> list[Record]:
    return [record for sweep in sweeps for record in sweep.good]


def notice(run: Run) -> str:
    sentences = []
    for scale in dict.fromkeys(map(run.scale, run.main)):
        which = [name for name in EXPERIMENTS if name in run.main and run.scale(name) == scale]
        subject = "all four experiments" if len(which) == len(EXPERIMENTS) else names(which)
        sentences.append(f"\\textbf{{{scale.capitalize()}:}} {subject}.")
    if any(run.scale(name) != "the paper's size" for name in run.main):
        sentences.append("A verdict at another size than the paper's speaks only of that size.")
    if which := [name for name in EXPERIMENTS if name in run.main and run.main[name].stand_in]:
        sentences.append(
            f"\\textbf{{Stand-in data:}} {names(which)} ran on generated spectra, "
            "not on the paper's Yeast and Worm files."
        )
    if which := [n for n in ("k", "buffer") if n in run.main and not run.main[n].stand_in]:
        sources = tex.listed(run.main[name].data() for name in which)
        sentences.append(f"\\textbf{{Data}} of {names(which)}: {sources}.")
    if which := [n for n in EXPERIMENTS if n not in run.main or not run.main[n].complete]:
        sentences.append(f"\\textbf{{Missing or incomplete:}} {names(which)}.")
    if any(r["verdict"] == "differs" for sweep in run.everything for r in sweep.records):
        sentences.append("\\textbf{Some runs that must give one result did not.}")
    return " ".join(sentences)


def distinct(run: Run, describe: Callable[[Sweep], str]) -> str:
    return tex.escape("; and ".join(dict.fromkeys(map(describe, run.everything))))


def machine(sweep: Sweep) -> str:
    facts = sweep.provenance["machine"]
    memory = f"{facts['memory_bytes'] / 2**30:.0f} GiB"
    return f"{facts['cpu']}, {facts['cores']} cores, {memory}, {facts['isa']}, {facts['system']}"


def program(sweep: Sweep) -> str:
    facts = sweep.provenance["program"]
    commit = f"commit {facts['commit']}, " if facts.get("commit") else ""
    return f"{facts['version']} ({commit}{facts['compiler']}, {facts['flags']})"


def setup(run: Run) -> str:
    if not run.everything:
        return NOTHING
    records = [record for sweep in run.everything for record in sweep.records]
    verdicts = [record["verdict"] for record in records]
    failed = sum(record["status"] != "ok" for record in records)
    return (
        f"The machine was: {distinct(run, machine)}. The program was knnjoin "
        f"{distinct(run, program)}. The results hold {tex.counted(len(records), 'run')} in "
        f"{tex.counted(len(run.everything), 'sweep')}, of which {failed} failed. Result hashes "
        f"agreed with an earlier run's in {verdicts.count('agrees'):,} runs and differed in "
        f"{verdicts.count('differs')}; {verdicts.count('first')} runs were the first of their kind."
    )


def setup_row(name: str, sweep: Sweep) -> tex.Row:
    density = [share(float(r["s_nonzeros"]), float(r["s_rows"])) for r in sweep.good]
    repeats = [len(p.by_repeat(kernel, "cpu_s")) for p in sweep.points for kernel in sweep.kernels]
    sampled = [float(r["sample_rows"]) for r in sweep.good if float(r["sampled"]) < 1]
    return [
        tex.code(name),
        sweep.span("r_rows"),
        sweep.span("s_rows"),
        span_of(density, tex.whole),
        sweep.span("k"),
        sweep.span("r_blocks"),
        sweep.span("s_blocks"),
        tex.span(str(min(repeats)), str(max(repeats))),
        span_of(sampled, tex.whole),
    ]


def setup_table(run: Run) -> str:
    rows = [setup_row(name, run.main[name]) for name in EXPERIMENTS if name in run.main]
    if not rows:
        return ""
    records = good_records(list(run.main.values()))
    page, threads, disk = (
        tex.listed(tex.escape(record[column]) for record in records)
        for column in ("page_size", "threads", "disk")
    )
    header = [
        ["", "", "", "Non-zeros", "", "Blocks", "Blocks", "Runs", "Rows in"],
        ["Sweep", "$|R|$", "$|S|$", "a row of $S$", "$k$", "of $R$", "of $S$", "a point", "sample"],
    ]
    caption = f"What was run. Page size: {page} bytes. Threads: {threads}. Disk model: {disk}."
    return "Table~\\ref{setup} gives the sizes.\n" + tex.table(
        "setup", caption, "lrrrrrrrr", header, rows
    )


def counter_limits(sweeps: list[Sweep]) -> str:
    records = good_records(sweeps)
    columns = dict.fromkeys(column for record in records for column in record)
    events = [column for column in columns if column.startswith("PAPI_") or "::" in column]
    counted = [event for event in events if any(record.get(event) for record in records)]
    absent = [event for event in events if event not in counted]
    text = f"The runs counted {names(counted) or 'no event'}."
    if absent:
        reasons = (s.provenance["not_measured"].get(event, "") for s in sweeps for event in absent)
        why = tex.escape(tex.listed(filter(None, reasons)))
        text += f" They could not count {names(absent)}{': ' if why else ''}{why}."
    return text + " No verdict here rests on a counter."


def noise_limits(sweeps: list[Sweep]) -> str:
    series = [
        list(point.by_repeat(kernel, "cpu_s").values())
        for sweep in sweeps
        for point in sweep.points
        for kernel in sweep.kernels
    ]
    spreads = sorted(max(s) / min(s) - 1 for s in series if len(s) > 1 and min(s) > 0)
    load = extremes([float(r["load_average"] or "nan") for r in good_records(sweeps)])[1]
    text = "No run of the four experiments was repeated, so their noise is unknown."
    if spreads:
        text = (
            "In the four experiments, the slowest repeat of a point took "
            f"{tex.percent(spreads[len(spreads) // 2])} longer than the fastest in the middle case "
            f"and {tex.percent(spreads[-1])} in the worst."
        )
    return text + f" The system's load average reached {tex.number(load)}."


def limits(run: Run) -> str:
    sweeps = list(run.main.values())
    if not sweeps:
        return NOTHING
    text = f"\\paragraph{{This run.}} {notice(run)}\n"
    if any(sweep.stand_in for sweep in run.everything):
        text += (
            "The stand-in is fitted to the peak counts and intensities of real yeast spectra, but "
            "how often its peptides recur is a guess, and that affects every threshold.\n"
        )
    return (
        text + f"\\paragraph{{Counters.}} {counter_limits(sweeps)}\n"
        f"\\paragraph{{Noise.}} {noise_limits(sweeps)}\n"
    )
