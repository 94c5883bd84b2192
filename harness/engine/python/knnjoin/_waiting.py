"""Runs a long call on another thread, so that the caller can hear signals and show progress."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from ._library import Handle, library

Progress = Callable[[float], object]
_Result = TypeVar("_Result")

_POLL_SECONDS = 0.1
_STOPPING_SECONDS = 0.5


def run_watched(work: Callable[[], _Result], handle: Handle, progress: Progress | None) -> _Result:
    """After an exception here, a kernel that does not stop in time ends its block unheard. `work`
    must therefore hold all that the library reads and writes."""
    outcome: Future[_Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as failure:
            outcome.set_exception(failure)

    worker = threading.Thread(target=run, name="knnjoin", daemon=True)
    worker.start()
    done = 0.0
    try:
        while not wait([outcome], _POLL_SECONDS).done:
            if progress:
                done = max(done, min(library.knnjoin_progress(handle.pointer), 0.99))
                progress(done)
    except BaseException:
        library.knnjoin_stop(handle.pointer)
        worker.join(_STOPPING_SECONDS)
        raise
    worker.join()
    result = outcome.result()
    if progress:
        progress(1.0)
    return result
