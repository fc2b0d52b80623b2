"""Finding the cases of a study among those of an earlier one, by the values of all parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.parameters import Mask
from soilsweep.study.study import Indices, Study
from soilsweep.sweep.pairing import Column, Pair, pairs_of

Bits = NDArray[np.uint64]
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class _Rows:
    """The values of the parameters that step along one dimension of the old study."""

    columns: Sequence[Bits]

    @cached_property
    def _sorted(self) -> tuple[NDArray[np.intp], Bits]:
        keys = _hashed(self.columns)
        order = np.argsort(keys)
        return order, keys[order]

    def find(self, wanted: Sequence[Bits]) -> tuple[NDArray[np.intp], Mask]:
        """Return the place of each wanted row, and whether it is there. A hash only points."""
        order, keys = self._sorted
        places = order[np.searchsorted(keys, _hashed(wanted)).clip(max=len(keys) - 1)]
        equal = [column[places] == each for column, each in zip(self.columns, wanted, strict=True)]
        return places, np.all(equal, axis=0)


def _hashed(columns: Sequence[Bits]) -> Bits:
    keys = np.zeros(1, dtype=np.uint64)
    for column in columns:
        keys = (keys ^ column) * _MIXER
        keys ^= keys >> np.uint64(32)
    return keys


def _as_bits(pair: Pair) -> list[tuple[Bits, Bits]]:
    """Return the new and the old values as whole numbers, which are equal only if those are."""
    new, old = pair.new.values.ravel(), pair.old.values.ravel()
    both = np.concatenate([new, old])
    parts: list[NDArray[Any]] = [both]
    if both.dtype.kind == "c":
        parts = [both.real, both.imag]
    elif both.dtype.kind == "O":
        parts = [np.unique(both.astype(str), return_inverse=True)[1]]
    bits = (np.ascontiguousarray(part, dtype=float).view(np.uint64) for part in parts)
    return [(each[: len(new)], each[len(new) :]) for each in bits]


@dataclass(frozen=True)
class Match:
    new: Study
    old: Study
    # For each old dimension, and under None for what was fixed: its rows, and the new values.
    lookups: dict[str | None, tuple[_Rows, list[Column]]]

    @classmethod
    def of(cls, new: Study, old: Study) -> "Match | None":
        if (pairs := pairs_of(new, old)) is None:
            # The solver's own variables may still serve, with the demands found anew.
            return cls.of(new.without_limits(), old) if new.has_demands else None
        columns: dict[str | None, list[tuple[Bits, Column]]] = {}
        # Many loads may share one parameter.
        for pair in {(id(p.new.values), id(p.old.values)): p for p in pairs}.values():
            for ours, theirs in _as_bits(pair):
                wanted = Column(ours, pair.new.dimension)
                columns.setdefault(pair.old.dimension, []).append((theirs, wanted))
        lookups = {
            dimension: (_Rows([theirs for theirs, _ in listed]), [ours for _, ours in listed])
            for dimension, listed in columns.items()
        }
        return cls(new, old, lookups)

    def find(self, indices: Indices) -> tuple[Mask, list[NDArray[np.intp]]]:
        """Return which cases of a box the old study has, and their places along its dimensions."""
        found = np.ones(tuple(map(len, indices)) or (1,), dtype=bool)
        places = {}
        for dimension, (rows, columns) in self.lookups.items():
            wanted = [self.new.broadcast(*column, indices) for column in columns]
            places[dimension], there = rows.find(wanted)
            found &= there
        # Along a dimension that no solver sees, such as a limit's, any place will do.
        along = [places.get(dimension, np.intp(0)) for dimension in self.old.dimensions]
        return found, [np.broadcast_to(each, found.shape) for each in along]
