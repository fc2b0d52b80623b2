"""The value of one parameter at which a limit is reached."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from soilsweep.analysis.batch import Batch
from soilsweep.analysis.pass_probability import probability_crossings, require_draws
from soilsweep.analysis.tables import column_name, join_columns, rows_at
from soilsweep.analysis.view import At, CubeLike, View
from soilsweep.errors import UserError
from soilsweep.parameters import Array
from soilsweep.sweep.memory import solve_blocks

_ACCURACY = 1e-7  # of the value, as a fraction of the axis's shortest step
_LEAST_INTERVALS = 12


def threshold(
    cube: CubeLike, parameter: str, *, at: At = None, limits: At = None, share: float | None = None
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
        The swept number to solve for. It must be a dimension with two or more finite values.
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
        - `PARAMETER [unit]`: the value at the crossing, or NaN if there is none.
        - `passes`: "below" or "above", the side of that value on which the cases pass.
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
    return pd.concat(
        list(threshold_tables(View(cube, at, limits=limits), parameter, share)), ignore_index=True
    )


def threshold_tables(
    view: View, parameter: str, probability: float | None = None
) -> Iterator[pd.DataFrame]:
    view.require_limits()
    axis = view.frame[view.dimension(parameter)].values
    if (
        parameter not in view.cases
        or axis.dtype.kind != "f"
        or len(axis) < 2
        or not np.isfinite(axis).all()
    ):
        raise UserError(
            f"{parameter} must be a dimension of the cases with two or more finite numbers"
        )
    if probability is not None and not ("sample" in view.cases and 0 < probability < 1):
        raise UserError(
            "--share needs a sampled study, and a probability of passing between 0 and 1, as 0.95"
        )
    if probability is not None:
        require_draws(probability, view.frame.sizes["sample"])
    whole = [parameter] if probability is None else [parameter, "sample"]
    for batch in view.batches(["utilisation"], whole):
        search = _Search(view, batch, parameter)
        yield search.table() if probability is None else search.probability_table(probability)


class _Search:
    """The crossings on every line of one batch. A line runs along the parameter."""

    def __init__(self, view: View, batch: Batch, parameter: str) -> None:
        self.view, self.parameter = view, parameter
        self.others = [name for name in view.cases if name != parameter]
        order = np.argsort(view.frame[parameter].values)
        self.axis = view.frame[parameter].values[order]
        values = batch.values("utilisation", [*self.others, parameter])
        self.shape = values.shape[:-1]
        self.utilisation = values.reshape(-1, len(order))[:, order]
        places = np.indices(self.shape).reshape(len(self.shape), len(self.utilisation))
        self.places = {
            name: place + batch.region[name].start
            for name, place in zip(self.others, places, strict=True)
        }
        self.missing = np.isnan(self.utilisation).sum(axis=1)
        self.answered = self.missing < len(self.axis)
        self._subdivide()
        self.passing = self.utilisation <= 1
        self.line, self.step = np.nonzero(self.passing[:, :-1] != self.passing[:, 1:])
        self.value, self.beyond = self._refine()

    @cached_property
    def held(self) -> dict[str, NDArray[Any]]:
        """The value on each line of every other swept parameter."""
        view = self.view
        return {
            name: parameter.values[view.study_indices(dimension)[self.places[dimension]]]
            for name, parameter in view.study.parameters.items()
            if (dimension := parameter.dimension) is not None and dimension != self.parameter
        }

    def _solve(self, value: Array, line: NDArray[Any]) -> dict[str, NDArray[Any]]:
        columns = {name: values[line.astype(np.intp)] for name, values in self.held.items()}
        study = self.view.study.with_cases(columns | {self.parameter: value})
        return solve_blocks(study.without_profiles())

    def _subdivide(self) -> None:
        """Solve between the values of a short axis, where a failure could hide between passes."""
        parts = math.ceil(_LEAST_INTERVALS / (len(self.axis) - 1))
        lines = np.flatnonzero((self.utilisation <= 1).any(axis=1))
        if parts == 1 or not lines.size:
            return
        spaced = np.geomspace if self.axis[0] > 0 else np.linspace
        axis = np.append(spaced(self.axis[:-1], self.axis[1:], parts + 1).T[:, :-1], self.axis[-1])
        added = np.flatnonzero(np.arange(len(axis)) % parts)
        solved = self._solve(np.tile(axis[added], len(lines)), np.repeat(lines, len(added)))
        utilisation = np.repeat(self.utilisation, parts, axis=1)[:, : len(axis)]
        utilisation[np.ix_(lines, added)] = solved["utilisation"].reshape(len(lines), -1)
        self.axis, self.utilisation = axis, utilisation

    def _residual(self, value: Array, line: NDArray[Any]) -> Array:
        """Return a bounded measure that is negative for a pass, and positive for no answer."""
        utilisation = self._solve(value, line)["utilisation"]
        excess = np.where(np.isfinite(utilisation), 1 - 2 / (utilisation + 1), 1.0)
        return np.where(excess == 0, -1e-300, excess)

    def _refine(self) -> tuple[Array, Array]:
        """Return the passing and the failing end of each final bracket."""
        from scipy.optimize.elementwise import find_root

        if not self.line.size:
            return np.empty(0), np.empty(0)
        tolerances = {
            "xatol": _ACCURACY * np.diff(self.axis).min(),
            "xrtol": 1e-12,
            "fatol": 0,
            "frtol": 0,
        }
        found = find_root(
            self._residual,
            (self.axis[self.step], self.axis[self.step + 1]),
            args=(self.line,),
            tolerances=tolerances,
        )
        (left, right), first_passes = found.bracket, found.f_bracket[0] < 0
        # The solver can differ from the cube in the last digits, at a case just on the limit.
        ends = self.utilisation[self.line[:, None], self.step[:, None] + np.arange(2)]
        nearest = np.nan_to_num(np.abs(ends - 1), nan=np.inf)
        if (~found.success & (nearest.min(axis=1) > 10 * self.view.study.tolerance)).any():
            raise UserError("the solver no longer agrees with this cube; run the study again")
        on_limit = self.axis[self.step + nearest.argmin(axis=1)]
        passing, failing = np.where(first_passes, left, right), np.where(first_passes, right, left)
        return np.where(found.success, passing, on_limit), np.where(
            found.success, failing, on_limit
        )

    def _governed_by(self) -> NDArray[Any]:
        if not self.line.size:
            return np.empty(0, dtype=object)
        solved, keys = self._solve(self.beyond, self.line), list(self.view.study.limits)
        utilisations = np.stack([solved[f"utilisation_{key}"] for key in keys])
        named = np.array(keys, dtype=object)[np.nan_to_num(utilisations).argmax(axis=0)]
        return np.where(np.isnan(solved["utilisation"]), "no answer beyond", named)

    def table(self) -> pd.DataFrame:
        crossings = np.bincount(self.line, minlength=len(self.passing))
        outcome = np.select(
            [crossings > 1, crossings == 1, self.passing[:, 0], self.answered],
            ["several crossings", "one crossing", "always passes", "never passes"],
            "no answer",
        )
        found = {
            self._column(): self.value,
            "passes": np.where(self.passing[self.line, self.step], "below", "above"),
            "governed_by": self._governed_by(),
        }
        lines = join_columns(
            rows_at(self.view.frame, self.places),
            pd.DataFrame({"outcome": outcome, "left_out": self.missing}),
        )
        table = lines.join(pd.DataFrame(found, index=self.line))
        return table[[*lines.columns[:-2], *found, "outcome", "left_out"]].reset_index(drop=True)

    def probability_table(self, probability: float) -> pd.DataFrame:
        """Return where this probability of passing is reached, for each combination of the rest."""
        sample = self.others.index("sample")
        lines = np.arange(len(self.passing)).reshape(self.shape)
        groups = np.moveaxis(lines, sample, -1).reshape(-1, self.shape[sample])
        rising, rows = ~self.passing[self.line, self.step], []
        for group in groups:
            own = np.isin(self.line, group)
            missing = np.count_nonzero(self.missing[group])
            found = probability_crossings(
                self.axis, self.passing[group], self.value[own], rising[own], probability
            )
            rows += [
                row | {"share": probability, "no_answer": missing, "line": group[0]}
                for row in found
            ]
        columns = ["value", "low", "high", "passes", "outcome", "share", "no_answer", "line"]
        table = pd.DataFrame(rows, columns=columns)
        names = {
            "value": self._column(),
            "low": self._column("_low"),
            "high": self._column("_high"),
        }
        line = table.pop("line")
        held = {name: place[line] for name, place in self.places.items() if name != "sample"}
        return join_columns(rows_at(self.view.frame, held), table.rename(columns=names))

    def _column(self, suffix: str = "") -> str:
        return column_name(self.parameter + suffix, self.view.unit(self.parameter))
