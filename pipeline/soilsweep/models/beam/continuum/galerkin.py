"""Galerkin's equations for a beam on continuous ground.

In each element the reaction is a polynomial, under which the beam bends exactly. The unknowns are
w … w‴ at the start of every element, and then the reaction less the load at Gauss's nodes. The
equations join the elements, and match the beam with the ground in the mean about each node. In
this mixed form neither very short nor very long elements lose digits.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from soilsweep.models.beam.continuum.compliance import RATES
from soilsweep.models.beam.continuum.mesh import Footing, Mesh
from soilsweep.numerics import legendre
from soilsweep.numerics.complementarity import Complementarity
from soilsweep.parameters import Array, Mask

_ORDER = np.arange(4)
_FACTORIALS = np.array([math.factorial(k) for k in _ORDER])


class _Element(NamedTuple):
    """An element of unit length and stiffness, for a unit upward load at each node."""

    to_legendre: Array
    at_end: Array  # w … w‴
    powers: Array  # the mean of s^k / k! about each node
    bending: Array  # the mean of w about each node


@cache
def _element(count: int) -> _Element:
    to_legendre, (s, weights) = legendre.coefficients_from_nodes(count), legendre.gauss(count + 2)
    mean = (legendre.values(s, count) @ to_legendre).T * weights / legendre.gauss(count)[1][:, None]
    at_end = np.vstack([legendre.repeated_integrals(np.ones(1), 4 - k, count) for k in range(4)])
    bending = mean @ legendre.repeated_integrals(s, 4, count)
    powers = mean @ (s[:, None] ** _ORDER / _FACTORIALS)
    return _Element(to_legendre, -at_end @ to_legendre, powers, -bending @ to_legendre)


def nodal_loads(mesh: Mesh, count: int) -> Array:
    """Return the line load at each node."""
    t = mesh.lengths[..., None] * legendre.gauss(count)[0]
    return np.asarray((mesh.q[..., None] + mesh.gradient[..., None] * t) * (t > 0))


def bearing(footing: Footing, mesh: Mesh, count: int) -> Mask:
    """Return the nodes that may carry a reaction. A pin has a force and, if bonded, a couple."""
    spread = (mesh.lengths > 0) & footing.layout.on_ground(mesh.middles)
    return spread[..., None] | (mesh.pins[..., None] & (np.arange(count) < 1 + footing.tension))


def equations(footing: Footing, mesh: Mesh, count: int) -> Complementarity:
    """Return the equations for `count` nodes in each element. A node's row is its gap."""
    (cases, m), element = mesh.q.shape, _element(count)
    h, EI, own = mesh.lengths[..., None, None], footing.layout.EI[..., None, None], np.arange(m)
    matrix, right = (
        np.zeros((cases, m * (4 + count), m * (4 + count))),
        np.zeros((cases, m * (4 + count))),
    )
    matrix[:, : 4 * m], right[:, : 4 * m] = _joints(footing, mesh, count)

    powers = element.powers * h**_ORDER
    powers[mesh.pins] = np.eye(count, 4)
    decays = _decays(mesh, count)
    by_state, by_load = np.zeros((cases, m, count, m, 4)), _ground(footing, mesh, decays)
    load = nodal_loads(mesh, count).reshape(cases, -1)
    settled = (by_load.reshape(cases, m * count, -1) @ load[..., None])[..., 0]
    by_state[:, own, :, own] = -powers.swapaxes(0, 1)
    by_load[:, own, :, own] -= (element.bending * h**4 / EI).swapaxes(0, 1)
    matrix[:, 4 * m :, : 4 * m] = by_state.reshape(cases, m * count, -1)
    matrix[:, 4 * m :, 4 * m :] = by_load.reshape(cases, m * count, -1)
    right[:, 4 * m :] = -settled - _beyond(footing, mesh, decays).reshape(cases, -1)
    paired = bearing(footing, mesh, count).reshape(cases, -1) & (not footing.tension)
    states = ((0, 0), (4 * m, 0))
    return Complementarity(matrix, right, np.pad(load, states), np.pad(paired, states))


