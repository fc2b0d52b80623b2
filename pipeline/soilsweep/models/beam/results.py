"""Post-processing of a solved beam: its fields at the stations, its peaks and summary values."""

from typing import NamedTuple

import numpy as np

from soilsweep.models.beam.deformation import best_line, deflection_ratios
from soilsweep.models.beam.far_field import FarField
from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.solution import (
    DEFLECTION,
    FIELDS,
    PRESSURE,
    SLOPE,
    BeamSolution,
    field_factors,
)
from soilsweep.numerics.piecewise import Range
from soilsweep.parameters import Array


class Results(NamedTuple):
    """The outputs in kN and m."""

    values: dict[str, Array]  # (case, station) for a field, and otherwise (case,)
    ranges: Range  # (field, case)


def postprocess(solution: BeamSolution, x: Array, tension: bool) -> Results:
    """Return the fields at the stations `x`, the numbers for each case, and the true peaks."""
    layout = solution.layout
    finite = np.isfinite(layout.half_length)
    fields = solution.at_stations(x)
    window = solution.window(tension)
    ranges = solution.ranges(window)
    # Windows can miss the mean over the contact: if they are long, or the contact is fragmented.
    mean_reaction = solution.mean_reaction(tension)
    ranges = ranges.including(PRESSURE, mean_reaction, ranges.peak_x[PRESSURE][:, None])
    far = FarField.of(solution, ranges, tension)
    far.extend(fields, x)
    ranges = far.included_in(ranges)

    values = {"averaging": window[:, 0]}
    if tension:
        values["edge_pulls"] = solution.edge_pulls().astype(float)
    else:
        values["edge_pulls"] = np.zeros(len(window))
        unbounded_contact = far.on_ground.any(axis=1)
        values["contact_length"] = np.where(unbounded_contact, np.inf, solution.contact_length())
        fields[PRESSURE] = np.maximum(fields[PRESSURE], 0)
        ranges.least[PRESSURE] = np.maximum(ranges.least[PRESSURE], 0)

    tilt = (np.diff(far.w) / (2 * layout.half_length))[:, 0]
    values["distortion"] = np.maximum(ranges.greatest[SLOPE] - tilt, tilt - ranges.least[SLOPE])
    best_slope, differential = best_line(solution)
    values["tilt"] = np.where(finite[:, 0], np.abs(best_slope), 0)
    w_range = ranges.greatest[DEFLECTION] - ranges.least[DEFLECTION]
    values["differential"] = np.where(finite[:, 0], differential, w_range)
    values["contact"] = _contact_fraction(solution, tension, values.get("contact_length"))
    if layout.support_x.size:
        values["reaction"] = solution.support_reactions() + 0.0  # no negative zero
    if layout.greenfield:
        values |= deflection_ratios(solution)
        values["greenfield"] = layout.greenfield.settlement(x + np.zeros_like(layout.EI))
    return Results(values | _physical_fields(fields, x, layout), _physical_ranges(ranges, layout))


def _contact_fraction(solution: BeamSolution, tension: bool, contact_length: Array | None) -> Array:
    """Return the fraction in contact. An infinite beam with some finite gap has none: NaN."""
    layout, edges = solution.layout, solution.pieces.edges
    whole = edges[:, -1] - edges[:, 0]
    if tension:
        gaps = (layout.void_end > layout.void_start).any(axis=1)
    else:
        gaps = whole - solution.contact_length() > 1e-12 * whole
    of_infinite = np.where(gaps, np.nan, 1.0)
    if contact_length is not None:
        of_infinite = np.where(np.isfinite(contact_length), 0, of_infinite)
    of_finite = np.minimum(solution.bearing_length(tension)[:, 0] / whole, 1)
    return np.where(np.isfinite(layout.half_length[:, 0]), of_finite, of_infinite)


def _physical_fields(derivatives: list[Array], x: Array, layout: Layout) -> dict[str, Array]:
    """Turn w … w‴ and r into the fields, with NaN at stations off the beam."""
    off_beam = np.abs(x) > layout.half_length + layout.position_tolerance
    fields = {}
    for name, derivative, factor in zip(FIELDS, derivatives, field_factors(layout), strict=True):
        fields[name] = derivative * factor + 0.0  # no negative zero
        fields[name][off_beam] = np.nan
    return fields


def _physical_ranges(ranges: Range, layout: Layout) -> Range:
    """Turn the ranges of w … w‴ and r into the fields'. A negative factor swaps the bounds."""
    factors = field_factors(layout)[..., 0]
    from_least = ranges.least * factors + 0.0  # no negative zero
    from_greatest = ranges.greatest * factors + 0.0
    at_origin = np.abs(ranges.peak_x) <= layout.position_tolerance[:, 0]
    return Range(
        least=np.minimum(from_least, from_greatest),
        greatest=np.maximum(from_least, from_greatest),
        peak_x=np.where(at_origin, 0, ranges.peak_x),
        peak=ranges.peak * factors,
    )
