"""Reading a table: its rows, the column of each key, and their values."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from numpy.typing import NDArray

from soilsweep.errors import UserError
from soilsweep.parameters import Number
from soilsweep.study.source import Key, Source, unknown
from soilsweep.study.tables import leftovers
from soilsweep.study.tables.cells import (
    as_text,
    decimal_mark,
    error_in,
    is_missing,
    is_number,
    starts_with_number,
)
from soilsweep.study.tables.column_units import (
    has_own_units,
    question_default_unit,
    question_mixed_units,
    stated_unit,
    unit_of,
)
from soilsweep.study.tables.depth_columns import DEPTHS, split_intervals
from soilsweep.study.tables.grid import GridReader
from soilsweep.study.tables.headers import Wanted, find_columns, split_header
from soilsweep.study.tables.long_form import LongForm, read_long_form
from soilsweep.study.tables.rows import Column, Columns, Rows
from soilsweep.study.tables.selection import column_named, joined, kept_where
from soilsweep.study.tables.values import ValueReader, refuse_errors

_LABEL = "label"
_LEVELS = [DEPTHS[name] for name in DEPTHS if name.endswith("level")]


def read_table(
    found: Any,
    known: Columns,
    source: Source,
    key: Key,
    scaled: bool = False,
    *,
    blank: Collection[str] = (),
    depths: bool = False,
    strict: bool = False,
) -> Rows:
    """Read the columns that `known` declares. A column of names beside them gives the labels.

    `found` is a file's name, rows or columns typed in, or the long form. Empty cells are NaN in
    the columns that `blank` names, and mistakes in the others. With `depths`, the rows may say
    how deep they are in any of the ways that `downward` sorts out. With `strict`, unused columns
    of numbers get a warning even if the long form has `columns`.
    """
    form = read_long_form(found, source, key)
    if form.ground_level is not None and not depths:
        raise source.mistake((*key, "ground_level"), "only a table of depths takes this key")
    extra = {name: DEPTHS[name] for name in DEPTHS if name == "depth" or name not in known}
    every = {**known, **extra} if depths else known
    for name in form.columns.keys() - {*every, _LABEL}:
        raise source.mistake((*key, "columns", name), unknown("key", name, [*every, _LABEL]))
    record = source.add_table(form.file if isinstance(form.file, str) else source.locate(key))
    grids = GridReader(Wanted(every, list(known), _named_in(form), form.ignore), source, record)
    blank = {*blank, *(extra if depths else ())}
    return _Table(form, grids, source, key, scaled, blank).read(known, strict)


def _named_in(form: LongForm) -> dict[str, str | None]:
    """Return the headers that the long form names, each with the key that it sets."""
    named: dict[str, str | None] = dict.fromkeys(form.where)
    for join in form.join:
        named |= dict.fromkeys([*join.on, *join.on.values(), *join.where])
    return named | {_unsigned(header): name for name, header in form.columns.items()}


def _unsigned(header: str) -> str:
    return header[1:].strip() if header.startswith(("-", "−", "–")) else header


def _is_word(cell: Any) -> bool:
    return not (starts_with_number(cell) or is_missing(cell) or error_in(cell))


def _mark_of(column: Column, numeric: list[Column], unused: list[Column]) -> str | None:
    """Return the decimal mark of a column's own file. Unused columns can only put it in doubt."""
    table, delimiter = column.places.table, column.places.delimiter
    cells = chain.from_iterable(each.cells for each in numeric if each.places.table == table)
    if (mark := decimal_mark(cells, delimiter)) != "?":
        return mark
    others = (each.cells[:1000] for each in unused if each.places.table == table)
    has_commas = any(decimal_mark(filter(is_number, each), delimiter) == "," for each in others)
    return None if has_commas else mark


