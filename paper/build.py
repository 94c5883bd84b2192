"""Builds the reproduction report from a stored run.

report.tex holds what is true of any run. All that depends on results is written here, one file for
each \\generated{NAME} there.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import findings_claims
import findings_kernels
import findings_peers
import part_claims
import part_costs
import part_frame
import part_peers
import part_real
import part_why
import tex
from part_sampling import sampling
from plain import sentences
from run import Run


def summary(run: Run, large: Path) -> str:
    text = sentences(
        findings_claims.main_steps(run.claims),
        findings_claims.overall(run),
        findings_kernels.iiib_saving(run),
        findings_kernels.iiib_time(run),
        findings_peers.on_real_joins(run, large),
    )
    return tex.prose(text or "These results hold none of the experiments, so there is no verdict.")


def generate(run: Run, results: Path, peers: Path, recall: Path, out: Path) -> None:
    duels = findings_peers.duels_in(run, peers)
    parts = {
        "notice": part_frame.notice(run),
        "summary": summary(run, results / "large"),
        "setup": part_frame.setup(run),
        "savings": part_costs.savings(run),
        "threshold": part_why.threshold(run),
        "explain": part_why.explanation(results / "explain" / "page.txt"),
        "trends": part_costs.trends(run),
        "leads": part_why.leads(run),
        "verdicts": part_claims.verdicts(run),
        "figures": part_claims.figures(run, out),
        "lead-over-bf": part_costs.lead_over_bf(run),
        "relative-size": part_costs.relative_size(run),
        "real": part_real.real(run, out),
        "peptides": part_real.peptides(run, out),
        "large": part_peers.large(run, results / "large"),
        "peers": part_peers.peers(run, duels, peers, out),
        "recall": part_peers.recall(run, recall, out),
        "limits": part_frame.limits(run),
        "sampling": sampling(run),
        "tables": part_frame.setup_table(run)
        + part_claims.tests(run)
        + part_costs.table(run)
        + part_why.tables(run)
        + part_peers.peers_table(duels),
    }
    parts["wide-figures"] = part_claims.wide_figures(out)
    for name, text in parts.items():
        (out / f"generated-{name}.tex").write_text(text + "\n", encoding="ascii")


def typeset(out: Path) -> None:
    """The second pass fills in the references."""
    shutil.copy(Path(__file__).with_name("report.tex"), out)
    command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=batchmode", "report"]
    for _ in range(2):
        if subprocess.run(command, cwd=out, stdout=subprocess.DEVNULL, check=False).returncode:
            log = (out / "report.log").read_text(errors="replace").splitlines()
            raise ValueError("\n".join(["pdflatex failed:", *log[-25:]]))


def build(options: argparse.Namespace) -> None:
    """In a new folder, so that no file of another run gets in and a failure changes nothing."""
    for folder in (options.results, options.peers, options.recall):
        if folder and not folder.is_dir():
            raise ValueError(f"{folder}: no such folder; RESULTS=DIR names a run of 'make figures'")
    run = Run(options.program.absolute(), options.results.absolute())
    with tempfile.TemporaryDirectory(prefix="knnjoin-paper-") as scratch:
        peers = options.peers or options.results / "peers"
        recall = options.recall or options.results / "recall"
        generate(run, options.results, peers, recall, Path(scratch))
        if not options.no_pdf:
            typeset(Path(scratch))
        options.out.mkdir(parents=True, exist_ok=True)
        for file in Path(scratch).iterdir():
            shutil.copy(file, options.out)
    print(options.out if options.no_pdf else f"Report: {options.out / 'report.pdf'}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Builds the reproduction report.")
    parser.add_argument("program", type=Path, help="knnjoin")
    parser.add_argument("results", type=Path, help="a folder that 'make figures' wrote")
    parser.add_argument("out", type=Path, help="the folder for report.pdf and its sources")
    parser.add_argument("--peers", type=Path, help="from 'make bench-peers' (RESULTS/peers)")
    parser.add_argument("--recall", type=Path, help="from 'make bench-recall' (RESULTS/recall)")
    parser.add_argument("--no-pdf", action="store_true", help="write only the generated files")
    try:
        build(parser.parse_args())
    except KeyError as error:
        sys.exit(f"paper: the results lack the column or key {error}")
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"paper: {error}")


if __name__ == "__main__":
    main()
