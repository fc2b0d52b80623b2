"""An axis with new cases between its steps: one swept number, or those of a `together`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from soilsweep.analysis.tables import column_name
from soilsweep.analysis.view import View
from soilsweep.errors import UserError
from soilsweep.parameters import Array
from soilsweep.study.solving import Block
from soilsweep.study.study import Study
from soilsweep.sweep.memory import Progress, solve_blocks

Index = NDArray[np.intp]


@dataclass(frozen=True)
class SearchAxis:
    view: View
    dimension: str
    name: str  # of the coordinate that measures the axis

    @classmethod
    def of(cls, view: View, name: str) -> Self:
        """Return the axis of a name. A `together` is measured by its first monotonic number."""
        dimension = view.dimension(name)
        if dimension in together_axes(view):
            if view.frame.sizes[dimension] < 2:
                raise UserError(f"{name} needs two or more steps")
            members = _members(view, dimension)
            monotonic = [member for member, values in members.items() if _is_monotonic(values)]
            if name == dimension:
                return cls(view, dimension, [*monotonic, dimension][0])
            if name not in monotonic:
                raise UserError(f"{name} neither rises nor falls throughout; ask for {dimension}")
        elif name not in view.cases or not _are_numbers(view.frame[name].values, least=2):
            raise UserError(
                f"{name} must be a dimension of the cases with two or more finite numbers, or an "
                "axis of together"
            )
        return cls(view, dimension, name)

    @property
    def steps(self) -> Array:
        """The view's values along the axis, in the cube's order."""
        return self.view.frame[self.name].values.astype(float)

    @property
    def is_continuous(self) -> bool:
        """Whether there are cases between the steps."""
        return all(map(_are_numbers, _members(self.view, self.dimension).values()))

    def parameters_at(self, value: Array) -> dict[str, NDArray[Any]]:
        """Return each parameter that moves along the axis. All are linear between the steps."""
        members = _members(self.view, self.dimension)
        measure = members.get(self.name, self.view.study.dimensions[self.dimension])
        order = np.argsort(measure)
        if self.is_continuous:
            found = {n: np.interp(value, measure[order], v[order]) for n, v in members.items()}
            return found | ({self.name: value} if self.name in members else {})
        step = order[np.searchsorted(measure[order], value)]
        return {name: values[step] for name, values in members.items()}

    def cases(self, value: Array, places: Mapping[str, Index]) -> Study:
        """Return new cases at values of the axis, and at the view's `places` along the rest."""
        held = {name: values[places[along]] for name, (along, values) in self._others.items()}
        return self.view.study.with_cases(held | self.parameters_at(value)).without_profiles()

    def solve(
        self, value: Array, places: Mapping[str, Index], solved: Progress = lambda _: None
    ) -> Block:
        return solve_blocks(self.cases(value, places), solved)

    @cached_property
    def _others(self) -> dict[str, tuple[str, NDArray[Any]]]:
        """The dimension and the view's values of each other swept parameter."""
        return {n: each for n, each in swept_in(self.view).items() if each[0] != self.dimension}

    def columns_at(self, value: Array) -> dict[str, NDArray[Any]]:
        """Return a table's columns for some values, with the measure first."""
        columns = {self.name: value} | self.parameters_at(value)
        return {self.column(name): values for name, values in columns.items()}

    def column(self, name: str, suffix: str = "") -> str:
        return column_name(name + suffix, self.view.unit(name))


def swept_in(view: View) -> dict[str, tuple[str, NDArray[Any]]]:
    """Return the dimension and the view's values of each swept parameter."""
    return {
        name: (along, parameter.values[view.study_indices(along)])
        for name, parameter in view.study.parameters.items()
        if (along := parameter.dimension) is not None
    }


def together_axes(view: View) -> dict[str, list[str]]:
    """Return the parameters of each axis of `together`."""
    return dict(view.study.resolved.get("together", {}))


def _members(view: View, dimension: str) -> dict[str, NDArray[Any]]:
    """Return the parameters along a dimension, with all of the study's values."""
    listed = together_axes(view).get(dimension, [dimension])
    return {name: view.study.parameters[name].values for name in listed}


def _are_numbers(values: NDArray[Any], least: int = 1) -> bool:
    return values.dtype.kind == "f" and len(values) >= least and bool(np.isfinite(values).all())


def _is_monotonic(values: NDArray[Any]) -> bool:
    return _are_numbers(values) and abs(np.sign(np.diff(values)).sum()) == len(values) - 1
