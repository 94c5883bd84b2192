"""The report's sections on real spectra, and on spectra against peptides."""

from pathlib import Path

import findings_claims
import measures
import tex
from findings_kernels import ratios, savings
from plain import about, percent, sentences, span
from run import LOOKUP, Run, share


def verdicts_on(run: Run, name: str) -> str:
    return f"On `{name}`, {findings_claims.tally(run.real_claims[name])}."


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
    return f"Among the claims that both runs decide, this data {findings_claims.changes(pairs)}."


def real(run: Run, out: Path) -> str:
    if not run.real:
        return tex.missing("run on other real spectra", "make real")
    first, *others = sorted(run.real, key=lambda name: name != "massbank")
    text = tex.finding(sentences(verdicts_on(run, first), comparison(run, first)))
    text += tex.prose(sentences(*(verdicts_on(run, name) for name in others))) + "\n"
    for name, sweep in run.real[first].items():
        caption = f"The experiment on {'$k$' if name == 'k' else 'the buffer'} with real spectra."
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
    best_iiib = min([*ratios(points, "iiib", "iib"), *ratios(points, LOOKUP, "iib")], default=0)
    finding = (
        f"Within a window of precursor mass, IIIB saves {span(savings(points), percent)} of IIB's "
        f"multiply-adds, and at its best takes {about(best_iiib)} times as long as IIB. "
        if best_iiib
        else ""
    )
    data = "Generated stand-ins" if sweep.stand_in else "Real spectra and a digested proteome"
    return (
        tex.finding(f"{finding}`tuned` is {span(gains)} times as fast as IIB.")
        + f"{data} were joined ({sweep.size()}). "
        + tex.prose(f"The windows admit {span(eligible, percent)} of all pairs.")
        + "\n"
        + run.figure(sweep.path, "peptides", out, "Spectra against peptides, as the window widens.")
    )
