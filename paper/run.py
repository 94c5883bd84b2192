"""A stored run: its sweeps, and what the program says of them."""

import csv
import io
import json
import math
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import tex
from plain import span

EXPERIMENTS = ("data-size", "size-ratio", "k", "buffer")
WHOLE_BF = ("bf-data-size", "bf-size-ratio")
LOOKUP = "iiib:remainder=lookup"
ENOUGH_PAIRS = 3

Record = dict[str, str]


def read_csv(text: str) -> list[Record]:
    """A last row without its newline was torn by a crash."""
    return list(csv.DictReader(io.StringIO(text[: text.rfind("\n") + 1])))


def share(part: float, total: float) -> float:
    return part / total if total > 0 else math.nan


@dataclass(frozen=True)
class Ratio:
    """Ratios of paired runs."""

    pairs: list[float]

    @property
    def value(self) -> float:
        return math.exp(median(map(math.log, self.pairs))) if self.pairs else math.nan

    @property
    def clearly_above_one(self) -> bool:
        return len(self.pairs) >= ENOUGH_PAIRS and min(self.pairs) > 1

    @property
    def clearly_below_one(self) -> bool:
        return len(self.pairs) >= ENOUGH_PAIRS and max(self.pairs) < 1


@dataclass(frozen=True)
class Point:
    settings: dict[str, str]  # by axis
    runs: list[Record]  # the good ones

    def by_repeat(self, kernel: str, column: str) -> dict[str, float]:
        own = (run for run in self.runs if run["kernel"] == kernel and run.get(column))
        return {run["repeat"]: float(run[column]) for run in own}

    def value(self, kernel: str, column: str = "cpu_s") -> float:
        values = self.by_repeat(kernel, column).values()
        return median(values) if values else math.nan

    def ratio(self, over: str, under: str, column: str = "cpu_s") -> Ratio:
        above, below = self.by_repeat(over, column), self.by_repeat(under, column)
        return Ratio([above[n] / below[n] for n in above if above[n] > 0 and below.get(n, 0) > 0])

    def sampled(self, kernel: str) -> bool:
        return self.value(kernel, "sampled") < 1

    def words(self) -> str:
        settings = self.settings.items()
        return ", ".join(f"{axis.replace('_', ' ')} = {value}" for axis, value in settings)

    def name(self) -> str:
        return tex.escape(self.words())


class Sweep:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.provenance: dict[str, Any] = json.loads((path / "provenance.json").read_bytes())
        if self.provenance.get("format") not in (1, 2):
            raise ValueError(f"{path}: not a results folder of format 1 or 2")
        self.records = read_csv((path / "runs.csv").read_text(encoding="utf-8"))
        self.good = [record for record in self.records if record["status"] == "ok"]
        self.kernels: list[str] = self.provenance["kernels"]
        self.stand_in = bool(self.provenance["stand_in"])
        axes = [axis["name"] for axis in self.provenance["axes"]]
        points: dict[int, Point] = {}
        for record in self.good:
            settings = {axis: record[f"axis_{axis}"] for axis in axes}
            points.setdefault(int(record["point"]), Point(settings, [])).runs.append(record)
        self.points = [points[number] for number in sorted(points)]
        planned = math.prod(len(axis["values"]) for axis in self.provenance["axes"])
        ran = {(record["point"], record["kernel"]) for record in self.good}
        self.complete = len(ran) == planned * len(self.kernels)

    def span(self, column: str) -> str:
        values = [float(record[column]) for record in self.good]
        return span(values, tex.whole)

    def size(self) -> str:
        return f"$|R|$ = {self.span('r_rows')}, $|S|$ = {self.span('s_rows')}"

    @property
    def generated(self) -> bool:
        return self.good[0]["r_origin"].startswith("gen ")

    def source(self) -> str:
        if self.stand_in:
            return "stand-in spectra"
        if self.generated:
            return f"generated {self.good[0]['r_origin'].removeprefix('gen ')} data"
        sources = (self.provenance["spec"].get(side, "files") for side in "rs")
        return " against ".join(sources).replace("data:", "")

    def data(self) -> str:
        return tex.escape(self.source())

    def sampled(self, kernel: str) -> bool:
        return any(point.sampled(kernel) for point in self.points)


def points_of(sweeps: Iterable[Sweep]) -> list[Point]:
    return [point for sweep in sweeps for point in sweep.points]


def sweeps_in(folder: Path) -> dict[str, Sweep]:
    """Those with any run at all, by the name of their folder."""
    found = (Sweep(records.parent) for records in sorted(folder.glob("*/runs.csv")))
    return {sweep.path.name: sweep for sweep in found if sweep.records}


class Run:
    """The dictionaries hold sweeps with a good run, and `everything` the others too."""

    def __init__(self, program: Path, folder: Path) -> None:
        self.program = program
        self.everything: list[Sweep] = []
        top = self.load(folder)
        self.main = {name: top[name] for name in EXPERIMENTS if name in top}
        self.judged = self.main | {name: top[name] for name in WHOLE_BF if name in top}
        self.peptides = top.get("peptides")
        self.why = self.load(folder / "why")
        real = {path.name: self.load(path) for path in sorted(folder.glob("real/*"))}
        self.real = {name: sweeps for name, sweeps in real.items() if sweeps}
        self.claims = self.claims_on(self.judged)
        self.real_claims = {name: self.claims_on(sweeps) for name, sweeps in self.real.items()}

    def load(self, folder: Path) -> dict[str, Sweep]:
        sweeps = sweeps_in(folder)
        self.everything += sweeps.values()
        return {name: sweep for name, sweep in sweeps.items() if sweep.good}

    def call(self, *arguments: str | Path) -> str:
        command = [self.program, *arguments]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout

    def ranking(self, folder: Path, baseline: str) -> list[Record]:
        """A line for each point and kernel that has a speed-up over the baseline."""
        if not (folder / "runs.csv").exists():
            return []
        lines = read_csv(self.call("rank", folder, "--baseline", baseline, "--by-point", "--csv"))
        return [line for line in lines if line["speed_up"]]

    def figure(self, folder: Path, name: str, out: Path, caption: str, *options: str) -> str:
        self.call("plot", folder, "--name", name, "-o", out, *options)
        pictures = [*out.glob(f"{name}.pdf"), *sorted(out.glob(f"{name}-[0-9]*.pdf"))]
        return "".join(f"\\resultfigure{{{p.name}}}{{{p.stem}}}{{{caption}}}\n" for p in pictures)

    def claims_on(self, sweeps: dict[str, Sweep]) -> list[Record]:
        paths = [sweep.path for sweep in sweeps.values()]
        return read_csv(self.call("claims", "--format", "csv", *paths)) if paths else []

    def scale(self, name: str) -> str:
        """One of "scaled down", "the paper's size" and "another size", from `knnjoin claims`."""
        scales = (claim["scale"] for claim in self.claims if claim["sweep"] == name)
        return next(scales, "").partition(":")[0] or "size unknown"

    def label(self, name: str) -> str:
        sweep = self.judged[name]
        words = [self.scale(name), sweep.data(), *([] if sweep.complete else ["incomplete"])]
        return "; ".join(words)
