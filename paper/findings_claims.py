"""The verdicts of `knnjoin claims`, summed up in plain text."""

from plain import Table, about, counted, how_many, listed, sentences
from run import Record, Run

KERNELS = ("bf", "iib", "iiib")
# Each statement of the paper, what its number is, and its claims; * stands for a kernel.
SYNTHETIC = [
    ("Cost rises steeply with data size", "exponent", "*-steep"),
    ("Cost stays well below BF's", "least speed-up", "*-below-bf"),
    ("Cost is in proportion to the size of S", "exponent", "*-follows-size"),
    ("Cost depends little on the R:S ratio", "factor of variation", "*-ignores-ratio"),
    ("IIIB is faster than BF", "least speed-up", "*-beats-bf"),
    ("IIIB is faster than IIB", "least speed-up", "*-beats-iib"),
]
SPECTRA = [
    ("IIIB is about 16% ahead of IIB", "its time over IIB's", "*-16-percent"),
    ("About 10 times faster than BF", "speed-up", "*-10-times"),
    ("CPU time grows with k", "exponent", "*-grows-with-k"),
    ("That growth is at most moderate", "exponent", "*-moderate-in-k"),
    ("I/O rises as the buffer shrinks", "factor in pages read", "io-rises"),
    ("IIIB is faster than IIB with every buffer", "least speed-up", "*-leads"),
    ("Its lead widens as the buffer shrinks", "exponent", "lead-widens"),
]
UNNAMED_KERNELS = {"io-rises": "bf", "lead-widens": "iiib"}
# The two steps of the paper's argument, and the claims that each rests on.
STEPS = {
    "an index is faster than BF": ("iib-below-bf", "iiib-below-bf", "iiib-beats-bf"),
    "IIIB is faster than IIB": ("iiib-beats-iib", "iiib-16-percent", "iiib-leads", "lead-widens"),
}


def counts(claims: list[Record]) -> list[Record]:
    """Those that were tested, and are neither a second reading nor true by construction."""
    return [c for c in claims if c["data"] and not c["like"] and not c["by_construction"]]


def idleness(claims: list[Record]) -> str:
    notes = [
        c["note"].partition(":")[0] for c in counts(claims) if "mostly did not run" in c["note"]
    ]
    return f" ({len(notes)} because {listed(notes)})" if notes else ""


def tally(claims: list[Record]) -> str:
    verdicts = [claim["verdict"] for claim in counts(claims)]
    held, refuted, unclear = map(verdicts.count, ("holds", "does not hold", "unclear"))
    parts = [f"{how_many(held)} of {counted(len(verdicts), 'claim')} hold{'s' * (held < 2)}"]
    parts += [f"{refuted} do{'es' * (refuted == 1)} not"] if refuted else []
    parts += [f"{unclear} {'is' if unclear == 1 else 'are'} unclear"] if unclear else []
    return listed(parts) + idleness(claims)


def main_steps(claims: list[Record]) -> str:
    found = []
    for words, ids in STEPS.items():
        if own := [claim for claim in counts(claims) if claim["id"] in ids]:
            verdicts = [claim["verdict"] for claim in own]
            if set(verdicts) == {"holds"}:
                found.append(f"Every test confirms that {words}.")
            elif set(verdicts) == {"does not hold"}:
                found.append(f"Every test refutes the claim that {words}.")
            else:
                found.append(f"On whether {words}, {tally(own)}.")
    return sentences(*found)


def changes(pairs: list[tuple[Record, Record]]) -> str:
    """Each pair is a claim, and the same under other conditions."""
    changed = [(old, new) for old, new in pairs if old["verdict"] != new["verdict"]]
    if not changed:
        return "changes no verdict"
    each = (f"{old['claim']} (from {old['verdict']} to {new['verdict']})" for old, new in changed)
    return f"changes {counted(len(changed), 'verdict')}: {listed(each)}"


def second_readings(claims: list[Record]) -> str:
    by_id = {claim["id"]: claim for claim in claims}
    pairs = [(by_id[claim["like"]], claim) for claim in claims if claim["like"] and claim["value"]]
    return f"Giving IIIB its look-ups {changes(pairs)}." if pairs else ""


def overall(run: Run) -> str:
    return f"In the paper's experiments, {tally(run.claims)}." if run.claims else ""


def cell(claim: Record | None) -> str:
    if claim is None or not claim["value"]:
        return ""
    value = float(claim["value"])
    shown = f"{round(value, 2) or 0.0:.2f}" if abs(value) < 2 else about(value)
    return f"{claim['verdict'].replace('does not hold', 'no')} ({shown})"


def statement_row(claims: list[Record], words: str, number: str, pattern: str) -> list[str]:
    by_id = {claim["id"]: claim for claim in claims}
    ids = [
        pattern.replace("*", kernel) if UNNAMED_KERNELS.get(pattern, kernel) == kernel else ""
        for kernel in KERNELS
    ]
    return [f"{words} ({number})", *(cell(by_id.get(id_)) for id_ in [*ids, f"{ids[-1]}-lookup"])]


def verdict_table(run: Run) -> Table:
    spectra = next((run.main[name] for name in ("k", "buffer") if name in run.main), None)
    every = [("On uniform vectors", run.claims, SYNTHETIC)]
    if spectra:
        every.append((f"On {spectra.source()}", run.claims, SPECTRA))
    if massbank := run.real_claims.get("massbank"):
        every.append(("On MassBank's real spectra", massbank, SPECTRA))
    if dictionary := run.real_claims.get("dictionary"):
        every.append(("On the dictionary's real text", dictionary, SYNTHETIC[1:] + SPECTRA))
    rows = []
    for title, claims, statements in every:
        rows += [[title], *(statement_row(claims, *statement) for statement in statements)]
    return Table(["Claim (what the number is)", "BF", "IIB", "IIIB", "IIIB with look-ups"], rows)
