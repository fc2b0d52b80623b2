"""The greenfield settlement in Galerkin's equations: its weighted mean about each node."""

import numpy as np

from soilsweep.models.beam.continuum.mesh import Mesh
from soilsweep.models.beam.layout import Layout
from soilsweep.numerics import legendre
from soilsweep.numerics.peaks import pick
from soilsweep.parameters import Array


def mean_greenfield(layout: Layout, mesh: Mesh, count: int) -> Array:
    """Return ∫ s φ / ∫ φ for each (case, element, node); in a point element, s and s′.

    The quadrature is split at each kink, so it is exact for a survey whatever the mesh.
    """
    means = np.zeros((*mesh.q.shape, count))
    if not layout.movement_size.any():
        return means
    cases, greenfield = len(means), layout.greenfield
    kinks = np.clip(layout.movement_breakpoints, mesh.edges[:, :1], mesh.edges[:, -1:])
    cuts = np.sort(np.hstack([mesh.edges, kinks]))
    element = mesh.containing(cuts[:, :-1])  # (case, interval)
    start, h = pick(mesh.edges, element)[..., None], pick(mesh.lengths, element)[..., None]

    # (case, interval, quadrature point)
    nodes, weights = legendre.gauss(count + 4)
    lengths = np.diff(cuts)[..., None]
    x = cuts[:, :-1, None] + lengths * nodes
    s = greenfield.settlement(x.reshape(cases, -1)).reshape(x.shape)
    # x − start would lose digits in a small element.
    local = (cuts[:, :-1, None] - start + lengths * nodes) / h
    shapes = legendre.values(local, count) @ legendre.coefficients_from_nodes(count)
    integrals = np.einsum("ciq,ciqn->cin", s * weights * lengths / h, shapes)
    np.add.at(means, (np.arange(cases)[:, None], element), integrals / legendre.gauss(count)[1])

    for order in (0, 1):
        at_points = greenfield.settlement(mesh.edges[:, :-1], order)
        means[..., order] = np.where(mesh.is_point, at_points, means[..., order])
    return means
