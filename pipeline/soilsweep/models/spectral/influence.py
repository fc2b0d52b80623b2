"""Influence matrices, which turn a sampled kernel into the loads' fields at given points.

term[case, station] = Σ_node matrix[geometry, station, node] × kernel[case, node]
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.kernel import Kernel
from soilsweep.models.spectral.loads import PlanLoad, gross_force
from soilsweep.models.spectral.quadrature import (
    BESSEL_FORMS,
    Operator,
    Quadrature,
    batches,
    quadrature,
)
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

    loads: Sequence[PlanLoad]
    weights: Array  # (geometry…, load)
    force: Array | None  # None if the weights are the forces


def by_force(loads: Sequence[PlanLoad]) -> list[LoadGroup]:
    """Return a group for each load whose force varies within a geometry, and one for the rest."""
    shape = geometry_shape(loads)
    groups, fixed = [], []
    for load in loads:
        if np.broadcast_shapes(load.force.shape, shape) == shape:
            fixed.append(load)
        else:
            groups.append(LoadGroup([load], np.ones(1), load.force))
    if fixed:
        forces = np.stack([np.broadcast_to(load.force, shape) for load in fixed], axis=-1)
        groups.append(LoadGroup(fixed, forces, None))
    return groups


@dataclass
class _Contribution:
    """The part of the fields that one `LoadGroup` causes."""

    force: Array | None  # None if the forces are already in the numbers below
    matrices: dict[str, Array]  # by kernel: (geometry…, term × station, node)
    pressure: Array  # (geometry…, station): the loads' own
    on_force: Array  # (geometry…, station): the point forces exactly there


class Influence:
    """Built once for a geometry, and applied to any number of kernels.

    The methods' `cut` selects, from the forces, the cases that the kernels belong to.
    """

    def __init__(
        self, grid: Grid, loads: Sequence[PlanLoad], points: Points, terms: Mapping[str, Term]
    ) -> None:
        self.terms = terms
        self.count = points.shape[-1]
        points = np.broadcast_to(points, (*geometry_shape(loads), self.count))
        self.contributions = [_contribution(grid, each, points, terms) for each in by_force(loads)]
        self.gross_force = gross_force(loads)
        on_force = [each.on_force.reshape(-1, self.count) for each in self.contributions]
        self.under_forces = np.flatnonzero(np.concatenate(on_force).any(axis=0))  # stations

    def values(self, kernels: Mapping[str, Kernel], cut: Selector) -> dict[str, Array]:
        """Return each term (case…, station)."""
        values = {}
        for key, names in _by_kernel(self.terms).items():
            kernel = kernels[key]
            parts = [contract(kernel.on_grid, each.matrices[key]) for each in self.contributions]
            stacked = self._superposed(parts, cut)  # (case…, term × station)
            for k, name in enumerate(names):
                term = stacked[..., k * self.count : (k + 1) * self.count]
                values[name] = self._with_local_parts(term, self.terms[name], kernel, cut)
        return values

    def error_bounds(self, aliasing: Array, cut: Selector) -> dict[str, Array]:
        """Return a bound (case…) on each term's error, from the kernels' `aliasing`."""
        total = np.zeros(())  # (case…, term)
        for contribution, weights in zip(self.contributions, self._error_weights, strict=True):
            bound = contract(aliasing, weights)
            if contribution.force is not None:
                bound = np.abs(cut(contribution.force))[..., None] * bound
            total = total + bound
        names = itertools.chain.from_iterable(_by_kernel(self.terms).values())
        return {name: total[..., k] for k, name in enumerate(names)}

    @cached_property
    def _error_weights(self) -> list[Array]:
        return [_aliasing_weights(each) for each in self.contributions]

    def _superposed(self, parts: list[Array], cut: Selector) -> Array:
        """Add up one array for each contribution, times its forces."""
        scaled = [
            part if each.force is None else cut(each.force)[..., None] * part
            for each, part in zip(self.contributions, parts, strict=True)
        ]
        return sum(scaled[1:], start=scaled[0])

    def _with_local_parts(self, values: Array, term: Term, kernel: Kernel, cut: Selector) -> Array:
        """Add what acts under the loads alone: a kernel's constant, and its tail under a force."""
        if kernel.constant is not None:
            pressure = self._superposed([each.pressure for each in self.contributions], cut)
            values = values + kernel.constant[..., None] * pressure
        stations = self.under_forces
        if term.operator in ("deviator", "twist") or not stations.size:
            return values
        force = self._superposed([each.on_force[..., stations] for each in self.contributions], cut)
        force = net_of(force, cut(self.gross_force)[..., None])
        tail = _tail_under_force(term, kernel)
        values[..., stations] += np.where(force == 0, 0, force * tail[..., None])
        return values


