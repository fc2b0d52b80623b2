"""Fields, extremes and errors of a model on a plane, refined case by case until accurate."""

from collections.abc import Iterator, Mapping
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.models.base import Problem, Solution, tolerance_of
from soilsweep.models.spectral import stations
from soilsweep.models.spectral.error_scale import Scale, scales_of
from soilsweep.models.spectral.footprints import Footprints
from soilsweep.models.spectral.influence import Influence
from soilsweep.models.spectral.loads import gross_force
from soilsweep.models.spectral.model import Spectrum, model_of
from soilsweep.models.spectral.plane_search import PlaneSearch
from soilsweep.models.spectral.radial_search import RadialSearch
from soilsweep.models.spectral.radial_tables import RadialTables
from soilsweep.models.spectral.stations import Points
from soilsweep.numerics import hankel
from soilsweep.numerics.cases import Region, Selector, where, within
from soilsweep.numerics.hankel import Grid
from soilsweep.numerics.peaks import Best, Sought, best_of
from soilsweep.parameters import Array
from soilsweep.status import Status, flag

_STEP = 0.14  # in ln λ; each level of refinement halves it, and widens the band tenfold each way
_PLANE_STEP = 0.11  # a search costs far more than the finer grid that saves repeating it
_LEVELS = 6
_TILE = 300_000  # samples of a kernel: enough to outweigh Python, few enough for the cache
_PLANE_TILE = 3_000_000  # on a plane, each tile pays for the matrices of its own search
_PLANE_CASES = 32  # and each of its cases is evaluated wherever any of them searches
_POINTS_AT_ONCE = 3_000

Results = dict[Any, NDArray[Any]]  # by field name, by `Sought`, or "error" and "unsolvable"


