"""The ground of one hole at a time, as a study sees it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.geometry import Stratum
from soilsweep.grounds.base import SAME_DEPTH, DepthResponse, ElasticGround
from soilsweep.grounds.layered import Layered
from soilsweep.grounds.material import Material
from soilsweep.grounds.sounding.layers import MergedHole, interpolated, merged_hole
from soilsweep.grounds.sounding.profile import Hole
from soilsweep.numerics.rows import Index
from soilsweep.parameters import TO_SOLVER, Array, Caveat, Mask, Soundings, choice, declare, number
from soilsweep.status import Cause, Status, Statuses, first_failure, flag

_AS_LAYERED = Material.declarations() | Layered.declarations()


@dataclass(frozen=True, kw_only=True, eq=False)
class Sounding(ElasticGround):
    """Soil whose modulus is a factor times the readings of cone or standard penetration tests."""

    name: ClassVar[str] = "sounding"
    assumptions: ClassVar[tuple[str, ...]] = (
        "Each hole stands for the whole site in turn, as level, bonded, linear elastic layers.",
        "The modulus is one factor times qc or N, in every soil. Such factors are rough: they may "
        "be out by two times or more, and leave out consolidation and creep.",
        Layered.assumptions[-1],
    )

    file: Mapping[str, Hole] = declare(
        Soundings("GEF, BRO-XML, AGS4, or a table of hole, depth and qc or N; one, or a list")
    )
    sounding: str = declare(Soundings("the holes to use, by name (default: all)"), None)
    E_per_qc: Array | None = number(
        "1", "Young's modulus over the cone resistance", None, above=0, plausible=(0.5, 30)
    )
    E_per_N: Array | None = number(
        "MPa", "Young's modulus for each blow of the SPT", None, above=0, plausible=(0.1, 10)
    )
    nu: Array | None = declare(_AS_LAYERED["nu"], None)
    k_E: Array = declare(_AS_LAYERED["k_E"], 1)
    nu_r: Array | None = declare(_AS_LAYERED["nu_r"], None)
    undrained: bool = declare(_AS_LAYERED["undrained"], False)
    below: str = choice(("halfspace", "rock"), "what lies under the last reading")
    depth: Array = declare(_AS_LAYERED["depth"], 0)

    @property
    def hole(self) -> Hole:
        return self.file[self.sounding]

    @property
    def on_rock(self) -> bool:
        return self.below == "rock"

    def check(self) -> None:
        quantity = self.hole.quantity
        if getattr(self, quantity.factor) is None:
            raise ParameterError(
                self,
                None,
                f"{quantity.factor} is missing, and the hole {self.sounding!r} has readings of "
                f"{quantity.name}. Give it, or pick other holes with the key sounding",
            )
        try:
            self._material.check()
        except ParameterError as error:
            raise ParameterError(self, error.key, str(error)) from None
        if all(np.min(self.depth) >= hole.profile.edges[-1] for hole in self.file.values()):
            message = f"the structure must lie above the last reading, {self._end:g} m down"
            raise ParameterError(self, "depth", message)

    def overridden(self) -> dict[str, str]:
        return self._material.overridden()

    @property
    def tolerance(self) -> float:
        return 0.01

    @property
    def seconds_per_case(self) -> float:
        # Each depth has its own layers, and each soil its own table.
        return 0.05 if self.depth.size > 1 else 3e-3 if self._material.shape[-1:] > (1,) else 1e-4

    def error(self) -> Array:
        return np.concatenate([each.error for each in self._merged])[self._rows[1]]

    def status(self) -> Statuses:
        return first_failure(
            flag(~self._material.admissible, Status.INADMISSIBLE_MATERIAL),
            flag(self.depth >= self._end * (1 - SAME_DEPTH), Cause.BELOW_SOUNDING),
        )

    def caveats(self) -> Iterator[Caveat]:
        yield Caveat("The moduli are rough factors on a sounding, without consolidation or creep")
        if self.on_rock:
            yield Caveat("Rigid rock lies below the sounding's last reading")

    def bears_infinite_load(self) -> Mask:
        return np.asarray(self.on_rock)

    def strata(self) -> tuple[Stratum, ...]:
        return (Stratum(self, self._end if self.on_rock else np.inf),)

    def structure_depth(self) -> float:
        return float(self.depth.item())

    def merged(self) -> MergedHole:
        """Return the layers of a single case."""
        return self._merged[0]

    def transform(self, wavenumber: Array) -> Array:
        with np.errstate(all="ignore"):
            tables = np.concatenate([each.table for each in self._merged])
            return interpolated(tables, self._rows[1], wavenumber) / self.factor[..., None]

    def lacks_depths(self) -> None:
        return None

    def load_depth(self) -> Array:
        return self.depth

    def at_depth(self, wavenumber: Array, distance: Array) -> DepthResponse:
        cases = np.broadcast_shapes(self._rows[1].shape, distance.shape[:-1])
        distance = np.broadcast_to(distance, (*cases, distance.shape[-1]))
        c, sigma = np.empty((2, *distance.shape, len(wavenumber)))
        for chosen, layered in self._layered_cases(cases):
            c[chosen], sigma[chosen], _ = layered.at_depth(wavenumber, distance[chosen])
        return DepthResponse(c / self.factor[..., None, None], sigma, np.zeros(()))

    @property
    def factor(self) -> Array:
        """The modulus in kPa where the reading is 1."""
        quantity = self.hole.quantity
        return np.asarray(getattr(self, quantity.factor) * TO_SOLVER.get(quantity.unit, 1))

    @property
    def _end(self) -> float:
        return float(self.hole.profile.edges[-1])

    @cached_property
    def _soil(self) -> dict[str, Any]:
        given = {"nu": self.nu, "k_E": self.k_E, "nu_r": self.nu_r}
        return {key: values for key, values in given.items() if values is not None}

    @cached_property
    def _material(self) -> Material:
        return Material(E_z=np.ones(()), undrained=self.undrained, **self._soil)

    @cached_property
    def _rows(self) -> tuple[Array, Index]:
        """The distinct rows of depth and elastic constants, in order of depth, and each case's."""
        columns = np.stack(np.broadcast_arrays(self.depth, *self._soil.values()), axis=-1)
        rows, row = np.unique(columns.reshape(-1, columns.shape[-1]), axis=0, return_inverse=True)
        return rows, row.reshape(columns.shape[:-1])

    @cached_property
    def _merged(self) -> list[MergedHole]:
        """One for each depth, with the soils that go with it."""
        rows, merged = self._rows[0], []
        for depth in np.unique(rows[:, 0]).tolist():
            soils = dict(zip(self._soil, rows[rows[:, 0] == depth, 1:].T, strict=True))
            merged.append(merged_hole(self.hole, self.on_rock, depth, self.undrained, soils))
        return merged

    def _layered_cases(self, cases: tuple[int, ...]) -> Iterator[tuple[Mask, Layered]]:
        """Yield the cases at each depth, and their layers as a list of cases."""
        rows, row = self._rows[0], np.broadcast_to(self._rows[1], cases)
        for merged in self._merged:
            chosen = rows[row, 0] == merged.depth
            soil = row[chosen] - row[chosen].min()
            yield chosen, merged.layered.map(partial(np.take, indices=soil, mode="wrap"))
