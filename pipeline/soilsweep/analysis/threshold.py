"""The value of one parameter at which a limit is reached."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from soilsweep.analysis.contents import At
from soilsweep.analysis.crossings import Crossings
from soilsweep.analysis.designs import dimensions_over, governing_columns
from soilsweep.analysis.pass_probability import (
    deciding_crossings,
    probability_crossings,
    require_draws,
)
from soilsweep.analysis.search_axis import Index, SearchAxis
from soilsweep.analysis.tables import join_columns, rows_at
from soilsweep.analysis.view import CubeLike, View
from soilsweep.errors import UserError

PROGRESS: dict[str, Any] = {
    "bar_format": "threshold: {n:,} new cases solved in {elapsed}",
    "delay": 1,
    "leave": False,
    "disable": None,  # unless standard error is a terminal
}


def threshold(
    cube: CubeLike,
    parameter: str,
    *,
    over: str | Sequence[str] = (),
    at: At = None,
    limits: At = None,
    share: float | None = None,
) -> pd.DataFrame:
    """Return the value of a parameter at which the utilisation is 1, for each case of the rest.

    Crossings are bracketed on the cube and refined with the solver; the value returned passes. An
    axis of fewer than 12 steps is first divided into 12 or more. Two crossings within one step
    cannot be seen.

    Parameters
    ----------
    cube : path or xarray.Dataset
        A `cube.zarr`, the folder that holds one, or a Dataset from `solve` or `open_cube`.
    parameter : str
        The swept number to solve for, with two or more finite values; or an axis of `together`, or
        one of its numbers. If such an axis has a choice too, the answer is the first step to pass.
    over : str or list of str, optional
        The dimensions along which a design must pass at every value, as in `passes`. With `share`,
        the same draw must pass at all of them.
    at : dict, optional
        The values to keep of each parameter, as in `query`. A station or support is refused.
    limits : dict, optional
        Limits to add or change, as in `query`.
    share : float, optional
        For a sampled study, a probability of passing between 0 and 1, such as 0.95. The value
        returned is then the one at which this fraction of the draws pass.

    Returns
    -------
    pandas.DataFrame
        For each combination of the other dimensions, a row for each crossing, or one row if there
        is none.

        - `COORDINATE [unit]`: each other swept parameter; with `share`, each that is not drawn.
        - `PARAMETER [unit]`: the value at the crossing, or NaN if there is none. An axis of
          `together` has such a column for each of its parameters.
        - `passes`: "below" or "above", the side of the first such value on which the cases pass.
        - `outcome`: "one crossing", "several crossings", "always passes", "never passes" or,
          without `share`, "no answer".

        Without `share`, there are also:

        - `governed_by`: the key of the limit that is reached, or "no answer beyond".
        - `left_out`: the number of the cube's values along the parameter that have no answer.

        With `share`, there are also:

        - `PARAMETER_low [unit]`, `PARAMETER_high [unit]`: the ends of the value's 95% confidence
          interval. An end beyond the range swept is NaN.
        - `share`: the probability that was asked for.
        - `no_answer`: the number of draws that lack an answer at any of the cube's values.

        With `over`, there are also these, which with `share` are of the draw that sets the value:

        - `governed_by`: as above.
        - `governing_COORDINATE [unit]`: each parameter of `over`, in the case that governs.

        If a group moves, `over` also brings:

        - `critical_SHIFT [unit]`: its place when the limit is reached, perhaps between two steps.

    Raises
    ------
    UserError
        If there are no limits, `parameter` is no such dimension, the study has too few draws to
        show `share`, or the solver no longer agrees with the cube; and as `query` does.

    Examples
    --------
    >>> soilsweep.threshold("results/sinkhole", "a", at={"k_s": [20, 30]}).round(2)
       k_s [MN/m^3]  a [m] passes governed_by       outcome  left_out
    0          20.0   2.04  below           M  one crossing         0
    1          30.0   2.35  below           M  one crossing         0
    """
    view = View(cube, at, limits=limits)
    tables = threshold_tables(view, parameter, share, dimensions_over(view, over))
    return pd.concat(list(tables), ignore_index=True)


def threshold_tables(
    view: View,
    parameter: str,
    probability: float | None = None,
    over: Sequence[str] = (),
) -> Iterator[pd.DataFrame]:
    """Yield the table in parts."""
    view.require_limits()
    axis = SearchAxis.of(view, parameter)
    if axis.dimension in over:
        raise UserError(f"{parameter} is what is solved for; leave {axis.dimension} out of --over")
    whole = [axis.dimension, *over]
    if probability is not None:
        _require_probability(view, probability, over)
        whole.append("sample")
    for batch in view.batches(["utilisation"], whole):
        with tqdm(**PROGRESS) as progress:
            found = Crossings(axis, batch, over, progress.update)
            table = _table(found) if probability is None else _probability_table(found, probability)
        yield table


def _require_probability(view: View, probability: float, over: Sequence[str]) -> None:
    if not ("sample" in view.cases and 0 < probability < 1):
        raise UserError(
            "--share needs a sampled study, and a probability of passing between 0 and 1, as 0.95"
        )
    if "sample" in over:
        raise UserError("--share counts the draws that pass; leave sample out of --over")
    require_draws(probability, view.frame.sizes["sample"])


def _table(found: Crossings) -> pd.DataFrame:
    every = np.arange(len(found.line))
    found.refine(every)
    count = np.bincount(found.line, minlength=len(found.passing))
    outcome = np.select(
        [count > 1, count == 1, found.passing[:, 0], found.answered],
        ["several crossings", "one crossing", "always passes", "never passes"],
        "no answer",
    )
    values = pd.DataFrame(found.axis.columns_at(found.value))
    values["passes"] = np.where(found.rising, "above", "below")
    crossings = join_columns(values, _governing(found, every)).set_index(found.line)
    lines = rows_at(found.view.frame, found.places).reindex(range(len(count)))
    outcomes = pd.DataFrame({"outcome": outcome, "left_out": found.missing})
    return lines.join(crossings).join(outcomes).reset_index(drop=True)


def _probability_table(found: Crossings, probability: float) -> pd.DataFrame:
    """Return where this probability of passing is reached, for each combination of the rest."""
    sample, axis = found.others.index("sample"), found.axis
    lines = np.arange(len(found.passing)).reshape(found.shape)
    groups = np.moveaxis(lines, sample, -1).reshape(-1, found.shape[sample])
    members = [np.flatnonzero(np.isin(found.line, group)) for group in groups]
    deciding = [
        own[deciding_crossings(found.passing[group], found.step[own], probability)]
        for group, own in zip(groups, members, strict=True)
    ]
    found.refine(np.concatenate(deciding))
    rows = []
    for group, own in zip(groups, members, strict=True):
        missing = np.count_nonzero(found.missing[group])
        shared = {"share": probability, "no_answer": missing, "line": group[0]}
        values, rising = found.value[own], found.rising[own]
        for row in probability_crossings(
            found.steps, found.passing[group], values, rising, probability
        ):
            if "value" in row:
                sets = (values == row["value"]) & (rising == (row["passes"] == "above"))
                row["crossing"] = own[sets][0]
            rows.append(row | shared)
    columns = ["low", "high", "passes", "outcome", "share", "no_answer", "line", "crossing"]
    table = pd.DataFrame(rows, columns=columns)
    line, crossed = table.pop("line"), table.pop("crossing").dropna().astype(np.intp)
    held = {name: place[line] for name, place in found.places.items() if name != "sample"}
    parts = [
        rows_at(found.view.frame, held),
        pd.DataFrame(axis.columns_at(found.value[crossed]), index=crossed.index),
        table.rename(columns={end: axis.column(axis.name, f"_{end}") for end in ("low", "high")}),
    ]
    if found.over:
        parts.append(_governing(found, crossed.to_numpy()).set_index(crossed.index))
    return join_columns(*(part.reindex(table.index) for part in parts))


def _governing(found: Crossings, crossings: Index) -> pd.DataFrame:
    """Return the limit and the case that govern at some crossings."""
    limits = pd.DataFrame(found.governing_limits(crossings))
    steps = governing_columns(found.view, found.over, found.case[crossings])
    return join_columns(limits.iloc[:, :1], steps, limits.iloc[:, 1:])
