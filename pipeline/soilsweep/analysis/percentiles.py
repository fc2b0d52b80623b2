"""Percentiles over draws, of which some may have no answer.

No draw is left out, since those without an answer tend to be the worst. They rank beyond every
number: a collapse as infinite, and any other just short of that, as unknown.
"""

from collections.abc import Sequence

import numpy as np

from soilsweep.analysis.view import View
from soilsweep.parameters import Array
from soilsweep.status import COLLAPSES, Statuses

_UNKNOWN = np.finfo(float).max


def worse_side(view: View, name: str, draws: Array) -> Array:
    """Return 1 where greater values are worse, and −1 where lesser ones are. Draws come last.

    A field at a station, or the value of an item, is worse the further it is from zero.
    """
    if view.within_case_of(name):
        return np.where(np.nansum(np.sign(draws), axis=-1, keepdims=True) < 0, -1.0, 1.0)
    return np.array(-1.0 if name.endswith("_min") or name in view.model.reserves else 1.0)


def with_collapses(draws: Array, status: Statuses, side: Array) -> Array:
    """Return the draws, with those that collapse infinite on their worse `side`."""
    return np.where(np.isin(status, COLLAPSES), side * np.inf, draws)


def percentiles_of(
    draws: Array, status: Statuses, percentiles: Sequence[float], side: Array
) -> Array:
    """Return each percentile along the last axis; NaN if it falls among the unknown draws."""
    values = with_collapses(draws, status, side)
    ordered = np.sort(np.where(np.isnan(values), side * _UNKNOWN, values))
    found = []
    for percentile in percentiles:
        position = round(percentile / 100 * (ordered.shape[-1] - 1), 9)
        low, high = ordered[..., int(np.floor(position))], ordered[..., int(np.ceil(position))]
        outer = np.where(np.abs(low) > np.abs(high), low, high)
        with np.errstate(invalid="ignore", over="ignore"):
            between = low + (high - low) * (position % 1)
        between = np.where(np.abs(outer) == _UNKNOWN, np.nan, between)
        found.append(np.where(np.isinf(outer), outer, between))
    return np.array(found)
