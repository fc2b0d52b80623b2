"""The extrema of each field in the ground about the loads, by a multistart trust-region search.

Sections have one axis of cases. Each extremum is the maximum of sign × field. Results are
(sign, case, field), with the minima first.
"""

from typing import NamedTuple

import numpy as np

from soilsweep.models.half_plane.coordinates import Coordinates, coordinates_for, edges_of
from soilsweep.models.half_plane.fields import Fields, Section
from soilsweep.models.half_plane.loads import Line, offset
from soilsweep.numerics.cases import net_of
from soilsweep.numerics.maximize_2d import (
    Points,
    Starts,
    distinct_starts,
    group_maxima,
    is_candidate,
    maximize,
)
from soilsweep.numerics.peaks import Extremum, sampled_extremum
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

POINTS_PER_LOAD = 800  # roughly, in the samples

_SIGNS = np.array([-1, 1])
_POINTS_AT_ONCE = 20_000
_NEIGHBOURHOOD = (1, 1, 1, 1, 3, 3)  # of a sample: along u and v only


class _Samples(NamedTuple):
    """sign × field on the grid of some charts."""

    coordinates: Coordinates
    places: Points  # (case, chart, u, v)
    values: Array  # (sign, case, field, chart, u, v)

    def maxima(self) -> Extremum:
        values = self.values.reshape(*self.values.shape[:3], -1)
        places = self.places.reshape(1, len(self.places), 1, -1)
        return sampled_extremum(values, places, 1)


def search(section: Section, *, displacement: bool) -> Extremum:
    """Return the extrema. Their error bounds are relative to each field's scale."""
    fields = Fields(section, displacement=displacement)
    maxima = _at_singular_points(section, fields)
    grids = [_sampled(each, fields) for each in coordinates_for(section, displacement=displacement)]
    for samples in grids:
        maxima = maxima.merged(samples.maxima(), 1)

    # The searches number their groups by a flat index into (sign, case, field).
    shape = maxima.value.shape
    scale = _scales(section, maxima.value, displacement).ravel()
    maxima = Extremum(maxima.value.ravel(), maxima.place.ravel())
    for samples in grids:
        maxima = _refined(maxima, scale, samples, section, displacement)

    value = _SIGNS[:, None, None] * maxima.value.reshape(shape)
    relative_bound = np.where(scale > 0, maxima.error_bound / scale, 0)
    return Extremum(value, maxima.place.reshape(shape), relative_bound.reshape(shape))


def _with_both_signs(values: Array) -> Array:
    """Turn (case, field, point) into (sign, case, field, point)."""
    return np.asarray(_SIGNS[:, None, None, None] * values)


def _scales(section: Section, maxima: Array, displacement: bool) -> Array:
    """Return each field's peak, or the loads' own size where the peak is no scale."""
    load_sizes = [load.size(displacement=displacement) for load in section.loads]
    natural = np.sum(load_sizes, axis=0)[:, None]  # (case, 1)
    peak = np.where(np.isinf(maxima), natural, np.abs(maxima)).max(axis=0)
    # Loads that cancel leave a peak of mere rounding.
    return np.broadcast_to(np.maximum(peak, 1e-3 * natural), maxima.shape)


