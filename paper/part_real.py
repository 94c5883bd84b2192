"""The report's sections on real data, and on spectra against peptides."""

from pathlib import Path

import findings_claims
import measures
import tex
from findings_kernels import iiib_in_window, ratios
from part_claims import SUBJECTS
from plain import percent, sentences, span
from run import Run, points_of, share


def verdicts_on(run: Run, name: str) -> str:
    return f"On `{name}`, {findings_claims.tally(run.real_claims[name])}."


def times_on(run: Run, name: str) -> str:
    times = span(ratios(points_of(run.real[name].values()), "iiib", "iib"))
    return f"IIIB takes {times} times as long as IIB there." if times else ""


def comparison(run: Run, name: str) -> str:
    """With the main run, on the claims that both decide."""
    here = run.real_claims[name]
    pairs = [
        (main, real)
        for main, real in zip(run.claims, here, strict=False)
        if not real["like"] and "unclear" not in (main["verdict"], real["verdict"])
    ]
    if not pairs:
        return ""
    return (
        "Among the claims that both this data and the experiments above decide, "
        f"it {findings_claims.changes(pairs)}."
    )


def real(run: Run, out: Path) -> str:
    if not run.real:
        return tex.missing("run on other real data", "make real")
    first, *others = sorted(run.real, key=lambda name: (name != "dictionary", name))
    text = tex.finding(sentences(verdicts_on(run, first), times_on(run, first)))
    further = (verdicts_on(run, name) for name in others)
    text += tex.prose(sentences(comparison(run, first), *further)) + "\n"
    for name, sweep in run.real[first].items():
        caption = f"{SUBJECTS[name]}, on {tex.code(first)}."
        text += run.figure(sweep.path, f"real-{name}", out, caption)
    return text


def peptides(run: Run, out: Path) -> str:
    sweep = run.peptides
    if sweep is None or not (gains := ratios(sweep.points, "iib", "tuned")):
        return tex.missing("search of spectra against peptides", "make figures")
    points = sweep.points
    eligible = (
        share(point.value("iib", "eligible_pairs"), measures.all_pairs(point)) for point in points
    )
    finding = sentences(iiib_in_window(run), f"`tuned` is {span(gains)} times as fast as IIB.")
    data = "Generated stand-ins" if sweep.stand_in else "Real spectra and a digested proteome"
    return (
        tex.finding(finding)
        + f"{data} were joined ({sweep.size()}). "
        + tex.prose(f"The windows admit {span(eligible, percent)} of all pairs.")
        + "\n"
        + run.figure(sweep.path, "peptides", out, "Spectra against peptides, as the window widens.")
    )
