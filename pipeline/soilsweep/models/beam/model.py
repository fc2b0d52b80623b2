"""The beam as a study sees it: keys, checks and outputs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.geometry import Box, Restraint, Structure
from soilsweep.grounds.base import ElasticGround, LocalGround
from soilsweep.models.base import Model, Solution
from soilsweep.models.beam import solver
from soilsweep.models.beam.checks import (
    check_ground,
    check_loads,
    check_mounds,
    check_stations,
    check_supports,
)
from soilsweep.models.beam.continuum import cost
from soilsweep.models.beam.jumps import left_less_right
from soilsweep.models.beam.parts import BeamParameters, BeamProblem, LineLoad, MomentLoad, PointLoad
from soilsweep.models.caveats import structure_caveats
from soilsweep.models.movement import MOVEMENTS, Movement
from soilsweep.models.movement import OUTPUTS as MOVEMENT_OUTPUTS
from soilsweep.models.notes import PULLING, SINGULAR
from soilsweep.parameters import Array, Caveat, Mask, Number, Output

_OUTPUTS = (
    Output("w", "mm", "deflection", scaled_unit="Pβ/k", limit="w", downward=True),
    Output("slope", "rad", "slope", scaled_unit="Pβ²/k"),
    Output("M", "kN*m", "bending moment", scaled_unit="P/β", limit="M"),
    Output("Q", "kN", "shear force", scaled_unit="P", limit="Q"),
    Output("p", "kPa", "contact pressure", scaled_unit="Pβ/b", limit="p"),
    Output(
        "distortion",
        "rad",
        "angular distortion",
        field=False,
        scaled_unit="Pβ²/k",
        limit="distortion",
    ),
    Output("tilt", "1", "slope of the best line", field=False, scaled_unit="Pβ²/k", limit="tilt"),
    Output(
        "differential",
        "mm",
        "range of the deflection less its best line",
        field=False,
        scaled_unit="Pβ/k",
        limit="differential",
    ),
    Output("contact", "1", "fraction of the base in contact", field=False, limit="contact"),
    Output("edge_pulls", "1", "1 if the ground pulls at an end or a void's edge", field=False),
    Output("averaging", "m", "window of the mean pressure", field=False, scaled_unit="1/β"),
)
_CONTACT = Output("contact_length", "m", "length in contact", field=False, scaled_unit="1/β")
_STRESS = Output(
    "stress", "MPa", "bending stress in the extreme fibre", field=False, limit="stress"
)
_REACTION = Output(
    "reaction",
    "kN",
    "reaction of the support",
    field=False,
    scaled_unit="P",
    limit="reaction",
    per="support",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Beam(BeamParameters, Model[BeamProblem]):
    """A beam or strip footing, finite or infinite, which may bridge voids or lift off."""

    name: ClassVar[str] = "beam"
    grounds = (ElasticGround,)
    load_types = (PointLoad, MomentLoad, LineLoad, *MOVEMENTS)
    loads_optional = True
    magnitudes = ("weight",)
    stations = ({"x": Number("m", "distance from the beam's mid-length")},)
    scaled_length = "1/β"
    assumptions = (
        "The beam is slender, uniform and linear elastic: it neither cracks nor deforms in shear.",
        "The contact has no friction, and the pressure is uniform across the beam's width.",
        "Where the ground can make the pressure infinite, its peak is a mean over a short window.",
        "Supports stand on a fixed base, and can pull.",
    )
    notes = (SINGULAR, PULLING)
    reserves = ("contact_length", "contact")
    indicators = ("edge_pulls",)

    def structure(self) -> Structure:
        voids = [Box.centred(void.x.item(), 2 * void.a.item()) for void in self.voids]
        return Structure(
            Box.centred(0, self.length.item()),
            (Box.centred(0, 2 * self.a.item()), *voids),
            supports=tuple(Box.centred(support.x.item(), 0) for support in self.supports),
            restraints=tuple(Restraint(each.k is None, each.clamped) for each in self.supports),
        )

    def check(self) -> None:
        section = [key for key in ("height", "E_c") if getattr(self, key) is not None]
        if self.EI is not None and section:
            raise ParameterError(self, section[0], "give EI, or height and E_c, but not both")
        if self.EI is None and len(section) < 2 and not self.scaled:
            raise ParameterError(self, None, "give the beam's EI, or its height and E_c")
        check_supports(self)

    def check_problem(self, problem: BeamProblem) -> None:
        check_ground(self, problem.ground)
        check_loads(self, problem.loads)
        check_mounds(self, problem.ground, problem.loads)
        check_stations(self, problem.at["x"])

    def caveats(self, problem: BeamProblem) -> Iterator[Caveat]:
        weight = "weight", self.weight
        return structure_caveats("beam", weight, bool(self.supports), problem.ground)

    def outputs(self, problem: BeamProblem) -> tuple[Output, ...]:
        optional = {
            (_CONTACT,): not self.tension,
            (_STRESS,): self.height is not None,
            (_REACTION,): bool(self.supports),
            MOVEMENT_OUTPUTS: _moves(problem),
        }
        return (*_OUTPUTS, *(each for group, given in optional.items() if given for each in group))

    def accuracy(self, problem: BeamProblem) -> float:
        return 1e-8 if isinstance(problem.ground, LocalGround) and not _moves(problem) else 1e-4

    def seconds_per_case(self, problem: BeamProblem) -> float:
        if not isinstance(problem.ground, LocalGround):
            return cost.seconds_per_case(problem)
        movements = [load for load in problem.loads if isinstance(load, Movement)]
        features = max(1, (len(problem.loads) + 2 * len(self.voids) + len(self.supports) / 2) / 3)
        features += sum(map(solver.pieces_of, movements)) / (3 if self.tension else 12)
        iterations = 10 if problem.ground.adapts else 1
        return features * iterations * (2e-5 if self.tension else 2e-3)

    def bending_length(self, problem: BeamProblem) -> Array:
        bending, ground = self.rigidity() / self.width, problem.ground
        if isinstance(ground, LocalGround):
            return np.asarray((bending / ground.springs(bending)[0]) ** 0.25)
        return ground.bending_length(bending)

    @classmethod
    def can_lift(cls, parameter: Callable[[str], Array]) -> Mask:
        return np.isfinite(parameter("length"))

    def without_tension(self) -> Self:
        return replace(self, tension=False, void_edge="cut")

    def rayleigh_quotient(self, problem: BeamProblem) -> Array:
        return solver.rayleigh_quotient(problem)

    def solve(self, problem: BeamProblem) -> Solution:
        return solver.solve(problem)

    def jumps(self, problem: BeamProblem, name: str) -> list[Array]:
        return [left_less_right(problem, name)] if name in ("M", "Q", "p") else []


def _moves(problem: BeamProblem) -> bool:
    return any(isinstance(load, Movement) for load in problem.loads)
