"""The keys of a raft, of its cutouts, zones, voids and supports, and of its loads."""

from dataclasses import dataclass
from typing import ClassVar

from soilsweep.geometry import Box, Footprint
from soilsweep.grounds.base import ElasticGround
from soilsweep.models.base import Load, Problem
from soilsweep.models.movement import Movement
from soilsweep.models.raft.greenfield import geometry_of_breaks
from soilsweep.models.spectral import loads as plate
from soilsweep.parameters import Array, Items, Part, choice, declare, number

_PLAUSIBLE_THICKNESS = (0.005, 10)
_PLAUSIBLE_SIDE = (0.05, 300)


@dataclass(frozen=True, kw_only=True, eq=False)
class Area(Part):
    """A rectangle on the plan, in the same coordinates as the loads."""

    x: Array = number("m", "x of the centre", 0)
    y: Array = number("m", "y of the centre", 0)
    size_x: Array = number("m", "side along x", at_least=0)
    size_y: Array = number("m", "side along y", at_least=0)

    def box(self) -> Box:
        """Return the rectangle of a single case."""
        return Box.centred(self.x.item(), self.size_x.item(), self.y.item(), self.size_y.item())


@dataclass(frozen=True, kw_only=True, eq=False)
class Zone(Area):
    """A rectangle in which the slab has another thickness."""

    thickness: Array = number(
        "m", "thickness in the zone", above=0, plausible=_PLAUSIBLE_THICKNESS, design=True
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Support(Part):
    """A spring to a fixed base, such as an end-bearing pile. It does not feel the soil settle."""

    x: Array = number("m", "x of the support", 0)
    y: Array = number("m", "y of the support", 0)
    k: Array | None = number(
        "MN/m", "stiffness, in tension too (default: rigid)", None, above=0, plausible=(0.1, 1e6)
    )
    size: Array = number(
        "m", "side of the square that it bears on", 0.5, above=0, plausible=(0.05, 10)
    )

    def box(self) -> Box:
        """Return the square of a single case."""
        return Box.centred(self.x.item(), self.size.item(), self.y.item(), self.size.item())


@dataclass(frozen=True, kw_only=True, eq=False)
class RaftParameters(Part):
    """The raft's own keys."""

    size_x: Array = number("m", "side along x", above=0, plausible=_PLAUSIBLE_SIDE, design=True)
    size_y: Array = number("m", "side along y", above=0, plausible=_PLAUSIBLE_SIDE, design=True)
    x: Array = number("m", "x of the raft's centre", 0, dimension="raft_x")
    y: Array = number("m", "y of the raft's centre", 0, dimension="raft_y")
    thickness: Array = number(
        "m", "thickness of the slab", above=0, plausible=_PLAUSIBLE_THICKNESS, design=True
    )
    E_c: Array = number("MPa", "Young's modulus of the slab", above=0, plausible=(500, 1e6))
    nu_c: Array = number("1", "Poisson's ratio of the slab", above=-1, at_most=0.5)
    unit_weight: Array = number(
        "kN/m^3", "weight of the slab's material", 0, at_least=0, plausible=(0, 100)
    )
    cutouts: tuple[Area, ...] = declare(
        Items(Area, "cutout", "rectangles without slab, which make an L, a U or an opening"), ()
    )
    zones: tuple[Zone, ...] = declare(
        Items(Zone, "zone", "rectangles of another thickness; a later one wins"), ()
    )
    voids: tuple[Area, ...] = declare(Items(Area, "void", "rectangles without ground"), ())
    supports: tuple[Support, ...] = declare(
        Items(Support, "support", "piles or props, as springs to a fixed base"), ()
    )
    tension: bool = choice(
        (True, False),
        "the ground can pull; with false the raft may lift off. If this is left out, the fields "
        "are those of true, and limits must hold for both",
        implicit=True,
    )
    p_yield: Array | None = number(
        "kPa",
        "pressure at which the ground carries no more, and goes on settling (default: none)",
        None,
        above=0,
        plausible=(10, 2e4),
    )
    averaging: Array | None = number(
        "m",
        "side of the square over which a singular pressure is averaged (default: a quarter of the "
        "least of the width, the bending length and the root of the area in contact)",
        None,
        above=0,
        plausible=(0.005, 5),
    )
    tolerance: Array = number(
        "1",
        "accuracy of deflections and moments; at least 1e-3 with lift-off or p_yield",
        5e-3,
        at_least=1e-4,
        at_most=0.03,
    )
    unwanted: tuple[str, ...] = ()  # fields whose error does not count

    @property
    def is_linear(self) -> bool:
        return self.tension and self.p_yield is None

    def rigidity(self) -> Array:
        """Return D outside the zones."""
        return self.E_c * self.thickness**3 / (12 * (1 - self.nu_c**2))

    def outline(self) -> Box:
        """Return the rectangle of a single case."""
        return Box.centred(self.x.item(), self.size_x.item(), self.y.item(), self.size_y.item())


@dataclass(frozen=True, kw_only=True, eq=False)
class Couples(plate.Patch):
    """Moments on a loaded area, as a pressure that is linear across it."""

    magnitudes = ("P", "q", "M_toward_x", "M_toward_y")

    M_toward_x: Array = number("kN*m", "moment that presses the side of greater x down", 0)
    M_toward_y: Array = number("kN*m", "moment that presses the side of greater y down", 0)

    def footprint(self) -> Footprint:
        couple_x, couple_y = self.M_toward_x.item(), self.M_toward_y.item()
        return super().footprint()._replace(couple=couple_x, couple_y=couple_y)


@dataclass(frozen=True, kw_only=True, eq=False)
class Circle(Couples, plate.Circle):
    """A wheel or a round column: a pressure on a circle, uniform unless there are moments."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Rectangle(Couples, plate.Rectangle):
    """A column or a wall: a pressure on a rectangle, uniform unless there are moments."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Uniform(Load):
    """A pressure on the whole slab."""

    name: ClassVar[str] = "uniform"
    magnitudes = ("q",)
    q: Array = number("kPa", "pressure", plausible=(-2e4, 2e4))

    def footprint(self) -> Footprint:
        return Footprint(Box(), self.q.item())


RaftLoad = plate.Point | Circle | Rectangle | Uniform | Movement
RaftProblem = Problem[ElasticGround, RaftLoad]


def raft_of(problem: RaftProblem) -> RaftParameters:
    """Return the problem's raft, whose numbers are those of the problem's cases."""
    assert isinstance(problem.model, RaftParameters)
    return problem.model


def placed_loads(problem: RaftProblem) -> list[plate.PlanLoad]:
    """Return the loads that have a place."""
    return [load for load in problem.loads if isinstance(load, plate.PlanLoad)]


def geometry_of(problem: RaftProblem) -> list[Array]:
    """Return the numbers that cases must have in common to share a mesh and its matrices.

    So must the zones' thicknesses over the raft's.
    """
    raft = raft_of(problem)
    arrays = [raft.x, raft.y, raft.size_x, raft.size_y, raft.nu_c]
    for area in (*raft.cutouts, *raft.zones, *raft.voids):
        arrays += [area.x, area.y, area.size_x, area.size_y]
    for support in raft.supports:
        arrays += [support.x, support.y, support.size]
    for load in placed_loads(problem):
        arrays += [load.x, load.y, *load.sizes]
    return arrays + geometry_of_breaks(problem.loads)
