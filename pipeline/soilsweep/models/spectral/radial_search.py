"""The extremes of fields along the radius, by interpolation between fixed probes.

Fields are smooth between the edges of the loads, so each stretch gets a run of probes. A run's
radius is an even function of the probe's number at an edge, and stencils are mirrored there.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cache, reduce

import numpy as np
from numpy.typing import NDArray

from soilsweep.models.spectral.loads import HAIR, Load
from soilsweep.models.spectral.stations import Points, joined
from soilsweep.numerics.interpolation import lagrange
from soilsweep.numerics.peaks import STENCIL, Best, Sought, between, extreme
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask

_STEP = 0.16  # in the logarithm of the distance from an edge
_STRETCH = 0.6  # the length, in that logarithm, over which steps grow beyond `far`
_HALF = STENCIL // 2


class RadialSearch:
    """Probes that resolve the fields from `near` an edge out to `far`, and then thin out."""

    def __init__(
        self, loads: Sequence[Load], near: float, far: float, level: int, jumps: bool
    ) -> None:
        """With `jumps`, a field may be infinite on a force and have a finite limit beside it."""
        near, far, step = near / 6**level, far * 4**level, _STEP / 1.6 ** min(level, 3)
        radii = [size[..., None] for load in loads for size in load.sizes]
        edges = np.sort(joined(loads, [np.full(1, HAIR * near * jumps), *radii]))
        ends = [edges[..., k, None] for k in range(len(radii) + 1)]
        runs = [np.zeros(1)] * jumps + [
            _across(inner * (1 + HAIR), outer * (1 - HAIR), near, step)
            for inner, outer in itertools.pairwise(ends)
        ]
        runs.append(ends[-1] * (1 + HAIR) + _outward(near, far, step))
        self.probes: Points = joined(loads, runs)
        self.stops = np.cumsum([run.shape[-1] for run in runs])

    def best(self, sought: Sequence[Sought], fields: Mapping[str, Array]) -> dict[Sought, Best]:
        """Return each extreme, given the fields at the probes."""
        shape = np.broadcast_shapes(*(field.shape for field in fields.values()))
        radii = _by_probe(self.probes, shape)
        flat = {name: _by_probe(field, shape) for name, field in fields.items()}
        runs = [
            _best_in_run(sought, {name: field[run] for name, field in flat.items()}, radii[run])
            for run in map(slice, [0, *self.stops], self.stops)
        ]
        value, place, _ = reduce(lambda first, second: first.or_better(second, 1), runs)
        # Far away a field is zero, so a doubt about less than that does not matter.
        doubt = reduce(np.fmax, (run.value + run.doubt for run in runs)) - np.maximum(value, 0)
        found = (x.reshape(-1, *shape[:-1]) for x in (value, place, np.fmax(doubt, 0)))
        return {
            key: Best(key[1] * value, place, doubt)
            for key, value, place, doubt in zip(sought, *found, strict=True)
        }


def _by_probe(values: Array, shape: tuple[int, ...]) -> Array:
    return np.broadcast_to(values, shape).reshape(-1, shape[-1]).T


def _best_in_run(sought: Sequence[Sought], fields: Mapping[str, Array], radii: Array) -> Best:
    """Return sign × the extreme (sought × case), from fields and radii (probe × case)."""
    count = radii.shape[1]
    value, place, doubt = np.zeros((3, len(sought), count))
    neighbours, stencils, searches = _neighbours(len(radii)), [], []
    rising = {name: field[1:] > field[:-1] for name, field in fields.items()}
    for k, (name, sign) in enumerate(sought):
        field = fields[name]
        value[k] = sign * extreme(field.T, sign)
        place[k] = np.where(sign * field[0] >= sign * field[-1], radii[0], radii[-1])
        index, cases = _local_maxima(field, rising[name], sign, value[k])
        stencils.append(sign * field.take(neighbours.take(index, 1) * count + cases))
        searches.append((np.full_like(cases, k), cases, index))
    key, case, index = map(np.concatenate, zip(*searches, strict=True))
    samples = np.concatenate(stencils, axis=1)
    refined, offset, error = between(samples)
    sound = np.isfinite(refined)  # not so if the stencil reaches a point force
    sampled, around = samples[_HALF], neighbours[_HALF - 1 : _HALF + 2].take(index, 1)
    refined = np.where(sound, np.maximum(refined, sampled), sampled)
    there = (lagrange(1 + np.where(sound, offset, 0), 3) * radii[around, case]).sum(axis=0)
    row, before = key * count + case, value.ravel()[key * count + case]
    np.maximum.at(value.ravel(), row, refined)
    best = value.ravel()[row]
    won = (refined == best) & ((sampled == before) | (refined > before + 1e-9 * np.abs(before)))
    place.ravel()[row[won]] = there[won]
    np.fmax.at(doubt.ravel(), row, refined + np.where(sound, error, np.abs(sampled)) - best)
    return Best(value, place, doubt)


def _local_maxima(field: Array, rising: Mask, sign: int, greatest: Array) -> tuple[Index, Index]:
    """Return the probe and case of each inner maximum of sign × field that may be the greatest."""
    turns = rising[:-1] > rising[1:] if sign > 0 else rising[:-1] < rising[1:]
    count, flat = field.shape[1], np.flatnonzero(turns)
    before, middle, after = (sign * field.take(flat + step * count) for step in range(3))
    index, cases = np.divmod(flat, count)
    # A parabola rises above its middle sample by at most an eighth of the second difference.
    hopeful = middle + (2 * middle - before - after) / 4 >= np.maximum(greatest[cases], 0)
    return index[hopeful] + 1, cases[hopeful]


@cache
def _neighbours(count: int) -> NDArray[np.intp]:
    """Return the stencil of each probe of a run, down the columns."""
    mirrored = np.pad(np.arange(count), _HALF, mode="reflect")
    return np.asarray(mirrored[np.arange(count) + np.arange(STENCIL)[:, None]])


def _across(inner: Array, outer: Array, near: float, step: float) -> Array:
    """Return radii from one edge to the next, crowded toward both."""
    crowding = math.log1p(max(float((outer - inner).max()) / near, 1e-3)) / 2
    angle = np.linspace(math.pi, 0, 5 + math.ceil(4 * crowding / step))
    share = (1 + np.tanh(crowding * np.cos(angle)) / np.tanh(crowding)) / 2
    return np.asarray(inner + (outer - inner) * share)


def _outward(near: float, far: float, step: float) -> Array:
    """Return distances from 0 to some fifty times `far`."""
    knee = 2 * math.asinh(math.sqrt(far / near))
    even = np.arange(0, knee + 1.7 * _STRETCH, step)
    stretched = even + 2 * _STRETCH * math.exp(-knee / _STRETCH) * np.sinh(even / _STRETCH)
    return np.asarray(near * np.sinh(stretched / 2) ** 2)
