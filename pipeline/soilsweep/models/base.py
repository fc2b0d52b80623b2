"""What every model provides, and the one way to solve it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from soilsweep.grounds.base import Ground
from soilsweep.parameters import Array, Mask, Number, Output, Part
from soilsweep.status import Status, Statuses, first_failure, flag


@dataclass(frozen=True)
class Problem:
    """A model on a ground under loads, for an array of cases, in kN and m.

    The cases have at least one axis. Every number has that many axes, of length 1 wherever it
    does not vary. `at` maps each coordinate to a 1-D array of stations, in any order.
    """

    model: "Model"
    ground: Any  # one of the model's `grounds`
    loads: tuple[Any, ...]  # each one of the model's `load_types`
    at: Mapping[str, Array]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the cases."""
        parts = (self.model, self.ground, *self.loads)
        return np.broadcast_shapes((1,), *(part.shape for part in parts))

    def map(self, change: Any) -> "Problem":
        """Return a copy with `change` applied to every array of cases."""
        loads = tuple(load.map(change) for load in self.loads)
        return Problem(self.model.map(change), self.ground.map(change), loads, self.at)


class Extremes(NamedTuple):
    """A field's least and greatest value over the whole structure, whatever `at` lists."""

    least: Array
    greatest: Array
    place: dict[str, Array]  # of the peak, by the coordinates of `at`
    negative: Mask  # whether the peak is the least value

    @property
    def peak(self) -> Array:
        """Whichever is larger in size."""
        return np.where(self.negative, self.least, self.greatest)


def least_governs(least: Array, greatest: Array) -> Mask:
    """Return where the peak is negative. In a symmetric problem, rounding must not decide."""
    return np.asarray(-least * (1 - 1e-6) > greatest)


@dataclass(frozen=True)
class Solution:
    """Results that broadcast to the cases. Fields have one more axis for each coordinate of `at`.

    Values of a case whose status is not OK mean nothing: the caller replaces them with NaN.
    """

    values: dict[str, Array]
    status: Statuses
    error: Array  # estimated, relative to a scale of each field that does not depend on `at`
    extremes: dict[str, Extremes] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class Model(Part):
    """Any model. The first line of a subclass's docstring describes it to users.

    One that has a choice `scaled` solves a scaled study: its numbers arrive and leave without
    any conversion of units, and it turns results into the papers' coefficients itself.
    """

    grounds: ClassVar[tuple[type[Ground], ...]]  # accepted, with their subclasses
    ground_optional: ClassVar[bool] = False  # then a study may omit it, and gets a bare `Ground`
    load_types: ClassVar[tuple[type[Part], ...]]
    loads_optional: ClassVar[bool] = False
    stations: ClassVar[tuple[Mapping[str, Number], ...]]  # the alternatives for `at`, axes in order
    scaled_length: ClassVar[str | None] = None  # the label of lengths in a scaled study
    assumptions: ClassVar[tuple[str, ...]] = ()  # sentences for the report

    def check_problem(self, problem: Problem) -> None:
        """Raise `ParameterError` for a ground, load or station that this model cannot take."""

    def outputs(self, problem: Problem) -> tuple[Output, ...]:
        """Declare the results. They may depend on which keys are given, never on their numbers."""
        raise NotImplementedError

    def tolerance(self, problem: Problem) -> float:
        """Return the accuracy that the solver promises."""
        return 1e-6

    def seconds_per_case(self, problem: Problem) -> float:
        """Return a rough fixed cost on one core, from which blocks and jobs are sized."""
        return 2e-5

    def rayleigh_quotient(self, problem: Problem) -> Array:
        """Return ∫|∇w|² / ∫w² over the whole surface, for a ground that adapts to it."""
        raise NotImplementedError

    def solve(self, problem: Problem) -> Solution:
        """Solve every case. Those that the ground has flagged must not stop or slow the rest."""
        raise NotImplementedError

    def jumps(self, problem: Problem, name: str) -> list[Array]:
        """Return what must be added to a field at the stations, to reach each side of its jumps."""
        return []

    def ground_status(self, problem: Problem) -> Statuses:
        """Return the ground's objections that apply to this model."""
        status: Statuses = problem.ground.status()
        return status


def outputs_of(problem: Problem) -> tuple[Output, ...]:
    """Declare everything that `solve_problem` returns."""
    return (*problem.model.outputs(problem), *problem.ground.outputs())


def tolerance_of(problem: Problem) -> float:
    """Return the error above which a case is flagged."""
    return max(problem.model.tolerance(problem), float(problem.ground.tolerance))


def adapted(problem: Problem) -> Problem:
    """Return the problem with its ground adapted to the loads."""
    model = problem.model
    ground = problem.ground.adapted(
        lambda trial: model.rayleigh_quotient(replace(problem, ground=trial))
    )
    return replace(problem, ground=ground)


def jumps_of(problem: Problem, name: str) -> list[Array]:
    """Return the model's jumps in a field. Those of a case without an answer mean nothing."""
    with np.errstate(all="ignore"):
        return problem.model.jumps(problem, name)


def solve_problem(problem: Problem) -> Solution:
    """Adapt the ground to the loads, solve, and flag every case that misses the tolerance."""
    # Cases without an answer travel through the arithmetic as NaN.
    with np.errstate(all="ignore"):
        problem = adapted(problem)
        model, ground = problem.model, problem.ground
        solution = model.solve(problem)
        error = solution.error + ground.error()
        status = first_failure(
            model.ground_status(problem),
            solution.status,
            flag(~(error <= tolerance_of(problem)), Status.NOT_CONVERGED),
        )
        return Solution(solution.values | ground.results(), status, error, solution.extremes)
