"""Where designs start or stop passing along an axis: bracketed on a cube, refined by new solves.

A line is one design along the axis. One failing case proves a failure, so the case that governs is
solved first, and the others only where it passes.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.analysis.batch import Batch
from soilsweep.analysis.designs import by_design, case_places, in_case
from soilsweep.analysis.search_axis import Index, SearchAxis
from soilsweep.errors import UserError
from soilsweep.parameters import Array
from soilsweep.study.verdict.rule import governing_case, is_judgement, passing
from soilsweep.sweep.memory import Progress

_ACCURACY = 1e-7  # of the value, as a fraction of the axis's shortest step
_LEAST_INTERVALS = 12


def added_steps(count: int) -> int:
    """Return how many values are solved between `count` steps, to make 12 intervals or more."""
    return (math.ceil(_LEAST_INTERVALS / (count - 1)) - 1) * (count - 1)


class Crossings:
    """The crossings on every line of one batch.

    `utilisation` and `governing` are (line, step). `line`, `step`, `value` (which passes), `beyond`
    (which does not) and `case` (which governs) have an entry for each crossing.
    """

    def __init__(
        self, axis: SearchAxis, batch: Batch, over: Sequence[str], solved: Progress
    ) -> None:
        self.axis, self.view, self.over, self.solved = axis, axis.view, over, solved
        self.others = [name for name in self.view.cases if name not in (axis.dimension, *over)]
        values = by_design(batch.values("utilisation", [*self.others, axis.dimension, *over]), over)
        self.shape, self.cases = values.shape[:-2], values.shape[-1]
        order = np.argsort(axis.steps)
        values = values.reshape(-1, len(order), self.cases)[:, order]
        places = np.indices(self.shape).reshape(len(self.shape), len(values))
        self.places = {
            name: place + batch.region[name].start
            for name, place in zip(self.others, places, strict=True)
        }
        self.steps, self.governing = axis.steps[order], governing_case(values)
        self.utilisation = in_case(values, self.governing)
        self.missing = np.isnan(values).any(axis=2).sum(axis=1)
        self.answered = ~np.isnan(self.utilisation).all(axis=1)
        if axis.is_continuous:
            self._subdivide()
        self.passing = passing(self.utilisation)
        self.line, self.step = np.nonzero(self.passing[:, :-1] != self.passing[:, 1:])
        self.rising = ~self.passing[self.line, self.step]
        self._failing = self.step + ~self.rising
        self.value, self.beyond = self.steps[self.step + self.rising], self.steps[self._failing]
        self.case = self.governing[self.line, self._failing]

    def refine(self, wanted: Index) -> None:
        """Narrow some crossings: iterate on the governing case, and verify the rest at its root.

        If another fails there, it governs, and its own root lies nearer to the passing end.
        """
        # Each round moves toward the passing end, which stays the answer if rounding never settles.
        for _ in range(2 * self.cases if self.axis.is_continuous else 0):
            if not wanted.size:
                return
            root, self.beyond[wanted] = self._roots(wanted)
            moved = root != self.value[wanted]
            wanted, root = wanted[moved], root[moved]
            others = self._other_cases(root, self.line[wanted], self.case[wanted])
            holds = passing(others).all(axis=1)
            self.value[wanted[holds]] = root[holds]
            wanted = wanted[~holds]
            self.beyond[wanted], self.case[wanted] = root[~holds], governing_case(others[~holds])

    def governing_limits(self, wanted: Index) -> dict[str, NDArray[Any]]:
        """Return the key of the limit that is reached at some crossings, and the groups' places."""
        view = self.view
        headers = {name: self.axis.column(name) for name in view.critical_places if self.over}
        if not wanted.size:
            return {"governed_by": np.empty(0, object)} | {h: np.empty(0) for h in headers.values()}
        solved = self._solve(self.beyond[wanted], self.line[wanted], self.case[wanted])
        keys = list(view.study.limits)
        utilisations = np.stack([solved[f"utilisation_{key}"] for key in keys])
        named = np.array(keys, dtype=object)[np.nan_to_num(utilisations).argmax(axis=0)]
        limits = np.where(np.isnan(solved["utilisation"]), "no answer beyond", named)
        return {"governed_by": limits} | {header: solved[name] for name, header in headers.items()}

    def _solve(self, value: Array, line: Index, case: Index) -> dict[str, NDArray[Any]]:
        order = np.argsort(case, kind="stable")  # one place of a group shares a raft's mesh
        places = {name: place[line[order]] for name, place in self.places.items()}
        places |= case_places(self.view, self.over, case[order])
        solved, back = self.axis.solve(value[order], places, self.solved), np.argsort(order)
        return {name: solved[name][back] for name in solved if is_judgement(name)}

    def _other_cases(self, value: Array, line: Index, known: Index) -> Array:
        """Return the utilisations as (point, case), with 0 for the case that is known."""
        utilisation = np.zeros((len(value), self.cases))
        point, case = np.nonzero(np.arange(self.cases) != known[:, None])
        if point.size:
            utilisation[point, case] = self._solve(value[point], line[point], case)["utilisation"]
        return utilisation

    def _judge(self, value: Array, line: Index, first: Index) -> tuple[Array, Index]:
        """Return the utilisation and the case that decide some designs, trying `first` first."""
        own = self._solve(value, line, first)["utilisation"]
        holds = passing(own)
        utilisation = np.zeros((len(value), self.cases))
        utilisation[holds] = self._other_cases(value[holds], line[holds], first[holds])
        utilisation[np.arange(len(value)), first] = own
        case = governing_case(utilisation)
        return in_case(utilisation, case), case

    def _subdivide(self) -> None:
        """Solve between the values of a short axis, where a failure could hide between passes."""
        parts = 1 + added_steps(len(self.steps)) // (len(self.steps) - 1)
        lines = np.flatnonzero(passing(self.utilisation).any(axis=1))
        if parts == 1 or not lines.size:
            return
        spaced = np.geomspace if self.steps[0] > 0 else np.linspace
        starts = spaced(self.steps[:-1], self.steps[1:], parts + 1).T[:, :-1]
        self.steps = np.append(starts, self.steps[-1])
        added = np.flatnonzero(np.arange(len(self.steps)) % parts)
        line, step = np.repeat(lines, len(added)), np.tile(added, len(lines))
        ends = self.utilisation[line[:, None], step[:, None] // parts + np.arange(2)]
        first = self.governing[line, step // parts + governing_case(ends)]
        self.utilisation, self.governing = (
            np.repeat(known, parts, axis=1)[:, : len(self.steps)]
            for known in (self.utilisation, self.governing)
        )
        judged = self._judge(self.steps[step], line, first)
        self.utilisation[line, step], self.governing[line, step] = judged

    def _residual(self, value: Array, line: NDArray[Any], case: NDArray[Any]) -> Array:
        """Return a bounded measure that is negative for a pass, and 1 for no answer."""
        utilisation = self._solve(value, line.astype(np.intp), case.astype(np.intp))["utilisation"]
        excess = np.where(np.isfinite(utilisation), 1 - 2 / (utilisation + 1), 1.0)
        return np.where(excess == 0, -1e-300, excess)

    def _roots(self, wanted: Index) -> tuple[Array, Array]:
        """Return the passing and the failing end of the governing case's final bracket."""
        from scipy.optimize.elementwise import find_root

        tolerance = self.view.study.tolerance
        accuracy = max(_ACCURACY, tolerance / 10)  # further digits would be the solver's noise
        xatol = accuracy * np.diff(self.steps).min()
        value, beyond = self.value[wanted], self.beyond[wanted]
        found = find_root(
            self._residual,
            (np.minimum(value, beyond), np.maximum(value, beyond)),
            args=(self.line[wanted], self.case[wanted]),
            tolerances={"xatol": xatol, "xrtol": 1e-12, "fatol": 0, "frtol": 0},
        )
        (left, right), left_passes = found.bracket, found.f_bracket[0] < 0
        # The solver can differ from the cube at a case just on the limit, or on its tolerance.
        on_limit = np.abs(found.f_bracket).min(axis=0) <= 5 * tolerance
        unanswered = np.isnan(self.utilisation[self.line[wanted], self._failing[wanted]])
        if (~found.success & ~on_limit & ~unanswered).any():
            raise UserError("the solver no longer agrees with this cube; run the study again")
        end = np.where(left_passes, beyond, value)
        within, past = np.where(left_passes, left, right), np.where(left_passes, right, left)
        return np.where(found.success, within, end), np.where(found.success, past, end)
