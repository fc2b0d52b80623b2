"""The moves that lead from a list of cases to their groups' next steps, divided for a search."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from soilsweep.numerics.box_search import Boxes
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Caveat, Mask
from soilsweep.study.paths import Path
from soilsweep.study.study import Study
from soilsweep.study.verdict.alignments import BESIDE, Plan, smooth_intervals

_MOST_BOXES = 4096  # of one move
_LEAST_RISE, _LEAST_RISE_BY_ALIGNMENTS = 0.008, 0.07  # that is allowed for between samples


@dataclass(frozen=True)
class Moves:
    """A move goes to the next step along one or more paths, and holds the others.

    It is a line, or a rectangle if a group moves along both x and y. A place in it has a fraction
    for each path, which is 0 at the case's own step and 1 at the next.
    """

    case: Index
    change: Array  # (move, parameter of the paths)
    boxes: Boxes  # within which effects are smooth, about a bending length long at most
    is_too_long: Mask  # such a move has no boxes

    @classmethod
    def of(cls, cases: Study) -> "Moves | None":
        """Return the moves of a list of cases, or None if all are at their last steps."""
        bending_length = _bending_lengths(cases)
        parts = [
            part
            for rows in _with_one_plan(cases)
            for lines in _lines_from(cases, rows[0])
            for part in _divided(rows, lines, bending_length[rows])
        ]
        if not parts:
            return None
        case, change, counts, rise, bounds = map(np.concatenate, zip(*parts, strict=True))
        search = np.repeat(np.arange(len(case)), counts)
        boxes = Boxes(
            search=search, low=bounds[..., 0], high=bounds[..., 1], least_rise=rise[search]
        )
        return cls(case, change, boxes, counts == 0)


class _Line(NamedTuple):
    """A move along one path, in intervals without an alignment inside."""

    change: Array  # of the path's parameters
    bounds: Array  # (interval, start or end), as fractions
    lengths: Array  # in m; 0 where no moving load acts on the structure

    def boxes(self, counts: Index) -> Array:
        """Return the bounds of so many equal parts of each interval."""
        cuts = [np.linspace(a, b, n + 1) for (a, b), n in zip(self.bounds, counts, strict=True)]
        return np.concatenate([np.stack([each[:-1], each[1:]], axis=1) for each in cuts])


def labels_of(cases: Study, names: Iterable[str]) -> Index:
    """Number a list of cases, with one number for those that agree in some parameters."""
    label = np.zeros(cases.cases, dtype=np.intp)
    for values in (cases.parameters[name].values for name in names):
        if values.ndim:
            sortable = values.astype(str) if values.dtype == object else values
            own = np.unique(sortable, return_inverse=True)[1]
            label = np.unique(label * cases.cases + own, return_inverse=True)[1]
    return label


def path_caveats(study: Study) -> Iterator[Caveat]:
    """Yield a caveat for each stretch of travel that could matter, and is not searched."""
    for name in study.shifts:
        along = study.parameters[name].dimension
        if along not in (None, "sample", name) and name not in study.moving:
            yield Caveat(f"The group does not travel between the values of {name} along {along}")
    for path in study.paths:
        cases = [study.listed(tuple(np.array([end]) for _ in study.shape)) for end in (0, -1)]
        for case, (inner, last) in itertools.product(cases, path.steps[[[1, 0], [-2, -1]]]):
            beyond = (last + fraction * (last - inner) for fraction in (1e-3, 2e-3))
            if smooth_intervals(*(_plan_at(case, path, place) for place in beyond))[2].any():
                along = study.parameters[path.names[0]].dimension
                yield Caveat(f"The group stops at the ends of {along}, though it could act beyond")
                break


def _bending_lengths(cases: Study) -> Array:
    lengths = np.empty(cases.cases)
    for (rows,) in cases.split_by_choices((np.arange(cases.cases),)):
        problem = cases.problem((rows,))
        with np.errstate(all="ignore"):
            lengths[rows] = problem.model.bending_length(problem)
    return lengths


def _with_one_plan(cases: Study) -> list[Index]:
    """Gather the cases in which the structure and the loads have the same places and sizes."""
    names = [name for part in (cases.model, *cases.loads) for name in part.names()]
    names += cases.shifts
    units = {name: getattr(each.declaration, "unit", "") for name, each in cases.parameters.items()}
    label = labels_of(cases, {name for name in names if units.get(name) == "m"} | {*cases.moving})
    return np.split(np.argsort(label, kind="stable"), np.cumsum(np.bincount(label))[:-1])


def _lines_from(cases: Study, row: int) -> Iterator[tuple[_Line, ...]]:
    """Yield each move of one case, as a line along every path."""
    case = cases.listed((np.array([row]),))
    options = [list(_lines_along(case, path)) for path in cases.paths]
    return itertools.islice(itertools.product(*options), 1, None)  # the first holds every path


def _lines_along(case: Study, path: Path) -> Iterator[_Line]:
    """Yield the line that stays at a case's step, and then any to a next step."""
    place = np.concatenate([case.parameters[name].values for name in path.names])
    yield _Line(np.zeros_like(place), np.zeros((1, 2)), np.zeros(1))
    for step in path.next_steps(place):
        limits, travel, acts = smooth_intervals(*(_plan_at(case, path, at) for at in (place, step)))
        bounds, lengths = np.stack([limits[:-1], limits[1:]], axis=1), travel * np.diff(limits)
        kept = (lengths > 3 * BESIDE) | (lengths == lengths.max())  # the others hold only a jump
        yield _Line(step - place, bounds[kept], (lengths * acts)[kept])


def _plan_at(case: Study, path: Path, place: Array) -> Plan:
    only = (np.array([0]),)
    moved = case.listed(only, dict(zip(path.names, place[:, None], strict=True)))
    return Plan.of(moved.problem(only))


def _divided(
    rows: Index, lines: tuple[_Line, ...], bending_length: Array
) -> Iterator[tuple[Index, Array, Index, Array, Array]]:
    """Yield cases that share a move, each with the change, the count of boxes and the least rise.

    Last come the bounds of all their boxes.
    """
    lengths = np.concatenate([line.lengths for line in lines])
    # With powers of two, cases that differ in stiffness share places, and so a raft's meshes.
    with np.errstate(all="ignore"):
        halvings = np.fmax(np.log2(lengths / bending_length[:, None]).round(), 0)
    distinct, kind = np.unique(2 ** halvings.clip(max=20).astype(int), axis=0, return_inverse=True)
    change = np.concatenate([line.change for line in lines])
    rise = _LEAST_RISE_BY_ALIGNMENTS if len(lengths) > len(lines) else _LEAST_RISE
    for number, counts in enumerate(distinct):
        own = rows[kind.ravel() == number]
        by_line = np.split(counts, np.cumsum([len(line.lengths) for line in lines])[:-1])
        boxes = np.empty((0, len(lines), 2))
        if math.prod(int(each.sum()) for each in by_line) <= _MOST_BOXES:
            boxes = np.array(list(itertools.product(*map(_Line.boxes, lines, by_line))))
        changes, of_all = np.tile(change, (len(own), 1)), np.tile(boxes, (len(own), 1, 1))
        yield own, changes, np.full(len(own), len(boxes)), np.full(len(own), rise), of_all
