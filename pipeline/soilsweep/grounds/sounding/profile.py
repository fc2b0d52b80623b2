"""From the readings of one hole to a value at every depth, with all that this has to assume."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from soilsweep.parameters import Array, Mask

REFUSAL_BLOWS = 50.0  # at which an SPT is stopped

_START = 0.2  # m, within which a cone that reads zero has not yet met the soil
_LOW = 0.2  # of the readings that follow such a start
_REACH_UP = 0.5  # m, above the first reading, that it still describes
_DROPOUT = 0.1  # m: a cone feels too much soil to read zero over less, unless its rods are changed
_BESIDE = 0.5  # m of readings, that stand for the unmeasured soil above them
_LAST, _VERY_LAST = 2.0, 0.2  # m of readings, that stand for the ground below
_GAP_STEPS, _GAP_RANGE = 3, (0.1, 3.1)  # a gap is wider than so many usual steps, within these m
_REFUSAL = 2  # times the readings above it


class Quantity(NamedTuple):
    """What a test measures."""

    name: str
    unit: str
    least: float  # that it can tell from zero

    @property
    def factor(self) -> str:
        return f"E_per_{self.name}"

    def text(self, value: float) -> str:
        return f"{self.name} = {value:.3g} {self.unit}".rstrip()


QC, N = Quantity("qc", "MPa", 0.01), Quantity("N", "", 0.5)


class Profile(NamedTuple):
    """Slices from the surface to the last reading, each of one value."""

    edges: Array
    values: Array
    assumed: Mask
    below: float  # the value of a half-space under the last slice

    @property
    def softer_below(self) -> float:
        """What may lie below instead, if the end is a stiff lens: the hole's median, if less."""
        return min(_median(self.values, np.diff(self.edges)), self.below)


