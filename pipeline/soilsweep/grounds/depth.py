"""Settlement and stress inside uniform layers, under a pressure wave on one horizontal plane.

The flexibility of `propagation` is carried toward the load, and then the tractions away from it.
In a layer whose own half-space has the flexibility F0, and its mirror image F0′, the waves that
run away from the load have the amplitude g = U + F0′ T, for λ × displacements U and tractions T.
They only decay. Where they meet the flexibility F, T = (F + F0′)⁻¹ g and U = F T.

Arrays are (case…, depth, wavenumber), and pairs are (horizontal, vertical).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.grounds.base import DepthResponse
from soilsweep.grounds.material import decaying_pair
from soilsweep.grounds.propagation import AIR, ROCK, Flexibility, Soil
from soilsweep.parameters import Array

_Pair = tuple[Array, Array]


class Slice(NamedTuple):
    """A uniform layer, or the part of one on one side of the load."""

    soil: Soil
    E: Array
    thickness: Array


class _State(NamedTuple):
    U: _Pair
    T: _Pair


def layers_at_depth(
    above: Sequence[Slice], below: Sequence[Slice], wavenumber: Array, distance: Array
) -> DepthResponse:
    """Return the response at a `distance` (case…, depth) below the load; negative is above it.

    Slices run away from the load. Rock ends those below, unless the last is infinitely thick.
    """
    distance = distance[..., None]
    last = below[-1]
    on_rock = not np.isinf(last.thickness).any()
    base = ROCK if on_rock else Flexibility.of_half_space(last.soil)
    ground, behind_below = _flexibilities(base, last.E, below, wavenumber)
    cover, behind_above = _flexibilities(AIR, last.E, above, wavenumber)

    w, sigma = _walk(_under_load(ground, cover), below, behind_below, wavenumber, distance)
    if (distance < 0).any():
        # Seen upside down, the load presses on the cover; in truth it pulls.
        w_above, pull = _walk(
            _under_load(cover, ground), above, behind_above, wavenumber, -distance
        )
        w, sigma = np.where(distance < 0, w_above, w), np.where(distance < 0, -pull, sigma)
    return DepthResponse(w / wavenumber, sigma, np.zeros(()))


def _flexibilities(
    end: Flexibility, unit: Array, slices: Sequence[Slice], wavenumber: Array
) -> tuple[Flexibility, list[Flexibility]]:
    """Return the flexibility at the load in 1/kPa, and that behind each slice in its own unit."""
    behind = []
    for soil, E, thickness in reversed(slices):
        behind.append(end.scaled(E / unit))
        end, unit = behind[-1].through(soil, thickness * wavenumber), E
    return end.scaled(1 / unit), behind[::-1]


def _walk(
    state: _State,
    slices: Sequence[Slice],
    behind: Sequence[Flexibility],
    wavenumber: Array,
    distance: Array,
) -> _Pair:
    """Return λ w and σ at distances from the load, given the `state` there."""
    shape = np.broadcast_shapes(state.T[1].shape, distance.shape, wavenumber.shape)
    w, sigma = np.zeros((2, *shape))
    start = np.zeros(())
    for layer, flexibility in zip(slices, behind, strict=True):
        reached = distance >= start
        if not reached.any():
            return w, sigma
        end = start + layer.thickness
        within = reached & (distance <= end * (1 + 1e-12))
        if (rows := np.flatnonzero(within.reshape(-1, shape[-2]).any(axis=0))).size:
            passed = np.clip(distance[..., rows, :] - start, 0, layer.thickness)
            ahead = flexibility.through(layer.soil, (layer.thickness - passed) * wavenumber)
            U, T = _across(state, layer, passed * wavenumber, ahead)
            for field, values in ((w, U[1]), (sigma, T[1])):
                field[..., rows, :] = np.where(within[..., rows, :], values, field[..., rows, :])
        state, start = _across(state, layer, layer.thickness * wavenumber, flexibility), end

    # Isotropic rock spreads the tractions on it alike, however stiff it is and whatever its ν.
    t = np.maximum(distance - start, 0) * wavenumber
    shear, normal = state.T
    in_rock = (normal + t * (normal - shear)) * np.exp(-t)
    return w, np.where(distance > start, in_rock, sigma)


def _across(state: _State, layer: Slice, t: Array, ahead: Flexibility) -> _State:
    """Return the state after λ × distance = t in a layer, where the flexibility is `ahead`."""
    soil, E, _ = layer
    own = Flexibility.of_half_space(soil)
    (u, w), (tau, sigma) = state
    g_u = own.one * E * u + own.uu * tau - own.uw * sigma
    g_w = own.one * E * w - own.uw * tau + own.ww * sigma

    even, odd = decaying_pair(soil.mean[..., 0], soil.spread_squared[..., 0], t)
    g_u, g_w = (
        even * g_u + odd * (g_w - soil.mean * g_u),
        even * g_w + odd * (soil.mean * g_w - soil.product * g_u),
    )
    h = (own.ww * g_u + own.uw * g_w) / own.one, (own.uw * g_u + own.uu * g_w) / own.one
    (u, w), T = _shared(ahead, own, (g_u, g_w), h)
    return _State((u / E, w / E), T)


def _under_load(ahead: Flexibility, other: Flexibility) -> _State:
    """Return the state just beside a pressure of 1, which the two sides share."""
    return _shared(ahead, other, (-other.uw, other.ww), (np.zeros(()), other.determinant))


def _shared(F: Flexibility, other: Flexibility, g: _Pair, h: _Pair) -> _State:
    """Solve (F + F′) T = g, where F′ mirrors `other` and h = adj(F′) g.

    g and h carry the factor of `other`. Nothing here is infinite for rock or air.
    """
    determinant = F.joint_determinant(other)
    u = F.determinant * g[0] + F.uu * h[0] + F.uw * h[1]
    w = F.determinant * g[1] + F.uw * h[0] + F.ww * h[1]
    tau = F.ww * g[0] - F.uw * g[1] + F.one * h[0]
    sigma = F.uu * g[1] - F.uw * g[0] + F.one * h[1]
    return _State((u / determinant, w / determinant), (tau / determinant, sigma / determinant))