@dataclass
class _Table:
    form: LongForm
    grids: GridReader
    source: Source
    key: Key
    scaled: bool
    blank: Collection[str]

    def read(self, offered: Columns, strict: bool) -> Rows:
        """Read the table. `offered` are the keys to suggest for a column that sets none."""
        record, known = self.grids.record, self.grids.wanted.known
        columns = self.selected()
        record.rows = len(columns[0].cells)
        used = self.assigned(columns)
        labels, unused = self.left_over(columns, used)
        taken = {*used, "depth"} if used.keys() & {"top", "bottom"} else used.keys()
        unset = {name: declared for name, declared in offered.items() if name not in taken}
        leftovers.question(unused, unset, self.source, bool(self.form.columns), strict)
        if known.get("top") is DEPTHS["top"]:
            used = split_intervals(used, record)
        headers = {name: f"{c.header} {c.unit or ''}".strip() for name, c in used.items()}
        if self.form.ground_level is None and used.keys() & {"depth", "top", "bottom"}:
            used = {name: c for name, c in used.items() if known[name] not in _LEVELS}  # unread
        numbers = {name: each for name in used if isinstance(each := known[name], Number)}
        used |= {n: replace(used[n], unit=unit_of(used[n], n, numbers[n])) for n in numbers}
        if not (self.scaled or columns[0].places.typed):
            question_mixed_units([(used[name], numbers[name]) for name in numbers], self.source)
        values = self.values(used, unused)
        return Rows(
            columns=values,
            labels=self.names(labels, columns[0]),
            places=columns[0].places,
            record=record,
            headers=headers,
            unused=[replace(column, unit=stated_unit(column)) for column in unused],
            chosen=set(self.form.columns),
            with_unit=[name for name in numbers if used[name].unit or has_own_units(used[name])],
            ground_level=self.form.ground_level,
        )

    def selected(self) -> list[Column]:
        """Return the columns after `where` and `join`. Rows are dropped as early as they can be."""
        form, source, key, record = self.form, self.source, self.key, self.grids.record
        besides = [join.sheet for join in form.join if join.file is None]
        columns = self.grids.read(form.file, form.sheet, key, besides)
        if isinstance(form.file, str):
            record.name = columns[0].places.table
        later = {n: v for n, v in form.where.items() if form.join and not find_columns(n, columns)}
        now = {name: value for name, value in form.where.items() if name not in later}
        columns = kept_where(columns, now, source, (*key, "where"), record)
        for join in form.join:
            at = (*key, "join")
            there = self.grids.read(form.file if join.file is None else join.file, join.sheet, at)
            there = kept_where(there, join.where, source, (*at, "where"), record)
            columns = joined(columns, there, join.on, source, (*at, "on"), record)
        return kept_where(columns, later, source, (*key, "where"), record)

    def left_over(
        self, columns: list[Column], used: dict[str, Column]
    ) -> tuple[Column | None, list[Column]]:
        """Return the column of labels, and those that neither a key nor the long form names."""
        wanted, ignored = self.grids.wanted, self.ignored(columns)
        rest = [column for column in columns if column not in used.values()]
        named = [column for name in wanted.named for column in find_columns(name, columns)]
        unused = [column for column in rest if column not in named + ignored]
        spare = [c for c in rest if c in unused or (c not in ignored and leftovers.all_differ(c))]
        labels = None if _LABEL in wanted.known else used.pop(_LABEL, None)
        if "name" not in wanted.known:  # loads and layers have a key for it
            labels = labels or leftovers.label_column(spare, wanted.known)
        if left := [c.title for c in rest if c is not labels and (c.header or any(c.cells))]:
            listed = ", ".join(dict.fromkeys(left))
            self.grids.record.notes.insert(0, f"left out the columns: {listed}")
        return labels, unused

    def ignored(self, columns: list[Column]) -> list[Column]:
        key = (*self.key, "ignore")
        return [
            column
            for name in self.form.ignore
            for column in find_columns(name, columns)
            or [column_named(name, columns, self.source, key)]
        ]

    def assigned(self, columns: list[Column]) -> dict[str, Column]:
        """Return the column of each key: the one that `columns` names, or else its header."""
        chosen = {
            name: column_named(
                _unsigned(header), columns, self.source, (*self.key, "columns", name)
            )
            for name, header in self.form.columns.items()
        }
        used: dict[str, Column] = {}
        for column in columns:
            name = self.grids.wanted.key_of(column.header)
            if name is None or name in chosen or column in chosen.values():
                continue
            is_depth = name != "depth" and self.grids.wanted.known[name] is DEPTHS.get(name)
            if is_depth and all(map(_is_word, column.cells)):  # a remark, headed "base" or "level"
                continue
            # A log may have both Soil and Description, and either will do for a name.
            if name in used and name != "name" and (used[name].joined or not column.joined):
                raise UserError(
                    f"{column.places.table}: the column {name} is there twice, as "
                    f"{used[name].title} and {column.title}; choose one with columns"
                )
            used.setdefault(name, column)
        return chosen | used

    def values(self, used: dict[str, Column], unused: list[Column]) -> dict[str, NDArray[Any]]:
        known, values = self.grids.wanted.known, {}
        numeric = [column for name, column in used.items() if isinstance(known[name], Number)]
        for name, column in used.items():
            declared, typed = known[name], self.form.columns.get(name, "")
            flipped = typed != _unsigned(typed)
            if isinstance(declared, Number):
                if not self.scaled:
                    question_default_unit(column, declared, self.grids.remarks, unused, self.source)
            elif flipped:
                raise self.source.mistake((*self.key, "columns", name), "only a number has a sign")
            self.question_layout(column, declared)
            mark = _mark_of(column, numeric, unused)
            blank = name in self.blank
            reader = ValueReader(name, column, self.source, self.scaled, mark, blank, flipped)
            values[name] = reader.read(declared)
            self.grids.record.columns.append(self.described(name, column, flipped))
        return values

    def question_layout(self, column: Column, declared: object) -> None:
        table = column.places.table
        if column.hidden:
            self.source.warnings.append(f"{table}: {column.title} is hidden, but is read")
        merged = f"{table}: {column.title} has cells merged over several rows"
        if column.merged and declared is DEPTHS["thickness"]:
            raise UserError(f"{merged}; give each row its own, or each layer one row")
        if column.merged and getattr(declared, "unit", "") in ("kN", "kN*m"):
            self.source.warnings.append(f"{merged}, and each of those rows takes the whole value")

    def described(self, name: str, column: Column, flipped: bool) -> str:
        """Word a column as "M_toward_x from -MY [kN-m]"."""
        declared, stem = self.grids.wanted.known[name], split_header(column.header)[0]
        text = name if stem == name and not flipped else f"{name} from {'-' * flipped}'{stem}'"
        if not isinstance(declared, Number) or self.scaled:
            return text
        unit = column.unit or ("-" if declared.unit == "1" else declared.unit)
        return f"{text} [{unit}{', unless a cell has its own' if has_own_units(column) else ''}]"

    def names(self, labels: Column | None, first: Column) -> list[str] | None:
        """Return the label of each row, which is its number if it has no other."""
        if not first.places.typed:
            for column in dict.fromkeys([first, labels or first]):
                leftovers.question_summaries(column, self.source)
        if labels is None:
            return None
        refuse_errors(labels)
        self.grids.record.columns.append(f"labels from {labels.title}")
        return [as_text(cell) or str(row + 1) for row, cell in enumerate(labels.cells)]
