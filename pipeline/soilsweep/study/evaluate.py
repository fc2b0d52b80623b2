"""Every variable of the cube for a box of a study's cases: solved, and then judged."""

from functools import partial

import numpy as np

from soilsweep.numerics.cases import Region
from soilsweep.study.solving import Block, solve_at
from soilsweep.study.study import Indices, Study
from soilsweep.study.verdict.demands import add_demands
from soilsweep.study.verdict.rule import judge


def evaluate(study: Study, region: Region) -> Block:
    """Return every variable for the cases in `region`, in the cube's units."""
    return evaluate_at(study, indices_of(region))


def indices_of(region: Region) -> Indices:
    return tuple(np.arange(part.start, part.stop) for part in region)


def evaluate_at(study: Study, indices: Indices) -> Block:
    """Do as `evaluate`, for any positions along each dimension."""
    return judged(study, indices, solve_at(study, indices))


def judged(study: Study, indices: Indices, block: Block) -> Block:
    """Return solved cases with their demands, utilisations and verdicts, in the cube's shape."""
    add_demands(study, indices, block)
    if study.limits:
        block |= judge(study, partial(study.values_at, indices), block)
    return block if indices else {name: values[0, ...] for name, values in block.items()}
