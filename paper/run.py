"""A stored run: its sweeps, and what the program says of them.

Every median of repeats, paired ratio, fitted exponent and verdict is the program's.
"""

import csv
import io
import json
import math
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tex
from plain import span

EXPERIMENTS = ("data-size", "size-ratio", "k", "buffer")
WHOLE_BF = ("bf-data-size", "bf-size-ratio")
LOOKUP = "iiib:remainder=lookup"

Record = dict[str, str]


def read_csv(text: str) -> list[Record]:
    """A last row without its newline was torn by a crash."""
    return list(csv.DictReader(io.StringIO(text[: text.rfind("\n") + 1])))


def share(part: float, total: float) -> float:
    return part / total if total > 0 else math.nan


def call(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


@dataclass(frozen=True)
class Ratio:
    """One kernel's value over another's, in paired runs."""

    value: float = math.nan
    pairs: int = 0
    clearly_above_one: bool = False  # with the program's 95% confidence
    clearly_below_one: bool = False


@dataclass(frozen=True)
class Point:
    sweep: "Sweep"
    number: str
    settings: dict[str, str]  # by axis
    runs: list[Record]  # the good ones

    def value(self, kernel: str, column: str = "cpu_s") -> float:
        line = self.sweep.ranked(column, self.sweep.kernels[0]).get((self.number, kernel))
        return float(line["time"]) if line and line["time"] else math.nan

    def ratio(self, over: str, under: str, column: str = "cpu_s") -> Ratio:
        line = self.sweep.ranked(column, over).get((self.number, under))
        if not line or not 0 < (value := float(line["speed_up"] or "nan")) < math.inf:
            return Ratio()
        clearly = line["clearly"]
        return Ratio(value, int(line["pairs"]), clearly == "better", clearly == "worse")

    def sampled(self, kernel: str) -> bool:
        return self.value(kernel, "sampled") < 1

    def words(self) -> str:
        settings = self.settings.items()
        return ", ".join(f"{axis.replace('_', ' ')} = {value}" for axis, value in settings)

    def name(self) -> str:
        return tex.escape(self.words())


class Sweep:
    def __init__(self, program: Path, path: Path) -> None:
        self.program = program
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
            number = record["point"]
            points.setdefault(int(number), Point(self, number, settings, [])).runs.append(record)
        self.points = [points[number] for number in sorted(points)]
        planned = math.prod(len(axis["values"]) for axis in self.provenance["axes"])
        ran = {(record["point"], record["kernel"]) for record in self.good}
        self.complete = len(ran) == planned * len(self.kernels)
        self.rankings: dict[tuple[str, str], dict[tuple[str, str], Record]] = {}

    def ranked(self, column: str, baseline: str) -> dict[tuple[str, str], Record]:
        """The lines of `knnjoin rank`, by point and kernel; none if the sweep lacks a name."""
        if baseline not in self.kernels or column not in self.records[0]:
            return {}
        if (column, baseline) not in self.rankings:
            options = "--column", column, "--baseline", baseline, "--by-point", "--csv"
            lines = read_csv(call(self.program, "rank", self.path, *options))
            by_place = {(line["point_number"], line["kernel"]): line for line in lines}
            self.rankings[column, baseline] = by_place
        return self.rankings[column, baseline]

    def exponent(self, kernel: str, along: str, least: float) -> float:
        """Of the power of a column that fits the kernel's time, where that is at least `least`."""
        with tempfile.NamedTemporaryFile("w", encoding="utf-8") as claims:
            claims.write(
                f"[claim growth]\nsays = It grows\nsweep = {self.provenance['name']}\n"
                f"value = {kernel}\ntake = power\nalong = {along}\nfrom = {least}\nabove = 0\n"
            )
            claims.flush()
            table = call(self.program, "claims", self.path, "--claims", claims.name, "--format=csv")
        return float(read_csv(table)[0]["value"] or "nan")

    def origin(self) -> str:
        machine = self.provenance["machine"]
        commit = self.provenance["program"].get("commit") or "unknown"
        return f"commit {commit[:7]}, on {machine['cpu']} with {machine['isa'].upper()}"

    @property
    def on_equal_terms(self) -> bool:
        """Whether its kernels' code was aligned and their memory limited."""
        return "kernel_memory_bytes" in self.records[0]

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


def sweeps_in(program: Path, folder: Path) -> dict[str, Sweep]:
    """Those with any run at all, by the name of their folder."""
    found = (Sweep(program, records.parent) for records in sorted(folder.glob("*/runs.csv")))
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
        sweeps = sweeps_in(self.program, folder)
        self.everything += sweeps.values()
        return {name: sweep for name, sweep in sweeps.items() if sweep.good}

    def ranking(
        self, folder: Path, baseline: str, *more: str, by_point: bool = True
    ) -> list[Record]:
        """A line for each kernel, or point and kernel, that has a speed-up over the baseline."""
        if not (folder / "runs.csv").exists():
            return []
        options = ["--baseline", baseline, "--csv", *more, *["--by-point"] * by_point]
        lines = read_csv(call(self.program, "rank", folder, *options))
        return [line for line in lines if line["speed_up"]]

    def figure(self, folder: Path, name: str, out: Path, caption: str, *options: str) -> str:
        call(self.program, "plot", folder, "--name", name, "-o", out, *options)
        return tex.pictures(name, out, caption)

    def claims_on(self, sweeps: dict[str, Sweep]) -> list[Record]:
        paths = [sweep.path for sweep in sweeps.values()]
        return read_csv(call(self.program, "claims", "--format", "csv", *paths)) if paths else []

    def scale(self, name: str) -> str:
        """One of "scaled down", "the paper's size" and "another size", from `knnjoin claims`."""
        scales = (claim["scale"] for claim in self.claims if claim["sweep"] == name)
        return next(scales, "").partition(":")[0] or "size unknown"

    def label(self, name: str) -> str:
        sweep = self.judged[name]
        words = [self.scale(name), sweep.data(), *([] if sweep.complete else ["incomplete"])]
        return "; ".join(words)
