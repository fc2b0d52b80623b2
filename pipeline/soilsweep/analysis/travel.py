"""Whether a moving group's steps miss its worst position, which could pass a failing design."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from soilsweep.analysis.search_axis import SearchAxis
from soilsweep.analysis.tables import broadcast
from soilsweep.analysis.view import View
from soilsweep.geometry import Box
from soilsweep.parameters import Array
from soilsweep.status import COLLAPSES
from soilsweep.study.describe import value_text
from soilsweep.study.study import Study

_SECONDS = 2.0  # of new solves, for each axis
_MOST_INTERVALS = 200
_PARTS = 8  # of an interval; half as many where solves are slow
_UNDERSTATED = 0.02  # a design that still passes is mentioned if it is out by more
_LEVEL = 1e-3  # a smaller rise toward the end of the sweep is none
_INSIDE = 1e-9  # m, so that rounding does not push a load off an edge


class _Interval(NamedTuple):
    """Two neighbouring steps, for one case of the other dimensions."""

    size: float  # the greater at its ends
    design: float  # the greatest of its whole design
    step: int  # the lower, in order of value
    places: dict[str, int]


def travel_axes(view: View) -> list[SearchAxis]:
    """Return the axes along which a group moves by steps."""
    shifts = [name for group in view.study.groups.values() for name in group.values()]
    moving = {view.study.parameters[name].dimension for name in shifts} - {"case"}
    return [
        SearchAxis.of(view, name)
        for name in view.envelope
        if name in moving and view.frame.sizes[name] > 1
    ]


def travel_warnings(view: View, over: Sequence[str], criterion: str = "utilisation") -> list[str]:
    """Return a warning for each sweep that ends too soon, or steps over a worse position."""
    if criterion not in view.variables or view.is_field(criterion):
        return []
    found = []
    for axis in travel_axes(view):
        is_whole = len(axis.steps) == len(view.study.dimensions[axis.dimension])
        if axis.dimension in over and is_whole:
            intervals, ends = _scan(axis, over, criterion)
            found += [_cut_short(axis, end, places) for end, places in ends.items()]
            found.append(_stepped_over(axis, intervals, criterion))
    return list(filter(None, found))


def _scan(
    axis: SearchAxis, over: Sequence[str], criterion: str
) -> tuple[list[_Interval], dict[int, dict[str, int]]]:
    """Return the likeliest intervals to hide a failure, and a case for each end that governs."""
    view, intervals, ends = axis.view, [], {}
    others = [name for name in view.cases if name != axis.dimension]
    within = (*(others.index(name) for name in over if name != axis.dimension), -1)
    for batch in view.batches([criterion], whole=over):
        counts = {name: batch.data.sizes[name] for name in [*others, axis.dimension]}
        sizes = np.abs(broadcast(batch.data[criterion], counts))[..., np.argsort(axis.steps)]
        design = sizes.max(axis=within, keepdims=True)
        starts = [batch.region[name].start for name in others]
        for end, inner in ((0, 1), (-1, -2)):
            rises = sizes[..., end] > (1 + _LEVEL) * sizes[..., inner]
            for index in np.argwhere(rises & (sizes[..., end] == design[..., 0]))[:1]:
                ends[end] = dict(zip(others, (index + starts).tolist(), strict=True))
        holds = design <= 1 if criterion == "utilisation" else np.isfinite(design)
        greater = np.where(holds, np.maximum(sizes[..., :-1], sizes[..., 1:]), -1)
        for flat in np.argsort(-greater, axis=None)[: min(_MOST_INTERVALS, (greater >= 0).sum())]:
            *index, step = map(int, np.unravel_index(flat, greater.shape))
            places = dict(zip(others, np.add(index, starts).tolist(), strict=True))
            whole = np.broadcast_to(design, greater.shape).flat[flat]
            intervals.append(_Interval(greater.flat[flat], whole, step, places))
    return sorted(intervals, key=lambda each: -each.size)[:_MOST_INTERVALS], ends


def _cut_short(axis: SearchAxis, end: int, places: dict[str, int]) -> str:
    """Word an end of the sweep that governs, unless the group leaves the structure there."""
    last, inner = np.sort(axis.steps)[[end, -2 if end else 1]]
    outline, moving, _ = _shapes(axis, last, places)
    (toward_x, toward_y) = np.subtract(_shapes(axis, inner, places)[1][0].centre, moving[0].centre)
    beyond = [box.shifted(*np.nan_to_num([-1e-3 * toward_x, -1e-3 * toward_y])) for box in moving]
    if not any(min(box.overlap(outline).sides) >= 0 for box in beyond):
        return ""
    return (
        f"{_position_text(axis, last)} governs, and the sweep ends there with the group still on "
        "the structure: if it can go further, that may be worse"
    )


def _stepped_over(axis: SearchAxis, intervals: list[_Interval], criterion: str) -> str:
    """Solve within intervals, and word the position that matters most, if any does."""
    probes = list(_probes(axis, intervals))
    if not probes:
        return ""
    values = np.array([value for value, _ in probes])
    places = {
        name: np.array([each.places[name] for _, each in probes]) for name in probes[0][1].places
    }
    design = np.array([each.design for _, each in probes])
    solved = axis.solve(values, places)
    sizes = np.where(np.isin(solved["status"], COLLAPSES), np.inf, np.abs(solved[criterion]))
    understated = sizes > (1 + _UNDERSTATED) * design
    fails = (sizes > 1) & (criterion == "utilisation")
    if "sample" in axis.view.cases:  # of many draws, one always lies just within its limit
        fails &= understated
    if not (fails | understated).any():
        return ""
    worst = np.where(fails if fails.any() else understated, sizes - design, 0).argmax()
    name = axis.view.variables[criterion].attrs["long_name"]
    unit = axis.view.unit(criterion)
    between, stepped = (value_text(float(f"{each[worst]:.4g}"), unit) for each in (sizes, design))
    return (
        f"the steps of {axis.dimension} are too coarse: at {_position_text(axis, values[worst])} "
        f"the {name} is {between}, and at the steps at most {stepped}. "
        + ("A design that is counted as passing fails there" if fails.any() else "Take finer steps")
    )


def _probes(axis: SearchAxis, intervals: list[_Interval]) -> Iterator[tuple[float, _Interval]]:
    """Yield positions within the intervals, as far as the time for new solves goes."""
    study, steps = axis.view.study, np.sort(axis.steps)
    left = _SECONDS / (study.seconds_per_case + study.seconds_per_block)
    parts = _PARTS if left > _PARTS * len(intervals) else _PARTS // 2
    left = max(left, 2 * parts)  # both sides of the governing position, at least
    for interval in intervals:
        low, high = steps[interval.step : interval.step + 2]
        even = np.linspace(low, high, parts + 1)[1:-1]
        values = np.concatenate([even, _alignments(axis, low, high, interval.places)[:parts]])
        yield from ((value, interval) for value in values)
        if (left := left - len(values)) < parts - 1:
            return


def _alignments(axis: SearchAxis, low: float, high: float, places: dict[str, int]) -> Array:
    """Return where a moving load meets an edge, a support or a fixed load. Effects peak there."""
    outline, before, fixed = _shapes(axis, low, places)
    after, found = _shapes(axis, high, places)[1], []
    for along in (0, 1):
        start, end = outline.extent(along)
        targets = [start + _INSIDE, end - _INSIDE, *(box.centre[along] for box in fixed)]
        first, last = (np.ravel([box.extent(along) for box in each]) for each in (before, after))
        with np.errstate(all="ignore"):  # a shape without a bound, or one that stays
            fractions = (np.array(targets)[:, None] - first) / (last - first)
        found += fractions[(fractions > 1e-6) & (fractions < 1 - 1e-6)].tolist()
    return np.array([low + (high - low) * fraction for fraction in dict.fromkeys(found)])


def _shapes(
    axis: SearchAxis, value: float, places: dict[str, int]
) -> tuple[Box, list[Box], list[Box]]:
    """Return the outline, the loads that move along an axis, and the supports and other loads."""
    study = axis.cases(np.array([value]), {name: np.array([at]) for name, at in places.items()})
    problem = study.problem((np.array([0]),))
    structure = problem.model.structure()
    moving: list[Box] = []
    fixed = list(structure.supports if structure else ())
    for template, load in zip(study.loads, problem.loads, strict=True):
        moves = _moves_along(axis.view.study, template.words.get("group", ""), axis.dimension)
        (moving if moves else fixed).append(load.footprint().box)
    return structure.outline if structure else Box(), moving, fixed


def _moves_along(study: Study, group: str, dimension: str) -> bool:
    shifts = study.groups.get(group, {}).values()
    return any(study.parameters[name].dimension == dimension for name in shifts)


def _position_text(axis: SearchAxis, value: float) -> str:
    return f"{axis.name} = {value_text(float(f'{value:.4g}'), axis.view.unit(axis.name))}"
