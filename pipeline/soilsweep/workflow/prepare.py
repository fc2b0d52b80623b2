"""Before Snakemake starts: validate every study, lock it, and find out what is really up to date.

Freshness is read from the results themselves, by hashes and checksums. Snakemake's receipts are
then made to agree, so neither their dates nor `.snakemake/` can pass a stale result as fresh.
"""

import json
import math
import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from soilsweep.errors import UserError
from soilsweep.report.index import index_is_fresh
from soilsweep.study.input_warnings import input_warnings
from soilsweep.study.load import load_study
from soilsweep.study.study import Study
from soilsweep.study.variables import bytes_per_case
from soilsweep.sweep.blocks import Blocks
from soilsweep.sweep.manifest import Manifest, cube_attributes_at
from soilsweep.sweep.plan import BUILDING, Plan
from soilsweep.sweep.provenance import short_hash, solver_identity, study_text
from soilsweep.sweep.swap import CUBE, find_cube, finish_swap
from soilsweep.workflow import locks
from soilsweep.workflow.ledger import STAGES, Ledger, refuse_foreign_cube
from soilsweep.workflow.tickets import WORK, Ticket


@dataclass
class Prepared:
    out: Path
    tickets: list[Ticket] = field(default_factory=list)
    locks: list[IO[bytes]] = field(default_factory=list)  # held until this object goes
    up_to_date: bool = True

    @property
    def id(self) -> str:
        """Names this set of studies, so that runs of other sets keep out of its way."""
        return short_hash(" ".join(f"{ticket.id}/{ticket.key}" for ticket in self.tickets))


def prepare(paths: Sequence[str | Path], out: Path) -> Prepared:
    """Return the tickets of studies or cubes, having changed nothing if any is mistaken."""
    studies = _load_all(paths)
    prepared = Prepared(out.absolute())
    try:
        plans = [
            Plan(prepared.out / name, study_text(s.resolved), solver_identity(), warnings)
            for name, (s, warnings) in studies.items()
        ]
        prepared.tickets = list(map(_ticket, studies, plans, (s for s, _ in studies.values())))
        _require_room(plans, prepared.tickets, prepared.out)
        for plan, ticket in zip(plans, prepared.tickets, strict=True):
            prepared.locks.append(locks.claim(plan.folder))
            prepared.up_to_date &= _reconcile(plan, ticket.work(prepared.out))
        prepared.up_to_date &= index_is_fresh(prepared.out)
        if not prepared.up_to_date:
            (prepared.out / WORK / f"index-{prepared.id}.done").unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"cannot write to {error.filename or out}: {error.strerror}") from None
    return prepared


def _load_all(paths: Sequence[str | Path]) -> dict[str, tuple[Study, tuple[str, ...]]]:
    """Return each study by its name, with the warnings that its cube is to keep."""
    studies: dict[str, tuple[Study, tuple[str, ...]]] = {}
    for path in map(Path, paths):
        cube = find_cube(path)
        name, study = _from_cube(cube) if cube.is_dir() else (path.stem, load_study(path))
        if name.casefold() in (WORK, ".", "..", "", "index.html", *map(str.casefold, studies)):
            raise UserError(f"{path}: its results would share the folder {name!r}; rename the file")
        warnings = input_warnings(study)
        for warning in warnings:
            print(f"warning: {warning}", file=sys.stderr)
        studies[name] = study, study.source.without_places(warnings)
    return studies


def _from_cube(cube: Path) -> tuple[str, Study]:
    attributes = cube_attributes_at(cube)
    if attributes is None:
        raise UserError(f"{cube}: this is neither a study file nor a cube with its study intact")
    if short_hash(attributes["study"]) != attributes.get("study_hash"):
        raise UserError(f"{cube}: the study in this cube fails its checksum; run the study file")
    cube = cube.resolve()
    study = load_study(json.loads(attributes["study"]))
    if "warnings" in attributes:  # some came from files that the cube has no more
        study.source.warnings[:] = json.loads(attributes["warnings"])
    return cube.parent.name if cube.name == CUBE else cube.stem, study


def _ticket(name: str, plan: Plan, study: Study) -> Ticket:
    blocks = Blocks.of(study)
    block_bytes = math.prod(blocks.chunk) * bytes_per_case(study)
    seconds = study.cases * study.seconds_per_case
    return Ticket(name, str(plan.folder), plan.key, study.cases, len(blocks), block_bytes, seconds)


def _require_room(plans: list[Plan], tickets: list[Ticket], out: Path) -> None:
    needed = sum(
        (ticket.blocks - len(plan.finished())) * ticket.block_bytes
        for plan, ticket in zip(plans, tickets, strict=True)
        if Manifest.of(plan.cube, plan.key) is None
    )
    free = shutil.disk_usage(next(path for path in (out, *out.parents) if path.exists())).free
    if needed > free:
        raise UserError(
            f"not enough disk space: the results need {needed / 1e6:,.0f} MB, and {out} has "
            f"{free / 1e6:,.0f} MB free. Sweep fewer cases or stations, or choose another --out"
        )


def _reconcile(plan: Plan, work: Path) -> bool:
    """Make the receipts tell the truth, and return whether there is nothing to do."""
    finish_swap(plan.folder)
    manifest = Manifest.of(plan.cube, plan.key)
    fresh = manifest is not None and not any(manifest.faults(plan.cube))
    ledgers = [Ledger(plan.folder, stage) for stage in STAGES]
    for ledger in ledgers:
        ledger.refuse_strangers()
    if not fresh:
        refuse_foreign_cube(plan.cube)
    keep = () if fresh else (plan.site,)
    for old in [*work.parent.glob("*"), *(plan.folder / BUILDING).glob("*")]:
        if old not in (work, *keep):
            shutil.rmtree(old)
    work.mkdir(parents=True, exist_ok=True)
    plan.write(work / "study.json")
    published, early = work / "publish.done", [work / "plan.done", *work.glob("solve-*.done")]
    current = [ledger for ledger in ledgers if fresh and ledger.is_fresh(plan.key)]
    for ledger in set(ledgers) - set(current):
        shutil.rmtree(work / ledger.stage, ignore_errors=True)
    if not fresh:
        for receipt in (*early, published):
            receipt.unlink(missing_ok=True)
        return False
    for ledger in current:
        ledger.copy_missing_to(work / ledger.stage)
    copies = [
        work / ledger.stage / name for ledger in current for name in ("", ".snakemake_timestamp")
    ]
    _date_alike(published, [*early, *copies])
    return current == ledgers


def _date_alike(published: Path, others: list[Path]) -> None:
    """Keep Snakemake from working again because copying or deleting has disordered the dates."""
    if not published.exists():
        published.touch()
    when = published.stat().st_mtime_ns
    for path in others:
        if path.exists():
            os.utime(path, ns=(when, when))
