"""What `knnjoin join` takes beyond its kernel, in ns for each byte of input."""

import os

from sweeps import Bench, bench_for, parser_for, times, with_range

# The generator of each S, and its rows for about 100 MB.
SETS = {
    "stand-in-spectra": (["spectra"], 40_000),
    "40-entries": (["uniform", "--dims=20000", "--nnz=40"], 300_000),
    "10-entries": (["uniform", "--dims=20000", "--nnz=10"], 1_000_000),
}
R_ROWS = 20  # so that the output costs nothing


def measure(bench: Bench, name: str, generator: list[str], s_rows: int) -> None:
    for side, rows, seed in (("r", R_ROWS, 1), ("s", s_rows, 2)):
        bench.knnjoin("gen", *generator, f"--rows={rows}", f"--seed={seed}", "-o", f"{side}.kjp")
        for ending in ("csr", "npz"):
            bench.knnjoin("convert", f"{side}.kjp", "-o", f"{side}.{ending}", "--temp-dir", ".")
    os.sync()  # or the writing would go on beside the timing
    bench.sweep("overhead", name)
    print(f"{name}, {(bench.work / 's.csr').stat().st_size / 1e6:.0f} MB as .csr")
    for line in bench.ranked(name, "--column", "build_s"):
        ending = line["dataset"].partition("-")[0]
        size = sum((bench.work / f"{side}.{ending}").stat().st_size for side in "rs")
        print(f"  {line['dataset']:12}{with_range([1e9 * s / size for s in times(line)], 2)}")


def main() -> None:
    parser = parser_for(__doc__, "overhead")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the rows of S")
    options = parser.parse_args()
    print("ns a byte beyond the kernel (target: 2), on one thread; median (range) of the runs")
    for name, (generator, rows) in SETS.items():
        with bench_for(options) as bench:
            measure(bench, name, generator, round(rows * options.scale))
    print(f"The records are in {options.output}")


if __name__ == "__main__":
    main()
