"""What the report says of the run as a whole: the notice, the set-up and the limits."""

from collections.abc import Callable
from statistics import median

import tex
from plain import counted, how_many, listed, percent, span
from run import EXPERIMENTS, Record, Run, Sweep, share

NOTHING = tex.missing("run of the paper's experiments", "make figures")
UNEQUAL_TERMS = "ran with unaligned code at one placement, and no limit on the kernels' memory."


def names(sweeps: list[str]) -> str:
    return listed(map(tex.code, sweeps))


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
        sources = listed(run.main[name].data() for name in which)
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


def unequal_terms(run: Run) -> str:
    which = [sweep.path.name for sweep in run.everything if not sweep.on_equal_terms]
    return f" The sweeps {names(which)} {UNEQUAL_TERMS}" if which else ""


def setup(run: Run) -> str:
    if not run.everything:
        return NOTHING
    records = [record for sweep in run.everything for record in sweep.records]
    verdicts = [record["verdict"] for record in records]
    failed = sum(record["status"] not in ("ok", "declined") for record in records)
    differing = verdicts.count("differs")
    return (
        f"The machine was: {distinct(run, machine)}. The program was knnjoin "
        f"{distinct(run, program)}. The results hold {counted(len(records), 'run')} in "
        f"{counted(len(run.everything), 'sweep')}, of which {how_many(failed)} failed. "
        f"Exact results were compared {verdicts.count('agrees') + differing:,} times, and "
        f"{how_many(differing)} of them differed.{unequal_terms(run)}"
    )


def setup_row(name: str, sweep: Sweep) -> tex.Row:
    density = [share(float(r["s_nonzeros"]), float(r["s_rows"])) for r in sweep.good]
    repeats = [
        sum(r["kernel"] == kernel for r in p.runs) for p in sweep.points for kernel in sweep.kernels
    ]
    sampled = [float(r["sample_rows"]) for r in sweep.good if float(r["sampled"]) < 1]
    return [
        tex.code(name),
        sweep.span("r_rows"),
        sweep.span("s_rows"),
        span(density, tex.whole),
        sweep.span("k"),
        sweep.span("r_blocks"),
        sweep.span("s_blocks"),
        span(repeats, tex.whole),
        span(sampled, tex.whole),
    ]


def setup_table(run: Run) -> str:
    rows = [setup_row(name, sweep) for name, sweep in run.judged.items()]
    for title, sweeps in run.real.items():
        rows += [setup_row(f"{title}/{name}", sweep) for name, sweep in sweeps.items()]
    if not run.main:
        return ""
    records = good_records(list(run.main.values()))
    page, threads, disk = (
        listed(tex.escape(record[column]) for record in records)
        for column in ("page_size", "threads", "disk")
    )
    header = [
        ["", "", "", "Non-zeros", "", "Blocks", "Blocks", "Runs", "Rows in"],
        ["Sweep", "$|R|$", "$|S|$", "a row of $S$", "$k$", "of $R$", "of $S$", "a point", "sample"],
    ]
    caption = f"What was run. Page size: {page} bytes. Threads: {threads}. Disk model: {disk}."
    return tex.table("setup", caption, "lrrrrrrrr", header, rows)


def counter_limits(sweeps: list[Sweep]) -> str:
    records = good_records(sweeps)
    columns = dict.fromkeys(column for record in records for column in record)
    events = [column for column in columns if column.startswith("PAPI_") or "::" in column]
    present = [event for event in events if any(record.get(event) for record in records)]
    absent = [event for event in events if event not in present]
    text = f"The runs counted {names(present) or 'no event'}."
    if absent:
        reasons = (s.provenance["not_measured"].get(event, "") for s in sweeps for event in absent)
        why = tex.escape(listed(filter(None, reasons)))
        text += f" They could not count {names(absent)}{': ' if why else ''}{why}."
    return text + " No verdict here rests on a counter."


def noise(run: Run) -> str:
    """In plain text."""
    found = sorted(float(c["noise"]) for c in run.claims if c["noise"] and float(c["noise"]) > 0)
    if not found:
        return "The runs show no noise, or are too few to show it."
    return (
        f"Repeats of one measurement had a standard deviation of {percent(median(found))} in a "
        f"typical test of a claim, and of {percent(found[-1])} in the noisiest."
    )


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
        f"\\paragraph{{Noise.}} {tex.prose(noise(run))}\n"
    )
