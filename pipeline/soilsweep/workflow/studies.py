"""The studies of a run: their size, and which of their results are outdated. This only reads."""

import json
import math
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from soilsweep.errors import UserError
from soilsweep.study.input_warnings import input_warnings
from soilsweep.study.load import load_study
from soilsweep.study.source import modified_at
from soilsweep.study.study import Study
from soilsweep.study.variables import bytes_per_case
from soilsweep.sweep.blocks import Blocks
from soilsweep.sweep.earlier import find_earlier, new_cases
from soilsweep.sweep.manifest import cube_attributes_at, refuse_foreign_cube
from soilsweep.sweep.plan import Plan
from soilsweep.sweep.provenance import short_hash
from soilsweep.sweep.swap import CUBE, whole_cube
from soilsweep.workflow.names import WORK
from soilsweep.workflow.records import CUBE_DONE, OUTPUTS, Record

_RESERVED = (WORK, ".snakemake", ".", "..", "", "index.html")
_BYTES_PER_SECOND = 2e8


@dataclass(frozen=True)
class StudyJob:
    source: Path  # a study file, or a cube
    plan: Plan
    cases: int
    blocks: int
    block_bytes: int
    seconds_per_case: float
    seconds_per_block: float
    new: tuple[int, ...]  # for each block, the cases that no earlier run has solved
    outdated: tuple[str, ...]  # names in the study's folder
    modified: dict[Path, float]  # when the source and its tables were, as they were read

    @cached_property
    def seconds(self) -> float:
        """The estimated time on one core, for solving the new cases and copying the rest."""
        # A block with one new case still needs its whole preparation.
        preparing = sum(map(bool, self.new)) * self.seconds_per_block
        solving = sum(self.new) * self.seconds_per_case + preparing
        copied = (1 - sum(self.new) / self.cases) * self.blocks * self.block_bytes
        return min(solving, self.cases * self.seconds_per_case) + copied / _BYTES_PER_SECOND

    @cached_property
    def afresh(self) -> "StudyJob":
        """The job that keeps nothing."""
        blocks = Blocks.of(self.plan.study)
        return replace(self, new=tuple(map(blocks.cases, range(len(blocks)))))


def read_source(path: Path) -> tuple[str, Study]:
    """Return the name of the results' folder and the study, from a study file or a cube."""
    cube = whole_cube(path)
    if not cube.is_dir():
        return path.stem, load_study(path)
    attributes = cube_attributes_at(cube)
    if attributes is None:
        raise UserError(f"{cube}: this is neither a study file nor a cube with its study intact")
    if short_hash(attributes["study"]) != attributes.get("study_hash"):
        raise UserError(f"{cube}: the study in this cube fails its checksum; run the study file")
    study = load_study(json.loads(attributes["study"]))
    if "warnings" in attributes:  # some came from files that the cube has no more
        study.source.warnings[:] = json.loads(attributes["warnings"])
    if (
        attributes["format_version"] < 3
        and study.limits
        and study.resolved["model"].get("tension") is True
    ):
        message = "a cube of this format says tension: true even if its study file did not"
        study.source.warnings.append(
            f"{message}, so lift-off is not checked; run that file instead"
        )
    in_study_folder = cube != path or cube.resolve().name == CUBE
    return cube.resolve().parent.name if in_study_folder else cube.resolve().stem, study


def read_studies(paths: Sequence[str | Path], out: Path) -> list[StudyJob]:
    """Return a job for each study, or raise `UserError` if any of them could not be run."""
    jobs: list[StudyJob] = []
    needed = 0
    for path in map(Path, paths):
        modified = {path.absolute(): modified_at(path)}
        name, study = read_source(path)
        modified |= study.source.modified
        if name.casefold() in (*_RESERVED, *(job.plan.folder.name.casefold() for job in jobs)):
            raise UserError(f"{path}: its results cannot have the folder {name!r}; rename the file")
        warnings = input_warnings(study)
        sys.stderr.writelines(f"warning: {warning}\n" for warning in warnings)
        plan, blocks = Plan.of(study, warnings, out.absolute() / name), Blocks.of(study)
        size = len(blocks), math.prod(blocks.chunk) * bytes_per_case(study)
        outdated = _outdated(plan)
        if plan.manifest() is None:
            needed += (len(blocks) - len(plan.finished())) * size[1]
            _require_room(needed, out.absolute())  # before going through every block
        new = new_cases(plan, blocks, find_earlier(plan) if CUBE in outdated else [])
        work = study.cases, *size, study.seconds_per_case, study.seconds_per_block, tuple(new)
        jobs.append(StudyJob(path.absolute(), plan, *work, outdated, modified))
    return jobs


def _outdated(plan: Plan) -> tuple[str, ...]:
    """Judge by hashes and checksums, which neither a copy nor `--touch` can fool."""
    records = [Record(plan.folder, rule) for rule in OUTPUTS]
    for record in records:
        record.refuse_foreign_file()
    if not plan.is_published():
        refuse_foreign_cube(plan.cube)
        return CUBE, CUBE_DONE, *OUTPUTS.values()
    if not plan.is_named_in(plan.folder / CUBE_DONE):
        return CUBE_DONE, *OUTPUTS.values()
    names = [OUTPUTS[record.rule] for record in records if not record.is_current(plan.key)]
    return (*names, OUTPUTS["report"]) if names else ()


def _require_room(needed: int, out: Path) -> None:
    free = shutil.disk_usage(next(path for path in (out, *out.parents) if path.exists())).free
    if needed > free:
        raise UserError(
            f"not enough disk space: the results need {needed / 1e6:,.0f} MB, and {out} has "
            f"{free / 1e6:,.0f} MB free. Sweep fewer cases or stations, or choose another --out"
        )
