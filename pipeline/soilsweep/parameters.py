"""How grounds, models and loads declare their parameters and outputs, once.

Validation, the JSON schema, the cube's labels and the reference page all come from these
declarations. Solvers see kN, m and radians only; `TO_SOLVER` holds the factors.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

TO_SOLVER = {
    "1": 1.0,
    "m": 1.0,
    "1/m": 1.0,
    "mm": 1e-3,
    "rad": 1.0,
    "degree": math.pi / 180,
    "kPa": 1.0,
    "MPa": 1e3,
    "mm/kPa": 1e-3,
    "kN": 1.0,
    "kN/m": 1.0,
    "MN/m": 1e3,
    "kN/m^3": 1.0,
    "MN/m^3": 1e3,
    "m^2": 1.0,
    "kN*m": 1.0,
    "kN*m/m": 1.0,
    "kN*m^2": 1.0,
}


@dataclass(frozen=True)
class Number:
    """A number that may be swept. Bounds, defaults and the plausible range are in `unit`."""

    unit: str
    meaning: str
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    plausible: tuple[float, float] | None = None  # outside it, a legal value gets a warning
    rock: float | None = None  # a bare value from here up is rock's, or was meant in kN, not MN
    slope: bool = False  # a plain number that may be typed as an angle
    infinite: bool = False  # may be typed as .inf
    complex: bool = False
    scaled_default: float | None = None  # the default in a scaled study
    scaled_unit: str | None = None  # the label in a scaled study; lengths get the model's own
    headers: tuple[str, ...] = ()  # other names for its column in a table
    coded: bool = False  # in a table, a code such as -9999 is a missing value, and is read as NaN
    instead_of: str | None = None  # a key whose default it sets aside
    design: bool = False  # the engineer's to choose, so design charts solve for it first
    downward: bool = False  # drawn with positive values down
    physical_only: bool = False  # refused in a scaled study, which uses `scaled_default` or None
    dimension: str | None = None  # its name in the cube, if a station has the key's own


@dataclass(frozen=True)
class Choice:
    """One of a few words, truth values or whole numbers. A solver sees one at a time."""

    options: tuple[str, ...] | tuple[bool, ...] | tuple[int, ...]
    meaning: str
    sweepable: bool = True
    exact: str | None = None  # a study that leaves the key out is told how far this option differs
    implicit: bool = False  # leaving the key out is not the same as giving its default


@dataclass(frozen=True)
class Text:
    """A table's column of words, kept as typed. An empty cell is the empty word."""

    meaning: str
    headers: tuple[str, ...] = ()  # other names for the column


@dataclass(frozen=True)
class Table:
    """Columns of numbers, from a file or typed in. A solver sees a dict of 1-D arrays."""

    columns: Mapping[str, Number]
    meaning: str


@dataclass(frozen=True)
class Items:
    """A list of parts, whose dimensions are prefixed with the item's name or `noun` and place."""

    part: type["Part"]
    noun: str
    meaning: str
    stacked: bool = False  # layers, whose `thickness` a table may give by top and bottom


@dataclass(frozen=True)
class Group:
    """One part nested under a key."""

    part: type["Part"]
    meaning: str


@dataclass(frozen=True)
class Soundings:
    """The keys `file` and `sounding`: a solver sees the holes by name, and one name at a time."""

    meaning: str


Declaration = Number | Choice | Table | Items | Group | Soundings


def declare(declaration: Declaration, default: Any = MISSING) -> Any:
    """Return a dataclass field for a key. With no default it is required; None makes it optional.

    The study loader fills in every field, turning numeric defaults into arrays in solver units.
    """
    return field(default=default, metadata={"declaration": declaration})


def number(unit: str, meaning: str, default: Any = MISSING, **limits: Any) -> Any:
    """Declare a `Number`."""
    if unit not in TO_SOLVER:
        raise ValueError(f"a key cannot be declared in {unit!r}; use one of {', '.join(TO_SOLVER)}")
    return declare(Number(unit, meaning, **limits), default)


def choice(options: tuple[Any, ...], meaning: str, **keys: Any) -> Any:
    """Declare a `Choice`, whose default is the first option."""
    return declare(Choice(options, meaning, **keys), options[0])


@dataclass(frozen=True)
class Output:
    """A result: a field along the stations, or one number for each case or each item of a list."""

    name: str
    unit: str
    long_name: str
    field: bool = True
    peak: bool = True  # whether a field's extremes are stored too
    scaled_unit: str | None = None  # the label in a scaled study
    limit: str | None = None  # the key of `limits:` that bounds its peak: w, distortion, M, Q or p
    downward: bool = False  # drawn with positive values down
    per: str | None = None  # the `noun` of a list of the model, along which its last axis runs


@dataclass(frozen=True)
class Caveat:
    """An assumption that is printed with the verdict, since it could turn it."""

    text: str
    limits: tuple[str, ...] = ()  # the keys whose verdict it concerns; by default all


@dataclass(frozen=True, kw_only=True, eq=False)
class Part:
    """A ground, model, load, layer or void, for an array of cases.

    Each number is an array that broadcasts to the cases, with length 1 along every axis that it
    does not depend on. Solvers add trailing axes for wavenumbers and stations.
    """

    name: ClassVar[str]  # the `type` in a study

    def check(self) -> None:
        """Raise `ParameterError` for keys that do not go together.

        Runs before any work, on a whole study's axes: do not broadcast them against each other.
        """

    def overridden(self) -> dict[str, str]:
        """Return the given keys that this part's choices leave unused, each with the reason.

        That is a mistake only if it holds for every swept choice.
        """
        return {}

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        """Return the keys that a study may set."""
        return {key.name: key.metadata["declaration"] for key in fields(cls) if key.metadata}

    def arrays(self) -> Iterator[NDArray[Any]]:
        """Yield every array of cases in this part and those within it."""
        for key in fields(self):
            value = getattr(self, key.name)
            for item in value if isinstance(value, tuple) else (value,):
                if isinstance(item, Part):
                    yield from item.arrays()
                elif isinstance(item, np.ndarray):
                    yield item

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the cases that this part tells apart."""
        return np.broadcast_shapes(*(array.shape for array in self.arrays()))

    def map(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Self:
        """Return a copy with `change` applied to every array of cases."""

        def visit(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(visit(item) for item in value)
            if isinstance(value, Part):
                return value.map(change)
            return change(value) if isinstance(value, np.ndarray) else value

        return replace(self, **{key.name: visit(getattr(self, key.name)) for key in fields(self)})
