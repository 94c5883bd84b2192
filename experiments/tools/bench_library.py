"""Searches the MassBank queries against the library beside other tools, and scores the hits."""

from typing import Any

from massbank import Hits, Record, as_spectrum, hits_path, read_hits, read_records
from matchms.similarity import CosineGreedy
from sweeps import Bench, bench_for, parser_for, print_beside

# As in specs/library.ini.
TOLERANCE = 0.01
WINDOW = "0.01Da"


def report_scores(name: str, hits: Hits, queries: list[Any], library: list[Any]) -> None:
    greedy = CosineGreedy(TOLERANCE)
    near = sum(
        abs(float(greedy.pair(library[s], queries[r])["score"]) - score) <= 0.01
        for r, (s, score) in hits.items()
    )
    print(
        f"{name}: {near / len(hits):.1%} of {len(hits)} best hits are within 0.01 of CosineGreedy"
    )


def report_compounds(name: str, hits: Hits, queries: list[Record], library: list[Record]) -> None:
    known = {record.compound for record in library} - {""}
    asked = [r for r, query in enumerate(queries) if query.compound in known]
    right = sum(r in hits and library[hits[r][0]].compound == queries[r].compound for r in asked)
    print(f"  {name}: the right compound for {right / len(asked):.1%} of {len(asked)} queries")


def report_hits(bench: Bench) -> None:
    source = bench.work / "corpus/massbank"
    asked, known = (read_records(source / f"{side}.tar.gz") for side in ("queries", "library"))
    for column, records in (("r_rows", asked), ("s_rows", known)):
        if float(bench.ranked("sweep", "--column", column)[0]["time"]) != len(records):
            raise SystemExit(f"massbank.py and knnjoin disagree on {column}; hits cannot be scored")
    queries, library = ([as_spectrum(record) for record in side] for side in (asked, known))

    def hits(tool: str, window: str) -> Hits:
        return read_hits(bench.work / hits_path(tool, window))

    report_scores(f"Within {WINDOW} of the precursor", hits("knnjoin", WINDOW), queries, library)
    for tool in ("knnjoin", "matchms-greedy"):
        report_compounds(tool, hits(tool, WINDOW), asked, known)
    report_scores("With no window", hits("knnjoin", "none"), queries, library)


def main() -> None:
    options = parser_for(__doc__, "library").parse_args()
    with bench_for(options) as bench:
        bench.sweep("library", "sweep")
        print_beside(bench, "sweep", "knnjoin")
        report_hits(bench)
    print(f"The records are in {options.output}")


if __name__ == "__main__":
    main()
