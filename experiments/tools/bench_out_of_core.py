"""Joins stand-in spectra against some of them and against ten times as many, in one fixed buffer,
and the larger set in memory too. Exits 1 if a target is missed."""

import filecmp
import sys

from sweeps import Bench, bench_for, parser_for

SWEEP = "sweep"
MOST_GROWTH = 11


def verdict(what: str, value: float, target: str, met: bool) -> str:
    return f"{what:44} {value:8.2f}   {target:6} {'met' if met else 'MISSED'}"


def by_dataset(bench: Bench, column: str, statistic: str = "time") -> dict[str, float]:
    lines = bench.ranked(SWEEP, "--column", column)
    return {line["dataset"]: float(line[statistic]) for line in lines}


def growth(bench: Bench, what: str, column: str) -> str:
    seconds = by_dataset(bench, column)
    small, large = seconds["small"], seconds["large"]
    what = f"{what}, {small:.2f} s to {large:.2f} s"
    return verdict(what, large / small, f"<= {MOST_GROWTH}", large / small <= MOST_GROWTH)


def verdicts(bench: Bench) -> list[str]:
    size = (bench.work / "large.csr").stat().st_size / 1e9
    peak = by_dataset(bench, "peak_rss_bytes", "time_most")["large"] / 1e9
    expected = next(bench.work.glob("in-memory-*.tsv"))
    unlike = sum(not filecmp.cmp(path, expected, False) for path in bench.work.glob("large-*.tsv"))
    return [
        verdict("Larger S, GB as .csr", size, ">= 4", size >= 4),
        verdict("Peak resident memory, GB", peak, "< 1", peak < 1),
        verdict("Outputs unlike that in memory", unlike, "== 0", unlike == 0),
        growth(bench, "Kernel", "search_s"),
        growth(bench, "Whole command", "kernel_wall_s"),
    ]


def main() -> None:
    parser = parser_for(__doc__, "out-of-core")
    parser.add_argument("r_rows", type=int)
    parser.add_argument("s_rows", type=int)
    parser.add_argument("buffer")
    options = parser.parse_args()
    sets = {
        "r": (options.r_rows, 1),
        "small": (options.s_rows, 2),
        "large": (10 * options.s_rows, 2),
    }
    summary = options.output / "summary.txt"
    summary.unlink(missing_ok=True)
    with bench_for(options) as bench:
        for name, (rows, seed) in sets.items():
            size = f"--rows={rows}", f"--seed={seed}"
            bench.knnjoin("gen", "spectra", *size, "-o", f"{name}.csr", "--temp-dir", ".")
        buffers = (f"dataset.{name}.buffer={options.buffer}" for name in ("small", "large"))
        bench.sweep("out-of-core", SWEEP, *buffers)
        title = (
            f"Stand-in spectra, {options.r_rows} x {options.s_rows} and x {10 * options.s_rows}; "
            f"buffer {options.buffer}; {by_dataset(bench, 'threads')['large']:.0f} threads; "
            f"medians of {bench.ranked(SWEEP)[0]['pairs']}"
        )
        text = "\n".join([title, *verdicts(bench), ""])
    summary.write_text(text)
    print(f"{text}The records are in {options.output}")
    sys.exit("MISSED" in text)


if __name__ == "__main__":
    main()
