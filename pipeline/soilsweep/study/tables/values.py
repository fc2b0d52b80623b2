"""From the cells of a column to its values, in the declared unit."""

import math
import re
from dataclasses import dataclass
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.parameters import Array, Choice, Number, Text
from soilsweep.study import units
from soilsweep.study.doubts import doubts_about
from soilsweep.study.source import Source, shown
from soilsweep.study.tables.cells import (
    Formatted,
    as_text,
    error_in,
    is_missing,
    is_number,
    shapes,
    with_point,
)
from soilsweep.study.tables.headers import converts
from soilsweep.study.tables.rows import Column
from soilsweep.study.values import check_range, in_range, read_choice, read_number

_PLAIN = {mark: re.compile(rf"[-+]?\d+([{mark}]\d*)?([eE][-+]?\d+)?", re.ASCII) for mark in ".,"}
_RATIO = re.compile(r"[\d.,]+ ?[/:] ?[\d.,]+")
_TEN_WITH_MARK = re.compile("10[¹²³⁴-⁹]")
_MISSING_CODES = [
    sign * (10**digits - less)
    for digits in range(2, 10)
    for less in (1, 0.75, 0.1, 0.01, 0.001)
    for sign in (1, -1)
]


def refuse_errors(column: Column) -> None:
    """Refuse a column that holds a spreadsheet's error, or a formula with no value."""
    for row, error in enumerate(map(error_in, column.cells)):
        if error:
            cell = "" if column.places.typed else f" {column.address(row)}"
            raise column.mistake(row, f"{column.header}: the cell{cell} holds {error}")


def _without_shared_unit(column: Column) -> tuple[list[Any], str | None]:
    """Return a column's cells and its unit, which may be one that every cell ends with."""
    unit = str(column.cells[0]).partition(" ")[2]
    if unit.isalpha() and all(type(c) is str and c.endswith(f" {unit}") for c in column.cells):
        return [cell[: -len(unit) - 1] for cell in column.cells], unit
    return column.cells, column.unit


