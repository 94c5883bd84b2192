"""The rows of a file."""

import ctypes
import os
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._library import FileRows, Handle, copy_array, library, path_bytes
from ._waiting import run_watched


class Rows(NamedTuple):
    """What `read` returns."""

    matrix: sparse.csr_array
    """float32, with a row for each spectrum, peptide or row of the file."""
    names: list[str]
    """Each row's title or scan number; empty for none."""
    precursors: NDArray[np.float64]
    """Each row's precursor m/z, or a peptide's neutral mass; NaN for none."""


def _take(found: FileRows) -> Rows:
    starts = copy_array(found.starts, found.rows + 1, np.int64) if found.rows else np.zeros(1, int)
    entries = int(starts[-1])
    arrays = (
        copy_array(found.weights, entries, np.float32),
        copy_array(found.dims, entries, np.int32),
        starts.astype(np.int32) if entries < 2**31 else starts,
    )
    names = ctypes.string_at(found.names, found.name_bytes).decode(errors="replace")
    return Rows(
        sparse.csr_array(arrays, shape=(found.rows, found.columns)),
        names.split("\0")[:-1],
        copy_array(found.precursors, found.rows, np.float64),
    )


def read(path: str | os.PathLike[str], **options: Any) -> Rows:
    """Reads a file or folder in any format that `knnjoin convert` does.

    The options are those of that command, with `_` for `-`: `read("a.mgf", bin_width=0.01,
    sqrt=True)`. Spectra have as many columns as their highest peak needs.
    """
    handle = Handle(options)
    encoded = path_bytes(path)

    def work() -> Rows:
        found = FileRows()
        try:
            handle.check(library.knnjoin_read(handle.pointer, encoded, found))
            return _take(found)
        finally:
            library.knnjoin_rows_release(found)

    return run_watched(work, handle, None)
