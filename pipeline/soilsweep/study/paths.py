"""The path of a moving group: its steps in order, with straight lines between them."""

from dataclasses import dataclass

import numpy as np

from soilsweep.parameters import Array

_ON_LINE = 1e-9  # of the length of a line


@dataclass(frozen=True, eq=False)
class Path:
    """The parameters that step along one dimension, and their values as (step, parameter)."""

    names: tuple[str, ...]
    steps: Array

    def next_steps(self, place: Array) -> Array:
        """Return the step that follows a place: none at the end, and several where it recurs."""
        start, end = self.steps[:-1], self.steps[1:]
        line, offset = end - start, place - start
        squared_length = (line**2).sum(axis=1)
        with np.errstate(all="ignore"):  # a step may be repeated
            fraction = (offset * line).sum(axis=1) / squared_length
            aside = ((offset - fraction[:, None] * line) ** 2).sum(axis=1) / squared_length
        on_line = (fraction > -_ON_LINE) & (fraction < 1 - _ON_LINE) & (aside < _ON_LINE**2)
        return np.unique(end[on_line], axis=0)
