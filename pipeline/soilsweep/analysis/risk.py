"""Percentiles and the probability of passing, over the draws of a sampled study.

The intervals treat the draws as independent. Quasi-Monte Carlo draws do better than that, so the
intervals err on the wide side.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from soilsweep.analysis.batch import Batch
from soilsweep.analysis.contents import At
from soilsweep.analysis.demand_warnings import warn_of_greater_demands
from soilsweep.analysis.designs import (
    dimensions_over,
    governing_columns,
    in_case,
)
from soilsweep.analysis.draws import Draws, map_designs
from soilsweep.analysis.percentiles import percentiles_of, worse_side
from soilsweep.analysis.regions import Region
from soilsweep.analysis.tables import column_name, join_columns, table_of
from soilsweep.analysis.view import CubeLike, View
from soilsweep.errors import UserError, warn
from soilsweep.parameters import Array, Mask
from soilsweep.status import COLLAPSES, Status, first_failure
from soilsweep.study.verdict.rule import DEMAND_CAUSE, design_utilisation, governing_case
from soilsweep.study.verdict.rule import passing as passes
from soilsweep.sweep.workers import Workers

PERCENTILES = (5.0, 50.0, 95.0)
TAIL = 0.025


def risk(
    cube: CubeLike,
    *variables: str,
    percentiles: Sequence[float] = PERCENTILES,
    over: str | Sequence[str] = (),
    at: At = None,
    limits: At = None,
    cores: int | None = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Return percentiles and the probability of passing, over the draws of a sampled study.

    A draw without an answer does not pass, and ranks as worse than every number. In a percentile,
    one that collapses is infinite, and any other is NaN.

    Parameters
    ----------
    cube : path or xarray.Dataset
        A `cube.zarr`, the folder that holds one, or a Dataset from `solve` or `open_cube`.
    *variables : str
        The variables whose percentiles are wanted. A field means the size of its peak, unless `at`
        fixes one station. A reaction needs `at` to fix one support. By default, the utilisation, or
        else every peak.
    percentiles : float or list of float
        From 0 to 100.
    over : str or list of str, optional
        The dimensions along which the same draw must pass at every value, as in `passes`. A
        percentile is then of each draw's worst value along them.
    at : dict, optional
        The values to keep of each parameter or station, as in `query`.
    limits : dict, optional
        Limits to add or change, as in `query`.
    cores : int or None, optional
        The cores that read a large cube, as in `query`.
    scheduler : str, optional
        The address of a dask cluster that reads it instead, as in `query`.

    Returns
    -------
    pandas.DataFrame
        A row for each combination of the dimensions other than `sample` and `over`.

        - `COORDINATE [unit]`: each swept parameter that is not drawn.
        - `pass`, `pass_low`, `pass_high`: with limits, the probability of passing all of them, from
          0 to 1, and the ends of its 95% Clopper-Pearson interval.
        - `pass_LIMIT`, `pass_LIMIT_low`, `pass_LIMIT_high`: with two or more limits, the same for
          each.
        - `VARIABLE_pPERCENTILE [unit]`: each percentile of each variable, as "w_peak_p95 [mm]".
        - `draws`: the number of draws.
        - `left_out`: the number of them without an answer.
        - `collapsed`: the number of those that overturn, lose all support or settle without bound.

        With `over` and limits, there is also:

        - `governing_COORDINATE [unit]`: each parameter of `over`, in the case that governs most of
          the draws that do not pass or, if all pass, most draws.

    Raises
    ------
    UserError
        If the study is not sampled, or a percentile is out of range, or is below 5 or above 95
        with not one draw expected beyond it; and as `query` does.

    Examples
    --------
    >>> table = soilsweep.risk("results/sinkhole_risk", "w", percentiles=95, at={"a": 2})
    >>> table[["pass", "w_peak_p95 [mm]"]].round(2)
       pass  w_peak_p95 [mm]
    0  0.86            13.66
    """
    view = View(cube, at, limits=limits, workers=Workers.of(cores, scheduler))
    levels = np.atleast_1d(percentiles).tolist()
    tables = risk_tables(view, variables, levels, dimensions_over(view, over))
    return pd.concat(list(tables), ignore_index=True)


def risk_tables(
    view: View,
    variables: Sequence[str],
    percentiles: Sequence[float] = PERCENTILES,
    over: Sequence[str] = (),
) -> Iterator[pd.DataFrame]:
    require_sampled(view, over)
    if not all(0 <= percentile <= 100 for percentile in percentiles):
        raise UserError("percentiles lie from 0 to 100")
    for percentile in percentiles:
        _require_draws(percentile, view.frame.sizes["sample"])
    utilisations = sorted(
        (name for name in view.variables if name.startswith("utilisation")),
        key=lambda name: name != "utilisation",
    )
    utilisations = (
        utilisations[:1] if len(utilisations) == 2 else utilisations
    )  # one limit is all of them
    names = (
        [view.per_case(name) for name in variables]
        or utilisations[:1]
        or [n for n in view.variables if n.endswith("_peak")]
    )
    warn_of_greater_demands(view, names)
    view = view.at_extreme_side(names, 0)
    causes = view.variables.keys() & {DEMAND_CAUSE}
    of_draws = partial(_of_draws, view, names, utilisations, over)
    table = partial(_table, view, names, utilisations, percentiles, over)
    yield from map_designs(view, [*names, *utilisations, *causes], over, of_draws, table)


