"""The matrices that turn a sampled kernel into a field at given points, under given loads."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.loads import Load, gross_force
from soilsweep.models.spectral.quadrature import FORMS, Operator, Quadrature, batches, quadrature
from soilsweep.models.spectral.spectrum import Kernel
from soilsweep.models.spectral.stations import Points, geometry_shape
from soilsweep.numerics import hankel
from soilsweep.numerics.cases import Selector, contract, net_of
from soilsweep.numerics.hankel import Grid, Integral
from soilsweep.numerics.interpolation import ALIASING_STRIDE
from soilsweep.parameters import Array


class Term(NamedTuple):
    """An operator applied to the field whose transform is kernel × λ^power × the loads'.

    x and y are derivatives; deviator is −(∂xx − ∂yy)/2 and twist is −∂xy.
    """

    kernel: str
    power: int
    operator: Operator = "value"
    stored: bool = True  # if not, only peaks need it


class LoadGroup(NamedTuple):
    """Loads whose effect is proportional to one array of forces."""

    loads: Sequence[Load]
    weights: Array  # (geometry…, load)
    force: Array | None  # None if the weights are the forces


def by_force(loads: Sequence[Load]) -> list[LoadGroup]:
    """Return a group for each load whose force varies within a geometry, and one for the rest."""
    shape = geometry_shape(loads)
    fixed = [load for load in loads if np.broadcast_shapes(load.force.shape, shape) == shape]
    groups = [LoadGroup([load], np.ones(1), load.force) for load in loads if load not in fixed]
    if fixed:
        forces = np.stack([np.broadcast_to(load.force, shape) for load in fixed], axis=-1)
        groups.append(LoadGroup(fixed, forces, None))
    return groups


@dataclass
class _Share:
    """The part of the fields that is proportional to one array of forces."""

    force: Array | None  # None if the forces are already in the numbers below
    matrices: dict[str, Array]  # by kernel: geometry × (term, station) × node
    pressure: Array  # the load's own, at each station
    on_force: Array  # the point forces that each station lies exactly under


class Influence:
    """Built once for a geometry, and applied to any number of kernels."""

    def __init__(
        self, grid: Grid, loads: Sequence[Load], points: Points, terms: Mapping[str, Term]
    ) -> None:
        self.terms = terms
        shape = geometry_shape(loads)
        points = np.broadcast_to(points, (*shape, points.shape[-1]))
        self.shares = [_share_of(grid, group, points, terms) for group in by_force(loads)]
        self.gross_force = gross_force(loads)
        on_force = [s.on_force.reshape(-1, points.shape[-1]) for s in self.shares]
        self.touched = np.flatnonzero(np.concatenate(on_force).any(axis=0))

    @cached_property
    def bounds(self) -> list[Array]:
        return [_bounds(share) for share in self.shares]

    def values(self, kernels: Mapping[str, Kernel], cut: Selector) -> dict[str, Array]:
        """Return each term at each point. `cut` picks the kernels' cases from the forces."""
        values = {}
        for key, names in _by_kernel(self.terms).items():
            kernel = kernels[key]
            parts = [contract(kernel.on_grid, share.matrices[key]) for share in self.shares]
            stacked = self._sum(parts, cut)
            count = stacked.shape[-1] // len(names)
            for k, name in enumerate(names):
                part = stacked[..., k * count : (k + 1) * count]
                values[name] = self._with_short_waves(part, self.terms[name], kernel, cut)
        return values

    def errors(self, aliasing: Array, cut: Selector) -> dict[str, Array]:
        """Return a bound on each term's error, from the error of the kernel along the grid."""
        total = np.zeros(())
        for share, bound in zip(self.shares, self.bounds, strict=True):
            size = 1 if share.force is None else np.abs(cut(share.force))[..., None]
            total = total + size * contract(aliasing, bound)
        names = itertools.chain.from_iterable(_by_kernel(self.terms).values())
        return {name: total[..., k] for k, name in enumerate(names)}

    def _sum(self, parts: list[Array], cut: Selector) -> Array:
        scaled = [
            part if share.force is None else cut(share.force)[..., None] * part
            for share, part in zip(self.shares, parts, strict=True)
        ]
        return sum(scaled[1:], start=scaled[0])

    def _with_short_waves(self, values: Array, term: Term, kernel: Kernel, cut: Selector) -> Array:
        """Add what acts under the loads alone: a kernel's constant, and its tail under a force."""
        if kernel.constant is not None:
            values = values + kernel.constant[..., None] * self._sum(
                [s.pressure for s in self.shares], cut
            )
        touched = self.touched
        if term.operator in ("deviator", "twist") or not touched.size:
            return values
        force = self._sum([share.on_force[..., touched] for share in self.shares], cut)
        force = net_of(force, cut(self.gross_force)[..., None])
        if term.operator == "value":
            tail = kernel.short_waves(term.power + 2)[0]
            if kernel.constant is not None:
                tail = np.where(kernel.constant == 0, tail, np.copysign(np.inf, kernel.constant))
        else:
            # A slope under the force is zero, or infinite: then it is that of the positive side.
            tail = kernel.short_waves(term.power + 3)[0]
            tail = np.where(np.isinf(tail), -tail, 0)
        values[..., touched] += np.where(force == 0, 0, force * tail[..., None])
        return values


