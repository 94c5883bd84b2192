"""The error of BF's sample, against whole runs."""

from statistics import median

import tex
from plain import counted, listed, percent, span
from run import Run, Sweep, share

SWEEPS = ("sampling-uniform", "sampling")


def whole_times(sweep: Sweep) -> list[float]:
    return [float(record["cpu_s"]) for record in sweep.good if float(record["sampled"]) == 1]


def errors_by_rows(sweep: Sweep) -> dict[float, list[float]]:
    """One for each seed. Empty without a whole run."""
    errors: dict[float, list[float]] = {}
    whole = whole_times(sweep)
    for point in sweep.points:
        if whole and point.sampled("bf"):
            error = share(point.value("bf"), median(whole)) - 1
            errors.setdefault(point.value("bf", "sample_rows"), []).append(error)
    return errors


def finding(sweep: Sweep) -> str:
    parts = (
        f"{span(errors, tex.percent)} with {tex.whole(rows)} rows "
        f"({counted(len(errors), 'seed')})"
        for rows, errors in errors_by_rows(sweep).items()
    )
    return (
        f"On {sweep.data()} ({sweep.size()}) whole runs took "
        f"{span(whole_times(sweep), tex.number)}\\,s, and scaled-up samples "
        f"were off from their median by {listed(parts)}."
    )


def beyond_assumption(run: Run, sweeps: list[Sweep]) -> str:
    factor = max((float(claim["widened_by"] or 0) for claim in run.claims), default=0)
    if not factor:
        return ""
    errors = all_errors(sweeps)
    beyond = sum(not 1 / factor <= 1 + error <= factor for error in errors)
    return (
        f" Timing noise is part of that. The tests assume a factor of {factor:g} at most; "
        f"{beyond} of these {len(errors)} samples exceeded it."
    )


def checks(run: Run) -> list[Sweep]:
    return [run.why[name] for name in SWEEPS if name in run.why and errors_by_rows(run.why[name])]


def all_errors(sweeps: list[Sweep]) -> list[float]:
    return [e for sweep in sweeps for found in errors_by_rows(sweep).values() for e in found]


def usual_error(run: Run) -> str:
    """In plain text."""
    errors = all_errors(checks(run))
    return (
        f"On joins small enough for BF to run whole, {counted(len(errors), 'sample')} of R "
        f"were off by {span(errors, percent)}. Noise is part of that."
    )


def sampling(run: Run) -> str:
    sweeps = checks(run)
    if not sweeps:
        return tex.missing("check of the sample against a whole run", "make why")
    findings = " ".join(map(finding, sweeps))
    return f"As a check, BF also ran whole. {findings}{beyond_assumption(run, sweeps)}"
