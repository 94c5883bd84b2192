"""The targets that `tuned` is held to, each judged on the median of its paired ratios."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import geometric_mean, median

from measured import Pair, Result
from workloads import (
    AVX2,
    BUFFERS,
    FULL_SPECTRA,
    HEADLINE,
    LARGE_K,
    ONE_THREAD,
    SCALAR,
    TWO_THREADS,
    Variant,
)

MEMORY_FACTOR = 1.5
MEMORY_SLACK_BYTES = 64e6
SAMPLED_MARK = "*"


@dataclass(frozen=True)
class Value:
    where: str
    number: float
    sampled: bool = False

    def __str__(self) -> str:
        return f"{self.number:.2f}{SAMPLED_MARK if self.sampled else ''} ({self.where})"


@dataclass(frozen=True)
class Target:
    text: str
    values: list[Value]
    bound: float
    at_most: bool = False

    def row(self) -> list[str]:
        """The target, its verdict, and every miss or else the worst value."""
        goal = f"{self.text}: at {'most' if self.at_most else 'least'} {self.bound:g}"
        if not self.values:
            return [goal, "not measured", ""]
        sign = -1 if self.at_most else 1
        worst_first = sorted(self.values, key=lambda value: sign * value.number)
        misses = [value for value in worst_first if sign * value.number < sign * self.bound]
        verdict = f"missed on {len(misses)} of {len(self.values)}" if misses else "met"
        return [goal, verdict, ", ".join(map(str, misses or worst_first[:1]))]


def memory_allowance(pair: Pair) -> float:
    """From the mean size of a block, which is never above that of the largest."""
    pages = sum(pair.ours[f"{side}_pages"] / pair.ours[f"{side}_blocks"] for side in "rs")
    return float(MEMORY_FACTOR * pages * pair.ours["page_size"] + MEMORY_SLACK_BYTES)


def speed_ups(results: list[Result], variant: Variant) -> list[Value]:
    return [
        Value(result.workload, median(ratios), result.sampled(variant))
        for result in results
        if (ratios := result.ratios(variant))
    ]


def mean_of(values: list[Value]) -> list[Value]:
    if not values:
        return []
    mean = geometric_mean(value.number for value in values)
    return [Value(f"{len(values)} workloads", mean, any(value.sampled for value in values))]


def worst_memory(result: Result) -> Value:
    shares = (
        Value(f"{result.workload}, {p.variant}", p.ours["index_bytes"] / memory_allowance(p))
        for p in result.pairs
    )
    return max(shares, key=lambda value: value.number)


def evaluate(results: list[Result]) -> list[Target]:
    full = [result for result in results if result.workload == FULL_SPECTRA]
    usual = [result for result in results if result.workload != FULL_SPECTRA]

    def own(ratios_of: Callable[[Result], list[float]]) -> list[Value]:
        return [Value(r.workload, median(ratios)) for r in results if (ratios := ratios_of(r))]

    def buffer_target(buffer: Variant) -> Target:
        values = own(lambda result: result.time_ratios(buffer, ONE_THREAD))
        return Target(f"Time with a {buffer.name} over that in memory", values, 1.5, at_most=True)

    targets = []
    for variant in HEADLINE:
        values = speed_ups(usual, variant)
        targets += [
            Target(f"Speed-up on every workload, {variant.name}", values, 3),
            Target(f"Its geometric mean, {variant.name}", mean_of(values), 5),
            Target(f"Speed-up on full-size spectra, {variant.name}", speed_ups(full, variant), 20),
        ]
    scaling = own(lambda result: result.time_ratios(ONE_THREAD, TWO_THREADS))
    memory = [worst_memory(result) for result in results]
    return [
        *targets,
        *(Target(f"Speed-up at {large.name}", speed_ups(usual, large), 1) for large in LARGE_K),
        Target("Two threads against one", scaling, 1.8),
        *map(buffer_target, BUFFERS),
        Target("Speed-up with AVX2 forced", speed_ups(usual, AVX2), 2),
        Target("Speed-up in plain C", speed_ups(usual, SCALAR), 1),
        Target("Index and scratch memory over its allowance", memory, 1, at_most=True),
    ]
