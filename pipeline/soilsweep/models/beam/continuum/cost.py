"""A rough cost of beams on continuous ground, from which blocks are sized."""

import math
from typing import cast

import numpy as np

from soilsweep.models.beam.parts import BeamParameters, BeamProblem
from soilsweep.models.movement import Survey
from soilsweep.parameters import Array

_BONDED, _TENSIONLESS = 1.5e-2, 1e-1  # seconds, with up to three loads
_OWN_SHARE = 0.15  # of a bonded case's time, which a shared matrix does not save


def seconds_per_case(problem: BeamProblem) -> float:
    """Return the mean time of a case on one core."""
    beam = cast(BeamParameters, problem.model)
    readings = sum(len(load.readings["x"]) for load in problem.loads if isinstance(load, Survey))
    features = len(problem.loads) + 2 * len(beam.voids) + len(beam.supports) + readings / 30
    seconds = max(1, features / 3) * (_BONDED if beam.tension else _TENSIONLESS)
    if not beam.tension:
        return seconds
    return seconds * (_OWN_SHARE + (1 - _OWN_SHARE) * _matrices(problem) / math.prod(problem.shape))


def _matrices(problem: BeamProblem) -> int:
    """Return how many cases differ in more than the sizes of their loads."""
    sizes: list[Array] = [cast(BeamParameters, problem.model).weight]
    sizes += [getattr(load, key) for load in problem.loads for key in load.magnitudes]
    parts = (problem.model, problem.ground, *problem.loads)
    others = [a for part in parts for a in part.arrays() if not any(a is size for size in sizes)]
    return math.prod(np.broadcast_shapes(*(array.shape for array in others)))
