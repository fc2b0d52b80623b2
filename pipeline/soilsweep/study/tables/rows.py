"""A table's columns as cells and as values, and where each row stands in its file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from soilsweep.errors import UserError
from soilsweep.parameters import Choice, Number, Text
from soilsweep.study.source import TableRecord

Columns = Mapping[str, Number | Choice | Text]


@dataclass(frozen=True)
class Places:
    """Where the rows stand: `places[3]` is "file, line 7"."""

    table: str  # the file and its sheet, or the key of a table typed in
    lines: Sequence[int]
    word: str = "line"
    delimiter: str | None = None  # of a text file
    typed: bool = False  # into the study

    def __getitem__(self, row: int) -> str:
        return self.at(self.lines[row])

    def __len__(self) -> int:
        return len(self.lines)

    def at(self, line: int) -> str:
        return f"{self.table}, {self.word} {line}" if line else self.table

    def take(self, rows: Sequence[int]) -> Self:
        return replace(self, lines=[self.lines[row] for row in rows])


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one header, as they were typed."""

    header: str
    unit: str | None  # from a row of units
    cells: list[Any]
    places: Places
    index: int | None  # its place in a file, from 0
    joined: bool = False
    hidden: bool = False
    merged: bool = False  # has cells that span several rows of data

    @property
    def title(self) -> str:
        return repr(self.header) if self.header else f"column {self.letters}"

    @property
    def letters(self) -> str:
        """Its name in a spreadsheet, such as B."""
        letters, rest = "", (self.index or 0) + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return letters

    def address(self, row: int) -> str:
        return f"{self.letters}{self.places.lines[row]}"

    def take(self, rows: Sequence[int]) -> Self:
        return replace(self, cells=[self.cells[row] for row in rows], places=self.places.take(rows))

    def mistake(self, row: int, message: str) -> UserError:
        return UserError(f"{self.places[row]}: {message}")


@dataclass(frozen=True)
class Rows:
    """What a table holds."""

    columns: dict[str, NDArray[Any]]  # in the declared units
    labels: list[str] | None
    places: Places
    record: TableRecord
    headers: dict[str, str]  # of each of `columns`, as typed and with its unit
    unused: list[Column]  # but not those that the long form names
    chosen: Collection[str] = ()  # the keys whose columns the long form names
    with_unit: Collection[str] = ()  # the keys whose columns state a unit
    ground_level: float | None = None  # m

    def take(self, rows: ArrayLike) -> Self:
        """Return the rows that indices or a mask pick."""
        picked = np.arange(len(self.places))[np.asarray(rows)].tolist()
        return replace(
            self,
            columns={name: column[picked] for name, column in self.columns.items()},
            labels=self.labels and [self.labels[row] for row in picked],
            places=self.places.take(picked),
            unused=[column.take(picked) for column in self.unused],
        )
