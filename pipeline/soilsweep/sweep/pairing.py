"""Whether two studies pose the same problem but for their numbers, and which numbers correspond.

Parameters are paired by where they stand in the model, the ground and the loads, never by name.
Titles and the values of limits reach no solver, so they have no pair.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from soilsweep.study.study import COMBINATION, Parameter, Study
from soilsweep.study.templates import Template
from soilsweep.study.variables import Variable, variables_of
from soilsweep.study.verdict.rule import is_judgement


class Column(NamedTuple):
    values: NDArray[Any]
    dimension: str | None


class Pair(NamedTuple):
    """A case of the old study stands for one of the new only if these two are equal there."""

    new: Column
    old: Column

    @property
    def is_fixed(self) -> bool:
        return self.new.dimension is None and self.old.dimension is None


class _UnlikeError(Exception):
    """Two parts differ in more than swept numbers."""


def pairs_of(new: Study, old: Study) -> list[Pair] | None:
    """Return what must be equal in two cases, or None if no two cases are the same."""
    try:
        return list(_Pairing(new, old).studies())
    except _UnlikeError:
        return None


def solved_variables(study: Study) -> list[Variable]:
    """Return the variables that come from the solver, and not from the limits' values."""
    return [variable for variable in variables_of(study) if not is_judgement(variable.name)]


def _require(alike: object) -> None:
    if not alike:
        raise _UnlikeError


def _equal(first: Mapping[str, NDArray[Any]], second: Mapping[str, NDArray[Any]]) -> bool:
    return list(first) == list(second) and all(
        np.array_equal(values, second[name], equal_nan=True) for name, values in first.items()
    )


def _column(parameter: Parameter | None) -> Column:
    """A study with one ground, or without combinations, has the empty label."""
    if parameter is None:
        return Column(np.array("", dtype=object), None)
    return Column(parameter.values, parameter.dimension)


def _translated(column: Column, words: Mapping[str, str]) -> Column:
    values = [words[label] for label in column.values.ravel()]
    return column._replace(values=np.array(values, dtype=object).reshape(column.values.shape))


def _holes(ground: Template) -> dict[str, str]:
    """Return the readings of each hole as one word."""
    from soilsweep.study.soundings.table import as_stored
    from soilsweep.sweep.provenance import short_hash

    holes = ground.sites["file"].holes
    return {name: short_hash(json.dumps(as_stored("", hole))) for name, hole in holes.items()}


def _footprints(study: Study) -> list[list[int]]:
    """Return which loads are summed before they are solved."""
    places = {id(load): place for place, load in enumerate(study.loads)}
    return [[places[id(load)] for load in members] for members in study.footprints]


def _searches(study: Study) -> object:
    """Return what a demand depends on, besides its own case."""
    paths = [(path.names, path.steps.tolist()) for path in study.paths]
    return study.limits.keys(), study.may_lift, paths


def _results(study: Study) -> set[tuple[str, str, tuple[int, ...]]]:
    return {(v.name, v.attributes["units"], v.shape(())) for v in solved_variables(study)}


