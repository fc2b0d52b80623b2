"""Designs. A design is the cases that differ only along the dimensions `over`, judged as one."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from soilsweep.analysis.demand_warnings import warn_of_narrowed_travel
from soilsweep.analysis.tables import rows_at
from soilsweep.analysis.view import View
from soilsweep.analysis.worst import listed
from soilsweep.errors import UserError, warn
from soilsweep.study.verdict.rule import design_utilisation


def dimensions_over(view: View, names: str | Sequence[str]) -> tuple[str, ...]:
    """Return the dimensions that a user has named, in the cube's order.

    Warn if the study has combinations or moving groups that are left out, wholly or in part.
    """
    named = {view.dimension(name) for name in listed(names)}
    for name in named.intersection(view.within_case):
        raise UserError(f"limits already bound the whole structure; leave {name} out of --over")
    over = tuple(name for name in view.cases if name in named)
    with contextlib.suppress(UserError):  # the package of its ground may be missing
        warn_of_narrowed_travel(view)
        if alone := [n for n in view.envelope if n not in named and view.frame.sizes[n] > 1]:
            whole = [name for name in view.cases if name in named or name in alone]
            warn(
                f"each {' and each '.join(alone)} is judged alone, so a pass here is not the "
                f"design's; for that, give --over {' '.join(whole)}"
            )
    return over


def by_design(values: NDArray[Any], over: Sequence[str]) -> NDArray[Any]:
    """Merge the last axes, which are those of `over`, into one axis of a design's cases."""
    return values.reshape(*values.shape[: values.ndim - len(over)], -1)


def in_case(values: NDArray[Any], case: NDArray[np.intp]) -> NDArray[Any]:
    """Return each design's value in one of its cases."""
    return np.take_along_axis(values, case[..., None], axis=-1)[..., 0]


def worst_of(view: View, data: xr.DataArray, over: Sequence[str]) -> xr.DataArray:
    """Return each design's utilisation, least reserve, or largest size of any other number."""
    values = by_design(data.transpose(..., *over).values, over)
    if str(data.name).startswith("utilisation"):
        worst = design_utilisation(values)
    else:
        worst = values.min(-1) if data.name in view.model.reserves else np.abs(values).max(-1)
    return data.isel(dict.fromkeys(over, 0), drop=True).copy(data=worst)


def case_places(view: View, over: Sequence[str], case: NDArray[np.intp]) -> dict[str, Any]:
    """Return where cases of a design lie along each dimension of `over`."""
    shape = tuple(view.sizes(over).values())
    return dict(zip(over, np.unravel_index(case, shape), strict=True)) if over else {}


def governing_columns(view: View, over: Sequence[str], case: NDArray[np.intp]) -> pd.DataFrame:
    """Return the columns `governing_NAME` for cases of designs. A case of −1 gives empty cells."""
    places = case_places(view, over, np.maximum(case, 0))
    table = rows_at(view.frame, {d: np.where(case < 0, -1, at) for d, at in places.items()})
    return table.add_prefix("governing_")
