"""Sobol indices: the fraction of a result's variance that each parameter explains."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from soilsweep.analysis.contents import At
from soilsweep.analysis.percentiles import with_collapses, worse_side
from soilsweep.analysis.variance import finite_mean, sums_of_squares
from soilsweep.analysis.view import CubeLike, View
from soilsweep.analysis.worst import governing
from soilsweep.errors import UserError, warn
from soilsweep.parameters import Array
from soilsweep.study.correlation import LEAST_PROBABILITY, Correlation
from soilsweep.study.verdict.rule import cause_of, is_judgement

_RESAMPLES = 200
_BASE_POINTS = 4096
_HEAVY_KURTOSIS = 20  # a lognormal's, at a cov of 0.75


class NothingVariesError(UserError):
    """The variance is zero, so it has no Sobol indices."""


def sensitivity(
    cube: CubeLike, variable: str | None = None, *, at: At = None, limits: At = None
) -> pd.DataFrame:
    """Return the Sobol indices: the fraction of a variable's variance that each parameter explains.

    On a grid they are exact, with every case weighing the same. For a sampled study they are
    quasi-Monte Carlo estimates from new solves, and a swept axis that `at` does not fix counts as
    one more uncertain input. If some draws collapse, or a few govern the variance, the indices are
    those of the ranks, with a warning. Correlated inputs count as one, also with a warning.

    Parameters
    ----------
    cube : path or xarray.Dataset
        A `cube.zarr`, the folder that holds one, or a Dataset from `solve` or `open_cube`.
    variable : str, optional
        A field means the size of its peak, unless `at` fixes one station. A reaction needs `at` to
        fix one support. By default, the utilisation, or else the first field.
    at : dict, optional
        The values to keep of each parameter or station, as in `query`.
    limits : dict, optional
        Limits to add or change, as in `query`.

    Returns
    -------
    pandas.DataFrame
        A row for each parameter that varies, the largest `total` first. Indices are pure numbers
        from 0 to 1. `attrs["variable"]` names the variable and, for a sampled study,
        `attrs["ranks"]` says whether its ranks were used.

        - `parameter`: its name, or the names of correlated inputs joined by ` + `.
        - `first_order`: the fraction of the variance that it explains alone.
        - `total`: the same, with its interactions.
        - `left_out`: the number of cases without a finite answer or, for a sampled study, of sets
          of draws without an answer.

        For a sampled study, there are also:

        - `first_order_low`, `first_order_high`, `total_low`, `total_high`: the ends of the
          bootstrapped 95% intervals.

    Raises
    ------
    UserError
        If nothing is swept, the variable does not vary, or `at` selects among the draws; and as
        `query` does.

    Examples
    --------
    >>> soilsweep.sensitivity("results/sinkhole", "M").round(2)
      parameter  first_order  total  left_out
    0         a         0.83   0.85         0
    1       k_s         0.15   0.17         0
    """
    return sensitivity_with_warning(View(cube, at, limits=limits), variable)


def sensitivity_with_warning(view: View, variable: str | None) -> pd.DataFrame:
    table = sensitivity_table(view, variable)
    if table.attrs.get("ranks"):
        warn(f"{table.attrs['variable']} has a heavy tail, so these are the indices of its ranks")
    if grouping := table.attrs.get("grouping"):
        warn(grouping)
    return table


def default_variable(view: View) -> str:
    """Return the variable to analyse when none is named."""
    return "utilisation" if "utilisation" in view.variables else view.fields[0]


def sensitivity_table(
    view: View, variable: str | None, base_points: int = _BASE_POINTS
) -> pd.DataFrame:
    name = view.per_case(variable or default_variable(view))
    _require_above_noise(view, name)
    if "sample" in view.cases:
        table = _sampled_indices(view, name, base_points)
    else:
        table = grid_indices(view, name)
    table.attrs["variable"] = name
    return table.sort_values("total", ascending=False, ignore_index=True)


def grid_indices(view: View, name: str) -> pd.DataFrame:
    """Return Var E[y | x] / Var y and E Var[y | all but x] / Var y, over the finite cases."""
    swept = [dimension for dimension, size in view.sizes(view.cases).items() if size > 1]
    if not swept:
        raise NothingVariesError("nothing is swept, so there is no variance to explain")
    count, mean = finite_mean(view, name)
    rows = []
    for dimension in swept:
        total, between, within = sums_of_squares(view, name, dimension, mean)
        _require_variance(name, total / max(count, 1), mean, count)
        rows.append((dimension, min(between / total, 1), min(within / total, 1)))
    return pd.DataFrame(rows, columns=["parameter", "first_order", "total"]).assign(
        left_out=view.count - count
    )


def sobol_indices(
    function: Callable[[Array], Array],
    factors: int,
    points: int,
    seed: int,
    name: str = "it",
    groups: Sequence[int] = (),
) -> pd.DataFrame:
    """Return Sobol indices of a function on the unit cube, by Saltelli's design.

    `groups` may number the group of each factor, from 0; each group then gets one row.
    The estimators are Saltelli's for the first order and Jansen's for the total, and the intervals
    are bootstrapped. SciPy's `sobol_indices` cannot leave out a draw that has no answer.
    """
    from scipy.stats import qmc, rankdata

    groups = groups or range(factors)
    both = qmc.Sobol(2 * factors, rng=seed).random(points) + LEAST_PROBABILITY
    A, B = both[:, :factors], both[:, factors:]
    mixed = [np.where(np.equal(groups, group), B, A) for group in range(max(groups) + 1)]
    values = function(np.concatenate([A, B, *mixed])).reshape(-1, points)
    values = values[:, ~np.isnan(values).any(axis=0)]
    count, ranks = values.shape[1], _has_heavy_tail(values)
    if ranks:
        values = rankdata(values).reshape(values.shape)
    base = values[:2] if count else np.zeros(1)
    _require_variance(name, base.var(), base.mean(), count)
    random = np.random.default_rng(seed)
    with np.errstate(invalid="ignore"):  # a resample in which nothing varies
        resampled = [
            _estimates(values[:, random.integers(count, size=count)]) for _ in range(_RESAMPLES)
        ]
    estimate, (low, high) = _estimates(values), np.nanpercentile(resampled, [2.5, 97.5], axis=0)
    estimate[0] = np.minimum(*estimate)  # the total is the more precise of the two
    low, high = np.minimum(low, estimate), np.maximum(high, estimate)
    columns: dict[str, Array] = {}
    for row, order in enumerate(("first_order", "total")):
        columns |= {order: estimate[row], f"{order}_low": low[row], f"{order}_high": high[row]}
    table = pd.DataFrame(columns).assign(left_out=points - count)
    table.attrs["ranks"] = ranks
    return table


def _has_heavy_tail(values: Array) -> bool:
    """Return whether so few values make up the variance that its indices cannot be estimated."""
    if not values.size or np.isinf(values).any():
        return bool(values.size)
    squares = (values - values.mean()) ** 2
    if squares.mean() <= (1e-9 * values.mean()) ** 2:  # mere rounding
        return False
    return bool(np.mean(squares**2) > _HEAVY_KURTOSIS * squares.mean() ** 2)


def _estimates(values: Array) -> Array:
    """Return the first-order and total indices (2, factor), clipped to their range of 0 to 1."""
    values = values - values[:2].mean()
    A, B, mixed = values[0], values[1], values[2:]
    if len(mixed) == 1:
        return np.ones((2, 1))
    first_order = np.mean(B * (mixed - A), axis=1)
    total = np.mean((A - mixed) ** 2, axis=1) / 2
    return np.asarray(np.clip(np.array([first_order, total]) / values[:2].var(), 0, 1))


def _sampled_indices(view: View, name: str, base_points: int) -> pd.DataFrame:
    from soilsweep.sweep.memory import solve_blocks

    study = view.study
    if "sample" in view.selected or view.interpolated:
        raise UserError("Sobol indices take fresh draws, so --at cannot pick among the cube's")
    drawn = sorted(key for key, parameter in study.parameters.items() if parameter.distribution)
    axes = [dimension for dimension in view.cases if dimension != "sample"]
    factors = drawn + [dimension for dimension in axes if view.frame.sizes[dimension] > 1]
    correlation = Correlation(drawn, study.resolved["sample"].get("correlation", ()))
    groups = correlation.groups.tolist()
    groups += range(max(groups) + 1, max(groups) + 1 + len(factors) - len(drawn))
    noun = next((output.per for output in study.outputs if output.name == name), None)
    item = view.study_indices(noun)[0] if noun else 0

    def function(points: Array) -> Array:
        by_factor = dict(zip(factors, points.T, strict=True))
        by_factor |= zip(drawn, correlation.applied(points[:, : len(drawn)]).T, strict=True)
        columns: dict[str, NDArray[Any]] = {}
        for key, parameter in study.parameters.items():
            if parameter.distribution:
                columns[key] = parameter.distribution.quantile(by_factor[key])
            elif parameter.dimension:
                indices = view.study_indices(parameter.dimension)
                fraction = by_factor.get(parameter.dimension, np.zeros(len(points)))
                columns[key] = parameter.values[indices[(fraction * len(indices)).astype(int)]]
        places = {
            station: int(view.study_indices(station)[0])
            for station in view.stations
            if view.is_field(name)
        }
        cases = study.with_cases(columns).without_profiles(places)
        is_judged = is_judgement(name) or name.startswith("demand_")
        solved = solve_blocks(cases if is_judged else cases.without_limits())
        values = solved[name].reshape(len(points), -1)[:, item]
        if name.endswith("_peak"):
            values = np.abs(values)
        side = worse_side(view, name, values)
        return with_collapses(values, cause_of(solved), side)

    count = 2 ** math.ceil(math.log2(max(64, min(view.frame.sizes["sample"], base_points))))
    seed = study.resolved["sample"]["seed"]
    table = sobol_indices(function, len(factors), count, seed, name, groups)
    members = [np.array(factors)[np.equal(groups, group)] for group in range(len(table))]
    table.insert(0, "parameter", [" + ".join(names) for names in members])
    if joined := [" + ".join(names) for names in members if len(names) > 1]:
        table.attrs["grouping"] = (
            "Sobol indices assume independence, so correlated inputs count as one group: "
            + "; ".join(joined)
        )
    return table


def _require_above_noise(view: View, name: str) -> None:
    """At a free end, say, a field is zero but for rounding, which has a variance too."""
    if view.is_field(name) and f"{name}_peak" in view.variables:
        here, peak = (abs(governing(view, each, 0).value) for each in (name, f"{name}_peak"))
        if np.isfinite(peak) and here <= view.cube.attrs["tolerance"] * peak:
            raise NothingVariesError(f"{name} is zero here, to the solver's accuracy")


def _require_variance(name: str, variance: float, mean: float, count: int) -> None:
    if count < 2:
        raise NothingVariesError(f"{name} is finite in {count} cases, which is too few to compare")
    if variance <= (1e-9 * mean) ** 2:
        raise NothingVariesError(f"{name} is the same in every case, so no parameter matters")
