"""Times knnjoin's tuned kernel beside four other tools. A second call resumes."""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
from concurrent.futures import BrokenExecutor
from importlib.metadata import version
from pathlib import Path

import workloads
from matrices import Prepared, prepare, short_hash
from measured import Result, load_result
from report import write_report
from rounds import Bench
from tools import PEERS
from workloads import HEADLINE, Source, Variant, Workload


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=__doc__)
    add = result.add_argument
    add("--program", type=Path, required=True, help="the knnjoin to measure")
    add("--floor", type=Path, required=True, help="the program that times a scatter-add")
    add("--built-by", default="", help="the program's commit, compiler and flags, for the table")
    add("--kernel", default="tuned", help="as for `knnjoin join` (%(default)s)")
    add("--corpus", type=Path, help="a folder with mixed/ and text/")
    add("--pair", nargs=3, action="append", default=[], metavar=("NAME", "R", "S"))
    add("--only", nargs="+", metavar="NAME", help="the workloads to run (all)")
    add("--repeats", type=int, default=3, help="pairs at k=5 on 1 and 2 threads (%(default)s)")
    add("--other-repeats", type=int, default=1, help="pairs in other settings (%(default)s)")
    add("--cap", type=float, default=3, help="seconds for a peer's sample; 0 samples nothing (3)")
    add("--scale", type=float, default=1, help="shrinks generated data, for a trial (%(default)s)")
    add("--again", action="store_true", help="forget the chosen workloads' pairs")
    add("--report", action="store_true", help="run nothing; report what is stored")
    add("--out", type=Path, default=Path("results/local/peers"), help="(%(default)s)")
    add("--cache", type=Path, default=Path("data/peers"), help="for prepared data (%(default)s)")
    return result


def known_workloads(options: argparse.Namespace) -> list[Workload]:
    known = workloads.generated(options.scale)
    known += workloads.from_corpus(options.corpus) if options.corpus else []
    for name, r, s in options.pair:
        if not re.fullmatch(r"[A-Za-z][\w.-]*", name) or any(w.name == name for w in known):
            parser().error(f"--pair needs a new name of letters, digits and dashes, not {name!r}")
        known.append(Workload(name, Source(path=Path(r)), Source(path=Path(s))))
    names = [workload.name for workload in known]
    for name in set(options.only or []) - set(names):
        parser().error(f"no workload is called {name}; there are: {' '.join(names)}")
    return known


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def machine_facts() -> dict[str, str]:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return {
        "Processor": f"{(models or [platform.machine()])[0]}, {os.cpu_count()} cores",
        "Memory": f"{memory / 2**30:.0f} GiB",
        "Peers": ", ".join(f"{name} {version(name)}" for name in (*PEERS, "numpy", "scipy")),
        "Python": platform.python_version(),
    }


def resumed(options: argparse.Namespace, workload: Workload, data: Prepared) -> Result:
    """Keeps a stored screening if the conditions are the same, and pairs if the program is too."""
    conditions = short_hash(machine_facts(), data.r_pages.name, data.s_pages.name, options.cap)
    build = short_hash(Source(path=options.program).identity(), options.kernel)
    result = Result(workload.name, conditions, build, data.r_rows, data.s_rows, data.multiply_adds)
    stored = load_result(options.out, workload.name)
    if stored and stored.conditions == conditions:
        result.screening = stored.screening
        result.pairs = stored.pairs if stored.build == build and not options.again else []
    return result


def groups_due(
    options: argparse.Namespace, workload: Workload, result: Result, number: int
) -> list[list[Variant]]:
    """The variants that round `number` still lacks, by the peer's run that they share."""
    has_avx2 = " avx2" in Path("/proc/cpuinfo").read_text()
    groups: dict[tuple[int, int], list[Variant]] = {}
    for variant in workload.variants:
        wanted = options.repeats if variant in HEADLINE else options.other_repeats
        if len(result.of(variant)) <= number < wanted and (has_avx2 or variant.isa != "avx2"):
            groups.setdefault((variant.k, variant.threads), []).append(variant)
    return list(groups.values())


def measure(options: argparse.Namespace, chosen: list[Workload], scratch: Path) -> None:
    """Rounds are outermost, so that a workload's repeats are spread over the machine's drift."""
    benches = {}
    for workload in chosen:
        print(f"{workload.name}: preparing", file=sys.stderr)
        data = prepare(options.program, workload, options.cache)
        result = resumed(options, workload, data)
        benches[workload.name] = Bench(
            options.program, options.kernel, options.cap, scratch, data, result
        )
    os.sync()  # or the writing of that data would compete with the first runs
    for number in range(max(options.repeats, options.other_repeats)):
        for workload in chosen:
            bench = benches[workload.name]
            if workload.screened_as in benches and not bench.result.screening:
                bench.result.screening = benches[workload.screened_as].result.screening
            if workload.with_peers and not bench.result.screening:
                print(f"{workload.name}: screening the peers", file=sys.stderr)
                bench.screen()
                bench.result.save(options.out)
            for group in groups_due(options, workload, bench.result, number):
                bench.run_group(group, number)
                bench.result.save(options.out)


def report(options: argparse.Namespace, known: list[Workload]) -> None:
    stored = (load_result(options.out, workload.name) for workload in known)
    results = [result for result in stored if result and result.pairs]
    if not results:
        raise ValueError(f"{options.out}: nothing has been measured")
    ours = results[0].pairs[0].ours
    facts = machine_facts()
    facts["Program"] = f"{output_of(options.program, '--version')} {options.built_by}".strip()
    facts["Kernel"] = f"{ours['kernel']}, {ours['isa']}"
    facts["Scatter-add floor"] = f"{output_of(options.floor)} ns a multiply-add (scalar, in L1)"
    build = short_hash(Source(path=options.program).identity(), options.kernel)
    if stale := [result.workload for result in results if result.build != build]:
        facts["Measured with another build"] = ", ".join(stale)
    if options.scale != 1:
        facts["Trial"] = f"generated data at {options.scale:g} of its rows"
    print(write_report(options.out, results, facts))
    print(f"The table, every pair and the figure are {options.out}/peers.*")


def main() -> None:
    options = parser().parse_args()
    if options.cap < 0 or options.scale <= 0 or options.repeats < max(1, options.other_repeats):
        parser().error("need --cap >= 0, --scale > 0 and --repeats >= --other-repeats")
    options.program, options.floor = options.program.absolute(), options.floor.absolute()
    known = known_workloads(options)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # no peer uses it, and its idle threads spin
    try:
        options.out.mkdir(parents=True, exist_ok=True)
        if not options.report:
            chosen = [w for w in known if not options.only or w.name in options.only]
            with tempfile.TemporaryDirectory(prefix="knnjoin-peers-") as scratch:
                measure(options, chosen, Path(scratch))
        report(options, known)
    except (OSError, ValueError, subprocess.CalledProcessError, BrokenExecutor) as error:
        sys.exit(f"bench-peers: {error}")
    except KeyboardInterrupt:
        sys.exit("bench-peers: interrupted; the same command resumes")


if __name__ == "__main__":
    main()
