"""Maxima, minima and envelopes, with the cases that govern."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from soilsweep.analysis.contents import At
from soilsweep.analysis.demand_warnings import warn_of_greater_demands
from soilsweep.analysis.extremes import Governing, Search
from soilsweep.analysis.tables import column_name, join_columns, rows_at
from soilsweep.analysis.view import CubeLike, View
from soilsweep.errors import UserError
from soilsweep.sweep.workers import Workers


def worst(
    cube: CubeLike,
    *variables: str,
    by: str | Sequence[str] = (),
    over: str | Sequence[str] = (),
    at: At = None,
    where: str | None = None,
    limits: At = None,
    cores: int | None = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Return each variable's maximum and minimum, with the parameters that govern.

    A field's true extremes are used, also between the stations, unless `by`, `at` or `where` names
    the stations. Where a field jumps at a station, both sides count.

    Parameters
    ----------
    cube : path or xarray.Dataset
        A `cube.zarr`, the folder that holds one, or a Dataset from `solve` or `open_cube`.
    *variables : str
        The variables to search. By default, every field that has a peak.
    by : str or list of str, optional
        The dimensions to keep; all others are searched. A station gives an envelope.
    over : str or list of str, optional
        Instead of `by`, the dimensions to search, besides stations and supports; the rest are kept.
    at : dict, optional
        The values to keep of each parameter or station, as in `query`.
    where : str, optional
        A condition that a case must meet, as in `query`.
    limits : dict, optional
        Limits to add or change, as in `query`.
    cores : int or None, optional
        The cores that read a large cube, as in `query`.
    scheduler : str, optional
        The address of a dask cluster that reads it instead, as in `query`.

    Returns
    -------
    pandas.DataFrame
        Two rows for each variable and each combination of the dimensions that are kept.

        - `variable`: its name.
        - `extreme`: "max" or "min".
        - `value`, `unit`: the extreme, with its sign, and its unit.
        - `COORDINATE [unit]`: before `value`, each dimension kept; after it, the governing case
          and the place or support. The place of a true extreme is NaN unless that extreme is the
          case's peak.
        - `left_out`: the number of cases without an answer.

    Raises
    ------
    UserError
        If both `by` and `over` are given, or a variable does not vary along a station in `by`; and
        as `query` does.

    Examples
    --------
    >>> soilsweep.worst("results/sinkhole", "M").round(1)
      variable extreme   value  unit  a [m]  k_s [MN/m^3]  x [m]  left_out
    0        M     max  3128.6  kN*m    4.0          10.0    0.0         0
    1        M     min  -762.2  kN*m    4.0          80.0    NaN         0
    """
    view = View(cube, at, where, limits, workers=Workers.of(cores, scheduler))
    return extremes_table(view, variables, listed(by), listed(over))


def extremes_table(
    view: View, variables: Sequence[str], by: Sequence[str], over: Sequence[str]
) -> pd.DataFrame:
    if by and over:
        raise UserError(
            "give the dimensions to keep with --by or those to search with --over, not both"
        )
    searched = {view.dimension(name) for name in over}
    kept = (
        [name for name in view.cases if name not in searched]
        if over
        else list(dict.fromkeys(map(view.dimension, by)))
    )
    peaked = [name.removesuffix("_peak") for name in view.variables if name.endswith("_peak")]
    variables = variables or view.along_items([*kept, *view.selected]) or peaked or view.fields
    view.require(*(f"{name}_peak" if view.has_peaks_only(name) else name for name in variables))
    warn_of_greater_demands(view, variables)
    tables = [_table(view, name, kept, sign) for name in variables for sign in (1, -1)]
    table = pd.concat(tables, ignore_index=True)
    return table[[*table.columns.drop("left_out"), "left_out"]]


def governing(
    view: View, name: str, sign: int, kept: Sequence[str] = (), carry: Sequence[str] = ()
) -> Governing:
    """Find the greatest (sign 1), least (−1) or largest in size (0), and other variables there."""
    dimensions = view.dimensions_of(name)
    if missing := [station for station in kept if station not in dimensions]:
        raise UserError(f"{name} does not vary along {missing[0]}")
    search = Search(name, sign, list(kept), [d for d in dimensions if d not in kept], carry)
    best = search.start(view)
    for found in view.map(search.within, [name, *carry]):
        search.merge(best, found)
    return best


def _table(view: View, name: str, kept: list[str], sign: int) -> pd.DataFrame:
    extreme = "max" if sign > 0 else "min"
    named = [*kept, *view.selected, *(view.condition.names if view.condition else ())]
    anywhere = f"{name}_{extreme}" in view.variables and not any(map(view.is_field, named))
    places = view.peak_places(name) if anywhere else {}
    carry = [f"{name}_peak", *places.values()] if anywhere else []
    if anywhere:
        best = governing(view, f"{name}_{extreme}", sign, kept, carry)
    else:
        best = governing(view.at_extreme_side([name], sign), name, sign, kept)
    count = math.prod(best.value.shape)
    groups = dict(zip(kept, np.indices(best.value.shape).reshape(len(kept), count), strict=True))
    head = pd.DataFrame({"variable": [name] * count, "extreme": extreme})
    unit = view.unit(f"{name}_{extreme}" if anywhere else name)
    value = pd.DataFrame({"value": best.value.ravel(), "unit": unit})
    tail = {
        # The cube records the place of the larger extreme only.
        column_name(station, view.unit(place)): np.where(
            best.carried[carry[0]] == best.value, best.carried[place], np.nan
        ).ravel()
        for station, place in places.items()
    }
    where = rows_at(
        view.frame, {dimension: index.ravel() for dimension, index in best.indices.items()}
    )
    return join_columns(
        head,
        rows_at(view.frame, groups),
        value,
        where,
        pd.DataFrame(tail | {"left_out": best.left_out.ravel()}),
    )


def listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
