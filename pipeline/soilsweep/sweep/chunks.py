"""Writing one block: a chunk of every variable, and then a receipt.

A chunk is zarr's `bytes` codec followed by its `crc32c` codec. It is written here, straight from
the array, because zarr's own writer copies it three times and costs as much as solving it.
"""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.status import CAUSES
from soilsweep.study.solving import Block
from soilsweep.study.study import Study
from soilsweep.study.variables import variables_of
from soilsweep.study.verdict.rule import count_causes
from soilsweep.sweep.blocks import Blocks
from soilsweep.sweep.files import replacing, write_json
from soilsweep.sweep.manifest import checksum, chunk_key
from soilsweep.sweep.plan import Plan


def write_block(plan: Plan, number: int, block: Block, kept: int = 0) -> None:
    blocks = Blocks.of(plan.study)
    sums = {
        name: _write_chunk(plan.draft / key, block[name], blocks.chunk)
        for name, key in keys_of(plan.study, blocks, number).items()
    }
    write_receipt(plan, number, sums, block, kept)


def write_receipt(plan: Plan, number: int, sums: dict[str, Any], block: Block, kept: int) -> None:
    statuses = {CAUSES[code].name: count for code, count in count_causes(block).items()}
    write_json(plan.receipt(number), {"chunks": sums, "statuses": statuses, "kept": kept})


def keys_of(study: Study, blocks: Blocks, number: int) -> dict[str, str]:
    """Return the chunk of each variable that a block owns."""
    position = blocks.position(number)
    return {v.name: chunk_key(v.name, v.chunk_position(position)) for v in variables_of(study)}


def _write_chunk(path: Path, values: NDArray[Any], cases: tuple[int, ...]) -> str:
    whole = (*cases, *values.shape[len(cases) :])
    if values.shape != whole:  # zarr stores a chunk at the cube's edge at full size
        values = np.pad(values, [(0, gap) for gap in np.subtract(whole, values.shape)])
    data = np.ascontiguousarray(values, values.dtype.newbyteorder("<")).reshape(-1).view(np.uint8)
    crc = checksum(data)
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(data.data)
        file.write(bytes.fromhex(crc)[::-1])
    return crc
