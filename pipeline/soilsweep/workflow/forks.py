"""Jobs of a local run, forked from one process that imports the libraries for all of them.

It imports while Snakemake is loading. The rules then run `forked`, which asks it for each job.
It reads no study, so it can fork even if the run cannot, and has started it as a new Python.
"""

import contextlib
import gc
import json
import multiprocessing
import os
import signal
import socket
import sys
from collections.abc import Iterator
from importlib import import_module
from multiprocessing.connection import wait
from pathlib import Path

from threadpoolctl import threadpool_limits

from soilsweep.startup import one_thread_each
from soilsweep.sweep.forking import process_context, system_forks
from soilsweep.workflow import jobs
from soilsweep.workflow.forked import SERVER, address, is_same_user

# In the order in which jobs need them, and in small steps, as a job may be waiting.
_FOR_THE_CUBE = ("soilsweep.sweep.store", "soilsweep.sweep.tasks", "scipy.linalg")
_FOR_THE_RESULTS = (
    "pandas",
    "xarray",
    "matplotlib.figure",
    "soilsweep.report.figures",
    "dask.array",  # xarray looks for this and for pint
    "pint",
    "scipy.optimize",
    "soilsweep.analysis.summary",
    "soilsweep.report.page",
)


@contextlib.contextmanager
def forking_jobs(with_results: bool) -> Iterator[dict[str, str]]:
    """Yield what jobs need in their environment to be forked: nothing, where there is no fork."""
    if not system_forks():
        yield {}
        return
    name = f"soilsweep-{os.urandom(16).hex()}"
    modules = [*_FOR_THE_CUBE, *(_FOR_THE_RESULTS if with_results else ())]
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address(name))
        listener.listen()
        server = process_context().Process(target=_serve, args=[listener, modules])
        server.start()
    try:
        yield {SERVER: name}
    finally:
        os.environ.pop(SERVER, None)
        server.kill()
        server.join()


def _serve(listener: socket.socket, modules: list[str]) -> None:
    """Fork a job for each request and import in between, until the run has gone."""
    for number in (signal.SIGINT, signal.SIGTERM):  # the run finds its jobs through this process
        signal.signal(number, signal.SIG_IGN)
    multiprocessing.set_start_method("fork", force=True)  # however this process was started
    one_thread_each()
    threadpool_limits(1)  # NumPy is loaded already
    run = multiprocessing.parent_process()
    assert run is not None
    with listener:
        while run.sentinel not in (asked := wait([listener, run.sentinel], 0 if modules else None)):
            if asked:
                _fork(listener)
            else:
                with contextlib.suppress(Exception):  # the job that needs it will say so
                    import_module(modules.pop(0))


def _fork(listener: socket.socket) -> None:
    with listener.accept()[0] as asker:
        if is_same_user(asker):
            gc.freeze()  # or the job's collector would copy every page
            process_context().Process(target=_job, args=[listener, asker]).start()


def _job(listener: socket.socket, asker: socket.socket) -> None:
    """Run a job as if the asker had started it, and send back its exit status."""
    listener.close()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    with asker.makefile("rb") as stream:
        words, folder, environment = json.loads(stream.readline())
    os.chdir(folder)
    os.environ.update(environment)
    with contextlib.suppress(OSError):  # what `top` shows
        Path("/proc/self/comm").write_text(words[2], encoding="ascii")
    _terminate_with(asker)
    status = jobs.main(*words)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.stdout.flush()
    with contextlib.suppress(OSError):
        asker.sendall(bytes([status]))


def _terminate_with(asker: socket.socket) -> None:
    """Have the system terminate this process when the asker hangs up or is killed."""
    import fcntl

    fcntl.fcntl(asker, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(asker, fcntl.F_SETSIG, signal.SIGTERM)
    fcntl.fcntl(asker, fcntl.F_SETFL, os.O_ASYNC)
    if wait([asker], 0):  # it has already
        signal.raise_signal(signal.SIGTERM)
