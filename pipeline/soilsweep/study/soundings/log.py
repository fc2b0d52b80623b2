"""The readings of one hole as a file holds them, and what every format needs done to them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from soilsweep.errors import UserError
from soilsweep.grounds.sounding.profile import QC, Hole, N, Quantity
from soilsweep.parameters import Array, Mask
from soilsweep.study.source import TableRecord, shown

_MOST = {QC: 150.0, N: 300.0}  # no test gives more, but for a spike
_SPIKE, _SPIKES = 5, 0.05  # times that, and of the readings
_HINTS = {
    QC: "Is it in kPa? State the unit in its header",
    N: "If N is a northing, list it under ignore",
}
_DRIFT = {QC: -0.5, N: 0.0}  # less is no drift of the zero, but a code for a missing value
_CODES = (
    99.99,
    99.999,
    999,
    999.9,
    999.99,
    999.999,
    9999,
    9999.9,
    9999.99,
    9999.999,
    99999,
    999999,
)
_DEEPEST = 500.0  # m


@dataclass(frozen=True)
class Log:
    """One hole of one file. Depths are in m, and readings in their quantity's unit or NaN."""

    name: str
    quantity: Quantity
    depth: Array
    readings: Array
    record: TableRecord  # of its file
    refusals: tuple[float, ...] = ()
    end: float | None = None  # the bottom of the last interval, if the rows are intervals

    def take(self, rows: Mask) -> "Log":
        return replace(self, depth=self.depth[rows], readings=self.readings[rows])

    def hole(self) -> Hole:
        """Return the readings in order of depth, or refuse those that no test can have given."""
        depth, readings, quantity = self._downward(), self.readings, self.quantity
        readings = np.where(readings < _DRIFT[quantity], np.nan, readings)
        too_high = readings > _MOST[quantity]
        if too_high.mean() > _SPIKES or (readings > _SPIKE * _MOST[quantity]).any():
            hint = _HINTS[quantity]
            found = f"{quantity.name} = {readings[too_high][0]:g} {quantity.unit}".rstrip()
            raise self._mistake(f"{found} at {depth[too_high][0]:g} m is past any test. {hint}")
        if (np.diff(depth) < 0).any():
            self.record.notes.append(f"{self.name}: the rows are put in order of depth")
        order = np.argsort(depth, kind="stable")
        return Hole(quantity, depth[order], readings[order], tuple(sorted(map(abs, self.refusals))))

    def _downward(self) -> Array:
        depth = self.depth
        if depth.min() < 0 < depth.max():
            raise self._mistake(
                f"its depths run from {depth.min():g} to {depth.max():g} m. Are these levels? "
                "Give depths below the surface, or a table of levels with its ground_level"
            )
        if depth.min() < 0:
            self.record.notes.append(f"{self.name}: negative depths are read as below the surface")
        if np.abs(depth).max() > _DEEPEST:
            raise self._mistake(f"it is {np.abs(depth).max():g} m deep; state the unit of depth")
        return np.abs(depth)

    def _mistake(self, message: str) -> UserError:
        return UserError(f"{self.record.name}: hole {shown(self.name)}: {message}")


def is_code(values: Array) -> Mask:
    """Return which numbers are the rows of nines that stand for a missing value."""
    return np.isin(np.abs(values).round(6), _CODES)


def rows_by_name(names: Iterable[str]) -> dict[str, list[int]]:
    """Divide rows among their holes, in the order in which those first appear."""
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    return rows
