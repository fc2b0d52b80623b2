"""The infinite values that a mesh spreads: under a point force, and over a step in the ground."""

import numpy as np

from soilsweep.models.raft.fields import SHEARS
from soilsweep.models.raft.peaks import Peaks
from soilsweep.models.raft.plan import RESOLUTION
from soilsweep.models.raft.pressure import Range
from soilsweep.numerics.peaks import Extremum
from soilsweep.numerics.sampled_maximum import Points
from soilsweep.parameters import Array


def add_point_forces(
    peaks: Peaks,
    points: Points,
    fields: dict[str, Array],
    ranges: dict[str, Range],
    numbers: dict[str, Array],
) -> None:
    """Put in what is infinite under a point force: on a shear layer, the pressure too."""
    cases, loading = peaks.fine.cases, peaks.sampling.mesh.loading
    forces: dict[complex, Array] = {}
    for number, patch in enumerate(loading.loads):
        if patch.point:
            place = complex(*patch.box.centre)
            forces[place] = forces.get(place, 0) + cases.strengths[:, 3 * number]
    for place, force in forces.items():
        infinity: Array = np.where(force == 0, np.nan, np.copysign(np.inf, force))
        peaked = {"M_x": infinity, "M_y": infinity}
        x, y = np.array(place.real), np.array(place.imag)
        if cases.on_shear_layer and loading.plan.at(loading.plan.ground, x, y):
            peaked["p"] = infinity.clip(cases.least_pressure, cases.p_yield)
        under = np.abs(points - place) < RESOLUTION / 10 * loading.plan.size
        fields["M_xy"][np.ix_(force != 0, under)] = 0  # its mean over the directions
        for name, value in (peaked | dict.fromkeys(SHEARS, -infinity)).items():  # just beyond it
            fields[name][np.ix_(force != 0, under)] = value[force != 0, None]
        for name in (*peaked, *SHEARS):
            least, greatest = ranges[name]
            low, high = (peaked[name],) * 2 if name in peaked else np.outer([-1, 1], infinity**2)
            ranges[name] = _extended(least, low, place, -1), _extended(greatest, high, place, 1)
        for name in ("M_principal", "Q_resultant", "stress"):
            numbers[name] = np.fmax(numbers[name], abs(infinity))
        numbers["M_sagging"] = np.fmax(numbers["M_sagging"], infinity)
        numbers["M_hogging"] = np.fmax(numbers["M_hogging"], -infinity)


def add_steps(
    peaks: Peaks,
    points: Points,
    fields: dict[str, Array],
    ranges: dict[str, Range],
    numbers: dict[str, Array],
) -> None:
    """Put in the pressure and the shear over a step, which are infinite of either sign."""
    singular, plan = peaks.is_singular_at_step, peaks.sampling.mesh.plan
    infinity = np.where(singular, np.inf, np.nan)
    on_step = np.abs(points.real[:, None] - plan.breaks.steps) < RESOLUTION * plan.size
    for name in ("p", "Q_x"):
        least, greatest = ranges[name]
        place = peaks.step.place
        ranges[name] = (
            _extended(least, -infinity, place, -1),
            _extended(greatest, infinity, place, 1),
        )
        fields[name][np.ix_(singular, on_step.any(axis=1))] = np.inf
    numbers["Q_resultant"] = np.fmax(numbers["Q_resultant"], infinity)


def _extended(extremum: Extremum, value: Array, place: complex | Points, sign: int) -> Extremum:
    beyond = sign * value > sign * extremum.value
    return Extremum(
        np.where(beyond, value, extremum.value), np.where(beyond, place, extremum.place)
    )
