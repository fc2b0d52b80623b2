"""The error of a case: the greatest of its fields' error bounds, each relative to its peak."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from soilsweep.models.spectral.loads import PlanLoad, PlanProblem, gross_force
from soilsweep.models.spectral.model import Spectrum, model_of
from soilsweep.numerics.peaks import Extremum, ExtremumKey
from soilsweep.parameters import Array

_LEAST_ERROR = 1e-8  # above what the filter and the quadrature leave


class Scale(NamedTuple):
    """What an error is relative to, where a field's own peak will not do."""

    natural: Array  # where the peak is infinite
    floor: Array  # where it is less than this: loads that cancel leave a peak of mere rounding

    def relative(self, error_bound: Array, extrema: Sequence[Extremum]) -> Array:
        """Return a field's error bound, plus that of the search for its extrema, over its peak."""
        search_error = reduce(np.maximum, (extremum.error_bound for extremum in extrema))
        peak = self.floor
        for extremum in extrema:
            size = np.where(np.isinf(extremum.value), self.natural, np.abs(extremum.value))
            peak = np.maximum(peak, size)
        return np.where(self.natural == 0, 0, (error_bound + search_error) / peak)


def scales_of(
    loads: Sequence[PlanLoad], length: Array, units: Mapping[str, Array]
) -> dict[str, Scale]:
    """Return each field's scale, given its size under a force of 1. Loads' signs do not count."""
    # Of a wide load, only the part within about one `length` acts on any point.
    nearby_force = np.zeros(())
    for load in loads:
        force = np.abs(load.force)
        if load.sizes:
            fraction_x = np.minimum(length / load.sizes[0], 1)
            fraction_y = np.minimum(length / load.sizes[-1], 1)  # a circle has one size for both
            force = force * fraction_x * fraction_y
        nearby_force = nearby_force + force
    gross = gross_force(loads)
    return {name: Scale(gross * unit, 1e-3 * nearby_force * unit) for name, unit in units.items()}


def relative_error(
    problem: PlanProblem,
    spectrum: Spectrum,
    aliasing_errors: Mapping[str, Array],
    extrema: Mapping[ExtremumKey, Extremum],
    scales: Mapping[str, Scale],
) -> Array:
    """Return the largest relative error of any field or measure, given each term's aliasing."""
    gross = gross_force(problem.loads)
    term_errors = {}
    for name, aliasing in aliasing_errors.items():
        truncation = gross * spectrum.truncation_errors.get(name, 0)
        term_errors[name] = (aliasing + truncation)[..., None]  # as if at one station
    field_errors = model_of(problem).fields(problem, term_errors)

    error = spectrum.error + _LEAST_ERROR
    for name, scale in scales.items():
        bound = np.abs(field_errors[name][..., 0]) if name in field_errors else np.zeros(())
        own_extrema = [extremum for (field, _), extremum in extrema.items() if field == name]
        error = np.maximum(error, scale.relative(bound, own_extrema))
    return error
