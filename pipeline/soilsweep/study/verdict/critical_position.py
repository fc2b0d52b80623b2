"""The greatest demands between each case's step of a moving group and the next step.

A peak counts at the step before it, and only if it is greater than both steps. So a design's worst
case is its worst place, and a case on a rising or falling stretch keeps its own demand.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from soilsweep.numerics.box_search import sample_near_maxima
from soilsweep.numerics.rows import Index
from soilsweep.parameters import Array, Mask
from soilsweep.status import COLLAPSES, Cause, Status, Statuses
from soilsweep.study.study import Study
from soilsweep.study.verdict.moves import Moves, labels_of
from soilsweep.study.verdict.tension import Demands, solve_demands

_TOLERANCE = 2e-4  # of a peak, unless the solver's own error is greater
_NEGLIGIBLE = 0.01  # of a limit: a smaller demand may be noise, and is found less closely
_ROUNDING = 1e-9
_DECIMALS = 5  # of a place in m, so that one just beside an edge reads as the edge
_CASES_AT_ONCE = 4096


def with_critical_positions(cases: Study, own: Demands) -> tuple[Demands, Array]:
    """Return the demands of a list of cases, and their places as (case, limit, parameter)."""
    start = np.stack([cases.parameters[name].values for name in cases.moving], axis=1)
    found, places = own.map(np.copy), np.repeat(start[:, None], len(cases.limits), axis=1)
    if (moves := Moves.of(cases)) is None:
        return found, places
    solved = _Solved(cases, start, own, moves)
    move, fractions, is_open = _sample(cases, moves, solved)
    rows, case = solved.rows(move, fractions), moves.case[move]
    samples = solved.demands.take(rows)

    is_inside = ~(solved.moves_along[move] & (fractions % 1 == 0)).any(axis=1)
    on_rim = np.full((len(moves.case), len(cases.limits)), -np.inf)
    np.fmax.at(on_rim, move[~is_inside], samples.size[~is_inside])
    with np.errstate(invalid="ignore"):
        is_peak = is_inside[:, None] & (samples.size - on_rim[move] > _ROUNDING * abs(on_rim[move]))
    for limit, peaks in enumerate((is_peak & (samples.size > own.size[case])).T):
        best = _first_of_each(case, np.flatnonzero(peaks), -samples.size[:, limit])
        found.size[case[best], limit] = samples.size[best, limit]
        found.lift_off[case[best], limit] = samples.lift_off[best, limit]
        places[case[best], limit] = solved.places[rows[best]].round(_DECIMALS) + 0.0

    causes = _between_steps(samples.cause)
    worst = _first_of_each(case, np.flatnonzero(causes != Status.OK), causes)
    found.cause[moves.case[is_open & moves.is_too_long]] = Cause.NOT_SEARCHED
    found.cause[case[worst]] = causes[worst]
    return found, places


def _sample(cases: Study, moves: Moves, solved: "_Solved") -> tuple[Index, Array, Mask]:
    """Return the move and the fractions of each sample, and which moves needed a search."""
    corners = np.array(list(itertools.product((0.0, 1.0), repeat=len(cases.paths))))
    every = np.arange(len(moves.case))
    rows = solved.rows(np.repeat(every, len(corners)), np.tile(corners, (len(every), 1)))
    causes = solved.demands.cause[rows].reshape(len(every), -1)
    # A step that collapses already denies its design a pass, and effects are unbounded near it.
    is_open = (causes[:, 0] == Status.OK) & ~np.isin(causes, COLLAPSES).any(axis=1)
    move = np.repeat(every[is_open], len(corners))
    fractions = np.tile(corners, (is_open.sum(), 1)) * solved.moves_along[move]
    boxes = moves.boxes.take(is_open[moves.boxes.search])
    if len(boxes.search):
        tolerance = max(_TOLERANCE, 2 * cases.tolerance)
        bisections = math.floor(-math.log2(8 * tolerance))
        floor = _NEGLIGIBLE * np.array([_least_limit(cases, key) for key in cases.limits])
        within, places = sample_near_maxima(solved.sizes, boxes, tolerance, floor, bisections)
        move, fractions = np.concatenate([move, within]), np.concatenate([fractions, places])
    return move, fractions, is_open


def _least_limit(study: Study, key: str) -> float:
    names = study.limit_names(key).values()
    return float(min(study.parameters[name].values.min() for name in names))


def _between_steps(cause: Statuses) -> Statuses:
    kept = np.isin(cause, (Status.OK, Cause.HELD_BY_TENSION, Cause.UNSOLVED_WITHOUT_TENSION))
    others = np.where(np.isin(cause, COLLAPSES), Cause.COLLAPSES_BETWEEN_STEPS, Cause.NOT_SEARCHED)
    return np.where(kept, cause, others).astype(np.int8)


def _first_of_each(case: Index, samples: Index, rank: Array | Statuses) -> Index:
    """Return the one of some samples that has the least rank in each case."""
    ordered = samples[np.argsort(rank[samples], kind="stable")]
    return ordered[np.unique(case[ordered], return_index=True)[1]]


class _Solved:
    """The demands at places on the moves. Each design is solved once at each place."""

    def __init__(self, cases: Study, start: Array, own: Demands, moves: Moves) -> None:
        self.cases, self.start, self.moves = cases, start, moves
        counts = [len(path.names) for path in cases.paths]
        self.path = np.repeat(np.arange(len(counts)), counts)  # of each parameter
        changes = np.split(moves.change != 0, np.cumsum(counts)[:-1], axis=1)
        self.moves_along = np.stack([each.any(axis=1) for each in changes], axis=1)
        of_design = cases.parameters.keys() - cases.limit_parameters - {*cases.moving}
        self.design = labels_of(cases, of_design)
        self.demands, self.places = own, start
        self._row = {key: row for row, key in enumerate(self._keys(np.arange(len(start)), start))}

    def sizes(self, move: Index, fractions: Array) -> Array:
        rows = self.rows(move, fractions)
        answered = self.demands.cause[rows] == Status.OK
        return np.where(answered[:, None], self.demands.size[rows], np.nan)

    def rows(self, move: Index, fractions: Array) -> Index:
        """Return where some places are in `demands`, and solve those that are new."""
        case = self.moves.case[move]
        places = (self.start[case] + fractions[:, self.path] * self.moves.change[move]).round(12)
        keys = self._keys(case, places)
        new = np.array(list({k: i for i, k in enumerate(keys) if k not in self._row}.values()))
        if len(new):
            new = new[np.lexsort(places[new].T)]  # one place shares a raft's mesh
            self._row |= {keys[index]: row for row, index in enumerate(new, len(self.places))}
            self._add(case[new], places[new])
        return np.array([self._row[key] for key in keys], dtype=np.intp)

    def _add(self, case: Index, places: Array) -> None:
        parts = [self.demands]
        for first in range(0, len(case), _CASES_AT_ONCE):
            some = slice(first, first + _CASES_AT_ONCE)
            moved = dict(zip(self.cases.moving, places[some].T, strict=True))
            parts.append(solve_demands(self.cases.listed((case[some],), moved)))
        names = vars(self.demands)
        joined = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        self.demands = replace(self.demands, **joined)
        self.places = np.concatenate([self.places, places])

    def _keys(self, case: Index, places: Array) -> list[bytes]:
        rows = np.column_stack([self.design[case], places.round(9) + 0.0])  # no negative zero
        as_bytes = np.ascontiguousarray(rows).view(f"V{8 * rows.shape[1]}")
        return list(as_bytes.ravel().tolist())
