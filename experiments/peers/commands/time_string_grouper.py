#!/usr/bin/env -S python3 -B
"""string_grouper on the ids of R, a JSONL file, with the sp_matmul_topn of the package `with`.

It leaves the matches in PACKAGE.csv.
"""

import importlib
import json
import os
from typing import Any
from unittest import mock

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import pandas  # noqa: E402
import string_grouper  # noqa: E402
from command import read_call, seconds_of, state  # noqa: E402

call = read_call()
names = pandas.Series([json.loads(line)["id"] for line in call.r.read_text().splitlines()])
function = importlib.import_module(call.keys["with"]).sp_matmul_topn
tables: list[Any] = []


def match() -> None:
    tables.append(
        string_grouper.match_strings(names, use_sp_matmul_rs=False, number_of_processes=1)
    )


with mock.patch("string_grouper.string_grouper.sp_matmul_topn", function):
    state(seconds_of(match))
matches = tables[0].set_index(["left_index", "right_index"]).similarity.sort_index()
matches.to_csv(f"{call.keys['with']}.csv")
