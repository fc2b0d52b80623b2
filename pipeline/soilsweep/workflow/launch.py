"""`soilsweep run`: Snakemake in this process, and a few lines in place of its own account."""

import contextlib
import io
import os
import shutil
import subprocess
import sys
import threading
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

from soilsweep.errors import UserError
from soilsweep.report.index import index_is_fresh
from soilsweep.startup import interrupt_once
from soilsweep.workflow import SNAKEFILE, locks
from soilsweep.workflow.jobs import PREFIX
from soilsweep.workflow.names import WORK
from soilsweep.workflow.progress import print_outcome
from soilsweep.workflow.studies import read_studies

# Snakemake's own lock and records survive neither a kill nor a copy; ours stand in for them.
_ALWAYS = "--nolock --rerun-incomplete --keep-going --rerun-triggers mtime --workflow-profile none"
_NEARLY_FULL = 50 * 2**20
_GRACE_SECONDS = 20


def launch(
    paths: Sequence[str], out: Path, options: list[str], config: list[str], flags: list[str]
) -> int:
    """Run studies to their reports, and return the exit status. `flags` are the user's own."""
    jobs, out, began = read_studies(paths, out), out.absolute(), time.time()
    if not flags and index_is_fresh(out) and not any(job.outdated for job in jobs):
        print("Nothing to be done: all results are up to date.")
        return int(print_outcome(jobs, out))
    from soilsweep.workflow.forks import forking_jobs

    account, succeeded = io.StringIO(), False
    with forking_jobs(with_results="--until" not in flags) as to_be_forked:
        from snakemake.cli import args_to_api

        from soilsweep.workflow.run import Run

        # Snakemake also goes by dates, and after a copy might draw current figures again.
        Run.read_already = jobs if flags else [job for job in jobs if job.outdated] or jobs
        interrupted = interrupt_once(_stop_jobs)
        with contextlib.redirect_stderr(sys.stderr if flags else account), _working_in(out):
            arguments, parser = _arguments(out, options, config, flags)
            if arguments.executor in (None, "local"):
                os.environ.update(to_be_forked)
            with contextlib.suppress(KeyboardInterrupt):
                succeeded = args_to_api(arguments, parser)
    if interrupted.is_set():
        message = "\nInterrupted. The same command resumes, and keeps the finished blocks."
        print(message, file=sys.stderr)
        return 130
    said = _messages_since(began, out)
    if arguments.executor != "local":  # jobs on a cluster speak through their logs alone
        sys.stderr.writelines(said)
    if succeeded and (not flags or locks.HELD in os.environ):
        return int(print_outcome(jobs, out))
    if not succeeded:
        if not said and out.exists() and shutil.disk_usage(out).free < _NEARLY_FULL:
            print(f"{PREFIX}no space left on the disk of {out}", file=sys.stderr)
        elif not said:
            sys.stderr.writelines(account.getvalue().splitlines(True)[-60:])
        message = "the run failed. Published cubes are whole, and the same command resumes."
        print(PREFIX + message, file=sys.stderr)
    return int(not succeeded)


def _arguments(
    out: Path, options: list[str], config: list[str], flags: list[str]
) -> tuple[Namespace, ArgumentParser]:
    """Parse Snakemake's command line, and fill in what neither the user nor a profile has set."""
    from snakemake.cli import available_cpu_count, parse_args

    words = ["--snakefile", SNAKEFILE, *_ALWAYS.split(), "--directory", str(out), *options]
    with contextlib.redirect_stderr(io.StringIO()):  # a --config among the flags would drop these
        of_profile = parse_args(words)[1].config if "--profile" in options else None
    parser, given = parse_args([*words, *flags])
    given.config = [*(of_profile or []), *config, *(given.config or []), "out=."]
    if not (given.cores or given.jobs):
        given.cores = available_cpu_count()
    if given.executor == "slurm" and not _slurm_keeps_accounts():
        given.slurm_status_command = "squeue"
    # Snakemake works in `out`, but the user's paths start from the user's folder.
    paths = {target: Path(target).absolute() for target in given.targets}
    given.targets = [
        path.relative_to(out).as_posix() if out in path.parents else target
        for target, path in paths.items()
    ]
    if given.report:  # after the run, or there may be nothing to report
        given.report, given.report_after_run = Path(given.report).absolute(), True
    return given, parser


@contextlib.contextmanager
def _working_in(out: Path) -> Iterator[None]:
    """Make the results folder. If no job runs, as in a dry run, leave nothing behind."""
    new = [path for path in (out / ".snakemake", out, *out.parents) if not path.exists()]
    try:
        (out / ".snakemake").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"cannot write to {out}: {error.strerror}") from None
    try:
        with contextlib.chdir(Path.cwd()):
            yield
    finally:
        for thread in threading.enumerate():  # Python would wait a second for one of Snakemake's
            if isinstance(thread, threading.Timer):
                thread.cancel()
        if new and locks.HELD not in os.environ:
            shutil.rmtree(new[0], ignore_errors=True)
            with contextlib.suppress(OSError):
                for folder in new[1:]:
                    folder.rmdir()


def _slurm_keeps_accounts() -> bool:
    """Without them, the executor would wait for ever on sacct."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        words = ["sacct", "-n", "-X", "-S", "now"]
        return subprocess.run(words, capture_output=True, timeout=30).returncode == 0
    return False


def _stop_jobs() -> None:
    import psutil

    def send(method: str) -> None:
        for process in jobs:
            with contextlib.suppress(psutil.NoSuchProcess):
                getattr(process, method)()

    jobs = psutil.Process().children(recursive=True)
    send("terminate")
    threading.Timer(_GRACE_SECONDS, send, ["kill"]).start()


def _messages_since(began: float, out: Path) -> list[str]:
    logs = [log for log in (out / WORK).rglob("*.log") if log.stat().st_mtime >= began]
    lines = [line for log in logs for line in log.read_text("utf-8", "replace").splitlines(True)]
    return [line for line in dict.fromkeys(lines) if line.startswith(PREFIX)]
