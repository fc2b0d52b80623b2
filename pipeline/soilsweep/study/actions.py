"""Reading `groups`, which shift loads, and `combinations`, which factor them by their action."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from soilsweep.models.base import PLACES
from soilsweep.parameters import Choice, Number
from soilsweep.study import ceilings
from soilsweep.study.forms import form
from soilsweep.study.parts import PartReader
from soilsweep.study.paths import Path
from soilsweep.study.source import Key, Source, shown, unknown
from soilsweep.study.study import COMBINATION, Combination, Study
from soilsweep.study.templates import DEAD, Slot, Template, action_key, identifier
from soilsweep.study.validation import validated
from soilsweep.study.values import Value

SHIFTS = {axis: Number("m", f"shift of the group along {axis}") for axis in "xy"}


class CombinationKeys(BaseModel):
    """Loads that act together, each times the factor of its action."""

    model_config = ConfigDict(extra="forbid")
    factors: dict[str | int, Any] = Field(description="by action; one that is left out has 0")
    limits: dict[str, Any] = Field({}, description="they hold as well as the study's")


def read_groups(
    found: Mapping[Any, Any], loads: Sequence[Template], reader: PartReader
) -> dict[str, dict[str, str]]:
    """Add each group's shifts to the slots, and return their names in the cube by axis."""
    source, found = reader.source, _by_name(found, "groups", reader.source)
    members: dict[str, list[Template]] = {name: [] for name in found}
    for load in loads:
        if (name := load.words.get("group")) is None:
            continue
        if name not in found:
            hint = f"add a section like groups: {{{name}: {{x: [0, 1, 2]}}}}"
            message = unknown("group", name, found) if found else f"no group is defined; {hint}"
            raise source.mistake((*load.key, "group"), message)
        if not _axes_of(load, reader):
            message = "this load has no place for a group to shift; give it one, or no group"
            raise source.mistake((*load.key, "group"), message)
        members[name].append(load)

    groups: dict[str, dict[str, str]] = {}
    for name, shifts in found.items():
        key = ("groups", name)
        if not members[name]:
            raise source.mistake(key, f"no load is in this group; give some `group: {name}`")
        axes = {axis for load in members[name] for axis in _axes_of(load, reader)}
        numbers = {axis: number for axis, number in SHIFTS.items() if axis in axes}
        filled = validated(form("Group", numbers), shifts, source, key, reader.scaled)
        groups[name] = {axis: f"{identifier(name)}_{axis}" for axis in numbers}
        for axis in dict.fromkeys([*shifts, *numbers]):
            slot = Slot((*key, axis), numbers[axis], 0, getattr(filled, f"key_{axis}"))
            reader.add(groups[name][axis], slot)
    return groups


def _axes_of(load: Template, reader: PartReader) -> set[str]:
    """Return the axes along which a load has a place."""
    slots = {key: reader.slots[load.slots[key]] for key in PLACES if key in load.slots}
    return {PLACES[key] for key, slot in slots.items() if slot.value or slot.default is not None}


def read_combinations(
    found: Mapping[Any, Any], loads: Sequence[Template], reader: PartReader
) -> tuple[dict[str, Combination], dict[str, dict[str, Any]]]:
    """Add the factors to the slots. Return the combinations, and each one's limits unread."""
    source, found = reader.source, _by_name(found, "combinations", reader.source)
    if not found:
        return {}, {}
    labels = Value(np.array(list(found), dtype=object), None)
    choice = Choice(tuple(found), "load combination", sweepable=False)
    reader.add(COMBINATION, Slot(("combinations", COMBINATION), choice, value=labels))
    actions = {action_key(action): action for action in [DEAD, *(load.action for load in loads)]}
    combinations, limits = {}, {}
    for name, keys in found.items():
        given = validated(CombinationKeys, keys, source, ("combinations", name))
        key = ("combinations", name, "factors")
        factors = {str(action): factor for action, factor in given.factors.items()}
        if not factors:
            raise source.mistake(key, "give the factor of at least one action, as in {dead: 1}")
        _check_factored(factors, actions, source, key)
        numbers = {a: Number("1", f"factor on {a} in {name}", plausible=(-5, 5)) for a in factors}
        filled = validated(form("Factors", numbers), factors, source, key, reader.scaled)
        names = {action: f"{identifier(name)}_{_word(action)}" for action in factors}
        for action, number in numbers.items():
            reader.add(
                names[action], Slot((*key, action), number, value=getattr(filled, f"key_{action}"))
            )
        combinations[name], limits[name] = Combination(names, {}), given.limits
    return combinations, limits


def _word(action: str) -> str:
    """Return an action as part of a name. Its sign stays, to tell EQ+X from EQ-X."""
    return identifier(action.replace("+", " plus "))


