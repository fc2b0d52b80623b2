"""Cubes and unfinished drafts of earlier runs, from which a plan keeps the cases that it shares."""

import json
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.errors import UserError
from soilsweep.parameters import Mask
from soilsweep.study.evaluate import indices_of
from soilsweep.study.solving import Block
from soilsweep.study.study import Indices
from soilsweep.study.variables import Variable
from soilsweep.sweep.blocks import Blocks
from soilsweep.sweep.files import read_json, write_json
from soilsweep.sweep.manifest import Manifest, chunk_fault, chunk_key, contents, cube_attributes_at
from soilsweep.sweep.matching import Match
from soilsweep.sweep.pairing import solved_variables
from soilsweep.sweep.plan import Plan
from soilsweep.sweep.provenance import solver_identity
from soilsweep.sweep.swap import CUBE, whole_cube

_LIST, _NEW = "earlier.json", "new.json"


@dataclass(frozen=True)
class Earlier:
    cube: Path
    plan: Plan  # that made it
    manifest: Manifest
    match: Match
    blocks: Blocks
    _checked: set[str] = field(default_factory=set)  # chunks

    @classmethod
    def at(cls, cube: Path, plan: Plan) -> "Earlier | None":
        """Return a cube or a draft, if today's solver made it and `plan` may share its cases."""
        manifest = Manifest.read(cube if cube.parent == plan.folder else cube.parent)
        if manifest is None or manifest.key == plan.key or any(manifest.metadata_faults(cube)):
            return None
        if (attributes := cube_attributes_at(cube)) is None:
            return None
        text, warnings = attributes["study"], json.loads(attributes.get("warnings", "[]"))
        try:
            made_by = Plan(plan.folder, text, solver_identity(text), tuple(warnings))
            match = Match.of(plan.study, made_by.study) if made_by.key == manifest.key else None
        except UserError:  # its ground is no longer installed
            return None
        if match is None:
            return None
        chunk = read_json(cube / "status/zarr.json")["chunk_grid"]["configuration"]["chunk_shape"]
        return cls(cube, made_by, manifest, match, Blocks(match.old.shape, tuple(chunk)))

    @property
    def is_draft(self) -> bool:
        return self.cube == self.plan.draft

    @cached_property
    def _finished(self) -> Mask:
        return np.isin(np.arange(len(self.blocks)), list(self.plan.finished()))

    def holds(self, indices: Indices) -> Mask:
        """Return which cases of a box are here, if no chunk turns out to be damaged."""
        found, places = self.match.find(indices)
        return found & self._finished[self.blocks.locate(places)[0]] if self.is_draft else found

    def copy(self, indices: Indices, block: Block, missing: Mask) -> None:
        """Fill in the missing cases that are here and intact, and strike them from `missing`."""
        found, places = self.match.find(indices)
        cases = np.flatnonzero(found & missing)
        numbers, rows = (
            np.broadcast_to(each, found.shape).ravel()[cases] for each in self.blocks.locate(places)
        )
        variables, order = solved_variables(self.match.new), np.argsort(numbers, kind="stable")
        distinct, starts = np.unique(numbers[order], return_index=True)
        for number, own in zip(distinct.tolist(), np.split(order, starts)[1:], strict=True):
            for variable in variables:
                if (chunk := self._chunk(variable, number)) is None:
                    break
                block[variable.name].reshape(missing.size, -1)[cases[own]] = chunk[rows[own]]
            else:
                missing.flat[cases[own]] = False

    def _chunk(self, variable: Variable, number: int) -> NDArray[Any] | None:
        """Return a chunk with a row for each case, or None if it is not as it was written."""
        key = chunk_key(variable.name, variable.chunk_position(self.blocks.position(number)))
        dtype = np.dtype(variable.dtype).newbyteorder("<")
        shape = math.prod(self.blocks.chunk), math.prod(variable.shape(()))
        try:
            if key in self._checked:  # where the order has changed, many blocks want a few rows
                return np.memmap(self.cube / key, dtype, "r", shape=shape)
            data = (self.cube / key).read_bytes()
        except (OSError, ValueError):
            return None
        if self.is_draft:
            receipt = read_json(self.plan.receipt(number))
            expected = receipt and receipt["chunks"][variable.name]
        else:
            expected = self.manifest.expected(key)
        if not expected or chunk_fault(data, expected):
            return None
        self._checked.add(key)
        return np.frombuffer(data, dtype, math.prod(shape)).reshape(shape)


def find_earlier(plan: Plan) -> list[Earlier]:
    """Return the published cube and the drafts of other plans that may hold cases of this one."""
    drafts = sorted(plan.staging.parent.glob(f"*/{CUBE}"))
    found = (Earlier.at(cube, plan) for cube in [whole_cube(plan.cube), *drafts])
    return [each for each in found if each is not None]


def new_cases(plan: Plan, blocks: Blocks, earlier: Sequence[Earlier]) -> list[int]:
    """Return how many cases of each block are left to solve. This reads no chunk."""
    counts = [blocks.cases(number) for number in range(len(blocks))]
    for number in range(len(blocks)) if earlier else ():
        indices = indices_of(blocks.region(number))
        counts[number] -= int(np.any([each.holds(indices) for each in earlier], axis=0).sum())
    for number in plan.finished():
        counts[number] = 0
    return counts


def offer(plan: Plan, earlier: Sequence[Earlier]) -> None:
    """Tell the workers where to look. The mark keeps one that outlives a run from its old list."""
    cubes = [each.cube.relative_to(plan.folder).as_posix() for each in earlier]
    write_json(plan.staging / _LIST, {"cubes": cubes, "mark": os.urandom(8).hex()})
    write_json(plan.staging / _NEW, new_cases(plan, Blocks.of(plan.study), earlier))


def dealt(plan: Plan) -> list[int]:
    """Return the blocks in the order in which shards take turns, so that they share the work."""
    counts = read_json(plan.staging / _NEW) or []
    return sorted(range(len(counts)), key=lambda number: -counts[number])


def offered(plan: Plan) -> list[Earlier]:
    return _opened(plan, contents(plan.staging / _LIST) or b"{}")


@lru_cache(maxsize=2)
def _opened(plan: Plan, listed: bytes) -> list[Earlier]:
    found = (Earlier.at(plan.folder / cube, plan) for cube in json.loads(listed).get("cubes", ()))
    return [each for each in found if each is not None]