@dataclass(frozen=True, eq=False)
class Hole:
    """The readings of one sounding, in order of depth."""

    quantity: Quantity
    depth: Array
    readings: Array  # NaN where missing
    refusals: tuple[float, ...] = ()  # depths at which the sampler was stopped short

    # By value, so that a study that is read again finds its holes merged already.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Hole) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    @cached_property
    def _content(self) -> tuple[object, ...]:
        return self.quantity, self.depth.tobytes(), self.readings.tobytes(), self.refusals

    @cached_property
    def profile(self) -> Profile:
        """Each reading holds halfway to the next, or for half a usual step into a gap."""
        depth, values, zero = self._kept
        middles = (depth[1:] + depth[:-1]) / 2
        edges = np.concatenate([[0], middles, depth[-1:]])
        assumed = zero | self._rising
        # From the bottom up, so that the places of the others hold.
        for first, top, bottom, value in reversed(self._unmeasured):
            edges = np.concatenate([edges[:first], [top, bottom], edges[first + 1 :]])
            values, assumed = np.insert(values, first, value), np.insert(assumed, first, True)
        thick = np.diff(edges) > 0
        edges, values = np.append(0, edges[1:][thick]), values[thick]
        return Profile(edges, values, assumed[thick], self._value_below(edges, values))

    @property
    def is_usable(self) -> bool:
        """Whether any reading below the surface tells soil from nothing."""
        return bool(((self.readings >= self.quantity.least) & (self.depth > 0)).any())

    def assumptions(self) -> Iterator[str]:
        """Word what was assumed above the end of the hole."""
        text, depth = self.quantity.text, self._kept[0]
        gaps = [each for each in self._unmeasured if each[0]]
        for first, _, _, value in self._unmeasured:
            if not first and depth[0] > _DROPOUT:
                yield (
                    f"the top {depth[0]:.3g} m, pre-drilled or not tested, takes {text(value)} "
                    "from the readings under it"
                )
        if gaps:
            spans = [f"{depth[i - 1]:.4g} to {depth[i]:.4g} m ({text(v)})" for i, *_, v in gaps]
            yield f"gaps take the softer side's value: {_some(spans)}"
        if (missing := np.isnan(self.readings)).any():
            yield f"missing readings are left out: {_depths(self.depth[missing])}"
        yield from self._assumptions_of_zeros()
        if (repeated := np.diff(depth) == 0).any():
            yield f"readings at one depth share its soil: {_depths(depth[1:][repeated])}"
        if self.refusals:
            places = _depths(np.array(self.refusals))
            yield f"at refusal N is not extrapolated past {REFUSAL_BLOWS:g} blows: {places}"

    def _assumptions_of_zeros(self) -> Iterator[str]:
        text, (depth, values, zero) = self.quantity.text, self._kept
        if self._before_soil.any():
            places = _depths(self.depth[self._before_soil])
            yield f"zero at the start of a push is left out: {places}"
        if self._rising.any():
            yield (
                "low readings at the start of a push are kept, though the cone may not yet have "
                f"felt the soil: {_depths(depth[self._rising])}"
            )
        soft = zero & (values == self.quantity.least)
        if soft.any():
            least = text(self.quantity.least)
            yield f"zero or less is very soft soil, of {least}: {_depths(depth[soft])}"
        if (zero & ~soft).any():
            yield f"a brief zero takes the softer side's value: {_depths(depth[zero & ~soft])}"

    def assumption_below(self, rock: bool) -> str:
        """Word what was assumed under the end of the hole."""
        text, (edges, values, _, below) = self.quantity.text, self.profile
        if rock:
            return f"rigid rock below {edges[-1]:.4g} m, where the hole ends at {text(values[-1])}"
        words = f"below {edges[-1]:.4g} m, a half-space of {text(below)}"
        if values[-1] > _REFUSAL * _median(values, _in_last(_LAST, edges)):
            words += f"; the last reading, {text(values[-1])}, may be refusal on a stone"
        return words

    @cached_property
    def _step(self) -> float:
        """The usual distance between readings."""
        steps = np.diff(np.unique(self.depth))
        return float(np.median(steps)) if steps.size else 0.0

    @property
    def _widest_step(self) -> float:
        return float(np.clip(_GAP_STEPS * self._step * (1 + 1e-6), *_GAP_RANGE))

    @cached_property
    def _before_soil(self) -> Mask:
        """The zeros with which a push starts, at the top or after a gap."""
        found = np.zeros(len(self.depth), dtype=bool)
        given = np.flatnonzero(~np.isnan(self.readings))
        depth = self.depth[given]
        starts = np.diff(depth, prepend=-np.inf) > self._widest_step
        for start, stop in _runs(self.readings[given] < self.quantity.least):
            brief = depth[stop - 1] - depth[start] <= _START and stop < len(given)
            found[given[start:stop]] = self.quantity == QC and starts[start] and brief
        return found

    @cached_property
    def _kept(self) -> tuple[Array, Array, Mask]:
        """The depths and values of the readings that count, and which of them were zero."""
        kept = ~np.isnan(self.readings) & ~self._before_soil
        depth, readings, least = self.depth[kept], self.readings[kept], self.quantity.least
        zero, values = readings < least, np.maximum(readings, least)
        for start, stop in _runs(zero):
            inside = start > 0 and stop < len(depth)
            if inside and depth[stop] - depth[start - 1] <= _DROPOUT * (1 + 1e-6):
                values[start:stop] = min(values[start - 1], values[stop])
        return depth, values, zero

    @cached_property
    def _rising(self) -> Mask:
        """The first readings of a push that are far below those after them."""
        depth, values, zero = self._kept
        found = np.zeros(len(depth), dtype=bool)
        for first in np.flatnonzero(np.diff(depth, prepend=-np.inf) > self._widest_step):
            start, beside = np.searchsorted(depth, depth[first] + np.array([_START, _BESIDE]))
            found[first:start] = values[first:start] < _LOW * np.median(values[first:beside])
        return found & ~zero

    @cached_property
    def _unmeasured(self) -> list[tuple[int, float, float, float]]:
        """The top and each gap: the first reading under it, its top and bottom, and its value."""
        depth, values, _ = self._kept
        reach = min(self._step, self._widest_step) / 2

        def under(first: int, top: float) -> float:
            # Medians, because a cone takes some centimetres to feel the soil.
            lengths = np.array([_BESIDE, max(_BESIDE, depth[first] - top)])
            ends = np.searchsorted(depth, depth[first] + lengths)
            return float(min(np.median(values[first:end]) for end in ends))

        top = depth[0] - min(reach, _REACH_UP)
        found = [(0, 0.0, top, under(0, 0))] if top > 1e-6 * reach else []
        is_gap = np.diff(depth) > self._widest_step
        if self.quantity == N:  # each test stands for so much soil that one missing is a gap
            missing = np.searchsorted(self.depth[np.isnan(self.readings)], depth)
            is_gap |= (np.diff(missing) > 0) & (np.diff(depth) > 2 * reach)
        for first in (np.flatnonzero(is_gap) + 1).tolist():
            softer = min(values[first - 1], under(first, depth[first - 1]))
            found.append((first, depth[first - 1] + reach, depth[first] - reach, softer))
        return found

    def _value_below(self, edges: Array, values: Array) -> float:
        """A mean by compliance, in which a stone hardly counts; or less, if the end is soft."""
        thickness = _in_last(max(_LAST, 2 * self._step), edges)
        harmonic = thickness.sum() / np.sum(thickness / values)
        return float(min(harmonic, _median(values, _in_last(_VERY_LAST, edges))))


def _in_last(length: float, edges: Array) -> Array:
    """Return how much of each slice lies within a length of the end."""
    return np.diff(edges.clip(min=edges[-1] - length))


def _median(values: Array, thickness: Array) -> float:
    return float(np.quantile(values, 0.5, weights=thickness, method="inverted_cdf"))


def _runs(mask: Mask) -> list[list[int]]:
    """Return the start and the stop of each run of true values."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    runs: list[list[int]] = changes.reshape(-1, 2).tolist()
    return runs


def _depths(depths: Array) -> str:
    if len(depths) > 3:
        return f"{len(depths):,} readings between {depths.min():.4g} and {depths.max():.4g} m"
    return f"at {', '.join(f'{depth:.4g}' for depth in depths)} m"


def _some(words: list[str]) -> str:
    return ", ".join(words[:3]) + (f", and {len(words) - 3} more" if len(words) > 3 else "")
