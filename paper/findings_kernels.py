"""How the paper's kernels and `tuned` compare on each kind of data, in plain text."""

import math
from dataclasses import dataclass
from statistics import geometric_mean

import measures
from plain import Table, about, counted, percent, sentences, span
from run import LOOKUP, Point, Record, Run, Sweep, points_of

REAL_TITLES = {
    "dictionary": "Dictionary",
    "massbank": "MassBank",
    "mixed": "Mixed peptide spectra",
    "openms": "OpenMS runs",
}


@dataclass(frozen=True)
class Data:
    """The sweeps that ran on one kind of data."""

    title: str
    sweeps: list[Sweep]
    windowed: bool = False

    @property
    def real(self) -> bool:
        return not self.sweeps[0].generated

    @property
    def points(self) -> list[Point]:
        return points_of(self.sweeps)

    def label(self) -> str:
        r_rows, s_rows = (max(int(p.runs[0][f"{side}_rows"]) for p in self.points) for side in "rs")
        sizes = {(p.runs[0]["r_rows"], p.runs[0]["s_rows"]) for p in self.points}
        size = f"{r_rows:,} x {s_rows:,}" if len(sizes) == 1 else f"up to {s_rows:,} rows"
        return f"{self.title} ({'real' if self.real else 'generated'}, {size})"


def kinds_of_data(run: Run) -> list[Data]:
    """The real ones come first."""
    found = [Data(REAL_TITLES.get(n, n), list(sweeps.values())) for n, sweeps in run.real.items()]
    if run.peptides:
        found.append(Data("Spectra against peptides", [run.peptides], windowed=True))
    if spectra := [run.main[name] for name in ("k", "buffer") if name in run.main]:
        found.append(Data("Stand-in spectra" if spectra[0].stand_in else "Spectra", spectra))
    if synthetic := [run.main[name] for name in ("data-size", "size-ratio") if name in run.main]:
        found.append(Data("Uniform vectors", synthetic))
    return sorted(found, key=lambda data: not data.real)


def ratios(points: list[Point], over: str, under: str) -> list[float]:
    return [ratio.value for point in points if (ratio := point.ratio(over, under)).pairs]


def savings(points: list[Point]) -> list[float]:
    return [saved for point in points if not math.isnan(saved := 1 - measures.work(point))]


def iiib_saving(run: Run) -> str:
    """Empty if IIB and IIIB never both ran, as are the other findings without their runs."""
    found = [
        (saved, data.title, point.words())
        for data in kinds_of_data(run)
        for point in data.points
        for saved in savings([point])
        if not data.windowed
    ]
    if not found:
        return ""
    most, title, setting = max(found)
    return (
        f"IIIB saves under 1% of IIB's multiply-adds in {sum(entry[0] < 0.01 for entry in found)} "
        f"of {counted(len(found), 'setting')} of the paper's experiments. Its largest saving there "
        f"is {percent(most)} ({title}, {setting})."
    )


def unwindowed_points(run: Run, real: bool) -> list[Point]:
    kinds = (data for data in kinds_of_data(run) if data.real == real and not data.windowed)
    return [point for data in kinds for point in data.points]


def iiib_time(run: Run) -> str:
    found = []
    for real, kind in ((True, "real data"), (False, "generated data")):
        points = unwindowed_points(run, real)
        literal, lookup = (span(ratios(points, iiib, "iib")) for iiib in ("iiib", LOOKUP))
        if literal:
            best = f", or {lookup} times with look-ups" if lookup else ""
            found.append(f"On {kind} it takes {literal} times as long as IIB{best}.")
    return sentences(*found)


def iiib_in_brief(run: Run) -> str:
    """For a reader who has read nothing else."""
    real, generated = unwindowed_points(run, real=True), unwindowed_points(run, real=False)
    return (
        f"IIIB takes {span(ratios(real, 'iiib', 'iib'))} times as long as IIB on real data, and "
        f"{span(ratios(generated, 'iiib', 'iib'))} times on generated data. It saves up to "
        f"{percent(max(savings(real + generated)))} of IIB's multiplications, but must finish "
        f"the scores of up to {percent(max(map(measures.remainder_dots, real + generated)))} "
        "of all pairs one by one."
    )


def iiib_in_window(run: Run) -> str:
    if run.peptides is None:
        return ""
    points = run.peptides.points
    times = [*ratios(points, "iiib", "iib"), *ratios(points, LOOKUP, "iib")]
    if not times:
        return ""
    data = "stand-in spectra" if run.peptides.stand_in else "spectra"
    return (
        f"In a search of {data} against peptides, which the paper does not run, IIIB saves "
        f"{span(savings(points), percent)} of IIB's multiply-adds. At its best it takes "
        f"{about(min(times))} times as long as IIB there."
    )


def iiib_table(run: Run) -> Table:
    header = ["Data", "Multiply-adds saved", "Pairs left unfinished"]
    header += ["Time as published", "Time with look-ups"]
    rows = [
        [
            data.label(),
            span(savings(data.points), percent),
            span(map(measures.remainder_dots, data.points), percent),
            span(ratios(data.points, "iiib", "iib")),
            span(ratios(data.points, LOOKUP, "iib")),
        ]
        for data in kinds_of_data(run)
    ]
    return Table(header, rows)


def tuned_over_iib(run: Run) -> str:
    found = [
        (ratio.value, data.title, point.words())
        for data in kinds_of_data(run)
        for point in data.points
        if data.real and (ratio := point.ratio("iib", "tuned")).pairs
    ]
    if not found:
        return ""
    worst, title, setting = min(found)
    mean = geometric_mean(entry[0] for entry in found)
    return (
        f"On real data, `tuned` is {about(mean)} times as "
        f"fast as IIB in the geometric mean of {counted(len(found), 'setting')}. Its worst case is "
        f"{about(worst)} times ({title}, {setting})."
    )


def ablation_table(ranking: list[Record]) -> Table:
    """`ranking` has `tuned` as its baseline, and kernels such as `tuned:seed=off`."""
    slowdowns: dict[str, dict[str, float]] = {}
    for line in ranking:
        if strategy := line["kernel"].partition(":")[2].removesuffix("=off"):
            slowdowns.setdefault(strategy, {})[line["point"]] = 1 / float(line["speed_up"])
    rows = []
    for strategy, by_join in slowdowns.items():
        worst = max(by_join, key=by_join.__getitem__)
        mean = geometric_mean(by_join.values())
        rows.append([f"`{strategy}`", f"{mean:.2f}", about(by_join[worst]), f"`{worst}`"])
    return Table(["Strategy", "Geometric mean", "Most", "On"], rows)


def tuned_table(run: Run) -> Table:
    rows = [
        [data.label(), about(geometric_mean(found)), about(min(found)), about(max(found))]
        for data in kinds_of_data(run)
        if (found := ratios(data.points, "iib", "tuned"))
    ]
    return Table(["Data", "Geometric mean", "Worst", "Best"], rows)
