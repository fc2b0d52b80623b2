"""From the keys of a study to its dimensions: tables of cases, defaults, draws and `together`."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.parameters import Choice, Number, Part
from soilsweep.study import ceilings
from soilsweep.study.overrides import warn_of_overrides
from soilsweep.study.plausibility import implausible, rock_warning
from soilsweep.study.sample import Sample, read_correlation, warn_of_aliases
from soilsweep.study.source import Key, Source, shown, unknown
from soilsweep.study.study import Parameter, unit_label
from soilsweep.study.tables import read_table
from soilsweep.study.templates import Slot, identifier
from soilsweep.study.validation import validated
from soilsweep.study.values import Value, plain, read_value


@dataclass
class Axes:
    """Gives each slot its values and its dimension."""

    source: Source
    model: type[Part]
    scaled: bool
    slots: dict[str, Slot]
    parameters: dict[str, Parameter] = field(default_factory=dict)
    dimensions: dict[str, NDArray[Any]] = field(default_factory=dict)
    resolved: dict[str, Any] = field(default_factory=dict)  # by name in the cube
    _shared: dict[str, str] = field(default_factory=dict)  # the dimension of each that shares one
    _labels: dict[str, NDArray[Any]] = field(default_factory=dict)

    def read_cases(self, found: Any) -> dict[str, list[Any]]:
        """Take rows of parameters as the dimension `case`, and return the table typed in."""
        known = {
            name: slot.declaration
            for name, slot in self.slots.items()
            if getattr(slot.declaration, "sweepable", True)
        }
        rows = read_table(found, known, self.source, ("cases",), self.scaled, strict=True)
        if not rows.columns:
            raise self.source.mistake(("cases",), "the table sets no parameter")
        for slot in map(self.slots.__getitem__, rows.columns):
            if slot.value and slot.value.values.ndim and slot.value.resolved is not None:
                raise self.source.mistake(slot.key, "this is swept here and a column of cases too")
        warn_of_overrides(rows, self.slots, self.source)
        for name, column in rows.columns.items():
            self.slots[name].value = Value(column, None, has_unit=name in rows.with_unit)
            self._shared[name] = "case"
        typed = {name: [plain(v) for v in column.tolist()] for name, column in rows.columns.items()}
        if rows.labels is None:
            return typed
        label, count = Counter(rows.labels).most_common(1)[0]
        if count > 1:
            hint = "keep one with where, or choose other labels with columns: {label: …}"
            message = f"{count} rows have the label {shown(label)}; {hint}"
            raise self.source.mistake(("cases",), message)
        self._labels["case"] = np.array(rows.labels, dtype=object)
        return {"label": rows.labels} | typed

    def read_sample(self, found: Any) -> dict[str, Any] | None:
        """Draw every distribution into the dimension `sample`."""
        # Sorted, so that the order of the keys in the file does not change the draws.
        drawn = [
            (name, slot, slot.value, slot.value.distribution)
            for name, slot in sorted(self.slots.items())
            if slot.value and slot.value.distribution
        ]
        if found is None:
            if drawn:
                message = "a distribution needs a section like sample: {count: 1024, seed: 1}"
                raise self.source.mistake(drawn[0][1].key, message)
            return None
        sample = validated(Sample, found, self.source, ("sample",))
        if not drawn:
            raise self.source.mistake(("sample",), "no number of the study is a distribution")
        if sample.count * len(drawn) > 8 * ceilings.AXIS_LENGTH:
            message = f"count × distributions passes the limit of {8 * ceilings.AXIS_LENGTH:,}"
            raise self.source.mistake(("sample", "count"), message)
        names = {slot.key: name for name, slot, *_ in drawn}
        correlation = read_correlation(
            sample.correlation, [name for name, *_ in drawn], self.slots, self.source
        )
        warn_of_aliases(correlation, names, self.source)
        draws = sample.draws([distribution for *_, distribution in drawn], correlation)
        for (name, slot, value, _), values in zip(drawn, draws, strict=True):
            slot.value = replace(value, values=values)
            self._shared[name] = "sample"
        pairs = [list(pair) for pair in correlation.pairs]
        return sample.model_dump(exclude={"correlation"}) | (
            {"correlation": pairs} if pairs else {}
        )

    def read_together(self, groups: Mapping[str, list[str]]) -> None:
        """Step the axes of each group side by side."""
        for group, names in groups.items():
            key = ("together", group)
            if identifier(group) != group or group in (*self.slots, "case", "sample"):
                raise self.source.mistake(key, "name the group with a word that is not yet in use")
            swept = [
                name
                for name, slot in self.slots.items()
                if slot.value and slot.value.values.ndim and name not in self._shared
            ]
            for name in names or [""]:
                # Limits are read last, once the model has said what they may bound.
                is_limit = name.startswith("limit_") and name not in {*self.slots, *self._shared}
                if name not in swept and not is_limit:
                    raise self.source.mistake(key, unknown("axis", name, swept))
            self._check_lengths(key, {n: self.slots[n].value for n in names if n in swept})
            self._shared |= dict.fromkeys(names, group)

    def check_together(self, groups: Mapping[str, list[str]]) -> None:
        """Check the groups again, now with their limits."""
        swept = {name: each for name, each in self.parameters.items() if each.dimension}
        for group, names in groups.items():
            for name in set(names) - swept.keys():
                raise self.source.mistake(("together", group), unknown("axis", name, swept))
            self._check_lengths(("together", group), {name: swept[name] for name in names})

    def _check_lengths(self, key: Key, axes: Mapping[str, Any]) -> None:
        if len({len(axis.values) for axis in axes.values()}) > 1:
            lengths = ", ".join(f"{name} has {len(axis.values)}" for name, axis in axes.items())
            raise self.source.mistake(key, f"the axes need equally many values, but {lengths}")

    def add(self, name: str, slot: Slot) -> None:
        """Make a parameter of a slot, and a dimension if it is swept."""
        value = slot.value or self._default(slot)
        if value is None:
            return
        declaration = slot.declaration
        unused = self.scaled and isinstance(declaration, Number) and declaration.physical_only
        if unused and slot.value:
            raise self.source.mistake(slot.key, "a scaled study leaves this key out")
        dimension = self._shared.get(name, name) if value.values.ndim else None
        if dimension == name:
            check_distinct(value.values, self.source, slot.key)
            self.dimensions[name] = value.values
        elif dimension is not None:
            places = np.arange(len(value.values))
            self.dimensions.setdefault(dimension, self._labels.get(dimension, places))
        unit = unit_label(declaration, self.model, self.scaled)
        self.parameters[name] = Parameter(
            declaration, value.values, unit, dimension, value.distribution, slot.value is not None
        )
        is_left_out = slot.value is None and getattr(declaration, "implicit", False)
        if value.resolved is not None and not (unused or is_left_out):
            self.resolved[name] = value.resolved
        in_table = slot.key[:-1] in self.source.rows  # whose columns each get one warning
        if slot.value and isinstance(declaration, Number) and not (self.scaled or in_table):
            self._warn_if_implausible(slot.key, value, declaration)
        self._check_size(slot.key)

    def put_in_order(self) -> None:
        """Keep the order of the file, but with rows of cases first and draws last."""
        place = {"case": -1, "sample": 1}
        self.dimensions = dict(
            sorted(self.dimensions.items(), key=lambda item: place.get(item[0], 0))
        )

    def _default(self, slot: Slot) -> Value | None:
        default, declaration = slot.default, slot.declaration
        if isinstance(declaration, Choice):
            return read_value(default, declaration, self.scaled)
        if self.scaled and (declaration.scaled_default is not None or declaration.physical_only):
            default = declaration.scaled_default
        if default is MISSING:
            unit = "" if declaration.unit == "1" else f", in {declaration.unit}"
            message = f"{slot.key[-1]} is missing ({declaration.meaning}{unit})"
            raise self.source.mistake(slot.key[:-1], message)
        return None if default is None else read_value(default, declaration, self.scaled)

    def _warn_if_implausible(self, key: Key, value: Value, number: Number) -> None:
        values = value.distribution.centre if value.distribution else value.values
        if doubt := implausible(values, number):
            self.source.warn(key, doubt[1])
        elif not value.has_unit and (warning := rock_warning(values, number)):
            self.source.warn(key, warning)

    def _check_size(self, key: Key) -> None:
        if len(self.dimensions) > ceilings.DIMENSIONS:
            raise self.source.mistake(key, f"past the limit of {ceilings.DIMENSIONS} dimensions")
        cases = math.prod(map(len, self.dimensions.values()))
        if cases > ceilings.CASES:
            message = f"this makes {cases:,} cases, past the limit of {ceilings.CASES:,}"
            raise self.source.mistake(key, message)


def check_distinct(values: NDArray[Any], source: Source, key: Key) -> None:
    """Refuse an axis that repeats a value, which could then not be selected by it."""
    distinct, counts = np.unique(values, return_counts=True)
    if counts.max() > 1:
        hint = (
            ""
            if values.dtype.kind in "Ob"
            else " Were these typed with decimal commas? Write [0.5, 1.5], not [0,5, 1,5]."
        )
        raise source.mistake(
            key,
            f"the value {distinct.tolist()[counts.argmax()]!r} is repeated.{hint} "
            "Only axes under together may repeat a value",
        )
