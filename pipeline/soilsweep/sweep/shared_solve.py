"""Solving in memory on several cores: dask tasks that send their blocks back."""

from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool
from typing import Any

import dask.multiprocessing

from soilsweep.errors import UserError
from soilsweep.grounds import GROUNDS
from soilsweep.study.evaluate import evaluate
from soilsweep.study.review import review
from soilsweep.study.solving import Block
from soilsweep.study.study import Study
from soilsweep.sweep.blocks import Blocks
from soilsweep.sweep.forking import process_context
from soilsweep.sweep.pool import process_pool
from soilsweep.sweep.tasks import BATCH, prepare_process

_work: tuple[Study, Blocks]  # of a worker process


def solve_on_cores(
    study: Study, blocks: Blocks, take: Callable[[int, Block], None], cores: int
) -> None:
    """Give `take` each block with its number, in the order that they are finished."""

    def finished(key: tuple[str, int], block: Block, *_: Any) -> None:
        take(key[1], block)
        block.clear()  # dask holds every result until its graph ends

    workers = min(cores, len(blocks))
    callbacks = [(None, None, None, finished, None)]
    try:
        with process_pool(workers, process_context(), _receive, study, blocks) as options:
            for start in range(0, len(blocks), BATCH):
                graph = {("block", n): (_solve, n) for n in range(len(blocks))[start:][:BATCH]}
                dask.multiprocessing.get(graph, list(graph), callbacks=callbacks, **options)
    except BrokenProcessPool:
        raise UserError("a worker has died; is the machine out of memory?") from None


def _receive(study: Study, blocks: Blocks) -> None:
    global _work
    _work = study, blocks
    prepare_process()
    if any(ground.part.name not in GROUNDS for ground in study.grounds.values()):
        review(study, study.source)  # a plug-in may prepare itself in `check`


def _solve(number: int) -> Block:
    study, blocks = _work
    return evaluate(study, blocks.region(number))