def _sampled(coordinates: Coordinates, fields: Fields) -> _Samples:
    cases = fields.section.shape[0]
    grid = coordinates.grid.u[:, None] + 1j * coordinates.grid.v
    case, chart = _case_and_chart(coordinates, cases)
    places = coordinates.place_of(case, chart, grid)
    flat = places.reshape(cases, 1, -1)
    pieces = np.array_split(flat, 1 + flat.size // _POINTS_AT_ONCE, axis=-1)
    values = np.concatenate([fields.at(piece.real, piece.imag) for piece in pieces], axis=-1)
    signed = _with_both_signs(values).reshape(2, cases, -1, *places.shape[1:])
    return _Samples(coordinates, places, signed)


def _case_and_chart(coordinates: Coordinates, cases: int) -> tuple[Index, Index]:
    """Return indices that broadcast to (case, chart, u, v)."""
    return np.arange(cases)[:, None, None, None], np.arange(coordinates.charts)[:, None, None]


def _starts(samples: _Samples, incumbent: Array, scale: Array) -> tuple[Starts, Index]:
    """Return the distinct local maxima that may exceed the incumbent, and the chart of each."""
    from scipy.ndimage import maximum_filter, minimum_filter

    coordinates, places, values = samples
    shape = values.shape[:3]
    per_group = (*shape, 1, 1, 1)
    highest = maximum_filter(values, _NEIGHBOURHOOD, mode="nearest")
    lowest = minimum_filter(values, _NEIGHBOURHOOD, mode="nearest")
    resolved = coordinates.resolves(*_case_and_chart(coordinates, len(places)), places)
    chosen = values >= highest
    chosen &= is_candidate(values, lowest, incumbent.reshape(per_group), scale.reshape(per_group))
    chosen &= np.isfinite(incumbent).reshape(per_group) & resolved[:, None]

    sign, case, field, chart, u, v = np.nonzero(chosen)
    starts = Starts(
        group=np.ravel_multi_index((sign, case, field), shape),
        value=values[chosen],
        place=coordinates.grid.u[u] + 1j * coordinates.grid.v[v],
        spacing=np.full(len(u), coordinates.grid.spacing),
    )
    kept = distinct_starts(starts, lowest[chosen], scale)
    return starts.take(kept), chart[kept]


def _refined(
    maxima: Extremum, scale: Array, samples: _Samples, section: Section, displacement: bool
) -> Extremum:
    """Improve on the `maxima`, by a search in u + iv from each start among the samples."""
    coordinates = samples.coordinates
    starts, chart = _starts(samples, maxima.value, scale)
    sign, case, field = np.unravel_index(starts.group, samples.values.shape[:3])

    def objective(searches: Index, uv: Points) -> Array:
        own_case, own_chart = case[searches, None], chart[searches, None]
        places = coordinates.place_of(own_case, own_chart, uv)  # (search, point)
        own_section = section.map(lambda array: array[case[searches]])
        fields = Fields(own_section, displacement=displacement)
        every_field = fields.at(places.real[:, None], places.imag[:, None])
        own_field = every_field[np.arange(len(searches)), field[searches]]
        values = _SIGNS[sign[searches], None] * own_field
        return np.where(coordinates.resolves(own_case, own_chart, places), values, np.nan)

    found = maximize(objective, starts, maxima.value, scale)
    found = found._replace(place=coordinates.place_of(case, chart, found.place))
    return group_maxima(maxima, starts.group, found)


def _at_singular_points(section: Section, fields: Fields) -> Extremum:
    """Return the maxima on the surface at each load's middle and edges, and at the datum."""
    columns = [sum(load.span()) / 2 for load in section.loads]
    columns.append(edges_of(section))
    if fields.displacement and section.datum is not None:
        columns.append(section.datum)
    x = np.column_stack(columns)[:, None]  # (case, 1, point)
    values = _with_both_signs(fields.at(x, np.zeros_like(x)))
    maxima = sampled_extremum(values, x[None] + 0j, 1)
    if fields.displacement:
        return maxima
    lines = [load for load in section.loads if isinstance(load, Line)]
    for line in lines:
        value = np.where(_unbounded_stresses(line.x, lines), np.inf, -np.inf)
        maxima = maxima.merged(Extremum(value, line.x[:, None] + 0j), 1)
    return maxima


def _unbounded_stresses(x: Array, lines: list[Line]) -> Mask:
    """Return which sign × stress (sign, case, field) the lines at `x` make infinite nearby."""
    forces = []
    for line in lines:
        P, T, _ = np.broadcast_arrays(*line.amplitudes(), x)
        forces.append(np.where(offset(line.x, x) == 0, [P, T], 0))  # (component, case)
    P, T = net_of(np.sum(forces, axis=0), np.abs(forces).sum(axis=0))
    # Flamant's normal stresses have the sign of P, and take both signs around T.
    normal = (_SIGNS[:, None] * P > 0) | (T != 0)
    shear = np.broadcast_to((P != 0) | (T != 0), normal.shape)
    return np.stack([normal, normal, shear], axis=-1)
