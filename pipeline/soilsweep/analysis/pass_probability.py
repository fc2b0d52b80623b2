"""Where the probability of passing crosses a level, along one parameter."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from soilsweep.analysis.risk import TAIL
from soilsweep.errors import UserError, warn
from soilsweep.parameters import Array, Mask

_CONFIDENCE = 0.95  # one-sided


def draws_needed(probability: float) -> int:
    """Return the fewest draws that can show a probability if all agree, by Wilks's formula."""
    return math.ceil(math.log(1 - _CONFIDENCE) / math.log1p(-min(probability, 1 - probability)))


def require_draws(probability: float, count: int) -> None:
    if count < (needed := draws_needed(probability)):
        raise UserError(
            f"{count:,} draws cannot show a probability of {probability:.10g}: with "
            f"{_CONFIDENCE:.0%} confidence that needs {needed:,} or more. Run the study with "
            f"sample: {{count: {2 ** math.ceil(math.log2(needed))}}}"
        )


def deciding_crossings(passing: Mask, steps: NDArray[np.intp], probability: float) -> Mask:
    """Return which crossings of single draws can set the value or its interval, given their steps.

    They lie in a step within which the count of passing draws can cross one of those levels.
    """
    least = (passing[:, :-1] & passing[:, 1:]).sum(axis=0)
    most = (passing[:, :-1] | passing[:, 1:]).sum(axis=0)
    levels = np.array(_levels(len(passing), probability))[:, None]
    return np.asarray(((least < levels) & (levels <= most)).any(axis=0)[steps])


def probability_crossings(
    axis: Array, passing: Mask, values: Array, rising: Mask, probability: float
) -> list[dict[str, Any]]:
    """Return a row for each crossing, with its 95% interval, or one that says why there is none.

    `passing` is by draw and along `axis`. Each of `values` is where one draw starts to pass, if
    `rising`, or else stops. An end of the interval that lies beyond the axis is NaN.
    """
    from scipy.stats import binom

    draws, counts = len(passing), passing.sum(axis=0)
    levels = _levels(draws, probability)
    needed = levels[0]
    rows: list[dict[str, Any]] = [
        {"value": value, "low": low, "high": high, "passes": "below"}
        for value, low, high in _downward_crossings(axis, counts, values, rising, levels)
    ] + [
        {"value": -value, "low": -high, "high": -low, "passes": "above"}
        for value, low, high in _downward_crossings(
            -axis[::-1], counts[::-1], -values, ~rising, levels
        )
    ]
    if not rows:
        if counts[0] >= needed and binom.sf(counts.min() - 1, draws, probability) > 1 - _CONFIDENCE:
            warn(
                f"where it says always passes, {draws:,} draws are too few to tell the probability "
                f"of passing from {probability:.10g}; soilsweep risk gives its interval"
            )
        return [{"outcome": "always passes" if counts[0] >= needed else "never passes"}]
    outcome = "one crossing" if len(rows) == 1 else "several crossings"
    return [row | {"outcome": outcome} for row in sorted(rows, key=lambda row: row["value"])]


def _levels(draws: int, probability: float) -> tuple[Any, ...]:
    """Return the count of passing draws that is needed, and those at the ends of its interval."""
    from scipy.stats import binom

    needed = draws - int(draws * (1 - probability) + 1e-9)
    fewest, most = binom.ppf([TAIL, 1 - TAIL], draws, 1 - probability)
    return needed, draws - fewest + 1, draws - most


def _downward_crossings(
    axis: Array, counts: NDArray[Any], values: Array, rising: Mask, levels: tuple[Any, ...]
) -> Iterator[tuple[float, float, float]]:
    """Yield where the count first falls below a level after a grid point, then below two others."""
    order = np.lexsort((~rising, values))
    values, rising = values[order], rising[order]
    after = counts[0] + np.cumsum(np.where(rising, 1, -1))
    middle, strict, lenient = (values[~rising & (after == level - 1)] for level in levels)
    for start in axis[:-1][(counts[:-1] >= levels[0]) & (counts[1:] < levels[0])]:
        value = middle[middle >= start][0]
        yield (
            value,
            max(strict[strict <= value], default=np.nan),
            min(lenient[lenient >= value], default=np.nan),
        )
