"""One run of a study at a time. The system drops these locks when their holder dies."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from soilsweep.errors import UserError
from soilsweep.workflow.records import MADE

HELD = "SOILSWEEP_LOCKED"  # in the environment of jobs whose run holds its locks
_EXIT_SECONDS = 1.0  # for the processes of a run that was just killed to go


@contextlib.contextmanager
def run_lock(folder: Path) -> Iterator[None]:
    """Lock a study's folder, unless another run has it, or a job that has outlived its run."""
    with contextlib.ExitStack() as held:
        try:
            held.enter_context(FileLock(folder / MADE / "run.lock", _EXIT_SECONDS))
            for path in (folder / MADE).glob("job-*.lock"):
                with FileLock(path, _EXIT_SECONDS):
                    pass
                path.unlink(missing_ok=True)
        except Timeout:
            message = f"another run is already writing {folder}; wait for it, or stop it"
            raise UserError(message) from None
        yield


@contextlib.contextmanager
def job_lock(folder: Path) -> Iterator[None]:
    """Mark a job as running. Each has its own file, as not every system has shared locks."""
    path = folder / MADE / f"job-{os.urandom(6).hex()}.lock"
    with FileLock(path):
        yield
    path.unlink(missing_ok=True)
