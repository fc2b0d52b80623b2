"""Where a movement of the ground needs small elements.

That depends on its shape and not on its size, so that load combinations can share a mesh.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from soilsweep.models.beam.continuum.mesh import RefinementPoints
from soilsweep.models.beam.continuum.problem import ContactProblem
from soilsweep.models.beam.continuum.roughness import Roughness
from soilsweep.models.beam.solution import WINDOW_RATIO
from soilsweep.models.movement import Mound, Movement, Trough
from soilsweep.parameters import Array, Mask

_TROUGH_ELEMENT, _TROUGH_REACH = 1.5, 4  # in i; and in elements on each side
_KINK_ERROR = 5e-5  # in M, as a fraction of what the whole movement causes
# An element of length h resolves waves up to about these λ h, at its ends and within it.
_AT_ENDS, _WITHIN = 30, 10
_MOST_KINK_ELEMENTS = 320


def movement_refinement(
    problem: ContactProblem, step_fraction: float, level: int
) -> list[RefinementPoints]:
    """Return points for each movement. Elements at a step are a fraction of the length scale."""
    found = []
    for given in problem.layout.greenfield.movements:
        movement = _of_unit_size(given)
        roughness = Roughness.of(problem.layout, (movement,))
        if isinstance(movement, Trough):
            found.append(_across_trough(movement, level))
        if isinstance(movement, Mound):
            found.append(_at_mound(problem, movement, level))
        if roughness.step.any():
            size = problem.singular_element(problem.length_scale, step_fraction)
            found.append(RefinementPoints(x=roughness.x, size=size))
        if roughness.kink.any():
            found.append(_at_kinks(problem, roughness, level))
    return found


def _of_unit_size(movement: Movement) -> Movement:
    """Return the movement with a magnitude of 1, or of 0 where it has none."""
    unit: dict[str, Any] = {key: 1.0 * (movement.size() > 0) for key in movement.magnitudes}
    return replace(movement, **unit)


def _across_trough(trough: Trough, level: int) -> RefinementPoints:
    spacing = np.where(trough.s != 0, _TROUGH_ELEMENT * trough.i, np.nan)
    x = trough.x + spacing * np.arange(-_TROUGH_REACH, _TROUGH_REACH + 1)
    return RefinementPoints(x=x, size=np.broadcast_to(spacing / 2**level, x.shape))


def _at_mound(problem: ContactProblem, mound: Mound, level: int) -> RefinementPoints:
    """Return its centre, unless s is a polynomial. The lower the power, the sharper it is."""
    is_smooth = (mound.s == 0) | (mound.power % 2 == 0)
    size = np.where(mound.power < 2, _usual_window(problem), problem.length_scale)
    return RefinementPoints(x=np.where(is_smooth, np.nan, mound.x), size=size / 3**level)


def _usual_window(problem: ContactProblem) -> Array:
    return WINDOW_RATIO * np.minimum(problem.layout.width, problem.length_scale)


def _at_kinks(problem: ContactProblem, roughness: Roughness, level: int) -> RefinementPoints:
    """Return the kinks that are too sharp to lie within an element, and the sizes beside them."""
    x, window = roughness.x, _usual_window(problem)
    strength = np.abs(roughness.kink) * problem.line_modulus(window) / np.pi  # b p over ln|ξ|
    moment = _moment_scale(problem, roughness)
    reaction = np.maximum(moment / problem.length_scale**2, 2 * strength.max(1, keepdims=True))

    # The waves beyond λ add strength / (2 λ²) to M.
    wavenumber = np.sqrt(strength / (2 * _KINK_ERROR * moment))
    for_pressure = window * reaction / strength
    beside = np.minimum(_AT_ENDS / wavenumber, 1.5 * for_pressure) / 2**level
    within = np.minimum(_WITHIN / wavenumber, for_pressure / 10) / 2**level
    while True:
        kept = _on_edges(x, within)
        crowded = _element_count(x, kept, beside) > _MOST_KINK_ELEMENTS
        if not crowded.any():
            break
        # The matrix is dense, so memory sets a limit. The error estimate tells what that costs.
        too_many_edges = kept.sum(axis=1, keepdims=True) > _MOST_KINK_ELEMENTS
        within = np.where(too_many_edges, 1.2 * within, within)
        beside = np.where(crowded, 1.2 * beside, beside)
    used = kept.any(axis=0)
    return RefinementPoints(x=np.where(kept, x, np.nan)[:, used], size=beside[:, used])


def _moment_scale(problem: ContactProblem, roughness: Roughness) -> Array:
    """Return roughly the greatest M: EI times the curvature s″, smoothed over the length scale."""
    length, layout = problem.length_scale, problem.layout
    wavenumber = 4.73 / (2 * layout.half_length)  # of a free beam's first bending mode
    # A short beam is too stiff to follow the ground.
    EI = 1 / (1 / layout.EI + wavenumber**4 * problem.compliance.at(wavenumber))
    curvature = np.empty_like(EI)
    for case, (x, kink) in enumerate(zip(roughness.x / length, roughness.kink, strict=True)):
        gaussian = np.nan_to_num(np.exp(-(np.subtract.outer(x, x) ** 2) / 2)) / np.sqrt(2 * np.pi)
        curvature[case] = np.abs(gaussian @ kink).max() / length[case]
    return np.asarray(EI * curvature)


def _on_edges(x: Array, longest: Array) -> Mask:
    """Return the kinks to keep, so that each other lies in an element no longer than `longest`."""
    kept = ~np.isnan(x)
    start, limit = x[:, 0], np.full(len(x), np.inf)
    for k in range(1, x.shape[1] - 1):
        limit = np.minimum(limit, longest[:, k])
        passed = x[:, k + 1] - start <= limit
        kept[:, k] &= ~passed
        start, limit = np.where(passed, start, x[:, k]), np.where(passed, limit, np.inf)
    return kept


def _element_count(x: Array, kept: Mask, size: Array) -> Array:
    """Return roughly how many elements the kept kinks need, as a column."""
    previous = np.fmax.accumulate(np.where(kept, x, np.nan), axis=1)
    ratio = np.diff(previous) / np.minimum(size[:, 1:], size[:, :-1])
    count = np.where(ratio > 1, 2 * np.ceil(np.log2(1 + ratio / 2)), 1)
    return np.asarray(np.sum(count * kept[:, 1:], axis=1, keepdims=True))
