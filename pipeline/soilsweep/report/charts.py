"""Design charts: where a limit is reached, and how likely a case is to pass."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from soilsweep.analysis.designs import worst_of
from soilsweep.analysis.risk import proportion
from soilsweep.analysis.search_axis import SearchAxis
from soilsweep.analysis.tables import column_name, coordinates_along
from soilsweep.analysis.threshold import threshold_tables
from soilsweep.analysis.view import View
from soilsweep.errors import UserError
from soilsweep.report import drawing, style
from soilsweep.report.subsample import is_continuous, varying
from soilsweep.report.wording import amount_text, axis_label, held_text, over_text, step_text
from soilsweep.study.describe import shown_unit
from soilsweep.study.verdict.rule import CRITICAL, passing

_MOST_LINES = 12
_WITHOUT_CROSSING = {"always passes": "^", "never passes": "v", "no answer": "x"}


@style.look()
def design_chart(
    view: View, parameter: str, probability: float | None = None, over: Sequence[str] = ()
) -> Figure:
    """Draw the value of `parameter` at which a limit is reached, along one or two others."""
    if "sample" in varying(view, view.cases) and "sample" not in over and probability is None:
        raise UserError(
            "a chart of a sampled study needs a probability of passing, as --share 0.95"
        )
    view.require_limits()
    axis = SearchAxis.of(view, parameter)
    free = (axis.dimension, "sample", *over)
    others = [name for name in varying(view, view.cases) if name not in free]
    others.sort(key=lambda name: (not is_continuous(view, name), -view.frame.sizes[name]))
    if len(others) > 2 or (len(others) == 2 and view.frame.sizes[others[1]] > _MOST_LINES):
        raise UserError(
            f"a design chart shows one other parameter, and {_MOST_LINES} values of a second, "
            f"but {', '.join(others)} vary. Narrow them with --at, or cover them with --over"
        )
    table = pd.concat(list(threshold_tables(view, parameter, probability, over)), ignore_index=True)
    held = held_text(view.frame, view.cases, *free, *others)
    title = (
        f"{axis.name} at which a limit is reached"
        if probability is None
        else f"{axis.name} at which {100 * probability:.4g}% of the draws pass"
    )
    figure, (axes,) = style.panels(1, title + over_text(over), held)
    if others:
        _curves(axes, view, table, axis.name, *others)
    else:
        _crossings(axes, axis, table, probability, over)
        if finding := _finding(axis, table, probability, over):
            figure.set_label(f"{figure.get_label()}\n{finding}")  # the report opens with it
    style.legend(figure)
    return figure


@style.look()
def probability_chart(view: View, x: str, by: str | None = None) -> Figure:
    """Draw the probability of passing every limit along `x`, with its 95% interval."""
    held = held_text(view.frame, view.cases, x, by, "sample", *view.envelope)
    title = (
        f"Probability of passing, from {view.frame.sizes['sample']:,} draws, with its 95% interval"
    )
    figure, (axes,) = style.panels(1, title + over_text(view.envelope), held)
    _probability(axes, _design_values(view, "utilisation", view.envelope), x, by)
    style.legend(figure)
    return figure


@style.look()
def cdf_chart(view: View, name: str) -> Figure:
    """Draw the empirical cumulative distribution of a variable's size over the draws."""
    data = _design_values(view, name, view.envelope)
    values = np.sort(data.values.ravel())
    held = held_text(view.frame, view.cases, "sample", *view.envelope)
    title = f"Spread of {len(values):,} draws{over_text(view.envelope)}"
    if left_out := np.isnan(values).sum():
        title += f"; {left_out:,} without an answer never count"
    figure, (axes,) = style.panels(1, title, held)
    axes.step(values, 100 * np.arange(1, len(values) + 1) / len(values), where="post")
    axes.set(xlabel=axis_label(data), ylabel="draws below this size [%]", ylim=(0, 101))
    axes.grid(True)
    if name == "utilisation":
        axes.axvline(1, color=style.FAIL, label="limit")
    style.legend(figure)
    return figure


def _design_values(view: View, name: str, over: Sequence[str]) -> xr.DataArray:
    return worst_of(view, view.load([name])[name], over)


def _probability(axes: Axes, utilisation: xr.DataArray, x: str, by: str | None) -> None:
    utilisation = utilisation.transpose(..., "sample")
    frame = utilisation.isel(sample=0, drop=True).rename("probability").drop_attrs(deep=False)
    frame.attrs.update(units="%", long_name="")
    estimate, *band = (
        frame.copy(data=100 * part) for part in proportion(passing(utilisation.values))
    )
    drawing.lines(axes, estimate, x, by, tuple(band))