@dataclass(frozen=True)
class _Pairing:
    """Follows `Study.problem` through both studies."""

    new: Study
    old: Study

    def studies(self) -> Iterator[Pair]:
        new, old = self.new, self.old
        _require(new.scaled == old.scaled and _results(new) <= _results(old))
        _require(list(new.stations) == list(old.stations))
        if new.has_fields or old.has_fields:
            at = ({name: s.values for name, s in each.stations.items()} for each in (new, old))
            _require(_equal(*at))
        # A tolerance that is not a parameter follows from each case's own choices and tables.
        _require("tolerance" not in new.parameters or new.tolerance == old.tolerance)
        _require(_footprints(new) == _footprints(old))
        yield from self.parts(new.model, old.model)
        for ours, theirs in zip(new.loads, old.loads, strict=True):
            yield from self.parts(ours, theirs)
            yield from self.slots(
                new.groups.get(ours.words.get("group", ""), {}),
                old.groups.get(theirs.words.get("group", ""), {}),
            )
        _require(not new.has_demands or _searches(new) == _searches(old))
        yield from self.options("ground", list(new.grounds), list(old.grounds), self.grounds)
        _require(bool(new.combinations) == bool(old.combinations))
        if new.combinations:
            labels = list(new.combinations), list(old.combinations)
            yield from self.options(COMBINATION, *labels, self.factors)

    def options(
        self, name: str, new: list[str], old: list[str], pair: Callable[[str, str], Iterator[Pair]]
    ) -> Iterator[Pair]:
        """Pair grounds or combinations by what they hold. The label only says what to try first."""
        partners: dict[str, str] = {}
        for label in sorted(new, key=lambda label: label not in old):
            free = [other for other in old if other not in partners.values()]
            for other in sorted(free, key=lambda other: other != label):
                try:
                    pairs = list(pair(label, other))
                except _UnlikeError:
                    continue
                partners[label] = other
                yield from pairs
                break
        _require(partners)
        if not len(partners) == len(new) == len(old):
            # A draw that is out of range voids its case, even if only another ground uses it.
            parameters = (*self.new.parameters.values(), *self.old.parameters.values())
            _require(all(parameter.allowed.all() for parameter in parameters))
        ours = {label: f"={partners[label]}" if label in partners else "new" for label in new}
        theirs = {label: f"={label}" for label in old}
        yield Pair(
            _translated(_column(self.new.parameters.get(name)), ours),
            _translated(_column(self.old.parameters.get(name)), theirs),
        )

    def grounds(self, new: str, old: str) -> Iterator[Pair]:
        return self.parts(self.new.grounds[new], self.old.grounds[old])

    def factors(self, new: str, old: str) -> Iterator[Pair]:
        """Pair the factor on the own weight, and that on each load."""
        parts = zip(
            (self.new.model, *self.new.loads), (self.old.model, *self.old.loads), strict=True
        )
        for ours, theirs in dict.fromkeys((ours.action, theirs.action) for ours, theirs in parts):
            yield from self.parameters(
                self.new.combinations[new].factor_of(ours) or "",
                self.old.combinations[old].factor_of(theirs) or "",
            )

    def parts(self, new: Template, old: Template) -> Iterator[Pair]:
        _require(new.part is old.part and new.sites.keys() == old.sites.keys())
        _require(new.tables.keys() == old.tables.keys())
        _require(all(_equal(new.tables[key][1], old.tables[key][1]) for key in new.tables))
        ours, theirs = dict(new.slots), dict(old.slots)
        if new.sites:
            yield Pair(
                _translated(_column(self.new.parameters[ours.pop("sounding")]), _holes(new)),
                _translated(_column(self.old.parameters[theirs.pop("sounding")]), _holes(old)),
            )
        yield from self.slots(ours, theirs)
        _require(new.children.keys() == old.children.keys())
        for key in new.children:
            children = new.children[key], old.children[key]
            first, second = (each if isinstance(each, tuple) else (each,) for each in children)
            _require(len(first) == len(second))
            for items in zip(first, second, strict=True):
                yield from self.parts(*items)

    def slots(self, new: Mapping[str, str], old: Mapping[str, str]) -> Iterator[Pair]:
        _require(new.keys() == old.keys())
        for key, name in new.items():
            yield from self.parameters(name, old[key])

    def parameters(self, new: str, old: str) -> Iterator[Pair]:
        """Pair two parameters by their names in the cubes. Both may be left out."""
        ours, theirs = self.new.parameters.get(new), self.old.parameters.get(old)
        _require((ours is None) == (theirs is None))
        pair = Pair(_column(ours), _column(theirs))
        if pair.is_fixed:
            _require(pair.new.values.item() == pair.old.values.item())
        else:
            yield pair
