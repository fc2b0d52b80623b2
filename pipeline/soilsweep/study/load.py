"""Reading a study from a file or a dict, and refusing it before any work if it is wrong."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from soilsweep.errors import UserError
from soilsweep.grounds import ground_class, ground_names
from soilsweep.grounds.base import Ground
from soilsweep.models import MODELS, model_class
from soilsweep.models.base import Model
from soilsweep.parameters import Choice
from soilsweep.study import ceilings
from soilsweep.study.actions import (
    check_actions,
    envelope_of,
    paths_of,
    read_combinations,
    read_groups,
    warn_of_idle_groups,
)
from soilsweep.study.axes import Axes
from soilsweep.study.document import read_document
from soilsweep.study.forms import Sections
from soilsweep.study.item_tables import (
    is_table,
    items_of,
    read_rows,
    split_each,
    table_label,
)
from soilsweep.study.limits import add_limits
from soilsweep.study.load_tables import warn_of_load_tables
from soilsweep.study.parts import PartReader, type_of
from soilsweep.study.review import check_names, review
from soilsweep.study.source import Source, shown
from soilsweep.study.stations import read_stations, with_peaks_alone
from soilsweep.study.study import Study
from soilsweep.study.templates import Slot, Template, resolved_list
from soilsweep.study.validation import validated
from soilsweep.study.values import Value, read_choice
from soilsweep.study.verdict.demands import solves_per_case
from soilsweep.study.verdict.moves import path_caveats

StudyLike = str | os.PathLike[str] | Mapping[str, Any]


def load_study(given: StudyLike) -> Study:
    """Return the validated study in a file or a dict."""
    if isinstance(given, Mapping):
        return _Loader(plain_data(given), Source("study")).study()
    if not isinstance(given, str | os.PathLike):
        raise UserError(f"a study is a path or a dict, not {shown(given)}")
    return _Loader(*read_document(Path(given))).study()


def accepted_grounds(model: type[Model[Any]]) -> list[str]:
    """Return the names of the grounds that a model goes with."""
    return [name for name in ground_names() if issubclass(ground_class(name), model.grounds)]


def plain_data(value: Any, depth: int = 0) -> Any:
    """Turn the arrays, tuples and paths of a Python caller into what a file would hold."""
    if depth > ceilings.NESTING:
        raise UserError(f"study: nested deeper than {ceilings.NESTING} levels")
    if isinstance(value, Mapping):
        return {str(key): plain_data(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        if len(value) > ceilings.AXIS_LENGTH:
            raise UserError(f"study: a list passes the limit of {ceilings.AXIS_LENGTH:,} values")
        return [plain_data(item, depth + 1) for item in value]
    if hasattr(value, "tolist"):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


class _Loader:
    def __init__(self, found: Any, source: Source) -> None:
        self.source = source
        self.sections = validated(Sections, found, source)
        self.model = model_class(type_of(self.sections.model, MODELS, "model", source, ("model",)))
        try:
            scaled = read_choice(
                self.sections.model.get("scaled", False), Choice((False, True), "")
            )
        except ValueError:
            scaled = False  # reading the model reports it
        self.scaled = bool(scaled)
        self.reader = PartReader(source, self.scaled)
        self.axes = Axes(source, self.model, self.scaled, self.reader.slots)

    def study(self) -> Study:
        sections, axes = self.sections, self.axes
        model = self.reader.read(self.model, sections.model, ("model",), "", "type")
        grounds, loads = self.grounds(), self.loads()
        at = read_stations(sections.at or {}, self.model, self.source, self.scaled)
        groups = read_groups(sections.groups, loads, self.reader)
        combinations, own_limits = read_combinations(sections.combinations, loads, self.reader)
        cases = None if sections.cases is None else axes.read_cases(sections.cases)
        sample = axes.read_sample(sections.sample)
        axes.read_together(sections.together)
        for name, slot in self.reader.slots.items():
            axes.add(name, slot)
        axes.put_in_order()
        title = " ".join(str("" if sections.title is None else sections.title).split())
        stations = {name: station for name, (station, _) in at.items()}
        study = Study(
            title, self.scaled, model, grounds, loads, stations, axes.parameters, axes.dimensions
        )
        study = replace(study, combinations=combinations, groups=groups, source=self.source)
        if (count := len(study.footprints)) > ceilings.ITEMS:
            message = f"these act on {count:,} footprints, past the limit of {ceilings.ITEMS}"
            raise self.source.mistake(("loads",), message)
        check_actions(study, self.source)
        warn_of_load_tables(study)
        study = study if at else with_peaks_alone(study)
        study = add_limits(review(study, self.source), axes, sections.limits)
        warn_of_idle_groups(study, self.source)
        for name, limits in own_limits.items():
            study = add_limits(study, axes, limits, name)
            if any(own_limits.values()) and not limits and not sections.limits:
                message = "it has no limits, so it cannot fail, short of a collapse"
                self.source.warn(("combinations", name), message)
        axes.check_together(sections.together)
        listed = [ground.resolved(axes.resolved) for ground in grounds.values()]
        resolved = {
            "title": title,
            "model": model.resolved(axes.resolved),
            "ground": sections.ground and (listed if "ground" in axes.parameters else listed[0]),
            "loads": resolved_list(loads, axes.resolved),
            "groups": {name: self.typed(shifts) for name, shifts in groups.items()},
            "combinations": {
                name: {"factors": self.typed(each.factors), "limits": self.typed(each.limits)}
                for name, each in study.combinations.items()
            },
            "at": {name: typed for name, (_, typed) in at.items()},
            "together": sections.together,
            "cases": cases,
            "sample": sample,
            "limits": {key: axes.resolved[f"limit_{key}"] for key in sections.limits},
        }
        study = replace(
            study,
            envelope=envelope_of(study),
            paths=paths_of(study),
            resolved={key: section for key, section in resolved.items() if section},
        )
        check_names(study, self.source)
        study = replace(study, caveats=(*study.caveats, *path_caveats(study)))
        return study.solved_so_often(solves_per_case(study))

    def typed(self, names: Mapping[str, str]) -> dict[str, Any]:
        """Return parameters as a study would give them. A column of cases leaves a placeholder."""
        return {key: self.axes.resolved.get(name, 0) for key, name in names.items()}

    def grounds(self) -> dict[str, Template]:
        found, key = self.sections.ground, ("ground",)
        if found is None and self.model.ground_optional:
            return {"": Template(Ground, key, {})}
        if not found:
            listed = ", ".join(accepted_grounds(self.model))
            raise self.source.mistake(
                key, f"a ground is missing. {self.model.name} goes with: {listed}"
            )
        if not isinstance(found, list):
            return {
                "": self.reader.read(self.ground_type(found, key), found, key, "", "type", "name")
            }
        if len(found) > ceilings.ITEMS:
            raise self.source.mistake(key, f"past the limit of {ceilings.ITEMS} grounds")
        parts = [self.ground_type(item, (*key, place)) for place, item in enumerate(found)]
        names = [
            str(item.get("name") or part.name) for item, part in zip(found, parts, strict=True)
        ]
        labels = Value(np.array(names, dtype=object), None)
        self.reader.add("ground", Slot(key, Choice(tuple(names), "ground", False), value=labels))
        return {
            name: self.reader.read_item(part, item, (*key, place), "", part.name, "type")
            for place, (name, part, item) in enumerate(zip(names, parts, found, strict=True))
        }

    def ground_type(self, found: Any, key: tuple[str | int, ...]) -> type[Ground]:
        ground = ground_class(type_of(found, ground_names(), "ground", self.source, key))
        if not issubclass(ground, self.model.grounds):
            listed = ", ".join(accepted_grounds(self.model)) or "no ground"
            message = f"{self.model.name} does not go with {ground.name}. It goes with: {listed}"
            raise self.source.mistake((*key, "type"), message)
        if self.scaled and not ground.scalable:
            message = f"{ground.name} has moduli that do not scale out; give physical units"
            raise self.source.mistake((*key, "type"), message)
        return ground

    def loads(self) -> tuple[Template, ...]:
        types = {load.name: load for load in self.model.load_types}
        if not self.sections.loads and not self.model.loads_optional:
            message = f"at least one load is needed. Allowed types: {', '.join(types)}"
            raise self.source.mistake(("loads",), message)
        loads: list[Template] = []
        reader, words = self.reader, ("type", "action", "group")
        for place, found in enumerate(self.sections.loads):
            key = ("loads", place)
            if is_table(found):
                table, each = split_each(found, self.source, key)
                load = types[type_of(each, types, "load", self.source, (*key, "each"))]
                rows = read_rows(reader, load, table, key, [*words, "name"])
                label = table_label("load", loads)
                loads += items_of(reader, load, rows, each, key, label, *words, "name")
            else:
                load = types[type_of(found, types, "load", self.source, key)]
                loads.append(reader.read_item(load, found, key, "", f"load{place + 1}", *words))
            if len(loads) > ceilings.LOADS:
                raise self.source.mistake(key, f"past the limit of {ceilings.LOADS:,} loads")
        return tuple(loads)
