"""The pressure on springs and on a shear layer, which follows from the slab's own deflection."""

import numpy as np

from soilsweep.models.raft.state import State
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.parameters import Array

_GAP = 2e-4  # over the deflection: a smaller one may be the mesh's error


def local_pressure(
    state: State, rows: slice, fields: dict[str, Array], points: Points, yielded_too: bool
) -> Array:
    """Return k_s w − G_p ∇²w within its bounds, given D w and the moments of some cases.

    A shear layer's force on an edge yields a narrow band, which counts only if `yielded_too`.
    """
    cases, plan = state.cases.take(rows), state.interaction.mesh.plan
    assert cases.springs is not None
    k_s, G_p = cases.springs.T[..., None] / cases.D[:, None]
    p = k_s * fields["w"]
    if cases.on_shear_layer:
        rigidity = plan.at(plan.rigidity, points.real, points.imag)
        p += G_p * (fields["M_x"] + fields["M_y"]) / (rigidity * (1 + plan.nu))
    if not cases.is_linear:
        p = p.clip(-np.inf if cases.tension else 0, cases.p_yield[:, None])
    if cases.on_shear_layer and not cases.is_linear:
        # Where the slab has lifted or the ground has yielded, the layer does not follow the slab.
        own, gap = state.pressure_at(points, rows), state.gap_at(points, rows)
        least_gap = _GAP * np.abs(fields["w"]).max(axis=1, keepdims=True) / cases.D[:, None]
        p_yield = cases.p_yield[:, None]
        p = np.where((gap > least_gap) & (own < p / 2), 0, p)
        p = np.where((gap < -least_gap) & (own > (p + p_yield) / 2) & yielded_too, p_yield, p)
    return np.asarray(p * plan.at(plan.ground, points.real, points.imag))