def _check_factored(
    factors: Iterable[str], actions: Mapping[str, str], source: Source, key: Key
) -> None:
    spellings: dict[str, str] = {}
    for action in factors:
        if action_key(action) not in actions:
            message = f"no load has this action: {unknown('action', action, actions.values())}"
            raise source.mistake((*key, action), message)
        if (first := spellings.setdefault(action_key(action), action)) != action:
            raise source.mistake((*key, action), f"this is the action {first} again")


def check_actions(study: Study, source: Source) -> None:
    """Refuse a load or a weight that no combination has, since it would never be checked."""
    if not study.combinations:
        return
    used = {action for each in study.combinations.values() for action in each.factors}
    acting: list[tuple[Key, str]] = [((*load.key, "action"), load.action) for load in study.loads]
    for key in getattr(study.model.part, "magnitudes", ()):
        if study.parameters[study.model.slots[key]].values.any():
            acting.append((("model", key), DEAD))
    for place, action in acting:
        if action_key(action) not in map(action_key, used):
            message = f"no combination has a factor for the action {shown(action)}"
            raise source.mistake(place, f"{message}; they have {', '.join(sorted(used))}")
    has_dead = any(action_key(action) == DEAD for _, action in acting)
    for name, combination in study.combinations.items():
        if has_dead and not combination.factor_of(DEAD):
            message = "this leaves out the dead loads and the own weight; if it should, add dead: 0"
            source.warn(("combinations", name, "factors"), message)


def warn_of_idle_groups(study: Study, source: Source) -> None:
    """Warn of a group whose loads miss the structure at every place, at both ends of the sweep."""
    for group in study.groups:
        if not any(_reaches_structure(study, group, end) for end in (0, -1)):
            message = (
                "its loads are off the structure at every place listed, so no field feels them"
            )
            source.warn(("groups", group), message)


def _reaches_structure(study: Study, group: str, end: int) -> bool:
    indices = tuple(np.array([end]) for _ in study.dimensions)
    problem = study.problem(indices)
    structure = problem.model.structure()
    members = zip(study.footprints, problem.loads, strict=True)
    footprints = [
        load.footprint() for (first, *_), load in members if first.words.get("group") == group
    ]
    if structure is None or any(each.movement for each in footprints):
        return True
    low, high = np.array([each.box for each in footprints]).reshape(-1, 2, 2).T  # (axis, load)
    reaches = np.ones(len(footprints), dtype=bool)
    for axis, name in study.groups[group].items():
        along = "xy".index(axis)
        shifts = np.sort(study.parameters[name].values, axis=None)
        shifts = shifts - study.values_at(indices, name).item()
        start, stop = structure.outline.extent(along)
        before = np.searchsorted(shifts, start - high[along])
        reaches &= np.searchsorted(shifts, stop - low[along], "right") > before
    return bool(reaches.any())


def envelope_of(study: Study) -> tuple[str, ...]:
    """Return the dimensions along which only the combination or the places of groups change."""
    loading = {COMBINATION} if study.combinations else set()
    loading.update(study.shifts)
    along = {name: parameter.dimension for name, parameter in study.parameters.items()}
    others = {dimension for name, dimension in along.items() if name not in loading}
    return tuple(name for name in study.dimensions if name not in {*others, "sample"})


def paths_of(study: Study) -> tuple[Path, ...]:
    """Return the dimensions along which a group moves, and perhaps its loads change.

    Draws, rows of `cases`, and steps that also change the structure or the ground are separate
    situations, with nothing between them.
    """
    shifts, limits = set(study.shifts), study.limit_parameters
    loading = shifts | {name for load in study.loads for name in load.names()}
    paths = []
    for dimension in (name for name in study.dimensions if name not in ("case", "sample")):
        along = [name for name, each in study.parameters.items() if each.dimension == dimension]
        names = tuple(name for name in along if name not in limits)
        if shifts.intersection(names) and loading.issuperset(names):
            steps = np.stack([study.parameters[name].values for name in names], axis=1)
            steps = np.sort(steps, axis=0) if dimension in shifts else steps
            if len(steps) > 1 and steps.dtype.kind == "f":
                paths.append(Path(names, steps))
    return tuple(paths)


def _by_name(found: Mapping[Any, Any], section: str, source: Source) -> dict[str, Any]:
    if len(found) > ceilings.ITEMS:
        raise source.mistake((section,), f"past the limit of {ceilings.ITEMS} {section}")
    for name in found:
        if not 0 < len(identifier(name)) <= 40:
            message = f"found {shown(name)}, but a name has 1 to 40 letters or digits"
            raise source.mistake((section, name), message)
    return {str(name): keys for name, keys in found.items()}
