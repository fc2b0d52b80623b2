"""A pool of worker processes for dask, which end when their parent does."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from soilsweep.sweep.forking import NewPython


@contextlib.contextmanager
def process_pool(workers: int, context: Any, *first_call: Any) -> Iterator[dict[str, Any]]:
    """Yield dask's options for a pool. Each worker first makes a call: a function and arguments."""
    if isinstance(context, NewPython):  # or each would be started after the last one's imports
        first_call = (_call_pickled, pickle.dumps(first_call))
    with ProcessPoolExecutor(workers, context, _start_worker, first_call) as pool:
        yield {"pool": pool, "chunksize": 1}


def _start_worker(function: Any, *arguments: Any) -> None:
    _exit_with_parent()
    function(*arguments)


def _call_pickled(call: bytes) -> None:
    function, *arguments = pickle.loads(call)
    function(*arguments)


def _exit_with_parent() -> None:
    """End this worker when its job ends, however that happens."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
