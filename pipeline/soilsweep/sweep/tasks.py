"""Blocks as dask tasks, on this machine's cores. A task gets a number, and writes its chunks."""

import contextlib
import ctypes
import gc
import platform
from collections.abc import Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from typing import Any

import dask.local
import dask.multiprocessing
from threadpoolctl import threadpool_limits

from soilsweep.errors import UserError
from soilsweep.sweep.blocks import Blocks
from soilsweep.sweep.chunks import write_block
from soilsweep.sweep.earlier import offered
from soilsweep.sweep.forking import process_context
from soilsweep.sweep.keeping import keep_or_solve
from soilsweep.sweep.plan import read_plan
from soilsweep.sweep.pool import process_pool

BATCH = 1_000  # dask's graphs slow down past this many tasks
_FRUITLESS_RESTARTS = 3
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def solve_block(plan_path: str, number: int) -> int:
    """Solve one block, write it, and return its number as the receipt."""
    plan = read_plan(plan_path)
    plan.require_same_solver()
    prepare_process()
    region = Blocks.of(plan.study).region(number)
    write_block(plan, number, *keep_or_solve(plan.study, region, offered(plan)))
    return number


def solve_locally(plan_path: str, numbers: Sequence[int], cores: int) -> None:
    """Solve blocks in worker processes, and start these again if one is killed."""
    plan, restarts = read_plan(plan_path), 0
    while remaining := sorted(set(numbers) - plan.finished()):
        try:
            _solve_once(plan_path, remaining, min(cores, len(remaining)))
        except BrokenProcessPool:
            restarts = 0 if plan.finished() & set(remaining) else restarts + 1
            if restarts > _FRUITLESS_RESTARTS:
                raise UserError(
                    "workers keep being killed; is the machine out of memory?"
                ) from None


def _solve_once(plan_path: str, numbers: Sequence[int], workers: int) -> None:
    with _scheduler(workers, plan_path) as (get, options):
        for start in range(0, len(numbers), BATCH):
            graph = {
                ("block", n): (solve_block, plan_path, n) for n in numbers[start : start + BATCH]
            }
            get(graph, list(graph), **options)


@contextlib.contextmanager
def _scheduler(workers: int, plan_path: str) -> Iterator[tuple[Any, dict[str, Any]]]:
    if workers == 1:
        yield dask.local.get_sync, {}
        return
    # Forked workers inherit the imports and the loaded study, which would take each a second.
    assert read_plan(plan_path).study is not None
    offered(read_plan(plan_path))
    gc.freeze()
    with process_pool(workers, process_context(), prepare_process) as options:
        yield dask.multiprocessing.get, options


@cache
def prepare_process() -> None:
    # Blocks are the unit of parallel work, and threads would change the order of sums.
    threadpool_limits(1)
    # glibc otherwise hands each block's arrays back to the system, and faults them in again.
    if platform.libc_ver()[0] == "glibc":
        glibc = ctypes.CDLL("libc.so.6")
        glibc.mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        glibc.mallopt(_M_TRIM_THRESHOLD, 256 * 2**20)
