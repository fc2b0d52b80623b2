"""The raft as a study sees it: keys, checks and outputs."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import ClassVar, Self

import numpy as np

from soilsweep.geometry import Structure
from soilsweep.grounds.base import ElasticGround
from soilsweep.models import movement
from soilsweep.models.base import Model, Solution
from soilsweep.models.caveats import structure_caveats
from soilsweep.models.notes import PULLING, SINGULAR
from soilsweep.models.plate import CARTESIAN_OUTPUTS, FIELDS, STRESS
from soilsweep.models.raft import preview, solver
from soilsweep.models.raft.checks import (
    NONLINEAR_TOLERANCE,
    check_ground,
    check_keys,
    check_loads,
    check_size,
    doubts,
)
from soilsweep.models.raft.parts import (
    Circle,
    RaftParameters,
    RaftProblem,
    Rectangle,
    Uniform,
    geometry_of,
)
from soilsweep.models.spectral.loads import Point
from soilsweep.models.spectral.stations import CARTESIAN
from soilsweep.parameters import Array, Caveat, Mask, Output, Part

_OUTPUTS = (
    *FIELDS,
    *CARTESIAN_OUTPUTS,
    STRESS,
    Output("k_equivalent", "MN/m^3", "equivalent spring modulus", peak=False),
    Output("distortion", "1", "angular distortion", field=False, limit="distortion"),
    Output("w_mean", "mm", "mean deflection", field=False, downward=True),
    Output("tilt", "1", "slope of the best plane", field=False, limit="tilt"),
    Output(
        "differential",
        "mm",
        "range of the deflection less its best plane",
        field=False,
        limit="differential",
    ),
    Output("contact_area", "m^2", "area in contact", field=False),
    Output("contact", "1", "fraction of the base in contact", field=False, limit="contact"),
    Output("edge_pulls", "1", "1 if the ground pulls, even at an edge alone", field=False),
    Output("k_mean", "MN/m^3", "mean spring modulus", field=False),
    Output("l", "m", "bending length", field=False),
    Output("averaging", "m", "window of the mean pressure", field=False),
)
_REACTION = Output(
    "reaction", "kN", "reaction of the support", field=False, limit="reaction", per="support"
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Raft(RaftParameters, Model[RaftProblem]):
    """A slab with edges: a mat, a pad or a floor slab, which may lift off or bridge voids."""

    name: ClassVar[str] = "raft"
    grounds = (ElasticGround,)
    load_types = (Point, Circle, Rectangle, Uniform, *movement.MOVEMENTS)
    loads_optional = True
    magnitudes = ("unit_weight",)
    stations = (CARTESIAN,)
    assumptions = (
        "The slab is a thin, uncracked, linear elastic plate, which no building stiffens.",
        "The contact has no friction. Supports stand on a fixed base, and can pull.",
        "Where the ground can make the pressure infinite, its peak is a mean over a small square.",
        "Where a corner makes moments or shears infinite, they are means over a small square.",
    )
    notes = (SINGULAR, PULLING)
    quotient_noise = 0.04  # since the mesh follows the ground
    reserves = ("contact_area", "contact")
    indicators = ("edge_pulls",)

    def structure(self) -> Structure:
        return Structure(
            self.outline(),
            voids=tuple(void.box() for void in self.voids),
            cutouts=tuple(cutout.box() for cutout in self.cutouts),
            zones=tuple((z.box(), z.thickness.item() / self.thickness.item()) for z in self.zones),
            supports=tuple(support.box() for support in self.supports),
        )

    def check(self) -> None:
        check_keys(self)

    def check_problem(self, problem: RaftProblem) -> None:
        check_ground(problem.ground)
        check_loads(problem)
        check_size(problem)

    def doubts(self, problem: RaftProblem) -> Iterator[tuple[Part, str]]:
        return doubts(problem)

    def caveats(self, problem: RaftProblem) -> Iterator[Caveat]:
        weight = "unit_weight", self.unit_weight
        return structure_caveats("slab", weight, bool(self.supports), problem.ground)

    def outputs(self, problem: RaftProblem) -> tuple[Output, ...]:
        moves = any(isinstance(load, movement.Movement) for load in problem.loads)
        outputs = (*_OUTPUTS, _REACTION) if self.supports else _OUTPUTS
        return (*outputs, *movement.OUTPUTS) if moves else outputs

    def accuracy(self, problem: RaftProblem) -> float:
        return float(self.tolerance.max())

    def costly_shape(self, problem: RaftProblem) -> tuple[int, ...]:
        thicknesses = [zone.thickness for zone in self.zones] + [self.thickness] * bool(self.zones)
        return np.broadcast_shapes(*(array.shape for array in geometry_of(problem) + thicknesses))

    def seconds_per_block(self, problem: RaftProblem) -> float:
        return preview.seconds(problem)[0]

    def seconds_per_case(self, problem: RaftProblem) -> float:
        preparation, own = preview.seconds(problem)
        sharing = math.prod(problem.shape) / math.prod(self.costly_shape(problem))
        stations = math.prod(map(len, problem.at.values()))
        return own + preparation / sharing + 3e-7 * stations + problem.ground.seconds_per_case

    def bending_length(self, problem: RaftProblem) -> Array:
        thinnest = reduce(np.minimum, (zone.thickness for zone in self.zones), self.thickness)
        return problem.ground.bending_length(replace(self, thickness=thinnest).rigidity())

    def for_demands(self, limits: Collection[str], coarser: float) -> Self:
        slow_to_converge = (("p",), ("Q", "Q_x", "Q_y"))
        unwanted = sum((names for names in slow_to_converge if set(names).isdisjoint(limits)), ())
        return replace(self, tolerance=coarser * self.tolerance, unwanted=unwanted)

    @classmethod
    def can_lift(cls, parameter: Callable[[str], Array]) -> Mask:
        return np.ones((), dtype=bool)

    def without_tension(self) -> Self:
        return replace(self, tension=False, tolerance=self.tolerance.clip(min=NONLINEAR_TOLERANCE))

    def rayleigh_quotient(self, problem: RaftProblem) -> Array:
        return solver.rayleigh_quotient(problem)

    def solve(self, problem: RaftProblem) -> Solution:
        return solver.solve(problem)
