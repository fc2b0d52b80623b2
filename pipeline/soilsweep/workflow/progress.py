"""What a run shows: a bar fed by the blocks' receipts, wherever they are solved, and last lines."""

import contextlib
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from soilsweep.report.headline import HEADLINE, count_text, reasons_text
from soilsweep.report.index import INDEX, index_is_ours
from soilsweep.status import CAUSES
from soilsweep.study.source import modified_at
from soilsweep.sweep.files import read_json
from soilsweep.sweep.progress_bar import LOOK, QUIET_SECONDS
from soilsweep.sweep.swap import CUBE
from soilsweep.workflow.records import KEPT, Record
from soilsweep.workflow.studies import StudyJob


@contextlib.contextmanager
def showing_progress(jobs: Sequence[StudyJob]) -> Iterator[None]:
    """Follow one study at a time: cases of different studies take very different times."""

    def draw() -> None:
        while not ended.wait(QUIET_SECONDS):
            for job in jobs:
                if 0 < _solved(job) < sum(job.new):
                    _draw_bar(job, ended)

    ended, thread = threading.Event(), threading.Thread(target=draw, daemon=True)
    thread.start()
    yield
    ended.set()
    thread.join()


def _draw_bar(job: StudyJob, ended: threading.Event) -> None:
    from tqdm import tqdm

    # A log file gets a line now and then, not a stream of redrawings.
    pause = 0.1 if sys.__stderr__ and sys.__stderr__.isatty() else 1 + job.seconds / 100
    total = sum(job.new)
    pace = {"initial": _solved(job), "mininterval": pause, "file": sys.__stderr__}
    with tqdm(desc=job.plan.folder.name, total=total, **LOOK, **pace) as bar:
        while bar.n < total and not ended.wait(0.25):
            bar.update(max(0, (_solved(job) or total) - bar.n))  # publishing ends the receipts


def _solved(job: StudyJob) -> int:
    return sum(job.new[number] for number in job.plan.finished())


def _kept(job: StudyJob) -> int:
    """Return how many cases this run took from earlier ones."""
    counts = read_json(job.plan.folder / KEPT) if CUBE in job.outdated else None
    return int((counts or {}).get(job.plan.key, 0))


def print_outcome(jobs: Sequence[StudyJob], out: Path) -> bool:
    """Say where the results are, which cases have no answer, and what each report opens with.

    Return whether any study lacks an answer in every case.
    """
    codes, is_unanswered = {cause.name: code for code, cause in CAUSES.items()}, False
    reported = [Record(job.plan.folder, "report").is_current(job.plan.key) for job in jobs]
    for job, is_reported in zip(jobs, reported, strict=True):
        is_edited = any(modified_at(path) != time for path, time in job.modified.items())
        if (manifest := job.plan.manifest()) is None or is_edited:
            print(f"{job.plan.folder.name}: its results are not up to date; run it again")
            continue
        failed = {codes[name]: count for name, count in manifest.statuses.items() if name != "OK"}
        is_unanswered |= sum(failed.values()) == job.cases
        cases = count_text(job.cases, failed)
        print(f"{job.plan.folder.name}: {cases}, in {_short(job.plan.folder)}")
        if kept := _kept(job):
            print(f"  {kept:,} kept from earlier runs, {job.cases - kept:,} solved")
        print(reasons_text(failed), end="")
        if is_reported:
            print(_printable((job.plan.folder / HEADLINE).read_text(encoding="utf-8")), end="")
    if index_is_ours(out) and all(reported):
        print(f"Results are in {_short(out)}; open {_short(out / INDEX)}")
    return is_unanswered


def _printable(text: str) -> str:
    """Under plain Snakemake, a terminal that lacks ∞ would end the run in a traceback."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