def require_sampled(view: View, over: Sequence[str]) -> None:
    if "sample" not in view.cases:
        raise UserError(
            "probabilities need a sampled study: give a number a distribution, such as "
            "{lognormal: {mean: 20, cov: 0.3}}, and add sample: {count: 1024, seed: 1}"
        )
    if "sample" in over:
        raise UserError("a probability counts the draws that pass; leave sample out of --over")


def _of_draws(
    view: View, names: Sequence[str], utilisations: Sequence[str], over: Sequence[str], batch: Batch
) -> Draws:
    """Return what counts of each draw, among the cases of its design."""
    others = [name for name in view.cases if name not in ("sample", *over)]
    shape = [batch.data.sizes[name] for name in (*others, "sample")]

    def cases(name: str) -> NDArray[Any]:
        values = batch.sizes_of(name, [*others, *view.within_case_of(name), "sample", *over])
        return values.reshape(*shape, -1)

    status = first_failure(
        *(cases(name) for name in ("status", DEMAND_CAUSE) if name in batch.data)
    )
    status = in_case(status, (2 * np.isin(status, COLLAPSES) + (status != Status.OK)).argmax(-1))
    found: Draws = {
        f"passes {name}": passes(design_utilisation(cases(name))) for name in utilisations
    }
    if over and utilisations:
        found["governing case"] = governing_case(cases("utilisation"))
    draws = {key: values[..., None] for key, values in (found | {"worst status": status}).items()}
    for name in names:
        values = cases(name)
        draws[name] = np.stack([values.min(-1), values.max(-1)], axis=-1) if over else values
    return draws


def _table(
    view: View,
    names: Sequence[str],
    utilisations: Sequence[str],
    percentiles: Sequence[float],
    over: Sequence[str],
    region: Region,
    found: Draws,
) -> pd.DataFrame:
    others = [name for name in view.cases if name not in ("sample", *over)]
    count = view.frame.sizes["sample"]
    draws = {key: values.reshape(-1, count, values.shape[-1]) for key, values in found.items()}
    columns: dict[str, Any] = {}
    for name in utilisations:
        label, passing = name.replace("utilisation", "pass"), draws[f"passes {name}"][..., 0]
        columns |= zip((label, f"{label}_low", f"{label}_high"), proportion(passing), strict=True)
    status = draws["worst status"][..., 0]
    for name in names:
        cases = draws[name]
        side = worse_side(view, name, in_case(cases, np.abs(cases).argmax(axis=-1)))
        worst = side * (side[..., None] * cases).max(axis=-1)
        levels = percentiles_of(worst, status, percentiles, side)
        if name in view.model.reserves:  # a collapse leaves none
            levels = np.maximum(levels, 0)
        for percentile, values in zip(percentiles, levels, strict=True):
            columns[column_name(f"{name}_p{percentile:g}", view.unit(name))] = values
    columns["draws"] = count
    columns["left_out"] = np.sum(status != Status.OK, axis=1)
    columns["collapsed"] = np.isin(status, COLLAPSES).sum(axis=1)
    designs = view.frame.isel({name: region[name] for name in others})
    table = join_columns(table_of(designs, [], others), pd.DataFrame(columns))
    if not (over and utilisations):
        return table
    case = _most_often(draws["governing case"][..., 0], draws["passes utilisation"][..., 0])
    return join_columns(table, governing_columns(view, over, case))


def _most_often(governing: NDArray[np.intp], passing: Mask) -> NDArray[np.intp]:
    """Return the case that governs most of the draws that do not pass, or else most draws."""
    counted = ~passing | passing.all(axis=-1, keepdims=True)
    return np.array(
        [np.bincount(cases[kept]).argmax() for cases, kept in zip(governing, counted, strict=True)]
    )


def proportion(holds: NDArray[np.bool_]) -> tuple[Array, Array, Array]:
    """Return the fraction of draws (last axis) for which something holds, and its 95% interval."""
    from scipy.special import betaincinv

    k, n = holds.sum(axis=-1), holds.shape[-1]
    low = np.where(k == 0, 0, betaincinv(k, n - k + 1, TAIL))
    return k / n, low, np.where(k == n, 1, betaincinv(k + 1, n - k, 1 - TAIL))


def _require_draws(percentile: float, count: int) -> None:
    """Refuse a far tail beyond which not one draw is expected. Warn of a nearer one."""
    tail = min(percentile, 100 - percentile)
    needed = math.ceil(round(100 / tail, 6)) if tail > 0 else 0  # 0 and 100 are the draws' own ends
    if count < needed:
        message = (
            f"{count:,} draws cannot show percentile {percentile:g}; it needs {needed:,} or more"
        )
        if tail < PERCENTILES[0]:
            raise UserError(message)
        warn(message)
