"""What may differ between the cases that share a mesh."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from soilsweep.grounds.base import LocalGround
from soilsweep.models.movement import Greenfield
from soilsweep.models.raft.flexibility import WAVENUMBERS
from soilsweep.models.raft.loading import Loading, strengths_of
from soilsweep.models.raft.parts import RaftProblem, raft_of
from soilsweep.numerics.rows import Rows
from soilsweep.parameters import Array, Mask

_MOVEMENT_SHARE = 1e-4  # that counts as a load: a movement that is plane causes no force at all


@dataclass(frozen=True, kw_only=True, eq=False)
class Cases(Rows):
    D: Array
    thickness: Array
    bending_length: Array
    strengths: Array  # (case, strength)
    support_flexibility: Array  # (case, support)
    transform: Array  # (case, WAVENUMBERS)
    springs: Array | None  # k_s and G_p of local ground, as (case, 2)
    greenfield: Greenfield
    p_yield: Array
    averaging: Array  # NaN for the default
    tolerance: Array
    unwanted: tuple[str, ...]
    tension: bool
    beyond_ends: bool

    @classmethod
    def of(cls, problem: RaftProblem, count: int) -> Self:
        """Read a problem whose cases lie along one axis."""
        raft, ground = raft_of(problem), problem.ground

        def column(values: Array | None, default: float = np.nan) -> Array:
            return np.broadcast_to(default if values is None else values, count)

        springs, beyond_ends = None, False
        if isinstance(ground, LocalGround):
            springs = np.column_stack([column(each) for each in ground.springs()])
            beyond_ends = ground.continues_past_ends
        stiffness = np.reshape([column(each.k, np.inf) for each in raft.supports], (-1, count)).T
        return cls(
            D=column(raft.rigidity()),
            thickness=column(raft.thickness),
            bending_length=column(ground.bending_length(raft.rigidity())),
            strengths=strengths_of(problem, count),
            support_flexibility=1 / stiffness,
            transform=np.broadcast_to(ground.transform(WAVENUMBERS), (count, len(WAVENUMBERS))),
            springs=springs,
            greenfield=Greenfield.of(problem.loads, (count,)),
            p_yield=column(raft.p_yield, np.inf),
            averaging=column(raft.averaging),
            tolerance=column(raft.tolerance),
            unwanted=raft.unwanted,
            tension=raft.tension,
            beyond_ends=beyond_ends,
        )

    def __len__(self) -> int:
        return len(self.D)

    def on(self, loading: Loading) -> Self:
        """Return the cases with the strengths of what is on the slab."""
        return replace(self, strengths=self.strengths @ loading.carried.T)

    def settlement(self, x: Array, loading: Loading, order: int = 0) -> Array:
        """Return the greenfield settlement or a derivative as (case, x), with x from the centre."""
        return self.greenfield.settlement(x[None] + loading.plan.centre[0], order)

    def gross_force(self, loading: Loading) -> Array:
        """Return the size of the loads, or that of the forces which a movement may cause."""
        stiffness = self.D / self.bending_length**4 * loading.plan.area
        moved = _MOVEMENT_SHARE * stiffness * np.ravel(self.greenfield.size())
        return np.asarray(np.maximum(np.abs(self.strengths) @ loading.resultants[:, 0], moved))

    @property
    def has_ground(self) -> Mask:
        """Whether the ground settles under every wave of pressure, and by a finite amount."""
        finite = np.isfinite(self.transform.sum(axis=1) * self.bending_length)
        return np.asarray(finite & (self.transform > 0).all(axis=1))

    @property
    def acts_as_springs(self) -> Mask:
        """Whether c is one number, as it also is on Gibson's soil."""
        return np.asarray(np.ptp(self.transform, axis=1) <= 1e-9 * self.transform[:, 0])

    def simplified(self) -> Self:
        """Return the cases on plain springs, if that is how their ground acts."""
        if not self.acts_as_springs.all():
            return self
        return replace(self, springs=np.outer(1 / self.transform[:, 0], [1, 0]))

    @property
    def least_pressure(self) -> float:
        return -np.inf if self.tension else 0

    @property
    def is_linear(self) -> bool:
        return self.tension and bool(np.isinf(self.p_yield).all())

    @property
    def on_shear_layer(self) -> bool:
        return self.springs is not None and bool(self.springs[:, 1].any())

    @property
    def on_plain_springs(self) -> bool:
        return self.springs is not None and not self.on_shear_layer
