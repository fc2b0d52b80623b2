"""When this process may fork, and how it starts another when it may not.

A fork is spared its imports. But it has none of the other threads, and would wait for ever for
their work or their locks. Every process that soilsweep starts is therefore decided here.
"""

import multiprocessing
import os
import re
import signal
import sys
import threading
import warnings
from multiprocessing.context import SpawnContext, SpawnProcess
from pathlib import Path
from types import ModuleType
from typing import Any

from soilsweep.grounds import plugins

# Our libraries' threads that no fork misses: zarr's with its executors, tqdm's and pyarrow's.
_HARMLESS = re.compile(r"zarr_io|(asyncio|zarr_pool)_\d+|tqdm_monitor|jemalloc_bg_thd")
_STARTING = threading.Lock()


def process_context() -> Any:
    """Return multiprocessing's context for processes that are about to start."""
    return multiprocessing.get_context("fork") if can_fork() else NewPython()


def system_forks() -> bool:
    chosen = multiprocessing.get_start_method(allow_none=True)
    return sys.platform == "linux" and chosen in (None, "fork")


def can_fork() -> bool:
    """Return whether a fork is safe at this moment."""
    # A plug-in may also hold locks and open files, which cannot be seen from here.
    if not system_forks() or plugins.load.cache_info().misses:
        return False
    others = set(threading.enumerate()) - {threading.current_thread()}
    if not all(_HARMLESS.fullmatch(thread.name) for thread in others):
        return False
    try:
        if _has_native_threads():
            _stop_blas_threads()
        return not _has_native_threads()
    except OSError:  # there is no /proc, or a thread has just ended
        return False


def _has_native_threads() -> bool:
    """Return whether there are threads that Python does not know, other than harmless ones."""
    known = {str(thread.native_id) for thread in threading.enumerate()}
    native = [task for task in Path("/proc/self/task").iterdir() if task.name not in known]
    names = [(task / "comm").read_text("ascii", "replace").strip() for task in native]
    return not all(map(_HARMLESS.fullmatch, names))


def _stop_blas_threads() -> None:
    """OpenBLAS's have no name to tell them by, but it ends them before any fork, even this one."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about threads
        if (child := os.fork()) == 0:
            os._exit(0)
    os.kill(child, signal.SIGKILL)  # it may be stuck in a library's handler of forks
    os.waitpid(child, 0)


class _WithoutScript(SpawnProcess):
    def start(self) -> None:
        """Hide the user's script, or the new Python would run it again."""
        with _STARTING:
            script, chosen = sys.modules["__main__"], multiprocessing.get_start_method(True)
            sys.modules["__main__"] = ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = script
                multiprocessing.set_start_method(chosen, force=True)  # starting has fixed it


class NewPython(SpawnContext):
    Process = _WithoutScript