def _share_of(grid: Grid, group: LoadGroup, points: Points, terms: Mapping[str, Term]) -> _Share:
    """Add up a group's loads at points (geometry…, station)."""
    count, flat = len(group.loads), points.ravel()

    def by_station(array: Array) -> Array:
        return np.broadcast_to(array[..., None, :], (*points.shape, count)).reshape(-1, count)

    footprints, weights = Footprints.of(group.loads).map(by_station), by_station(group.weights)
    operators = {term.operator for term in terms.values()}
    matrices = {name: np.zeros((points.size, len(grid))) for name in terms}
    pressure, on_force = np.empty((2, points.size))
    for batch in batches(points.size, count, points.size):
        rules = quadrature(footprints[batch], weights[batch], flat[batch], operators, grid.step)
        pressure[batch], on_force[batch] = rules.pressure, rules.on_force
        for name, matrix in _matrices(grid, rules, terms):
            matrices[name][batch] += matrix
    under = np.flatnonzero(on_force)
    for name, term in terms.items():
        if term.operator == "value":
            trapezoid = grid.step / (2 * math.pi) * grid.wavenumbers ** (term.power + 2)
            matrices[name][under] += on_force[under, None] * trapezoid
    # One large product for each kernel is faster than one for each term.
    stacked = {
        key: np.concatenate([matrices[name].reshape(*points.shape, -1) for name in names], axis=-2)
        for key, names in _by_kernel(terms).items()
    }
    return _Share(
        group.force, stacked, pressure.reshape(points.shape), on_force.reshape(points.shape)
    )


def _by_kernel(terms: Mapping[str, Term]) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name, term in terms.items():
        names.setdefault(term.kernel, []).append(name)
    return names


def _matrices(
    grid: Grid, rules: Quadrature, terms: Mapping[str, Term]
) -> Iterator[tuple[str, Array]]:
    """Yield each term's matrix (station × node), once for each kind of source."""
    for source, (station, rho, weights) in rules.sums.items():
        integrals = []
        for operator, coefficients in weights.items():
            order, power = FORMS[source][operator]
            powers = {name: power + t.power for name, t in terms.items() if t.operator == operator}
            integrals.append(Integral(order, powers, coefficients))
        yield from hankel.weights(grid, station, rho, len(rules.pressure), integrals).items()


def _bounds(share: _Share) -> Array:
    """Return the most that the nodes about each measure of aliasing weigh (geometry × term × it).

    Under a force the rule is the plain trapezoid, whose error is about the square of that.
    """
    *geometry, stations = share.on_force.shape
    apart = (share.on_force == 0)[..., None, :, None]
    by_term = (m.reshape(*geometry, -1, stations, m.shape[-1]) for m in share.matrices.values())
    largest = [np.abs(matrix).max(axis=-2, where=apart, initial=0) for matrix in by_term]
    stacked = np.concatenate(largest, axis=-2)
    starts = np.maximum(np.arange(0, stacked.shape[-1], ALIASING_STRIDE) - 1, 0)
    return np.asarray(np.add.reduceat(stacked, starts, axis=-1))