def _joints(footing: Footing, mesh: Mesh, count: int) -> tuple[Array, Array]:
    """Carry w … w‴ over each element, and let them jump by what is applied at its end."""
    (cases, m), own = mesh.q.shape, np.arange(mesh.q.shape[1])
    h, EI = mesh.lengths[..., None, None], footing.layout.EI
    rise = np.abs(_ORDER - _ORDER[:, None])
    transfer = np.triu(h**rise / _FACTORIALS[rise])
    loading = _element(count).at_end * h ** (4 - _ORDER[:, None])
    loading[mesh.pins, 3, 0], loading[mesh.pins, 2, 1] = -1, 1
    by_state, by_load = np.zeros((cases, m + 1, 4, m, 4)), np.zeros((cases, m + 1, 4, m, count))
    by_state[:, own, :, own], by_state[:, own + 1, :, own] = np.eye(4), -transfer.swapaxes(0, 1)
    by_load[:, own + 1, :, own] = -(loading / EI[..., None, None]).swapaxes(0, 1)
    jumps = np.stack([0 * mesh.M, 0 * mesh.M, -mesh.M / EI, mesh.P / EI], axis=2)
    rows = np.concatenate(
        [each.reshape(cases, m + 1, 4, -1) for each in (by_state, by_load, jumps)], axis=3
    )
    # Rows of like size make for good pivots.
    size = np.maximum(np.pad(mesh.lengths, ((0, 0), (0, 1)), mode="edge"), footing.span)
    stiff = (footing.length / footing.span)[..., None] ** (4 * (_ORDER > 1))
    rows *= (size[..., None] ** _ORDER * stiff)[..., None]
    rows[:, -1, :2] = rows[:, -1, 2:]  # free ends have no equations for w and w′
    rows = rows.reshape(cases, 4 * (m + 1), -1)[:, 2:-2]
    return rows[..., :-1], rows[..., -1]


class _Decays(NamedTuple):
    """Integrals of exp(−μ t) over each element, with the axes (case, element, μ, shape)."""

    moments: Array  # times each Legendre polynomial, over a unit length
    left: Array  # times each node's shape, with t from the element's left end
    right: Array


def _decays(mesh: Mesh, count: int) -> _Decays:
    h = mesh.lengths[..., None]
    moments = legendre.exponential_moments(h * RATES, 2 * count)
    left = h[..., None] * (moments[..., :count] @ _element(count).to_legendre)
    right = left[..., ::-1].copy()
    left[mesh.pins, :, 0], left[mesh.pins, :, 1] = 1, -RATES
    right[mesh.pins, :, 0], right[mesh.pins, :, 1] = 1, RATES
    return _Decays(moments, left, right)


def _ground(footing: Footing, mesh: Mesh, decays: _Decays) -> Array:
    """Return the ground's mean settlement about each node, under a unit reaction at each node."""
    moments, left, right = decays
    (cases, m, _, count), strip = left.shape, footing.strip
    h, kernel = mesh.lengths[..., None, None], strip.amplitudes * RATES / 2
    to_legendre = _element(count).to_legendre
    own = np.tensordot((kernel[:, None, None] @ moments)[:, :, 0], legendre.correlations(count), 1)
    own = h**2 * (to_legendre.T @ own @ to_legendre)
    own[..., 0, 0] += mesh.pins * kernel.sum(axis=1, keepdims=True)
    own[..., 1, 1] += mesh.pins * strip.rocking

    work = np.zeros((cases, m, count, m * count))
    sent, decay = (right * kernel[:, None, :, None]).swapaxes(2, 3), np.exp(-h * RATES)
    arriving = np.empty((cases, m * count, len(RATES)))
    for i in range(m):
        earlier = arriving[:, : i * count]
        work[:, i, :, : i * count] = (earlier @ left[:, i]).swapaxes(1, 2)
        earlier *= decay[:, i]
        arriving[:, i * count : (i + 1) * count] = sent[:, i]
    flat = work.reshape(cases, m * count, -1)
    work = (flat + flat.swapaxes(1, 2)).reshape(cases, m, count, m, count)
    work[:, np.arange(m), :, np.arange(m)] = own.swapaxes(0, 1)
    return np.asarray(work / _shares(mesh, count)[..., None, None])


def _shares(mesh: Mesh, count: int) -> Array:
    """Return the force that a unit reaction at each node amounts to."""
    h = mesh.lengths[..., None]
    return np.where(h > 0, h * legendre.gauss(count)[1], 1)


def _beyond(footing: Footing, mesh: Mesh, decays: _Decays) -> Array:
    """Return the mean settlement about each node from infinite loads, past the elements."""
    strip, load, count = footing.strip, footing.layout.infinite_load, decays.left.shape[-1]
    settlement = np.zeros((*mesh.q.shape, count))
    if not load.any():
        return settlement
    longest = strip.infinite - strip.amplitudes.sum(axis=1, keepdims=True)  # waves too long to fit
    level = np.ones_like(settlement)
    level[mesh.pins, 1] = 0  # a pin's second row is its slope
    distances = (mesh.edges[:, :-1] - mesh.edges[:, :1], mesh.edges[:, -1:] - mesh.edges[:, 1:])
    for q, distance, shapes in zip(load.T[..., None, None], distances, decays[1:], strict=True):
        arriving = strip.amplitudes[:, None] * np.exp(-distance[..., None] * RATES)
        unit = (arriving[:, :, None] @ shapes)[:, :, 0] / _shares(mesh, count)
        settlement += np.where(q == 0, 0, q * (unit + longest[..., None] * level) / 2)
    return settlement
