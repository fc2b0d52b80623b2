"""The least and greatest value of each field, in the ground about the loads.

Sections have one axis of cases. Results are (sign, case, field), with the least values first.
"""

import numpy as np

from soilsweep.models.half_plane.coordinates import Coordinates, coordinates_for, edges_of
from soilsweep.models.half_plane.fields import Fields, Section
from soilsweep.models.half_plane.loads import Line, offset
from soilsweep.numerics.cases import net_of
from soilsweep.numerics.maximize_2d import (
    Points,
    Starts,
    best_of_groups,
    maximize,
    promising,
    unrepeated,
)
from soilsweep.numerics.peaks import Best, best_of
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

SIGNS = np.array([-1, 1])[:, None, None]
POINTS_PER_LOAD = 800

_POINTS_AT_ONCE = 20_000


def search(section: Section, *, displacement: bool) -> Best:
    """Return the extremes. Their error bounds are relative to each field's scale."""
    fields = Fields(section, displacement=displacement)
    best = _singular_points(section, fields)
    systems = coordinates_for(section, displacement=displacement)
    grids = [_sampled(system, fields) for system in systems]
    for places, values in grids:
        flat = values.reshape(*values.shape[:3], -1)
        best = best.or_better(best_of(flat, places.reshape(1, len(places), 1, -1), 1), 1)
    shape = best.value.shape
    # Loads that cancel leave a peak of mere rounding, which is no scale.
    natural = np.sum([load.size(displacement=displacement) for load in section.loads], 0)[:, None]
    sizes = np.where(np.isinf(best.value), natural, np.abs(best.value))
    scale = np.broadcast_to(np.maximum(sizes.max(axis=0), 1e-3 * natural), shape).ravel()
    best = Best(best.value.ravel(), best.place.ravel())
    for system, (places, values) in zip(systems, grids, strict=True):
        best = _improved(best, scale, section, displacement, system, places, values)
    relative = np.where(scale > 0, best.doubt / scale, 0)
    return Best(
        SIGNS * best.value.reshape(shape), best.place.reshape(shape), relative.reshape(shape)
    )


def _sampled(system: Coordinates, fields: Fields) -> tuple[Points, Array]:
    """Return places (case, system, u, v), and ± the fields (sign, case, field, system, u, v)."""
    cases = fields.section.shape[0]
    coordinates = system.samples.u[:, None] + 1j * system.samples.v
    places = system.located(*_indices(system, cases), coordinates)
    flat = places.reshape(cases, 1, -1)
    pieces = np.array_split(flat, 1 + flat.size // _POINTS_AT_ONCE, axis=-1)
    values = np.concatenate([fields.at(piece.real, piece.imag) for piece in pieces], axis=-1)
    return places, (SIGNS[..., None] * values).reshape(2, cases, -1, *places.shape[1:])


def _indices(system: Coordinates, cases: int) -> tuple[Index, Index]:
    return np.arange(cases)[:, None, None, None], np.arange(system.count)[:, None, None]


def _improved(
    best: Best,
    scale: Array,
    section: Section,
    displacement: bool,
    system: Coordinates,
    places: Points,
    values: Array,
) -> Best:
    """Search from each local maximum of the samples that could beat the `best`."""
    from scipy.ndimage import maximum_filter, minimum_filter

    shape, around = values.shape[:3], (1, 1, 1, 1, 3, 3)
    record, own_scale = (each.reshape(*shape, 1, 1, 1) for each in (best.value, scale))
    chosen = values >= maximum_filter(values, around, mode="nearest")
    lowest = minimum_filter(values, around, mode="nearest")
    chosen &= promising(values, lowest, record, own_scale)
    chosen &= np.isfinite(record) & system.suits(*_indices(system, len(places)), places)[:, None]
    sign, case, field, number, u, v = np.nonzero(chosen)
    starts = Starts(
        np.ravel_multi_index((sign, case, field), shape),
        values[chosen],
        system.samples.u[u] + 1j * system.samples.v[v],
        np.full(len(u), system.samples.spacing),
    )
    kept = unrepeated(starts, lowest[chosen], scale)
    starts, sign, case, field, number = (
        starts.take(kept),
        *(a[kept] for a in (sign, case, field, number)),
    )

    def evaluate(searches: Index, coordinates: Points) -> Array:
        own = section.map(lambda array: array[case[searches]])
        indices = case[searches, None], number[searches, None]
        at = system.located(*indices, coordinates)
        found = Fields(own, displacement=displacement).at(at.real[:, None], at.imag[:, None])
        values = SIGNS[sign[searches], 0] * found[np.arange(len(at)), field[searches]]
        return np.where(system.suits(*indices, at), values, np.nan)

    found = maximize(evaluate, starts, best.value, scale)
    found = found._replace(place=system.located(case, number, found.place))
    return best_of_groups(best, starts.group, found)


def _singular_points(section: Section, fields: Fields) -> Best:
    """Return ± the extremes on the surface at each load's middle and edges, and at the datum."""
    middles = [sum(load.span()) / 2 for load in section.loads]
    datum = [section.datum] if fields.displacement and section.datum is not None else []
    x = np.column_stack([*middles, edges_of(section), *datum])[:, None]
    best = best_of(SIGNS[..., None] * fields.at(x, np.zeros_like(x)), x[None] + 0j, 1)
    lines = [load for load in section.loads if isinstance(load, Line)]
    for line in () if fields.displacement else lines:
        here = np.array([offset(other.x, line.x) == 0 for other in lines])
        forces = np.array([np.broadcast_arrays(*other.amplitudes(), line.x)[:2] for other in lines])
        forces = forces * here[:, None]  # (line, component, case)
        P, T = net_of(forces.sum(axis=0), np.abs(forces).sum(axis=0))
        normal = (SIGNS[..., 0] * P > 0) | (T != 0)
        shear = np.broadcast_to((P != 0) | (T != 0), normal.shape)
        unbounded = np.stack([normal, normal, shear], axis=-1)
        best = best.or_better(Best(np.where(unbounded, np.inf, -np.inf), line.x[:, None] + 0j), 1)
    return best
