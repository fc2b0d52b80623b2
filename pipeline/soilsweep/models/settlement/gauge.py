"""The greatest differential settlement between two points that are a gauge length apart.

One end of the gauge is searched for as the peak of a field is. At each trial place, the other end
is turned around it to where the difference is greatest.
"""

from collections.abc import Callable

import numpy as np

from soilsweep.models.spectral.kernel import wavenumbers_of
from soilsweep.models.spectral.loads import PlanProblem
from soilsweep.models.spectral.model import Spectrum, model_of
from soilsweep.models.spectral.plane_search import PlaneSearch
from soilsweep.models.spectral.radial_search import RadialSearch
from soilsweep.models.spectral.radial_tables import RadialTables
from soilsweep.models.spectral.stations import Points
from soilsweep.models.spectral.wavenumber_grid import finest_length, grid_for
from soilsweep.numerics.interpolation import ALIASING_STRIDE
from soilsweep.numerics.maximize_2d import Starts, is_candidate, maximize
from soilsweep.numerics.peaks import Extremum, pick
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array

Field = Callable[[Points], Array]

_DIRECTIONS = 12
_TURNS = 3  # parabolas through three directions, each closer together than the last
_LEVELS = 5  # of the grid of wavenumbers
_ALIASING = 2e-7
_ASIDE = 1e-4 * np.exp(1j)


def greatest_differences(problem: PlanProblem, gauge: Array, peak: Array) -> tuple[Array, Array]:
    """Return each case's difference, and its error relative to the `peak` settlement."""
    shape = np.broadcast_shapes(problem.shape, gauge.shape)
    results = np.empty((2, *shape))
    for case in np.ndindex(shape):

        def own(array: Array, case: tuple[int, ...] = case) -> Array:
            return np.atleast_1d(np.broadcast_to(array, shape)[case])

        results[:, *case] = _of_case(problem.map(own), own(gauge).item(), own(peak))
    return results[0], results[1]


def _of_case(problem: PlanProblem, gauge: float, peak: Array) -> tuple[float, float]:
    model = model_of(problem)
    length = model.length(problem)
    spectrum, aliased = _spectrum(problem, np.append(length, gauge))
    finest = min(finest_length(problem, length), gauge) / 2
    reach = 10 * max(length.item(), gauge)
    tables = RadialTables(spectrum.kernels, problem.loads, model.terms(problem), 1e-9 * finest)

    def w(points: Points) -> Array:
        # Tables have no value right on a force. Moving every point alike leaves the maximum as is.
        moved = points.ravel() + _ASIDE * finest
        return tables.values(moved)["w"].reshape(points.shape)

    def difference(points: Points) -> Array:
        return _around(w, points, gauge)

    if "r" in problem.at:
        radii = RadialSearch(problem.loads, finest / 8, reach, 0, jumps=False).exact_points
        found = _along_radius(difference, np.unique(radii), peak)
    else:
        jumps = bool(model.local_response(problem).any())
        search = PlaneSearch(problem.loads, finest, reach, jumps)
        known = {("w", 1): Extremum(np.zeros(1), np.zeros(1, complex))}
        found = search.extrema(known, {"w": peak}, lambda at: {"w": difference(at)[None]})["w", 1]
    return found.value.item(), aliased + (found.error_bound / peak).item()


def _spectrum(problem: PlanProblem, lengths: Array) -> tuple[Spectrum, float]:
    """Sample c finely enough, and return its greatest relative aliasing too."""
    for level in range(_LEVELS):
        grid = grid_for(problem, lengths, lengths + 0j, level)
        spectrum = model_of(problem).spectrum(problem, grid)
        c = np.abs(problem.ground.transform(wavenumbers_of(grid)[:-1:ALIASING_STRIDE]))
        floor = np.abs(problem.ground.transform(1 / lengths)).max()
        aliased = float(np.max(spectrum.aliasing / (c + floor)))
        if not aliased > max(_ALIASING, 0.1 * problem.ground.tolerance):
            break
    return spectrum, aliased


def _around(w: Field, points: Points, gauge: float) -> Array:
    """Return the greatest difference between w at each point and w on a circle around it."""
    here = w(points)[:, None]

    def toward(angle: Array) -> Array:
        return np.abs(w(points[:, None] + gauge * np.exp(1j * angle)) - here)

    step = 2 * np.pi / _DIRECTIONS
    sampled = toward(step * np.arange(_DIRECTIONS, dtype=float))
    best, greatest = sampled.argmax(axis=1), sampled.max(axis=1)
    three = pick(sampled, (best[:, None] + np.arange(-1, 2)) % _DIRECTIONS)
    angle = step * best
    for _ in range(_TURNS):
        before, middle, after = three.T
        concavity = np.maximum(2 * middle - before - after, 1e-300)
        angle = angle + step * np.clip((after - before) / (2 * concavity), -2, 2)
        step /= 5
        three = toward(angle[:, None] + step * np.arange(-1, 2))
        greatest = np.maximum(greatest, three.max(axis=1))
    return np.asarray(greatest)


def _along_radius(difference: Field, radii: Array, scale: Array) -> Extremum:
    """Return the greatest difference, by searches from the local maxima among `radii`."""
    values = difference(radii + 0j)
    padded, greatest = np.pad(values, 1, mode="reflect"), values.max(keepdims=True)
    lower, higher = np.sort([padded[:-2], padded[2:]], axis=0)
    first = np.flatnonzero((values >= higher) & is_candidate(values, lower, greatest, scale))
    spacing = np.gradient(radii)[first]
    starts = Starts(np.zeros_like(first), values[first], radii[first] + 0j, spacing + 0j)

    def at(searches: Index, points: Points) -> Array:
        distinct, number = np.unique(points.ravel(), return_inverse=True)
        return difference(distinct)[number].reshape(points.shape)

    found = maximize(at, starts, greatest, scale)
    value = found.value.max(initial=greatest.item())
    upper_bound = np.max(found.value + found.error_bound, initial=value)
    return Extremum(np.asarray(value), np.zeros(()), upper_bound - value)
