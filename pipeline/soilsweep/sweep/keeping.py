"""One block from the cases that earlier runs have solved, and from solving only the rest."""

from collections.abc import Iterator, Sequence

import numpy as np

from soilsweep.numerics.cases import Region
from soilsweep.parameters import Mask
from soilsweep.study.evaluate import evaluate, indices_of, judged
from soilsweep.study.solving import Block, solve_at
from soilsweep.study.study import Indices, Study
from soilsweep.sweep.earlier import Earlier
from soilsweep.sweep.pairing import solved_variables


def keep_or_solve(study: Study, region: Region, earlier: Sequence[Earlier]) -> tuple[Block, int]:
    """Return what `evaluate` would, and how many of the cases were kept."""
    indices = indices_of(region)
    if not any(each.holds(indices).any() for each in earlier):
        return evaluate(study, region), 0
    missing = np.ones(tuple(map(len, indices)) or (1,), dtype=bool)
    variables = solved_variables(study)
    block = {v.name: np.full(v.shape(missing.shape), v.blank, v.dtype) for v in variables}
    for each in earlier:
        each.copy(indices, block, missing)
    if missing.all():
        return evaluate(study, region), 0
    # Dividing the costly axes first leaves each preparation in one box.
    axes = sorted(range(len(indices)), key=lambda axis: study.costly_shape[axis] == 1)
    for box in boxes_of(missing, axes):
        places = tuple(along[part] for along, part in zip(indices, box, strict=True))
        for name, values in solve_at(study, places).items():
            block[name][np.ix_(*box)] = values
    return judged(study, indices, block), int((~missing).sum())


def boxes_of(mask: Mask, axes: Sequence[int]) -> Iterator[Indices]:
    """Cover just the true cases with few boxes, by gathering equal slices along each axis."""
    if not mask.any():
        return
    if not axes:
        yield tuple(np.zeros(1, dtype=np.intp) for _ in mask.shape)
        return
    axis, *others = axes
    alike: dict[bytes, list[int]] = {}
    for place, part in enumerate(np.moveaxis(mask, axis, 0)):
        alike.setdefault(part.tobytes(), []).append(place)
    for places in alike.values():
        for box in boxes_of(mask.take(places[:1], axis), others):
            yield (*box[:axis], np.array(places), *box[axis + 1 :])
