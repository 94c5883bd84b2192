"""Times the text readers as the file grows, and those of MS2 and MGF beside pyteomics."""

import argparse
import json
import math
import os
import random
import subprocess
import sys
from pathlib import Path

from sweeps import Bench, bench_for, parser_for, slowdown, times, with_range

MB = 1_000_000
SPECTRA = (".ms2", ".mgf")
TARGET_MB_PER_S = {".ms2": 200, ".mgf": 200, ".jsonl": 30}
OTHER_TARGET_MB_PER_S = 100
COPY = "\0"  # stands for the number of each copy of a sample, so that its rows are new ones
TARGET_RATIO = 10


def made_up_spectra(suffix: str) -> list[str]:
    """Ion-trap MS2 has the shortest peak lines in common use; converters write longer MGF ones."""
    draw = random.Random(1)
    lines = []
    for scan in range(1, 1001):
        positions = sorted(draw.uniform(150, 2000) for _ in range(draw.randint(130, 500)))
        peaks = [(mz, draw.lognormvariate(3, 1.5) + 0.1) for mz in positions]
        if suffix == ".ms2":
            lines += [f"S\t{scan}\t{scan}\t636.34", "I\tRTime\t5.82", "Z\t2\t1271.67"]
            lines += [f"{mz:.1f} {intensity:.1f}" for mz, intensity in peaks]
        else:
            lines += ["BEGIN IONS", f"TITLE=run.{scan}.{scan}.2", "PEPMASS=636.34", "CHARGE=2+"]
            lines += [f"{mz:.5f} {intensity:.4f}" for mz, intensity in peaks]
            lines.append("END IONS")
    return lines


def made_up_samples() -> dict[str, bytes]:
    """Edges in no order are the worst case of a table: short lines, each of another row."""
    draw = random.Random(2)
    letters = "abcdefghijklmnopqrstuvwxyz"
    words = ["".join(draw.choices(letters, k=draw.randint(3, 9))) for _ in range(30_000)]
    rated = [(user, item) for user in range(1000) for item in draw.sample(range(60_000), 150)]
    lines = {"made-up" + suffix: made_up_spectra(suffix) for suffix in SPECTRA} | {
        "ratings.csv": [
            f"{COPY}{user:03},{item},{draw.randint(1, 10) / 2},{draw.randint(10**9, 2 * 10**9)}"
            for user, item in rated
        ],
        "named.tsv": [
            f"user_{COPY}_{user}\t{words[item // 2]}\t{draw.randint(1, 500)}"
            for user, item in rated
        ],
        "shuffled.edges": [
            f"{draw.randrange(10**6)} {draw.randrange(10**6)}" for _ in range(10**6)
        ],
        "vectors.jsonl": [
            json.dumps({"id": row, "vector": {word: draw.randint(1, 300) for word in terms}})
            for row, terms in enumerate(draw.sample(words, 120) for _ in range(2000))
        ],
        "molecules.fps": [
            f"{sum(1 << bit for bit in draw.sample(range(2048), 50)):0512x}\tmolecule{row}"
            for row in range(5000)
        ],
    }
    return {name: "".join(line + "\n" for line in text).encode() for name, text in lines.items()}


def write_copies(bench: Bench, name: str, sample: bytes, megabytes: int) -> Path:
    path = bench.work / f"{megabytes}MB" / name
    path.parent.mkdir(exist_ok=True)
    with path.open("wb") as file:
        while file.tell() < megabytes * MB:
            copy = file.tell() // len(sample) + 1
            file.write(sample.replace(COPY.encode(), str(copy).encode()))
        file.flush()
        os.fsync(file.fileno())  # or the writing would go on beside the timing
    return path


def sweep(bench: Bench, name: str, profile: str, paths: list[Path], repeats: int) -> None:
    sides = (f'dataset.{path.parent.name}.{side}="{path}"' for path in paths for side in "rs")
    bench.sweep("parsing", name, f"profile={profile}", f"repeats={repeats}", *sides)


def verdict(value: float, target: int) -> str:
    return f"target {target} {'met' if value >= target else 'MISSED'}"


def compare(bench: Bench, path: Path, repeats: int) -> None:
    name = f"{path.name}-pyteomics"
    sweep(bench, name, "paired", [path], repeats)
    ours = json.loads(subprocess.check_output(["parse_only", path]))
    theirs = json.loads((bench.work / "pyteomics.json").read_text())
    same_sum = math.isclose(ours["weight_sum"], theirs["weight_sum"], rel_tol=1e-6)
    if ours["rows"] != theirs["rows"] or not same_sum:
        sys.exit(f"the two readers disagree:\n{ours}\n{theirs}")
    (line,) = bench.ranked(name, "--baseline", "reader", "--kernel", "pyteomics")
    size = path.stat().st_size / MB
    print(
        f"{size:7.0f} MB, pyteomics: {with_range([size / s for s in times(line)], 1)} MB/s, "
        f"{slowdown(line)}; {verdict(1 / float(line['speed_up']), TARGET_RATIO)}"
    )


def time_alone(bench: Bench, paths: list[Path], repeats: int) -> None:
    name = paths[0].name
    sweep(bench, name, "alone", paths, repeats)
    target = TARGET_MB_PER_S.get(paths[0].suffix.lower(), OTHER_TARGET_MB_PER_S)
    peaks = bench.ranked(name, "--column", "peak_rss_bytes")
    for line, peak in zip(bench.ranked(name), peaks, strict=True):
        size = paths[int(line["point_number"])].stat().st_size / MB
        speeds = [size / seconds for seconds in times(line)]
        print(
            f"{size:7.0f} MB, {line['kernel']}: {with_range(times(line), 2)} s, "
            f"peak {float(peak['time_most']) / MB:.1f} MB, {with_range(speeds, 0)} MB/s"
            + f"; {verdict(speeds[0], target)}"
            * (line["kernel"] == "reader")
        )


def parse_arguments() -> argparse.Namespace:
    parser = parser_for(__doc__, "parsing")
    parser.add_argument("--sample", type=Path, nargs="+", help="real files to repeat")
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 1000], help="in MB")
    parser.add_argument("--paired-size", type=int, default=10, help="MB that both tools read")
    parser.add_argument("--repeats", type=int, default=3)
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    samples = {path.name: path.read_bytes() + b"\n" for path in options.sample or []}
    for name, sample in (samples or made_up_samples()).items():
        print(f"{name}, repeated: median (range) of the runs, on one thread")
        with bench_for(options) as bench:
            if Path(name).suffix.lower() in SPECTRA:
                path = write_copies(bench, name, sample, options.paired_size)
                compare(bench, path, options.repeats)
            paths = [write_copies(bench, name, sample, size) for size in sorted({*options.sizes})]
            time_alone(bench, paths, options.repeats)
    print(f"The records are in {options.output}")


if __name__ == "__main__":
    main()
