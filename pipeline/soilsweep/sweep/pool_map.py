"""Mapping a task over items on this machine's cores, with dask, as a stream of results."""

import contextlib
import multiprocessing
import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from dask.local import get_async

from soilsweep.errors import UserError
from soilsweep.sweep.forking import can_fork
from soilsweep.sweep.pool import process_pool
from soilsweep.sweep.task_warnings import reported, with_warnings

Task = Callable[[Any], Any]

_GRAPH_SECONDS = 0.1  # workers wait for the slowest at the end of each graph
_FEWEST, _MOST = 2, 16  # tasks of a graph, for each worker
_INHERITED: list[Task] = []  # in a forked worker, its task


def map_in_pool(task: Task, items: Sequence[Any], cores: int, seconds: float) -> Iterator[Any]:
    """Run small graphs in turn, each while the caller uses the last. A task takes `seconds`."""
    size = cores * max(_FEWEST, int(_GRAPH_SECONDS / max(seconds, _GRAPH_SECONDS / _MOST)))
    workers = _forks if can_fork() else _threads
    with workers(task, cores) as (pool, call, receive), ThreadPoolExecutor(1) as scheduler:

        def run(start: int) -> Any:
            numbered = enumerate(items[start : start + size], start)
            graph = {("batch", number): (partial(call, item),) for number, item in numbered}
            return get_async(pool.submit, cores, graph, list(graph), chunksize=1)

        results: Any = ()
        for start in range(0, len(items), size):
            following = scheduler.submit(run, start)
            yield from map(receive, results)
            results = following.result()
        yield from map(receive, results)


@contextlib.contextmanager
def _threads(task: Task, cores: int) -> Iterator[tuple[Any, Task, Task]]:
    """Yield a pool, what it calls, and what turns the call's value into the task's result."""
    with ThreadPoolExecutor(cores) as pool:
        yield pool, task, lambda result: result


@contextlib.contextmanager
def _forks(task: Task, cores: int) -> Iterator[tuple[Any, Task, Task]]:
    """Do as `_threads`, with processes that inherit the task and its open cube."""
    with (
        tempfile.TemporaryDirectory(prefix="soilsweep-") as folder,
        process_pool(
            cores, multiprocessing.get_context("fork"), _INHERITED.append, task
        ) as options,
    ):
        try:
            options["pool"].submit(int).result()  # forks now, while no other thread is at work
            yield options["pool"], partial(_send, folder), _receive
        except BrokenExecutor:
            raise UserError("a worker was killed; if memory is short, give fewer --cores") from None


def _send(folder: str, item: Any) -> Path:
    """Leave the result in a file. The pool's pipe takes longer over a table than making it does."""
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        pickle.dump(with_warnings(_INHERITED[-1], item), file, protocol=5)
    return Path(file.name)


def _receive(path: Path) -> Any:
    with path.open("rb") as file:
        outcome = pickle.load(file)
    path.unlink()
    return reported(outcome)
