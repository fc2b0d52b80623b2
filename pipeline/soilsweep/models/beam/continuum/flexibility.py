"""The ground's Galerkin flexibility matrix, ∬ φ_i(x) K(x − y) φ_j(y) dx dy / ∫ φ_i dx.

φ is the Lagrange polynomial of one Gauss node of one element. A point element has a force and a
couple in place of its first two. The kernel K = Σ (a μ / 2) exp(−μ |x|) separates between
elements, so that each integral is a product of exponential moments.
"""

from typing import NamedTuple, Self

import numpy as np

from soilsweep.models.beam.continuum.compliance import DECAY_RATES, Compliance
from soilsweep.models.beam.continuum.mesh import Mesh
from soilsweep.numerics import legendre
from soilsweep.parameters import Array


class Moments(NamedTuple):
    """Integrals of exp(−μ t) times a polynomial in an element: (case, element, μ, polynomial)."""

    of_legendre: Array  # times each Legendre polynomial, over a unit length
    from_left: Array  # times each φ, with t from the element's left end
    from_right: Array

    @classmethod
    def of(cls, mesh: Mesh, count: int) -> Self:
        """Return the moments for `count` nodes in each element."""
        h = mesh.lengths[..., None]
        moments = legendre.exponential_moments(h * DECAY_RATES, 2 * count)
        from_left = h[..., None] * (moments[..., :count] @ legendre.coefficients_from_nodes(count))
        from_right = from_left[..., ::-1].copy()
        from_left[mesh.is_point, :, 0] = from_right[mesh.is_point, :, 0] = 1
        from_left[mesh.is_point, :, 1] = -DECAY_RATES
        from_right[mesh.is_point, :, 1] = DECAY_RATES
        return cls(moments, from_left, from_right)


def flexibility(compliance: Compliance, mesh: Mesh, moments: Moments) -> Array:
    """Return the mean settlement about each node under a unit reaction at each node.

    The axes are (case, element, node, loaded element, loaded node).
    """
    cases, elements, _, count = moments.from_left.shape
    kernel = compliance.amplitudes * DECAY_RATES / 2  # (case, μ)
    lower = _blocks_below_diagonal(kernel, mesh, moments)
    matrix = (lower + lower.swapaxes(1, 2)).reshape(cases, elements, count, elements, count)
    element = np.arange(elements)
    diagonal = _diagonal_blocks(kernel, compliance.rotational, mesh, moments)
    matrix[:, element, :, element] = diagonal.swapaxes(0, 1)
    return np.asarray(matrix / _tributary_lengths(mesh, count)[..., None, None])


def _diagonal_blocks(kernel: Array, rotational: Array, mesh: Mesh, moments: Moments) -> Array:
    """Return the double integrals within each element, as (case, element, node, node)."""
    count = moments.from_left.shape[-1]
    h = mesh.lengths[..., None, None]
    to_legendre = legendre.coefficients_from_nodes(count)
    kernel_moments = (kernel[:, None, None] @ moments.of_legendre)[:, :, 0]
    in_legendre = np.tensordot(kernel_moments, legendre.correlations(count), 1)
    blocks = h**2 * (to_legendre.T @ in_legendre @ to_legendre)
    blocks[..., 0, 0] += np.where(mesh.is_point, kernel.sum(axis=1, keepdims=True), 0)
    blocks[..., 1, 1] += np.where(mesh.is_point, rotational, 0)
    return np.asarray(blocks)


def _blocks_below_diagonal(kernel: Array, mesh: Mesh, moments: Moments) -> Array:
    """Return the integrals of each element with those on its left, by a recurrence along the beam.

    The axes are (case, element × node, element × node).
    """
    cases, elements, rates, count = moments.from_left.shape
    at_right_end = (moments.from_right * kernel[:, None, :, None]).swapaxes(2, 3)
    decay = np.exp(-mesh.lengths[..., None, None] * DECAY_RATES)
    lower = np.zeros((cases, elements, count, elements * count))
    # Each exponential term of the settlement at the start of element i, from each earlier node.
    terms = np.empty((cases, elements * count, rates))
    for i in range(elements):
        earlier = terms[:, : i * count]
        lower[:, i, :, : i * count] = (earlier @ moments.from_left[:, i]).swapaxes(1, 2)
        earlier *= decay[:, i]
        terms[:, i * count : (i + 1) * count] = at_right_end[:, i]
    return lower.reshape(cases, elements * count, -1)


def _tributary_lengths(mesh: Mesh, count: int) -> Array:
    """Return ∫φ for each (case, element, node); 1 in an element of no length."""
    h = mesh.lengths[..., None]
    return np.where(h > 0, h * legendre.gauss(count)[1], 1)


def far_field_settlement(
    compliance: Compliance, load_at_infinity: Array, mesh: Mesh, moments: Moments
) -> Array:
    """Return the mean settlement about each (case, element, node) from loads beyond the mesh."""
    count = moments.from_left.shape[-1]
    settlement = np.zeros((*mesh.q.shape, count))
    # Waves too long for the fit settle the mesh uniformly.
    long_waves = compliance.at_zero - compliance.amplitudes.sum(axis=1, keepdims=True)
    uniform = np.ones_like(settlement)
    uniform[mesh.is_point, 1] = 0  # a point element's second row is its slope

    left_load, right_load = load_at_infinity.T[..., None, None]
    from_left_end = mesh.edges[:, :-1] - mesh.edges[:, :1]
    from_right_end = mesh.edges[:, -1:] - mesh.edges[:, 1:]
    for q, distance, integrals in (
        (left_load, from_left_end, moments.from_left),
        (right_load, from_right_end, moments.from_right),
    ):
        terms = compliance.amplitudes[:, None] * np.exp(-distance[..., None] * DECAY_RATES)
        fitted = (terms[:, :, None] @ integrals)[:, :, 0] / _tributary_lengths(mesh, count)
        settlement += np.where(q == 0, 0, q * (fitted + long_waves[..., None] * uniform) / 2)
    return settlement
