"""Where the slab touches the ground, from a level set: the pressure less a multiple of the gap."""

import numpy as np

from soilsweep.models.raft.flexibility import WAVENUMBERS
from soilsweep.models.raft.state import State
from soilsweep.numerics.splines import quadrature
from soilsweep.parameters import Array, Mask

_NOISE = 1e-4  # of the area: thin elements at a corner may lift so much by the mesh's error


def level_set(state: State, case: int) -> Array | None:
    """Return coefficients of a spline that is positive in contact; None if nothing has lifted."""
    interaction, contact = state.interaction, state.contacts[case]
    if contact is None or not (contact.bounds < 0).any():
        return None
    areas = interaction.areas
    pressure, gap = contact.force[: len(areas)] / areas, contact.gap[: len(areas)]
    c = np.interp(np.pi / np.sqrt(areas), WAVENUMBERS, state.cases.transform[case])
    if not state.cases.on_plain_springs:
        return interaction.on_grid(pressure - gap.clip(min=0) / c)
    # With the gap's own coefficients in place of its means, this is k_s w, which is smooth.
    X, Y = (np.linalg.inv(psi.products(psi)) for psi in interaction.mesh.pressure)
    return np.asarray(interaction.on_grid(pressure) - X @ interaction.on_grid(gap * areas / c) @ Y)


def contact_area(state: State) -> Array:
    """Return each case's area, taking the level set as linear about each Gauss point."""
    plan, (psi_x, psi_y) = state.interaction.mesh.plan, state.interaction.mesh.pressure
    area = np.full(len(state.cases), plan.cell_areas[plan.ground].sum())
    if state.cases.tension:
        return area
    (x, dx), (y, dy) = quadrature(psi_x.breaks, 4), quadrature(psi_y.breaks, 4)
    X, X_1, Y, Y_1 = psi_x(x), psi_x(x, 1) * dx[:, None], psi_y(y).T, psi_y(y, 1).T * dy
    on_ground = plan.at(plan.ground, x[:, None], y)
    for case in range(len(area)):
        if (phi := level_set(state, case)) is not None:
            change = np.abs(X_1 @ phi @ Y) + np.abs(X @ phi @ Y_1)  # across a point's own cell
            fraction = (0.5 + X @ phi @ Y / (change + 1e-300)).clip(0, 1)
            touching = dx @ (fraction * on_ground) @ dy
            area[case] = touching if touching < (1 - _NOISE) * area[case] else area[case]
    return area


def has_lifted(state: State, x: Array, y: Array) -> Mask:
    """Return whether the slab has left the ground, as (case, x, y)."""
    psi_x, psi_y = state.interaction.mesh.pressure
    lifted = np.zeros((len(state.cases), len(x), len(y)), dtype=bool)
    X, Y = psi_x(x), psi_y(y).T
    for case in range(len(lifted)):
        if (phi := level_set(state, case)) is not None:
            lifted[case] = X @ phi @ Y < 0
    return lifted
