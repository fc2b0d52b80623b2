"""Keep the default window from flattening a peak of pressure that a stiff crust has sharpened."""

from typing import TYPE_CHECKING

import numpy as np

from soilsweep.models.beam.solution import PRESSURE, REACTION_ROW
from soilsweep.numerics.peaks import pick
from soilsweep.numerics.piecewise import Range, lobatto_samples, value_range
from soilsweep.numerics.rows import count_below
from soilsweep.parameters import Array

if TYPE_CHECKING:
    from soilsweep.models.beam.continuum.elements import GalerkinSolution

_SMOOTH_RATIO = 0.98  # on uniform soil, the mean is closer than this to any smooth maximum
_SLIGHT = 0.003  # of the peak: such a logarithmic pressure stays small on any mesh

Parts = tuple[Array, Array]  # the start and the end of a part of each (element, case)


def with_smooth_peak(solution: "GalerkinSolution", ranges: Range, window: Array) -> Range:
    """Return the ranges with most of the pressure itself, wherever that is smooth."""
    peak = np.abs(ranges.peak[PRESSURE][:, None])
    parts = _away_from_edges(solution, window)
    low, high = _away_from_roughness(solution, parts, window, peak)
    x = np.where(low <= high, lobatto_samples(low, high - low), np.nan)
    smooth = value_range(solution.derivatives, solution.pieces.flat_indices.T, x, (REACTION_ROW,))
    values, places = _SMOOTH_RATIO * smooth.peak.T, smooth.peak_x.T
    if solution.problem.roughness.x.size:
        means, forces = _under_forces(solution, parts, window)
        values, places = np.hstack([values, means]), np.hstack([places, forces])

    applies = np.isnan(solution.layout.averaging)
    applies &= ~solution.problem.compliance.rigid_to_short_waves
    larger = applies & (np.abs(values) > peak)
    return ranges.including(PRESSURE, np.where(larger, values, np.nan), places)


def _away_from_edges(solution: "GalerkinSolution", window: Array) -> Parts:
    """Return the parts in which no edge disturbs the pressure."""
    start, end = solution.layout.bearing_intervals
    start, end = np.sort(start), np.sort(end)  # (case, interval)
    # An edge disturbs the pressure over a window, or over some lengths of a shorter void.
    voids = np.pad(start[:, 1:] - end[:, :-1], ((0, 0), (1, 1)), constant_values=np.inf)
    margin = np.fmin(window, 10 * voids)
    element = solution.pieces.flat_indices
    middle = solution.pieces.middles.ravel()[element]
    interval = np.maximum(count_below(start, middle) - 1, 0)
    x = solution.samples(element.T)
    low = np.maximum(x[0], pick(start + margin[:, :-1], interval).T)
    high = np.minimum(x[-1], pick(end - margin[:, 1:], interval).T)
    return low, high


def _away_from_roughness(
    solution: "GalerkinSolution", parts: Parts, window: Array, peak: Array
) -> Parts:
    """Return the parts less a window on each side of a step or kink, or some of one if slight."""
    problem, rough, (low, high) = solution.problem, solution.problem.roughness, parts
    # In the smallest elements, a step raises the pressure far more than a kink.
    sharpness = np.abs(rough.kink) + np.abs(rough.step) / (_SLIGHT * window)
    strength = sharpness * problem.line_modulus(window) / np.pi / solution.layout.EI
    share = np.minimum(strength / (_SLIGHT * peak) - 1, 1)
    x = np.where((share > 0) & problem.compliance.singular_at_edges, rough.x, np.nan)
    middle = solution.pieces.middles.ravel()[solution.pieces.flat_indices.T]
    for place, margin in zip(x.T, (window * share).T, strict=True):
        low = np.where(place <= middle, np.maximum(low, place + margin), low)
        high = np.where(place > middle, np.minimum(high, place - margin), high)
    return low, high


def _under_forces(solution: "GalerkinSolution", parts: Parts, window: Array) -> tuple[Array, Array]:
    """Return the mean under each force with the part of its own peak that this loses; and its x.

    Beside a kink the pressure itself does not count, but a force must keep its peak there too.
    """
    layout, ground = solution.layout, solution.problem.compliance
    x = np.hstack([layout.x, layout.support_x])
    forces = np.hstack([layout.P, -solution.support_forces])
    together = np.abs(x[..., None] - x[:, None]) <= layout.position_tolerance[..., None]
    net_force = (together @ forces[..., None])[..., 0]
    itself, mean = (ground.under_force(layout.EI, length) for length in (0 * window, window))
    lost = np.maximum(_SMOOTH_RATIO * itself - mean, 0) * net_force / layout.EI

    low, high = (bound[..., None] for bound in parts)
    counts = ((low <= x) & (x <= high)).any(axis=0)
    counts &= np.isfinite(solution.problem.roughness.x[:, :1]) & ground.singular_at_edges
    return np.where(counts, solution.line_reaction.mean_about(x, window) + lost, np.nan), x
