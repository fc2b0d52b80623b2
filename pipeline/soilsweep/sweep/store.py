"""Laying out the empty zarr store, around any blocks that are finished already."""

import contextlib
import math
import os
import shutil
import warnings
from pathlib import Path
from typing import Any

import zarr
from zarr.codecs import Crc32cCodec

from soilsweep.study.study import Study
from soilsweep.study.variables import coordinates_of, variables_of
from soilsweep.sweep.blocks import Blocks
from soilsweep.sweep.chunks import keys_of, write_receipt
from soilsweep.sweep.earlier import find_earlier, offer
from soilsweep.sweep.files import read_json, write_json
from soilsweep.sweep.manifest import (
    Manifest,
    checksum,
    chunk_fault,
    chunk_key,
    contents,
    stored_checksum,
)
from soilsweep.sweep.plan import Plan
from soilsweep.sweep.provenance import cube_attributes

# A chunk equal to the fill value must still exist, or it could not be told from a lost one.
_EVERY_CHUNK = {"array.write_empty_chunks": True}


def lay_out(plan: Plan, afresh: bool = False) -> None:
    """Write the metadata and coordinates. Unless `afresh`, keep all that is solved and intact."""
    study, blocks = plan.study, Blocks.of(plan.study)
    earlier = [] if afresh else find_earlier(plan)
    wanted = [] if afresh else [plan.staging, *(each.cube.parent for each in earlier)]
    for staging in plan.staging.parent.glob("*"):
        if staging.is_dir() and staging not in wanted:
            shutil.rmtree(staging)
    plan.receipts.mkdir(parents=True, exist_ok=True)
    # Overwriting an array would drop its chunks, so the metadata is made aside and moved over them.
    aside = plan.staging / "layout"
    with zarr.config.set(_EVERY_CHUNK):
        _create_arrays(aside, study, blocks, plan.warnings)
    with warnings.catch_warnings(action="ignore"):  # that consolidation is an extension of zarr 3
        zarr.consolidate_metadata(aside)
    for path in [path for path in aside.rglob("*") if path.is_file()]:
        target = plan.draft / path.relative_to(aside)
        target.parent.mkdir(parents=True, exist_ok=True)
        path.replace(target)
    _manifest_so_far(plan, blocks).write(plan.staging)
    if not afresh:
        _adopt_published_blocks(plan, blocks)
    for number in plan.finished():
        receipt = read_json(plan.receipt(number))
        if _intact(plan.draft, keys_of(study, blocks, number), receipt):
            write_json(plan.receipt(number), receipt | {"kept": blocks.cases(number)})
        else:
            plan.receipt(number).unlink()
    offer(plan, earlier)


def _create_arrays(path: Path, study: Study, blocks: Blocks, warnings: tuple[str, ...]) -> None:
    attributes = cube_attributes(study, warnings)
    group = zarr.create_group(path, overwrite=True, attributes=attributes)
    coordinates = coordinates_of(study)
    for name, coordinate in coordinates.items():
        values = coordinate.values
        dtype = str if values.dtype == object else values.dtype
        array = _create(
            group,
            name,
            values.shape,
            values.shape,
            dtype,
            [coordinate.dimension],
            coordinate.attributes,
        )
        array[:] = values
    beside = " ".join(
        name for name, coordinate in coordinates.items() if coordinate.dimension != name
    )
    for variable in variables_of(study):
        names = [*study.dimensions, *variable.within_case]
        attributes = variable.attributes | ({"coordinates": beside} if beside else {})
        shape, chunk = variable.shape(blocks.shape), variable.shape(blocks.chunk)
        _create(group, variable.name, shape, chunk, variable.dtype, names, attributes)


def _create(
    group: zarr.Group,
    name: str,
    shape: tuple[int, ...],
    chunk: tuple[int, ...],
    dtype: Any,
    dimensions: list[str],
    attributes: dict[str, Any],
) -> Any:
    # Results hardly compress, so chunks are stored plain: that is faster to write and to query.
    return group.create_array(
        name,
        shape=shape,
        chunks=chunk,
        dtype=dtype,
        fill_value=math.nan if dtype == "float64" else None,
        compressors=[Crc32cCodec()],
        dimension_names=dimensions,
        attributes=attributes,
    )


def _manifest_so_far(plan: Plan, blocks: Blocks) -> Manifest:
    """Return all of the manifest but what the blocks' receipts will add."""
    study = plan.study
    grids = {v.name: [*blocks.grid, *[1] * len(v.within_case)] for v in variables_of(study)}
    chunks = {
        name: _stored_checksum(plan.draft / chunk_key(name, [0])) for name in coordinates_of(study)
    }
    grids |= {name: [1] for name in chunks}
    documents = ["zarr.json", *(f"{name}/zarr.json" for name in grids)]
    metadata = {key: checksum((plan.draft / key).read_bytes()) for key in documents}
    return Manifest(plan.key, grids, chunks, metadata, {})


def _stored_checksum(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(-4, os.SEEK_END)
        return stored_checksum(file.read())


def _intact(cube: Path, keys: dict[str, str], receipt: Any) -> bool:
    return receipt is not None and not any(
        chunk_fault(contents(cube / key), receipt["chunks"][name]) for name, key in keys.items()
    )


def _adopt_published_blocks(plan: Plan, blocks: Blocks) -> None:
    """When a published cube is damaged, only the blocks that are lost need solving again."""
    manifest = Manifest.of(plan.cube, plan.key)
    if manifest is None or not any(manifest.faults(plan.cube)):
        return
    for number in set(range(len(blocks))) - plan.finished():
        keys = keys_of(plan.study, blocks, number)
        sums = {name: manifest.expected(key) for name, key in keys.items()}
        if not _intact(plan.cube, keys, {"chunks": sums}):
            continue
        with contextlib.suppress(OSError):  # a disk without hard links
            for key in keys.values():
                (plan.draft / key).parent.mkdir(parents=True, exist_ok=True)
                (plan.draft / key).hardlink_to(plan.cube / key)
            names = [each.name for each in variables_of(plan.study) if each.dtype == "int8"]
            stored: Any = {name: zarr.open_array(plan.draft / name, mode="r") for name in names}
            codes = {name: stored[name][blocks.region(number)] for name in names}
            write_receipt(plan, number, sums, codes, blocks.cases(number))