def solve_spectral(problem: Problem, length: Array) -> Solution:
    """Return the fields that the model declares, and the greatest value of each other one."""
    # One allocation for all fields takes far fewer page faults than one for each.
    names = [output.name for output in problem.model.outputs(problem) if output.field]
    fields = np.empty((len(names), *problem.shape, len(stations.requested(problem))))
    results: Results = dict(zip(names, fields, strict=True))
    at_once = 1
    if "r" in problem.at:
        at_once = max(1, _POINTS_AT_ONCE // (len(problem.at["r"]) + 50 * len(problem.loads)))
    for region in stations.by_geometry(problem, at_once):
        cut = within(region)
        _Pass(problem.map(cut), cut(length), 0).solve_into(results, problem.shape, region)
    # A ground with an error of its own leaves only part of the tolerance to the transform.
    target = tolerance_of(problem) * (0.3 if problem.ground.tolerance else 1)
    if (results["error"] > target).any():
        for region in stations.by_geometry(problem, 1):
            cut = within(region)
            views = {key: values[region] for key, values in results.items()}
            _refine(problem.map(cut), cut(length), views, target)
    return _solution(problem, results)


def grid_for(problem: Problem, length: Array, points: Points, level: int) -> Grid:
    """Return wavenumbers that span the cases' lengths, the loads, and the distances to `points`."""
    shortest, longest = _span(length)
    shortest = min(shortest, _cutoff(problem))
    step = (_STEP if "r" in problem.at else _PLANE_STEP) / 2**level
    low, high = model_of(problem).band
    lowest, highest = low / longest / 10**level, high / shortest * 10**level
    for load in problem.loads:
        footprint = Footprints.of([load])
        offset = footprint.offset(points)
        sizes = [float(extreme) for size in load.sizes for extreme in (size.min(), size.max())]
        lowest = min(
            lowest, 1e-3 / max(np.abs(offset).max(), 1e-20), *(low / size for size in sizes)
        )
        clearance = footprint.clearance(offset)
        nearest = clearance.min(where=clearance > 0, initial=np.inf)
        highest = max(highest, hankel.reach(step) / nearest, *(high / size for size in sizes))
    return Grid.covering(max(lowest, 1e-30), min(highest, 1e22), step)


def finest_length(problem: Problem, length: Array) -> float:
    """Return the shortest length over which any case's fields vary beside a straight edge."""
    return min(_span(model_of(problem).finest_length(problem, length))[0], _cutoff(problem))


def _span(length: Array) -> tuple[float, float]:
    known = length[np.isfinite(length) & (length > 0)]
    return tuple(np.clip([known.min(), known.max()], 1e-12, 1e12)) if known.size else (1.0, 1.0)


def _cutoff(problem: Problem) -> float:
    lengths = problem.ground.cutoff_length()
    return max(float(lengths.min(where=lengths > 0, initial=np.inf)), 1e-14)


def _refine(problem: Problem, length: Array, results: Results, target: float) -> None:
    for level in range(1, _LEVELS):
        failing = (results["error"] > target) & ~results["unsolvable"]
        if not failing.any():
            return
        pick, better = where(failing), Results()
        finer = _Pass(problem.map(pick), pick(length), level)
        finer.solve_into(better, finer.problem.shape, (slice(None),))
        for key, values in better.items():
            results[key][failing] = values


class _Pass:
    """One grid, and the matrices for one group of geometries."""

    def __init__(self, problem: Problem, length: Array, level: int) -> None:
        model, self.problem, self.length = model_of(problem), problem, length
        self.terms = model.terms(problem)
        self.reported = [output.name for output in model.outputs(problem) if output.field]
        self.requested = stations.requested(problem)
        shortest, longest = _span(length)
        cutoff = _cutoff(problem)
        near, far = min(model.detail[0] * shortest, cutoff), model.detail[1] * longest
        self.search: RadialSearch | PlaneSearch
        if "r" in problem.at:
            self.search = RadialSearch(problem.loads, near, far, level, jumps=cutoff < np.inf)
        else:
            jumps = bool(model.local_response(problem).any())
            self.search = PlaneSearch(
                problem.loads, finest_length(problem, length) / 2, 30 * far, jumps
            )
        self.grid = grid_for(problem, length, self.requested, level)
        self.at_probes = self.influence(self.search.probes)

    def influence(self, points: Points) -> Influence:
        return Influence(self.grid, self.problem.loads, points, self.terms)

    def stored(self, points: Points) -> Influence:
        terms = {name: term for name, term in self.terms.items() if term.stored}
        return Influence(self.grid, self.problem.loads, points, terms)

    @cached_property
    def at_requested(self) -> Influence:
        return self.stored(self.requested)

    def batches(self) -> Iterator[Influence]:
        """Yield the matrices for `at`. Those for many points would not fit in memory at once."""
        count = max(100, _POINTS_AT_ONCE * 200 // len(self.grid))
        if len(self.requested) <= count:
            yield self.at_requested
        else:
            for start in range(0, len(self.requested), count):
                yield self.stored(self.requested[start : start + count])

    def solve_into(self, results: Results, shape: tuple[int, ...], region: Region) -> None:
        if isinstance(self.search, PlaneSearch):
            limit = min(_PLANE_CASES, _PLANE_TILE // (len(self.search.points) * len(self.terms)))
        elif len(self.requested) < _POINTS_AT_ONCE:
            limit = _TILE // len(self.grid)
        else:
            limit = _PLANE_TILE // (len(self.grid) + self.search.probes.shape[-1] * len(self.terms))
        for tile in stations.sharing_geometry(self.problem, limit):
            for key, values in self.solve_tile(within(tile)).items():
                if key not in results:
                    results[key] = np.empty((*shape, *values.shape[len(shape) :]), values.dtype)
                results[key][region][tile] = values

    def solve_tile(self, cut: Selector) -> Results:
        problem = self.problem.map(cut)
        model = model_of(problem)
        spectrum = model.spectrum(problem, self.grid)
        length = cut(self.length)
        scales = scales_of(problem.loads, length, model.natural_units(problem, length))
        best = self.extremes(problem, spectrum, cut, {name: s.least for name, s in scales.items()})
        errors, pieces = self.at_probes.errors(spectrum.aliasing, cut), []
        for influence in self.batches():
            pieces.append(model.fields(problem, influence.values(spectrum.kernels, cut)))
            more = influence.errors(spectrum.aliasing, cut)
            errors |= {name: np.maximum(errors[name], more[name]) for name in more}
        results: Results = {"error": _error(problem, spectrum, errors, best, scales)}
        for name in self.reported:
            parts = [piece[name] for piece in pieces]
            results[name] = np.concatenate(parts, axis=-1) if len(parts) > 1 else parts[0]
        for (name, sign), found in best.items():
            if name in self.reported:
                found = found.no_worse_than(results[name], self.requested, sign)
            results[name, sign], results[name, sign, "place"] = found.value, found.place + 0j
        return results | {"unsolvable": spectrum.unsolvable}

    def extremes(
        self, problem: Problem, spectrum: Spectrum, cut: Selector, least_scales: Mapping[str, Array]
    ) -> dict[Sought, Best]:
        """Return the least and greatest of each field, and the greatest of each other measure."""
        model, search = model_of(problem), self.search

        def combined(terms: Mapping[str, Array]) -> dict[str, Array]:
            return model.fields(problem, terms) | model.measures(problem, terms)

        probed = combined(self.at_probes.values(spectrum.kernels, cut))
        sought = [(name, 1) for name in probed] + [(name, -1) for name in self.reported]
        if isinstance(search, RadialSearch):
            return search.best(sought, probed)
        known = {}
        for name, sign in sought:
            field = probed[name]
            if name in model.odd_fields:  # across a force, it is infinite with both signs
                field = np.where(np.isinf(field), sign * np.inf, field)
            known[name, sign] = best_of(field, search.probes, sign)
        tables = RadialTables(spectrum.kernels, problem.loads, self.terms, search.beside_force)
        return search.best(known, least_scales, lambda points: combined(tables.values(points)))


def _error(
    problem: Problem,
    spectrum: Spectrum,
    errors: Mapping[str, Array],
    best: Mapping[Sought, Best],
    scales: Mapping[str, Scale],
) -> Array:
    """Return the largest relative error of any field or measure, given those of the terms."""
    gross = gross_force(problem.loads)
    terms = {n: (e + gross * spectrum.doubts.get(n, 0))[..., None] for n, e in errors.items()}
    fields = model_of(problem).fields(problem, terms)
    relative = [spectrum.error + 1e-8]  # above what the filter and the quadrature leave
    for name, scale in scales.items():
        error = np.abs(fields[name][..., 0]) if name in fields else np.zeros(())
        relative.append(scale.relative(error, [best[key] for key in best if key[0] == name]))
    return reduce(np.maximum, relative)


def _solution(problem: Problem, results: Results) -> Solution:
    shape = (*problem.shape, *(len(along) for along in problem.at.values()))
    values, extremes = {}, {}
    for output in problem.model.outputs(problem):
        name = output.name
        if output.field:
            values[name] = results[name].reshape(shape)
            least, greatest = (Best(results[name, s], results[name, s, "place"]) for s in (-1, 1))
            extremes[name] = stations.extremes(problem, least, greatest)
        elif (name, 1) in results:
            values[name] = results[name, 1]
    status = flag(results["unsolvable"], Status.NO_SOLUTION)
    return Solution(values, status, results["error"], extremes)
