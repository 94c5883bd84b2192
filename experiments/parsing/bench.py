"""Time the text readers as the file grows, and those of MS2 and MGF beside pyteomics.

"reader" is a whole process that parses and bins a file into rows and adds up their weights. "info"
is `knnjoin info`, which also gathers statistics. For pyteomics only the loop over the spectra is
timed, without an index or charges. Files are read from the page cache.
"""

import argparse
import csv
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from pyteomics import mgf, ms2

MB = 1_000_000
SPECTRA = (".ms2", ".mgf")
TARGET_MB_PER_S = {".ms2": 200, ".mgf": 200, ".jsonl": 30}
OTHER_TARGET_MB_PER_S = 100
COPY = "\0"  # stands for the number of each copy of a sample, so that its rows are new ones
TARGET_RATIO = 10


@dataclass
class Run:
    sample: str
    tool: str
    paired: bool
    size_bytes: int
    seconds: float
    peak_rss_bytes: int | None
    rows: int
    weight_sum: float

    @property
    def mb_per_s(self) -> float:
        return self.size_bytes / MB / self.seconds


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


def grow(path: Path, sample: bytes, megabytes: int) -> None:
    with path.open("ab") as file:
        while file.tell() < megabytes * MB:
            copy = file.tell() // len(sample) + 1
            file.write(sample.replace(COPY.encode(), str(copy).encode()))
        file.flush()
        os.fsync(file.fileno())  # or the writing would go on beside the timing


def run_ours(build: Path, tool: str, path: Path, paired: bool) -> Run:
    words = [f"{build}/knnjoin", "info", "--json"] if tool == "info" else [f"{build}/parse_only"]
    # GNU time, because a child of this process would inherit its peak memory.
    command = ["time", "--format=%M", *words, str(path)]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        sys.exit(done.stderr)
    facts = json.loads(done.stdout)
    peak = 1024 * int(done.stderr.split()[-1])
    size = path.stat().st_size
    return Run(path.name, tool, paired, size, seconds, peak, facts["rows"], facts["weight_sum"])


def run_pyteomics(path: Path) -> Run:
    module = ms2 if path.suffix.lower() == ".ms2" else mgf
    start = time.perf_counter()
    with module.read(str(path), use_index=False, convert_arrays=1, read_charges=False) as spectra:
        arrays = [spectrum["intensity array"] for spectrum in spectra]
    seconds = time.perf_counter() - start
    total = sum(float(array[array > 0].sum()) for array in arrays)
    return Run(path.name, "pyteomics", True, path.stat().st_size, seconds, None, len(arrays), total)


def spread(values: list[float], digits: int = 0) -> str:
    middle, low, high = statistics.median(values), min(values), max(values)
    extent = f" ({low:.{digits}f} to {high:.{digits}f})" if len(values) > 1 else ""
    return f"{middle:.{digits}f}{extent}"


def verdict(values: list[float], target: int) -> str:
    return f"target {target} {'met' if statistics.median(values) >= target else 'MISSED'}"


def compare(build: Path, path: Path, repeats: int) -> list[Run]:
    pairs = [(run_ours(build, "reader", path, True), run_pyteomics(path)) for _ in range(repeats)]
    for ours, theirs in pairs:
        same_sum = math.isclose(ours.weight_sum, theirs.weight_sum, rel_tol=1e-6)
        if ours.rows != theirs.rows or not same_sum:
            sys.exit(f"the two readers disagree:\n{ours}\n{theirs}")
    ratios = [theirs.seconds / ours.seconds for ours, theirs in pairs]
    print(
        f"{path.stat().st_size / MB:7.0f} MB, reader: {spread(ratios, 1)} times pyteomics, "
        f"which reads {spread([theirs.mb_per_s for _, theirs in pairs], 1)} MB/s; "
        f"{verdict(ratios, TARGET_RATIO)}"
    )
    return [run for pair in pairs for run in pair]


def time_alone(build: Path, tool: str, path: Path, repeats: int) -> list[Run]:
    runs = [run_ours(build, tool, path, False) for _ in range(repeats)]
    speeds = [run.mb_per_s for run in runs]
    seconds = spread([run.seconds for run in runs], 2)
    peak = max(run.peak_rss_bytes or 0 for run in runs)
    target = TARGET_MB_PER_S.get(path.suffix.lower(), OTHER_TARGET_MB_PER_S)
    print(
        f"{path.stat().st_size / MB:7.0f} MB, {tool}: {seconds} s, peak {peak / MB:.1f} MB, "
        f"{spread(speeds)} MB/s" + f"; {verdict(speeds, target)}" * (tool == "reader")
    )
    return runs


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--sample", type=Path, nargs="+", help="real files to repeat")
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 1000], help="in MB")
    parser.add_argument("--paired-size", type=int, default=10, help="MB that both tools read")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--output", type=Path, default=Path("results/local/parsing.csv"))
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    samples = {path.name: path.read_bytes() + b"\n" for path in arguments.sample or []}
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    runs = []
    for name, sample in (samples or made_up_samples()).items():
        print(f"{name}, repeated: median (range) of the runs, on one thread")
        with tempfile.TemporaryDirectory(dir=arguments.output.parent) as folder:
            path = Path(folder, name)
            if path.suffix.lower() in SPECTRA:
                grow(path, sample, arguments.paired_size)
                runs += compare(arguments.build, path, arguments.repeats)
            for size in sorted(arguments.sizes):
                grow(path, sample, size)
                runs += time_alone(arguments.build, "reader", path, arguments.repeats)
                runs += time_alone(arguments.build, "info", path, 1)
    with arguments.output.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(asdict(runs[0])))
        writer.writeheader()
        writer.writerows(asdict(run) for run in runs)
    print(f"Every run is in {arguments.output}")


if __name__ == "__main__":
    main()
