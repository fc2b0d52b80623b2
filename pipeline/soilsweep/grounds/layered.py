"""Bonded, transversely isotropic layers over rock or a half-space."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from soilsweep.errors import ParameterError
from soilsweep.geometry import Stratum
from soilsweep.grounds.base import SAME_DEPTH, DepthResponse, ElasticGround
from soilsweep.grounds.depth import Slice, layers_at_depth
from soilsweep.grounds.material import Material
from soilsweep.grounds.propagation import AIR, CACHE_SIZED, ROCK, Flexibility, Soil
from soilsweep.numerics.cases import tiles, within
from soilsweep.parameters import Array, Caveat, Items, Mask, declare, number
from soilsweep.status import Cause, Status, Statuses, first_failure, flag


@dataclass(frozen=True, kw_only=True, eq=False)
class Layer(Material):
    """One uniform layer of soil."""

    thickness: Array | None = number(
        "m",
        "thickness; leave it out of the last layer to make that a half-space",
        None,
        at_least=0,
        plausible=(0, 2000),
    )

    @cached_property
    def soil(self) -> Soil:
        return Soil.of(self)


@dataclass(frozen=True, kw_only=True, eq=False)
class Layered(ElasticGround):
    """Layers of soil, as in a borehole log, over rigid rock or a half-space."""

    name: ClassVar[str] = "layered"
    assumptions: ClassVar[tuple[str, ...]] = (
        "The layers are horizontal, linear elastic, transversely isotropic and bonded together.",
        "If the last layer has a thickness, rough rigid rock lies below it.",
        "At a depth the structure has soil in full contact above it too: this is no open pit.",
    )

    layers: tuple[Layer, ...] = declare(
        Items(Layer, "layer", "the layers, from the top down", stacked=True)
    )
    depth: Array = number(
        "m",
        "depth of the structure below the surface",
        0,
        at_least=0,
        plausible=(0, 500),
        downward=True,
    )

    def check(self) -> None:
        if not self.layers:
            raise ParameterError(self, "layers", "give at least one layer")
        for layer in self.layers[:-1]:
            if layer.thickness is None:
                raise ParameterError(
                    layer, None, "give this layer a thickness: only the last may be a half-space"
                )
        if self._on_rock:
            deepest = sum(np.max(thickness) for thickness in self._thicknesses)
            if np.min(self.depth) >= deepest * (1 - SAME_DEPTH):
                raise ParameterError(
                    self,
                    "depth" if deepest else "layers",
                    f"the structure must lie above the rock, which is at most {deepest:g} m down; "
                    "to go on in soil, leave the thickness out of the last layer",
                )

    @property
    def seconds_per_case(self) -> float:
        return 1.5e-5 * len(self.layers)

    def status(self) -> Statuses:
        return first_failure(
            *(flag(~layer.admissible, Status.INADMISSIBLE_MATERIAL) for layer in self.layers),
            flag(self.depth >= sum(self._thicknesses) * (1 - SAME_DEPTH), Cause.IN_ROCK),
        )

    def caveats(self) -> Iterator[Caveat]:
        if self._on_rock:
            yield Caveat(
                "Rigid rock lies below the last layer: if its soil goes on, leave out its thickness"
            )

    def bears_infinite_load(self) -> Mask:
        return np.asarray(self._on_rock)

    def strata(self) -> tuple[Stratum, ...]:
        pairs = zip(self.layers, self._thicknesses, strict=True)
        return tuple(Stratum(layer, thickness.item()) for layer, thickness in pairs)

    def structure_depth(self) -> float:
        return float(self.depth.item())

    def transform(self, wavenumber: Array) -> Array:
        cases = np.broadcast_shapes((1,), self.shape, wavenumber.shape[:-1])
        wavenumber = wavenumber[(None,) * (len(cases) + 1 - wavenumber.ndim)]
        c = np.empty((*cases, wavenumber.shape[-1]))
        for region in tiles(cases, max(1, 2 * CACHE_SIZED // max(1, c.shape[-1]))):
            cut = within(region)
            c[region] = self.map(cut)._transform(cut(wavenumber))
        return c

    def lacks_depths(self) -> None:
        return None

    def load_depth(self) -> Array:
        return self.depth

    def at_depth(self, wavenumber: Array, distance: Array) -> DepthResponse:
        ground = self.map(lambda array: array[..., None])  # an axis for the depths
        above, below = (
            [
                Slice(layer.soil, layer.E_z[..., None], thickness[..., None])
                for layer, thickness in zip(ground.layers, side, strict=True)
            ]
            for side in ground._split()
        )
        cover = above[::-1] if self.depth.any() else []
        return layers_at_depth(cover, below, wavenumber, distance)

    def _transform(self, wavenumber: Array) -> Array:
        above, below = self._split()
        last = self.layers[-1]
        if self._on_rock:
            upward = zip(self.layers[::-1], below[::-1], strict=True)
            ground = _stack(ROCK, last, upward, wavenumber)
        else:
            upward = zip(self.layers[-2::-1], below[-2::-1], strict=True)
            ground = _stack(Flexibility.of_half_space(last.soil), last, upward, wavenumber)
        cover = None
        if self.depth.any():
            cover = _stack(AIR, last, zip(self.layers, above, strict=True), wavenumber)
        return ground.settlement(cover) / wavenumber

    def _split(self) -> tuple[list[Array], list[Array]]:
        """Return how much of each layer lies above the load, and how much below."""
        above, below = [], []
        remaining, rounding = self.depth, SAME_DEPTH * self.depth
        for thickness in self._thicknesses:
            to_load = np.where(remaining > rounding, remaining, 0)  # from this layer's top
            above.append(np.where(to_load < thickness - rounding, to_load, thickness))
            below.append(thickness - above[-1])
            remaining = remaining - thickness
        return above, below

    @property
    def _on_rock(self) -> bool:
        return self.layers[-1].thickness is not None

    @property
    def _thicknesses(self) -> list[Array]:
        return [
            np.asarray(np.inf) if layer.thickness is None else layer.thickness
            for layer in self.layers
        ]


def _stack(
    behind: Flexibility, unit: Layer, slices: Iterable[tuple[Layer, Array]], wavenumber: Array
) -> Flexibility:
    """Bond slices of layers onto `behind`, given in units of `unit`'s modulus; return 1/kPa."""
    for layer, thickness in slices:
        if thickness.any():
            behind = behind.scaled((layer.E_z / unit.E_z)[..., None])
            behind = behind.through(layer.soil, thickness[..., None] * wavenumber)
            unit = layer
    return behind.scaled(1 / unit.E_z[..., None])
