"""The probability that each design passes, before and after the readings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from soilsweep.analysis.calibration.solving import solved_blocks, with_draws
from soilsweep.analysis.calibration.weighted import weighted_proportion
from soilsweep.analysis.risk import proportion
from soilsweep.analysis.search_axis import swept_in
from soilsweep.analysis.tables import broadcast, join_columns, table_of
from soilsweep.analysis.view import View
from soilsweep.parameters import Array
from soilsweep.study.verdict.rule import Verdict
from soilsweep.sweep.memory import Progress

Verdicts = NDArray[np.int8]  # (design, case of the design, draw)


@dataclass(frozen=True)
class Designs:
    view: View  # of the whole cube
    over: Sequence[str]

    @property
    def dimensions(self) -> list[str]:
        return [name for name in self.view.cases if name not in ("sample", *self.over)]

    @property
    def seconds_per_draw(self) -> float:
        view = self.view
        return view.study.seconds_per_case * view.count / view.frame.sizes["sample"]

    @cached_property
    def stored(self) -> Verdicts:
        """The verdicts of the cube's draws."""
        view = self.view
        verdicts = np.empty(tuple(view.sizes(view.cases).values()), dtype=np.int8)
        for batch in view.batches(["verdict"]):
            sizes = {name: batch.data.sizes[name] for name in view.cases}
            region = tuple(batch.region[name] for name in view.cases)
            verdicts[region] = broadcast(batch.data["verdict"], sizes)
        return self._by_design(verdicts, view.cases)

    def solve(self, values: Mapping[str, Array], progress: Progress) -> Verdicts:
        """Return the verdicts of new draws."""
        view, study = self.view, self.view.study
        parameters = dict(study.parameters)
        for name, (dimension, along) in swept_in(view).items():
            if dimension != "sample":
                parameters[name] = replace(parameters[name], values=along)
        dimensions = {name: np.arange(view.frame.sizes[name]) for name in study.dimensions}
        study = replace(study, parameters=parameters, dimensions=dimensions)
        study = with_draws(study, values).without_profiles()
        verdicts = np.empty(study.shape, dtype=np.int8)
        for region, block in solved_blocks(study, progress):
            verdicts[region] = block["verdict"]
        return self._by_design(verdicts, list(study.dimensions))

    def table(self, verdicts: Verdicts, weights: Array) -> pd.DataFrame:
        """Return the probabilities. A draw without an answer does not pass."""
        passed = (self.stored == Verdict.PASS).all(axis=1)
        passes = (verdicts == Verdict.PASS).all(axis=1)
        estimates = {"before": proportion(passed), "after": weighted_proportion(passes, weights)}
        columns: dict[str, Any] = {}
        for when, estimate in estimates.items():
            names = (f"pass_{when}{end}" for end in ("", "_low", "_high"))
            columns |= zip(names, estimate, strict=True)
        columns["no_answer_before"] = (self.stored == Verdict.NO_ANSWER).any(axis=1).mean(axis=-1)
        columns["no_answer_after"] = (verdicts == Verdict.NO_ANSWER).any(axis=1) @ weights
        return join_columns(table_of(self.view.frame, [], self.dimensions), pd.DataFrame(columns))

    def _by_design(self, verdicts: Verdicts, axes: Sequence[str]) -> Verdicts:
        ordered = verdicts.transpose(
            [axes.index(n) for n in (*self.dimensions, *self.over, "sample")]
        )
        return ordered.reshape(
            -1, math.prod(self.view.sizes(self.over).values()), ordered.shape[-1]
        )
