"""The distortion of the loaded plane: its steepest slope, or that between the ends of a gauge.

The slope at a step in the pressure is ∫ c dλ, which is finite only if c falls faster than 1/λ.
Beside a point force it must fall faster than 1/λ³.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from soilsweep.models.base import Extremes
from soilsweep.models.settlement.gauge import greatest_differences
from soilsweep.models.settlement.surface import Surface
from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.influence import Term
from soilsweep.models.spectral.jumps import force_under
from soilsweep.models.spectral.loads import PlanProblem, gross_force
from soilsweep.models.spectral.model import model_of
from soilsweep.models.spectral.solver import solve_spectral
from soilsweep.numerics.cases import where
from soilsweep.parameters import Array, Mask, Output
from soilsweep.status import Status

DISTORTION = Output("distortion", "1", "steepest slope", field=False, limit="distortion")

_SHORT_WAVES = np.array([1e12, 1e13])
_SOFTEST = 10.0  # m/kN; no ground settles more


@dataclass(frozen=True, kw_only=True, eq=False)
class _Slope(Surface):
    """The size of the slope, of which only the greatest is wanted."""

    def outputs(self, problem: PlanProblem) -> tuple[Output, ...]:
        return (DISTORTION,)

    def terms(self, problem: PlanProblem) -> dict[str, Term]:
        along_x = {"x": Term("c", 0, "x")}
        return along_x if "r" in problem.at else along_x | {"y": Term("c", 0, "y")}

    def fields(self, problem: PlanProblem, terms: Mapping[str, Array]) -> dict[str, Array]:
        return {"distortion": np.hypot(terms["x"], terms.get("y", 0))}

    def natural_units(self, problem: PlanProblem, length: Array) -> dict[str, Array]:
        return {"distortion": super().natural_units(problem, length)["w"] / length}


def distortion(problem: PlanProblem, w: Extremes, gauge: Array | None) -> tuple[Array, Array]:
    """Return each case's distortion and its relative error, given the extremes of w."""
    model, peak = model_of(problem), np.abs(w.peak)
    level, finite = _cancels(problem, peak), np.isfinite(peak)
    if gauge is None and finite.any():
        finite = finite & _has_finite_slope(problem)
    shape = np.broadcast_shapes(problem.shape, np.shape(0 if gauge is None else gauge))
    value, error = np.where(level, 0, np.full(shape, np.inf)), np.zeros(shape)

    wanted = np.broadcast_to(finite & ~level & (problem.ground.status() == Status.OK), shape)
    if not wanted.any():
        return value, error
    # Cases keep their axes if they can, and with them what they share.
    select = (lambda array: array) if wanted.all() else where(wanted)
    cases = problem.map(select)
    if gauge is None:
        anywhere = {name: np.zeros(1) for name in problem.at}
        slope = solve_spectral(replace(cases, model=_Slope(), at=anywhere), model.length(cases))
        found, missed = slope.values["distortion"], slope.error
    else:
        difference, missed = greatest_differences(cases, select(gauge), select(peak))
        found = difference / select(gauge)
    value[wanted], error[wanted] = found.ravel(), missed.ravel()
    return value, error


def _cancels(problem: PlanProblem, peak: Array) -> Mask:
    """Return where the loads leave mere rounding."""
    model, rounding = model_of(problem), 1e-13 * gross_force(problem.loads)
    if not (peak <= rounding * _SOFTEST).any():  # which spares a call to a slow ground
        return np.zeros((), dtype=bool)
    unit = model.natural_units(problem, model.length(problem))["w"]
    return peak <= np.nan_to_num(rounding * unit, posinf=0)


def _has_finite_slope(problem: PlanProblem) -> Mask:
    longer, shorter = np.moveaxis(np.abs(problem.ground.transform(_SHORT_WAVES)), -1, 0)
    decay = np.where(shorter == 0, np.inf, np.log10(longer / shorter))  # c falls as λ^−decay
    if not (decay > 1.5).any():
        return np.zeros((), dtype=bool)
    points = [load for load in problem.loads if not load.sizes]
    forces = (force_under(points, Footprints.of([load]).centre)[..., 0] != 0 for load in points)
    has_force = reduce(np.logical_or, forces, np.zeros((), dtype=bool))
    return np.asarray(decay > np.where(has_force, 3.5, 1.5))
