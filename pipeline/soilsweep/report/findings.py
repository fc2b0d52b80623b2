"""What a cube says, in brief: the case that governs, and what matters most."""

import contextlib
import copy
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from soilsweep.analysis.sensitivity import NothingVariesError, sensitivity_table
from soilsweep.analysis.view import View
from soilsweep.analysis.worst import governing
from soilsweep.report.headline import criterion_of
from soilsweep.report.solved_fields import with_solved_fields
from soilsweep.report.subsample import varying
from soilsweep.status import Status

_SOBOL_SECONDS = 5.0  # of new solves


@dataclass
class Findings:
    view: View
    solves_fields: bool = False  # as they are read, since the cube has none

    @cached_property
    def peaks(self) -> list[str]:
        return [name for name in self.view.variables if name.endswith("_peak")]

    @cached_property
    def criterion(self) -> str:
        """The variable by which cases are ranked."""
        return criterion_of(self.view.study)

    @cached_property
    def governing(self) -> dict[str, int] | None:
        """The case with the largest criterion, or None if no case has an answer."""
        best = governing(self.view, self.criterion, 0)
        return (
            None
            if np.isnan(best.value)
            else {name: int(best.indices[name]) for name in self.view.cases}
        )

    @cached_property
    def shown(self) -> dict[str, int]:
        """The case that figures start from: it governs a design, and else lies mid-way."""
        middle = {name: (size - 1) // 2 for name, size in self.view.sizes(self.view.cases).items()}
        at_middle = self.view.narrowed({name: [index] for name, index in middle.items()})
        answered = (at_middle.load([])["status"] == Status.OK).all()
        return middle if answered and self.criterion != "utilisation" else self.governing or middle

    @cached_property
    def sensitivity(self) -> pd.DataFrame | None:
        """The Sobol indices of the criterion, or None if it does not vary."""
        if self.view.is_field(self.criterion):
            return None
        points = 0
        if "sample" in self.view.cases:
            study = self.view.study
            solves = (
                2
                + len(self.view.cases)
                + sum(p.distribution is not None for p in study.parameters.values())
            )
            points = min(2048, int(_SOBOL_SECONDS / (solves * study.seconds_per_case)))
        with contextlib.suppress(NothingVariesError):
            return sensitivity_table(self.view, self.criterion, points)
        return None

    @cached_property
    def ranked(self) -> list[str]:
        """The swept dimensions but `sample`, the most influential first."""
        swept = [name for name in varying(self.view, self.view.cases) if name != "sample"]
        if len(swept) < 2 or "sample" in self.view.cases or self.sensitivity is None:
            return sorted(swept, key=lambda name: -self.view.frame.sizes[name])
        return list(self.sensitivity["parameter"])

    @cached_property
    def with_fields(self) -> "Findings":
        """The same findings, with a view that has fields even if the cube has peaks alone."""
        if self.view.study.has_fields:
            return self
        shown, _ = self.shown, (self.governing, self.ranked)  # so that the copy has them too
        findings = copy.copy(self)
        findings.view, findings.solves_fields = with_solved_fields(self.view, shown), True
        return findings

    def affordable(self, seconds: float) -> float:
        """Return how many cases' fields can be had in about this time."""
        if not self.solves_fields:
            return math.inf
        return max(1, seconds // self.view.study.without_limits().seconds_per_case)

    @property
    def designed(self) -> list[str]:
        """Those of `ranked` along which one design differs from another."""
        return [name for name in self.ranked if name not in self.view.envelope]
