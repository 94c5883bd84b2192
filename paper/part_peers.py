"""The report's sections on the suite and on recall."""

from pathlib import Path

import findings_kernels
import findings_peers
import tex
from plain import sentences
from run import Run, Sweep


def large(run: Run, folder: Path) -> str:
    if not (duels := findings_peers.duels_in(run, folder)):
        return tex.missing("large real joins", "make reference-run PARTS=large")
    caption = "The large real joins: the fastest other tool's time over ours, in paired runs."
    return (
        tex.finding(findings_peers.on_real_joins(run, folder))
        + "Table~\\ref{large} has each join.\n"
        + tex.plain_table("large", caption, "llrrr", findings_peers.duel_table(duels))
    )


def peers(run: Run, duels: list[findings_peers.Duel], folder: Path, out: Path) -> str:
    over_iib = tex.prose(findings_kernels.tuned_over_iib(run))
    if not duels:
        return over_iib + tex.missing("comparison with other tools", "make bench-peers")
    text = tex.finding(
        sentences(findings_peers.on_real_joins(run, folder), findings_peers.on_other_joins(duels))
    )
    text += tex.prose(f"That is of {Sweep(run.program, folder).origin()}. ")
    text += f"{over_iib} Table~\\ref{{peers}} in the appendix has each join of the suite.\n"
    shown = dict.fromkeys([duels[0].kernel, *(duel.form for duel in duels)])
    caption = "The suite. Of the other tools, the forms are drawn that were fastest on some join."
    kernels = (f"--kernel={kernel}" for kernel in shown)
    return text + run.figure(folder, "suite", out, caption, *kernels)


def peers_table(duels: list[findings_peers.Duel]) -> str:
    caption = (
        "The suite: the fastest other tool's time over ours, as the median of paired runs. Where "
        "marked, the tool ran on a sample of $R$, and its search time is scaled up."
    )
    return (
        tex.plain_table("peers", caption, "llrrr", findings_peers.duel_table(duels))
        if duels
        else ""
    )


def recall(run: Run, folder: Path, out: Path) -> str:
    ranking = run.ranking(folder, "tuned")
    if not (finding := findings_peers.approx_finding(ranking)):
        return tex.missing("run of the approximate kernels", "make bench-recall")
    caption = "Recall against the time of the whole join, which includes building every index."
    return (
        tex.finding(finding)
        + tex.prose(findings_peers.approximate_peers(ranking))
        + "\n"
        + run.figure(folder, "recall", out, caption, "-x", "recall")
    )