@dataclass
class ValueReader:
    """Reads the column of one key."""

    name: str
    column: Column
    source: Source
    scaled: bool
    mark: str | None  # the table's decimal mark
    blank: bool  # whether an empty cell is NaN
    flipped: bool

    def read(self, declared: Number | Choice | Text) -> NDArray[Any]:
        if isinstance(declared, Number):
            return self._numbers(declared)
        refuse_errors(self.column)
        if isinstance(declared, Text):
            return np.array([as_text(cell) for cell in self.column.cells], dtype=object)
        options = self._each_cell(declared)
        return np.array(options, dtype=object if isinstance(options[0], str) else None)

    def _numbers(self, number: Number) -> NDArray[Any]:
        cells, unit = _without_shared_unit(self.column)
        values = None if number.complex else self._bare_numbers(cells)
        if values is None:
            refuse_errors(self.column)
            values = np.array(self._each_cell(number))
            self._warn_of_ratios(number)
            if unit is None and not number.complex:
                self._warn_of_bare_cells(number)
        elif unit is not None:
            self._cell(0, f"1 {unit}" if unit != self.column.unit else 1.0, number)  # or refuses it
            values = np.array([units.convert(v, unit, number.unit) for v in values.tolist()])
        values = 0 - values if self.flipped else values  # with no -0.0
        for row in np.flatnonzero(~in_range(values, number) & ~np.isnan(values))[:1]:
            try:
                check_range(values[row : row + 1], number)
            except ValueError as error:
                raise self.column.mistake(row, f"{self.name}: {error}") from None
        if not number.complex and not self.column.places.typed:
            size = units.factor(unit, number.unit) if unit and converts(unit, number.unit) else 1
            if number.coded:
                codes = [code for code in _MISSING_CODES if code >= 9999 or code <= -999]
                return np.where(
                    np.isin((values / (-size if self.flipped else size)).round(4), codes),
                    np.nan,
                    values,
                )
            self._warn_of_codes(values / size)
        return values

    def _bare_numbers(self, cells: list[Any]) -> Array | None:
        """Return a column of plain numbers all at once, or None if any cell needs more care."""
        plain = _PLAIN["," if self.mark == "," else "."]
        patterns = shapes(cells)
        kinds = {str, float, NoneType} if self.blank else {str, float}
        if not set(map(type, cells)) <= kinds or not all(map(plain.fullmatch, patterns)):
            return None
        if self.mark is None and any("." in pattern for pattern in patterns):
            return None
        if self.mark == ",":
            cells = [cell.replace(",", ".") if type(cell) is str else cell for cell in cells]
        try:
            values = np.array([math.nan if cell is None else float(cell) for cell in cells])
        except ValueError:
            return None
        return values if np.count_nonzero(~np.isfinite(values)) == cells.count(None) else None

    def _each_cell(self, declared: Number | Choice) -> list[Any]:
        return [self._cell(row, cell, declared) for row, cell in enumerate(self.column.cells)]

    def _cell(self, row: int, cell: Any, declared: Number | Choice) -> Any:
        unit = self.column.unit
        if isinstance(cell, Formatted):
            if isinstance(declared, Number):
                self._check_format(row, cell, declared)
            cell, unit = cell.value, cell.unit
        elif hasattr(cell, "year"):
            message = f"found the date {as_text(cell)}; has the spreadsheet made it of a number?"
            raise self.column.mistake(row, f"{self.name}: {message}")
        elif isinstance(cell, str) and _TEN_WITH_MARK.fullmatch(cell):
            message = f"{shown(cell)} may be a power, or 10 with a footnote's mark; write it out"
            raise self.column.mistake(row, f"{self.name}: {message}")
        try:
            if isinstance(declared, Choice):
                return read_choice(cell, declared)
            if self.blank and is_missing(cell):
                return math.nan
            cell = cell if declared.complex else with_point(cell, self.mark)
            return read_number(cell, declared, self.scaled, unit)
        except ValueError as error:
            raise self.column.mistake(row, f"{self.name}: {error}") from None

    def _check_format(self, row: int, cell: Formatted, number: Number) -> None:
        if cell.is_plain and converts(cell.unit, number.unit):
            return
        fault = "may show another number than the cell holds"
        if cell.is_plain:
            fault = f"adds {shown(cell.unit)}, and that is no clear unit for {self.name}"
        raise self.column.mistake(
            row,
            f"{self.name}: the cell {self.column.address(row)} has the number format "
            f"'{cell.code}', which {fault}. Give the column the format General, and put the unit "
            "of the numbers that it then shows in its header",
        )

    def _warn_of_ratios(self, number: Number) -> None:
        """A ratio is usual for a plain number. With a unit, 2/6 is more often a range."""
        if number.unit in ("1", "rad", units.SLOPE):
            return
        for row, cell in enumerate(self.column.cells):
            if isinstance(cell, str) and _RATIO.fullmatch(cell):
                self._warn(row, f"{shown(cell)} is read as a fraction, and not as two values")
                return

    def _warn_of_bare_cells(self, number: Number) -> None:
        """A unit in one cell does not hold for the others."""
        cells = [as_text(cell).replace(",", ".") for cell in self.column.cells[:1000]]
        if any(is_number(cell) for cell in cells) and not all(map(is_number, cells)):
            for doubt in doubts_about(cells, number.unit):
                self.source.warnings.append(f"{self.column.places.table}: {self.name}: {doubt}")

    def _warn_of_codes(self, typed: Array) -> None:
        """Warn of a 9999 that has no neighbours, or of a 99 or 999 far beyond all the rest."""
        is_code = np.isin(typed.round(4), _MISSING_CODES)
        others = np.abs(typed[~is_code & ~np.isnan(typed)])
        for code in np.unique(typed[is_code].round(4)):
            is_alone = not np.isclose(others, abs(code), rtol=0.01).any()
            is_far = others.size > 1 and abs(code) > 5 * others.max()
            if is_far or (is_alone and (code >= 9999 or code <= -999)):
                row = int(np.argmax(typed.round(4) == code))
                self._warn(row, f"{code:.12g} is read as a value, but often marks a missing one")

    def _warn(self, row: int, message: str) -> None:
        self.source.warnings.append(f"{self.column.places[row]}: {self.name}: {message}")
