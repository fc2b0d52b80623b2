"""What each rule runs: `jobs OUTPUT LOG RULE WORD…`. Imports are late, to keep small jobs quick."""

import contextlib
import os
import shutil
import sys
import traceback
from collections.abc import Callable
from pathlib import Path

from soilsweep.errors import UserError
from soilsweep.report.index import INDEX, write_index
from soilsweep.startup import collect_less, interrupt_once, one_thread_each
from soilsweep.sweep.files import write_json
from soilsweep.sweep.manifest import refuse_foreign_cube, require_manifest
from soilsweep.sweep.plan import Plan, read_plan
from soilsweep.sweep.publish import publish, seal
from soilsweep.sweep.swap import CUBE, finish_swap
from soilsweep.workflow import locks
from soilsweep.workflow.names import name_of
from soilsweep.workflow.records import CUBE_DONE, KEPT, MADE, OUTPUTS, Record

PREFIX = "soilsweep: "  # starts each line that is meant for the user


def plan_job(folder: Path, output: Path, source: str, cases: str) -> None:
    from soilsweep.study.input_warnings import input_warnings
    from soilsweep.sweep.store import lay_out
    from soilsweep.workflow.studies import read_source

    _, study = read_source(Path(source))
    plan = Plan.of(study, input_warnings(study), folder)
    if plan.key != output.parent.name:
        raise UserError("the study or the solver has changed since this run began; run it again")
    finish_swap(folder)
    # A whole cube is solved again only if the user forces that, not because cube.done is lost.
    afresh = cases == "all"
    if (
        afresh
        or plan.is_named_in(folder / CUBE_DONE)
        or plan.draft.exists()
        or not plan.is_published()
    ):
        lay_out(plan, afresh)
    plan.write(output)


def solve_job(folder: Path, output: Path, path: str, *words: str) -> None:
    from soilsweep.sweep import cluster, tasks
    from soilsweep.sweep.earlier import dealt

    path, scheduler = os.path.abspath(path), words[2]  # noqa: PTH100
    shard, shards, workers, megabytes, minutes = map(int, words[:2] + words[3:])
    plan = read_plan(path)
    numbers = sorted(set(dealt(plan)[shard::shards]) - plan.finished())
    if not numbers or not plan.draft.exists():
        return
    if scheduler == "local":
        tasks.solve_locally(path, numbers, workers)
    elif scheduler == "slurm":
        key = output.absolute().with_suffix(".pem")
        cluster.solve_on_slurm(path, numbers, workers, megabytes, minutes, key, say)
    else:
        cluster.solve_on_cluster(path, numbers, scheduler, say)


def publish_job(folder: Path, output: Path, path: str) -> None:
    plan = read_plan(path)
    if plan.draft.exists() or plan.manifest() is None:
        refuse_foreign_cube(plan.cube)
        write_json(folder / KEPT, {plan.key: seal(plan)})
        for rule in OUTPUTS:  # they describe the cube that is about to go
            Record(folder, rule).replace(say)
        if (folder.parent / INDEX).exists():  # and so does its line there
            write_index(folder.parent, say)
        publish(plan)
    (folder / CUBE_DONE).write_text(plan.key, encoding="ascii")


def result_job(folder: Path, rule: str, threads: str = "1", scheduler: str = "local") -> None:
    """Make the summary, the figures or the report aside, and move them into place."""
    from soilsweep.sweep.workers import Workers

    workers = Workers(int(threads), None if scheduler in ("local", "slurm") else scheduler, say)
    cube, new = folder / CUBE, folder / MADE / rule
    shutil.rmtree(new, ignore_errors=True)  # left by a kill
    new.mkdir()
    if rule == "summarise":
        from soilsweep.analysis.summary import write_summary

        write_summary(cube, new, workers)
    elif rule == "plot":
        from soilsweep.report.figures import write_figures

        write_figures(cube, new, workers)
    else:
        from soilsweep.report.page import write_report

        write_report(cube, new, list(Record(folder, "plot").digests()), workers)
    Record(folder, rule).replace(say, new, require_manifest(cube).key)
    shutil.rmtree(new)


def say(message: str) -> None:
    """Tell the user, and the log."""
    for stream in (sys.__stderr__, sys.stderr):
        with contextlib.suppress(OSError):  # the disk may be full
            print(PREFIX + message, file=stream, flush=True)


def run_job(output: Path, rule: str, *words: str) -> None:
    if rule == "index":
        return write_index(output.parent, say)
    if rule == "audit":
        from soilsweep.audit import write_audit

        return print(*write_audit(output.parent), sep="\n")
    if rule in ("plan", "solve"):  # OUT/.soilsweep/STUDY/KEY/…
        folder = output.absolute().parents[3] / name_of(output.parts[-3])
    else:
        folder = output.absolute().parents[1] / name_of(output.parts[-2])
    if rule in ("plan", "publish") and locks.HELD not in os.environ:
        with locks.run_lock(folder):  # a module's `onstart` has not been called
            pass
    try:
        with locks.job_lock(folder):
            if rule in OUTPUTS:
                result_job(folder, rule, *words)
            else:
                _CUBE_JOBS[rule](folder, output, *words)
    except (UserError, OSError) as error:
        # dask appends a worker's traceback to the message.
        raise UserError(f"{folder.name}: {str(error).splitlines()[0]}") from error
    if not output.exists():  # it only stands for the result
        output.mkdir() if rule == "plot" else output.touch()
    return None


_CUBE_JOBS: dict[str, Callable[..., None]] = {
    "plan": plan_job,
    "solve": solve_job,
    "publish": publish_job,
}


def main(output: str, log: str, *words: str) -> int:
    collect_less()
    interrupt_once()
    # Snakemake sets these to the job's threads, but each of the job's workers needs just one.
    one_thread_each()
    try:
        sys.stderr = Path(log).open("w", 1, "utf-8", "backslashreplace")  # noqa: SIM115
        run_job(Path(output), *words)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        expected = isinstance(error, UserError | OSError)
        say(str(error) if expected else f"{error!r}; see {Path(log).absolute()}")
        with contextlib.suppress(OSError):
            traceback.print_exc()
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
