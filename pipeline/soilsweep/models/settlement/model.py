"""The keys, stations and outputs of bare ground."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.models.base import Solution
from soilsweep.models.notes import SINGULAR, Note
from soilsweep.models.settlement import depth
from soilsweep.models.settlement.distortion import DISTORTION, distortion
from soilsweep.models.settlement.surface import SETTLEMENT, Surface
from soilsweep.models.spectral import stations
from soilsweep.models.spectral.loads import PlanProblem
from soilsweep.parameters import Array, Number, Output, number
from soilsweep.status import first_failure

_WAVENUMBERS = {"wavenumber": Number("1/m", "wavenumber", at_least=1e-30, at_most=1e30)}
_DEPTHS = {"z": Number("m", "depth below the surface", at_least=0, at_most=1e9, downward=True)}
# Its greatest value anywhere is nearly always the load's own pressure, so it has no peak.
_STRESS = Output("sigma_z", "kPa", "vertical stress from the loads", peak=False)
_INFINITE_SLOPE = Note(
    "the distortion is infinite at a load's edge or under a force; give the model a gauge length, "
    "and a force an area",
    lambda values, scaled: np.isinf(values.get("utilisation_distortion", 0)),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Settlement(Surface):
    """Bare ground under loads that have no stiffness, such as a tank or a fill."""

    name: ClassVar[str] = "settlement"
    loads_optional: ClassVar[bool] = True
    stations: ClassVar[tuple[Mapping[str, Number], ...]] = (
        stations.RADIAL,
        stations.CARTESIAN,
        stations.RADIAL | _DEPTHS,
        stations.CARTESIAN | _DEPTHS,
        _WAVENUMBERS,
    )
    assumptions: ClassVar[tuple[str, ...]] = (
        "The loads are flexible, and press without friction.",
        "The peak settlement and the distortion are those of the plane that the loads act on.",
    )
    notes: ClassVar[tuple[Note, ...]] = (SINGULAR, _INFINITE_SLOPE)

    gauge: Array | None = number(
        "m",
        "distance between the two points whose settlements give the distortion (default: the "
        "slope at a point, which is infinite at a load's edge on most grounds)",
        None,
        at_least=1e-3,
        plausible=(0.05, 200),
    )

    def check_problem(self, problem: PlanProblem) -> None:
        if not problem.loads and ("wavenumber" not in problem.at or problem.ground.adapts):
            message = "at least one load is needed. Allowed types: point, circle, rectangle"
            raise ParameterError("loads", None, message)
        if "z" in problem.at and (reason := problem.ground.lacks_depths()):
            message = (
                f"{reason}. Stress and settlement at depth need halfspace, layered, or graded "
                "with theory: elastic"
            )
            raise ParameterError("at", "z", message)
        super().check_problem(problem)

    def outputs(self, problem: PlanProblem) -> tuple[Output, ...]:
        if "wavenumber" in problem.at:
            return (Output("c", "mm/kPa", "settlement under a pressure wave", peak=False),)
        over_gauge = replace(DISTORTION, long_name="differential settlement over the gauge length")
        fields = (SETTLEMENT, _STRESS) if "z" in problem.at else (SETTLEMENT,)
        return (*fields, DISTORTION if self.gauge is None else over_gauge)

    def seconds_per_case(self, problem: PlanProblem) -> float:
        seconds = super().seconds_per_case(_on_plane(problem))
        if self.gauge is not None and "wavenumber" not in problem.at:
            seconds += (0.05 if "r" in problem.at else 0.4) * len(problem.loads)
        if "z" in problem.at:
            per_depth = 1e-4 + 4 * min(problem.ground.seconds_per_case, 1e-4)
            seconds += 20 * problem.ground.seconds_per_case + per_depth * len(problem.at["z"])
            seconds += 1e-7 * math.prod(map(len, problem.at.values()))
        return seconds

    def solve(self, problem: PlanProblem) -> Solution:
        if "wavenumber" in problem.at:
            c = problem.ground.transform(problem.at["wavenumber"])
            return Solution({"c": c}, first_failure(), np.zeros(()))
        plane = _on_plane(problem)
        solution = plane.model.solve(plane)
        slope, error = distortion(plane, solution.extremes["w"], self.gauge)
        if "z" in problem.at:
            solution = depth.with_depths(problem, solution)
        values = solution.values | {"distortion": slope}
        return replace(solution, values=values, error=np.maximum(solution.error, error))

    def jumps(self, problem: PlanProblem, name: str) -> list[Array]:
        if "z" not in problem.at:
            return super().jumps(problem, name)
        if name == "sigma_z":
            return depth.stress_jumps(problem)
        on_plane = depth.distances(problem) == 0
        return [
            depth.along_depths(problem, on_plane) * jump[..., None]
            for jump in super().jumps(_on_plane(problem), name)
        ]


def _on_plane(problem: PlanProblem) -> PlanProblem:
    """Return the problem of the loaded plane alone."""
    at = {name: values for name, values in problem.at.items() if name != "z"}
    return replace(problem, model=Surface(), at=at)
