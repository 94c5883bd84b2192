"""Times whole Python calls on one thread, beside our kernel's own time and other libraries."""

import json
import random
from collections import Counter

import numpy as np
from sweeps import Bench, bench_for, parser_for, print_beside


def made_up_names(count: int) -> list[str]:
    """One in four is an earlier one with a letter changed."""
    chance = random.Random(1)
    syllables = [a + b + c for a in "bdgklmnprst" for b in "aeiou" for c in ("", "n", "r")]
    names: list[str] = []
    for number in range(count):
        words = ("".join(chance.choices(syllables, k=3)) for _ in range(2))
        name = " ".join([*words, chance.choice(["inc", "ltd", "holdings", "group"])])
        if number % 4 == 3:
            name = chance.choice(names)
            at = chance.randrange(len(name))
            name = name[:at] + "x" + name[at + 1 :]
        names.append(name)
    return names


def report_string_grouper(bench: Bench, count: int) -> None:
    with (bench.work / "names.jsonl").open("w") as file:
        for name in made_up_names(count):
            trigrams = Counter(name[at : at + 3] for at in range(len(name) - 2))
            print(json.dumps({"id": name, "vector": trigrams}), file=file)
    bench.sweep("string-grouper", "string-grouper")
    ours, theirs = (
        np.loadtxt(bench.work / f"{package}.csv", delimiter=",", skiprows=1)
        for package in ("knnjoin", "sparse_dot_topn")
    )
    if ours.shape != theirs.shape or not np.allclose(ours, theirs, rtol=0, atol=1e-6):
        raise SystemExit("string_grouper finds other matches with our function")
    print(f"string_grouper finds the same {len(ours)} matches in {count} made-up names")
    print_beside(bench, "string-grouper", "string_grouper:with=knnjoin")


def main() -> None:
    parser = parser_for(__doc__, "python")
    parser.add_argument("--names", type=int, default=40_000, help="for string_grouper")
    options = parser.parse_args()
    with bench_for(options) as bench:
        bench.sweep("python-calls", "calls")
        print_beside(bench, "calls", "knnjoin")
        for line in bench.ranked("calls", "--baseline", "knnjoin", "--kernel", "tuned"):
            ratio = float(line["speed_up"])
            print(f"{line['point']}: the call takes {ratio:.2f} times the kernel's time")
        report_string_grouper(bench, options.names)
    print(f"The records are in {options.output}")


if __name__ == "__main__":
    main()
