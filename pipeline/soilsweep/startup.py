"""For processes that import much and live briefly."""

import atexit
import gc
import os
import signal
import threading
from collections.abc import Callable


def collect_less() -> None:
    """Spare the garbage collector its walks over the libraries, at import and at exit."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def one_thread_each() -> None:
    """Give one thread to each numerical library that is loaded from now on."""
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"


def interrupt_once(first: Callable[[], None] | None = None) -> threading.Event:
    """Make Ctrl-C or a request to terminate call `first` and raise `KeyboardInterrupt`.

    Later ones are ignored, so that cleaning up can finish. The event tells whether one has come.
    """
    interrupted = threading.Event()

    def handle(*_: object) -> None:
        if not interrupted.is_set():
            interrupted.set()
            if first is not None:
                first()
            raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
    return interrupted
