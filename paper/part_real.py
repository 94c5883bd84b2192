"""The k and buffer experiments on other real spectra, beside the main run."""

import math

import tex
from part_claims import COMPARED
from run import Point, Run, Sweep

NAMES = ("k", "buffer")


def order_at(sweep: Sweep, point: Point) -> tuple[str, ...]:
    """From the fastest, by median; empty if a kernel is missing there."""
    if any(math.isnan(point.value(kernel)) for kernel in sweep.kernels):
        return ()
    return tuple(sorted(sweep.kernels, key=point.value))


def orders(sweeps: dict[str, Sweep]) -> list[tuple[str, ...]]:
    found = (order_at(sweeps[n], p) for n in NAMES if n in sweeps for p in sweeps[n].points)
    return list(filter(None, found))


def usual(found: list[tuple[str, ...]]) -> tuple[str, ...]:
    return max(found, key=found.count, default=())


def without_ours(order: tuple[str, ...]) -> list[str]:
    return [kernel for kernel in order if kernel != "tuned"]


def ratio_cell(sweep: Sweep, over: str, under: str) -> str:
    mark = tex.star(sweep.sampled(over) or sweep.sampled(under))
    return tex.number(sweep.mean_ratio(over, under)) + mark


def row(name: str, sweep: Sweep) -> tex.Row:
    found = orders({name: sweep})
    return [
        tex.code(name),
        sweep.span("r_rows"),
        sweep.span("s_rows"),
        " $<$ ".join(map(tex.code, usual(found))) or "--",
        f"{found.count(usual(found))} of {len(sweep.points)}",
        *(ratio_cell(sweep, *kernels) for kernels in COMPARED),
    ]


def finding(run: Run, title: str, sweeps: dict[str, Sweep]) -> str:
    found, expected = orders(sweeps), usual(orders(run.main))
    if not found or not expected:
        return f"The ranking on {tex.code(title)} cannot be compared with the main run's."
    same = found.count(expected)
    answer = "always" if same == len(found) else "not always" if same else "never"
    alike = sum(without_ours(order) == without_ours(expected) for order in found)
    text = (
        f"On {tex.code(title)} the ranking by median time is {answer} the main run's usual one "
        f"({same} of {tex.counted(len(found), 'point')}; {alike} if "
        "\\texttt{tuned} is left aside)."
    )
    decided = [
        (main, here)
        for main, here in zip(run.claims, run.claims_on(sweeps), strict=True)
        if "unclear" not in (main["verdict"], here["verdict"])
    ]
    changed = [here for main, here in decided if main["verdict"] != here["verdict"]]
    which = (f"``{tex.escape(claim['claim'])}'' {claim['verdict']} here" for claim in changed)
    return text + (
        f" Of {tex.counted(len(decided), 'claim')} with a clear verdict on both, {len(changed)} "
        f"changed it{': ' if changed else ''}{'; '.join(which)}."
    )


def real(run: Run) -> str:
    if not run.real:
        return tex.missing("run on other real spectra", "make real")
    rows: list[tex.Row] = []
    for title, sweeps in {"main run": run.main, **run.real}.items():
        if names := [name for name in NAMES if name in sweeps]:
            rows.append([f"{tex.escape(title)}: {tex.listed(sweeps[n].data() for n in names)}"])
            rows += [row(name, sweeps[name]) for name in names]
    header = ["Sweep", "$|R|$", "$|S|$", "Usual ranking", "At points"]
    header += [f"{tex.code(over)} / {tex.code(under)}" for over, under in COMPARED]
    caption = (
        "Rankings, from the fastest, and geometric means of the ratios of CPU time. "
        "$^*$\\,Scaled up from a sample of $R$."
    )
    findings = " ".join(finding(run, title, sweeps) for title, sweeps in run.real.items())
    table = tex.table("real", caption, "lrrlrrrr", [header], rows)
    return f"Table~\\ref{{real}} has the results. {findings}\n{table}"
