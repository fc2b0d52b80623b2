"""The pressure on springs and on a shear layer, which follows from the slab's own deflection."""

import numpy as np

from soilsweep.models.raft.cases import Cases
from soilsweep.models.raft.mesh import Mesh
from soilsweep.models.raft.state import State
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.parameters import Array

_GAP = 2e-4  # over the deflection: a smaller one may be the mesh's error


def local_pressure(
    state: State, rows: slice, fields: dict[str, Array], points: Points, yielded_too: bool
) -> Array:
    """Return k_s (w − s) − G_p ∇²(w − s) within its bounds, given some cases' D w and moments.

    A shear layer's force on an edge yields a narrow band, which counts only if `yielded_too`.
    """
    cases, loading = state.cases.take(rows), state.interaction.mesh.loading
    plan = loading.plan
    assert cases.springs is not None
    k_s, G_p = cases.springs.T[..., None] / cases.D[:, None]
    p = k_s * fields["w"]
    if cases.on_shear_layer:
        rigidity = plan.at(plan.rigidity, points.real, points.imag)
        p += G_p * (fields["M_x"] + fields["M_y"]) / (rigidity * (1 + plan.nu))
    if cases.greenfield:
        x, column = np.unique(points.real, return_inverse=True)
        s, s_xx = cases.settlement(x, loading), _curvature(cases, state.interaction.mesh, x)
        p -= (cases.D[:, None] * (k_s * s - G_p * s_xx))[:, column]
    if not cases.is_linear:
        p = p.clip(cases.least_pressure, cases.p_yield[:, None])
    if cases.on_shear_layer and not cases.is_linear:
        # Where the slab has lifted or the ground has yielded, the layer does not follow the slab.
        own, gap = state.pressure_at(points, rows), state.gap_at(points, rows)
        least_gap = _GAP * np.abs(fields["w"]).max(axis=1, keepdims=True) / cases.D[:, None]
        p_yield = cases.p_yield[:, None]
        p = np.where((gap > least_gap) & (own < p / 2), 0, p)
        p = np.where((gap < -least_gap) & (own > (p + p_yield) / 2) & yielded_too, p_yield, p)
    return np.asarray(p * plan.at(plan.ground, points.real, points.imag))


def _curvature(cases: Cases, mesh: Mesh, x: Array) -> Array:
    """Return s″ or, beside a kink, where it is infinite, its mean over a window."""
    half = np.nan_to_num(cases.averaging, nan=mesh.length / 4)[:, None] / 2
    at_kink = np.abs(x[:, None] - mesh.plan.breaks.kinks).min(axis=1, initial=np.inf) < half
    place = x + mesh.plan.centre[0]
    before, after = (cases.greenfield.settlement(place + side, 1) for side in (-half, half))
    return np.where(at_kink, (after - before) / (2 * half), cases.settlement(x, mesh.loading, 2))
