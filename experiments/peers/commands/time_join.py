#!/usr/bin/env -S python3 -B
"""The whole of `knnjoin join`: search_s is its kernel's time, and build_s is all the rest.

With answers=keep, each run leaves its output in a new file DATASET-*.tsv.
"""

import json
import os
import subprocess
from pathlib import Path

from command import read_call, seconds_of, state

call = read_call()
keep = call.keys.get("answers") == "keep"
answers = f"{call.keys['dataset']}-{os.getpid()}.tsv" if keep else os.devnull
record = Path("join.json")
words = ["knnjoin", "join", str(call.r), str(call.s), "-k", call.k, "--threads", call.threads]
words += [f"--{key}={call.keys[key]}" for key in ("buffer", "metric") if key in call.keys]
words += ["--temp-dir", ".", "--events", "none", "--stats", str(record), "-o", answers]
whole_s = seconds_of(lambda: subprocess.run(words, check=True))
kernel_s = json.loads(record.read_text())["kernel_wall_s"]
state(kernel_s, whole_s - kernel_s)
