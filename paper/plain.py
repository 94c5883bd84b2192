"""Numbers, lists and tables as plain text, which both the report and the manual take."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """A row of one cell is a heading across the table."""

    header: list[str]
    rows: list[list[str]]


def about(value: float) -> str:
    """Two significant digits."""
    if math.isnan(value):
        return ""
    rounded = f"{value:.1e}"
    return f"{float(rounded):,.{max(0, 1 - int(rounded.partition('e')[2]))}f}"


def percent(share: float) -> str:
    """Two significant digits, but no finer than a hundredth of a percent."""
    value = round(100 * share, 2) or 0.0  # never -0
    return f"{value:.2f}%" if abs(value) < 1 else f"{about(value)}%"


def span(values: Iterable[float], shown: Callable[[float], str] = about) -> str:
    known = [value for value in values if not math.isnan(value)]
    return " to ".join(dict.fromkeys(shown(pick(known)) for pick in (min, max))) if known else ""


def listed(items: Iterable[str]) -> str:
    """The distinct items in their order, as "a, b and c"."""
    distinct = list(dict.fromkeys(items))
    return " and ".join(filter(None, [", ".join(distinct[:-1]), *distinct[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def how_many(count: int) -> str:
    return f"{count:,}" if count else "none"


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))
