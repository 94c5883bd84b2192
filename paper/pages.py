"""Writes the reference run's figures and the program's own tables into the README and the manual,
or checks that they are there.

A page marks each place with <!-- figures: NAME --> and <!-- end of figures -->.
"""

import argparse
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import findings_benchmarks as benchmarks
import findings_claims
import findings_kernels
import findings_peers
from part_frame import UNEQUAL_TERMS, noise
from part_sampling import usual_error
from plain import Table, listed, sentences
from run import Run, Sweep, call

PLACE = re.compile(r"(<!-- figures: (\S+) -->\n).*?(<!-- end of figures -->)", re.DOTALL)
WIDTH = 104


def paragraph(*parts: str, bullet: bool = False) -> str:
    first, rest = ("- ", "  ") if bullet else ("", "")
    return textwrap.fill(
        sentences(*parts),
        WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_on_hyphens=False,
    )


def markdown(table: Table) -> str:
    blanks = [""] * (len(table.header) - 1)
    rows = (row if len(row) > 1 else [f"**{row[0]}**", *blanks] for row in table.rows)
    header, *body = ("| " + " | ".join(row) + " |" for row in [table.header, *rows])
    return "\n".join([header, "|---" * len(table.header) + "|", *body])


def origin(run: Run, folder: Path) -> str:
    sweep = Sweep(run.program, min(folder.rglob("runs.csv")).parent)
    return f"Measured at {sweep.origin()}."


def origins(run: Run, folder: Path) -> list[str]:
    """A sentence for each group of parts that ran on one build and machine."""
    groups: dict[tuple[str, bool], list[str]] = {}
    for records in sorted(folder.rglob("runs.csv")):
        sweep = Sweep(run.program, records.parent)
        part = f"`{records.relative_to(folder).parts[0]}`"
        groups.setdefault((sweep.origin(), sweep.on_equal_terms), []).append(part)
    caveat = f" These {UNEQUAL_TERMS}"
    return [
        f"From {where}: {listed(parts)}.{'' if fair else caveat}"
        for (where, fair), parts in groups.items()
    ]


def help_entries(text: str) -> str:
    """The program's two columns of labels and wrapped help, as a list. Titles stand between."""
    lines = []
    for entry in re.sub(r"\n {20,}", "\t", text).splitlines():
        label, _, words = re.sub(r" {2,}", "\t", entry.strip()).partition("\t")
        if words:
            lines.append(paragraph(f"`{label}`: {words.expandtabs(1)}", bullet=True))
        else:
            lines.append(f"**{label}**\n" if label else "")
    return "\n".join(lines)


def program_tables(program: Path) -> dict[str, list[str]]:
    usage = call(program, "join", "--help")
    options = usage[usage.index("Options:") : usage.index("Example:")].rstrip()
    return {"options": [help_entries(options)], "columns": [help_entries(call(program, "columns"))]}


def reproduction_figures(run: Run, folder: Path) -> dict[str, list[str]]:
    saving = findings_kernels.iiib_saving(run), findings_kernels.iiib_time(run)
    tallies = [findings_claims.overall(run)] + [
        f"On {words}, {findings_claims.tally(run.real_claims[name])}."
        for name, words in (("massbank", "MassBank"), ("dictionary", "the dictionary"))
    ]
    page = (folder / "explain" / "page.txt").read_text(encoding="utf-8")
    trust = [*origins(run, folder), noise(run), usual_error(run)]
    tested = f"We turned the paper's findings into tests: {findings_claims.tally(run.claims)}."
    headlines = [findings_kernels.iiib_in_brief(run), tested]
    if not all(sweep.on_equal_terms for sweep in run.judged.values()):
        headlines.append(
            "The runs on generated data, and so those tests, did not allow for "
            "[where the code lies](docs/measuring.md#where-the-code-lies)."
        )
    return {
        "explain": [f"```text\n{page}```"],
        "paper-headlines": ["\n".join(paragraph(text, bullet=True) for text in headlines)],
        "savings": [
            paragraph(*saving, findings_kernels.iiib_in_window(run)),
            markdown(findings_kernels.iiib_table(run)),
        ],
        "verdicts": [paragraph(*tallies), markdown(findings_claims.verdict_table(run))],
        "trust": ["\n".join(paragraph(text, bullet=True) for text in trust)],
        "iib": [
            paragraph(findings_kernels.tuned_over_iib(run)),
            markdown(findings_kernels.tuned_table(run)),
        ],
    }


