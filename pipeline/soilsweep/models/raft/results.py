"""A raft's outputs: its fields at the stations, its extremes and its numbers."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from soilsweep.models.raft.contact_area import has_lifted
from soilsweep.models.raft.fields import MOMENTS, SHEARS, fields_of
from soilsweep.models.raft.greenfield import bare_deflection_ratio
from soilsweep.models.raft.local_ground import local_pressure
from soilsweep.models.raft.peaks import Peaks
from soilsweep.models.raft.plan import ON_LINE, RESOLUTION
from soilsweep.models.raft.pressure import Range
from soilsweep.models.raft.sections import Sections
from soilsweep.models.raft.singularities import add_point_forces, add_steps
from soilsweep.models.raft.state import State
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.parameters import Array, Mask

WITH_PEAKS = ("w", "p", *MOMENTS, *SHEARS)

_NO_MEAN = 1e-4  # over the peak: a smaller mean deflection is lost in the error

_NEGLIGIBLE_PULL = 1e-6  # of all contact forces


class Results(NamedTuple):
    values: dict[str, Array]  # (case, station), (case, support) or (case,)
    ranges: dict[str, Range]  # with places x + iy
    error: Array


def results_of(peaks: Peaks, at: Mapping[str, Array]) -> Results:
    """Return the outputs in kN and m, with the stations flat."""
    plan = peaks.sampling.mesh.plan
    x, y = at["x"][:, None] - plan.centre[0], at["y"] - plan.centre[1]
    x, y, on_slab = _onto_slab(peaks, x, y)
    points = (x + 1j * y)[on_slab]
    fields = _at_stations(peaks, points)
    error = np.max(list(peaks.errors.values()), axis=0)
    near_force = peaks.sampling.near_point_force(points)
    for name in WITH_PEAKS:
        least, greatest = (extremum.value[:, None] for extremum in peaks.ranges[name])
        bounded = fields[name].clip(least, greatest)
        if name != "w":
            bounded[:, near_force] = fields[name][:, near_force]
        if name != "p":  # a station beyond a peak shows what the search has missed
            missed = np.abs(fields[name] - bounded).max(axis=1, initial=0)
            missed[peaks.is_singular_at_step & (name in SHEARS)] = 0
            error = np.maximum(error, missed / peaks.scale(name))
        fields[name] = bounded
    ranges, numbers = dict(peaks.ranges), _numbers(peaks) | {"edge_pulls": _pulls(peaks.fine)}
    add_point_forces(peaks, points, fields, ranges, numbers)
    add_steps(peaks, points, fields, ranges, numbers)

    values = {}
    for name, field in fields.items():
        values[name] = field if on_slab.all() else np.full((len(field), on_slab.size), np.nan)
        if not on_slab.all():
            values[name][:, on_slab.ravel()] = field
    if peaks.fine.cases.greenfield:
        along_x = peaks.fine.cases.greenfield.settlement(at["x"][None])
        values["greenfield"] = np.repeat(along_x, len(at["y"]), axis=1)
    stored = {name: ranges[name] for name in WITH_PEAKS}
    return Results(values | numbers, stored, error)


def _pulls(state: State) -> Array:
    """Return 1 where a contact force pulls. The pressure's mean over a window may hide that."""
    forces = state.forces.weights @ state.forces.rows[:, : len(state.interaction.areas)]
    pull = np.maximum(-forces, 0).sum(axis=1)
    return np.asarray(pull > _NEGLIGIBLE_PULL * np.abs(forces).sum(axis=1), dtype=float)


def _onto_slab(peaks: Peaks, x: Array, y: Array) -> tuple[Array, Array, Mask]:
    """Return the stations, with any that is on a line moved to its slab's side."""
    plan = peaks.sampling.mesh.plan
    near_x, near_y, found = plan.onto(plan.slab, x, y, 2 * ON_LINE * plan.size)
    if plan.slab.all():
        return near_x, near_y, found
    # The edge of a cutout may have been moved by the plan's resolution.
    far_x, far_y, also = plan.onto(plan.slab, x, y, RESOLUTION * plan.size)
    return np.where(found, near_x, far_x), np.where(found, near_y, far_y), found | also


