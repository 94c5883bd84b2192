#!/usr/bin/env -S python3 -B
"""Reads R with pyteomics, and leaves its rows and their sum in pyteomics.json.

Only the loop over the spectra is timed, without an index or charges.
"""

import json
from pathlib import Path
from typing import Any

from command import read_call, seconds_of, state
from pyteomics import mgf, ms2

path = read_call().r
module = ms2 if path.suffix.lower() == ".ms2" else mgf
arrays: list[Any] = []


def read() -> None:
    with module.read(str(path), use_index=False, convert_arrays=1, read_charges=False) as spectra:
        arrays.extend(spectrum["intensity array"] for spectrum in spectra)


state(seconds_of(read))
total = sum(float(array[array > 0].sum()) for array in arrays)
Path("pyteomics.json").write_text(json.dumps({"rows": len(arrays), "weight_sum": total}))