def part_figures(run: Run, folder: Path, headline: str) -> dict[str, list[str]]:
    """Each is of the part of its name: what it found, where it was measured, and a table."""
    large, peers = (findings_peers.duels_in(run, folder / name) for name in ("large", "peers"))
    recall = run.ranking(folder / "recall", "tuned")
    parts: dict[str, tuple[str, Table | None]] = {
        "large": (headline, findings_peers.duel_table(large)),
        "peers": (
            sentences(
                findings_peers.on_real_joins(run, folder / "peers"),
                findings_peers.on_other_joins(peers),
            ),
            findings_peers.duel_table(peers),
        ),
        "recall": (
            sentences(
                findings_peers.approx_finding(recall), findings_peers.approximate_peers(recall)
            ),
            findings_peers.approx_table(recall),
        ),
        "ablation": (
            "",
            findings_kernels.ablation_table(run.ranking(folder / "ablation", "tuned")),
        ),
        "threads": ("", benchmarks.threads_and_buffers(Sweep(run.program, folder / "threads"))),
        "index": (benchmarks.kept_index(run, folder / "index"), None),
        "overhead": ("", benchmarks.overhead(folder / "overhead")),
        "jaccard": (
            benchmarks.jaccard(run, folder / "jaccard"),
            benchmarks.beside(run, folder / "jaccard/sweep", "jaccard", "cosine"),
        ),
        "library": (
            benchmarks.library(run, folder / "library"),
            benchmarks.beside(run, folder / "library/sweep", "knnjoin", "plain-sum"),
        ),
        "identify": (
            benchmarks.identify(folder / "identify"),
            benchmarks.beside(run, folder / "identify/sweep", "knnjoin"),
        ),
    }
    return {
        name: [paragraph(text, origin(run, folder / name)), *([markdown(table)] if table else [])]
        for name, (text, table) in parts.items()
    }


def figures_of(run: Run, folder: Path) -> dict[str, str]:
    headline = findings_peers.on_real_joins(run, folder / "large")
    blocks = {
        **program_tables(run.program),
        **reproduction_figures(run, folder),
        **part_figures(run, folder, headline),
        "placement": [paragraph(benchmarks.placement(folder / "placement.tsv"))],
        "speed-headline": [paragraph(headline, "See [the method](docs/tuned.md#figures).")],
    }
    return {name: "\n\n".join(pieces) for name, pieces in blocks.items()}


def refreshed(page: Path, figures: dict[str, str]) -> str:
    def fill(place: re.Match[str]) -> str:
        if place[2] not in figures:
            raise ValueError(f"{page}: there are no figures called {place[2]}")
        return f"{place[1]}\n{figures[place[2]]}\n\n{place[3]}"

    text = page.read_text(encoding="utf-8")
    filled, places = PLACE.subn(fill, text)
    if places != text.count("<!-- figures:"):
        raise ValueError(f"{page}: a place for figures lacks its end")
    return filled


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes a run's figures into Markdown pages.")
    parser.add_argument("program", type=Path, help="knnjoin")
    parser.add_argument("results", type=Path, help="a folder that 'make reference' wrote")
    parser.add_argument("pages", type=Path, nargs="+")
    parser.add_argument("--check", action="store_true", help="change nothing; fail if one is stale")
    options = parser.parse_args()
    try:
        figures = figures_of(Run(options.program.absolute(), options.results), options.results)
        texts = {page: refreshed(page, figures) for page in options.pages}
        stale = [page for page, text in texts.items() if text != page.read_text(encoding="utf-8")]
        if stale and options.check:
            raise ValueError(f"{listed(map(str, stale))}: stale figures; 'make pages' writes them")
        for page in stale:
            page.write_text(texts[page], encoding="utf-8")
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"pages: {error}")


if __name__ == "__main__":
    main()
