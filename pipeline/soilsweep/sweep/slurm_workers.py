"""dask workers as Slurm jobs, through dask-jobqueue."""

import contextlib
import shlex
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask
from dask_jobqueue.slurm import SLURMCluster, SLURMJob

from soilsweep.errors import UserError
from soilsweep.sweep.credentials import credentials
from soilsweep.sweep.plan import Plan

_QUEUE_SECONDS = 10.0  # between questions to Slurm, which are asked only while workers are missing
_FRUITLESS_ROUNDS = 3
_LOOPBACK = "127.0.0.1:0"


@contextlib.contextmanager
def slurm_cluster(megabytes: int, minutes: int, key: Path) -> Iterator[Any]:
    """Yield a cluster without workers. The site's settings come first, but cannot turn TLS off."""
    # Read without dask-jobqueue's defaults, or its walltime could not be told from the site's.
    given = dask.config.get("jobqueue.slurm", None, config=dask.config.collect()) or {}
    site = {name.replace("-", "_"): value for name, value in given.items()}
    options = dict(site.get("scheduler_options") or {})
    if not (site.get("interface") or {"host", "interface"} & set(options)):
        options["host"] = socket.gethostname()
    pages: dict[str, Any] = {}
    if "dashboard_address" not in options:  # dask always opens this port, but need serve nothing
        options |= {"dashboard": False, "dashboard_address": _LOOPBACK}
        pages["distributed.scheduler.http.routes"] = []
    words = ["--no-dashboard", "--dashboard-address", _LOOPBACK]
    words += site.get("worker_extra_args") or site.get("extra") or []
    words += [f"--tls-{kind}={shlex.quote(str(key))}" for kind in ("ca-file", "cert", "key")]
    cores = site.get("cores") or 1
    with (
        credentials(key) as security,
        dask.config.set(pages),
        SLURMCluster(
            job_cls=_Job,  # type: ignore[arg-type]
            cores=cores,
            processes=cores,
            memory=site.get("memory") or f"{megabytes * cores}MB",
            walltime=site.get("walltime") or str(minutes),
            python=site.get("python") or shlex.quote(sys.executable),
            worker_extra_args=words,
            security=security,
            scheduler_options=options | {"protocol": "tls://", "security": security},
        ) as cluster,
    ):
        yield cluster


class _Job(SLURMJob):
    """dask-jobqueue would put the key's path in the job's script unquoted, so it is not told."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options | {"security": None})  # type: ignore[no-untyped-call]


class SlurmWorkers:
    """Keeps `count` jobs in the queue. dask replaces no job that holds several workers."""

    def __init__(self, cluster: Any, count: int, plan: Plan) -> None:
        self.cluster, self.count, self.plan = cluster, count, plan
        self.asked, self.finished, self.fruitless = 0.0, 0, 0
        cluster.scale(jobs=count)

    def replace_ended(self) -> None:
        cluster = self.cluster
        complete = len(cluster.scheduler.workers) >= len(cluster.plan)
        if complete or time.monotonic() < self.asked + _QUEUE_SECONDS:
            return
        self.asked = time.monotonic()
        submitted = {name: job.job_id for name, job in list(cluster.workers.items()) if job.job_id}
        queue = subprocess.run(["squeue", "--me", "-h", "-o", "%i"], capture_output=True, text=True)
        ended = [name for name, number in submitted.items() if number not in queue.stdout.split()]
        if queue.returncode == 0 and ended:
            self._require_progress(len(ended))
            cluster.sync(cluster.scale_down, ended)
        cluster.scale(jobs=self.count)

    def _require_progress(self, ended: int) -> None:
        finished = len(self.plan.finished())
        self.fruitless = ended if finished > self.finished else self.fruitless + ended
        self.finished = finished
        if self.fruitless > _FRUITLESS_ROUNDS * self.count:
            raise UserError("Slurm's workers keep ending without a result; see their slurm-*.out")
