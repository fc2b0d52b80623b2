"""Choosing what to show of a cube that is too large to show whole."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from soilsweep.analysis.view import View
from soilsweep.report.wording import is_real_valued

BESIDE = {"w": "greenfield"}  # a field, and the one that is drawn in its panel


def spaced_positions(size: int, count: int, keep: int | None = None) -> NDArray[np.intp]:
    """Return at most `count` evenly spread positions, with `keep` among them."""
    chosen = np.linspace(0, size - 1, min(size, count)).round().astype(np.intp)
    if keep is not None:
        chosen[np.abs(chosen - keep).argmin()] = keep
    return chosen


def subsample_at(view: View, case: Mapping[str, int], counts: Mapping[str, int]) -> View:
    """Return the view at one case, but with up to `counts` values along some dimensions."""
    dimensions = dict.fromkeys([*case, *counts])
    sizes = view.frame.sizes
    return view.narrowed(
        {
            name: spaced_positions(sizes[name], counts.get(name, 1), case.get(name))
            for name in dimensions
        }
    )


def drawn_fields(view: View) -> list[str]:
    """Return the fields that get a panel. A confidence band or the bare ground is in another's."""
    within = ("_low", "_high", *BESIDE.values())
    return [name for name in view.fields if not name.endswith(within)]


def varying(view: View, dimensions: tuple[str, ...]) -> list[str]:
    return [name for name, size in view.sizes(dimensions).items() if size > 1]


def is_continuous(view: View, dimension: str) -> bool:
    """Return whether there are values between a dimension's own."""
    values = view.frame[dimension].values
    return is_real_valued(values) and bool(np.isfinite(values).all())


def is_logarithmic(values: NDArray[np.float64]) -> bool:
    """Return whether values are spread over a wide range by ratio, rather than by step."""
    if len(values) < 4 or not 0 < 8 * values.min() <= values.max():
        return False
    steps, ratios = np.diff(np.sort(values)), np.diff(np.log(np.sort(values)))
    return bool(ratios.std() / ratios.mean() < 0.5 * steps.std() / steps.mean())
