"""What every model provides, and the one way to solve it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from soilsweep.geometry import Footprint, Structure
from soilsweep.grounds.base import ElasticGround, Ground
from soilsweep.models.notes import SINGULAR, Note
from soilsweep.numerics.cases import net_of
from soilsweep.parameters import Array, Caveat, Mask, Number, Output, Part
from soilsweep.status import Status, Statuses, first_failure, flag

PLACES = {"x": "x", "start": "x", "end": "x", "y": "y"}  # keys of loads, and their axes


@dataclass(frozen=True, kw_only=True, eq=False)
class Action(Part):
    """A load, or a structure with its own weight."""

    magnitudes: ClassVar[tuple[str, ...]] = ()  # the keys that a combination's factor multiplies

    def factored(self, factor: Array) -> Self:
        """Return the part with its magnitudes times a factor."""
        given = {key: getattr(self, key) for key in self.magnitudes}
        return replace(self, **{k: v * factor for k, v in given.items() if v is not None})


@dataclass(frozen=True, kw_only=True, eq=False)
class Load(Action, ABC):
    """Any load. Those of a group may leave the structure, and then carry nothing."""

    in_group: bool = False

    def shifted(self, shifts: Mapping[str, Array]) -> Self:
        """Return the load as one of a group, which has moved along x and perhaps y."""
        places = {k: (getattr(self, k, None), shifts.get(axis)) for k, axis in PLACES.items()}
        moved: dict[str, Any] = {
            key: place + shift
            for key, (place, shift) in places.items()
            if place is not None and shift is not None
        }
        return replace(self, in_group=True, **moved)

    def plus(self, other: Self) -> Self:
        """Return the sum of two loads that differ only in their magnitudes."""
        given = [key for key in self.magnitudes if getattr(self, key) is not None]
        pairs = {key: (getattr(self, key), getattr(other, key)) for key in given}
        sums: dict[str, Any] = {k: net_of(a + b, abs(a) + abs(b)) for k, (a, b) in pairs.items()}
        return replace(self, **sums)

    @abstractmethod
    def footprint(self) -> Footprint:
        """Return the shape of a single case."""


GroundT = TypeVar("GroundT", bound=Ground, covariant=True)
LoadT = TypeVar("LoadT", bound=Load, covariant=True)


@dataclass(frozen=True)
class Problem(Generic[GroundT, LoadT]):
    """A model on a ground under loads, for an array of cases, in kN and m.

    The cases have at least one axis. Every number has that many axes, of length 1 wherever it
    does not vary. `at` maps each coordinate to a 1-D array of stations, in any order.
    """

    model: "Model[Any]"
    ground: GroundT  # one of the model's `grounds`
    loads: tuple[LoadT, ...]  # each one of the model's `load_types`
    at: Mapping[str, Array]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the cases."""
        parts: tuple[Part, ...] = (self.model, self.ground, *self.loads)
        return np.broadcast_shapes((1,), *(part.shape for part in parts))

    def map(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Self:
        """Return a copy with `change` applied to every array of cases."""
        loads = tuple(load.map(change) for load in self.loads)
        return type(self)(self.model.map(change), self.ground.map(change), loads, self.at)


AnyProblem = Problem[Ground, Load]
ProblemT = TypeVar("ProblemT", bound=AnyProblem)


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
class Model(Action, ABC, Generic[ProblemT]):
    """Any model. The first line of a subclass's docstring describes it to users.

    One that has a choice `scaled` solves a scaled study: its numbers arrive and leave without
    any conversion of units, and it turns results into the papers' coefficients itself.
    """

    grounds: ClassVar[tuple[type[Ground], ...]]  # accepted, with their subclasses
    ground_optional: ClassVar[bool] = False  # then a study may omit it, and gets a bare `Ground`
    load_types: ClassVar[tuple[type[Load], ...]]
    loads_optional: ClassVar[bool] = False
    stations: ClassVar[tuple[Mapping[str, Number], ...]]  # the alternatives for `at`, axes in order
    scaled_length: ClassVar[str | None] = None  # the label of lengths in a scaled study
    assumptions: ClassVar[tuple[str, ...]] = ()  # sentences for the report
    notes: ClassVar[tuple[Note, ...]] = (SINGULAR,)
    reserves: ClassVar[tuple[str, ...]] = ()  # outputs of which less is worse; 0 in a collapse
    quotient_noise: ClassVar[float] = 0  # of `rayleigh_quotient`, over `accuracy`
    indicators: ClassVar[tuple[str, ...]] = ()  # outputs that are 0 or 1, and warn if 1

    @abstractmethod
    def structure(self) -> Structure | None:
        """Return the shape of a single case, or None if the loads act on bare ground."""

    def placeholder_stations(self, problem: ProblemT) -> dict[str, Array]:
        """Return stations that change no peak and cost next to nothing, for a study without `at`.

        Their coordinates are those in which the places of the peaks are given.
        """
        return {name: np.zeros(1) for name in self.stations[0]}

    def check_problem(self, problem: ProblemT) -> None:
        """Raise `ParameterError` for a ground, load or station that this model cannot take."""

    def doubts(self, problem: ProblemT) -> Iterator[tuple[Part, str]]:
        """Yield each part that is legal but most likely a slip in every case, with a warning."""
        return iter(())

    def caveats(self, problem: ProblemT) -> Iterator[Caveat]:
        """Yield what a verdict on any of these cases assumes of the structure."""
        return iter(())

    @abstractmethod
    def outputs(self, problem: ProblemT) -> tuple[Output, ...]:
        """Declare the results. They may depend on which keys are given, never on their numbers."""

    def accuracy(self, problem: ProblemT) -> float:
        """Return the accuracy that the solver promises."""
        return 1e-6

    def seconds_per_case(self, problem: ProblemT) -> float:
        """Return a rough fixed cost on one core, from which blocks and jobs are sized."""
        return 2e-5

    def seconds_per_block(self, problem: ProblemT) -> float:
        """Return a rough cost of the preparation that the cases of one block share."""
        return 0.0

    def costly_shape(self, problem: ProblemT) -> tuple[int, ...] | None:
        """Return the shape of the cases that share no costly work; None if that is the ground's.

        Blocks divide those axes first, and keep the others together.
        """
        return None

    def bending_length(self, problem: ProblemT) -> Array:
        """Return about how far a load must move to have other effects; inf if there is no scale."""
        return np.full((), np.inf)

    def for_demands(self, limits: Collection[str], coarser: float) -> Self:
        """Return the model for when only what some limits bound is wanted, if that is quicker.

        Its tolerance may then be `coarser` times as wide.
        """
        return self

    @classmethod
    def can_lift(cls, parameter: Callable[[str], Array]) -> Mask:
        """Return which cases are finite structures that `without_tension` applies to."""
        return np.zeros((), dtype=bool)

    def without_tension(self) -> Self:
        """Return the model on ground that cannot pull."""
        raise NotImplementedError

    def rayleigh_quotient(self, problem: ProblemT) -> Array:
        """Return ∫|∇w|² / ∫w² over the whole surface, for a ground that adapts to it.

        A study that needs this from a model without it is refused on loading.
        """
        raise NotImplementedError

    @abstractmethod
    def solve(self, problem: ProblemT) -> Solution:
        """Solve every case. Those that the ground has flagged must not stop or slow the rest."""

    def jumps(self, problem: ProblemT, name: str) -> list[Array]:
        """Return what must be added to a field at the stations, to reach each side of its jumps."""
        return []

    def ground_status(self, problem: ProblemT) -> Statuses:
        """Return the ground's objections that apply to this model."""
        return problem.ground.status()


def outputs_of(problem: AnyProblem) -> tuple[Output, ...]:
    """Declare everything that `solve_problem` returns."""
    return (*problem.model.outputs(problem), *problem.ground.outputs())


def caveats_of(problem: AnyProblem) -> Iterator[Caveat]:
    """Yield what a verdict assumes."""
    yield from problem.model.caveats(problem)
    yield from problem.ground.caveats()
    if isinstance(problem.ground, ElasticGround) and problem.ground.load_depth().any():
        yield Caveat(
            "At its depth the foundation is buried, and hangs from the soil above it: in an open "
            "excavation it settles more"
        )
    yield Caveat("A limit on the contact pressure p is no check of bearing resistance", ("p",))
    yield Caveat("M_x and M_y leave out the twist, so are not design moments", ("M_x", "M_y"))


def tolerance_of(problem: AnyProblem) -> float:
    """Return the error above which a case is flagged."""
    return max(problem.model.accuracy(problem), float(problem.ground.tolerance))


def adapted(problem: ProblemT) -> ProblemT:
    """Return the problem with its ground adapted to the loads."""
    model = problem.model
    tolerance = model.quotient_noise * model.accuracy(problem)
    ground = problem.ground.adapting_within(tolerance).adapted(
        lambda trial: model.rayleigh_quotient(replace(problem, ground=trial))
    )
    return replace(problem, ground=ground)


def jumps_of(problem: AnyProblem, name: str) -> list[Array]:
    """Return the model's jumps in a field. Those of a case without an answer mean nothing."""
    with np.errstate(all="ignore"):
        return problem.model.jumps(problem, name)


def solve_problem(problem: AnyProblem) -> Solution:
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
