"""Blocks as dask tasks on a cluster: one that is running, or Slurm workers started for the job."""

import contextlib
import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from soilsweep.errors import UserError
from soilsweep.sweep.plan import Plan, read_plan
from soilsweep.sweep.provenance import solver_identity

Say = Callable[[str], None]

_CONNECT_SECONDS = 15
_IN_FLIGHT = 1_000  # dask's scheduler slows down past this many tasks
_CHECK_SECONDS = 2.0  # between looks at the workers


def connected(address: str) -> Any:
    """Return a client of a running scheduler."""
    from distributed import Client

    # dask would raise a TypeError, and leave a client that hangs when it is collected.
    if address.startswith("tls:") and not _has_certificate():
        raise UserError(
            f"{address} needs ca-file, client.cert and client.key under distributed.comm.tls "
            "in dask's configuration, each a readable file in PEM"
        )
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(f"no dask scheduler answers at {address} ({error})") from None


def _has_certificate() -> bool:
    from distributed import Security

    with contextlib.suppress(OSError):
        return Security().get_connection_args("client")["ssl_context"] is not None
    return False


def solve_on_cluster(plan_path: str, numbers: Sequence[int], address: str, say: Say) -> None:
    """Solve blocks on the workers of a running scheduler."""
    with connected(address) as client:
        _refuse_other_solvers(client, read_plan(plan_path))
        _solve(client, plan_path, numbers, say, f"waiting for workers to join {address}")


def solve_on_slurm(
    plan_path: str,
    numbers: Sequence[int],
    workers: int,
    megabytes: int,
    minutes: int,
    key: Path,
    say: Say,
) -> None:
    """Solve blocks on workers that dask-jobqueue starts, and replace any that die."""
    from distributed import Client

    from soilsweep.sweep.slurm_workers import SlurmWorkers, slurm_cluster

    with slurm_cluster(megabytes, minutes, key) as cluster:
        jobs = SlurmWorkers(cluster, min(workers, len(numbers)), read_plan(plan_path))
        with Client(cluster, set_as_default=False) as client:
            waiting = "waiting for workers, whose jobs are in Slurm's queue"
            _solve(client, plan_path, numbers, say, waiting, jobs.replace_ended)


def _refuse_other_solvers(client: Any, plan: Plan) -> None:
    """Check the workers that are there now. Each task checks again, for those that join later."""
    for worker, found in client.run(solver_identity, plan.study_text, on_error="return").items():
        if found != plan.solver:
            raise UserError(
                f"the worker {worker} has another version of the solver ({found}) than the run "
                f"({plan.solver}). Install the same version everywhere, and restart the workers"
            )


def _solve(
    client: Any,
    plan_path: str,
    numbers: Sequence[int],
    say: Say,
    waiting: str,
    maintain: Callable[[], None] = lambda: None,
) -> None:
    """Keep the scheduler supplied with blocks. Now and then, call `maintain` and count workers."""
    from distributed import as_completed

    from soilsweep.sweep.tasks import solve_block

    futures = (client.submit(solve_block, plan_path, number, pure=False) for number in numbers)
    checked, had_workers = time.monotonic(), True
    with explaining_failures(client, ". The finished blocks are kept"):
        running = as_completed(list(itertools.islice(futures, _IN_FLIGHT)), loop=client.loop)
        while not running.is_empty():
            for future in running.next_batch(block=False):
                future.result()
                future.release()
                running.update(list(itertools.islice(futures, 1)))
            if time.monotonic() > checked + _CHECK_SECONDS:
                maintain()
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    say(waiting)
                checked, had_workers = time.monotonic(), has_workers
            time.sleep(0.02)


@contextlib.contextmanager
def explaining_failures(client: Any, remark: str = "") -> Iterator[None]:
    """Word the loss of the workers or, with `remark`, of the scheduler."""
    from distributed import KilledWorker

    address = client.scheduler.address
    try:
        yield
    except KilledWorker:
        raise UserError("workers keep being killed; are they out of memory?") from None
    except Exception as error:
        if not _scheduler_answers(client):
            raise UserError(f"the dask scheduler at {address} has gone{remark}") from error
        raise


def _scheduler_answers(client: Any) -> bool:
    try:
        return client.status == "running" and client.nthreads(callback_timeout=5) is not None
    except Exception:  # which one depends on the moment at which it went
        return False