def _tail_under_force(term: Term, kernel: Kernel) -> Array:
    """Return what wavenumbers above the grid add to a value or a slope, under a force of 1."""
    if term.operator != "value":
        # A slope under the force is zero, or infinite: then it is that of the positive side.
        tail = kernel.upper_tail(term.power + 3).value
        return np.where(np.isinf(tail), -tail, 0)
    tail = kernel.upper_tail(term.power + 2).value
    if kernel.constant is None:
        return tail
    return np.where(kernel.constant == 0, tail, np.copysign(np.inf, kernel.constant))


def _contribution(
    grid: Grid, group: LoadGroup, points: Points, terms: Mapping[str, Term]
) -> _Contribution:
    """Add up a group's loads at points (geometry…, station)."""
    loads = len(group.loads)

    def by_point(array: Array) -> Array:
        """Turn (geometry…, load) into (point, load)."""
        return np.broadcast_to(array[..., None, :], (*points.shape, loads)).reshape(-1, loads)

    flat = points.ravel()
    footprints = Footprints.of(group.loads).map(by_point)
    weights = by_point(group.weights)
    operators = {term.operator for term in terms.values()}
    matrices = {name: np.zeros((points.size, len(grid))) for name in terms}
    pressure, on_force = np.empty((2, points.size))
    for batch in batches(points.size, loads, most=points.size):
        rules = quadrature(footprints[batch], weights[batch], flat[batch], operators, grid.step)
        pressure[batch], on_force[batch] = rules.pressure, rules.on_force
        for name, matrix in _matrices(grid, rules, terms):
            matrices[name][batch] += matrix

    # Under a force J0 = 1, so the transform is the trapezoidal rule.
    under = np.flatnonzero(on_force)
    for name, term in terms.items():
        if term.operator == "value":
            trapezoid = grid.step / (2 * math.pi) * grid.wavenumbers ** (term.power + 2)
            matrices[name][under] += on_force[under, None] * trapezoid

    # One large product for each kernel is faster than one for each term.
    stacked = {}
    for key, names in _by_kernel(terms).items():
        by_term = [matrices[name].reshape(*points.shape, -1) for name in names]
        stacked[key] = np.concatenate(by_term, axis=-2)
    return _Contribution(
        group.force, stacked, pressure.reshape(points.shape), on_force.reshape(points.shape)
    )


def _by_kernel(terms: Mapping[str, Term]) -> dict[str, list[str]]:
    """Return the names of the terms that use each kernel."""
    names: dict[str, list[str]] = {}
    for name, term in terms.items():
        names.setdefault(term.kernel, []).append(name)
    return names


def _matrices(
    grid: Grid, rules: Quadrature, terms: Mapping[str, Term]
) -> Iterator[tuple[str, Array]]:
    """Yield each term's matrix (station, node), once for each kind of source."""
    for source, (station, rho, weights) in rules.sums.items():
        integrals = []
        for operator, coefficients in weights.items():
            order, power = BESSEL_FORMS[source][operator]
            powers = {name: power + t.power for name, t in terms.items() if t.operator == operator}
            integrals.append(Integral(order, powers, coefficients))
        yield from hankel.weights(grid, station, rho, len(rules.pressure), integrals).items()


def _aliasing_weights(contribution: _Contribution) -> Array:
    """Return the most that each estimate of aliasing adds to a term: (geometry…, term, estimate).

    Stations under a force are left out: the trapezoidal rule's error is about the square of that.
    """
    *geometry, stations = contribution.on_force.shape
    off_force = (contribution.on_force == 0)[..., None, :, None]
    by_kernel = []
    for matrix in contribution.matrices.values():
        by_term = matrix.reshape(*geometry, -1, stations, matrix.shape[-1])
        by_kernel.append(np.abs(by_term).max(axis=-2, where=off_force, initial=0))
    largest = np.concatenate(by_kernel, axis=-2)  # (geometry…, term, node)
    # Each estimate stands for its own node and the one to either side.
    starts = np.maximum(np.arange(0, largest.shape[-1], ALIASING_STRIDE) - 1, 0)
    return np.asarray(np.add.reduceat(largest, starts, axis=-1))
