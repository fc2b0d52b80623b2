"""The infinite values under a point force, which the solver has spread over a tiny circle."""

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
            peaked["p"] = infinity.clip(-np.inf if cases.tension else 0, cases.p_yield)
        under = np.abs(points - place) < RESOLUTION / 10 * loading.plan.size
        fields["M_xy"][np.ix_(force != 0, under)] = 0  # its mean over the directions
        for name, value in (peaked | dict.fromkeys(SHEARS, -infinity)).items():  # just beyond it
            fields[name][np.ix_(force != 0, under)] = value[force != 0, None]
        for name in (*peaked, *SHEARS):
            least, greatest = ranges[name]
            low, high = (peaked[name],) * 2 if name in peaked else np.outer([-1, 1], infinity**2)
            ranges[name] = _extended(least, low, place, -1), _extended(greatest, high, place, 1)
        for name in ("M_principal", "Q_resultant"):
            numbers[name] = np.fmax(numbers[name], abs(infinity))


def _extended(extremum: Extremum, value: Array, place: complex, sign: int) -> Extremum:
    beyond = sign * value > sign * extremum.value
    return Extremum(
        np.where(beyond, value, extremum.value), np.where(beyond, place, extremum.place)
    )