def _at_stations(peaks: Peaks, points: Points) -> dict[str, Array]:
    cases = peaks.fine.cases
    if not len(points):
        return {name: np.empty((len(cases), 0)) for name in (*WITH_PEAKS, "k_equivalent")}
    (shapes,) = fields_of([peaks.fine], peaks.sampling.corners, points)
    fields = {name: shapes(name) for name in ("w", *MOMENTS, *SHEARS)}
    fields["p"], averaged = _pressures(peaks, fields, points)
    for name, mean in Sections(peaks.fine, peaks.sampling.corners).at_stations(points):
        mean = mean.clip(*(extremum.value[:, None] for extremum in peaks.ranges[name]))
        fields[name] = np.where(np.abs(mean) > np.abs(fields[name]), mean, fields[name])
    fields["w"] /= cases.D[:, None]
    compression = fields["w"] - cases.settlement(points.real, peaks.sampling.mesh.loading)
    fields["k_equivalent"] = np.where(averaged == 0, 0, averaged / compression)
    return fields


def _pressures(peaks: Peaks, fields: dict[str, Array], points: Points) -> tuple[Array, Array]:
    """Return the pressure at the stations, and its moving mean."""
    cases, plan, pressure = peaks.fine.cases, peaks.sampling.mesh.plan, peaks.pressure
    if cases.on_plain_springs:
        p = local_pressure(peaks.fine, slice(None), fields, points, yielded_too=True)
        return p, p
    p, means = np.zeros((2, len(cases), len(points)))
    on_ground = plan.at(plan.ground, points.real, points.imag) > 0
    if not on_ground.any():
        return p, means
    means[:, on_ground] = pressure.means_at(points[on_ground], peaks.window)
    if cases.springs is not None:
        p = local_pressure(peaks.fine, slice(None), fields, points, yielded_too=True)
        return p, means if cases.tension else means * (p > 0)
    (x, i), (y, j) = (np.unique(each, return_inverse=True) for each in (points.real, points.imag))
    for rows, values in pressure.on_grid(x, y):
        p[rows] = values[:, i, j]
    clear = pressure.clearance(points.real, points.imag) >= pressure.margin(peaks.window)[:, None]
    # Toward a singular edge the pressure rises until it meets its mean.
    p = np.where(clear | (np.abs(p) < np.abs(means)), p, means) * on_ground
    if not cases.tension:
        lifted = has_lifted(peaks.fine, x, y)[:, i, j]
        p[lifted] = means[lifted] = 0
    return p, means


def _numbers(peaks: Peaks) -> dict[str, Array]:
    state, plan = peaks.fine, peaks.sampling.mesh.plan
    w_mean, slope_x, slope_y = peaks.search.plane.T / state.cases.D
    w_peak = np.max([np.abs(extremum.value) for extremum in peaks.ranges["w"]], axis=0)
    cases, of_movement, compression = state.cases, {}, w_mean
    if cases.greenfield:
        sampling = peaks.sampling
        x, column = np.unique(sampling.samples.points.real, return_inverse=True)
        shares = np.bincount(column, sampling.weights) / sampling.weights.sum()
        compression = w_mean - cases.settlement(x, sampling.mesh.loading) @ shares
        left, right = plan.lines[0][[0, -1]] + plan.centre[0]
        of_movement = {
            "deflection_ratio": peaks.search.deflection_ratio() / cases.D,
            "greenfield_deflection_ratio": bare_deflection_ratio(cases.greenfield, left, right),
        }
    k_mean = state.ground_reaction / (compression * plan.area)
    has_mean = (k_mean >= 0) & (np.abs(compression) > _NO_MEAN * w_peak)
    return (
        peaks.magnitudes
        | of_movement
        | {
            "w_mean": w_mean,
            "tilt": np.hypot(slope_x, slope_y),
            "contact_area": peaks.pressure.contact_area,
            "contact": peaks.pressure.contact_area / plan.area,
            "k_mean": np.where(has_mean, k_mean, np.nan),
            "l": state.cases.bending_length,
            "averaging": peaks.window,
            "reaction": state.reactions,
        }
    )
