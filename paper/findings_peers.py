"""Our kernels beside other tools, from the suite and the recall curves, in plain text."""

from dataclasses import dataclass
from pathlib import Path

from plain import Table, about, counted, how_many, listed, sentences, span
from run import Record, Run

USUAL_APPROX = "approx:recall=0.95"
LARGE_JOINS = {
    "dictionary": "paragraphs of a dictionary",
    "places": "names of places",
    "molecules": "fingerprints of molecules",
}


@dataclass(frozen=True)
class Duel:
    """One of our kernels and the fastest exact peer, on one join."""

    join: str
    kernel: str
    form: str  # the peer with its settings
    seconds: float
    speed_up: float
    extremes: tuple[float, float] | None  # of several pairs
    sampled: bool
    real: bool


def duel_of(line: Record) -> Duel:
    extremes = float(line["speed_up_least"]), float(line["speed_up_most"])
    return Duel(
        line["point"],
        line["kernel"],
        line["baseline"],
        float(line["time"]),
        float(line["speed_up"]),
        extremes if int(line["pairs"]) > 1 else None,
        line["sampled"] == "1",
        line["real"] == "1",
    )


def duels_in(run: Run, folder: Path) -> list[Duel]:
    """Those of our first kernel."""
    duels = [
        duel_of(line) for line in run.ranking(folder, "fastest-peer") if line["outside"] == "0"
    ]
    return [duel for duel in duels if duel.kernel == duels[0].kernel]


def on_real_joins(run: Run, folder: Path) -> str:
    real = [duel for duel in duels_in(run, folder) if duel.real]
    if not real:
        return ""
    worst = min(real, key=lambda duel: duel.speed_up)
    standings = run.ranking(folder, "fastest-peer", by_point=False)
    mean = next(line["real_speed_up"] for line in standings if line["kernel"] == worst.kernel)
    large = all(duel.join in LARGE_JOINS for duel in real)
    joins = counted(len(real), "large join" if large else "join")
    which = f" ({listed(LARGE_JOINS[duel.join] for duel in real)})" if large else ""
    where = f", on {LARGE_JOINS[worst.join]}" if large else f" (`{worst.join}`)"
    sampled = sum(duel.sampled for duel in real)
    scaled = f" On {sampled} of them, the other tool's time is scaled up from a sample."
    return (
        f"On {joins} of real data{which}, `{worst.kernel}` is {about(float(mean))} "
        "times as fast as the fastest other tool in the geometric mean. "
        f"Its worst case is {about(worst.speed_up)} times{where}.{scaled if sampled else ''}"
    )


def on_other_joins(duels: list[Duel]) -> str:
    others = [duel.speed_up for duel in duels if not duel.real]
    behind = listed(f"`{duel.join}`" for duel in duels if duel.speed_up < 1)
    return sentences(
        f"On {counted(len(others), 'join')} of generated data, `{duels[0].kernel}` is "
        f"{span(others)} times as fast as the fastest other tool."
        if others
        else "",
        f"It is behind on {behind}." if behind else "It is behind on no join.",
    )


def duel_table(duels: list[Duel]) -> Table:
    rows = []
    for title, real in (("Real data", True), ("Generated data", False)):
        own = [
            [
                f"`{duel.join}`",
                duel.form.partition(":")[0],
                about(duel.seconds),
                about(duel.speed_up) + (" (sampled)" if duel.sampled else ""),
                span(duel.extremes) if duel.extremes else "one pair",
            ]
            for duel in duels
            if duel.real == real
        ]
        rows += [[title], *own] if 0 < len(own) < len(duels) else own
    return Table(
        ["Join", "Fastest other tool", "Our seconds", "Speed-up", "Range over pairs"], rows
    )


def speed_ups(lines: list[Record]) -> list[float]:
    return [float(line["speed_up"]) for line in lines]


def approx_finding(ranking: list[Record]) -> str:
    """`ranking` has `tuned` as its baseline."""
    ours = [line for line in ranking if line["kernel"] == USUAL_APPROX]
    if not ours:
        return ""
    kinds = {"real data": "1", "generated data": "0"}
    gains = (
        f"{gain} times on {kind}"
        for kind, real in kinds.items()
        if (gain := span(speed_ups([line for line in ours if line["real"] == real])))
    )
    return (
        "Asked for a recall of 0.95, `approx` reached at least "
        f"{min(float(line['recall']) for line in ours):.3f}. "
        f"Its speed-up over the exact `tuned` was {listed(gains)}."
    )


def approximate_peers(ranking: list[Record]) -> str:
    theirs = speed_ups([line for line in ranking if line["outside"] == "1"])
    if not theirs:
        return ""
    wins = sum(speed_up > 1 for speed_up in theirs)
    return (
        f"The other approximate tools were faster than `tuned` in {how_many(wins)} of "
        f"{counted(len(theirs), 'trial')}. A trial is one setting of one tool on one join."
    )


def approx_table(ranking: list[Record]) -> Table:
    """Each cell is a speed-up over `tuned`, and the recall that was reached."""
    ours = [line for line in ranking if line["kernel"].startswith("approx:recall=")]
    rows: dict[str, list[str]] = {}
    for line in ours:
        name = f"`{line['point']}`" + ("" if line["real"] == "1" else " (generated)")
        cell = f"{about(float(line['speed_up']))} at {float(line['recall']):.3f}"
        rows.setdefault(name, [name]).append(cell)
    asked = dict.fromkeys(line["kernel"].removeprefix("approx:") for line in ours)
    return Table(["Join", *(f"`{text}`" for text in asked)], list(rows.values()))