def _crossings(
    axes: Axes,
    axis: SearchAxis,
    table: pd.DataFrame,
    probability: float | None,
    over: Sequence[str],
) -> None:
    """With no other parameter, show the curve that crosses."""
    utilisation = _design_values(axis.view, "utilisation", over)
    utilisation = utilisation.swap_dims({axis.dimension: axis.name})
    if probability is None:
        drawing.lines(axes, utilisation, axis.name, None)
    else:
        _probability(axes, utilisation, axis.name, None)
    level, found = 1 if probability is None else 100 * probability, table.dropna(subset="passes")
    axes.axhline(
        level, color=style.FAIL, label="limit" if len(found) else f"limit: {table['outcome'][0]}"
    )
    for value, side in zip(found[axis.column(axis.name)], found["passes"], strict=True):
        label = f"passes {side} {axis.name} = {amount_text(value, axis.view.unit(axis.name))}"
        axes.plot(value, level, "D", color="black", label=label)


def _finding(
    axis: SearchAxis, table: pd.DataFrame, probability: float | None, over: Sequence[str]
) -> str:
    view, sides = axis.view, []
    for row in table.dropna(subset="passes").to_dict("records"):
        value = amount_text(row[axis.column(axis.name)], view.unit(axis.name))
        stepping = coordinates_along(view.frame, [axis.dimension])
        remarks = [_values_text(view, row, [name for name in stepping if name != axis.name])]
        if over:
            true = {key.replace(CRITICAL, "governing_"): row[key] for key in row if CRITICAL in key}
            case = _values_text(view, row | true, coordinates_along(view.frame, over), "governing_")
            remarks.append(f"set by {row['governed_by']}, at {case}")
        remark = "; ".join(filter(None, remarks))
        sides.append(f"{row['passes']} {value}" + (f" ({remark})" if remark else ""))
    subject = "It passes" if probability is None else f"{100 * probability:.4g}% of the draws pass"
    return f"{subject} where {axis.name} is {', '.join(sides)}" if sides else ""


def _values_text(view: View, row: Mapping[Any, Any], names: list[str], prefix: str = "") -> str:
    """Word those of some parameters that a row of a table has."""
    return ", ".join(
        f"{name} = {amount_text(row[column], view.unit(name))}"
        for name in names
        if (column := prefix + _column(view, name)) in row
    )


def _curves(
    axes: Axes, view: View, table: pd.DataFrame, parameter: str, x: str, by: str | None = None
) -> None:
    places = drawing.place_along(axes.xaxis, view.frame[x])
    ends = np.sort(drawing.place_along(axes.yaxis, view.frame[parameter]))[[0, -1]]
    position = dict(zip(view.frame[x].values.tolist(), places, strict=True))
    table = table.assign(place_=table[_column(view, x)].map(position)).sort_values("place_")
    groups = (
        [table]
        if by is None
        else [table[table[_column(view, by)] == value] for value in view.frame[by].values.tolist()]
    )
    sides = set(table["passes"].dropna())
    for number, colour in enumerate(
        style.colours(len(groups), by is not None and is_continuous(view, by))
    ):
        label = None if by is None else step_text(view.frame, by, number)
        _curve(axes, groups[number], view.frame[parameter], colour, label, is_continuous(view, x))
        _mark_without_crossing(
            axes, groups[number], ends[::-1] if sides == {"above"} else ends, colour
        )
    for outcome in set(table["outcome"]) & set(_WITHOUT_CROSSING):
        axes.plot(
            [],
            [],
            _WITHOUT_CROSSING[outcome],
            color="0.3",
            fillstyle="none",
            label=f"{outcome} in the range swept",
        )
    if len(sides) == 1:
        axes.set_title(f"Passes where {parameter} is {sides.pop()} the line", color=style.PASS)
    axes.yaxis.set_inverted(False)
    axes.grid(True)


def _curve(
    axes: Axes,
    rows: pd.DataFrame,
    parameter: xr.DataArray,
    colour: Any,
    label: str | None,
    joined: bool,
) -> None:
    column, low, high = (
        column_name(f"{parameter.name}{end}", shown_unit(parameter.attrs))
        for end in ("", "_low", "_high")
    )
    several = rows["outcome"] == "several crossings"
    axes.plot(
        rows["place_"],
        rows[column].where(~several),
        "o-" if joined else "o",
        markersize=4,
        color=colour,
        label=label,
    )
    if several.any():
        axes.plot(rows["place_"][several], rows[column][several], "s", color=colour)
        axes.plot([], [], "s", color="0.3", label="one of several crossings")
    if low in rows and (several.any() or not joined):
        axes.vlines(rows["place_"], rows[low], rows[high], color=colour)
    elif low in rows:
        axes.fill_between(
            rows["place_"], rows[low], rows[high], color=colour, alpha=0.2, linewidth=0
        )


def _mark_without_crossing(axes: Axes, rows: pd.DataFrame, ends: np.ndarray, colour: Any) -> None:
    for outcome, marker in _WITHOUT_CROSSING.items():
        places = rows["place_"][rows["outcome"] == outcome]
        axes.plot(
            places,
            np.full(len(places), ends[int(outcome == "always passes")]),
            marker,
            color=colour,
            fillstyle="none",
        )


def _column(view: View, name: str) -> str:
    return column_name(name, view.unit(name))
