"""A study's cases for other draws than the cube's, solved block by block."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from soilsweep.numerics.cases import Region
from soilsweep.parameters import Array
from soilsweep.study.evaluate import evaluate
from soilsweep.study.solving import Block
from soilsweep.study.study import Study
from soilsweep.sweep.blocks import Blocks
from soilsweep.sweep.memory import Progress


def with_draws(study: Study, values: Mapping[str, Array]) -> Study:
    """Return the study with these draws. An input that it no longer draws stays as it is."""
    drawn = {
        name: replace(study.parameters[name], values=column)
        for name, column in values.items()
        if study.parameters[name].distribution
    }
    count = len(next(iter(values.values())))
    dimensions = {**study.dimensions, "sample": np.arange(count)}
    return replace(study, parameters={**study.parameters, **drawn}, dimensions=dimensions)


def solved_blocks(study: Study, progress: Progress) -> Iterator[tuple[Region, Block]]:
    blocks = Blocks.of(study)
    for number in range(len(blocks)):
        region = blocks.region(number)
        yield region, evaluate(study, region)
        progress(blocks.cases(number))
