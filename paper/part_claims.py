"""The paper's four figures, and the verdicts on its claims."""

from pathlib import Path

import tex
from run import EXPERIMENTS, Record, Run, Sweep, span_of

SUBJECTS = {
    "data-size": "Both sets grow together",
    "size-ratio": "$R$ stays and $S$ grows",
    "k": "The number of neighbours grows",
    "buffer": "The buffer shrinks",
}
COMPARED = (("bf", "iib"), ("iiib", "iib"), ("iib", "tuned"))


def comparisons(sweep: Sweep) -> str:
    parts = []
    for over, under in COMPARED:
        ratios = [point.ratio(over, under) for point in sweep.points]
        if values := [ratio.value for ratio in ratios if ratio.pairs]:
            times = span_of(values, tex.number)
            parts.append(
                f"{sweep.kernel_name(over)} takes {times} times the CPU time of "
                f"{sweep.kernel_name(under)}"
            )
    return "; ".join(parts) + "." if parts else ""


def figure(run: Run, name: str, out: Path) -> str:
    if name not in run.main:
        return tex.missing(f"{tex.code(name)} experiment", "make figures")
    run.call("plot", run.main[name].path, "--name", name, "-o", out)
    pictures = [*out.glob(f"{name}.pdf"), *sorted(out.glob(f"{name}-[0-9]*.pdf"))]
    caption = (
        f"{SUBJECTS[name]}, as in the paper's Figure~{EXPERIMENTS.index(name) + 1} "
        f"(\\textbf{{{run.label(name)}}}). {comparisons(run.main[name])}"
    )
    return "".join(f"\\resultfigure{{{picture.name}}}{{{caption}}}\n" for picture in pictures)


def figures(run: Run, out: Path) -> str:
    return "".join(figure(run, name, out) for name in EXPERIMENTS)


def measured(claim: Record) -> str:
    value, low, high = (tex.number(float(claim[key] or "nan")) for key in ("value", "low", "high"))
    mark = "$^\\dagger$" if claim["widened_by"] else ""
    return value if claim["low"] == claim["high"] else f"{value} ({low} to {high}){mark}"


def tally(claims: list[Record]) -> str:
    verdicts = [claim["verdict"] for claim in claims]
    return (
        f"Of the {len(claims)} tests, the verdict is \\emph{{holds}} for {verdicts.count('holds')},"
        f" \\emph{{does not hold}} for {verdicts.count('does not hold')} and \\emph{{unclear}} for "
        f"{verdicts.count('unclear')}."
    )


def summary(run: Run) -> str:
    if not run.claims:
        return "These results hold none of the experiments, so there is no verdict."
    sentences = [tally(run.claims)]
    if "k" in run.main and (compared := comparisons(run.main["k"])):
        sentences.append(f"In the experiment on $k$ ({run.label('k')}), {compared}")
    return " ".join(sentences)


def refutation(claim: Record, before: Record | None) -> str:
    opening = f"\\item ``{tex.escape(claim['claim'])}.''"
    if claim["note"]:
        return f"{opening} Whatever its value, {tex.escape(claim['note'])}.\n"
    value = tex.number(float(claim["value"]))
    low = bool(claim["above"]) and float(claim["value"]) <= float(claim["above"])
    limit = f"more than {claim['above']}" if low else f"less than {claim['below']}"
    reason = "" if before and before["reason"] == claim["reason"] else tex.escape(claim["reason"])
    return f"{opening} Measured {value}; needs {limit}. {reason}\n"


def findings(claims: list[Record]) -> str:
    text = f"Table~\\ref{{claims}} has every test. {tally(claims)}"
    notes = [claim["note"] for claim in claims if claim["verdict"] == "unclear"]
    if notes:
        causes = (f"for {notes.count(note)} because {tex.escape(note)}" for note in notes)
        text += f" It is unclear {tex.listed(causes)}."
    if refuted := [claim for claim in claims if claim["verdict"] == "does not hold"]:
        items = "".join(map(refutation, refuted, [None, *refuted]))
        text += " These claims do \\emph{not} hold in this run, with the reasons for their limits:"
        text += f"\n\\begin{{findings}}\n{items}\\end{{findings}}"
    return text


def verdicts(run: Run) -> str:
    if not run.claims:
        return tex.missing("run to test the claims on", "make figures")
    rows: list[tex.Row] = []
    for before, claim in zip([None, *run.claims], run.claims, strict=False):
        name = claim["sweep"]
        if not before or before["sweep"] != name:
            rows.append([f"{tex.code(name)}: {run.label(name) if name in run.main else 'missing'}"])
        verdict = claim["verdict"]
        shown = verdict if verdict == "unclear" else f"\\textbf{{{verdict}}}"
        test = tex.escape(claim["test"].replace(" in cpu_s", ""))
        rows.append([tex.escape(claim["claim"]), test, measured(claim), shown])
    caption = (
        "The paper's claims, tested on this run, with each value's interval. A kernel's name "
        "stands for its CPU time, unless the test names another column."
    )
    if factors := [claim["widened_by"] for claim in run.claims if claim["widened_by"]]:
        caption += (
            " $^\\dagger$\\,A point was sampled or had too few repeats, so its interval is "
            f"widened by an assumed factor of {tex.listed(factors)}."
        )
    columns = "P{0.37}P{0.32}ll"
    header = [["Claim", "Test", "Measured", "Verdict"]]
    return tex.table("claims", caption, columns, header, rows) + findings(run.claims)
