"""How a beam departs from a straight line: tilt, differential settlement and deflection ratios."""

from collections.abc import Callable

import numpy as np

from soilsweep.models.beam.layout import Layout
from soilsweep.models.beam.solution import BeamSolution
from soilsweep.numerics.piecewise import Evaluator, value_bounds
from soilsweep.numerics.rows import Index, partition
from soilsweep.parameters import Array

_FRACTIONS = np.linspace(0, 1, 3)[:, None, None]  # of each piece, at which s is sampled


def best_line(solution: BeamSolution) -> tuple[Array, Array]:
    """Return the slope of the least-squares line of w, and the range of w less that line.

    Neither means anything for an infinite beam.
    """
    slope = (12 * solution.first_moment() / (2 * solution.layout.half_length) ** 3)[:, 0]
    x, table = solution.sampled()
    piece = solution.pieces.flat_indices.T
    least, greatest = _less_line(_deflection(solution), piece, x, table, slope)
    return slope, greatest - least


def deflection_ratios(solution: BeamSolution) -> dict[str, Array]:
    """Return the largest departures of w and of s from their chords, over the chords' length."""
    layout = solution.layout
    start, end = layout.greenfield.span(-layout.half_length, layout.half_length)
    length = (end - start)[:, 0]
    finite = np.isfinite(end - start)
    span = np.where(finite, start, 0), np.where(finite, end, 0)
    empty = length <= layout.position_tolerance[:, 0]
    departures = {
        "deflection_ratio": _departure_of_beam(solution, *span),
        "greenfield_deflection_ratio": _departure_of_ground(layout, *span),
    }
    return {
        name: np.where(empty, 0, np.where(finite[:, 0], departure / length, np.nan))
        for name, departure in departures.items()
    }


def _departure_of_beam(solution: BeamSolution, start: Array, end: Array) -> Array:
    edges = solution.pieces.edges
    # A movement of no size may lie beyond the truncated ends, where the beam is straight.
    chord = np.hstack([start, end])
    inside = np.clip(chord, edges[:, :1], edges[:, -1:])
    w, end_slope = solution.at(inside, (0, 1))
    w = w + end_slope * (chord - inside)
    slope = (np.diff(w) / (end - start))[:, 0]

    piece = solution.pieces.flat_indices.T
    x, table = solution.sampled()
    within_span = np.clip(x, inside[:, 0], inside[:, 1])
    table = table.reshape(2, *x.shape)
    for side, outside in enumerate((x < within_span, x > within_span)):
        # Samples outside the span move to its ends.
        table = np.where(outside, np.stack([w[:, side], slope])[:, None, None], table)
    at_ends = np.where(x < within_span, end_slope[:, 0], end_slope[:, 1])
    table[1] = np.where(x == within_span, table[1], at_ends)
    within_span = np.where(x < within_span, chord[:, 0], np.where(x > within_span, chord[:, 1], x))
    least, greatest = _less_line(_deflection(solution), piece, within_span, table, slope)
    level = w[:, 0] - slope * start[:, 0]
    return np.asarray(np.maximum(greatest - level, level - least))


def _departure_of_ground(layout: Layout, start: Array, end: Array) -> Array:
    greenfield, tolerance = layout.greenfield, 1e-12 * (np.abs(start) + np.abs(end))
    places = [layout.movement_breakpoints, *greenfield.knots(start, end)]
    edges = partition(np.hstack(places), start, end, 4 * tolerance)
    # Just inside each piece, so that both sides of a step count.
    low = np.minimum(edges[:, :-1] + tolerance, end - tolerance)
    high = edges[:, 1:] - tolerance
    s = greenfield.settlement(np.hstack([low[:, :1], high[:, -1:]]))
    slope = (np.diff(s) / (end - start))[:, 0]

    def evaluate(case: Index, x: Array) -> Array:
        some = greenfield.take(case)
        return np.stack([some.settlement(x[:, None], order)[:, 0] for order in range(3)])

    x = low + (high - low) * _FRACTIONS  # (sample, case, piece)
    table = np.stack([greenfield.settlement(x, order) for order in range(2)])
    x, table = x.swapaxes(-1, -2), table.swapaxes(-1, -2)
    case = np.broadcast_to(np.arange(len(start)), x.shape[1:])
    least, greatest = _less_line(evaluate, case, x, table, slope, lambda case: case)
    level = s[:, 0] - slope * start[:, 0]
    return np.asarray(np.maximum(greatest - level, level - least))


def _deflection(solution: BeamSolution) -> Evaluator:
    return lambda piece, x: solution.derivatives(piece, x, range(3))


def _less_line(
    evaluate: Evaluator,
    piece: Index,
    x: Array,
    table: Array,
    slope: Array,
    case_of: Callable[[Index], Index] | None = None,
) -> tuple[Array, Array]:
    """Return the bounds of f − slope x. `table` holds f and f′ at `x` (sample, piece, case)."""

    def difference(index: Index, at: Array) -> Array:
        rate = slope[case_of(index) if case_of else index // len(piece)]
        f, df, ddf = evaluate(index, at)
        return np.stack([f - rate * at, df - rate, ddf])

    f, df = table.reshape(2, *x.shape)
    return value_bounds(difference, piece, x, np.stack([f - slope * x, df - slope]))
