"""Saving many figures. Drawing them takes longer than making them, and can use several cores."""

import multiprocessing
from collections.abc import Iterable
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from soilsweep.errors import UserError
from soilsweep.report import style
from soilsweep.sweep.forking import can_fork


def save_all(figures: Iterable[tuple[Figure, Path]], cores: int) -> None:
    """Draw each figure in a fork, since it may not pickle, while this process makes the next."""
    running: dict[Any, tuple[Any, Figure, Path]] = {}

    def leave_running(most: int) -> None:
        while len(running) > most:
            process, figure, path = running.pop(wait(running)[0])
            process.join()
            if process.exitcode < 0:
                raise UserError(f"drawing {path.name} was killed; is the machine out of memory?")
            if process.exitcode:  # again here, where an error reaches the user
                _save(figure, path)

    try:
        for figure, path in figures:
            leave_running(cores - 1)
            if cores == 1 or not can_fork():  # making any figure may have started a thread
                _save(figure, path)
                continue
            fork = multiprocessing.get_context("fork").Process(target=_try, args=[figure, path])
            fork.start()
            running[fork.sentinel] = fork, figure, path
        leave_running(0)
    finally:
        for process, *_ in running.values():
            process.kill()
            process.join()


def _try(figure: Figure, path: Path) -> None:
    try:
        _save(figure, path)
    except (Exception, KeyboardInterrupt):
        raise SystemExit(1) from None


def _save(figure: Figure, path: Path) -> None:
    """Fix the layout first, or matplotlib would draw the whole figure twice."""
    if engine := figure.get_layout_engine():
        FigureCanvasAgg(figure)
        figure.set_dpi(style.DPI)
        with style.rendering():
            engine.execute(figure)
        figure.set_layout_engine(None)
    style.save(figure, path)
